"""Published experiments as a list, and each one's charts and table."""

from typing import Any

import numpy as np
from dash import html

from ...components.charts import bars, curves, maps, theme
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes
from ...models import published
from ...models.published.entry import DIFFERS, RANKING, REPRODUCED, Chart, Entry, Finding
from ...models.scenario import Scenario

TONES = {REPRODUCED: "better", RANKING: "partly", DIFFERS: "worse"}
CARDS = {
    "curves": "lines",
    "bars": "bars grouped",
    "paths": "figure plain",
    "plane": "figure plain",
}


def verdict(finding: Finding) -> html.Span:
    tone = attributes(data_tone=TONES.get(finding.verdict, ""))
    return html.Span(finding.verdict.capitalize(), className="verdict", **tone)


def listing(folder: str) -> list[Any]:
    """`folder` is the address that entries' names follow."""
    parts: list[Any] = []
    for paper, entries in published.papers().items():
        rows = [
            html.Li(
                [
                    html.A(entry.title, href=folder + entry.name),
                    verdict(published.shipped(entry.name)),
                ]
            )
            for entry in entries
        ]
        parts.append(html.Section([html.H3(paper), html.Ul(rows)]))
    return parts


def _number(value: float | str) -> str:
    return value if isinstance(value, str) else words.number(value, 6 if abs(value) >= 1000 else 3)


def parts(finding: Finding) -> list[Any]:
    """A card for each chart, and the table of checks."""
    odd = len(finding.charts) % 2
    found: list[Any] = [
        cards.chart_card(
            f"shown-{k}",
            chart["title"],
            CARDS.get(chart["kind"], "figure whole") + " whole" * (odd and not k),
        )
        for k, chart in enumerate(finding.charts)
    ]
    return [*found, cards.table_card("checks", "Printed, and ours")] if finding.checks else found


def checks(finding: Finding) -> html.Table:
    rows = [
        [
            html.Th(check.label, scope="row"),
            html.Td(_number(check.printed)),
            html.Td(_number(check.ours)),
            html.Td(
                "yes" if check.agrees else "no",
                **attributes(data_tone="better" if check.agrees else "worse"),
            ),
        ]
        for check in finding.checks
    ]
    return cards.table(["What", "Printed", "Ours", "Agrees"], rows, "checks")


def _curves(scenario: Scenario, chart: Chart) -> dict[str, Any]:
    lines = chart["lines"]
    ordered = all(name[0].isdigit() for name in lines)
    colours = theme.graded(len(lines)) if ordered else theme.SCENARIOS
    drawn = [
        curves.Line(n, np.array(v, float), c)
        for (n, v), c in zip(lines.items(), colours, strict=False)
    ]
    return curves.lines(scenario, chart["title"], chart["unit"], drawn, chart["every"])


def _bars(_: Scenario, chart: Chart) -> dict[str, Any]:
    columns, rows, table = chart["columns"], [], [[chart["title"], *chart["columns"]]]
    colours = theme.SCENARIOS if len(columns) > 1 else (theme.BLUE,)
    for row, *values in zip(chart["rows"], *columns.values(), strict=True):
        table.append([row, *map(_number, values)])
        for k, (column, value) in enumerate(zip(columns, values, strict=True)):
            rows.append(
                bars.bar("" if k else row, value, colours[k], words.number(value), (), column)
            )
    return {"bars": rows, "table": table}


def _paths(_: Scenario, chart: Chart) -> dict[str, Any]:
    lines = chart["lines"]
    data = [
        {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y}
        | {"line": {"color": colour, "width": 2}}
        for (name, (x, y)), colour in zip(lines.items(), theme.SCENARIOS[1:], strict=False)
    ]
    table = [
        [name, _number(a), _number(b)]
        for name, (x, y) in lines.items()
        for a, b in zip(x, y, strict=True)
    ]
    layout = maps.free_layout(chart["across"], len(lines) > 1)
    return {
        "data": data,
        "layout": layout,
        "table": [["Line", chart["across"], chart["title"]], *table],
    }


def _matrix(_: Scenario, chart: Chart) -> dict[str, Any]:
    return maps.matrix(chart["rows"], chart["columns"], np.array(chart["grid"], float), log=True)


def _plane(scenario: Scenario, chart: Chart) -> dict[str, Any]:
    axes = {name: np.array(values) for name, values in chart["axes"].items()}
    return maps.plane(
        scenario, axes, (False, False), np.array(chart["grid"], float), chart["title"], True
    )[0]


def figures(entry: Entry, finding: Finding) -> dict[str, Any]:
    draw = {"curves": _curves, "bars": _bars, "paths": _paths, "matrix": _matrix, "plane": _plane}
    return {f"shown-{k}": draw[c["kind"]](entry.scenario, c) for k, c in enumerate(finding.charts)}
