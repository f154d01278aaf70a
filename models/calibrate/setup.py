"""The scenario that a calibration works on: moved to the data's dates, with its options kept."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeVar

import numpy as np

from ..common.errors import InputError, require_name
from ..common.messages import Message
from ..data.guessing import Guess
from ..declaration import Calibrating, Model
from ..description import DAYS_AHEAD, Description
from ..description.stored_calibration import WARM_UP, Calibration, Factor, pack_draws
from ..places.place import YEARS

Own = TypeVar("Own", bound=Description)


def calibrating(scenario: Description, drift: str | None, size: str | None) -> Calibrating:
    model, past = scenario.model, scenario.calibration
    declared = model.calibrating or Calibrating("", "")
    drift = drift or (past.factors[0].names[0] if past else declared.drift)
    size = size or (past.size if past else declared.size)
    if not drift or not size:
        raise InputError(
            "The model {model} names no input that drifts and no starting size, so it cannot be "
            "calibrated as it is. Name them with --drift and --size, or use the model outbreak.",
            "drift",
            code="not-calibratable",
            model=model.name,
        )
    model.changeable(drift)
    require_name(size, [p.name for p in model.parameters if p.initial], "starting size")
    if not scenario.values[drift] > 0:
        raise InputError(
            "{name:input} is 0, so it cannot drift. Give it a value above 0.",
            drift,
            code="drift-at-zero",
            name=drift,
        )
    return replace(declared, drift=drift, size=size)


def factors_for(
    plan: Calibrating, observed: list[str], weeks: int, ahead: int
) -> dict[str, Factor]:
    """The drift, under "", and one for each observed series that the model can scale. The first
    series sets the pace, so only the others' factors move."""
    found = {"": Factor((plan.drift,), 0, (0.0,) * (weeks + ahead))}
    for k, name in enumerate(observed):
        names = plan.scales.get(name)
        if names and all(set(names).isdisjoint(other.names) for other in found.values()):
            found[name] = Factor(names, WARM_UP, (0.0,) * (weeks - WARM_UP + ahead if k else 1))
    return found


def _timings(
    scenario: Description, shift: int, today: int
) -> tuple[dict[str, float], dict[str, float]]:
    """The windows' days in the new run: in the past, and as the user's option."""
    past, own = dict[str, float](), dict[str, float]()
    for window in scenario.model.windows:
        start, length = window.start.name, window.length.name
        before = scenario.past_values if scenario.calibration else scenario.values
        idle = bool(window.amounts) and not any(before[p.name] for p in window.amounts)
        for found, values in ((past, before), (own, scenario.values)):
            first = values[start] + shift
            found[start] = min(max(first, today if idle else 0), window.start.limits[1])
            found[length] = values[length] if idle else max(values[length] + min(first, 0), 0)
        if own[start] < today and own[start] != past[start]:
            own = own | {start: past[start], length: past[length]}
    return past, own


def moved(
    scenario: Own,
    plan: Calibrating,
    today: date,
    weeks: int,
    ahead: int,
    observed: list[str],
    days: int | None,
) -> tuple[Own, list[Message]]:
    """It starts so many `weeks` before today, and has a calibration that changes nothing yet.

    Levers that were moved since an earlier calibration stay options. On a first one they are what
    has been in force. Measures and changes keep their dates, or else count from today.
    """
    start, now, model = today - timedelta(7 * weeks), 7 * weeks, scenario.model
    shift = (scenario.start_date - start).days if scenario.start_date else 0
    later, notes = shift if scenario.start_date else now, []
    measures: list[Any] = []
    for measure in scenario.measures:
        if measure.day is not None and measure.day + later < now and not measure.off:
            notes.append(
                Message(
                    "{name:quoted} was to start before today, and now starts today. If it is "
                    "already in force, the data include it: switch it off.",
                    code="measure-moved",
                    name=measure.name,
                )
            )
        measures.append(
            measure
            if measure.day is None
            else replace(measure, day=min(max(measure.day + later, now), 3650))
        )
    if any(day + later < now for day, _ in scenario.changes):
        notes.append(
            Message(
                "Dated changes from before today were left out, since the drift stands for them.",
                code="changes-dropped",
            )
        )
    changes = [(min(day + later, 3650), own) for day, own in scenario.changes if day + later >= now]

    past_timings, timings = _timings(scenario, shift, now)
    acting = [p.name for p in model.levers if model.can_change(p.name)]
    held = (
        {n: scenario.past_values[n] for n in scenario.policy_levers if n in acting}
        if scenario.calibration
        else {}
    )
    plain = scenario.replace(calibration=None, measures=[], changes=[], set=timings)
    past = {**plain.values, **held, **past_timings}
    past |= {name: model.parameter_by_name[name].limits[1] for name in plain.guessed}
    usual = plain.untouched.values
    basis = {"preset": plain.preset, "place": plain.place, "year": plain.year}
    factors = tuple(factors_for(plan, observed, weeks, ahead).values())
    still = pack_draws(np.zeros((2, 1 + sum(len(factor.logs) for factor in factors))))
    own: Mapping[str, float] = {name: value for name, value in past.items() if value != usual[name]}
    blank = Calibration(
        today,
        weeks,
        ahead,
        plan.size,
        factors,
        *still,
        basis | {"set": own},
        dict.fromkeys(observed, 1.0),
    )
    span = scenario.days - scenario.today if scenario.calibration else DAYS_AHEAD
    horizon = now + max(span, 7 * ahead) if days is None else days
    return plain.replace(
        calibration=blank, start_date=start, days=horizon, measures=measures, changes=changes
    ), notes


def in_year(scenario: Own, today: date, year: int | None) -> Own:
    """A place's people are those of today's year, unless the user has chosen another."""
    siting = scenario.model.siting
    chosen = not siting or (scenario.year != siting.year and not scenario.calibration)
    if year is None and chosen:
        return scenario
    return scenario.replace(year=int(np.clip(today.year, *YEARS)) if year is None else year)


def likely_columns(found: Iterable[Guess], model: Model) -> dict[str, str]:
    """For some series, a column. Patients and deaths are counted far more evenly than cases, so
    cases serve only without them."""
    firsts: dict[str, Guess] = {}
    for guess in found:
        if guess.series and guess.series not in model.running_totals:
            firsts.setdefault(guess.kind, guess)
    severe = next(
        ([firsts[kind]] for kind in ("hospital", "admissions", "icu") if kind in firsts), []
    )
    mild = next(([firsts[kind]] for kind in ("cases", "active", "") if kind in firsts), [])
    chosen = [*(severe or mild), *([firsts["deaths"]] if "deaths" in firsts else [])]
    return {guess.series: guess.column for guess in chosen}
