"""Reads the visible sheets of an xlsx, xlsb, xls or ods workbook, with the library calamine.

calamine holds a sheet as one full rectangle, so a stray cell far from the table can take a vast
amount of memory.

It gives a blank for a *faulty* cell, one that holds an error or a formula without a value. A blank
may be read as 0, so such cells are looked up in an xlsx sheet's own XML.
"""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .sheet_text import UNCOMPUTED, NumberedRow, Sheets, cell_text

#: Parsing a sheet again is slow, so it is done only if one may have an error, whose type is "e", or
#: a formula that is not plainly followed by its value. Any tag may have a namespace's prefix.
MAY_BE_FAULTY = re.compile(
    rb"""["']e["']"""
    rb"|<(?:/(?:[\w.-]+:)?f\s*|(?:[\w.-]+:)?f(?:\s[^>]*)?/)>"  # </f> or <f/>,
    rb"(?!<(?:\w+:)?v>[^<])"  # without <v> and some text after it
)
#: XML forbids control characters, but some programs write them into text, and calamine reads on.
CONTROL_CHARACTER = re.compile(
    rb"&#(?:x0*1?[0-9a-fA-F]|0*(?:[12]?[0-9]|3[01]));|[\x00-\x08\x0b\x0c\x0e-\x1f]"
)

#: The text for each faulty cell, by its line from 1 and then by its column from 0.
FaultyCells = dict[int, dict[int, str]]


def find_sheets(workbook: bytes) -> Sheets:
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    return {
        sheet.name: partial(_read_rows, workbook, book, sheet.name)
        for sheet in book.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    }


def _read_rows(workbook: bytes, book: CalamineWorkbook, sheet_name: str) -> Iterator[NumberedRow]:
    rows = book.get_sheet_by_name(sheet_name).to_python(skip_empty_area=False)
    faulty_cells = _find_faulty_cells(workbook, sheet_name)
    for line in sorted({*range(1, len(rows) + 1), *faulty_cells}):
        row = rows[line - 1] if line <= len(rows) else []
        texts = [cell if isinstance(cell, str) else cell_text(cell) for cell in row]
        for column, text in faulty_cells.get(line, {}).items():
            texts += [""] * (column + 1 - len(texts))
            texts[column] = text
        yield line, texts


def _find_faulty_cells(workbook: bytes, sheet_name: str) -> FaultyCells:
    """Returns the faulty cells of an xlsx sheet, and none for any other kind of workbook."""
    faulty_cells: FaultyCells = {}
    with contextlib.suppress(zipfile.BadZipFile, KeyError, StopIteration):
        xml = _sheet_xml(workbook, sheet_name)
        if MAY_BE_FAULTY.search(xml):
            for line, column, error in _parse_faulty_cells(CONTROL_CHARACTER.sub(b" ", xml)):
                faulty_cells.setdefault(line, {})[column] = error or UNCOMPUTED
    return faulty_cells


def _sheet_xml(workbook: bytes, sheet_name: str) -> bytes:
    """Returns a sheet's XML. The workbook gives the sheet a link, and the link gives its file."""
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    sheet = next(node for node in book.iterfind(".//{*}sheet") if node.get("name") == sheet_name)
    link_id = next(text for attribute, text in sheet.items() if attribute.endswith("}id"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == link_id)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _parse_faulty_cells(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """Yields (line, column, error) for each faulty cell. A formula without a value has no error.

    In the XML, "r" is a row's or a cell's address, and one without it follows the one before. "t"
    is a cell's type: "e" for an error, "n" for a number. <f> holds its formula, and <v> its value.
    """
    line = 0
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        _, _, tag = row.tag.rpartition("}")
        if tag != "row":
            continue
        line = int(row.get("r") or line + 1)
        column = -1
        for cell in row:
            address = cell.get("r")
            column = _column_of(address) if address else column + 1
            cell_type = cell.get("t", "n")
            if cell_type == "e":
                yield line, column, cell.findtext("{*}v") or ""
            elif cell_type == "n" and _is_uncomputed(cell):
                yield line, column, ""
        row.clear()


def _is_uncomputed(cell: ElementTree.Element) -> bool:
    text_by_tag = {child.tag.rpartition("}")[-1]: child.text for child in cell}
    return "f" in text_by_tag and not text_by_tag.get("v")


def _column_of(address: str) -> int:
    """Returns the column, from 0, of an address such as "AB12"."""
    column = 0
    for letter in address.rstrip("0123456789").upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1
