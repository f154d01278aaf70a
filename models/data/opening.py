"""From a file's bytes to a grid of text, by what the bytes are and whatever the file is called."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import replace

from ..common.errors import InputError, require_name
from ..common.messages import Message
from .cells import Grid, max_megabytes, require_size
from .delimited import read_text
from .encodings import encoding_of
from .records import read_records
from .workbooks import read_workbook

ENDINGS = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".xls", ".ods", ".gz", ".zip")
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
#: What the standard library raises for an archive that is damaged, cut off or locked.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def _bounded(stream: io.BufferedIOBase | zipfile.ZipExtFile) -> bytes:
    data = stream.read(max_megabytes() * 2**20 + 1)
    if len(data) > max_megabytes() * 2**20:
        raise InputError(
            "The archive unpacks to over {megabytes} MB, the limit for a file.",
            code="archive-too-large",
            megabytes=max_megabytes(),
        )
    return data


def _zipped(data: bytes, sheet: str | None, encoding: str | None, depth: int) -> Grid:
    """Of several tables, `sheet` names one, and the largest is the default."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if WORKBOOK_PARTS.intersection(archive.namelist()):
            return read_workbook(data, sheet, sum(one.file_size for one in archive.infolist()))
        shown = [
            one
            for one in archive.infolist()
            if not re.search(r"(^|/)(\.|__MACOSX|$)", one.filename)
        ]
        tables = [one for one in shown if one.filename.lower().endswith(ENDINGS)] or shown[
            : len(shown) == 1
        ]
        members = {one.filename: one for one in tables}
        if not members:
            raise InputError("The archive holds no table.", code="archive-without-table")
        name = max(
            members, key=lambda n: (not re.search("(?i)readme|licen[cs]e", n), members[n].file_size)
        )
        if several := len(members) > 1:
            name, sheet = (
                name if sheet is None else require_name(sheet, members, "file in the archive"),
                None,
            )
        if members[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile  # other methods unpack without a limit
        with archive.open(members[name]) as member:
            grid = read_grid(_bounded(member), sheet, encoding, depth + 1)  # type: ignore[arg-type]
    grid = replace(grid, form=f"{grid.form}, from “{name}” in an archive")
    note = Message(
        "The archive holds {count} tables, and {name:quoted} is read. --sheet can choose another.",
        code="archive-member",
        count=len(members),
        name=name,
    )
    return replace(grid, sheets=tuple(members), sheet=name, notes=(note,)) if several else grid


def read_grid(
    data: bytes, sheet: str | None = None, encoding: str | None = None, depth: int = 0
) -> Grid:
    """`depth` counts the archives that it is in."""
    require_size(len(data))
    packed = data.startswith((b"PK\x03\x04", b"\x1f\x8b"))
    other = (b"%PDF", b"\x89PNG", b"\xff\xd8", b"7z\xbc", b"Rar!", b"\xfd7zXZ", b"BZh9")
    if data.startswith(other) or data[257:262] == b"ustar" or (packed and depth > 2):
        raise InputError(
            "This is a PDF, a picture, or an archive other than zip or gz. Use CSV, a workbook "
            "or JSON.",
            code="not-a-table",
        )
    try:
        if data.startswith(b"\x1f\x8b"):
            return read_grid(
                _bounded(gzip.GzipFile(fileobj=io.BytesIO(data))), sheet, encoding, depth + 1
            )
        if packed:
            return _zipped(data, sheet, encoding, depth)
    except InputError:
        raise
    except DAMAGE:
        raise InputError(
            "The archive or workbook is damaged or incomplete, or has a password. Unpack it, or "
            "save it again.",
            code="damaged-archive",
        ) from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(data, sheet, 2 * len(data))
    encoding = encoding_of(data, encoding)
    if re.match(r"\s*(\{\s*[\"}]|\[\s*[{\[\]])", data[:400].decode(encoding, "ignore")):
        return read_records(data.decode(encoding, "replace"))
    return read_text(data, encoding)
