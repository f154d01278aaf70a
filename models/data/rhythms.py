"""Tells how far apart a series' days usually are, and which of them break a weekly rhythm."""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints

MEAN_DAYS_PER_MONTH = 30.44
#: Days are weekly if at least this share of the gaps between them are whole weeks. The rest come of
#: a holiday, a typing error, or a change of weekday.
LEAST_SHARE_WHOLE_WEEKS = 0.6
#: The weekday of a weekly series is the commonest among this many of its last days.
RECENT_DAYS = 5


class WeeklyGrid(NamedTuple):
    """Where the days of a weekly series belong."""

    #: For each day, the nearest one on the series' own weekday.
    days: Ints
    #: The indices of the days to keep. Of two in one week, the nearer to that weekday is kept.
    kept: Ints


def rhythm_of(days: Ints, has_dates: bool) -> str:
    """Returns how far apart rising days usually are: "day", "week", "month", or "" if unevenly."""
    gaps = np.diff(days)
    if not len(gaps):
        return ""
    if has_dates and _are_monthly(gaps):
        return "month"
    if _are_weekly(gaps):
        return "week"
    return "day" if (gaps == 1).mean() > 0.5 else ""


def _are_weekly(gaps: Ints) -> bool:
    """Returns whether the gaps are mostly whole weeks, some of them one, and never run daily."""
    has_daily_part = ((gaps[:-1] < 4) & (gaps[1:] < 4)).any()
    are_whole_weeks = (gaps % 7 == 0).mean() >= LEAST_SHARE_WHOLE_WEEKS
    return bool(are_whole_weeks and (gaps == 7).any() and not has_daily_part)


def _are_monthly(gaps: Ints) -> bool:
    """Returns whether gaps, in days, are those of a monthly series with perhaps some missing.

    Each must be about a whole number of months, and the shortest one month. They must not all be
    whole weeks, as in a series that is reported every four weeks.
    """
    months = gaps / MEAN_DAYS_PER_MONTH
    # The tolerance lets February pass, which is 0.08 short of the mean month.
    are_whole_months = (np.abs(months - np.rint(months)) < 0.09).all()
    return bool(are_whole_months and 28 <= gaps.min() <= 31 and (gaps % 7).any())


def weekly_grid(days: Ints) -> WeeklyGrid:
    weekday = np.bincount(days[-RECENT_DAYS:] % 7).argmax()
    moves = (weekday - days + 3) % 7 - 3
    order = np.lexsort((np.abs(moves), days + moves))
    _, firsts = np.unique((days + moves)[order], return_index=True)
    return WeeklyGrid(days + moves, order[firsts])


def odd_dates(days: Ints) -> Ints:
    """Returns the days of a weekly series that are off its weekday, and none of any other."""
    if rhythm_of(days, has_dates=False) != "week":
        return days[:0]
    odd_days: Ints = days[weekly_grid(days).days != days]
    return odd_days
