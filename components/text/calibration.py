"""A calibrated scenario in words: where the outbreak stands, its options, and its scale."""

import math
from collections.abc import Mapping

import numpy as np

from ...models.analysis.outlook import Outlook, Passing
from ...models.calibrate.options import Doubt, moved_levers
from ...models.scenario import Scenario
from . import words
from .measures import rule

QUALITIES = {
    "good": "",
    "rough": "The fit is only rough.",
    "poor": "A poor fit: do not rely on this forecast.",
}


def interval(percentiles: Mapping[int, float]) -> str:
    return f"{words.number(percentiles[5], 2)} to {words.number(percentiles[95], 2)}"


def spread(percentiles: Mapping[int, float]) -> str:
    """The interval, or nothing if its ends read the same."""
    low, _, high = interval(percentiles).partition(" to ")
    return interval(percentiles) * (low != high)


def standing(scenario: Scenario) -> str:
    """Where the outbreak stands, in two sentences, after any doubt about the fit."""
    past, known = scenario.calibration, scenario.model.series_by_name
    assert past
    pace = "new_infections" if "new_infections" in known else next(iter(past.reporting))
    names = [*past.reporting, pace, *["rt"] * ("rt" in known)]
    curves = scenario.doing_nothing().replace(days=past.day + 1).outlook(names, ()).series
    levels = []
    for name, share in past.reporting.items():
        seen, label = past.observed.get(name), words.series(known[name]).lower()
        week = seen.on_days(past.start_date, past.day)[-7:] if seen else np.array([np.nan])
        if known[name].daily:
            counted = np.isfinite(week).all()
            size = (
                week.sum()
                if counted
                else share * curves[name][50][past.day - 6 : past.day + 1].sum()
            )
            levels.append(
                f"{words.figure(round(size)) if counted else 'about ' + words.number(size, 2)} "
                f"{label.removeprefix('new ')} in the past week"
            )
        else:
            size = (
                words.figure(week[-1])
                if np.isfinite(week[-1])
                else f"about {words.number(share * curves[name][50][past.day], 2)}"
            )
            levels.append(f"{size} {label}")
    where = f" in {scenario.place}" if scenario.place else ""
    said = f"On {words.day(scenario, past.day)}{where}: {'; '.join(levels)}."
    said = f"{QUALITIES[past.quality]} {said}".strip()
    before, now = curves[pace][50][[past.day - 3, past.day]]
    days = (
        3 * math.log(2) / math.log(now / before)
        if min(before, now) > 0 and now != before
        else math.inf
    )
    trend = (
        "about level"
        if abs(days) > 120
        else f"{'doubling' if days > 0 else 'halving'} about every {abs(days):.0f} days"
    )
    if "rt" not in curves:
        return f"{said} Infections are {trend}."
    rt = {percent: own[past.day - 1] for percent, own in curves["rt"].items()}
    unsure = ", though the data allow the opposite" * bool(rt[5] < 1 < rt[95] and abs(days) <= 120)
    return (
        f"{said} Each case infects about {words.number(rt[50], 2)} others (90% range "
        f"{interval(rt)}), so infections are {trend}{unsure}."
    )


def chance(passing: Passing) -> str:
    """Such as "8 of 10 draws"."""
    if passing.chance in (0, 1):
        return "every draw" if passing.chance else "no draw"
    tenths = round(10 * passing.chance)
    return {0: "under 1 of 10 draws", 10: "over 9 of 10 draws"}.get(tenths, f"{tenths} of 10 draws")


def running_out(scenario: Scenario, found: Outlook) -> str:
    """Such as "Beds run out in 8 of 10 draws, most likely from 14 Nov 2020."."""
    said = []
    for name, passing in found.passing.items():
        limit = scenario.model.series_by_name[name].limit
        when = (
            "" if passing.day is None else f", most likely from {words.day(scenario, passing.day)}"
        )
        said.append(f"{limit and limit.label} run out in {chance(passing)}{when}.")
    return " ".join(said)


def scale(scenario: Scenario) -> str:
    """How the model's figures relate to reported ones."""
    past, known = scenario.calibration, scenario.model.series_by_name
    assert past
    matched = [
        words.series(known[name]).lower() for name, share in past.reporting.items() if share == 1
    ]
    said = (
        [f"{words.listing(matched, 4, ', ').capitalize()} are counted as the data count them."]
        if matched
        else []
    )
    said += [
        f"The data count {words.number(100 * share, 2)}% of the model's "
        f"{words.series(known[name]).lower()}."
        for name, share in past.reporting.items()
        if share != 1
    ]
    return " ".join([*said, "All other figures are the model's own."])


def staleness(scenario: Scenario) -> str:
    past = scenario.calibration
    if not past or not (names := scenario.stale):
        return ""
    moved = (past.basis["preset"], past.basis["place"]) != (scenario.preset, scenario.place)
    titles = words.listing(
        [*dict.fromkeys(f"“{scenario.parameter(name).label}”" for name in names)]
    )
    return (
        "The calibration is out of date, since you changed "
        f"{'the place or the preset' if moved else titles}: the curves no longer follow the data."
    )


def option(scenario: Scenario, name: str) -> str:
    """What it does from today, in words and dates. `name` stands above this, so is not repeated."""
    said = (
        [f"From today: {words.settings(scenario, moved)}"]
        if (moved := moved_levers(scenario))
        else []
    )
    for window in scenario.model.windows:
        if not window.amounts or any(scenario.values[p.name] for p in window.amounts):
            said.append(
                f"{window.label} from "
                f"{words.day(scenario, max(scenario[window.start.name], scenario.today))}."
            )
    for day, values in sorted(scenario.changes, key=lambda change: change.day):
        said += [f"From {words.day(scenario, day)}: {words.settings(scenario, values)}"] * bool(
            values
        )
    for one in scenario.measures:
        if not one.off:
            said.append(f"{one.name}. " * (one.name not in name) + rule(scenario, one))
    return " ".join(said) or "Everything stays as it is today."


def doubt(scenario: Scenario, found: Doubt) -> str:
    """What is supposed, to start a sentence."""
    if not (parameter := found.parameter):
        return f"If measures achieve {found.value:.0%} less than is assumed"
    usual = words.amount(parameter, scenario.values[parameter.name])
    supposed = words.amount(parameter, found.value)
    return f"If “{words.title(scenario, parameter.name)}” is {supposed}, not {usual}"
