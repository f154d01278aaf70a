"""One series of observations, picked out of a table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..analysis.run import frozen, listed
from ..engine.evaluate import Floats, Ints
from ..errors import InputError, quote, require_name
from .cells import max_megabytes, read_grid
from .names import folded, nearest
from .numbers import MISSING, decimal_mark, read_number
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


@dataclass(frozen=True, eq=False)
class Observations:
    """Values on ascending whole days, counted from `start` if they have dates."""

    day: Ints = field(repr=False)
    value: Floats = field(repr=False)
    start: date | None = None
    column: str = VALUE
    #: What was skipped or assumed.
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            day, value = np.array(self.day, float), np.array(self.value, float)
        except (TypeError, ValueError, OverflowError):
            raise InputError("Observations are lists of numbers.") from None
        if (
            day.ndim != 1
            or day.shape != value.shape
            or not (np.abs(day) < 4e6).all()
            or (day % 1).any()
        ):
            raise InputError("Observations need one whole day for each value.")
        if (np.diff(day) <= 0).any():
            raise InputError("The days of observations must rise, with none repeated.")
        known = np.isfinite(value)
        if not known.any():
            raise InputError(f"{quote(self.column)} has no values here.", self.column)
        vars(self).update(day=frozen(day[known].astype(np.int64)), value=frozen(value[known]))

    @property
    def date(self) -> NDArray[np.datetime64] | None:
        return None if self.start is None else frozen(np.datetime64(self.start) + self.day)

    def days_from(self, start: "date | None") -> Ints:  # type: ignore[valid-type]
        """The days, counted from another date if both are known."""
        return self.day + ((self.start - start).days if start and self.start else 0)

    def daily(self) -> "Observations":
        """From a running total to its daily rise. After a gap, that is the mean over the gap."""
        rises, gaps = np.diff(self.value), np.diff(self.day)
        notes = (
            [f"The total falls on {falls:,} days, which are negative."]
            if (falls := (rises < 0).sum())
            else []
        )
        notes += ["After a gap, the value is the mean daily rise over the gap."] * bool(
            (gaps > 1).any()
        )
        return replace(self, day=self.day[1:], value=rises / gaps, notes=(*self.notes, *notes))

    def weekly_mean(self) -> "Observations":
        """The mean of the seven days around each day, where all seven have a value."""
        whole = np.flatnonzero(self.day[6:] - self.day[:-6] == 6)
        if not len(whole):
            raise InputError(
                f"{quote(self.column)} has no seven days in a row to average.", self.column
            )
        means = np.lib.stride_tricks.sliding_window_view(self.value, 7)[whole].mean(axis=1)
        note = f"The 7-day mean is centred. It drops {len(self.day) - len(whole):,} days."
        return replace(self, day=self.day[whole + 3], value=means, notes=(*self.notes, note))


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
