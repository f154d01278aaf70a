"""How long work reports, and is stopped."""

from collections.abc import Callable

from ..engine.budget import work_limited

#: Is told the share of the work that is done. It is first called with 0, when the input has been
#: checked and before any run. Whatever it raises stops the work and reaches the caller.
Progress = Callable[[float], None]


class Stopped(Exception):
    """For a `Progress` to raise."""


def check(work: Callable[[Progress], object]) -> None:
    """Let `work` refuse its input, without doing it."""

    def stop(_: float) -> None:
        raise Stopped

    try:
        with work_limited(None):
            work(stop)
    except Stopped:
        return


def part_of(progress: Progress | None, k: int, parts: int) -> Progress | None:
    """For the k-th, from 0, of several equal parts of the work."""
    return progress and (lambda share: progress((k + share) / parts))
