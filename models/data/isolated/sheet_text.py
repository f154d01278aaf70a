"""How a reader's process hands its sheets over, and the limits that both sides hold them to.

It prints lines of JSON: the list of the sheets' names, and then a string for each sheet from number
FIRST_SHEET on, counted from 0. In that string, each row is its line number and its cells. A sheet
that is past the limits is `false`.
"""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

#: The most cells of any table. They are counted as rows times columns, so empty ones count too.
MAX_CELLS = 20_000_000
#: The most megabytes that a binary file, or the text of one of its sheets, may unpack to.
MAX_UNPACKED_MB = 100
#: Stands for a workbook's cell that has a formula but no stored value.
UNCOMPUTED = "#FORMULA"
#: ASCII's unit and record separators, which join the cells and the rows of a sheet's string.
CELL_SEPARATOR = "\x1f"
ROW_SEPARATOR = "\x1e"

#: A row's line number, from 1, and the text of its cells.
NumberedRow = tuple[int, list[str]]
#: For each sheet's name, a function that reads its rows.
Sheets = Mapping[str, Callable[[], Iterable[NumberedRow]]]


class TooLarge(Exception):
    """A sheet has more than `MAX_CELLS`, or more text than `MAX_UNPACKED_MB`."""


def cell_text(content: object) -> str:
    """Returns a cell's content as text. `../records.py` uses this for the values in JSON too.

    A number that is not whole always has an exponent, so 1.234 becomes "1.234e0". By that
    `../numbers.py` tells it from typed text, in which the point may mark thousands.
    """
    if isinstance(content, float):
        text = repr(content)
        if text[-2:] == ".0":
            return text[:-2]
        if "e" in text or text[-1].isalpha():  # it has an exponent, or is inf or nan
            return text
        return f"{text}e0"
    if content is None:
        return ""
    return content.isoformat() if isinstance(content, datetime.date) else str(content)


def rows_of_columns(
    names: Sequence[str], blocks: Iterable[Sequence[Sequence[object]]]
) -> Iterator[NumberedRow]:
    """Yields a header of `names` as line 0, and then the records, numbered from 1.

    Each of `blocks` has some consecutive records, as a list of values for each column.
    """
    yield 0, list(names)
    records = (record for columns in blocks for record in zip(*columns, strict=True))
    for line, record in enumerate(records, 1):
        yield line, [cell if isinstance(cell, str) else cell_text(cell) for cell in record]


def sheet_text(rows: Iterable[NumberedRow]) -> str:
    """Returns the rows that are not empty as one string, or raises TooLarge."""
    row_texts = []
    length = 0
    for line, texts in rows:
        joined = CELL_SEPARATOR.join(texts)
        if joined.count(CELL_SEPARATOR) >= len(texts) or ROW_SEPARATOR in joined:
            # A cell holds one of the separators itself.
            separators = f"[{CELL_SEPARATOR}{ROW_SEPARATOR}]"
            joined = CELL_SEPARATOR.join(re.sub(separators, " ", text) for text in texts)
        joined = joined.rstrip(CELL_SEPARATOR)
        length += len(joined)
        if length > MAX_UNPACKED_MB * 2**20:
            raise TooLarge
        if joined:
            row_texts.append(f"{line}{CELL_SEPARATOR}{joined}")
    return ROW_SEPARATOR.join(row_texts)


def split_rows(text: str) -> Iterator[NumberedRow]:
    """Yields the rows that `sheet_text` joined."""
    if not text:
        return
    for row in text.split(ROW_SEPARATOR):
        line, *cells = row.split(CELL_SEPARATOR)
        yield int(line), cells
