"""Picking one series out of a table: its column, its rows, and sums over them."""

import os
import re
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import InputError, listed, require_name
from ..messages import Message
from .cells import content_of, read_grid
from .names import folded, nearest
from .numbers import MISSING, decimal_mark, read_number
from .observations import Observations
from .table import EPOCH, VALUE, Table, distinct, filled_down, find_table, listed_lines
from .times import SAMPLE

DECIMALS = {"point": ".", "comma": ","}
TOTAL = re.compile(
    r"(?i)(grand |sub-?)?(total[es]?|totaal|all|alle|both|tous|toutes|todos|tutti|ensemble|sum"
    r"|summe|gesamt|insgesamt|overall)\b(?! saints).{0,20}|world"
)

Where = Mapping[str, str | Sequence[str]]


class RepeatedDates(InputError):
    """`names` are the columns that tell the rows of one date apart."""


def _matching(table: Table, where: Where, notes: list[Message]) -> NDArray[np.bool_]:
    """Which of the table's rows hold one of the wanted values in every named column."""
    keep = np.ones(len(table.rows), bool)
    for name, wanted in where.items():
        k = table.find(name)
        texts, codes = distinct(table.column(k, table.rows))
        if not table.wide and "" in texts[1:]:
            blank = codes == texts.index("")
            if (~blank).sum() == len(texts) - 1 > 1:  # each label is written once
                codes = filled_down(codes, blank)
                notes.append(
                    Message(
                        "A blank in {column:quoted} is read as the label above it.",
                        code="label-filled-down",
                        column=table.names[k],
                    )
                )
        chosen = {
            folded(nearest(value, texts, f"value of {table.names[k]},")) for value in listed(wanted)
        }
        keep &= np.array([folded(text) in chosen for text in texts])[codes]
    if not keep.any():
        raise InputError("No row meets all of these conditions.", *where, code="no-matching-row")
    return keep


def _separating(table: Table, rows: Ints, times: Ints, value: int | None) -> list[int]:
    """The columns that differ between rows of one date and look like labels, text first."""
    order = np.argsort(times, kind="stable")[:20_000]
    twins = np.flatnonzero(np.diff(times[order]) == 0)
    most = np.unique(times, return_counts=True)[1].max()
    found = []
    for k in (*table.columns("text"), *table.columns("number")) if len(twins) else ():
        is_text = k in table.columns("text")
        if k != value and (is_text or len(set(table.column(k, rows[order]).tolist())) <= 2 * most):
            texts = table.column(k, rows[order])
            found += [k] if (texts[twins] != texts[twins + 1]).any() else []
    return found


def _repeats(table: Table, rows: Ints, times: Ints, separating: list[int]) -> RepeatedDates:
    days, counts = np.unique(times, return_counts=True)
    day = int(days[(counts > 1).argmax()])
    lines = listed_lines(table.grid.lines[rows[times == day]])
    when = "Every date" if table.wide else EPOCH + timedelta(day) if table.dated else f"Day {day}"
    names = [table.names[k] for k in separating]
    if names:
        advice = Message(
            "They differ in: {columns:list}. "
            "Choose with --where COLUMN=VALUE, or add them up with --sum.",
            code="choose-rows",
            columns=names,
        )
    else:
        advice = Message(
            "No other column tells them apart. Remove the repeats, or add them up with --sum.",
            code="remove-repeats",
        )
    return RepeatedDates(
        "{when} has more than one row ({lines}). {advice}",
        *names,
        code="repeated-dates",
        when=when,
        lines=lines,
        advice=advice,
    )


def _value_column(table: Table, column: str | None) -> int:
    if column is not None:
        return table.find(column)
    if len(numeric := table.columns("number")) != 1:
        choose = Message(
            "Choose one with --column: {columns:list}.",
            code="choose-column",
            columns=table.value_names,
        )
        raise InputError(
            "The table has {count} columns of numbers.{advice:then}",
            "column",
            code="column-count",
            count=len(numeric),
            advice=[choose] if numeric else [],
        )
    return numeric[0]


def _row_named(table: Table, name: str) -> Where:
    """With one column a day, a series is a row, and goes by its label."""
    for k in table.columns("text"):
        if folded(name) in map(folded, table.column(k, table.rows).tolist()):
            return {table.names[k]: name}
    raise InputError(
        "This table has one column a day. Say '{usual}' or a row's label, not {name:quoted}.",
        name,
        code="not-a-row-label",
        usual=VALUE,
        name=name,
    )


def _without_totals(table: Table, rows: Ints, times: Ints, value: int | None) -> NDArray[np.bool_]:
    """Which rows to add up. A total beside its parts would count them twice."""
    keep, spread = np.ones(len(rows), bool), rows[:: len(rows) // SAMPLE + 1]
    for k in (*table.columns("text"), *table.columns("number")):
        sample = set(table.column(k, spread).tolist())
        if k == value or (k in table.columns("number") and len(sample) > SAMPLE / 3):
            continue  # measurements, not labels
        labels, totals = table.column(k, rows), np.zeros(len(rows), bool)
        for label in filter(TOTAL.fullmatch, set(labels.tolist())):
            totals |= labels == label
        if totals.any():
            keep &= ~(totals & np.isin(times, times[keep & ~totals]))
    return keep


def _numbers(table: Table, texts: list[str], decimal: str | None) -> tuple[Floats, list[Message]]:
    def others() -> list[str]:
        spread = table.rows[:: len(table.rows) // SAMPLE + 1]
        return [text for k in table.columns("number") for text in table.column(k, spread).tolist()]

    if decimal is None:
        mark, notes = decimal_mark(texts, others, table.grid.separator)
    else:
        mark, notes = DECIMALS[require_name(decimal, DECIMALS, "decimal mark")], []
    return np.array([read_number(text, mark) for text in texts]), notes


def _summed(times: Ints, values: Floats) -> tuple[Ints, Floats, list[Message]]:
    days, places, counts = np.unique(times, return_inverse=True, return_counts=True)
    sums, largest = np.bincount(places, values).astype(float), np.zeros(len(days))
    np.maximum.at(largest, places, values)
    telling = np.bincount(places, values > 0) >= 3
    if telling.sum() >= 3 and np.allclose(2 * largest[telling], sums[telling]):
        raise InputError(
            "On every date one row is the sum of the others, so adding them up would count them "
            "twice. Choose that row, or the others, with --where.",
            code="total-among-rows",
        )
    notes = []
    if len(days) and (fewer := (counts < counts.max()).sum()):
        notes.append(
            Message(
                "On {dates:,} dates the sum has fewer than the full {rows:,} rows.",
                code="short-sums",
                dates=int(fewer),
                rows=int(counts.max()),
            )
        )
    return days, sums, notes


def pick(
    table: Table,
    column: str | None = None,
    where: Where | None = None,
    total: bool = False,
    decimal: str | None = None,
) -> Observations:
    notes = list(table.notes)
    keep = _matching(table, where or {}, notes)
    value = None if table.wide else _value_column(table, column)
    if table.wide and column and folded(column) != VALUE:
        keep &= _matching(table, _row_named(table, column), notes)
    rows = table.rows[keep]
    times = np.zeros(len(rows), np.int64) if table.wide else table.times[keep]
    if len(np.unique(times)) < len(times):
        if not total:
            raise _repeats(table, rows, times, _separating(table, rows, times, value))
        if not (parts := _without_totals(table, rows, times, value)).all():
            totals = listed_lines(table.grid.lines[rows[~parts]])
            notes.append(
                Message(
                    "Totals left out of the sum: {lines}.", code="totals-left-out", lines=totals
                )
            )
            rows, times = rows[parts], times[parts]

    name, lines = VALUE if value is None else table.names[value], table.grid.lines[rows]
    if value is None:
        if len(np.unique(table.times)) < len(table.times):
            raise InputError(
                "Two columns have the same date. Remove one.", code="repeated-date-column"
            )
        cells = table.grid.cells[np.ix_(rows, np.array(table.time_columns))].ravel()
        times, lines = np.tile(table.times, len(rows)), lines.repeat(len(table.times))
    else:
        cells = table.column(value, rows)
    texts, codes = distinct(cells)
    numbers, said = _numbers(table, texts, decimal)
    values, blank = numbers[codes], np.array([text.lower() in MISSING for text in texts])[codes]
    known = np.isfinite(values)
    if (faulty := ~known & ~blank).any():
        example = texts[codes[faulty.argmax()]]
        if faulty.sum() > known.sum():
            raise InputError(
                "Most cells are not a number in {column:quoted}, such as {example:quoted}.",
                name,
                code="mostly-not-numbers",
                column=name,
                example=example,
            )
        said.append(
            Message(
                "Skipped as not a number in {column:quoted}, such as {example:quoted}: {lines}.",
                code="skipped-not-numbers",
                column=name,
                example=example,
                lines=listed_lines(np.unique(lines[faulty])),
            )
        )
    if blank.any():
        said.append(
            Message(
                "No value in {column:quoted}: {lines}.",
                code="blank-values",
                column=name,
                lines=listed_lines(np.unique(lines[blank])),
            )
        )
    days, sums, short = _summed(times[known], values[known])
    first = int(days[0]) if table.dated and len(days) else 0
    start = EPOCH + timedelta(first) if table.dated else None
    return Observations(days - first, sums, start, name, (*notes, *said, *short))


def open_table(
    source: str | os.PathLike[str] | bytes,
    day_first: bool | None = None,
    date_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Table:
    """`source` is a file's path or its content."""
    return find_table(read_grid(content_of(source), sheet, encoding), day_first, date_column)


def read(
    source: str | os.PathLike[str] | bytes,
    column: str | None = None,
    *,
    where: Where | None = None,
    total: bool = False,
    day_first: bool | None = None,
    date_column: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Observations:
    """One column of a CSV, TSV or xlsx file, from the rows that match `where`.

    `total` adds up rows of one date. `day_first` and `decimal` ("point" or "comma") are needed
    only for a file that reads in two ways, and the refusal says so. `encoding` replaces the
    guess at the code page of a file that is not Unicode.
    """
    table = open_table(source, day_first, date_column, sheet, encoding)
    return pick(table, column, where, total, decimal)
