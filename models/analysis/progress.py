"""How long work reports, is limited, and is stopped."""

import contextlib
import math
from collections.abc import Callable, Iterator
from contextvars import ContextVar

#: Is told the share of the work that is done. It is first called with 0, when the input has been
#: checked and before any run. Whatever it raises stops the work and reaches the caller.
Progress = Callable[[float], None]


class Stopped(Exception):
    """For a `Progress` to raise."""


#: A tighter limit than `sampling.MAX_WORK`, for callers that cannot wait.
work_limit = ContextVar("work_limit", default=math.inf)


@contextlib.contextmanager
def work_limited(work: float) -> Iterator[None]:
    token = work_limit.set(work)
    try:
        yield
    finally:
        work_limit.reset(token)


def check(work: Callable[[Progress], object]) -> None:
    """Let `work` refuse its input, without doing it."""

    def stop(_: float) -> None:
        raise Stopped

    try:
        with work_limited(math.inf):
            work(stop)
    except Stopped:
        return


def part_of(progress: Progress | None, k: int, parts: int) -> Progress | None:
    """For the k-th, from 0, of several equal parts of the work."""
    return progress and (lambda share: progress((k + share) / parts))
