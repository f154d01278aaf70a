"""Works out how complete the last weeks of a count are, from the earlier versions of its data.

A week's *age* is the time from its last day to the date of a version. A recent week is taken to be
as complete as earlier weeks were at the same age.
"""

from dataclasses import replace
from datetime import date, timedelta
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...data.observations import Observations
from ...data.versions import Versions
from ..weeks import days_in_week, last_days
from .daily_faults import MEDIAN_TO_DEVIATION

#: So many last weeks are corrected.
RECENT_WEEKS = 3
#: Each is compared with the weeks that are this many before it. Nearer ones are not yet complete
#: themselves, and reporting may have changed since further ones.
WEEKS_BEFORE = range(4, 16)
#: A correction needs this many of those.
FEWEST_COMPARISONS = 3
#: For weekly counts, a version may be this many days from the wanted age. Daily counts fill up too
#: quickly to allow any.
DAYS_OFF_AGE = 3


class Growth(NamedTuple):
    """What is still to be reported for one week."""

    #: Its final count is expected to be this many times its present one.
    factor: float
    #: The standard deviation of that factor's logarithm.
    doubt: float = 0


def as_known_on(observations: Observations, today: date) -> Observations:
    """Returns the first version that reaches `today`, with those before it as its own versions.

    The latest values of the days after today are kept, to check a forecast against.
    """
    versions = observations.versions
    assert observations.start
    is_past = last_days(observations) <= (today - observations.start).days
    if not versions or is_past.all() or not is_past.any():
        return observations
    first = int(np.isfinite(versions.value[:, is_past][:, -1]).argmax())
    return replace(
        observations,
        value=np.where(is_past, versions.value[first], observations.value),
        versions=Versions(versions.as_of[: first + 1], versions.value[: first + 1]),
    )


def usual_growth(counts: Observations, today: date) -> list[Growth]:
    """Returns how much each of the last weeks has yet to grow, the last week first.

    The list is empty if the versions are too few.
    """
    ratios = _ratios(counts, today, WEEKS_BEFORE)
    if len(ratios[0]) < FEWEST_COMPARISONS:
        return []
    return [_typical(week) if len(week) >= FEWEST_COMPARISONS else Growth(1) for week in ratios]


def growth_so_far(counts: Observations, today: date) -> list[float]:
    """Returns rough factors for the last weeks from any earlier versions, however few or recent.

    They are too low if the weeks compared with are themselves incomplete.
    """
    ratios = _ratios(counts, today, range(1, WEEKS_BEFORE.stop))
    return [float(np.median(week)) for week in takewhile(bool, ratios)]


def _ratios(counts: Observations, today: date, distances: range) -> list[list[float]]:
    """Returns, for each last week, what the weeks so many before it have grown by from its age."""
    ratios: list[list[float]] = [[] for _ in range(RECENT_WEEKS)]
    versions = counts.versions
    if not versions:
        return ratios
    days_old = (versions.as_of[-1] - versions.as_of).astype(int)
    tolerance = DAYS_OFF_AGE if np.median(counts.span) > 1 else 0
    for weeks_before in distances:
        days_off = np.abs(days_old - 7 * weeks_before)
        if days_off.min() > tolerance:
            continue
        for recent_week, week_ratios in enumerate(ratios):
            week = days_in_week(counts, today - timedelta(weeks=recent_week + weeks_before))
            in_week = week > 0
            then = versions.value[days_off.argmin(), in_week] @ week[in_week]
            now = counts.value @ week
            if week.sum() == 7 and then > 0 and now > 0:  # `then` is NaN if it lacked a day
                week_ratios.append(float(now / then))
    return ratios


def _typical(ratios: list[float]) -> Growth:
    """Returns the median of what earlier weeks grew by, and their scatter about it."""
    logs = np.log(ratios)
    scatter = MEDIAN_TO_DEVIATION * np.median(np.abs(logs - np.median(logs)))
    return Growth(float(np.median(ratios)), float(scatter))


def grown(counts: Observations, today: date, factors: list[float]) -> Observations:
    """Returns the counts with each of the last weeks multiplied by its factor, the last first."""
    multipliers: Floats = np.ones(len(counts.value))
    for weeks_back, factor in enumerate(factors):
        week = days_in_week(counts, today - timedelta(weeks=weeks_back))
        multipliers += (factor - 1) * week / counts.span
    return replace(counts, value=counts.value * multipliers, versions=None)
