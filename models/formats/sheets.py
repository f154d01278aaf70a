"""Results for spreadsheets, at full precision. Users' text never becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from ..comparison import Comparison

Rows = Iterable[Sequence[Any]]
#: The most characters that a workbook's cell holds.
LONGEST_CELL = 32_767
FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+@-])')


def inert(cell: Any) -> Any:
    """For CSV. Spreadsheets run text that starts like a formula, unless it follows a quote mark.
    Some also start a cell at a semicolon, a tab or a line's end."""
    return FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and not math.isfinite(cell))


def daily_rows(comparison: Comparison) -> Iterator[Sequence[Any]]:
    yield ["scenario", "day", "date", *comparison.model.series_by_name]
    for name, scenario in zip(comparison.names, comparison.scenarios, strict=True):
        run = scenario.run()
        dates = [None] * len(run.day) if run.date is None else run.date.tolist()
        columns = (values.tolist() for values in run.series.values())
        yield from ([name, *row] for row in zip(run.day.tolist(), dates, *columns, strict=True))


def outcome_rows(
    comparison: Comparison, texts: Sequence[str] | None = None, **sampling: Any
) -> list[Sequence[Any]]:
    """With ranges, also the interval of each change and how often each scenario is lowest."""
    odds = comparison.odds(texts, **sampling) if comparison.uncertain else {}
    header = ["scenario", "outcome", "value", "change", "percent"]
    rows: list[Sequence[Any]] = [header + ["change_p5", "change_p95", "share_best"] * bool(odds)]
    for text, found in comparison.outcomes(texts).items():
        columns = [*vars(found).values(), *(vars(odds[text]).values() if text in odds else ())]
        for name, *cells in zip(comparison.names, *(c.tolist() for c in columns), strict=True):
            rows.append([name, text, *cells, *[None] * (len(rows[0]) - 2 - len(cells))])
    return rows


def input_rows(comparison: Comparison) -> Iterator[Sequence[Any]]:
    scenarios = comparison.scenarios
    yield ["input", "label", "unit", *comparison.names]
    fields = {"preset": "Preset", "days": "Horizon", "start_date": "Start date"}
    for key, label in (
        fields | ({"place": "Place", "year": "Year"} if scenarios[0].place else {})
    ).items():
        yield [key, label, None, *(getattr(scenario, key) for scenario in scenarios)]
    values = [{name: scenario[name] for name in scenario.inputs} for scenario in scenarios]
    for name, parameter in {n: s.parameter(n) for s in scenarios for n in s.inputs}.items():
        yield [name, parameter.title, parameter.unit, *(own.get(name) for own in values)]


def to_csv(rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel misreads other scripts."""
    text = io.StringIO()
    csv.writer(text).writerows([None if _is_blank(c) else inert(c) for c in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def to_workbook(
    comparison: Comparison, version: str, link: str, measures: Sequence[Sequence[str]] = ()
) -> bytes:
    """`measures` describes each in words: its scenario, its name, its rule and its periods."""
    from xlsxwriter import Workbook

    about: Rows = [
        ["EpiLever version", version],
        ["Model", comparison.model.name],
        ["Source", comparison.model.source],
        ["Reference", comparison.names[comparison.reference]],
        *([f"Range of {name}", *ends] for name, ends in comparison.ranges.items()),
        ["Link", link if len(link) <= LONGEST_CELL else "Too long: use the scenario file."],
        ["Note", "These are scenarios, not forecasts. Shares are fractions from 0 to 1."],
    ]
    sheets: dict[str, Rows] = {
        "Outcomes": outcome_rows(comparison),
        "Daily": daily_rows(comparison),
        "Inputs": input_rows(comparison),
        **(
            {"Measures": [["scenario", "measure", "rule", "in this run"], *measures]}
            if measures
            else {}
        ),
        "About": about,
    }
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(0, 0, 28)
            sheet.set_column(1, 99, 18)
            if rows is not about:
                sheet.set_row(0, None, bold)
                sheet.freeze_panes(1, 1)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    # Excel has no dates before March 1900.
                    if isinstance(cell, str) or (isinstance(cell, date) and cell.year <= 1900):
                        sheet.write_string(r, c, str(cell))
                    elif not _is_blank(cell):
                        sheet.write(r, c, cell)
    return data.getvalue()
