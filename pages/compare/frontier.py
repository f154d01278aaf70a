"""The frontier: harm against cost, with a point for each option.

The cost is the priced one or, if nothing is priced, a burden such as the days of restriction. A
point is "beaten" if another, or a mix of two others, is no worse on either count and better on one.
The rest are the frontier. A sweep adds points, by running one option over the range of a lever.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...components.charts import theme
from ...components.charts.maps import escaped, free_layout
from ...components.comparison.solved import SolvedComparison
from ...components.decision.money import BEATEN, Money
from ...components.text import words
from ...models.decision.value import Value, value_for_money
from ...models.scenario.comparison import Comparison
from .request import Request

HOW_TO_READ = (
    "Lower and further left is better. The dotted line joins the options that can be the best buy. "
    "A hollow point is beaten by another, or by a mix of two."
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
    #: How it is beaten, or "" if it is on the frontier.
    beaten_by: str

    @property
    def verdict(self) -> str:
        return self.beaten_by or "On the frontier"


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


def chart(request: Request, solved: SolvedComparison, money: Money) -> dict[str, Any]:
    """Returns the figure."""
    comparison = solved.comparison
    names = [f"“{name}”" for name in comparison.names]
    value = money.value
    sweep = _read_sweep(comparison, request.view["sweep"]) if money.burden else None
    if sweep and money.burden:
        value, swept_names = _with_sweep(solved, money.burden.outcome, sweep)
        names += swept_names
    points = [
        TradeOffPoint(
            name, float(value.harm[k]), float(value.cost[k]), BEATEN.get(value.verdict[k], "")
        )
        for k, name in enumerate(names)
    ]
    labels = AxisLabels(solved.goal.label, money.cost_label)

    traces = [_frontier_trace([points[step.option] for step in value.frontier], labels)]
    if sweep:
        colour = theme.SCENARIOS[sweep.scenario_index]
        swept_points = points[len(comparison.scenarios) :]
        traces.append(_trace(swept_points, labels, colour, SWEEP_SIZE) | {"name": "The sweep"})
    for index, name in enumerate(comparison.names):
        trace = _trace([points[index]], labels, theme.SCENARIOS[index], SCENARIO_SIZE)
        traces.append(trace | {"name": escaped(name)})

    layout = free_layout(labels.burden, legend=True)
    layout["yaxis"] |= {"title": {"text": labels.harm, "font": {"size": 12}}, "rangemode": "normal"}
    figure = {
        "title": f"{labels.harm} against {labels.burden[0].lower()}{labels.burden[1:]}",
        "data": traces,
        "layout": layout,
        "table": _table(points, labels),
        "size": {"height": 280},
    }
    return figure


def _with_sweep(
    solved: SolvedComparison, burden: str, sweep: SweptLever
) -> tuple[Value, list[str]]:
    """Returns the value for money of the options and then of the sweep, and the sweep's names."""
    comparison = solved.comparison
    key = ("trade-off", *solved.key, burden, sweep)
    trade_off = solved.cache(key, lambda: comparison.trade_off(burden=burden, sweep=sweep))
    option_name = comparison.names[sweep.scenario_index]
    lever = comparison.scenarios[sweep.scenario_index].parameter(sweep.name)
    names = [
        f"“{option_name}” with “{lever.title}” at {words.amount(lever, level)}"
        for level in trade_off.swept
    ]
    return value_for_money(trade_off.harm, trade_off.burden, worth=None), names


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


def _frontier_trace(frontier: Sequence[TradeOffPoint], labels: AxisLabels) -> dict[str, Any]:
    """Returns the dotted line through the points that are not beaten."""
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
    return [["Option", labels.harm, labels.burden, "Verdict"], *rows]
