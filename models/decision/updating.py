"""Brings all the options of a decision up to newer data together.

The situation is calibrated once, and each option is then set on top of it. What an option plans
keeps its calendar date, unless that date has passed. Then it starts today, and the same action in
every other option is put off by as many days. So "now" and "in two weeks" stay two weeks apart.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Generic, NamedTuple

from ..analysis.progress import Progress, part_of
from ..analysis.ranges import Ranges
from ..calibrate.options import moved_levers
from ..calibrate.result import Calibrated
from ..calibrate.run import CalibrationSettings, calibrate
from ..common.errors import InputError
from ..common.messages import Message
from ..data.observations import Observations
from ..declaration import MAX_DAYS, Measure
from ..description import AnyScenario, Description
from ..description.changes import Change
from .ranges import inputs_meant
from .situation import differing_assumptions


class MovedOptions(NamedTuple, Generic[AnyScenario]):
    """Options on a newer calibration, and notes on what had to be put off."""

    options: list[AnyScenario]
    notes: list[Message]


def newest(options: Sequence[AnyScenario]) -> AnyScenario:
    """Returns the option whose data are the latest. Of several, the last in the list."""
    return max(reversed(options), key=_last_date_of_data)


def _last_date_of_data(option: Description) -> date:
    return option.calibration.today if option.calibration else date.min


def calibrate_situations(
    options: Sequence[AnyScenario],
    observed: Mapping[str, Observations],
    settings: CalibrationSettings,
    progress: Progress | None,
) -> list[Calibrated]:
    """Returns a calibration for each option. Those with the same assumptions share one."""
    if len({option.place for option in options}) > 1:
        raise InputError(
            "These options are in different places, so one file cannot update them all.",
            "place",
            code="update-across-places",
        )
    groups: list[list[int]] = []
    for index, option in enumerate(options):
        alike = (group for group in groups if _assume_the_same(options[group[0]], option))
        group = next(alike, None)
        if group is None:
            groups.append([index])
        else:
            group.append(index)
    by_option: dict[int, Calibrated] = {}
    for number, group in enumerate(groups):
        situation = newest([options[index] for index in group]).doing_nothing()
        report = part_of(progress, number, len(groups))
        by_option |= dict.fromkeys(group, calibrate(situation, observed, settings, report))
    return [by_option[index] for index in range(len(options))]


def _assume_the_same(first: Description, second: Description) -> bool:
    return first.preset == second.preset and not differing_assumptions([first, second])


def moved_onto(
    options: Sequence[AnyScenario], situations: Sequence[AnyScenario]
) -> MovedOptions[AnyScenario]:
    """Returns each option's levers, changes and measures on top of its calibrated situation."""
    pairs = list(zip(options, situations, strict=True))
    days_late: dict[Hashable, float] = {}
    for option, situation in pairs:
        for action, day in _first_days(option):
            overdue = situation.today - (day + day_shift(option, situation))
            days_late[action] = max(days_late.get(action, 0), overdue)
    notes = [
        Message(
            "{name:quoted} was to start before today, so it now starts {days:g} days later in "
            "every option that has it. If it is already in force, the data include it: remove it.",
            code="measure-put-off",
            name=name,
            days=days,
        )
        for name, days in days_late.items()
        if isinstance(name, str) and days
    ]
    return MovedOptions(
        [_moved(option, situation, days_late) for option, situation in pairs], notes
    )


def day_shift(old: Description, new: Description) -> int:
    """Returns what to add to a day of the old run, to get the same date in the new one.

    The days of a run without dates count from the new run's today.
    """
    if old.start_date and new.start_date:
        return (old.start_date - new.start_date).days
    return new.today


def moved_ranges(
    ranges: Mapping[str, tuple[float, float]],
    old_options: Sequence[Description],
    new_options: Sequence[Description],
) -> Ranges:
    """Returns the ranges for the moved options. One of a first day moves as that day has.

    One of a dated change that is now in the past is dropped.
    """
    moved = {}
    for name, (low, high) in ranges.items():
        for old, new in zip(old_options, new_options, strict=True):
            meant = inputs_meant(new, name)
            if not meant:
                continue
            first_days = (window.start.name for window in new.model.windows)
            if name.startswith("day@") or name in first_days:
                earliest, latest = new.parameter(meant[0]).limits
                shift = max(new[meant[0]] - old[meant[0]], earliest - low)
                moved[name] = (low + shift, min(high + shift, latest))
            else:
                moved[name] = (low, high)
            break
    return moved


def _action_of(values: Mapping[str, float]) -> Hashable:
    """Returns what identifies a move of levers, in whichever option it is made."""
    return frozenset(values.items())


def _is_policy(option: Description, change: Change) -> bool:
    return any(name in option.policy_levers for name in change.set)


def _first_days(option: Description) -> list[tuple[Hashable, float]]:
    """Returns each action and its first day. A measure goes by name, and a move by its values."""
    days: list[tuple[Hashable, float]] = [(_action_of(moved_levers(option)), option.today)]
    days += [(_action_of(one.set), one.day) for one in option.changes if _is_policy(option, one)]
    for measure in option.measures:
        if measure.day is not None and not measure.off:
            days.append((measure.name, measure.day))
    return days


def shifted_measure(measure: Measure, days: float, today: int) -> Measure:
    """Returns a timed measure this many days later, but not before today. Others are unchanged."""
    if measure.day is None:
        return measure
    return replace(measure, day=min(max(measure.day + days, today), MAX_DAYS))


def _moved(
    option: Description, situation: AnyScenario, days_late: Mapping[Hashable, float]
) -> AnyScenario:
    """Returns the situation with one option's name and actions."""
    shift = day_shift(option, situation)
    today = situation.today
    changes = []
    for change in option.changes:
        day = change.day + shift + days_late.get(_action_of(change.set), 0)
        if day >= today:  # an assumption that changed earlier is now in the data
            changes.append(Change(min(day, MAX_DAYS), change.set))
    measures = [
        shifted_measure(measure, shift + days_late.get(measure.name, 0), today)
        for measure in option.measures
    ]
    values = moved_levers(option) | _window_timings(option, situation)
    return situation.replace(name=option.name, set=values, changes=changes, measures=measures)


def _window_timings(option: Description, situation: Description) -> dict[str, float]:
    """Returns the start and length of each window, such as a vaccination, that an option has moved.

    A window that has already opened keeps its start, and only its last day is carried over.
    """
    earliest = situation.past.earliest
    timings = {}
    for window in option.model.windows:
        start, length = window.start.name, window.length.name
        if all(option.values[name] == option.past.values[name] for name in (start, length)):
            continue
        first_day = option.values[start] + day_shift(option, situation)
        if start in earliest:
            timings[start] = min(max(first_day, earliest[start]), window.start.limits[1])
            timings[length] = option.values[length]
        elif length in earliest:
            days_left = first_day + option.values[length] - situation.values[start]
            timings[length] = min(max(days_left, earliest[length]), window.length.limits[1])
    return timings
