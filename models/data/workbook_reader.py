"""A program that writes a workbook's visible sheets as text. workbooks.py runs it.

calamine lays a sheet out from corner to corner, and aborts its process if that takes too much
memory, as one stray cell can. So it gets a process of its own, with a limit. This file imports
nothing of EpiLever, to start quickly.

    workbook_reader.py MEGABYTES FIRST_SHEET UNCOMPUTED_MARK < workbook

It writes lines of JSON: the sheets' names, and then each sheet's rows from the first asked for.
"""

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

#: Between the cells of a row, after its line number; and between rows.
CELL, ROW = "\x1f", "\x1e"
#: Parsing a sheet again is slow, so it is done only if one may have an error, whose type is "e", or
#: a formula that is not plainly followed by its value.
MAY_BE_FAULTY = re.compile(
    rb"""["']e["']|<(?:/(?:[\w.-]+:)?f\s*|(?:[\w.-]+:)?f(?:\s[^>]*)?/)>(?!<(?:\w+:)?v>[^<])"""
)
#: XML forbids control characters, but some programs write them into text, and calamine reads on.
CONTROL = re.compile(
    rb"&#(?:x0*1?[0-9a-fA-F]|0*(?:[12]?[0-9]|3[01]));|[\x00-\x08\x0b\x0c\x0e-\x1f]"
)


def cell_text(value: object) -> str:
    """A fraction ends in an exponent, which tells it from text whose point may mark thousands."""
    if isinstance(value, float):
        text = repr(value)
        return (
            text[:-2]
            if text[-2:] == ".0"
            else text
            if text[-1] > "9" or "e" in text
            else f"{text}e0"
        )
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _faults(data: bytes, name: str, mark: str) -> dict[int, dict[int, str]]:
    """By line and column: the cells of an xlsx sheet that calamine would give as blank."""
    found: dict[int, dict[int, str]] = {}
    with contextlib.suppress(zipfile.BadZipFile, KeyError, StopIteration):
        archive = zipfile.ZipFile(io.BytesIO(data))
        book, links = (
            ElementTree.fromstring(archive.read(f"xl/{part}"))
            for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        sheet = next(node for node in book.iterfind(".//{*}sheet") if node.get("name") == name)
        id = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == id)
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        if MAY_BE_FAULTY.search(xml):
            for line, column, error in _faulty_cells(CONTROL.sub(b" ", xml)):
                found.setdefault(line, {})[column] = error or mark
    return found


def _faulty_cells(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """(line from 1, column from 0, text) for each error, and with no text for each formula that has
    no value. A row or a cell that does not give its place follows the one before."""
    line = 0
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        line, column = int(row.get("r") or line + 1), -1
        for cell in row:
            place = cell.get("r")
            column = _column_of(place) if place else column + 1
            kind = cell.get("t", "n")
            if kind == "e":
                yield line, column, cell.findtext("{*}v") or ""
            elif kind == "n" and _is_uncomputed(cell):
                yield line, column, ""
        row.clear()


def _is_uncomputed(cell: ElementTree.Element) -> bool:
    parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
    return "f" in parts and not parts.get("v")


def _column_of(place: str) -> int:
    """From 0, for a place such as "AB12"."""
    column = 0
    for letter in place.rstrip("0123456789").upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1


def _rows(rows: list[list[object]], faults: dict[int, dict[int, str]]) -> Iterator[str]:
    for line in sorted({*range(1, len(rows) + 1), *faults}):
        row = rows[line - 1] if line <= len(rows) else []
        texts = [v if isinstance(v, str) else cell_text(v) for v in row]
        for column, text in faults.get(line, {}).items():
            texts += [""] * (column + 1 - len(texts))
            texts[column] = text
        joined = CELL.join(texts)
        if joined.count(CELL) >= len(texts) or ROW in joined:
            joined = CELL.join(re.sub(f"[{CELL}{ROW}]", " ", text) for text in texts)
        if joined := joined.rstrip(CELL):
            yield f"{line}{CELL}{joined}"


def main(megabytes: str, first: str, mark: str) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data = sys.stdin.buffer.read()
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(megabytes) * 2**20,) * 2)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    ]
    print(json.dumps(names), flush=True)
    for name in names[int(first) :]:
        rows: list[list[object]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)  # type: ignore[assignment]
        print(json.dumps(ROW.join(_rows(rows, _faults(data, name, mark)))), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
