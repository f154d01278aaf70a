"""Finds the header of a wide table, which has a column for each date, week or month."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from .cells import SAMPLE_CELLS, Grid, as_prose
from .dates import looks_like_date
from .numbers import is_number
from .periods import MAX_WEEK, code_of, is_period, month_of, week_of
from .time_columns import TimeColumnSearch
from .time_finder import find_times
from .time_words import MONTH_WORDS, WEEK_WORDS, names_unit
from .times import NO_TIME, RowTimes, TimeOptions

#: It takes this many times side by side to make a header of them.
MIN_TIME_HEADINGS = 3
#: A label that says what the times are, such as "Week", is sought in this many first columns.
CORNER_COLUMNS = 4


class TimeHeadings(NamedTuple):
    """A row of the grid whose cells are times."""

    row: int
    #: The grid's columns that are headed by a time.
    columns: list[int]
    #: The headings as they were read, with one of `days` for each of `columns`.
    times: RowTimes


def find_time_headings(
    grid: Grid, top_rows: list[list[str]], timing: TimeOptions
) -> TimeHeadings | None:
    """Returns the first of `top_rows` that is made of times, or None if the table is not wide."""
    for row in range(len(top_rows) - 1):
        unit_label = find_unit_label(top_rows, row)
        columns = columns_headed_by_times(top_rows, row, unit_label)
        if not columns:
            continue
        for cells_below in top_rows[row + 1 :]:
            if any(_is_time(cells_below[k]) for k in columns[:MIN_TIME_HEADINGS]):
                return None  # it is a long table with several columns of dates
        times = _read_headings(grid, row, columns, unit_label or "time", timing)
        has_time = times.days != NO_TIME
        if not times.dated or not has_time.any():
            return None
        return TimeHeadings(
            row, list(compress(columns, has_time)), replace(times, days=times.days[has_time])
        )
    return None


def _is_time(text: str) -> bool:
    return bool(looks_like_date(text) or week_of(text) or month_of(text) or is_period(text))


def find_unit_label(top_rows: list[list[str]], row: int) -> str:
    """Returns a cell such as "Week" from the start of this row or the one above, or else ""."""
    for cells in top_rows[max(row - 1, 0) : row + 1]:
        for text in cells[:CORNER_COLUMNS]:
            if names_unit(text, WEEK_WORDS) or names_unit(text, MONTH_WORDS):
                return text
    return ""


def columns_headed_by_times(top_rows: list[list[str]], row: int, unit_label: str) -> list[int]:
    """Returns the columns in which a row has times, or none if it is no header of times."""
    cells = top_rows[row]
    if sum(map(_is_time, cells[:SAMPLE_CELLS])) >= MIN_TIME_HEADINGS:
        return [k for k, text in enumerate(cells) if _is_time(text)]

    # Bare numbers are times only if they count up, follow a first cell that is no number, and
    # have no row of data above them. They must also be codes such as 202301, or have a unit label.
    columns = [k for k in range(1, len(cells)) if _is_short_number(cells[k])]
    numbers = [int(cells[k]) for k in columns]
    # Three steps in four must rise by 1. The rest allow for gaps, and for a new year's restart.
    counts_up = len(numbers) > MIN_TIME_HEADINGS and (np.diff(numbers) == 1).mean() >= 0.75
    if not counts_up or is_number(cells[0]):
        return []
    for cells_above in top_rows[:row]:
        if sum(map(is_number, cells_above[:SAMPLE_CELLS])) > 3:
            return []
    are_codes = all(code_of(cells[k]) for k in columns)
    are_labelled_periods = bool(unit_label) and numbers[0] <= MAX_WEEK
    return columns if are_codes or are_labelled_periods else []


def _is_short_number(text: str) -> bool:
    """Returns whether a text is digits alone, and no longer than a code such as 202301."""
    return text.isdecimal() and text.isascii() and len(text) <= 6


def _read_headings(
    grid: Grid, row: int, columns: list[int], name: str, timing: TimeOptions
) -> RowTimes:
    """Reads the headings as a long table of their own, in which they are the column `name`.

    The row above them becomes its column "year", which is used only if it does hold years.
    """
    cells = np.full((len(columns), 2), "", grid.cells.dtype)
    cells[:, 0] = grid.cells[row, columns]
    if row > 0:
        cells[:, 1] = grid.cells[row - 1, columns]
    search = TimeColumnSearch(
        cells,
        names=[name, "year"],
        lines=np.full(len(columns), grid.lines[row]),
        context=as_prose(grid.cells[: row + 1, :CORNER_COLUMNS]),
        timing=replace(timing, date_column=name),
    )
    return find_times(search)
