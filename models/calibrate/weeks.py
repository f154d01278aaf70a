"""Observations as weeks that are counted back from today, which removes weekday patterns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from ..analysis.observed import require_observations
from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.messages import Message
from ..data.observations import Observations
from ..declaration import Model
from ..description import Description

FEWEST_WEEKS = 3


@dataclass(frozen=True, eq=False)
class Weekly:
    """A count's sum, or a level's mean, in each week of a run. NaN where there is none."""

    value: Floats
    #: (weeks, 7): how much each day of the model's series counts towards that.
    weights: Floats
    #: The weeks of a count that have some days and not all, or that add up to less than 0.
    faulty: list[int]


def _last_days(found: Observations) -> Floats:
    return np.asarray(found.day - found.span // 2 + found.span - 1, float)


def _require_no_running_total(model: Model, name: str) -> None:
    if name in model.running_totals:
        daily = [
            own for own, series in model.series_by_name.items() if series.daily and not series.group
        ]
        raise InputError(
            "{name:series} is a running total from the start of the run, which no data count. "
            "Match the rise of the column to {daily:series} or another daily series.",
            name,
            code="observed-total",
            name=name,
            daily=next((own for own in daily if own.endswith(name)), next(iter(daily), name)),
        )


def prepared(
    scenario: Description, observed: Mapping[str, Observations]
) -> tuple[dict[str, Observations], list[Message]]:
    """With dates, and with weekly values spread over their weeks."""
    require_observations(scenario.model, observed)
    found, notes = {}, []
    for name, one in observed.items():
        _require_no_running_total(scenario.model, name)
        if not (start := one.start or scenario.start_date):
            raise InputError(
                "The data for {name:series} have day numbers. A calibration needs dates, or a "
                "start date for day 0.",
                "start_date",
                code="undated-data",
                name=name,
            )
        one, daily = replace(one, start=start), scenario.model.series_by_name[name].daily
        if one.rhythm == "month" or np.median(one.span) > 14:
            raise InputError(
                "The data for {name:series} are monthly. A calibration needs a value each week; "
                "a fit can use months.",
                name,
                code="monthly-data",
                name=name,
            )
        if one.rhythm == "week" and (one.span == 1).all() and (daily or one.period):
            week = (
                "starting"
                if one.period or (start + timedelta(int(one.day[0]))).weekday() == 0
                else "ending"
            )
            if not one.period:
                notes.append(
                    Message(
                        "The data for {name:series} are a week apart. Each is taken to count the "
                        "week {week} on its date.",
                        code="weeks-assumed",
                        name=name,
                        week=week,
                    )
                )
            one = one.from_weekly(week)
            one = one if daily else replace(one, value=7 * one.value)
        found[name] = one
    return found, notes


def last_date(observed: Mapping[str, Observations], until: date | None) -> date:
    """Today: the last day that the data cover in full, and no later than `until`."""
    ends = []
    for one in observed.values():
        assert one.start
        days = _last_days(one)
        ends += [
            one.start + timedelta(day)
            for day in days[days <= ((until - one.start).days if until else np.inf)][-1:]
        ]
    if not ends:
        raise InputError(
            "The data have no value up to {until}.", "until", code="no-data-until", until=until
        )
    return max(ends)


def weekly(
    found: Observations, start: date, weeks: int, count: bool, today: date | None = None
) -> Weekly:
    """For a run from `start`, whose first week is its days 1 to 7. Values that reach past `today`
    are not used."""
    assert found.start
    daily, shift = np.full(7 * weeks, np.nan), (found.start - start).days - 1
    last = _last_days(found).astype(int) + shift
    usable = (last >= 0) & (last - found.span + 1 < len(daily))
    usable &= last < (today - start).days if today else True
    for end, span, value in zip(last[usable], found.span[usable], found.value[usable], strict=True):
        daily[max(end - span + 1, 0) : end + 1] = value
    known = np.isfinite(daily).reshape(weeks, 7)
    days = known.sum(axis=1)
    weights = np.where(days[:, None] > 0, known, 1.0)
    weights = np.ones((weeks, 7)) if count else weights / weights.sum(axis=1, keepdims=True)
    value = (weights * np.nan_to_num(daily).reshape(weeks, 7)).sum(axis=1)
    sound = (days == 7 if count else days > 0) & (value > -1e-9)
    return Weekly(
        np.where(sound, np.maximum(value, 0), np.nan),
        weights,
        np.flatnonzero(~sound & (days > 0)).tolist(),
    )


def require_enough(name: str, values: Floats) -> None:
    known = values[np.isfinite(values)]
    if len(known) < FEWEST_WEEKS:
        raise InputError(
            "The data for {name:series} fill only {count} of the last {weeks} weeks, and a "
            "calibration needs {fewest}. A count's week needs all its seven days.",
            name,
            code="too-few-weeks",
            name=name,
            count=len(known),
            weeks=len(values),
            fewest=FEWEST_WEEKS,
        )
    if not known.any() or known.max() > 1e12:
        raise InputError(
            "The data for {name:series} are {fault} in these weeks, so they say nothing about "
            "the outbreak.",
            name,
            code="no-signal",
            name=name,
            fault="larger than any population" if known.any() else "all 0",
        )
