"""Workbooks: xlsx, xlsb, xls and ods."""

import json
import subprocess
import sys
from collections.abc import Iterator
from itertools import islice

from ..common.errors import InputError, require_name
from . import workbook_reader
from .cells import UNCOMPUTED, Grid, in_blocks, packed
from .dates import looks_like_date
from .periods import is_period
from .workbook_reader import CELL, ROW

MAX_UNPACKED_MB = 100
MOST_SECONDS, MOST_STARTS = 60, 4


def _sheets(data: bytes, unpacked: int) -> dict[str, str | None]:
    """Each visible sheet's text, or None for one that stopped the reader."""
    megabytes = 250 + 12 * unpacked // 2**20
    names, texts = list[str](), list[str | None]()
    for _ in range(MOST_STARTS):
        command = [
            sys.executable,
            "-P",
            workbook_reader.__file__,
            str(megabytes),
            str(len(texts)),
            UNCOMPUTED,
        ]
        try:
            done = subprocess.run(command, input=data, capture_output=True, timeout=MOST_SECONDS)
        except subprocess.TimeoutExpired:
            break
        if not (lines := done.stdout.split(b"\n")[:-1]):
            break
        names, *found = map(json.loads, lines)
        texts += [*found, None]
        if len(texts) >= len(names):
            break
    if not names:
        raise InputError(
            "The workbook is damaged or incomplete, or has a password. Save it again, or as CSV.",
            code="damaged-workbook",
        )
    return dict(zip(names, [*texts, *[None] * len(names)], strict=False))


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    for row in text.split(ROW) if text else ():
        line, *cells = row.split(CELL)
        yield int(line), cells


def _promise(text: str | None) -> tuple[int, ...]:
    """Whether it has a few dates, and then a few whole numbers."""
    if text is None:
        return 0, 4  # better named than passed over for a sheet of notes
    cells = [
        cell
        for _, row in islice(_records(text[:200_000].rpartition(ROW)[0] or text), 40)
        for cell in row[:40]
    ]
    dates = sum(looks_like_date(cell) or is_period(cell) for cell in cells)
    return min(dates, 3), min(sum(map(str.isdigit, cells)), 3)


def read_workbook(data: bytes, sheet: str | None, unpacked: int) -> Grid:
    """`unpacked` is its size in bytes without compression."""
    if unpacked > MAX_UNPACKED_MB * 2**20:
        raise InputError(
            "The workbook unpacks to more than {most} MB, the limit. Save the sheet you need "
            "as CSV.",
            code="workbook-too-large",
            most=MAX_UNPACKED_MB,
        )
    pages = _sheets(data, unpacked)
    name = (
        max(pages, key=lambda n: _promise(pages[n]))
        if sheet is None
        else require_name(sheet, pages, "sheet")
    )
    if (text := pages[name]) is None:
        raise InputError(
            "The sheet {name:quoted} is damaged, or has cells far outside its table. Copy the "
            "table to a new workbook, or save it as CSV.",
            code="sheet-unreadable",
            name=name,
        )
    return Grid(
        *packed(in_blocks(_records(text))),
        "",
        f"the sheet “{name}” of a workbook",
        tuple(pages),
        name,
    )
