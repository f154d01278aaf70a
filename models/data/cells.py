"""A file as a grid of text, the limits on its size, and helpers for columns of cells."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Ints
from ..common.errors import InputError, file_error
from ..common.messages import Message
from ..common.settings import whole_setting
from .isolated.sheet_text import MAX_CELLS, UNCOMPUTED

MEGABYTE = 2**20
MAX_COLUMNS = 20_000
TOO_MANY_CELLS = Message(
    "The table has more than {most:,} cells or {columns:,} columns, the limits. Keep only the part "
    "you need.",
    code="too-many-cells",
    most=MAX_CELLS,
    columns=MAX_COLUMNS,
)
#: The rows that are read at a time. Each row is a list, and the number is small so that a block's
#: lists are too few to set off Python's garbage collector.
BLOCK_ROWS = 500
#: A guess about a column rests on about this many rows, so that a long table costs no more.
SAMPLE_ROWS = 200
#: A guess about a row rests on this many of its first cells, so that a wide table costs no more.
SAMPLE_CELLS = 60
#: A message names this many lines, and only counts the rest.
MAX_LINES_LISTED = 5

#: A file's path, or its content.
FileSource = str | os.PathLike[str] | bytes
#: An array of NumPy's StringDType.
Texts = NDArray[Any]
#: An array that is True for each chosen row or cell.
Mask = NDArray[np.bool_]


class RowBlock(NamedTuple):
    """Up to `BLOCK_ROWS` rows as a reader gives them, which may differ in length."""

    #: The line in the file on which each row ends.
    lines: Sequence[int]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Grid:
    """Every cell of a file as text, before anything is known about headings or dates."""

    #: (rows, columns), stripped of surrounding spaces. Where a workbook or JSON stores a number
    #: that is not whole, its text has an exponent, as in "1.5e0". That tells it from typed text,
    #: in which a point may mark thousands (see `isolated.sheet_text.cell_text`).
    cells: Texts
    #: The line in the file on which each row ends.
    lines: Ints
    #: The character between cells. It is empty for a workbook or JSON.
    separator: str
    #: How the file was read, in words, such as "UTF-8 text with commas".
    form: str
    #: The names of a workbook's sheets, or of the tables in an archive.
    sheets: tuple[str, ...] = ()
    #: The one of `sheets` that was read.
    sheet: str = ""
    #: The encoding of a text that is not Unicode. It is a guess, unless the user chose it.
    code_page: str = ""
    #: What was assumed in opening the file, such as which table of an archive is meant.
    notes: tuple[Message, ...] = ()


def max_megabytes() -> int:
    """Returns the limit on a file's size, which also holds for what an archive unpacks to.

    It is 50 unless the environment sets another, of up to 2000. A binary file's unpacked size has
    a limit of its own, `isolated.sheet_text.MAX_UNPACKED_MB`.
    """
    return whole_setting("EPILEVER_MAX_UPLOAD_MB", 50, 2000)


def max_bytes() -> int:
    return max_megabytes() * MEGABYTE


def require_size(size: int) -> None:
    """Raises InputError if a file of `size` bytes is over the limit."""
    if size > max_bytes():
        raise InputError(
            "The file is over {megabytes} MB, the limit (EPILEVER_MAX_UPLOAD_MB).",
            code="file-too-large",
            megabytes=max_megabytes(),
        )


def read_bytes(source: FileSource) -> bytes:
    """Returns a file's content. Reading stops one byte past the limit, for `require_size`."""
    if isinstance(source, bytes):
        return source
    try:
        with Path(source).open("rb") as file:
            return file.read(max_bytes() + 1)
    except OSError as error:
        raise file_error("read", source, error) from None


def in_blocks(numbered_rows: Iterator[tuple[int, Sequence[str]]]) -> Iterator[RowBlock]:
    """Gathers pairs of (line, row) into blocks."""
    while lines_and_rows := tuple(zip(*islice(numbered_rows, BLOCK_ROWS), strict=True)):
        yield RowBlock(*lines_and_rows)


def pack_rows(blocks: Iterable[RowBlock]) -> tuple[Texts, Ints]:
    """Returns the `cells` and `lines` of a grid. Short rows are filled with empty cells.

    Each block becomes an array at once, because a cell takes four times the memory in a list.
    """
    cell_blocks: list[Texts] = []
    line_blocks = []
    width = 1
    height = 0
    for lines, rows in blocks:
        row_lengths = set(map(len, rows))
        block_width = max(row_lengths)
        width = max(width, block_width)
        height += len(rows)
        if width * height > MAX_CELLS or width > MAX_COLUMNS:
            raise InputError(TOO_MANY_CELLS)
        if len(row_lengths) > 1:
            rows = [[*row, *[""] * (block_width - len(row))] for row in rows]
        texts = list(map(str.strip, chain.from_iterable(rows)))
        cell_blocks.append(np.array(texts, np.dtypes.StringDType()).reshape(-1, block_width))
        line_blocks.append(np.array(lines))
    if not cell_blocks:
        raise InputError("The file is empty.", code="empty-file")

    # Each block is freed once it is copied, so that the table is never held twice.
    cells = np.empty((height, width), np.dtypes.StringDType())
    end = height
    while cell_blocks:
        block = cell_blocks.pop()
        block_height, block_width = block.shape
        cells[end - block_height : end, :block_width] = block
        end -= block_height
    return cells, np.concatenate(line_blocks)


def distinct(texts: Texts) -> tuple[list[str], Ints]:
    """Returns the different texts in order of appearance, and each cell's index among them.

    A column repeats its dates and labels, so callers read each different text only once.
    """
    cells = texts.tolist()
    index_of = {text: index for index, text in enumerate(dict.fromkeys(cells))}
    return list(index_of), np.fromiter(map(index_of.__getitem__, cells), np.int64, len(cells))


def sample_evenly(rows: Ints) -> Ints:
    """Returns at most `SAMPLE_ROWS` of the rows, at equal steps."""
    return rows[:: len(rows) // SAMPLE_ROWS + 1]


def fill_down(entries: Ints, is_blank: Mask) -> Ints:
    """Returns the entries with each blank replaced by the entry above it, as merged cells mean."""
    last_filled = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(entries))))
    filled: Ints = entries[last_filled]
    return filled


def as_prose(rows: Texts) -> str:
    """Returns the first few rows and cells as lines of text, in which to search for words."""
    return "\n".join(" ".join(filter(None, row)) for row in rows[:30, :SAMPLE_CELLS].tolist())


def describe_lines(lines: Sequence[int] | Ints) -> str:
    """Returns words such as "line 3" or "lines 2, 3, 4, 5, 6 and 20 more"."""
    noun = "lines" if len(lines) > 1 else "line"
    description = f"{noun} {', '.join(map(str, lines[:MAX_LINES_LISTED]))}"
    if len(lines) > MAX_LINES_LISTED:
        description += f" and {len(lines) - MAX_LINES_LISTED:,} more"
    return description


def require_computed(cells: Texts, lines: Ints) -> None:
    """Raises InputError if a cell holds a formula without a value.

    `cells` is one column or several, with a row for each of `lines`.
    """
    is_uncomputed = (cells == UNCOMPUTED).reshape(len(lines), -1).any(axis=1)
    if is_uncomputed.any():
        raise InputError(
            "The workbook has formulas with no stored value, on {lines}. Open it in a spreadsheet "
            "program and save it, which computes them.",
            code="formula-without-value",
            lines=describe_lines(np.unique(lines[is_uncomputed])),
        )
