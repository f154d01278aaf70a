"""The trade-off chart: harm against burden, with a point for each scenario.

"Harm" is the view's goal, such as deaths, and "burden" is the outcome that it is set against, such
as days of restriction.

A point is "beaten" if another is no worse on either count and better on one, and the rest are the
"frontier". A sweep adds points, by running one scenario over the range of one of its levers.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...components.cache import Cache
from ...components.charts import theme
from ...components.charts.maps import escaped, free_layout
from ...components.text import words
from ...models.analysis.trade_off import TradeOff
from ...models.scenario.comparison import Comparison
from .request import Request, burden_labels

HOW_TO_READ = (
    "Lower and further left is better. A hollow point is beaten: another is no worse on either "
    "count, and better on one."
)
#: The sizes of the points, in pixels.
SCENARIO_SIZE = 13
SWEEP_SIZE = 6


class SweptLever(NamedTuple):
    """The lever that is swept, and the index of the scenario in which that is done."""

    scenario_index: int
    name: str


class TradeOffPoint(NamedTuple):
    """One scenario, or one value of the sweep."""

    name: str
    harm: float
    burden: float
    #: The name of a point that beats it, or None if it is on the frontier.
    beaten_by: str | None

    @property
    def verdict(self) -> str:
        return f"Beaten by {self.beaten_by}" if self.beaten_by else "On the frontier"


class AxisLabels(NamedTuple):
    """What the chart's harm and burden are."""

    harm: str
    burden: str


def sweep_labels(comparison: Comparison) -> dict[str, str]:
    """Returns the label of each possible sweep by `K:NAME`, where K counts scenarios from 1."""
    labels = {}
    named_scenarios = zip(comparison.names, comparison.scenarios, strict=True)
    for number, (name, scenario) in enumerate(named_scenarios, 1):
        measures_first = sorted(scenario.levers, key=lambda lever: "@" not in lever.name)
        for lever in measures_first:
            if not lever.is_switch:
                labels[f"{number}:{lever.name}"] = f"{lever.title}, in “{name}”"
    return labels


def _read_sweep(comparison: Comparison, text: str) -> SweptLever | None:
    """Returns the sweep that `K:NAME` names. One whose scenario has been removed is dropped."""
    if text not in sweep_labels(comparison):
        return None
    number, _, name = text.partition(":")
    return SweptLever(int(number) - 1, name)


def chart(request: Request, comparison: Comparison, cache: Cache) -> tuple[dict[str, Any], str]:
    """Returns the figure and its caption."""
    burden = request.view["burden"]
    sweep = _read_sweep(comparison, request.view["sweep"])
    trade_off = _solve(comparison, request.goal.outcome, burden, sweep, cache)
    points = _points(comparison, trade_off, sweep)
    scenario_points = points[: len(comparison.scenarios)]
    sweep_points = points[len(comparison.scenarios) :]
    labels = AxisLabels(request.goal.label, burden_labels(comparison.model)[burden])

    by_burden = [points[index] for index in np.argsort(trade_off.burden)]
    traces = [_frontier_trace(by_burden, labels)]
    if sweep:
        colour = theme.SCENARIOS[sweep.scenario_index]
        traces.append(_trace(sweep_points, labels, colour, SWEEP_SIZE) | {"name": "The sweep"})
    for index, name in enumerate(comparison.names):
        trace = _trace([points[index]], labels, theme.SCENARIOS[index], SCENARIO_SIZE)
        traces.append(trace | {"name": escaped(name)})

    layout = free_layout(labels.burden, legend=True, rangemode="tozero")
    layout["yaxis"]["title"] = {"text": labels.harm, "font": {"size": 12}}
    figure = {
        "title": f"{labels.harm} against {labels.burden[0].lower()}{labels.burden[1:]}",
        "data": traces,
        "layout": layout,
        "table": _table(points, labels),
        "size": {"height": 300},
    }
    return figure, _caption(scenario_points)


def _solve(
    comparison: Comparison, harm: str, burden: str, sweep: SweptLever | None, cache: Cache
) -> TradeOff:
    """Returns the trade-off from the cache.

    Effort is measured from the preset's values, which are not part of a scenario's own key. So the
    cache's key also has the preset, the place and the year.
    """
    scenario_keys = [
        (scenario.key, scenario.preset, scenario.place, scenario.year)
        for scenario in comparison.scenarios
    ]
    key = ("trade-off", *scenario_keys, harm, burden, sweep)
    return cache(key, lambda: comparison.trade_off(harm, burden, sweep))


def _points(
    comparison: Comparison, trade_off: TradeOff, sweep: SweptLever | None
) -> list[TradeOffPoint]:
    """Returns a point for each scenario, and then one for each value of any sweep."""
    names = [f"“{name}”" for name in comparison.names]
    if sweep:
        scenario_name = names[sweep.scenario_index]
        lever = comparison.scenarios[sweep.scenario_index].parameter(sweep.name)
        names += [
            f"{scenario_name} with “{lever.title}” at {words.amount(lever, value)}"
            for value in trade_off.swept
        ]
    return [
        TradeOffPoint(
            name=name,
            harm=float(trade_off.harm[index]),
            burden=float(trade_off.burden[index]),
            beaten_by=names[trade_off.better[index]] if trade_off.dominated[index] else None,
        )
        for index, name in enumerate(names)
    ]


def _trace(
    points: Sequence[TradeOffPoint], labels: AxisLabels, colour: str, size: int
) -> dict[str, Any]:
    """Returns plotly's trace of some points. Those that are beaten are hollow."""
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [point.burden for point in points],
        "y": [point.harm for point in points],
        "marker": {
            "color": colour,
            "size": size,
            "symbol": ["circle-open" if point.beaten_by else "circle" for point in points],
            "line": {"color": colour, "width": size / 5},
        },
        "hovertext": [_hover_text(point, labels) for point in points],
        "hoverinfo": "text",
        "cliponaxis": False,
    }


def _frontier_trace(by_burden: Sequence[TradeOffPoint], labels: AxisLabels) -> dict[str, Any]:
    """Returns the dotted line through those of the points that are not beaten."""
    frontier = [point for point in by_burden if not point.beaten_by]
    return _trace(frontier, labels, theme.MUTED, size=1) | {
        "mode": "lines",
        "line": {"color": theme.MUTED, "width": 1, "dash": "dot"},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _hover_text(point: TradeOffPoint, labels: AxisLabels) -> str:
    harm = f"{labels.harm}: {words.figure(point.harm)}"
    burden = f"{labels.burden}: {words.figure(point.burden)}"
    return "<br>".join(escaped(line) for line in (point.name, harm, burden, point.verdict))


def _table(points: Sequence[TradeOffPoint], labels: AxisLabels) -> list[list[str]]:
    """Returns the chart's data table: its heads, and then a row for each point."""
    rows = [
        [point.name, words.figure(point.harm), words.figure(point.burden), point.verdict]
        for point in points
    ]
    return [["Scenario", labels.harm, labels.burden, "Verdict"], *rows]


def _caption(scenario_points: Sequence[TradeOffPoint]) -> str:
    """Returns how to read the chart, and which of the scenarios are beaten."""
    defeats = [
        f"{point.name} is beaten by {point.beaten_by}."
        for point in scenario_points
        if point.beaten_by
    ]
    return f"{HOW_TO_READ} {' '.join(defeats) or 'None of these scenarios is.'}"
