"""Picking one series out of a table: its column, its rows, and sums over them."""

import os
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..analysis.run import listed
from ..engine.evaluate import Ints
from ..errors import InputError, quote, require_name
from .cells import max_megabytes, read_grid
from .names import folded, nearest
from .numbers import MISSING, decimal_mark, read_number
from .observations import Observations
from .table import EPOCH, SAMPLE, VALUE, Table, distinct, find_table, listed_lines

DECIMALS = {"point": ".", "comma": ","}
TOTALS = {
    "total",
    "totals",
    "grand total",
    "all",
    "all ages",
    "sum",
    "world",
    "gesamt",
    "insgesamt",
    "summe",
    "totale",
}

Where = Mapping[str, str | Sequence[str]]


class RepeatedDates(InputError):
    """`names` are the columns that tell the rows of one date apart."""


def _matching(table: Table, where: Where) -> NDArray[np.bool_]:
    """Which of the table's rows hold one of the wanted values in every named column."""
    keep = np.ones(len(table.rows), bool)
    for name, wanted in where.items():
        k = table.find(name)
        texts, codes = distinct(table.column(k, table.rows))
        chosen = {
            folded(nearest(value, texts, f"value of {table.names[k]},")) for value in listed(wanted)
        }
        keep &= np.array([folded(text) in chosen for text in texts])[codes]
    if not keep.any():
        raise InputError("No row meets all of these conditions.", *where)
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
    advice = "No other column tells them apart. Remove the repeats, or add them up with --sum."
    if names:
        advice = f"They differ in: {', '.join(names)}. "
        advice += "Choose with --where COLUMN=VALUE, or add them up with --sum."
    return RepeatedDates(f"{when} has more than one row ({lines}). {advice}", *names)


def _value_column(table: Table, column: str | None) -> int:
    if column is not None:
        return table.find(column)
    if len(numeric := table.columns("number")) != 1:
        choices = f"Choose one with --column: {', '.join(table.value_names)}." if numeric else ""
        raise InputError(
            f"The table has {len(numeric)} columns of numbers. {choices}".strip(), "column"
        )
    return numeric[0]


def _row_named(table: Table, name: str) -> Where:
    """With one column a day, a series is a row, and goes by its label."""
    for k in table.columns("text"):
        if folded(name) in map(folded, table.column(k, table.rows).tolist()):
            return {table.names[k]: name}
    raise InputError(
        f"This table has one column a day. Say '{VALUE}' or a row's label, not {quote(name)}.",
        name,
    )


def pick(
    table: Table,
    column: str | None = None,
    where: Where | None = None,
    total: bool = False,
    decimal: str | None = None,
) -> Observations:
    keep, notes = _matching(table, where or {}), list(table.notes)
    value = None if table.wide else _value_column(table, column)
    if table.wide and column and folded(column) != VALUE:
        keep &= _matching(table, _row_named(table, column))
    rows = table.rows[keep]
    times = np.zeros(len(rows), np.int64) if table.wide else table.times[keep]
    if len(np.unique(times)) < len(times):
        if not total:
            raise _repeats(table, rows, times, _separating(table, rows, times, value))
        for k in table.columns("text"):  # a total beside its parts would count them twice
            labels = table.column(k, rows)
            parts = np.ones(len(rows), bool)
            for label in (text for text in set(labels.tolist()) if text.lower() in TOTALS):
                parts &= labels != label
            if parts.any() and not parts.all() and np.isin(times[~parts], times[parts]).any():
                notes.append(
                    f"Totals left out of the sum: {listed_lines(table.grid.lines[rows[~parts]])}."
                )
                rows, times = rows[parts], times[parts]

    name, lines = VALUE if value is None else table.names[value], table.grid.lines[rows]
    if value is None:
        if len(np.unique(table.times)) < len(table.times):
            raise InputError("Two columns have the same date. Remove one.")
        texts, codes = distinct(
            table.grid.cells[np.ix_(rows, np.array(table.time_columns))].ravel()
        )
        times, lines = np.tile(table.times, len(rows)), lines.repeat(len(table.times))
    else:
        texts, codes = distinct(table.column(value, rows))

    def others() -> list[str]:
        spread = table.rows[:: len(table.rows) // SAMPLE + 1]
        return [text for k in table.columns("number") for text in table.column(k, spread).tolist()]

    if decimal is None:
        mark, said = decimal_mark(texts, others, table.grid.separator)
    else:
        mark, said = DECIMALS[require_name(decimal, DECIMALS, "decimal mark")], []
    numbers = np.array([read_number(text, mark) for text in texts])
    values, blank = numbers[codes], np.array([text.lower() in MISSING for text in texts])[codes]
    known = np.isfinite(values)
    if (faulty := ~known & ~blank).any():
        fault = f"not a number in {quote(name)}, such as {quote(texts[codes[faulty.argmax()]])}"
        if faulty.sum() > known.sum():
            raise InputError(f"Most cells are {fault}.", name)
        said.append(f"Skipped as {fault}: {listed_lines(np.unique(lines[faulty]))}.")
    if blank.any():
        said.append(f"No value in {quote(name)}: {listed_lines(np.unique(lines[blank]))}.")
    days, places, counts = np.unique(times[known], return_inverse=True, return_counts=True)
    if len(days) and (fewer := (counts < counts.max()).sum()):
        said.append(f"On {fewer:,} dates the sum has fewer than the full {counts.max():,} rows.")
    first = int(days[0]) if table.dated and len(days) else 0
    start = EPOCH + timedelta(first) if table.dated else None
    sums = np.bincount(places, values[known]).astype(float)
    return Observations(days - first, sums, start, name, (*notes, *said))


def open_table(
    source: str | os.PathLike[str] | bytes,
    day_first: bool | None = None,
    date_column: str | None = None,
    sheet: str | None = None,
) -> Table:
    """`source` is a file's path or its content."""
    if not isinstance(source, bytes):
        try:
            with Path(source).open("rb") as file:
                source = file.read(max_megabytes() * 2**20 + 1)
        except OSError as error:
            raise InputError(f"Cannot read {source!s}: {error.strerror}.") from None
    return find_table(read_grid(source, sheet), day_first, date_column)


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
) -> Observations:
    """One column of a CSV, TSV or xlsx file, from the rows that match `where`.

    `total` adds up rows of one date. `day_first` and `decimal` ("point" or "comma") are needed
    only for a file that reads in two ways, and the refusal says so.
    """
    return pick(open_table(source, day_first, date_column, sheet), column, where, total, decimal)
