"""Finding the table in a grid: its header, its dates, and the rows that are neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..errors import InputError
from ..messages import Message
from .cells import Grid, Texts
from .dates import looks_like_date, read_dates
from .header import Header, column_names, find_header, names_time
from .names import folded, nearest
from .numbers import MISSING, is_number
from .times import DAY_NUMBER, SAMPLE, Finder

#: The only column of a table that has one column a day.
VALUE = "value"
NO_TIME = np.iinfo(np.int64).min
EPOCH = date(1970, 1, 1)


def distinct(texts: Texts) -> tuple[list[str], Ints]:
    """The different texts in order of appearance, and the place of each cell among them."""
    cells = texts.tolist()
    places = {text: place for place, text in enumerate(dict.fromkeys(cells))}
    return list(places), np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))


def listed_lines(lines: Sequence[int] | Ints) -> str:
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"


@dataclass(frozen=True)
class Table:
    grid: Grid
    #: Of every column of the grid.
    names: list[str]
    #: The grid's rows that hold data.
    rows: Ints
    #: Days since 1970 if `dated`, or else day numbers: of each row, or of each of `day_columns`.
    times: Ints
    dated: bool
    time_columns: list[int]
    #: Whether `time_columns` hold the values, one column a day.
    wide: bool = False
    notes: list[Message] = field(default_factory=list)

    @property
    def date_choices(self) -> list[int]:
        """The columns whose first row holds a date."""
        first = (
            [] if self.wide or not len(self.rows) else self.grid.cells[self.rows[0], :200].tolist()
        )
        others = (k for k, text in enumerate(first) if looks_like_date(text) and not text.isdigit())
        return list(dict.fromkeys([*self.time_columns[:1], *others]))

    def find(self, name: str) -> int:
        """The column that a user means."""
        known = {
            n: k for k, n in enumerate(self.names) if not (self.wide and k in self.time_columns)
        }
        return known[nearest(name, list(known), "column")]

    def column(self, k: int, rows: Ints) -> Texts:
        unbroken = len(rows) and (np.diff(rows) == 1).all()  # a slice copies nothing
        texts: Texts = self.grid.cells[slice(rows[0], rows[-1] + 1) if unbroken else rows, k]
        return texts

    @cached_property
    def _kinds(self) -> dict[int, str]:
        """Of each column but those of time: "number", "text" or "empty"."""
        kinds = {}
        for k in sorted(set(range(len(self.names))) - set(self.time_columns)):
            rows = self.rows[:: len(self.rows) // SAMPLE + 1]
            if not any(
                sample := self.column(k, rows).tolist()
            ):  # it may be filled only here and there
                rows = self.rows[self.column(k, self.rows) != ""]
                sample = self.column(k, rows[:: len(rows) // SAMPLE + 1]).tolist()
            given = [text for text in sample if text.lower() not in MISSING]
            numeric = 2 * sum(map(is_number, given)) >= len(given) > 0
            kinds[k] = "number" if numeric else "text" if given else "empty"
        return kinds

    def columns(self, kind: str) -> list[int]:
        return [k for k, found in self._kinds.items() if found == kind]

    @property
    def value_names(self) -> list[str]:
        return [VALUE] if self.wide else [self.names[k] for k in self.columns("number")]


def _skipped(grid: Grid, rows: Sequence[int] | Ints, why: str) -> list[Message]:
    shown = [(grid.lines[r], " ".join(filter(None, grid.cells[r].tolist()))) for r in rows[:4]]
    notes = [
        Message(
            "Skipped line {line}, {why}: {text}",
            code="skipped-line",
            line=int(line),
            why=why,
            text=text[:110] + "…" * (len(text) > 110),
        )
        for line, text in shown
        if text
    ]
    if len(rows) > 4:
        lines = listed_lines(grid.lines[rows[4:]])
        notes.append(
            Message("Also skipped, {why}: {lines}.", code="skipped-lines", why=why, lines=lines)
        )
    return notes


def _as_times(texts: list[str], day_first: bool | None) -> tuple[Ints, list[Message]]:
    dates, notes = read_dates(texts, day_first)
    return np.array([(dates[t] - EPOCH).days if t in dates else NO_TIME for t in texts]), notes


def _wide(grid: Grid, top: list[list[str]], day_first: bool | None) -> Table | None:
    """A header of dates, with no dates under it."""
    for r, row in enumerate(top[:-1]):
        if sum(map(looks_like_date, row[:60])) >= 3:
            columns = [k for k, text in enumerate(row) if looks_like_date(text)]
            if any(looks_like_date(below[k]) for below in top[r + 1 :] for k in columns[:3]):
                return None
            times, notes = _as_times([row[k] for k in columns], day_first)
            below = np.arange(r + 1, len(grid.cells))
            filled = (grid.cells != "")[r + 1 :, columns].any(axis=1)
            notes += _skipped(grid, np.arange(r), "above the table")
            notes += _skipped(grid, below[~filled], "which has no values")
            return Table(grid, column_names(row), below[filled], times, True, columns, True, notes)
    return None


def _require_one_table(grid: Grid, header: Header, rows: Ints, skipped: Ints) -> None:
    """Refuse rows whose cells would be read under the wrong headings."""
    if header.first == header.body or not len(rows):
        return
    named = [folded(text) for text in header.texts]
    for r in skipped[(skipped > rows[0]) & (skipped < rows[-1])][:SAMPLE]:
        texts = [folded(text) for text in grid.cells[r].tolist()]
        if names_time(texts) and texts[0] == named[0] and texts != named:
            raise InputError(
                "A second table starts on line {line}. Keep one in a file.",
                code="second-table",
                line=grid.lines[r],
            )
    width = max(k for k, text in enumerate(named) if text) + 1
    spilt = rows[(grid.cells[:, width:] != "").any(axis=1)[rows]]
    # With other separators, a few such cells are remarks and harm nothing.
    if grid.separator and len(spilt) > (0 if grid.separator in ", " else 0.9 * len(rows)):
        raise InputError(
            "There are more cells than headings on {lines}. Give every column a heading, and put "
            "quotes around a number or name that holds the separator.",
            code="cells-past-headings",
            lines=listed_lines(grid.lines[spilt]),
        )
    if grid.separator == " " and len(short := rows[(grid.cells[:, width - 1] == "")[rows]]):
        raise InputError(
            "A cell is blank on {lines}, and spaces do not show which. Write NA in it, or save the "
            "table as CSV.",
            code="blank-between-spaces",
            lines=listed_lines(grid.lines[short]),
        )


def filled_down(codes: Ints, blank: NDArray[np.bool_]) -> Ints:
    """With each blank taking the entry above it, as merged cells mean."""
    filled: Ints = codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))]
    return filled


def find_table(grid: Grid, day_first: bool | None = None, date_column: str | None = None) -> Table:
    top = grid.cells[:SAMPLE].tolist()
    if wide := _wide(grid, top[:30], day_first):
        return wide
    if len(top) < 2:
        raise InputError(
            "The file has only one row. It needs a header, and rows of data.", code="one-row"
        )
    header = find_header(top)
    names, rows = column_names(header.texts), np.arange(header.body, len(grid.cells))
    columns, texts, dated, note = Finder(grid.cells[header.body :], names, date_column).find()
    spellings, codes = distinct(texts)
    if dated:
        times, notes = _as_times(spellings, day_first)
    else:
        whole = (re.fullmatch(DAY_NUMBER, text) for text in spellings)
        times, notes = np.array([int(found[1]) if found else NO_TIME for found in whole]), []
    times, blank = times[codes], texts == ""
    if blank.mean() >= 0.4 and (blank[:-1] & (times[1:] != NO_TIME)).any():
        merged = filled_down(times, blank)
        # Footnotes under the table have a blank date too, but no second cell.
        times = np.where((grid.cells[header.body :] != "").sum(axis=1) >= 2, merged, times)
        notes.append(Message("A blank date is read as the one above it.", code="date-filled-down"))
    timed = times != NO_TIME
    notes += ([note] if note else []) + _skipped(grid, np.arange(header.first), "above the table")
    notes += _skipped(grid, rows[~timed], f"which has no {'date' if dated else 'day'}")
    _require_one_table(grid, header, rows[timed], rows[~timed])
    return Table(grid, names, rows[timed], times[timed], dated, columns, False, notes)
