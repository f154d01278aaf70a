"""Rewrites a table that has a row for each year, and a column for each week or month.

    year,Week 1,Week 2      becomes      year,week,value
    2024,5,8                             2024,Week 1,5
                                         2024,Week 2,8

No column of such a table stands for one date, so it cannot be read as a wide table is.
"""

from dataclasses import replace

import numpy as np

from ..common.errors import InputError
from .cells import TOO_MANY_CELLS, Grid, as_prose
from .header import VALUE_COLUMN
from .isolated.sheet_text import MAX_CELLS
from .numbers import MISSING
from .periods import MAX_WEEK, is_period, month_of, week_of
from .time_columns import YEAR_OR_SEASON
from .time_headings import columns_headed_by_times, find_unit_label
from .time_words import YEAR_WORDS, calendar_named, mentions_unit, names_unit


def unstack_years(grid: Grid, top_rows: list[list[str]]) -> Grid | None:
    """Returns the grid with a row for each year and period, or None if it has another layout."""
    for row, headings in enumerate(top_rows[:-1]):
        unit_label = find_unit_label(top_rows, row)
        time_columns = columns_headed_by_times(top_rows, row, unit_label)
        if not time_columns:
            continue
        if not all(_lacks_year(headings[k]) for k in time_columns):
            return None
        year_column = _find_year_column(top_rows[row:])
        if year_column is None:
            return None
        has_months = bool(month_of(headings[time_columns[0]]))
        unit = unit_label or ("month" if has_months else "week")
        calendar = calendar_named(as_prose(grid.cells[: row + 1]), labels_weeks=False)
        if calendar and not has_months and not unit_label:
            unit = f"{calendar} week"
        return _unstack(grid, row, time_columns, year_column, unit)
    return None


def _lacks_year(heading: str) -> bool:
    is_bare_number = heading.isdecimal() and len(heading) <= 2
    label = week_of(heading) or month_of(heading)
    return is_bare_number or bool(label and label.year is None and not is_period(heading))


def _find_year_column(rows: list[list[str]]) -> int | None:
    """Returns the column that starts with a year, under a heading for years or first under none."""
    headings, first_row, *_ = rows
    for k, heading in enumerate(headings):
        is_named = names_unit(heading, YEAR_WORDS) or mentions_unit(heading, YEAR_WORDS)
        if (is_named or (k == 0 and not heading)) and YEAR_OR_SEASON.fullmatch(first_row[k]):
            return k
    return None


def _unstack(
    grid: Grid, header_row: int, time_columns: list[int], year_column: int, unit: str
) -> Grid:
    """Returns the long grid. Blanks after a row's last value are weeks still to come, and go."""
    headings = grid.cells[header_row]
    body = grid.cells[header_row + 1 :]
    values = body[:, time_columns]
    is_filled = ~np.isin(np.strings.lower(values), list(MISSING))
    is_kept = np.logical_or.accumulate(is_filled[:, ::-1], axis=1)[:, ::-1]
    for k, heading in enumerate(headings[time_columns].tolist()):
        if str(MAX_WEEK) in heading:  # most years have no such week
            is_kept[:, k] &= is_filled[:, k] & (values[:, k] != "0")
    rows, columns = np.nonzero(is_kept)

    labels = np.setdiff1d(np.arange(len(headings)), time_columns)
    if len(rows) * (len(labels) + 2) > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)
    cells = np.empty((len(rows) + 1, len(labels) + 2), grid.cells.dtype)
    cells[0] = [*headings[labels], unit, VALUE_COLUMN]
    if not headings[year_column]:
        cells[0, 0] = "year"
    cells[1:, :-2] = body[np.ix_(rows, labels)]
    cells[1:, -2] = headings[time_columns][columns]
    cells[1:, -1] = values[rows, columns]
    lines = grid.lines[header_row:][np.append(0, rows + 1)]
    return replace(grid, cells=cells, lines=lines)
