"""Picking one series out of a table: its column, its rows, and sums over them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints
from ..common.errors import InputError, listed, require_name
from ..common.messages import Message
from . import sums
from .cells import UNCOMPUTED, Source, Texts, content_of, distinct, listed_lines
from .names import folded, nearest
from .numbers import MISSING, decimal_mark, read_number
from .observations import Observations, batch_notes
from .opening import read_grid
from .sums import RepeatedDates
from .table import VALUE, Table, filled_down, find_table, require_computed
from .times import EPOCH, SAMPLE, Timing

DECIMALS = {"point": ".", "comma": ","}

BLANKS = ("missing", "zero")
#: Cells that some agencies write for no cases. NA and the like always mean that it is not known.
EMPTY = ("", "-", "–", "—", ".")
#: Numbers that describe a person, and count nothing.
PERSONAL = r"^(age|alter|âge|edad|idade|età|no\.?|nr\.?|#)([ _(].*)?$|(^|[ _])id$"
COUNT_THEM = Message("If each row is one case, count the rows with --count.", code="count-rows")

Where = Mapping[str, str | Sequence[str]]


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


def _is_line_list(table: Table, rows: Ints) -> bool:
    """Whether it seems to have a row for each case: nothing that counts, or a name for each row."""
    if table.wide:
        return False
    measured = [
        k for k in table.columns("number") if not re.search(PERSONAL, folded(table.names[k]))
    ]
    some = rows[:SAMPLE]
    named = any(
        len(set(table.column(k, some).tolist())) == len(some) for k in table.columns("text")
    )
    return not measured or (
        named
        and len(set(table.times[:SAMPLE].tolist())) > 1
        and not any(re.search("(?i)case|count|f[aä]e?lle", table.names[k]) for k in measured)
    )


def _repeats(table: Table, rows: Ints, times: Ints, separating: list[int]) -> RepeatedDates:
    days, counts = np.unique(times, return_counts=True)
    day = int(days[(counts > 1).argmax()])
    lines = listed_lines(table.grid.lines[rows[times == day]])
    when = "Every date" if table.wide else EPOCH + timedelta(day) if table.dated else f"Day {day}"
    names = [table.names[k] for k in separating]
    if _is_line_list(table, rows):
        advice = COUNT_THEM
    elif names:
        advice = Message(
            "They differ in: {columns:list}. Choose with --where COLUMN=VALUE, or add them up "
            "with --sum.",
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
        *(["count"] if advice is COUNT_THEM else names),
        code="repeated-dates",
        when=when,
        lines=lines,
        advice=advice,
    )


def _value_column(table: Table, column: str | None) -> int:
    if column is not None:
        return table.find(column)
    numeric = table.columns("number")
    if len(numeric) != 1 or re.search(PERSONAL, folded(table.names[numeric[0]])):
        choose = Message(
            "Choose one with --column: {columns:list}.",
            code="choose-column",
            columns=table.value_names,
        )
        listing = _is_line_list(table, table.rows)
        raise InputError(
            "The table has {count} columns of numbers.{advice:then}",
            "column",
            *["count"] * listing,
            code="column-count",
            count=len(numeric) if len(numeric) != 1 else "no clear",
            advice=[choose] * bool(numeric) + [COUNT_THEM] * listing,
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


def _numbers(table: Table, texts: list[str], decimal: str | None) -> tuple[Floats, list[Message]]:
    def others() -> list[str]:
        spread = table.rows[:: len(table.rows) // SAMPLE + 1]
        return [text for k in table.columns("number") for text in table.column(k, spread).tolist()]

    if decimal is None:
        mark, notes = decimal_mark(texts, others, table.grid.separator)
    else:
        mark, notes = DECIMALS[require_name(decimal, DECIMALS, "decimal mark")], []
    return np.array([read_number(text, mark) for text in texts]), notes


def _observations(
    table: Table, days: Ints, values: Floats, name: str, notes: list[Message]
) -> Observations:
    first = int(days[0]) if table.dated and len(days) else 0
    start = EPOCH + timedelta(first) if table.dated else None
    found = Observations(days - first, values, start, name, tuple(notes), period=table.period)
    return replace(found, notes=(*found.notes, *batch_notes(found)))


def _counted(table: Table, times: Ints, notes: list[Message]) -> Observations:
    """The rows of each day, week or month, with 0 for one that has none."""
    if table.wide:
        raise InputError(
            "This table has a column for each date, so its rows are not cases.",
            code="wide-not-counted",
        )
    days = np.arange(times.min(), times.max() + 1, 7 if table.period == "week" else 1)
    if table.period == "month":
        days = days[days.astype("M8[D]").astype("M8[M]").astype("M8[D]").astype(int) == days]
    counts = np.bincount(np.searchsorted(days, times), minlength=len(days))
    if len(gaps := np.diff(np.unique(times))) and gaps.max() > 366:
        notes.append(
            Message("Over a year passes without a row. Look for a mistyped date.", code="long-gap")
        )
    return _observations(table, days, counts.astype(float), "rows", notes)


def _cells(table: Table, rows: Ints, times: Ints, value: int | None) -> tuple[Texts, Ints, Ints]:
    """The texts of the values, with each one's row and time."""
    if value is not None:
        return table.column(value, rows), rows, times
    if len(np.unique(table.times)) < len(table.times):
        raise InputError("Two columns have the same date. Remove one.", code="repeated-date-column")
    cells = table.grid.cells[np.ix_(rows, np.array(table.time_columns))].ravel()
    return cells, rows.repeat(len(table.times)), np.tile(table.times, len(rows))


def _values(
    table: Table, cells: Texts, lines: Ints, name: str, decimal: str | None, blank: str | None
) -> tuple[Floats, list[Message]]:
    """NaN where there is none, and notes on those."""
    texts, codes = distinct(cells)
    if UNCOMPUTED in texts:
        require_computed(cells, lines)
    numbers, said = _numbers(table, texts, decimal)
    empty = np.array([text in EMPTY for text in texts], bool)[codes]
    missing = np.array([text.lower() in MISSING for text in texts], bool)[codes]
    values, known = numbers[codes], np.isfinite(numbers[codes])
    if (faulty := ~known & ~missing).any():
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
    if blank == "zero" and empty.any():
        values, missing = np.where(empty, 0, values), missing & ~empty
        said.append(
            Message("Blanks read as 0: {count:,}.", code="blanks-as-zero", count=int(empty.sum()))
        )
    if missing.any():
        where = listed_lines(np.unique(lines[missing]))
        said.append(
            Message(
                "No value in {column:quoted}: {lines}.",
                code="blank-values",
                column=name,
                lines=where,
            )
        )
    if (
        blank is None
        and empty.any()
        and (values[known] > 0).all()
        and not (values[known] % 1).any()
    ):
        said.append(
            Message(
                "{column:quoted} has blanks and never a 0. If a blank means none, leaving it out "
                "biases a fit upward: say --blank zero.",
                code="blank-may-be-zero",
                column=name,
            )
        )
    return values, said


def pick(
    table: Table,
    column: str | None = None,
    where: Where | None = None,
    total: bool = False,
    decimal: str | None = None,
    *,
    count: bool = False,
    blank: str | None = None,
    totals: str | None = None,
) -> Observations:
    for name, chosen, choices in (("blank", blank, BLANKS), ("totals", totals, sums.TOTALS)):
        if chosen is not None:
            require_name(chosen, choices, f"choice for {name}")
    notes = list(table.notes)
    keep = _matching(table, where or {}, notes)
    if count:
        return _counted(table, table.times if table.wide else table.times[keep], notes)
    value = None if table.wide else _value_column(table, column)
    if table.wide and column and folded(column) != VALUE:
        keep &= _matching(table, _row_named(table, column), notes)
    rows = table.rows[keep]
    times = np.zeros(len(rows), np.int64) if table.wide else table.times[keep]
    labels: list[int] = []
    if repeated := len(np.unique(times)) < len(times):
        if not total:
            raise _repeats(table, rows, times, _separating(table, rows, times, value))
        sums.require_one_release(table, rows, times, value)
        parts, labels = sums.without_totals(table, rows, times, value)
        if totals != "keep" and not parts.all():
            lines = listed_lines(table.grid.lines[rows[~parts]])
            notes.append(
                Message("Totals left out of the sum: {lines}.", code="totals-left-out", lines=lines)
            )
            rows, times = rows[parts], times[parts]

    name = VALUE if value is None else table.names[value]
    cells, rows, times = _cells(table, rows, times, value)
    values, said = _values(table, cells, table.grid.lines[rows], name, decimal, blank)
    known = np.isfinite(values)
    rows, times, values = rows[known], times[known], values[known]
    if repeated:
        parts, dropped = sums.unlabelled_totals(table, rows, times, values, labels, totals)
        times, values, said = times[parts], values[parts], [*said, *dropped]
    days, added, short = sums.summed(times, values)
    return _observations(table, days, added, name, [*notes, *said, *short])


def open_table(
    source: Source, timing: Timing, sheet: str | None = None, encoding: str | None = None
) -> Table:
    return find_table(read_grid(content_of(source), sheet, encoding), timing)


def read(
    source: Source,
    column: str | None = None,
    *,
    where: Where | None = None,
    total: bool = False,
    day_first: bool | None = None,
    date_column: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    calendar: str | None = None,
    year: int | None = None,
    monthly: bool = False,
    count: bool = False,
    blank: str | None = None,
    totals: str | None = None,
) -> Observations:
    """One column of a table, from the rows that match `where`. `source` is a path or its bytes.

    `total` adds up the rows of one date, and `count` counts them. `blank` may be "zero". The others
    settle what a file leaves open, and a refusal says when: see docs/fitting.md. `monthly` only
    says that codes such as 202301 are months; `from_monthly` then gives daily means.
    """
    table = open_table(
        source, Timing(day_first, date_column, calendar, year, monthly, count), sheet, encoding
    )
    return pick(table, column, where, total, decimal, count=count, blank=blank, totals=totals)
