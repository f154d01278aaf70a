"""Builds the scenario that a calibration works on: at the data's dates, with its options kept.

Its calibration is "blank": it has the right weeks and factors, but every factor is 1. A factor is a
weekly multiplier of parameters. The first is the drift of transmission, and each other scales one
observed series. A `plan` says which parameters those are.

The user's "options" are what they mean to do from today: moved levers, dated changes and measures.
A "window" is a period that the model itself declares by a start and a length, such as a quarantine.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from ..common.errors import InputError, require_name
from ..common.messages import Message
from ..declaration import MAX_DAYS, Calibrating, Measure
from ..description import DAYS_AHEAD, AnyScenario, Description
from ..description.changes import Change
from ..description.stored_calibration import WARM_UP, Calibration, Factor, pack_draws
from ..places.place import YEAR_RANGE


def choose_plan(
    scenario: Description, drift: str | None = None, size: str | None = None
) -> Calibrating:
    """Returns which parameter drifts and which sizes the start, checked.

    The user's `drift` and `size` come first, then an earlier calibration's, and then the model's.
    """
    model = scenario.model
    declared = model.calibrating or Calibrating(drift="", size="")
    if scenario.calibration:
        earlier_drift, *_ = scenario.calibration.factors
        drift = drift or earlier_drift.names[0]
        size = size or scenario.calibration.size
    else:
        drift = drift or declared.drift
        size = size or declared.size
    if not drift or not size:
        raise InputError(
            "The model {model} names no input that drifts and no starting size, so it cannot be "
            "calibrated as it is. Name them with --drift and --size, or use the model outbreak.",
            "drift",
            code="not-calibratable",
            model=model.name,
        )
    model.changeable(drift)  # refuses a parameter that cannot change during a run
    sizes = [parameter.name for parameter in model.parameters if parameter.initial]
    require_name(size, sizes, "starting size")
    if not scenario.values[drift] > 0:
        raise InputError(
            "{name:input} is 0, so it cannot drift. Give it a value above 0.",
            drift,
            code="drift-at-zero",
            name=drift,
        )
    return replace(declared, drift=drift, size=size)


def scaled_series(plan: Calibrating, series: Sequence[str]) -> list[str]:
    """Returns the observed series that get a factor. No parameter is in two factors."""
    scaled = []
    taken = {plan.drift}
    for name in series:
        parameters = plan.scales.get(name)
        if parameters and taken.isdisjoint(parameters):
            scaled.append(name)
            taken.update(parameters)
    return scaled


def _blank_factors(
    plan: Calibrating, series: Sequence[str], weeks: int, ahead: int
) -> tuple[Factor, ...]:
    """Returns the drift and then a factor for each of the `scaled_series`, all at 1."""
    factors = [Factor(names=(plan.drift,), first=0, logs=(0.0,) * (weeks + ahead))]
    for name in scaled_series(plan, series):
        # The first series' factor is constant, so its ups and downs must be explained by the drift.
        # Each other factor has a value for every week after the warm-up. problem.py has the same
        # rule for shares.
        length = 1 if name == series[0] else weeks - WARM_UP + ahead
        factors.append(Factor(names=plan.scales[name], first=WARM_UP, logs=(0.0,) * length))
    return tuple(factors)


def move_to_year(scenario: AnyScenario, today: date, year: int | None) -> AnyScenario:
    """Returns the scenario with its place's people in `year`, or else in today's year.

    Without a `year`, one that the user chose for the scenario stays.
    """
    if year is not None:
        return scenario.replace(year=year)
    default_year = scenario.site.default_year
    if default_year is None:  # the model takes no place
        return scenario
    # A calibrated scenario has its year from that calibration, so the year is no sign of a choice.
    if scenario.year != default_year and not scenario.calibration:
        return scenario
    return scenario.replace(year=int(np.clip(today.year, *YEAR_RANGE)))


def move_to_dates(
    scenario: AnyScenario,
    plan: Calibrating,
    series: Sequence[str],
    *,
    today: date,
    weeks: int,
    ahead: int,
    days: int | None,
) -> tuple[AnyScenario, list[Message]]:
    """Returns the scenario from `weeks` before today, with a blank calibration, and notes on it.

    If the scenario was calibrated before, levers that were moved since then remain options, which
    act from today. If it was not, the levers' values are taken to have been in force all along.

    Measures and changes keep their calendar dates. In a scenario without dates, their day numbers
    are counted from today. `series` are those observed, and `days` is the horizon, if the user gave
    one.
    """
    start_date = today - timedelta(weeks=weeks)
    day_of_today = 7 * weeks
    # A shift is added to a day's number in the old run to give its number in the new one.
    if scenario.start_date:
        window_shift = option_shift = (scenario.start_date - start_date).days
    else:
        window_shift = 0
        option_shift = day_of_today
    measures, measure_notes = _shift_measures(scenario.measures, option_shift, day_of_today)
    changes, change_notes = _shift_changes(scenario.changes, option_shift, day_of_today)
    past_windows, option_windows = _shift_windows(scenario, window_shift, day_of_today)

    bare = scenario.replace(calibration=None, measures=[], changes=[], set=option_windows)
    factors = _blank_factors(plan, series, weeks, ahead)
    columns = 1 + sum(len(factor.logs) for factor in factors)  # the size comes first
    no_spread = pack_draws(np.zeros((2, columns)))  # a calibration needs at least two draws
    blank = Calibration(
        today=today,
        weeks=weeks,
        ahead=ahead,
        size=plan.size,
        factors=factors,
        draws=no_spread.text,
        scales=no_spread.scales,
        basis=_basis(bare, _levers_in_force(scenario) | past_windows),
        reporting=dict.fromkeys(series, 1.0),
    )

    if days is None:
        days_ahead = scenario.days - scenario.today if scenario.calibration else DAYS_AHEAD
        days = day_of_today + max(days_ahead, 7 * ahead)
    dated = bare.replace(
        calibration=blank, start_date=start_date, days=days, measures=measures, changes=changes
    )
    return dated, [*measure_notes, *change_notes]


def _shift_measures(
    measures: Sequence[Measure], shift: int, today: int
) -> tuple[list[Measure], list[Message]]:
    """Returns the measures `shift` days later, and a note for each that must wait for today."""
    shifted = []
    notes = []
    for measure in measures:
        if measure.day is None:  # it is triggered
            shifted.append(measure)
            continue
        day = measure.day + shift
        shifted.append(replace(measure, day=min(max(day, today), MAX_DAYS)))
        if day < today and not measure.off:
            notes.append(
                Message(
                    "{name:quoted} was to start before today, and now starts today. If it is "
                    "already in force, the data include it: switch it off.",
                    code="measure-moved",
                    name=measure.name,
                )
            )
    return shifted, notes


def _shift_changes(
    changes: Sequence[Change], shift: int, today: int
) -> tuple[list[Change], list[Message]]:
    """Returns the changes `shift` days later, without those before today, and a note of any."""
    shifted = [
        Change(min(change.day + shift, MAX_DAYS), change.set)
        for change in changes
        if change.day + shift >= today
    ]
    if len(shifted) == len(changes):
        return shifted, []
    note = Message(
        "Dated changes from before today were left out, since the drift stands for them.",
        code="changes-dropped",
    )
    return shifted, [note]


def _shift_windows(
    scenario: Description, shift: int, today: int
) -> tuple[dict[str, float], dict[str, float]]:
    """Returns the starts and lengths of the model's windows, such as a quarantine, in the new run.

    The first mapping has them as they have been up to today, and the second as the user's option.
    """
    in_force = scenario.past_values if scenario.calibration else scenario.values
    past: dict[str, float] = {}
    option: dict[str, float] = {}
    for window in scenario.model.windows:
        start, length = window.start.name, window.length.name
        _, latest = window.start.limits
        amounts = [in_force[parameter.name] for parameter in window.amounts]
        is_unused = bool(amounts) and not any(amounts)
        for timings, values in ((past, in_force), (option, scenario.values)):
            first_day = values[start] + shift
            if is_unused:  # nothing has happened in it, so all of it is still to come
                timings[start] = min(max(first_day, today), latest)
                timings[length] = values[length]
            else:  # it loses any days from before the new run
                timings[start] = min(max(first_day, 0), latest)
                timings[length] = max(values[length] + min(first_day, 0), 0)
        if option[start] < today and option[start] != past[start]:  # it would rewrite the past
            option[start] = past[start]
            option[length] = past[length]
    return past, option


def _levers_in_force(scenario: Description) -> dict[str, float]:
    """Returns the levers' values under an earlier calibration, or none if there was none."""
    if not scenario.calibration:
        return {}
    return {
        name: scenario.past_values[name]
        for name in scenario.policy_levers
        if scenario.model.can_change(name)
    }


def _basis(scenario: Description, in_force: Mapping[str, float]) -> dict[str, object]:
    """Returns the `Calibration.basis` of a scenario in which `in_force` has held up to today."""
    values = {**scenario.values, **in_force}
    # A limit that is only guessed, such as the beds, would distort the fit. So it is set as high as
    # it can go, as `CalibratedPast.runs` does in description/past.py.
    for name in scenario.guessed:
        _, highest = scenario.model.parameter_by_name[name].limits
        values[name] = highest
    defaults = scenario.untouched.values
    return {
        "preset": scenario.preset,
        "place": scenario.place,
        "year": scenario.year,
        "set": {name: value for name, value in values.items() if value != defaults[name]},
    }
