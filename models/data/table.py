"""Finds the table in a grid: its header, its times, and which rows hold data.

A table is *long* if each row has a time, and *wide* if it has a column for each time. Rows and
columns are always given by their index in the grid.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.messages import Message
from .cells import (
    SAMPLE_ROWS,
    Grid,
    Texts,
    as_prose,
    describe_lines,
    fill_down,
    require_computed,
    sample_evenly,
)
from .dates import looks_like_date
from .header import VALUE_COLUMN, TableHeader, column_names, find_header, has_time_heading
from .isolated.sheet_text import UNCOMPUTED
from .names import folded, match_name
from .numbers import MISSING, is_number
from .stray_dates import mend_stray_dates
from .time_columns import SEARCHED_COLUMNS, TimeColumnSearch
from .time_finder import find_times
from .time_headings import TimeHeadings, find_time_headings
from .time_words import week_side_named
from .times import NO_TIME, RowTimes, TimeOptions
from .year_rows import unstack_years

#: A wide table's header is sought in this many first rows. A long table's is sought in
#: `SAMPLE_ROWS`, unless the grid is very wide.
FEW_TOP_ROWS = 30
#: From this many columns on, any header is sought only in `FEW_TOP_ROWS`.
VERY_WIDE_COLUMNS = 2000
#: Footnotes are sought in this many last rows.
FOOTNOTE_ROWS = 5
#: If at least this share of the rows have a blank date, the dates may have been merged cells. A
#: blank then stands for the date above it.
MIN_BLANK_SHARE_IF_MERGED = 0.4
#: The notes quote this many of the rows that are skipped for one reason.
MAX_QUOTED_ROWS = 4
#: Each quotation is cut to this many characters.
MAX_QUOTED_LENGTH = 110


@dataclass(frozen=True)
class Table:
    """A grid whose layout is known. `picking.pick` takes a series out of it."""

    grid: Grid
    #: The name of every column of the grid.
    names: list[str]
    #: The grid's rows that hold data.
    rows: Ints
    #: The time of each of `rows`, or if `wide` of each of `time_columns`. It is in days since 1970
    #: if `dated`, and otherwise a day number.
    times: Ints
    #: Whether the file gives dates, weeks or months, and not just day numbers.
    dated: bool
    #: The columns that give the time, or if `wide` those that hold the values.
    time_columns: list[int]
    wide: bool = False
    notes: list[Message] = field(default_factory=list)
    #: "week" or "month" if the file names those, which are dated by their first days.
    period: str = ""
    #: The key of `periods.CALENDARS` by which weeks were read, or "" if there are none.
    calendar: str = ""
    #: What the user said about the times.
    timing: TimeOptions = field(default_factory=TimeOptions)

    @property
    def week_side(self) -> str:
        """Whether the dates' heading says that a week is "starting" or "ending" on each, or ""."""
        return "" if self.wide or self.period else week_side_named(self.names[self.time_columns[0]])

    @property
    def date_choices(self) -> list[int]:
        """The columns that a user may take the time from: the one in use, then others of dates."""
        # Of a year and a week, it is the week that a user would name.
        choices = self.time_columns[-1:] if self.period else self.time_columns[:1]
        if self.wide or not len(self.rows):
            return choices
        first_row = self.grid.cells[self.rows[0], :SEARCHED_COLUMNS].tolist()
        for k, text in enumerate(first_row):
            if looks_like_date(text) and not text.isdigit() and k not in choices:
                choices.append(k)
        return choices

    @property
    def value_names(self) -> list[str]:
        """The names of the columns that a series may be read from."""
        return (
            [VALUE_COLUMN] if self.wide else [self.names[k] for k in self.columns_of_kind("number")]
        )

    def find_column(self, name: str) -> int:
        """Returns the column that a user means by a name, or raises InputError."""
        columns_of_values = set(self.time_columns) if self.wide else set()
        by_name = {text: k for k, text in enumerate(self.names) if k not in columns_of_values}
        return by_name[match_name(name, list(by_name), "column")]

    def column(self, k: int, rows: Ints) -> Texts:
        """Returns the cells of column `k` in these rows."""
        is_unbroken = len(rows) > 0 and (np.diff(rows) == 1).all()
        selection = slice(rows[0], rows[-1] + 1) if is_unbroken else rows  # a slice copies nothing
        texts: Texts = self.grid.cells[selection, k]
        return texts

    def columns_of_kind(self, kind: str) -> list[int]:
        """Returns the columns of a kind, "number", "text" or "empty", other than those of time."""
        return [k for k, column_kind in self._kinds.items() if column_kind == kind]

    @cached_property
    def _kinds(self) -> dict[int, str]:
        time_columns = set(self.time_columns)
        return {k: self._kind_of(k) for k in range(len(self.names)) if k not in time_columns}

    def _kind_of(self, k: int) -> str:
        """Returns a column's kind, from a sample of its cells that are not missing values.

        It is "empty" if there are none, "number" if at least half are numbers, and otherwise
        "text".
        """
        sample = self.column(k, sample_evenly(self.rows)).tolist()
        if not any(sample):  # the column may be filled only here and there
            filled_rows = self.rows[self.column(k, self.rows) != ""]
            sample = self.column(k, sample_evenly(filled_rows)).tolist()
        texts = [text for text in sample if text.lower() not in MISSING]
        if not texts:
            return "empty"
        numbers = sum(is_number(text) or text == UNCOMPUTED for text in texts)
        return "number" if 2 * numbers >= len(texts) else "text"


def find_table(grid: Grid, timing: TimeOptions) -> Table:
    """Returns the table in a grid, with notes on the rows that it skips, or raises InputError."""
    _, width = grid.cells.shape
    top_rows = grid.cells[: SAMPLE_ROWS if width < VERY_WIDE_COLUMNS else FEW_TOP_ROWS].tolist()
    if timing.year is None and (long_grid := unstack_years(grid, top_rows[:FEW_TOP_ROWS])):
        header = TableHeader(first_row=0, body_row=1, headings=long_grid.cells[0].tolist())
        return _long_table(long_grid, header, timing)
    time_headings = find_time_headings(grid, top_rows[:FEW_TOP_ROWS], timing)
    if time_headings is not None:
        return _wide_table(grid, time_headings)
    if len(top_rows) < 2:
        raise InputError(
            "The file has only one row. It needs a header, and rows of data.", code="one-row"
        )
    return _long_table(grid, find_header(top_rows), timing)


def _wide_table(grid: Grid, time_headings: TimeHeadings) -> Table:
    """Returns the table under a header of times. Its rows are those with any value."""
    header_row, time_columns, times = time_headings
    headings = grid.cells[header_row].tolist()
    first_header_row = header_row
    if header_row > 0:
        # A label in the corner may stand a row higher than the times.
        corner_above = grid.cells[header_row - 1, : time_columns[0]].tolist()
        for k, label in enumerate(corner_above):
            if label and not headings[k]:
                headings[k] = label
                first_header_row = header_row - 1

    rows = np.arange(header_row + 1, len(grid.cells))
    has_values = (grid.cells != "")[header_row + 1 :, time_columns].any(axis=1)
    notes = [
        *grid.notes,
        *times.notes,
        *_notes_on_skipped(grid, np.arange(first_header_row), "above the table"),
        *_notes_on_skipped(grid, rows[~has_values], "which has no values"),
    ]
    return Table(
        grid=grid,
        names=column_names(headings),
        rows=rows[has_values],
        times=times.days,
        dated=True,
        time_columns=time_columns,
        wide=True,
        notes=notes,
        period=times.period,
        calendar=times.calendar,
    )


def _long_table(grid: Grid, header: TableHeader, timing: TimeOptions) -> Table:
    """Returns the table under a header of names. Its rows are those with a time."""
    names = column_names(header.headings)
    times = _read_row_times(grid, header, names, timing)
    days = times.days
    notes = [*grid.notes, *times.notes]
    body = grid.cells[header.body_row :]
    filled_days = None if timing.count else _fill_merged_dates(body, times)
    if filled_days is not None:
        days = filled_days
        notes.append(Message("A blank date is read as the one above it.", code="date-filled-down"))

    body_rows = np.arange(header.body_row, len(grid.cells))
    skipped_rows = body_rows[days == NO_TIME]
    if times.dated:
        days, stray_notes = mend_stray_dates(days, grid.lines[body_rows])
        notes += stray_notes
    has_time = days != NO_TIME
    if not has_time.any():
        raise InputError("No row has a date that can be read.", code="no-dated-row")
    data_rows = body_rows[has_time]
    if header.first_row < header.body_row:
        _require_no_second_header(grid, header, data_rows, skipped_rows)
        _require_cells_under_headings(grid, header, data_rows)
    lacking = "date" if times.dated else "day"
    if timing.count and len(skipped_rows) > FOOTNOTE_ROWS:
        notes.append(
            Message(
                "{count:,} of the {rows:,} rows have no date in {column:quoted}, and are not "
                "counted. So the counts are too low by that share.",
                code="cases-without-date",
                count=len(skipped_rows),
                rows=len(body_rows),
                column=names[times.columns[-1]],
            )
        )
    notes += _notes_on_skipped(grid, np.arange(header.first_row), "above the table")
    notes += _notes_on_skipped(grid, skipped_rows, f"which has no {lacking}")
    return Table(
        grid=grid,
        names=names,
        rows=data_rows,
        times=days[has_time],
        dated=times.dated,
        time_columns=times.columns,
        notes=notes,
        period=times.period,
        calendar=times.calendar,
        timing=timing,
    )


def _read_row_times(
    grid: Grid, header: TableHeader, names: list[str], timing: TimeOptions
) -> RowTimes:
    """Returns the time of each row under the header."""
    body = grid.cells[header.body_row :]
    lines = grid.lines[header.body_row :]
    last_rows = body[-FOOTNOTE_ROWS:]
    footnotes = last_rows[(last_rows != "").sum(axis=1) == 1]
    context = "\n".join([grid.sheet, as_prose(grid.cells[: header.body_row]), as_prose(footnotes)])
    try:
        times = find_times(TimeColumnSearch(body, names, lines, context, timing))
    except InputError as error:
        if error.code == "no-time-column":
            require_computed(body, lines)  # the dates may be formulas, which is the better message
        raise
    require_computed(body[:, times.columns], lines)
    return times


def _fill_merged_dates(body: Texts, times: RowTimes) -> Ints | None:
    """Returns the rows' days with blanks filled from above, or None unless they seem merged."""
    is_blank = body[:, times.columns[-1]] == ""
    if is_blank.mean() < MIN_BLANK_SHARE_IF_MERGED:
        return None
    has_blank_above_a_date = (is_blank[:-1] & (times.days[1:] != NO_TIME)).any()
    if not has_blank_above_a_date:
        return None
    # Footnotes under the table have a blank date too, but no second cell.
    has_second_cell = (body != "").sum(axis=1) >= 2
    return np.where(has_second_cell, fill_down(times.days, is_blank), times.days)


def _notes_on_skipped(grid: Grid, rows: Ints, why: str) -> list[Message]:
    """Returns notes that quote the first few of these rows, and one that lists the rest."""
    notes = []
    for row in rows[:MAX_QUOTED_ROWS]:
        text = " ".join(filter(None, grid.cells[row].tolist()))
        if not text:
            continue
        if len(text) > MAX_QUOTED_LENGTH:
            text = text[:MAX_QUOTED_LENGTH] + "…"
        notes.append(
            Message(
                "Skipped line {line}, {why}: {text}",
                code="skipped-line",
                line=int(grid.lines[row]),
                why=why,
                text=text,
            )
        )
    if len(rows) > MAX_QUOTED_ROWS:
        lines = describe_lines(grid.lines[rows[MAX_QUOTED_ROWS:]])
        notes.append(
            Message("Also skipped, {why}: {lines}.", code="skipped-lines", why=why, lines=lines)
        )
    return notes


def _require_no_second_header(
    grid: Grid, header: TableHeader, data_rows: Ints, skipped_rows: Ints
) -> None:
    """Raises InputError if another header stands among the data. The same one may be repeated."""
    headings = [folded(text) for text in header.headings]
    is_among_data = (skipped_rows > data_rows[0]) & (skipped_rows < data_rows[-1])
    for row in skipped_rows[is_among_data][:SAMPLE_ROWS]:
        texts = [folded(text) for text in grid.cells[row].tolist()]
        if has_time_heading(texts) and texts[0] == headings[0] and texts != headings:
            raise InputError(
                "A second table starts on line {line}. Keep one in a file.",
                code="second-table",
                line=grid.lines[row],
            )


def _require_cells_under_headings(grid: Grid, header: TableHeader, data_rows: Ints) -> None:
    """Raises InputError if cells seem shifted, and would be read under the wrong headings."""
    if not grid.separator:
        return  # the cells of a workbook or of JSON cannot shift
    width = max(k for k, text in enumerate(header.headings) if folded(text)) + 1
    has_extra_cells = (grid.cells[:, width:] != "").any(axis=1)
    long_rows = data_rows[has_extra_cells[data_rows]]
    # A comma or a space may be part of a number or a name, so one extra cell suggests a cell split
    # in two. With other separators, extra cells are remarks and harm nothing, unless nearly every
    # row has them.
    max_long_rows = 0 if grid.separator in (",", " ") else 0.9 * len(data_rows)
    if len(long_rows) > max_long_rows:
        raise InputError(
            "There are more cells than headings on {lines}. Give every column a heading, and put "
            "quotes around a number or name that holds the separator.",
            code="cells-past-headings",
            lines=describe_lines(grid.lines[long_rows]),
        )
    if grid.separator != " ":
        return
    lacks_last_cell = grid.cells[:, width - 1] == ""
    short_rows = data_rows[lacks_last_cell[data_rows]]
    if len(short_rows):
        raise InputError(
            "A cell is blank on {lines}, and spaces do not show which. Write NA in it, or save the "
            "table as CSV.",
            code="blank-between-spaces",
            lines=describe_lines(grid.lines[short_rows]),
        )
