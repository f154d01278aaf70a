"""The callback by which long work reports its progress, and by which it can be stopped."""

from collections.abc import Callable

from ..engine.budget import work_limited

#: A function that is called with the share of the work that is done, from 0 to 1. It is first
#: called with 0, when the input has been checked and before any run. Whatever it raises stops the
#: work and reaches the caller.
Progress = Callable[[float], None]


class Stopped(Exception):
    """What a `Progress` raises to stop the work."""


def check_without_running(work: Callable[[Progress], object]) -> None:
    """Raises whatever `work` raises for bad input, without letting it do the work.

    It starts `work` and stops it at its first report of progress, which follows its checks.
    """

    def stop(_share: float) -> None:
        raise Stopped

    try:
        with work_limited(None):
            work(stop)
    except Stopped:
        return


def part_of(progress: Progress | None, part: int, parts: int) -> Progress | None:
    """Returns the `Progress` for one of several equal parts of the work, counted from 0."""
    if not progress:
        return None
    return lambda share: progress((part + share) / parts)
