"""Local sensitivities and sweeps, as figures and sentences by id."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...components.charts import bars, curves, maps, theme
from ...components.controls import inputs
from ...components.text import horizon, words
from ...components.text.wording import contradictions
from ...models.analysis.horizon import beyond
from ...models.analysis.smooth import drawn_curve
from ...models.common.arrays import Floats
from ...models.common.errors import InputError
from ...models.declaration import Series
from ...models.description.outcomes import Outcome
from ...models.scenario import Scenario
from ...models.sensitivity.local import Local, LocalCurves
from ...models.sensitivity.sweep import Sweep
from ..contract import Reply

MOST_BARS, MOST_LINES = 15, 6
#: An elasticity under this is rounding error, and is shown as 0.
ROUNDING = 1e-9
SCALES = {"full": "Elasticity", "half": "Relative", "raw": "Raw"}
UNITS = {"full": "% for each 1%", "half": "share for each unit", "raw": "for each unit"}
READINGS = {
    "full": "Each bar is the percentage by which the outcome changes when that input rises by 1% "
    "of its value: p (dy/dp) / y. It compares inputs in any units, and is 0 for one that is at 0.",
    "half": "Each bar is the share by which the outcome changes for each unit of that input: "
    "(dy/dp) / y. For inputs that are shares, a unit is 100 points.",
    "raw": "Each bar is the change in the outcome for each unit of that input: dy/dp. For inputs "
    "that are shares, a unit is 100 points. Inputs in different units do not compare.",
}


def shown_series(scenario: Scenario, outcome: Outcome) -> Series:
    """The outcome's own series or, for a named outcome, that of the main chart."""
    known = scenario.model.series_by_name
    return known.get(outcome.series.name) or known[scenario.model.charts[0].series[0]]


def input_lines(scenario: Scenario, found: Mapping[str, Floats]) -> list[curves.Line]:
    """Lines for the inputs with the largest curves, in the colours of their measures."""
    ranked = sorted(found, key=lambda name: -np.nan_to_num(np.abs(found[name])).sum())
    lines: list[curves.Line] = []
    for name in ranked[:MOST_LINES]:
        colour, taken = inputs.colour(scenario, name), [line.colour for line in lines]
        if colour == theme.MUTED:
            colour = next(spare for spare in theme.SPARE if spare not in taken)
        dash = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")[taken.count(colour)]
        lines.append(curves.Line(words.title(scenario, name), found[name], colour, dash))
    return lines


def _nudged(scenario: Scenario, name: str, share: float) -> Scenario | None:
    """With that input changed by a share of its value, if that is possible."""
    try:
        return scenario.replace(set={name: scenario[name] * (1 + share)})
    except InputError:
        return None


def _local_finding(result: Local, label: str) -> str:
    """It names the strongest input that can move the better way, and gives what that move does."""
    scenario, elasticities = result.scenario, result.scaled("full")
    ranked = sorted(elasticities, key=lambda name: -np.nan_to_num(abs(elasticities[name])))
    if math.isnan(elasticities[ranked[0]]):
        return f"“{label}” is 0 here, so only its raw derivatives are defined."
    raised = (h.outcome for h in scenario.model.headlines if not h.lower_is_better)
    better, passed = 1 if result.outcome in raised else -1, ""
    for name in (name for name in ranked if abs(elasticities[name]) >= ROUNDING):
        share, title = math.copysign(0.01, better * elasticities[name]), words.title(scenario, name)
        if not (moved := _nudged(scenario, name, share)):
            passed = (
                passed
                or f"“{title}” has the most leverage, but a move of 1% would pass its limit. "
            )
            continue
        value = moved.run(scenario.outcome(result.outcome).reads).outcome(result.outcome)
        if (gain := 100 * better * (value - result.value) / abs(result.value)) > 1e-6:
            lead = f"Next is “{title}”" if passed else f"“{title}” has the most leverage here"
            said = (
                f"{passed}{lead}: 1% {'more' if share > 0 else 'less'} of it "
                f"(to {words.level(scenario, name, moved[name])}) "
                f"{'raises' if better > 0 else 'lowers'} “{label}” by about "
                f"{words.number(gain, 2)}%."
            )
            later = beyond(scenario, moved, result.outcome)
            return f"{said} {horizon.rebound(scenario, label, later, 'that')}".strip()
        passed = passed or f"“{title}” has the steepest slope, but a move of 1% gains nothing. "
    return f"{passed}No small percentage change in one of these inputs improves “{label}”."


def _unranked(result: Local) -> str:
    scenario = result.scenario
    names = [name for name, slope in result.gradient.items() if slope and not scenario[name]]
    titles = words.listing([f"“{words.title(scenario, name)}”" for name in names], 4)
    return f"A percentage cannot rank what is at 0, which may matter more: {titles}." * bool(names)


def local(result: Local, over_time: LocalCurves, scale: str) -> Reply:
    scenario = result.scenario
    outcome = scenario.outcome(result.outcome)
    label, series = words.outcome(scenario, outcome), shown_series(scenario, outcome)
    noise = {n for n, x in result.scaled("full").items() if 0 < abs(x) < ROUNDING}
    found = {key: result.scaled(key) | dict.fromkeys(noise, 0.0) for key in SCALES}
    ranked = sorted(result.gradient, key=lambda name: -np.nan_to_num(abs(found[scale][name])))
    rows = [
        bars.bar(
            words.title(scenario, name),
            found[scale][name],
            inputs.colour(scenario, name),
            words.signed(words.number(found[scale][name]))
            + "%" * (scale == "full" and math.isfinite(found[scale][name])),
            [words.signed(words.number(column[name], 4)) for column in found.values()],
        )
        for name in ranked
    ]
    slopes = dict(zip(over_time.inputs, over_time.scaled(scale)[series.name].T, strict=True))
    rms, known = over_time.rms(scale), scenario.model.series_by_name
    sizes = np.array(list(over_time.rms("full").values()))
    heat = maps.matrix(
        [words.title(scenario, name) for name in over_time.inputs],
        [words.series(known[name]) for name in rms],
        np.where((sizes > 0) & (sizes < ROUNDING), 0, np.array(list(rms.values()))).T,
        log=scale != "full",
    )
    fewer = f" These are the {MOST_LINES} largest." if len(slopes) > MOST_LINES else ""
    figures = {
        "local-bars": {"title": label, "unit": UNITS[scale], "bars": rows, "most": MOST_BARS}
        | {"columns": ["Input", *SCALES.values()]},
        "local-curves": curves.lines(
            scenario, f"{words.series(series)}, by day", UNITS[scale], input_lines(scenario, slopes)
        ),
        "local-heat": heat | {"unit": UNITS[scale]},
    }
    texts = {
        "local-finding": " ".join(
            filter(
                None, [_local_finding(result, label), _unranked(result), contradictions(scenario)]
            )
        ),
        "local-bars-caption": READINGS[scale]
        + (f" The table has all {len(rows)}." if len(rows) > MOST_BARS else ""),
        "local-curves-caption": "When each input acts. Below 0, raising it lowers the series."
        f"{fewer} A gap is a day on which the series is 0 or undefined.",
    }
    return {"figures": figures, "texts": texts}


def _extremes(scenario: Scenario, result: Sweep, outcome: Outcome) -> str:
    values, label = result.outcomes[outcome.text], words.outcome(scenario, outcome)
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        return f"“{label}” stays at {words.figure(values.flat[0])} over all these values."

    def at(flat: Any) -> str:
        places = zip(result.axes.items(), np.unravel_index(flat, values.shape), strict=True)
        settings = (
            f"“{words.title(scenario, name)}” at {words.amount(scenario.parameter(name), axis[i])}"
            for (name, axis), i in places
        )
        return f"{words.figure(values.flat[flat])}, with {' and '.join(settings)}"

    places = zip(result.axes.items(), np.unravel_index(values.argmin(), values.shape), strict=True)
    lowest = scenario.replace(set={name: float(axis[i]) for (name, axis), i in places})
    later = None if outcome.kind == "peak_day" else beyond(scenario, lowest, outcome.text)
    said = f"“{label}” is lowest, {at(values.argmin())}. It is highest, {at(values.argmax())}."
    what = "changing to the lowest"
    return f"{said} {horizon.rebound(scenario, label, later, what)}".strip()


def sweep(scenario: Scenario, result: Sweep, outcome: Outcome, series: Series) -> Reply:
    """One input's sweep. It holds the outcome, and the area of `series`."""
    ((name, values),) = result.axes.items()
    labels = [words.amount(scenario.parameter(name), value) for value in values]
    colours, title = theme.graded(len(values)), words.title(scenario, name)

    def bars_of(text: str) -> dict[str, Any]:
        label = words.outcome(scenario, scenario.outcome(text))
        rows = [
            bars.bar(setting, y, colour, words.figure(y), [words.number(y, 6)])
            for setting, y, colour in zip(
                labels, result.outcomes[text].tolist(), colours, strict=True
            )
        ]
        return {"title": label, "bars": rows, "columns": [title, label]}

    drawn = (drawn_curve(scenario.replace(set={name: float(x)}), series.name) for x in values)
    lines = list(map(partial(curves.Line.over, scenario.days), labels, drawn, colours))
    area = f"{series.name}:auc"
    fan = curves.lines(scenario, words.series(series), series.unit, lines)
    return {
        "figures": {"fan": fan, "sweep-bars": bars_of(outcome.text), "areas": bars_of(area)},
        "texts": {
            "sweep-finding": _extremes(scenario, result, outcome),
            "fan-caption": f"One curve for each value of “{title}”, with all else as it is.",
        },
        "hidden": {"areas": area == outcome.text},
    }


def plane(
    scenario: Scenario, result: Sweep, outcome: Outcome, logs: Sequence[bool], slope_by: str | None
) -> Reply:
    """Two inputs' sweep: of the outcome, or of its elasticity to `slope_by`."""
    label, grid = words.outcome(scenario, outcome), result.outcomes[outcome.text]
    finding = _extremes(scenario, result, outcome)
    reading = "Each cell is one run. Where the colour changes fastest, these two matter most."
    if slope_by:
        grid, title = result.elasticities[outcome.text][slope_by], words.title(scenario, slope_by)
        if np.isfinite(grid).any():
            least, most = (words.signed(words.number(f(grid), 2)) for f in (np.nanmin, np.nanmax))
            finding = f"On this map, 1% more of “{title}” changes “{label}” by {least}% to {most}%."
        label = f"Elasticity to “{title}”"
        reading = "Blue: raising it lowers the outcome. Orange: it raises it. Blank: undefined."
    axes = {name: np.sort(values) for name, values in result.axes.items()}
    grid = grid[np.ix_(*map(np.argsort, result.axes.values()))]
    flat, solid = maps.plane(scenario, axes, logs, grid, label, signed=bool(slope_by))
    ring = " The ring is your scenario." if len(flat["data"]) > 1 else ""
    return {
        "figures": {"heat": flat, "surface": solid},
        "texts": {"map-finding": finding, "heat-caption": reading + ring},
    }
