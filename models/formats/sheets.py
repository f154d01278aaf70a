"""A comparison's results as rows for spreadsheets, and rows as CSV.

Numbers keep their full precision, and users' text never becomes a formula. Each table starts with
its header.
"""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ..declaration import Parameter
from ..scenario.comparison import Comparison

Rows = Iterable[Sequence[Any]]
#: A batch of this many rows takes some hundredths of a second to write.
BATCH_ROWS = 1000
#: Matches where a spreadsheet may start a cell, if the text after it would start a formula, as `=`,
#: `+`, `@` and `-` do. That is at the start of the text, and also after a semicolon, a tab or a
#: line's end, where some programs start a new cell.
_BEFORE_FORMULA = re.compile(r'(?P<cell_start>^|[;\t\r\n])(?=[\s"]*[=+@-])')


def daily_rows(comparison: Comparison) -> Iterator[Sequence[Any]]:
    """Yields a row for each scenario and day, with a column for each series."""
    yield ["scenario", "day", "date", *comparison.model.series_by_name]
    for name, scenario in zip(comparison.names, comparison.options, strict=True):
        run = scenario.run()
        dates = [None] * len(run.day) if run.date is None else run.date.tolist()
        columns = [values.tolist() for values in run.series.values()]
        for cells in zip(run.day.tolist(), dates, *columns, strict=True):
            yield [name, *cells]


def outcome_rows(
    comparison: Comparison, texts: Sequence[str] | None = None, **sampling: Any
) -> list[Sequence[Any]]:
    """Returns a row for each of the outcomes `texts` and each scenario.

    If the comparison is uncertain, rows also have the interval of the change, and how often the
    scenario is lowest. `sampling` goes to `Comparison.odds`.
    """
    odds_by_outcome = comparison.odds(texts, **sampling) if comparison.uncertain else {}
    header = ["scenario", "outcome", "value", "change", "percent"]
    if odds_by_outcome:
        header += ["change_p5", "change_p95", "share_best"]
    rows: list[Sequence[Any]] = [header]
    for outcome, difference in comparison.outcomes(texts).items():
        columns = [difference.value, difference.change, difference.percent]
        if outcome in odds_by_outcome:
            odds = odds_by_outcome[outcome]
            columns += [odds.low, odds.high, odds.best]
        for index, name in enumerate(comparison.names):
            row = [name, outcome, *(column[index].item() for column in columns)]
            blanks = [None] * (len(header) - len(row))
            rows.append(row + blanks)
    return rows


def input_rows(comparison: Comparison) -> Iterator[Sequence[Any]]:
    """Yields a row for each input, with a column for each scenario. One that lacks it is blank."""
    scenarios = comparison.options
    yield ["input", "label", "unit", *comparison.names]
    labels = {"preset": "Preset", "days": "Horizon", "start_date": "Start date"}
    if scenarios[0].place:
        labels |= {"place": "Place", "year": "Year"}
    for field, label in labels.items():
        yield [field, label, None, *(getattr(scenario, field) for scenario in scenarios)]

    parameters: dict[str, Parameter] = {}
    values_by_scenario = []
    for scenario in scenarios:
        names = scenario.inputs
        parameters |= {name: scenario.parameter(name) for name in names}
        values_by_scenario.append({name: scenario[name] for name in names})
    for name, parameter in parameters.items():
        cells = [values.get(name) for values in values_by_scenario]
        yield [name, parameter.title, parameter.unit, *cells]


def escape_formulas(cell: Any) -> Any:
    """Returns a cell for CSV, with a quote mark before any text that would run as a formula."""
    return _BEFORE_FORMULA.sub(r"\g<cell_start>'", cell) if isinstance(cell, str) else cell


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Returns rows as CSV in which no cell would run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(map(escape_formulas, row) for row in rows)
    return text.getvalue()


def is_blank(cell: Any) -> bool:
    """Returns whether a cell is left empty: it is None, NaN or infinite."""
    return cell is None or (isinstance(cell, float) and not math.isfinite(cell))


def in_batches(rows: Rows) -> Iterator[list[Sequence[Any]]]:
    """Yields the rows `BATCH_ROWS` at a time, so that a download can start before the last."""
    remaining = iter(rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        yield batch


def csv_pieces(rows: Rows) -> Iterator[bytes]:
    """Yields a CSV file in pieces.

    It is UTF-8 with a byte-order mark, without which Excel misreads letters outside ASCII.
    """
    encoder = codecs.getincrementalencoder("utf-8-sig")()
    for batch in in_batches(rows):
        with_blanks = ([None if is_blank(cell) else cell for cell in row] for row in batch)
        yield encoder.encode(csv_text(with_blanks))


def to_csv(rows: Rows) -> bytes:
    """Returns the whole file that `csv_pieces` yields."""
    return b"".join(csv_pieces(rows))
