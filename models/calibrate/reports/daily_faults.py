"""Finds two faults in daily counts: last days that are still incomplete, and a backlog.

Both rules compare a day with what is *usual* for it: the same weekday one and two weeks earlier,
carried forward by the recent weekly growth. docs/calibration.md gives their rates of false alarms.
`counts` are those of consecutive days throughout, and a day is an index into them.
"""

import math
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats

#: The rules need this many consecutive days.
FEWEST_DAYS = 28
#: The weekly growth is the median over this many days.
GROWTH_DAYS = 14
#: This times the median distance from the median estimates a standard deviation.
MEDIAN_TO_DEVIATION = 1.48
#: A day must lie this many times the scatter from what is usual, on the log scale.
SCATTERS = 2

#: The last day is incomplete if it is under this share of what is usual.
LAST_DAY_SHARE = 0.6
#: The days before it are, for as long as each is under this share, up to `MOST_LATE_DAYS` in all.
EARLIER_DAY_SHARE = 0.9
MOST_LATE_DAYS = 7
#: Together they must lack over this share of their week.
LEAST_SHARE_LACKING = 0.05

#: A backlog is sought in this many last days.
BACKLOG_DAYS = 14
#: It is over `TIMES_NEIGHBOURS` times every other day within `NEIGHBOUR_DAYS` of it.
TIMES_NEIGHBOURS = 1.5
NEIGHBOUR_DAYS = 6
#: It is over this many times what is usual.
TIMES_USUAL = 2
#: What this many days before it fell short is no part of it, but catching up, as after a holiday.
CATCH_UP_DAYS = 3
#: The rest must be over this many cases, and over this share of the week before.
LEAST_EXCESS = 10
LEAST_SHARE_OF_WEEK = 0.25


class Usual(NamedTuple):
    """What the weeks before lead one to expect of a day."""

    #: The smaller and the larger of the values that follow from one and from two weeks earlier.
    low: float
    high: float
    #: The standard deviation of such predictions, on the log scale.
    scatter: float


class Backlog(NamedTuple):
    day: int
    #: The most that the day would have without it.
    replacement: float
    #: The part of that which the days before it lack.
    owed: float


def usual_on(counts: Floats, day: int) -> Usual:
    """Returns what is usual on a day that has at least two weeks before it."""
    logs = np.log1p(np.maximum(counts[:day], 0))
    changes = (logs[7:] - logs[:-7])[-GROWTH_DAYS:]
    growth = float(np.median(changes))
    low, high = sorted(max(math.expm1(logs[day - 7 * k] + k * growth), 0) for k in (1, 2))
    deviation = MEDIAN_TO_DEVIATION * float(np.median(np.abs(changes - growth)))
    return Usual(low, high, max(deviation, 1 / math.sqrt(1 + low)))


def late_days(counts: Floats) -> list[float]:
    """Returns what is usual on each of the last days that look incomplete, or an empty list."""
    if len(counts) < FEWEST_DAYS or counts[-1] < 0:  # a total that falls is corrected, not late
        return []
    last = len(counts) - 1
    usual = usual_on(counts, last)
    log_shortfall = math.log1p(usual.low) - math.log1p(counts[last])
    if counts[last] >= LAST_DAY_SHARE * usual.low or log_shortfall <= SCATTERS * usual.scatter:
        return []
    lows = [usual.low]
    for day in range(last - 1, last - MOST_LATE_DAYS, -1):
        low = usual_on(counts, day).low
        if counts[day] >= EARLIER_DAY_SHARE * low:
            break
        lows.insert(0, low)
    lacking = sum(lows) - counts[-len(lows) :].sum()
    return lows if lacking > LEAST_SHARE_LACKING * (counts[-7:].sum() + lacking) else []


def backlogs(counts: Floats) -> list[Backlog]:
    """Returns the recent days that look like a backlog. The start of an outbreak looks alike."""
    if len(counts) < FEWEST_DAYS:
        return []
    found = []
    for day in range(len(counts) - BACKLOG_DAYS, len(counts)):
        neighbours = np.delete(
            counts[day - NEIGHBOUR_DAYS : day + NEIGHBOUR_DAYS + 1], NEIGHBOUR_DAYS
        )
        if counts[day] <= TIMES_NEIGHBOURS * max(neighbours.max(), 0):
            continue
        usual = usual_on(counts, day)
        log_excess = math.log1p(counts[day]) - math.log1p(usual.high)
        if counts[day] <= TIMES_USUAL * usual.high or log_excess <= SCATTERS * usual.scatter:
            continue
        owed = _owed_to(counts, day)
        excess = counts[day] - usual.high - owed
        if excess > max(LEAST_EXCESS, LEAST_SHARE_OF_WEEK * counts[day - 7 : day].sum()):
            found.append(Backlog(day, float(usual.high + owed), owed))
    return found


def _owed_to(counts: Floats, day: int) -> float:
    """Returns what the days before fell short: `CATCH_UP_DAYS`, or all of a longer outage."""
    owed = 0.0
    is_outage = True
    # A day needs two weeks before it to have a usual value.
    for earlier in range(day - 1, max(day - 7, GROWTH_DAYS) - 1, -1):
        low = usual_on(counts, earlier).low
        is_outage = is_outage and counts[earlier] < LAST_DAY_SHARE * low
        if day - earlier > CATCH_UP_DAYS and not is_outage:
            break
        owed += max(low - counts[earlier], 0)
    return owed
