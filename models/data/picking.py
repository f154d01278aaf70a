"""Picks one series out of a table: its column, its rows, and sums over them.

`read` does everything from the file on. `open_table` and `pick` are its two halves, for callers
that take several series from one file. The package's docstring gives the steps.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError, require_name
from ..common.messages import Message
from . import sums
from .absent import with_absent_dates
from .cells import FileSource, Mask, Texts, describe_lines, read_bytes
from .filtering import RowFilter, filter_for_row_label, match_rows
from .header import VALUE_COLUMN
from .line_lists import ADVICE_TO_COUNT, count_rows, describes_a_person, is_line_list
from .names import folded
from .observations import Observations, batch_notes
from .opening import read_grid
from .rates import holds_rates, look_like_rates
from .revisions import find_revisions, versions_by_report
from .rhythms import odd_dates
from .table import Table, find_table
from .times import EPOCH, TimeOptions
from .values import read_values
from .versions import Versions

#: The choices for the options `blank` and `absent`: what an empty cell or a dash means, and what a
#: date with no row does.
BLANK_CHOICES = ("missing", "zero")


def read(
    source: FileSource,
    column: str | None = None,
    *,
    where: RowFilter | None = None,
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
    absent: str | None = None,
) -> Observations:
    """Returns one column of a table, from the rows that match `where`.

    `source` is a path or the file's bytes. `column` may be left out if only one holds numbers.
    `where` maps names of columns to the label or labels to keep. `total` adds up the rows of one
    date, and `count` counts them. The other options settle what a file leaves open, and an
    InputError says when one is needed (see docs/data.md):

        day_first     whether 03/04/2021 is in April
        date_column   the column that gives the time
        decimal       "point" or "comma"
        sheet         a workbook's sheet, or a file in an archive
        encoding      the code page of a text that is not Unicode
        calendar      "iso" or "mmwr", for weeks from Monday or from Sunday
        year          the year of the first week or month, if they have none
        monthly       that codes such as 202301 are months; `from_monthly` then gives daily means
        blank         "zero" to read an empty cell or a dash as 0, or "missing"
        totals        "drop" or "keep", for a row that is about the sum of the others
        absent        "zero" if a date with no row had none of a count, or "missing"

    A file with several versions gives the latest value of each date, and keeps the rest as
    `versions`.
    """
    timing = TimeOptions(
        day_first=day_first,
        date_column=date_column,
        calendar=calendar,
        year=year,
        monthly=monthly,
        count=count,
    )
    table = open_table(source, timing, sheet, encoding)
    return pick(
        table,
        column,
        where=where,
        total=total,
        decimal=decimal,
        count=count,
        blank=blank,
        totals=totals,
        absent=absent,
    )


def open_table(
    source: FileSource, timing: TimeOptions, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """Returns the table in a file, which is given by its path or its bytes."""
    return find_table(read_grid(read_bytes(source), sheet, encoding), timing)


def pick(
    table: Table,
    column: str | None = None,
    where: RowFilter | None = None,
    total: bool = False,
    decimal: str | None = None,
    *,
    count: bool = False,
    blank: str | None = None,
    totals: str | None = None,
    absent: str | None = None,
) -> Observations:
    """Returns one series of an open table. `read` describes the options."""
    if blank is not None:
        require_name(blank, BLANK_CHOICES, "choice for blank")
    if totals is not None:
        require_name(totals, sums.TOTALS_CHOICES, "choice for totals")
    if absent is not None:
        require_name(absent, BLANK_CHOICES, "choice for absent")
    is_wanted, filter_notes = match_rows(table, where or {})
    notes = [*table.notes, *filter_notes]
    if count:
        return _count_cases(table, is_wanted, notes)

    selection = _select(table, column, is_wanted)
    revisions = find_revisions(selection) if selection.has_repeats else None
    latest = selection.subset(revisions.is_latest) if revisions else selection
    # Several rows of one date are added up only if the user asks.
    if latest.has_repeats and not total:
        raise sums.repeated_dates_error(latest)

    name = VALUE_COLUMN if selection.value_column is None else table.names[selection.value_column]
    cells, of_cells = _cells_of(selection)
    lines = table.grid.lines[of_cells.rows]
    values, value_notes = read_values(table, cells, lines, name=name, decimal=decimal, blank=blank)
    is_rate = holds_rates(table, name, selection.rows, cells)
    is_used = np.isin(of_cells.rows, latest.rows) & np.isfinite(values)
    if revisions:
        notes.append(revisions.note)
    notes += value_notes
    if latest.has_repeats and totals != "keep" and is_used.any():
        parts = sums.find_parts(
            of_cells.subset(is_used), values[is_used], name, is_rate, may_drop=totals == "drop"
        )
        is_used[is_used] = parts.is_added
        is_rate = parts.is_rate
        notes += parts.notes
    used = of_cells.subset(is_used)
    days, day_sums = sums.sum_by_day(used.times, values[is_used])
    notes += _odd_date_notes(used, days)

    versions = None
    if revisions and len(days):
        versions = revisions.versions(values, used.rows, days)
    elif latest.has_repeats and len(days):
        versions = versions_by_report(used, values[is_used], days)
    if revisions or not versions:  # rows by date of report differ in number, and lack nothing
        notes += sums.notes_on_short_sums(used)
    is_rate = is_rate or look_like_rates(name, day_sums)
    observations = _as_observations(table, days, day_sums, name, notes, versions, is_rate)
    if absent == "zero":
        observations = with_absent_dates(observations, table, of_cells.times)
    return replace(observations, notes=(*observations.notes, *batch_notes(observations)))


def _odd_date_notes(selection: sums.RowSelection, days: Ints) -> list[Message]:
    """Returns a note that names the rows of any dates which break a weekly rhythm."""
    table = selection.table
    odd_days = odd_dates(days)
    if not len(odd_days) or not table.dated:
        return []
    note = Message(
        "The dates are a week apart, except on {lines}. The first of those is {date}.",
        code="odd-dates",
        lines=describe_lines(table.grid.lines[selection.rows[np.isin(selection.times, odd_days)]]),
        date=EPOCH + timedelta(int(odd_days[0])),
    )
    return [note]


def _count_cases(table: Table, is_wanted: Mask, notes: list[Message]) -> Observations:
    """Returns the number of wanted rows on each day, week or month, with 0 where there is none."""
    if table.wide:
        raise InputError(
            "This table has a column for each date, so its rows are not cases.",
            code="wide-not-counted",
        )
    cases = sums.RowSelection(table, table.rows[is_wanted], table.times[is_wanted], None)
    days, counts, count_notes = count_rows(cases.times, table.period)
    versions = versions_by_report(cases, np.ones(len(cases.rows)), days)
    observations = _as_observations(table, days, counts, "rows", [*notes, *count_notes], versions)
    return replace(observations, notes=(*observations.notes, *batch_notes(observations)))


def _select(table: Table, column: str | None, is_wanted: Mask) -> sums.RowSelection:
    """Returns the wanted rows with their column of values. A wide table's `column` names a row."""
    if not table.wide:
        value_column = _only_value_column(table) if column is None else table.find_column(column)
        return sums.RowSelection(table, table.rows[is_wanted], table.times[is_wanted], value_column)
    if column and folded(column) != VALUE_COLUMN:
        has_label, _ = match_rows(table, filter_for_row_label(table, column))
        is_wanted = is_wanted & has_label
    rows = table.rows[is_wanted]
    return sums.RowSelection(table, rows, np.zeros(len(rows), np.int64), value_column=None)


def _only_value_column(table: Table) -> int:
    """Returns the one column of numbers that counts something, or raises InputError."""
    number_columns = table.columns_of_kind("number")
    if len(number_columns) == 1 and not describes_a_person(table.names[number_columns[0]]):
        return number_columns[0]
    options = ["column"]
    advice = []
    if number_columns:
        advice.append(
            Message(
                "Choose one with --column: {columns:list}.",
                code="choose-column",
                columns=table.value_names,
            )
        )
    if is_line_list(table, table.rows):
        options.append("count")
        advice.append(ADVICE_TO_COUNT)
    raise InputError(
        "The table has {count} columns of numbers.{advice:then}",
        *options,
        code="column-count",
        count="no clear" if len(number_columns) == 1 else len(number_columns),
        advice=advice,
    )


def _cells_of(selection: sums.RowSelection) -> tuple[Texts, sums.RowSelection]:
    """Returns the cells that hold the values, and a selection with each cell's row and time.

    A row of a wide table is repeated in it, once for each of its cells.
    """
    table, rows = selection.table, selection.rows
    if selection.value_column is not None:
        return table.column(selection.value_column, rows), selection
    if len(np.unique(table.times)) < len(table.times):
        raise InputError("Two columns have the same date. Remove one.", code="repeated-date-column")
    cells = table.grid.cells[np.ix_(rows, np.array(table.time_columns))].ravel()
    row_of_cell = rows.repeat(len(table.times))
    time_of_cell = np.tile(table.times, len(rows))
    return cells, replace(selection, rows=row_of_cell, times=time_of_cell)


def _as_observations(
    table: Table,
    days: Ints,
    values: Floats,
    name: str,
    notes: list[Message],
    versions: Versions | None,
    is_rate: bool = False,
) -> Observations:
    """Returns the values as observations. If the table has dates, the first becomes day 0."""
    first_day = int(days[0]) if table.dated and len(days) else 0
    return Observations(
        day=days - first_day,
        value=values,
        start=EPOCH + timedelta(first_day) if table.dated else None,
        column=name,
        notes=tuple(notes),
        period=table.period,
        week_side=table.week_side,
        is_rate=is_rate,
        versions=versions,
    )
