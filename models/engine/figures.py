"""Peaks and areas: what can be asked of a curve as a whole, also between whole days.

These are only requests. `solve` takes them among the names of series, and `measuring/` finds them.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Peak:
    """The top of a series' curve, in each *stretch* from one of the whole days `edges` to the next.

    The edges ascend. So (0, 365) asks for one top, and (0, 100, 365) for two.

    For a daily count the top is the largest rise over any 24 hours that end in the stretch. A
    series that is undefined on day 0 counts from day 1, here and in an `Area`.
    """

    series: str
    edges: tuple[int, ...]
    #: Whether it is the top of the series divided by its limit, which may move too.
    over_limit: bool = False

    @property
    def last_day(self) -> int:
        return self.edges[-1]

    @property
    def stretch_count(self) -> int:
        """The number of stretches between its edges, each of which has a top."""
        return len(self.edges) - 1


@dataclass(frozen=True)
class Area:
    """The integral of a series to the `power`, between two whole days. Undefined values count as 0.

    It is not for daily counts, which are added up instead.
    """

    series: str
    first_day: int
    last_day: int
    power: int = 1


Figure = Peak | Area
#: What `solve` can report: a series by name, or a figure of one.
Wanted = str | Figure
