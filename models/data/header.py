"""Finds the header of a long table among its first rows, and names its columns.

Titles and comments may stand above the header, and a file may have no header at all. So the first
row of data is found first, and the header is then the best of the rows above it.

A *long* table has a row for each time. `time_headings` finds the header of a wide one.
"""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from .cells import SAMPLE_CELLS
from .dates import looks_like_date
from .numbers import MISSING, is_number
from .periods import is_period, month_of, week_of
from .time_words import is_time_name

#: The name that the values of a wide table go by, since they have no heading of their own.
VALUE_COLUMN = "value"
#: Among data "x" marks a missing value, but it is also a common heading.
NOT_HEADINGS = MISSING - {"x"}
#: The data start where this many consecutive rows look like data. A title may look like data too,
#: but seldom for so many rows.
CONVINCING_RUN = 3


class TableHeader(NamedTuple):
    """Where the header is in the grid, and what it says."""

    #: The header's first row. A header may take two rows.
    first_row: int
    #: The first row under the header. Both rows are 0 if the table has no header.
    body_row: int
    #: One for each column. Some may be blank.
    headings: list[str]


class HeaderScore(NamedTuple):
    """How well a row would do as the header. An earlier field outweighs the later ones."""

    #: The cells that are words, plus one if the row names a time. A row with 0 is no header.
    headings: int
    #: Whether one of its cells is a heading such as "date" or "week".
    names_time: bool
    #: Of two rows that are otherwise as good, the one nearer to the data wins.
    row: int


def has_time_heading(row: Sequence[str]) -> bool:
    """Returns whether a cell of the row is a heading such as "date" or "week"."""
    return any(is_time_name(text) for text in row[:SAMPLE_CELLS] if 0 < len(text) < 50)


def find_header(top_rows: list[list[str]]) -> TableHeader:
    """Returns the header among a grid's first rows.

    It is usually the row above the data that has the most headings. The row just above the data
    wins instead if it names a time and has a heading over exactly the cells that the data fill. The
    two rows above the data may also make one header together.
    """
    data_row = _first_data_row(top_rows)
    scores = _score_rows_above(top_rows, data_row)
    candidates = [score for score in scores if score.headings]
    if not candidates:
        return TableHeader(first_row=0, body_row=0, headings=[""] * len(top_rows[0]))

    best_row = max(candidates).row
    just_above = scores[-1]
    if just_above.names_time and _fill_same_cells(top_rows[just_above.row], top_rows[data_row]):
        best_row = just_above.row

    upper_row = data_row - 2
    if 0 <= upper_row <= best_row and just_above.headings:
        upper, lower = top_rows[upper_row:data_row]
        if _is_header_of_two_rows(upper, lower):
            return TableHeader(upper_row, body_row=data_row, headings=_join_rows(upper, lower))
    return TableHeader(best_row, body_row=best_row + 1, headings=top_rows[best_row])


def column_names(headings: Sequence[str]) -> list[str]:
    """Returns a name for each column. A blank or repeated heading gains its column's number."""
    names: dict[str, None] = {}  # an ordered set
    for number, heading in enumerate(headings, 1):
        name = " ".join(heading.replace("\ufeff", "").split()) or f"column {number}"
        if name in names:
            name = f"{name} (column {number})"
        names[name] = None
    return list(names)


def _has_time(row: list[str]) -> bool:
    return any(looks_like_date(text) or is_period(text) for text in row[:SAMPLE_CELLS] if text)


def _is_data(row: list[str]) -> bool:
    """Returns whether a row has a time and a number, or else two numbers.

    A header such as "day, 2019, 2020" does not count.
    """
    numbers = sum(is_number(text) for text in row[:SAMPLE_CELLS] if text)
    if not numbers:
        return False
    if _has_time(row) or any(week_of(text) or month_of(text) for text in row[:3]):
        return True
    return numbers >= 2 and not has_time_heading(row)


def _first_data_row(top_rows: list[list[str]]) -> int:
    """Returns the row at which the data start, or the second row if none looks like data."""
    # A line list may have no numbers, so times alone are the second choice.
    for looks_like_data in (_is_data, _has_time):
        start = _start_of_best_run(top_rows, looks_like_data)
        if start is not None:
            return start
    return min(len(top_rows) - 1, 1)


def _start_of_best_run(rows: list[list[str]], test: Callable[[list[str]], bool]) -> int | None:
    """Returns where the first `CONVINCING_RUN` consecutive rows that pass the test start.

    Failing that, it returns the start of the longest run of such rows, or None if no row passes.
    """
    best_start = None
    best_length = 0
    start = 0
    for passes, run in groupby(rows, test):
        length = len(list(run))
        if passes and length >= CONVINCING_RUN:
            return start
        if passes and length > best_length:
            best_start = start
            best_length = length
        start += length
    return best_start


def _score_rows_above(top_rows: list[list[str]], data_row: int) -> list[HeaderScore]:
    """Returns a score for each row above the data."""
    first_data = top_rows[data_row][:SAMPLE_CELLS]
    date_column = next((k for k, text in enumerate(first_data) if looks_like_date(text)), None)
    scores = []
    for r, row in enumerate(top_rows[:data_row]):
        is_data_without_values = date_column is not None and looks_like_date(row[date_column])
        # A comment's commas would pass for separators between many headings.
        is_comment = (
            row[0].startswith("#") and r + 1 < data_row and has_time_heading(top_rows[data_row - 1])
        )
        if is_data_without_values or is_comment:
            scores.append(HeaderScore(headings=0, names_time=False, row=r))
            continue
        headings = sum(map(_could_be_heading, row))
        names_time = has_time_heading(row)
        if names_time:
            headings += 1
        scores.append(HeaderScore(headings, names_time, r))
    return scores


def _could_be_heading(text: str) -> bool:
    return text.lower() not in NOT_HEADINGS and not is_number(text) and not looks_like_date(text)


def _fill_same_cells(headings: list[str], cells: list[str]) -> bool:
    """Returns whether there is a heading for each cell of the data, and none besides."""
    return list(map(bool, headings)) == list(map(bool, cells))


def _is_header_of_two_rows(upper: list[str], lower: list[str]) -> bool:
    """Returns whether each row fills a gap in the other, and only the upper names the time."""
    columns = list(zip(upper, lower, strict=True))
    return (
        any(below and not above for above, below in columns)
        and any(above and not below for above, below in columns)
        and has_time_heading(upper)
        and not has_time_heading(lower)
    )


def _join_rows(upper: list[str], lower: list[str]) -> list[str]:
    """Returns headings such as "Deaths Total" from two rows whose upper cells span columns."""
    headings = []
    spanning = ""
    for above, below in zip(upper, lower, strict=True):
        # A blank over a heading continues the merged cell to its left.
        if above or not below:
            spanning = above
        headings.append(f"{spanning} {below}".strip())
    return headings
