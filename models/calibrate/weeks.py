"""Turns observations into weeks that are counted back from today, which removes weekday patterns.

A series is either a count, such as deaths each day, or a level, such as patients in hospital. A
count's week is its sum, and a level's week is its mean. Week 0 of a run is its days 1 to 7.

An observation's "span" is the number of days whose mean it is: see `Observations.span`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.messages import Message
from ..data.observations import Observations
from ..declaration import Model
from ..description.stored_calibration import WARM_UP, Calibration

#: The fewest weeks of data that a calibration needs, in each series.
FEWEST_WEEKS = 3
#: A week's value above this is larger than any population.
LARGEST_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class WeeklyData:
    """One observed series in each week of a run."""

    #: (weeks,): a count's sum, or a level's mean. It is NaN where there is none.
    value: Floats
    #: (weeks, 7): how much each day of the model's series counts towards that.
    weights: Floats
    #: The weeks of a count that have some days and not all, or that add up to less than 0.
    faulty_weeks: list[int]
    #: How uncertain the last weeks up to today are for having been corrected, the latest first.
    #: Each is a standard deviation on the log scale.
    doubts: Sequence[float] = ()


def last_days(observations: Observations) -> Ints:
    """Returns the last of the days that each value stands for."""
    first_days = observations.day - observations.span // 2
    return first_days + observations.span - 1


def whole_week_weights(weeks: int, is_count: bool) -> Floats:
    """Returns the `WeeklyData.weights` of this many weeks that each have all seven days."""
    return np.full((weeks, 7), 1 if is_count else 1 / 7)


def days_in_week(observations: Observations, week_end: date) -> Ints:
    """Returns how many days each value has in the week that ends on a date."""
    assert observations.start
    end = (week_end - observations.start).days
    lasts = last_days(observations)
    overlaps: Ints = np.minimum(lasts, end) - np.maximum(lasts - observations.span, end - 7)
    return np.maximum(overlaps, 0)


def week_total(counts: Observations, week_end: date) -> float | None:
    """Returns the sum of the counts over the week that ends on a date. None if they lack a day."""
    days = days_in_week(counts, week_end)
    return float(counts.value @ days) if days.sum() == 7 else None


def missing_dates(observations: Observations, today: date, weeks: int) -> list[date]:
    """Returns the dates in the last weeks that have no value, and lie between some that do."""
    start = today - timedelta(weeks=weeks)
    known = np.flatnonzero(np.isfinite(by_day(observations, start, 7 * weeks, today)))
    places = np.setdiff1d(np.arange(known[0], known[-1]), known) if len(known) else known
    return [start + timedelta(place + 1) for place in places.tolist()]


def find_today(observed: Mapping[str, Observations], until: date | None) -> date:
    """Returns the latest date on which any series has an observation that ends, up to `until`."""
    last_dates = []
    for observations in observed.values():
        assert observations.start
        days = last_days(observations)
        if until:
            days = days[days <= (until - observations.start).days]
        if len(days):
            last_dates.append(observations.start + timedelta(int(days[-1])))
    if not last_dates:
        raise InputError(
            "The data have no value up to {until}.", "until", code="no-data-until", until=until
        )
    return max(last_dates)


def count_weeks_of_data(
    model: Model, observed: Mapping[str, Observations], today: date, most: int
) -> int:
    """Returns how many weeks back from today the data reach, up to `most`.

    Raises InputError if any series says too little in those weeks.
    """
    start = today - timedelta(weeks=most)
    first_weeks = []
    for name, observations in observed.items():
        is_count = model.series_by_name[name].daily
        values = _by_week(observations, start, most, is_count, today).value
        _require_enough(name, values, missing_dates(observations, today, most) if is_count else [])
        first_weeks.append(int(np.isfinite(values).argmax()))
    return most - min(first_weeks)


def _require_enough(name: str, values: Floats, missing: list[date]) -> None:
    """Raises InputError unless enough weeks have values, and those could be an outbreak's."""
    known = values[np.isfinite(values)]
    if len(known) < FEWEST_WEEKS:
        advice = []
        if missing:
            advice.append(
                Message(
                    "{date:date} has no value. If a date with no row had no cases, say --absent "
                    "zero. If each value counts the days since the last, say --since-last.",
                    code="fill-missing-dates",
                    date=missing[-1],
                )
            )
        raise InputError(
            "The data for {name:series} fill only {count} of the last {weeks} weeks, and a "
            "calibration needs {fewest}. A count's week needs all its seven days.{advice:then}",
            name,
            code="too-few-weeks",
            name=name,
            count=len(known),
            weeks=len(values),
            fewest=FEWEST_WEEKS,
            advice=advice,
        )
    if not known.any() or known.max() > LARGEST_VALUE:
        raise InputError(
            "The data for {name:series} are {fault} in these weeks, so they say nothing about "
            "the outbreak.",
            name,
            code="no-signal",
            name=name,
            fault="larger than any population" if known.any() else "all 0",
        )


def weekly_data(observations: Observations, calibration: Calibration, is_count: bool) -> WeeklyData:
    """Returns one series over all of a calibration's weeks.

    The warm-up has no values. The weeks ahead have any that the file holds, to check the forecast.
    """
    weeks, ahead = calibration.weeks, calibration.ahead
    start = calibration.start_date
    until_today = _by_week(observations, start, weeks + ahead, is_count, calibration.today)
    whole_file = _by_week(observations, start, weeks + ahead, is_count, today=None)

    # A week ahead is forecast whole, whichever of its days the file already has. So part of a week
    # of daily data is no check on it.
    weights_ahead = whole_week_weights(ahead, is_count)
    values_ahead = whole_file.value[weeks:]
    if observations.rhythm == "day":
        is_whole = np.isclose(whole_file.weights[weeks:], weights_ahead).all(axis=1)
        values_ahead = np.where(is_whole, values_ahead, np.nan)

    warm_up = np.full(WARM_UP, np.nan)
    return WeeklyData(
        value=np.concatenate([warm_up, until_today.value[WARM_UP:weeks], values_ahead]),
        weights=np.vstack([until_today.weights[:weeks], weights_ahead]),
        faulty_weeks=until_today.faulty_weeks,
    )


def _by_week(
    observations: Observations, start: date, weeks: int, is_count: bool, today: date | None
) -> WeeklyData:
    """Returns the weeks of a run from `start`. Values that reach past `today` are not used."""
    daily = by_day(observations, start, 7 * weeks, today).reshape(weeks, 7)
    is_known = np.isfinite(daily)
    days_known = is_known.sum(axis=1)
    if is_count:
        weights = np.ones((weeks, 7))
        has_enough_days = days_known == 7
    else:
        # The mean is over the days that the data have, or over all seven if they have none.
        counted = np.where(days_known[:, None] > 0, is_known, 1.0)
        weights = counted / counted.sum(axis=1, keepdims=True)
        has_enough_days = days_known > 0
    value = (weights * np.nan_to_num(daily)).sum(axis=1)
    is_sound = has_enough_days & (value > -1e-9)  # rounding may leave a 0 just under
    return WeeklyData(
        value=np.where(is_sound, np.maximum(value, 0), np.nan),
        weights=weights,
        faulty_weeks=np.flatnonzero(~is_sound & (days_known > 0)).tolist(),
    )


def by_day(observations: Observations, start: date, days: int, today: date | None) -> Floats:
    """Returns the value on each of the days 1 to `days` after `start`, or NaN for none."""
    assert observations.start
    # These are places in the result, in which day 1 has place 0.
    lasts = last_days(observations) + (observations.start - start).days - 1
    firsts = lasts - observations.span + 1
    is_usable = (lasts >= 0) & (firsts < days)
    if today:
        is_usable &= lasts < (today - start).days
    daily = np.full(days, np.nan)
    values = observations.value[is_usable]
    for first, last, value in zip(firsts[is_usable], lasts[is_usable], values, strict=True):
        daily[max(first, 0) : last + 1] = value
    return daily
