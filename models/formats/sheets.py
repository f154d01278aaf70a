"""Results for spreadsheets, at full precision. Users' text never becomes a formula."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ..scenario.comparison import Comparison

Rows = Iterable[Sequence[Any]]
FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+@-])')


def inert(cell: Any) -> Any:
    """For CSV. Spreadsheets run text that starts like a formula, unless it follows a quote mark.
    Some also start a cell at a semicolon, a tab or a line's end."""
    return FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell


def is_blank(cell: Any) -> bool:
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


def in_batches(rows: Rows) -> Iterator[list[Sequence[Any]]]:
    """Each is some hundredths of a second's writing."""
    rest = iter(rows)
    while batch := list(islice(rest, 1000)):
        yield batch


def csv_pieces(rows: Rows) -> Iterator[bytes]:
    """With a byte-order mark, without which Excel misreads other scripts."""
    encoder = codecs.getincrementalencoder("utf-8-sig")()
    for batch in in_batches(rows):
        text = io.StringIO()
        csv.writer(text).writerows(
            [None if is_blank(c) else inert(c) for c in row] for row in batch
        )
        yield encoder.encode(text.getvalue())


def to_csv(rows: Rows) -> bytes:
    return b"".join(csv_pieces(rows))
