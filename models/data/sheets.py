"""Reads one table of a binary file into a grid: a workbook's sheet, parquet, or R's data frame.

The package `isolated` does the parsing, in a process of its own. Its docstring says why.
"""

import json
import os
import subprocess
import sys
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from ..common.errors import InputError, require_name
from ..common.messages import Message
from .cells import MEGABYTE, Grid, in_blocks, pack_rows
from .dates import looks_like_date
from .isolated.sheet_text import MAX_CELLS, MAX_UNPACKED_MB, ROW_SEPARATOR, split_rows
from .periods import is_period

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


#: Runs `isolated` from the folder that is its first argument. That folder goes last on the path,
#: where its numbers.py cannot hide Python's own.
READER_PROGRAM = (
    "import runpy, sys; sys.path.append(sys.argv.pop(1)); "
    "runpy.run_module('isolated', run_name='__main__')"
)

#: A sheet's text, or None if the reader did not finish it, or False if it is past the limits.
SheetText = str | Literal[False] | None


class BinaryKind(NamedTuple):
    """A kind of file that `isolated` reads."""

    #: Its module there.
    reader: str
    #: What a table of this kind is called, with a place for its sheet's name if it has one.
    form: str
    damaged: Message


WORKBOOK = BinaryKind(
    "workbook",
    "the sheet {name}of a workbook",
    Message(
        "The workbook is damaged or incomplete, or has a password. Save it again, or as CSV.",
        code="damaged-workbook",
    ),
)
PARQUET = BinaryKind(
    "parquet",
    "a parquet file",
    Message(
        "The parquet file is damaged or incomplete, or is too large to unpack. Download it again, "
        "or save the part you need as CSV.",
        code="damaged-parquet",
    ),
)
R_DATA = BinaryKind(
    "r_data",
    "the data frame {name}of an R file",
    Message(
        "The R file holds no data frame that can be read, or is too large to unpack. Save the "
        "table alone with saveRDS, or with write.csv.",
        code="no-data-frame",
    ),
)


class SheetScore(NamedTuple):
    """How much a sheet looks like data. Higher is better, and dates outweigh numbers."""

    dates: int
    whole_numbers: int


def read_workbook(content: bytes, sheet: str | None, unpacked_bytes: int) -> Grid:
    """Returns a workbook's grid, as `read_sheet` does. `unpacked_bytes` is its full size."""
    if unpacked_bytes > MAX_UNPACKED_MB * MEGABYTE:
        raise InputError(
            "The workbook unpacks to more than {most} MB, the limit. Save the sheet you need "
            "as CSV.",
            code="workbook-too-large",
            most=MAX_UNPACKED_MB,
        )
    return read_sheet(WORKBOOK, content, sheet, unpacked_bytes)


def read_sheet(
    kind: BinaryKind,
    content: bytes,
    sheet: str | None,
    unpacked_bytes: int = MAX_UNPACKED_MB * MEGABYTE,
) -> Grid:
    """Returns the grid of the named sheet, or else of the one that looks most like data.

    `unpacked_bytes` sets the reader's memory. A file that does not show its full size gets as much
    as the largest workbook.
    """
    sheet_texts = _read_sheets(kind, content, unpacked_bytes)
    if sheet is None or list(sheet_texts) == [""]:
        sheet = max(sheet_texts, key=lambda name: _score_sheet(sheet_texts[name]))
    text = sheet_texts[require_name(sheet, sheet_texts, "sheet")]
    if text is False:
        raise InputError(
            "The table has more than {cells:,} cells or {megabytes} MB of text, the limits. Keep "
            "only the part you need.",
            code="sheet-too-large",
            cells=MAX_CELLS,
            megabytes=MAX_UNPACKED_MB,
        )
    if text is None and kind is not WORKBOOK:
        raise InputError(kind.damaged)
    if text is None:
        raise InputError(
            "The sheet {name:quoted} is damaged, or has cells far outside its table. Copy the "
            "table to a new workbook, or save it as CSV.",
            code="sheet-unreadable",
            name=sheet,
        )
    cells, lines = pack_rows(in_blocks(split_rows(text)))
    return Grid(
        cells,
        lines,
        separator="",
        form=kind.form.format(name=f"“{sheet}” " if sheet else ""),
        sheets=tuple(sheet_texts),
        sheet=sheet,
    )


def _read_sheets(kind: BinaryKind, content: bytes, unpacked_bytes: int) -> dict[str, SheetText]:
    """Returns each sheet's text by name."""
    megabytes = READER_BASE_MB + READER_MEMORY_FACTOR * unpacked_bytes // MEGABYTE
    names: list[str] = []
    texts: list[SheetText] = []
    for _ in range(MAX_READER_STARTS):
        output = _run_reader(kind, content, megabytes, first_sheet=len(texts))
        if not output:
            break
        names, *finished_texts = map(json.loads, output)
        texts += finished_texts
        if len(texts) < len(names):
            texts.append(None)  # the sheet that aborted the reader
        if len(texts) >= len(names):
            break
    if not names:
        raise InputError(kind.damaged)
    texts += [None] * (len(names) - len(texts))
    return dict(zip(names, texts, strict=False))


def _run_reader(kind: BinaryKind, content: bytes, megabytes: int, first_sheet: int) -> list[bytes]:
    """Returns the whole lines that the reader printed, or none if it ran out of time."""
    program = [sys.executable, "-P", "-c", READER_PROGRAM, str(Path(__file__).parent)]
    try:
        process = subprocess.run(
            [*program, kind.reader, str(megabytes), str(first_sheet)],
            input=content,
            capture_output=True,
            timeout=READER_TIMEOUT_SECONDS,
            # NumPy would reserve memory for a thread on each core, which counts towards the limit.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    except subprocess.TimeoutExpired:
        return []
    *whole_lines, _unfinished_line = process.stdout.split(b"\n")
    return whole_lines


def _score_sheet(text: SheetText) -> SheetScore:
    """Counts the dates and whole numbers in a sheet's top left corner."""
    if not isinstance(text, str):
        # This outranks every sheet without dates. An error that names the unreadable sheet is
        # better than silently reading a sheet of notes.
        return SheetScore(dates=0, whole_numbers=ENOUGH_CELLS + 1)
    whole_rows, _, _ = text[:CORNER_CHARACTERS].rpartition(ROW_SEPARATOR)
    corner = []
    for _, cells in islice(split_rows(whole_rows or text), CORNER_SIZE):
        corner += cells[:CORNER_SIZE]
    dates = sum(looks_like_date(cell) or is_period(cell) for cell in corner)
    whole_numbers = sum(map(str.isdigit, corner))
    return SheetScore(min(dates, ENOUGH_CELLS), min(whole_numbers, ENOUGH_CELLS))
