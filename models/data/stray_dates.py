"""Finds a date that lies far from all the others, as one with a mistyped year does.

Left alone, an early one would become day 0 of a fit, and a late one the "today" of a calibration.
"""

import contextlib
from datetime import timedelta

import numpy as np

from ..common.arrays import Ints
from ..common.messages import Message
from .cells import describe_lines
from .times import EPOCH, NO_TIME

#: A date is a stray if it is this many days from every other, and another year puts it among the
#: rows beside it in the file.
DAYS_APART_TO_MEND = 90
#: Failing that, it is a stray if it is this many days from every other, and is left out.
DAYS_APART_TO_LEAVE_OUT = 300
#: Only a table with this many different dates, that are mostly a week apart or less, has strays.
FEWEST_DATES = 6
#: If more dates than this stand alone, the table is sparse, and none of them is a stray.
MOST_STRAYS = 3


def mend_stray_dates(days: Ints, lines: Ints) -> tuple[Ints, list[Message]]:
    """Returns each row's day since `EPOCH`, with strays mended or set to `NO_TIME`, and notes."""
    dates = np.unique(days[days != NO_TIME])
    gaps = np.diff(dates)
    if len(dates) < FEWEST_DATES or np.median(gaps) > 7:
        return days, []
    nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    is_alone = nearest >= DAYS_APART_TO_MEND
    if not 0 < is_alone.sum() <= MOST_STRAYS:
        return days, []

    sound_rows = np.flatnonzero(np.isin(days, dates[~is_alone]))
    mended = days.copy()
    notes = []
    for day, days_apart in zip(dates[is_alone].tolist(), nearest[is_alone], strict=True):
        rows = np.flatnonzero(days == day)
        place = np.searchsorted(sound_rows, rows[0])
        meant = _in_year_of_neighbours(day, days[sound_rows[max(place - 1, 0) : place + 1]])
        written = EPOCH + timedelta(day)
        where = describe_lines(lines[rows])
        if meant is not None:
            mended[rows] = meant
            notes.append(
                Message(
                    "{date} on {lines} seems to have a mistyped year, and is read as {meant}.",
                    code="year-mended",
                    meant=EPOCH + timedelta(meant),
                    date=written,
                    lines=where,
                )
            )
        elif days_apart >= DAYS_APART_TO_LEAVE_OUT:
            mended[rows] = NO_TIME
            notes.append(
                Message(
                    "{date} on {lines} is far from every other date, and is left out. Check it for "
                    "a typing error.",
                    code="stray-date",
                    date=written,
                    lines=where,
                )
            )
    return mended, notes


def _in_year_of_neighbours(day: int, neighbours: Ints) -> int | None:
    """Returns the same day and month in a year that puts it within a week of both neighbours."""
    written = EPOCH + timedelta(day)
    year = (EPOCH + timedelta(int(neighbours[0]))).year
    for other_year in (year, year + 1, year - 1):
        with contextlib.suppress(ValueError):  # 29 February
            meant = (written.replace(year=other_year) - EPOCH).days
            if (np.abs(neighbours - meant) <= 7).all():
                return meant
    return None
