"""Limits on work, counted as runs x RK4 steps x states. A derivative counts as a run."""

import contextlib
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol

#: For one analysis or command: a few minutes on a laptop.
MAX_WORK = 6.4e10


@dataclass
class Budget:
    left: float


_current = ContextVar[Budget | None]("budget", default=None)


def budget() -> Budget:
    """What may still be spent. The engine draws on it, since only a run shows its steps."""
    return _current.get() or Budget(MAX_WORK)


@contextlib.contextmanager
def work_limited(work: float | None) -> Iterator[None]:
    """One tighter limit for all that is done inside, for callers that cannot wait. None lifts
    it."""
    token = _current.set(None if work is None else Budget(work))
    try:
        yield
    finally:
        _current.reset(token)


def is_limited() -> bool:
    return _current.get() is not None


def worker_threads(count: int) -> ThreadPoolExecutor:
    """A pool whose threads draw on the caller's limit, if it has one."""
    return ThreadPoolExecutor(count, initializer=_current.set, initargs=(_current.get(),))


class Watcher(Protocol):
    """A server, which lets light requests pass heavy ones."""

    #: The most that may be done in one go without telling it.
    leeway: float
    #: Whether others are waiting for it, so that what can be left out should be.
    crowded: bool

    def declare_cost(self, work: float) -> None:
        """It may wait, or raise. After more than its leeway, it has no limit."""


watcher = ContextVar[Watcher | None]("watcher", default=None)


def declare_cost(work: float) -> float:
    """Say that about this much work comes next. Returns how much may be done before saying more."""
    if (found := watcher.get()) is None:
        return math.inf
    found.declare_cost(work)
    return found.leeway


def is_crowded() -> bool:
    return (found := watcher.get()) is not None and found.crowded
