"""The report on scenarios that share no calibration: their figures, levers and assumptions."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from dash import html

from ...models.declaration import Parameter
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ...models.scenario.summary import step_of
from ..charts import bars
from ..charts.traces import ChartLine
from ..comparison import cautions, tables
from ..comparison.charts import MOST_LEVERS
from ..comparison.solved import SolvedComparison
from ..decision.advice import range_text
from ..decision.finding import finding
from ..text import words
from ..text.places import place_sources
from . import parts
from .svg_chart import ChartSize

#: Two charts of this size fill the page's width.
CHART_SIZE = ChartSize(width=340, height=165)
ABOUT_THE_DRAWS = (
    "Every scenario was run with the same draws, from the ranges under Assumptions or from its "
    "calibration. The intervals cover no other doubt."
)


def period_note(comparison: Comparison) -> str:
    """Returns what the heading says of the time that the scenarios cover."""
    periods = dict.fromkeys(_period(scenario) for scenario in comparison.options)
    return f"Run for {' or '.join(periods)}. These are scenarios, not forecasts."


def _period(scenario: Scenario) -> str:
    start = f" from {words.day(scenario, 0)}" if scenario.start_date else ""
    return f"{scenario.days:,} {scenario.model.time_unit}s{start}"


def body(solved: SolvedComparison, observed: Mapping[str, ChartLine]) -> list[Any]:
    """Returns all that follows the heading. `observed` has any data to draw, by series."""
    return [
        html.P(finding(solved), className="finding"),
        html.P(cautions.cautions(solved), className="caption"),
        *details(solved, observed),
    ]


def details(solved: SolvedComparison, observed: Mapping[str, ChartLine]) -> list[Any]:
    """Returns the figures, the charts and the inputs, without any finding."""
    content = [
        parts.section("Headline figures", tables.outcome_table(solved)),
        parts.charts(solved, solved.series, observed, CHART_SIZE),
    ]
    if measures := tables.measure_table(solved):
        content.append(parts.section("Measures", measures, kind="long"))
    if odds := tables.odds_table(solved):
        caption = html.P(ABOUT_THE_DRAWS, className="caption")
        content.append(parts.section("How sure", odds, caption))
    if len(solved.scenarios) > 1:
        content.append(parts.section("What differs", tables.input_table(solved), kind="long"))
    return [*content, _levers(solved), _assumptions(solved), parts.limits(solved.comparison)]


# Levers


def _levers(solved: SolvedComparison) -> html.Section:
    """Returns the section on the reference's strongest levers, and each scenario's best move."""
    goal = solved.goal
    reference_name = solved.names[solved.reference]
    caption = f"{goal.label} in “{reference_name}”: each bar is a run with that one lever moved."
    caption += bars.price_key(solved.comparison.model)
    best_moves = []
    if not solved.comparison.until:  # in a decision's brief they would compete with its finding
        runs = zip(solved.names, solved.counted, solved.lever_summaries, strict=True)
        for name, scenario, summary in runs:
            best_move = bars.best_move(scenario, summary, goal)
            best_moves.append(html.Li([html.Strong(html.Bdi(name)), ". ", best_move]))
    return parts.section(
        "The levers that matter most",
        html.P(caption, className="caption"),
        _lever_table(solved),
        html.Ul(best_moves),
    )


def _lever_table(solved: SolvedComparison) -> html.Table:
    """Returns the bars of the reference's strongest levers, drawn as the rows of a table."""
    model = solved.comparison.model
    reference = solved.scenarios[solved.reference]
    moves = solved.lever_summaries[solved.reference].moves[:MOST_LEVERS]
    steps = [step_of(reference, move) for move in moves]
    largest_effect = max((abs(step.effect) for step in steps), default=0) or 1
    rows = []
    for bar in bars.step_bars(model, steps, solved.goal)["bars"]:
        # In percent of the track, whose middle stands for no effect.
        width = 50 * abs(bar["value"]) / largest_effect
        left = 50 - width if bar["value"] < 0 else 50
        fill = {
            "margin-left": f"{left:.1f}%",
            "width": f"{width:.1f}%",
            "background": bar["colour"],
        }
        cells = [
            html.Th(bar["name"], scope="row"),
            html.Td(bar["detail"]),
            html.Td(html.Div(style=fill), className="track"),
            html.Td(bar["text"]),
        ]
        if model.burdens:
            cells.append(html.Td(bar["price"]))
        rows.append(html.Tr(cells))
    return html.Table(rows, className="levers")


# Assumptions


def _assumptions(solved: SolvedComparison) -> html.Section:
    """Returns the section on the inputs that all the scenarios share."""
    return parts.section(
        "Assumptions",
        html.P(" ".join(_assumption_notes(solved)), className="caption"),
        html.Ul(_shared_values(solved.comparison), className="assumptions"),
        kind="small long",
    )


def _shared_values(comparison: Comparison) -> list[html.Li]:
    """Returns a line for each family of parameters with a shared value, under sections' headings.

    A family is the parameters that have one label and differ only by group.
    """
    scenarios = comparison.scenarios
    families = groupby(
        comparison.model.parameters, lambda parameter: (parameter.section, parameter.label)
    )
    lines = []
    last_heading = ""
    for (section, label), members in families:
        family = list(members)
        if section.folded or not any(_is_shared(member, scenarios) for member in family):
            continue
        heading = "Levers" if section.levers else section.label
        if heading != last_heading:
            lines.append(html.Li(heading, className="group"))
            last_heading = heading
        lines.append(html.Li([html.Span(label), _family_text(family, scenarios)]))
    return lines


def _is_shared(parameter: Parameter, scenarios: Sequence[Scenario]) -> bool:
    return len({scenario[parameter.name] for scenario in scenarios}) == 1


def _family_text(family: Sequence[Parameter], scenarios: Sequence[Scenario]) -> str:
    """Returns a family's values with their unit said once, such as "3 / varies / 5 days"."""
    unit = "" if family[0].unit in ("share", "switch") else family[0].unit
    values = []
    for parameter in family:
        if _is_shared(parameter, scenarios):
            with_unit = words.amount(parameter, scenarios[0][parameter.name])
            values.append(with_unit.removesuffix(unit).strip())
        else:
            values.append("varies")
    return f"{' / '.join(values)} {unit}".strip()


def _assumption_notes(solved: SolvedComparison) -> list[str]:
    """Returns sentences on the groups' order, the sources, shared dated changes and the ranges."""
    comparison = solved.comparison
    first = solved.scenarios[0]
    notes = []
    if groups := comparison.model.groups:
        order = " / ".join(group.label.lower() for group in groups)
        notes.append(f"Values by age are in the order {order}.")
    distinct_sources = dict.fromkeys(place_sources(scenario) for scenario in solved.scenarios)
    notes += [sources for sources in distinct_sources if sources]
    if first.changes and "changes" not in solved.differing:
        notes.append(f"Dated changes: {'; '.join(words.changes(first))}.")
    if comparison.ranges:
        ranges = "; ".join(
            f"{cautions.range_title(comparison, name)}: {range_text(comparison, name)}"
            for name in comparison.ranges
        )
        notes.append(f"Ranges for the draws. {ranges}.")
    return notes
