"""Finding the table in a grid: its header, its dates, and the rows that are neither."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.messages import Message
from .cells import UNCOMPUTED, Grid, Texts, listed_lines
from .dates import looks_like_date
from .header import Header, column_names, find_header, names_time
from .names import folded, nearest
from .numbers import MISSING, is_number
from .periods import code_of, is_period, month_of, week_of
from .time_words import MONTH, WEEK, is_named
from .times import NO_TIME, SAMPLE, Finder, Timing

#: The only column of a table that has one column a day.
VALUE = "value"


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
    #: As `Times` has them.
    period: str = ""
    calendar: str = ""

    @property
    def date_choices(self) -> list[int]:
        """The columns whose first row holds a date."""
        first = (
            [] if self.wide or not len(self.rows) else self.grid.cells[self.rows[0], :200].tolist()
        )
        others = (k for k, text in enumerate(first) if looks_like_date(text) and not text.isdigit())
        return list(
            dict.fromkeys(
                [*(self.time_columns[-1:] if self.period else self.time_columns[:1]), *others]
            )
        )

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
            numeric = (
                2 * sum(is_number(text) or text == UNCOMPUTED for text in given) >= len(given) > 0
            )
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


def require_computed(texts: Texts, lines: Ints) -> None:
    if len(found := np.unique(lines[(texts == UNCOMPUTED).reshape(len(lines), -1).any(axis=1)])):
        raise InputError(
            "The workbook has formulas with no stored value, on {lines}. Open it in a spreadsheet "
            "program and save it, which computes them.",
            code="formula-without-value",
            lines=listed_lines(found),
        )


def _text_of(rows: Texts) -> str:
    return "\n".join(" ".join(filter(None, row)) for row in rows[:30, :60].tolist())


def _is_time(text: str) -> bool:
    return bool(looks_like_date(text) or week_of(text) or month_of(text) or is_period(text))


def _time_headings(top: list[list[str]], r: int) -> tuple[list[int], str]:
    """The columns of a row that are headed by times, and a label that says what those are."""
    row, labels = top[r], [text for line in top[max(r - 1, 0) : r + 1] for text in line[:4]]
    label = next((t for t in labels if is_named(t, WEEK) or is_named(t, MONTH)), "")
    if sum(map(_is_time, row[:60])) >= 3:
        return [k for k, text in enumerate(row) if _is_time(text)], label
    # Bare numbers are times only if they count up, after a label.
    columns = [
        k
        for k, text in enumerate(row)
        if k and text.isdecimal() and text.isascii() and len(text) < 7
    ]
    steps = np.diff([int(row[k]) for k in columns])
    counting = len(steps) >= 3 and (steps == 1).mean() >= 0.75 and not is_number(row[0])
    coded = counting and all(code_of(row[k]) for k in columns)
    first = not any(sum(map(is_number, line[:60])) > 3 for line in top[:r])
    return (
        columns if first and (coded or (counting and label and int(row[columns[0]]) < 54)) else []
    ), label


def _wide(grid: Grid, top: list[list[str]], timing: Timing) -> Table | None:
    """A header of dates, weeks or months, with none under it."""
    for r, row in enumerate(top[:-1]):
        columns, label = _time_headings(top, r)
        if not columns:
            continue
        if any(_is_time(below[k]) for below in top[r + 1 :] for k in columns[:3]):
            return None
        # The headings are read as a table of their own, with any row of years above them.
        over = [top[r - 1][k] if r else "" for k in columns]
        heads = np.array([[row[k] for k in columns], over], grid.cells.dtype).T
        own = replace(timing, date_column=label or "time")
        lines, context = grid.lines[[r] * len(columns)], _text_of(grid.cells[: r + 1, :4])
        times = Finder(heads, [label or "time", "year"], lines, context, own).find()
        if not times.dated or (times.days == NO_TIME).all():
            return None
        columns = list(compress(columns, times.days != NO_TIME))
        # A label in the corner may stand a row higher than the times.
        names = [
            text or (top[r - 1][k] if r and k < columns[0] else "") for k, text in enumerate(row)
        ]
        below = np.arange(r + 1, len(grid.cells))
        filled = (grid.cells != "")[r + 1 :, columns].any(axis=1)
        notes = [
            *grid.notes,
            *times.notes,
            *_skipped(grid, np.arange(r - (names != row)), "above the table"),
        ]
        notes += _skipped(grid, below[~filled], "which has no values")
        days = times.days[times.days != NO_TIME]
        return Table(
            grid,
            column_names(names),
            below[filled],
            days,
            True,
            columns,
            True,
            notes,
            times.period,
            times.calendar,
        )
    return None


def find_table(grid: Grid, timing: Timing) -> Table:
    top = grid.cells[: SAMPLE if grid.cells.shape[1] < 2000 else 30].tolist()
    if wide := _wide(grid, top[:30], timing):
        return wide
    if len(top) < 2:
        raise InputError(
            "The file has only one row. It needs a header, and rows of data.", code="one-row"
        )
    header = find_header(top)
    names, rows = column_names(header.texts), np.arange(header.body, len(grid.cells))
    body, lines = grid.cells[header.body :], grid.lines[header.body :]
    notes_below = body[-5:][(body[-5:] != "").sum(axis=1) == 1]
    context = "\n".join([grid.sheet, *map(_text_of, (grid.cells[: header.body], notes_below))])
    try:
        found = Finder(body, names, lines, context, timing).find()
    except InputError as error:
        if error.code == "no-time-column":
            require_computed(body, lines)
        raise
    times, notes = found.days, [*grid.notes, *found.notes]
    require_computed(body[:, found.columns], lines)
    blank = body[:, found.columns[-1]] == ""
    if not timing.count and blank.mean() >= 0.4 and (blank[:-1] & (times[1:] != NO_TIME)).any():
        merged = filled_down(times, blank)
        # Footnotes under the table have a blank date too, but no second cell.
        times = np.where((body != "").sum(axis=1) >= 2, merged, times)
        notes.append(Message("A blank date is read as the one above it.", code="date-filled-down"))
    timed = times != NO_TIME
    notes += _skipped(grid, np.arange(header.first), "above the table")
    notes += _skipped(grid, rows[~timed], f"which has no {'date' if found.dated else 'day'}")
    _require_one_table(grid, header, rows[timed], rows[~timed])
    if not timed.any():
        raise InputError("No row has a date that can be read.", code="no-dated-row")
    return Table(
        grid,
        names,
        rows[timed],
        times[timed],
        found.dated,
        found.columns,
        False,
        notes,
        found.period,
        found.calendar,
    )
