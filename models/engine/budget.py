"""Limits on work, and telling a server how much work comes next.

*Work* is counted as runs x RK4 steps x states. A derivative counts as a run. The limit and the
server's `scheduler` are held in context variables, so no function has to pass them down.
"""

import contextlib
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol

#: The most work in one analysis or command: a few minutes on a laptop.
MAX_WORK = 6.4e10


@dataclass
class Budget:
    """The work that may still be done. The engine subtracts what each run has taken."""

    left: float


_shared_budget = ContextVar[Budget | None]("budget", default=None)


def budget() -> Budget:
    """Returns the budget of the enclosing `work_limited`, or else a new one of `MAX_WORK`.

    The engine draws on it, since only a run shows how many steps it takes.
    """
    return _shared_budget.get() or Budget(MAX_WORK)


@contextlib.contextmanager
def work_limited(work: float | None) -> Iterator[None]:
    """Sets one limit on all the work that is done inside, for callers that cannot wait long.

    None lifts any enclosing limit, so that `budget` gives a new `MAX_WORK` each time again.
    """
    token = _shared_budget.set(None if work is None else Budget(work))
    try:
        yield
    finally:
        _shared_budget.reset(token)


def is_limited() -> bool:
    """Returns whether a limit of `work_limited` is in force."""
    return _shared_budget.get() is not None


def worker_threads(count: int) -> ThreadPoolExecutor:
    """Returns a pool whose threads draw on the caller's limit, if it has one."""
    return ThreadPoolExecutor(
        count, initializer=_shared_budget.set, initargs=(_shared_budget.get(),)
    )


class WorkScheduler(Protocol):
    """A server's side of one request, which lets light requests pass heavy ones."""

    #: The most work that may be done in one go without declaring more.
    allowance: float
    #: Whether other requests are waiting, so that what can be left out should be.
    crowded: bool

    def declare_cost(self, work: float) -> None:
        """Learns of the work that comes next, and may wait or raise.

        Once more than the allowance has been declared, the allowance is infinite.
        """


#: The scheduler of the present request, if this is a server. See web/traffic/admission.py.
scheduler = ContextVar[WorkScheduler | None]("scheduler", default=None)


def declare_cost(work: float) -> float:
    """Announces that about this much work comes next, which may wait for other requests.

    Returns how much work may be done before declaring more.
    """
    request_scheduler = scheduler.get()
    if request_scheduler is None:
        return math.inf
    request_scheduler.declare_cost(work)
    return request_scheduler.allowance


def is_crowded() -> bool:
    """Returns whether this is a request on a server where others are waiting."""
    request_scheduler = scheduler.get()
    return request_scheduler is not None and request_scheduler.crowded
