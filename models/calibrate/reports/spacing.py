"""Checks a calibration's observations, and gives each value the days that it stands for.

An observation's "span" is the number of days whose mean it is: see `Observations.span`.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from ...analysis.observed import require_observations
from ...common.errors import InputError
from ...common.messages import Message
from ...data.observations import LONGEST_WEEK, Observations, require_a_week_apart
from ...declaration import Model
from ...description import Description

#: Values that typically stand for more days than this are taken for monthly ones.
LONGEST_SPAN = 14
#: Counts have turned from daily to weekly only after at least this many daily ones.
DAILY_BEFORE_WEEKLY = 7
#: The first weekly count must be over this many times their mean. It would be 7 in a level
#: outbreak, and 1 if the file had only left out six days.
LEAST_WEEK_TO_DAY = 2.6
#: Zeros stand for days without a report if this many last counts, of usually this size or more, are
#: a week apart. Real counts would hardly fall so.
FEWEST_WEEKLY_REPORTS = 3
LEAST_WEEKLY_REPORT = 7


def prepare_observations(
    scenario: Description, observed: Mapping[str, Observations]
) -> tuple[dict[str, Observations], list[Message]]:
    """Returns the checked observations, and notes of what was assumed about them.

    They come back with dates, and with any weekly values spread over their weeks.
    """
    require_observations(scenario.model, observed)
    prepared = {}
    notes = []
    for name, observations in observed.items():
        _require_no_running_total(scenario.model, name)
        observations = _with_dates(name, observations, scenario.start_date)
        _require_not_monthly(name, observations)
        if scenario.model.series_by_name[name].daily:
            observations, count_notes = _spread_counts(name, observations)
            notes += count_notes
        elif _is_level_of_weeks(observations):
            observations = as_weekly_level(observations, observations.likely_week_side)
        prepared[name] = observations
    return prepared, notes


def as_weekly_level(levels: Observations, week: str) -> Observations:
    """Returns levels that each hold for the week "starting" or "ending" on their dates."""
    # `from_weekly` shares a value among 7 days, but a level holds on each.
    return levels.from_weekly(week).changed(lambda values: 7 * values, notes=levels.notes)


def _is_level_of_weeks(levels: Observations) -> bool:
    """Returns whether the file says that each level is its week's, and not just that day's."""
    is_weekly = levels.rhythm == "week" and (levels.span == 1).all()
    has_next_week = len(levels.day) < 2 or np.median(np.diff(levels.day)) <= LONGEST_WEEK
    return bool(is_weekly and has_next_week and (levels.period or levels.week_side))


def _spread_counts(name: str, counts: Observations) -> tuple[Observations, list[Message]]:
    """Returns counts as daily means over the days that each covers, and notes."""
    if np.median(counts.span) > LONGEST_WEEK:
        note = Message(
            "Each value of {name:series} covers about {days:.0f} days, and is spread evenly over "
            "them. That pulls today's Rt towards 1.",
            code="long-spans",
            name=name,
            days=np.median(counts.span),
        )
        return counts, [note]
    if (counts.span > 1).any():
        return counts, []
    counts = _without_days_between_weekly_reports(counts)
    if counts.rhythm != "week":
        if len(counts.day) > 2 and np.diff(counts.day).min() > LONGEST_WEEK:
            require_a_week_apart(counts)
        return _spread_weekly_tail(name, counts)
    week = counts.likely_week_side
    spread = counts.from_weekly(week)
    notes = [note for note in map(Message.of, spread.notes) if note.code == "moved-to-weekday"]
    if not counts.period and not counts.week_side:
        notes.append(
            Message(
                "The data for {name:series} are a week apart. Each is taken to count the week "
                "{week} on its date.",
                code="weeks-assumed",
                name=name,
                week=week,
            )
        )
    return spread, notes


def _without_days_between_weekly_reports(counts: Observations) -> Observations:
    """Returns the counts without their zeros, from where those fill six days of every week."""
    reports = np.flatnonzero(counts.value)
    if len(reports) < FEWEST_WEEKLY_REPORTS or counts.day[-1] - counts.day[reports[-1]] >= 7:
        return counts
    breaks = np.flatnonzero(np.diff(counts.day[reports]) != 7)
    first_weekly = int(breaks[-1]) + 1 if len(breaks) else 0
    weekly = reports[first_weekly:]
    if len(weekly) < FEWEST_WEEKLY_REPORTS or np.median(counts.value[weekly]) < LEAST_WEEKLY_REPORT:
        return counts
    last_daily = reports[first_weekly - 1] if first_weekly else -1
    return counts.subset((np.arange(len(counts.day)) <= last_daily) | (counts.value != 0))


def _spread_weekly_tail(name: str, counts: Observations) -> tuple[Observations, list[Message]]:
    """Returns daily counts, of which any last ones that have turned weekly are spread out."""
    gaps = np.diff(counts.day)
    after_one_day = np.flatnonzero(gaps == 1) + 1
    if len(after_one_day) < DAILY_BEFORE_WEEKLY:
        return counts, []
    last_daily = int(after_one_day[-1])
    tail_gaps = gaps[last_daily:]
    if not (tail_gaps == 7).any() or not 5 <= np.median(tail_gaps) <= LONGEST_WEEK:
        return counts, []
    daily_mean = counts.value[last_daily - DAILY_BEFORE_WEEKLY : last_daily].mean()
    first_week = counts.value[last_daily + 1 + np.argmax(tail_gaps == 7)]
    if first_week <= LEAST_WEEK_TO_DAY * daily_mean:
        return counts, []

    spans = np.ones(len(counts.day), np.int64)
    # A week that is dated by its first day follows the last daily count at once.
    is_dated_by_start = (tail_gaps == 7).all() and abs(counts.value[last_daily] - first_week) < abs(
        counts.value[last_daily] - daily_mean
    )
    if is_dated_by_start:
        first_weekly = last_daily
        spans[first_weekly:] = 7
        first_days = counts.day
    else:
        first_weekly = last_daily + 1
        spans[first_weekly:] = tail_gaps
        first_days = counts.day - spans + 1
    assert counts.start
    note = Message(
        "The data for {name:series} turn from daily to weekly on {date:date}. From then on, each "
        "is taken to count the week {week} on its date.",
        code="turns-weekly",
        name=name,
        date=counts.start + timedelta(int(counts.day[first_weekly])),
        week="starting" if is_dated_by_start else "ending",
    )
    spread = counts.changed(lambda values: values / spans, day=first_days + spans // 2, span=spans)
    return spread, [note]


def _require_no_running_total(model: Model, name: str) -> None:
    """Raises InputError if the model's series is a running total, and suggests a daily one."""
    if name not in model.running_totals:
        return
    counts = [
        other for other, series in model.series_by_name.items() if series.daily and not series.group
    ]
    similar_counts = [other for other in counts if other.endswith(name)]
    suggestions = [*similar_counts, *counts, name]
    raise InputError(
        "In the model, {name:series} is a running total from the start of the run, which no data "
        "count. Use {daily:series} or another daily series, with the column's rise if it is "
        "a total.",
        name,
        code="observed-total",
        name=name,
        daily=suggestions[0],
    )


def _with_dates(name: str, observations: Observations, start_date: date | None) -> Observations:
    """Returns the observations with dates, which count from `start_date` if they have none."""
    start = observations.start or start_date
    if not start:
        raise InputError(
            "The data for {name:series} have day numbers. A calibration needs dates, or a "
            "start date for day 0.",
            "start_date",
            code="undated-data",
            name=name,
        )
    return replace(observations, start=start)


def _require_not_monthly(name: str, observations: Observations) -> None:
    """Raises InputError if the values are too far apart to give one for each week."""
    if observations.rhythm == "month" or np.median(observations.span) > LONGEST_SPAN:
        raise InputError(
            "The data for {name:series} are monthly. A calibration needs a value each week; "
            "a fit can use months.",
            name,
            code="monthly-data",
            name=name,
        )
