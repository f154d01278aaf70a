"""Reads a sheet of an xlsx, xlsb, xls or ods workbook into a grid.

The program `workbook_reader` does the parsing, in a process of its own. Its docstring says why.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..common.errors import InputError, require_name
from . import workbook_reader
from .cells import MEGABYTE, UNCOMPUTED, Grid, in_blocks, pack_rows
from .dates import looks_like_date
from .periods import is_period
from .workbook_reader import CELL_SEPARATOR, ROW_SEPARATOR

MAX_UNPACKED_MB = 100
READER_TIMEOUT_SECONDS = 60
#: A sheet may abort the reader, which then starts again at the next, up to this many times in all.
MAX_READER_STARTS = 4
#: The reader may use this many megabytes of memory for even the smallest workbook.
READER_BASE_MB = 250
#: On top of that, it may use this many times the workbook's unpacked size.
READER_MEMORY_FACTOR = 12
#: A sheet is judged by its top left corner, of this many rows and this many columns.
CORNER_SIZE = 40
#: Those rows are taken from this many characters at the start of the sheet's text.
CORNER_CHARACTERS = 200_000
#: A `SheetScore` counts dates, and numbers, only up to this many. So of several sheets that hold
#: data, the first is read and not the largest.
ENOUGH_CELLS = 3


class SheetScore(NamedTuple):
    """How much a sheet looks like data. Higher is better, and dates outweigh numbers."""

    dates: int
    whole_numbers: int


def read_workbook(content: bytes, sheet: str | None, unpacked_bytes: int) -> Grid:
    """Returns the grid of the named sheet, or else of the one that looks most like data.

    `unpacked_bytes` is the workbook's size without compression.
    """
    if unpacked_bytes > MAX_UNPACKED_MB * MEGABYTE:
        raise InputError(
            "The workbook unpacks to more than {most} MB, the limit. Save the sheet you need "
            "as CSV.",
            code="workbook-too-large",
            most=MAX_UNPACKED_MB,
        )
    sheet_texts = _read_sheets(content, unpacked_bytes)
    if sheet is None:
        sheet = max(sheet_texts, key=lambda name: _score_sheet(sheet_texts[name]))
    text = sheet_texts[require_name(sheet, sheet_texts, "sheet")]
    if text is None:
        raise InputError(
            "The sheet {name:quoted} is damaged, or has cells far outside its table. Copy the "
            "table to a new workbook, or save it as CSV.",
            code="sheet-unreadable",
            name=sheet,
        )
    cells, lines = pack_rows(in_blocks(_split_rows(text)))
    return Grid(
        cells,
        lines,
        separator="",
        form=f"the sheet “{sheet}” of a workbook",
        sheets=tuple(sheet_texts),
        sheet=sheet,
    )


def _read_sheets(content: bytes, unpacked_bytes: int) -> dict[str, str | None]:
    """Returns each visible sheet's text by name, or None for one that the reader did not finish."""
    megabytes = READER_BASE_MB + READER_MEMORY_FACTOR * unpacked_bytes // MEGABYTE
    names: list[str] = []
    texts: list[str | None] = []
    for _ in range(MAX_READER_STARTS):
        output = _run_reader(content, megabytes, first_sheet=len(texts))
        if not output:
            break
        names, *finished_texts = map(json.loads, output)
        texts += finished_texts
        if len(texts) < len(names):
            texts.append(None)  # the sheet that aborted the reader
        if len(texts) >= len(names):
            break
    if not names:
        raise InputError(
            "The workbook is damaged or incomplete, or has a password. Save it again, or as CSV.",
            code="damaged-workbook",
        )
    texts += [None] * (len(names) - len(texts))
    return dict(zip(names, texts, strict=False))


def _run_reader(content: bytes, megabytes: int, first_sheet: int) -> list[bytes]:
    """Returns the whole lines that the reader printed, or none if it ran out of time."""
    # -P keeps this folder off the reader's path, where numbers.py would hide Python's own.
    program = [sys.executable, "-P", workbook_reader.__file__]
    command = [*program, str(megabytes), str(first_sheet), UNCOMPUTED]
    try:
        process = subprocess.run(
            command, input=content, capture_output=True, timeout=READER_TIMEOUT_SECONDS
        )
    except subprocess.TimeoutExpired:
        return []
    *whole_lines, _unfinished_line = process.stdout.split(b"\n")
    return whole_lines


def _split_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yields (line, cells) for each row of a sheet's text."""
    if not text:
        return
    for row in text.split(ROW_SEPARATOR):
        line, *cells = row.split(CELL_SEPARATOR)
        yield int(line), cells


def _score_sheet(text: str | None) -> SheetScore:
    """Counts the dates and whole numbers in a sheet's top left corner."""
    if text is None:
        # This outranks every sheet without dates. An error that names the unreadable sheet is
        # better than silently reading a sheet of notes.
        return SheetScore(dates=0, whole_numbers=ENOUGH_CELLS + 1)
    whole_rows, _, _ = text[:CORNER_CHARACTERS].rpartition(ROW_SEPARATOR)
    corner = []
    for _, cells in islice(_split_rows(whole_rows or text), CORNER_SIZE):
        corner += cells[:CORNER_SIZE]
    dates = sum(looks_like_date(cell) or is_period(cell) for cell in corner)
    whole_numbers = sum(map(str.isdigit, corner))
    return SheetScore(min(dates, ENOUGH_CELLS), min(whole_numbers, ENOUGH_CELLS))
