"""A file as a grid of text, and the limits on its size."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Ints
from ..common.errors import InputError, file_error
from ..common.messages import Message
from ..common.settings import whole_setting

MAX_CELLS, MAX_COLUMNS = 20_000_000, 20_000
#: Stands for a formula that was never computed.
UNCOMPUTED = "#FORMULA"
#: Rows read at a time. Under 700 lists at once never wake Python's garbage collector.
BLOCK_ROWS = 500
TOO_MANY = Message(
    "The table has more than {most:,} cells or {columns:,} columns, the limits. Keep only the part "
    "you need.",
    code="too-many-cells",
    most=MAX_CELLS,
    columns=MAX_COLUMNS,
)

#: A file's path, or its content.
Source = str | os.PathLike[str] | bytes
Texts = NDArray[Any]
#: Line numbers, and the rows on them.
Block = tuple[Sequence[int], Sequence[Sequence[str]]]


@dataclass(frozen=True)
class Grid:
    #: (rows, columns), without padding. A workbook's fractions end in an exponent, as in "1.5e0",
    #: which tells them from text whose point may mark thousands.
    cells: Texts
    #: The line in the file on which each row ends.
    lines: Ints
    #: Empty for a workbook.
    separator: str
    #: How the file was read, in words.
    form: str
    #: Of a workbook, or the tables in an archive.
    sheets: tuple[str, ...] = ()
    sheet: str = ""
    #: Of a text that is not Unicode. It is a guess, unless the user chose it.
    code_page: str = ""
    notes: tuple[Message, ...] = ()


def max_megabytes() -> int:
    return whole_setting("EPILEVER_MAX_UPLOAD_MB", 50, 2000)


def require_size(size: int) -> None:
    if size > max_megabytes() * 2**20:
        raise InputError(
            "The file is over {megabytes} MB, the limit (EPILEVER_MAX_UPLOAD_MB).",
            code="file-too-large",
            megabytes=max_megabytes(),
        )


def content_of(source: Source) -> bytes:
    """No more of a file than it takes to see that it is over the limit."""
    if isinstance(source, bytes):
        return source
    try:
        with Path(source).open("rb") as file:
            return file.read(max_megabytes() * 2**20 + 1)
    except OSError as error:
        raise file_error("read", source, error) from None


def in_blocks(rows: Iterator[tuple[int, Sequence[str]]]) -> Iterator[Any]:
    """From rows with their line numbers."""
    return iter(lambda: tuple(zip(*islice(rows, BLOCK_ROWS), strict=True)), ())


def packed(blocks: Iterable[Any]) -> tuple[Texts, Ints]:
    """From `Block`s. A cell takes four times the memory in a list that it does in an array."""
    parts: list[Texts] = []
    numbers, width, count = [], 1, 0
    for lines, rows in blocks:
        lengths = set(map(len, rows))
        own, count = max(lengths), count + len(rows)
        if (width := max(width, own)) * count > MAX_CELLS or width > MAX_COLUMNS:
            raise InputError(TOO_MANY)
        if len(lengths) > 1:
            rows = [[*row, *[""] * (own - len(row))] for row in rows]
        texts = list(map(str.strip, chain.from_iterable(rows)))
        parts.append(np.array(texts, np.dtypes.StringDType()).reshape(-1, own))
        numbers.append(np.array(lines))
    if not parts:
        raise InputError("The file is empty.", code="empty-file")
    cells = np.empty((count, width), np.dtypes.StringDType())
    while parts:
        part = parts.pop()
        count -= len(part)
        cells[count : count + len(part), : part.shape[1]] = part
    return cells, np.concatenate(numbers)


def distinct(texts: Texts) -> tuple[list[str], Ints]:
    """The different texts in order of appearance, and the place of each cell among them."""
    cells = texts.tolist()
    places = {text: place for place, text in enumerate(dict.fromkeys(cells))}
    return list(places), np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))


def listed_lines(lines: Sequence[int] | Ints) -> str:
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"
