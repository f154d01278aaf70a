"""Published experiments: the list of them, and each one's charts and table of checks.

models/published/ stores each chart as plain data with a `kind`. There is a function here to draw
each kind.
"""

from typing import Any

import numpy as np
from dash import html

from ...components.charts import bars, curves, maps, theme
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes
from ...models import published
from ...models.published.entry import (
    AGREES_IN_RANKING,
    DIFFERS,
    REPRODUCED,
    Experiment,
    ExperimentResult,
    StoredChart,
)
from ...models.scenario import Scenario

#: How each verdict is coloured.
TONES = {REPRODUCED: "better", AGREES_IN_RANKING: "partly", DIFFERS: "worse"}
#: The CSS classes of the card for each kind of chart.
CARD_CLASSES = {
    "curves": "lines",
    "bars": "bars grouped",
    "paths": "figure plain",
    "plane": "figure plain",
    "matrix": "figure whole",
}


def verdict_badge(finding: ExperimentResult) -> html.Span:
    tone = attributes(data_tone=TONES.get(finding.verdict, ""))
    return html.Span(finding.verdict.capitalize(), className="verdict", **tone)


def listing(folder: str) -> list[html.Section]:
    """Returns a section for each paper, with its experiments' links and verdicts.

    A link's address is `folder` followed by the experiment's name.
    """
    sections = []
    for paper, entries in published.papers().items():
        rows = []
        for entry in entries:
            link = html.A(entry.title, href=folder + entry.name)
            rows.append(html.Li([link, verdict_badge(published.stored_result(entry.name))]))
        sections.append(html.Section([html.H3(paper), html.Ul(rows)]))
    return sections


def result_cards(finding: ExperimentResult) -> list[Any]:
    """Returns an empty card for each chart, and one for the table of checks if there are any."""
    parts: list[Any] = []
    for k, chart in enumerate(finding.charts):
        css_classes = CARD_CLASSES[chart["kind"]]
        if k == 0 and len(finding.charts) % 2 == 1:  # cards go in pairs, so the odd one is wide
            css_classes += " whole"
        parts.append(cards.chart_card(f"shown-{k}", chart["title"], css_classes))
    if finding.checks:
        parts.append(cards.table_card("checks", "Printed, and ours"))
    return parts


def _cell(value: float | str) -> str:
    """Returns a table's text for a number, or for a claim that a paper makes in words."""
    if isinstance(value, str):
        return value
    digits = 6 if abs(value) >= 1000 else 3
    return words.number(value, digits)


def checks_table(finding: ExperimentResult) -> html.Table:
    """Returns what the paper printed beside what EpiLever computes, and whether they agree."""
    rows = [
        [
            html.Th(check.label, scope="row"),
            html.Td(_cell(check.printed)),
            html.Td(_cell(check.ours)),
            html.Td(
                "yes" if check.agrees else "no",
                **attributes(data_tone="better" if check.agrees else "worse"),
            ),
        ]
        for check in finding.checks
    ]
    return cards.table(["What", "Printed", "Ours", "Agrees"], rows, "checks")


def figures(entry: Experiment, finding: ExperimentResult) -> dict[str, Any]:
    """Returns the figure for each of `result_cards`, by id."""
    draw_by_kind = {
        "curves": _draw_curves,
        "bars": _draw_bars,
        "paths": _draw_paths,
        "matrix": _draw_matrix,
        "plane": _draw_plane,
    }
    return {
        f"shown-{k}": draw_by_kind[chart["kind"]](entry.scenario, chart)
        for k, chart in enumerate(finding.charts)
    }


def _draw_curves(scenario: Scenario, chart: StoredChart) -> dict[str, Any]:
    """Returns lines over time. If they are named by numbers, their colours show that order."""
    values_by_name = chart["lines"]
    is_ordered = all(name[0].isdigit() for name in values_by_name)
    colours = theme.graded(len(values_by_name)) if is_ordered else theme.SCENARIOS
    lines = [
        curves.ChartLine(name, np.array(values, float), colour)
        for (name, values), colour in zip(values_by_name.items(), colours, strict=False)
    ]
    return curves.lines(scenario, chart["title"], chart["unit"], lines, every=chart["every"])


def _draw_bars(_: Scenario, chart: StoredChart) -> dict[str, Any]:
    """Returns a group of bars for each row, with a bar for each column."""
    columns = chart["columns"]
    colours = theme.SCENARIOS if len(columns) > 1 else (theme.BLUE,)
    drawn_bars = []
    table = [[chart["title"], *columns]]
    for row_label, *values in zip(chart["rows"], *columns.values(), strict=True):
        table.append([row_label, *map(_cell, values)])
        for k, (column, value) in enumerate(zip(columns, values, strict=True)):
            name = row_label if k == 0 else ""  # a group is named once
            text = words.number(value)
            drawn_bars.append(bars.bar(name, value, colours[k], text, cells=(), detail=column))
    return {"bars": drawn_bars, "table": table}


def _draw_paths(_: Scenario, chart: StoredChart) -> dict[str, Any]:
    """Returns lines whose horizontal axis is something other than time."""
    paths = chart["lines"]
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": across,
            "y": up,
            "line": {"color": colour, "width": 2},
        }
        for (name, (across, up)), colour in zip(paths.items(), theme.SCENARIOS[1:], strict=False)
    ]
    table = [["Line", chart["across"], chart["title"]]]
    for name, (across, up) in paths.items():
        table += [[name, _cell(x), _cell(y)] for x, y in zip(across, up, strict=True)]
    has_legend = len(paths) > 1
    return {"data": traces, "layout": maps.free_layout(chart["across"], has_legend), "table": table}


def _draw_matrix(_: Scenario, chart: StoredChart) -> dict[str, Any]:
    return maps.matrix(chart["rows"], chart["columns"], np.array(chart["grid"], float), log=True)


def _draw_plane(scenario: Scenario, chart: StoredChart) -> dict[str, Any]:
    """Returns a heat map of signed values over two inputs."""
    axes = {name: np.array(values) for name, values in chart["axes"].items()}
    log_axes = (False, False)
    grid = np.array(chart["grid"], float)
    heat_map, _ = maps.plane(scenario, axes, log_axes, grid, chart["title"], signed=True)
    return heat_map
