"""Sweeps of one input and of two, as figures and sentences by id."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...components.charts import bars, curves, maps, theme
from ...components.text import horizon, words
from ...models.analysis.horizon import compare_over_longer_run
from ...models.analysis.smooth import drawn_curve
from ...models.declaration import Series
from ...models.description.outcomes import Outcome
from ...models.scenario import Scenario
from ...models.sensitivity.sweep import Sweep
from ..contract import Reply

#: An outcome that varies by no more than this share of its size is said to stay the same.
_FLAT_TOLERANCE = 1e-9


def sweep_reply(scenario: Scenario, sweep: Sweep, outcome: Outcome, series: Series) -> Reply:
    """Returns the tab "Sweep one": a curve of `series` for each value, and two sets of bars.

    `sweep` must hold the outcome, and the area under `series`.
    """
    ((name, values),) = sweep.axes.items()
    title = words.title(scenario, name)
    value_labels = [words.amount(scenario.parameter(name), value) for value in values]
    colours = theme.graded(len(values))

    lines = []
    for value, value_label, colour in zip(values, value_labels, colours, strict=True):
        curve = drawn_curve(scenario.replace(set={name: float(value)}), series.name)
        lines.append(curves.ChartLine.over(scenario.days, value_label, curve, colour))

    def outcome_bars(outcome_text: str) -> dict[str, Any]:
        label = words.outcome(scenario, scenario.outcome(outcome_text))
        heights = sweep.outcomes[outcome_text].tolist()
        rows = [
            bars.bar(value_label, height, colour, words.figure(height), [words.number(height, 6)])
            for value_label, height, colour in zip(value_labels, heights, colours, strict=True)
        ]
        return {"title": label, "bars": rows, "columns": [title, label]}

    area = f"{series.name}:auc"
    return {
        "figures": {
            "fan": curves.lines(scenario, words.series(series), series.unit, lines),
            "sweep-bars": outcome_bars(outcome.text),
            "areas": outcome_bars(area),
        },
        "texts": {
            "sweep-finding": _extremes(scenario, sweep, outcome),
            "fan-caption": f"One curve for each value of “{title}”, with all else as it is.",
        },
        "hidden": {"areas": area == outcome.text},
    }


def map_reply(
    scenario: Scenario,
    sweep: Sweep,
    outcome: Outcome,
    log_axes: Sequence[bool],
    elasticity_to: str | None,
) -> Reply:
    """Returns the tab "Sweep two": a heat map and a surface over two inputs.

    They show the outcome or, if `elasticity_to` names one of the inputs, its elasticity to that.
    `log_axes` says for each input whether its axis is logarithmic.
    """
    label = words.outcome(scenario, outcome)
    if elasticity_to:
        grid = sweep.elasticities[outcome.text][elasticity_to]
        title = words.title(scenario, elasticity_to)
        chart_label = f"Elasticity to “{title}”"
        caption = "Blue: raising it lowers the outcome. Orange: it raises it. Blank: undefined."
        if np.isfinite(grid).any():
            least = words.signed(words.number(np.nanmin(grid), 2))
            most = words.signed(words.number(np.nanmax(grid), 2))
            finding = f"On this map, 1% more of “{title}” changes “{label}” by {least}% to {most}%."
        else:
            finding = _extremes(scenario, sweep, outcome)
    else:
        grid = sweep.outcomes[outcome.text]
        chart_label = label
        caption = "Each cell is one run. Where the colour changes fastest, these two matter most."
        finding = _extremes(scenario, sweep, outcome)

    # The user may list values in any order, but a map's axes must rise.
    rising_axes = {name: np.sort(values) for name, values in sweep.axes.items()}
    across_order, up_order = (np.argsort(values) for values in sweep.axes.values())
    grid = grid[np.ix_(across_order, up_order)]
    heat_map, surface = maps.plane(
        scenario, rising_axes, log_axes, grid, chart_label, signed=bool(elasticity_to)
    )
    if len(heat_map["data"]) > 1:  # a second trace marks the scenario, if that is on the map
        caption += " The ring is your scenario."
    return {
        "figures": {"heat": heat_map, "surface": surface},
        "texts": {"map-finding": finding, "heat-caption": caption},
    }


def _extremes(scenario: Scenario, sweep: Sweep, outcome: Outcome) -> str:
    """Returns where the outcome is lowest and highest, and how the lowest fares in a longer run."""
    grid = sweep.outcomes[outcome.text]
    label = words.outcome(scenario, outcome)
    if np.ptp(grid) <= _FLAT_TOLERANCE * np.abs(grid).max():
        return f"“{label}” stays at {words.figure(grid.flat[0])} over all these values."
    at_lowest = _inputs_at(sweep, np.unravel_index(grid.argmin(), grid.shape))
    at_highest = _inputs_at(sweep, np.unravel_index(grid.argmax(), grid.shape))
    finding = (
        f"“{label}” is lowest, {words.figure(grid.min())}, with {_listed(scenario, at_lowest)}. "
        f"It is highest, {words.figure(grid.max())}, with {_listed(scenario, at_highest)}."
    )
    if outcome.kind == "peak_day":
        return finding
    longer = compare_over_longer_run(scenario, scenario.replace(set=at_lowest), outcome.text)
    return f"{finding} {horizon.rebound(scenario, label, longer, 'changing to the lowest')}".strip()


def _inputs_at(sweep: Sweep, cell: Sequence[np.intp]) -> dict[str, float]:
    """Returns the swept inputs' values in one cell of the grid, which has an index for each."""
    return {name: float(sweep.axes[name][i]) for name, i in zip(sweep.axes, cell, strict=True)}


def _listed(scenario: Scenario, values: dict[str, float]) -> str:
    """Returns inputs' values as a phrase, such as "“Tracing” at 50% and “Masks” at 20%"."""
    return " and ".join(
        f"“{words.title(scenario, name)}” at {words.amount(scenario.parameter(name), value)}"
        for name, value in values.items()
    )
