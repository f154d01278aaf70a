"""What a user says about a table's times, and what is then found. `time_finder` does the search."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ..common.arrays import Ints
from ..common.errors import require_name, require_number
from ..common.messages import Message
from .periods import CALENDARS

#: Dates are held as days since this one, as NumPy holds them.
EPOCH = date(1970, 1, 1)
#: Stands in an array of days for a row that has no time, such as a footnote.
NO_TIME = np.iinfo(np.int64).min


def every_day(first: int, last: int, period: str) -> Ints:
    """Returns the days from `first` to `last`, or those on which a "week" or a "month" starts."""
    days = np.arange(first, last + 1, 7 if period == "week" else 1)
    if period != "month":
        return days
    dates = days.astype("datetime64[D]")
    first_days: Ints = days[dates == dates.astype("datetime64[M]")]
    return first_days


@dataclass(frozen=True)
class TimeOptions:
    """What a user says about a file's times. Each field is an option of `epilever.read`."""

    #: Whether 03/04/2021 is in April. With None, the dates themselves must show it.
    day_first: bool | None = None
    #: The name of the column that gives the time.
    date_column: str | None = None
    #: A key of `CALENDARS`. It also says that codes such as 202301 are weeks.
    calendar: str | None = None
    #: The year of the first week or month, for a file that gives none.
    year: int | None = None
    #: Whether codes such as 202301 are months.
    monthly: bool = False
    #: Whether each row is one case. A blank date is then unknown, and not the one above it.
    count: bool = False

    def __post_init__(self) -> None:
        if self.calendar is not None:
            require_name(self.calendar, CALENDARS, "calendar")
        if self.year is not None:
            require_number("year", self.year, 1800, 2199, whole=True)


@dataclass(frozen=True)
class RowTimes:
    """The time of each row of a table, and where it was read."""

    #: The columns that give the time, the largest unit first, as in year, month and day.
    columns: list[int]
    #: For each row, days since `EPOCH` if `dated` and otherwise a day number; or `NO_TIME`.
    days: Ints
    #: False if the table has only day numbers.
    dated: bool = True
    notes: list[Message] = field(default_factory=list)
    #: "week" or "month" if the file names those, which are dated by their first days.
    period: str = ""
    #: The key of `CALENDARS` by which weeks were read, or "" if there are none.
    calendar: str = ""
