"""Limits on work, counted as runs x RK4 steps x states. A derivative counts as a run."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass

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
