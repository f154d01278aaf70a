"""Turns a file into a grid of text. Its first bytes tell what kind it is, and not its name.

Archives are unpacked here. `delimited`, `records` and `sheets` read what is inside.
"""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from dataclasses import replace
from typing import IO

from ..common.errors import InputError, require_name
from ..common.messages import Message
from .cells import Grid, max_bytes, max_megabytes, require_size
from .delimited import read_text
from .encodings import encoding_of
from .records import read_records
from .sheets import PARQUET, R_DATA, read_sheet, read_workbook

#: The endings by which tables are told from other files, in an archive and in the data folder (see
#: `sources`).
TABLE_ENDINGS = (
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".xlsx",
    ".xls",
    ".ods",
    ".parquet",
    ".rds",
    ".rda",
    ".rdata",
    ".gz",
    ".bz2",
    ".xz",
    ".zip",
)

ZIP_SIGNATURE = b"PK\x03\x04"
GZIP_SIGNATURE = b"\x1f\x8b"
XZ_SIGNATURE = b"\xfd7zXZ"
BZIP2_SIGNATURES = tuple(b"BZh%d1AY&SY" % level for level in range(1, 10))
ARCHIVE_SIGNATURES = (ZIP_SIGNATURE, GZIP_SIGNATURE, XZ_SIGNATURE, *BZIP2_SIGNATURES)
#: A parquet file's mark, and then the first byte of a page's header or of the schema.
PARQUET_SIGNATURE = b"PAR1\x15"
#: An .RData file, or an .rds file of version 2 or 3, once it is unpacked.
R_SIGNATURES = (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0\x02", b"X\n\0\0\0\x03")
#: Microsoft's older container, which holds an xls file or a workbook with a password.
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
#: PDF, PNG, JPEG, 7-Zip and RAR.
UNREADABLE_SIGNATURES = (b"%PDF", b"\x89PNG", b"\xff\xd8", b"7z\xbc", b"Rar!")
TAR_SIGNATURE = b"ustar"
TAR_SIGNATURE_OFFSET = 257
#: An object, or a list that is empty or holds objects or lists. A title in brackets is neither.
JSON_START = re.compile(r"\s*(\{\s*[\"}]|\[\s*[{\[\]])")

#: A zip file with one of these members is a workbook: xlsx, xlsb or ods.
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
#: A hidden file, what macOS adds to an archive, or a folder.
HIDDEN_MEMBER = re.compile(r"(^|/)(\.|__MACOSX|$)")
#: Archives may be inside one another, up to this many in all.
MAX_NESTED_ARCHIVES = 3
#: What the standard library raises for an archive that is damaged, cut off or locked.
ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def read_grid(
    data: bytes, sheet: str | None = None, encoding: str | None = None, depth: int = 0
) -> Grid:
    """Returns the grid of the file whose content is `data`, or raises InputError.

    `sheet` chooses a workbook's sheet or an archive's table, and `encoding` names a code page.
    `depth` counts the archives that the file is in.
    """
    require_size(len(data))
    is_archive = data.startswith(ARCHIVE_SIGNATURES)
    if (
        data.startswith(UNREADABLE_SIGNATURES)
        or data.startswith(TAR_SIGNATURE, TAR_SIGNATURE_OFFSET)
        or (is_archive and depth >= MAX_NESTED_ARCHIVES)
    ):
        raise InputError(
            "This is a PDF, a picture, or an archive other than zip, gz, bz2 or xz. Use CSV, a "
            "workbook, JSON, parquet or an R file.",
            code="not-a-table",
        )
    if is_archive:
        return _read_archive(data, sheet, encoding, depth)
    if data.startswith(OLE_SIGNATURE):
        # Such a file is not compressed, but it is denser than the XML that the limits in
        # `sheets` are set for. So its size counts double.
        return read_workbook(data, sheet, unpacked_bytes=2 * len(data))
    if data.startswith(PARQUET_SIGNATURE):
        return read_sheet(PARQUET, data, sheet)
    if data.startswith(R_SIGNATURES):
        return read_sheet(R_DATA, data, sheet)
    encoding = encoding_of(data, encoding)
    if JSON_START.match(data[:400].decode(encoding, "ignore")):
        return read_records(data.decode(encoding, "replace"))
    return read_text(data, encoding)


def _read_archive(content: bytes, sheet: str | None, encoding: str | None, depth: int) -> Grid:
    """Returns the grid in a packed file. Most workbooks and R files are packed too."""
    try:
        if not content.startswith(ZIP_SIGNATURE):
            return read_grid(_unpack(_open_stream(content)), sheet, encoding, depth + 1)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if WORKBOOK_MEMBERS.intersection(archive.namelist()):
                unpacked_bytes = sum(member.file_size for member in archive.infolist())
                return read_workbook(content, sheet, unpacked_bytes)
            return _read_zipped_table(archive, sheet, encoding, depth)
    except InputError:
        raise  # it is a ValueError, and would be taken for damage below
    except ARCHIVE_ERRORS:
        raise InputError(
            "The archive or workbook is damaged or incomplete, or has a password. Unpack it, or "
            "save it again.",
            code="damaged-archive",
        ) from None


def _open_stream(content: bytes) -> io.BufferedIOBase:
    """Returns the stream inside a gz, xz or bz2 file."""
    packed = io.BytesIO(content)
    if content.startswith(GZIP_SIGNATURE):
        return gzip.GzipFile(fileobj=packed)
    return lzma.LZMAFile(packed) if content.startswith(XZ_SIGNATURE) else bz2.BZ2File(packed)


def _unpack(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    """Returns what a stream unpacks to, or raises InputError as soon as that is over the limit."""
    content = stream.read(max_bytes() + 1)
    if len(content) > max_bytes():
        raise InputError(
            "The archive unpacks to over {megabytes} MB, the limit for a file.",
            code="archive-too-large",
            megabytes=max_megabytes(),
        )
    return content


def _read_zipped_table(
    archive: zipfile.ZipFile, sheet: str | None, encoding: str | None, depth: int
) -> Grid:
    """Returns the grid of one table in a zip file.

    Of several tables, `sheet` names one, and the largest is the default. If there is only one,
    `sheet` is passed on to it, since it may be a workbook.
    """
    tables = _tables_in(archive)
    has_several = len(tables) > 1
    if has_several and sheet is not None:
        name = require_name(sheet, tables, "file in the archive")
    else:
        name = max(tables.values(), key=_rank_member).filename
    if tables[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # other methods unpack without a limit
    with archive.open(tables[name]) as stream:
        grid = read_grid(_unpack(stream), None if has_several else sheet, encoding, depth + 1)
    grid = replace(grid, form=f"{grid.form}, from “{name}” in an archive")
    if not has_several:
        return grid
    note = Message(
        "The archive holds {count} tables, and {name:quoted} is read. --sheet can choose another.",
        code="archive-member",
        count=len(tables),
        name=name,
    )
    return replace(grid, sheets=tuple(tables), sheet=name, notes=(note,))


def _tables_in(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """Returns the members that are named like tables, by name. A lone file may have any name."""
    files = [member for member in archive.infolist() if not HIDDEN_MEMBER.search(member.filename)]
    if len(files) > 1:
        files = [member for member in files if member.filename.lower().endswith(TABLE_ENDINGS)]
    if not files:
        raise InputError("The archive holds no table.", code="archive-without-table")
    return {member.filename: member for member in files}


def _rank_member(member: zipfile.ZipInfo) -> tuple[bool, int]:
    """Returns a key that is highest for the largest file that is no read-me or licence."""
    is_documentation = re.search("(?i)readme|licen[cs]e", member.filename)
    return not is_documentation, member.file_size
