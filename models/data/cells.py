"""From a file's bytes to a grid of text."""

import csv
import datetime
import io
import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, compress, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..errors import InputError, file_error, require_name
from ..messages import Message
from ..settings import whole_setting
from .dates import looks_like_date
from .encodings import CODE_PAGES, encoding_of

MAX_UNPACKED_MB = 100
MAX_CELLS = 20_000_000
#: Rows read at a time. Under 700 lists at once never wake Python's garbage collector.
BLOCK_ROWS = 500
SEPARATORS = (",", ";", "\t", "|", " ")
TOO_MANY = Message(
    "The table has more than {most:,} cells, the limit. Keep only the part you need.",
    code="too-many-cells",
    most=MAX_CELLS,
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
    sheets: tuple[str, ...] = ()
    sheet: str = ""
    #: Of a text that is not Unicode. It is a guess, unless the user chose it.
    code_page: str = ""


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


def read_grid(data: bytes, sheet: str | None = None, encoding: str | None = None) -> Grid:
    require_size(len(data))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, sheet)
    if data.startswith((b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8")):
        raise InputError(
            "This is a PDF, a picture or a compressed file. Use CSV, TSV or xlsx.",
            code="not-a-table",
        )
    return _text(data, encoding_of(data, encoding))


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(sample: list[str]) -> str:
    """The one that sets dates, or else numbers, apart on most lines.

    Sniffers go by regularity, which title rows, footnotes and decimal commas all upset.
    """

    def merit(separator: str) -> tuple[bool, int, int, int]:
        rows = [row for row in _reader(sample, separator) if len(row) > 1]
        dated = sum(any(map(looks_like_date, (cell.strip() for cell in row[:60]))) for row in rows)
        numbered = sum(any(re.fullmatch(r" *\d+([.,]\d+)? *", c) for c in row[:60]) for row in rows)
        return separator != " " and bool(dated), dated, len(rows) * bool(numbered), separator != ","

    return max(SEPARATORS[::-1], key=lambda separator: (*merit(separator), separator != " "))


def _text(data: bytes, encoding: str) -> Grid:
    if not encoding.startswith(("utf-16", "utf-32")) and data[:4000].count(0) <= 3:
        data = data.replace(b"\0", b"")
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace")
    sample = [line[:20_000] for line in islice(stream, 150)]
    start = "".join(sample[:5]).lstrip().lower()
    if start.startswith(("<!doctype", "<html", "<?xml", "{", "[{")) or "\0" in start:
        raise InputError(
            "This is a web page, JSON or a binary file, not a table. Use CSV, TSV or xlsx.",
            code="markup-or-binary",
        )
    stream.seek(0)
    declared = re.fullmatch(r'"?sep=([^"\n])"?\s*', sample[0]) if sample else None
    try:
        separator = declared[1] if declared else _separator(sample)
        cells, lines = _packed(_blocks(_reader(stream, separator)))
    except csv.Error as error:
        raise InputError(
            "The file is not sound CSV ({cause}). Look for an unclosed quote.",
            code="unsound-csv",
            cause=str(error),
        ) from None
    name = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}.get(separator, separator)
    form = f"{encoding.removesuffix('-sig').upper()} text with {name}"
    return Grid(cells, lines, separator, form, code_page=encoding * (encoding in CODE_PAGES))


def _blocks(reader: Any) -> Iterator[Block]:
    last = 0
    while rows := list(islice(reader, BLOCK_ROWS)):
        lines: Sequence[int] = range(last + 1, reader.line_num + 1)
        if len(lines) > len(rows):  # some quoted cells span lines
            texts = ["\0".join(row) for row in rows]
            lines = [last + end for end in accumulate(1 + text.count("\n") for text in texts)]
            for line, text in zip(lines, texts, strict=True):
                if re.search(r"\n.{0,80}?\d[-./]\d\d?[-./]\d+[,;\t]", text):
                    first = line - text.count("\n")
                    raise InputError(
                        "A quote on line {line:,} is not closed, and hides later rows.",
                        code="unclosed-quote",
                        line=first,
                    )
        last = reader.line_num
        if not all(filled := list(map(any, rows))):
            lines, rows = list(compress(lines, filled)), list(compress(rows, filled))
        if rows:
            yield lines, rows


def _packed(blocks: Iterable[Any]) -> tuple[Texts, Ints]:
    """From `Block`s. A cell takes four times the memory in a list that it does in an array."""
    parts: list[Texts] = []
    numbers, width, count = [], 1, 0
    for lines, rows in blocks:
        lengths = set(map(len, rows))
        own, count = max(lengths), count + len(rows)
        if (width := max(width, own)) * count > MAX_CELLS:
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


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        return text if "." not in text or "e" in text else f"{text}e0"
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _require_bounded(data: bytes) -> None:
    """Refuse a workbook that would unpack, or spread, past the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_MB * 2**20:
            raise InputError(
                "The workbook unpacks to more than {most} MB, the limit. Save the sheet you need "
                "as CSV.",
                code="workbook-too-large",
                most=MAX_UNPACKED_MB,
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "This archive is not an xlsx workbook. Unpack it, or save it as xlsx or CSV.",
                code="not-a-workbook",
            )


def _workbook(data: bytes, sheet: str | None) -> Grid:
    import openpyxl

    if not data.startswith(b"PK"):
        raise InputError(
            "This is an old xls workbook, or has a password. Save it as xlsx or CSV.",
            code="old-workbook",
        )
    try:
        _require_bounded(data)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        pages = {page.title: page for page in book.worksheets if page.sheet_state == "visible"}

        def records(name: str) -> Iterator[tuple[int, Sequence[str]]]:
            pages[name].reset_dimensions()  # many programs write wrong ones
            for line, row in enumerate(pages[name].iter_rows(values_only=True), 1):
                if line > 2**20:
                    raise InputError(TOO_MANY)
                texts = ["" if value is None else _cell_text(value) for value in row]
                while texts and not texts[-1]:
                    texts.pop()
                if texts:
                    yield line, texts

        def promise(name: str) -> tuple[int, ...]:
            """Whether it has a few dates, and then a few whole numbers."""
            cells = [cell for _, row in islice(records(name), 40) for cell in row[:40]]
            return tuple(min(sum(map(test, cells)), 3) for test in (looks_like_date, str.isdigit))

        name = max(pages, key=promise) if sheet is None else require_name(sheet, pages, "sheet")
        rows = records(name)
        blocks = iter(lambda: tuple(zip(*islice(rows, BLOCK_ROWS), strict=True)), ())
        return Grid(*_packed(blocks), "", f"the sheet “{name}” of a workbook", tuple(pages), name)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise InputError(
            "The workbook is damaged or incomplete ({kind}).",
            code="damaged-workbook",
            kind=type(error).__name__,
        ) from None
