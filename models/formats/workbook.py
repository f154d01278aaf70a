"""Writes a comparison as an Excel workbook, a piece at a time.

A workbook is a zip archive with an XML file for each sheet. XlsxWriter gives no bytes until it
has been given every cell, which for the longest runs takes 20 seconds. So it writes only a
"skeleton": the whole workbook except the rows of daily values. This module writes those rows' XML
itself, into the sheet "Daily", as the archive is sent.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any
from xml.sax.saxutils import escape

from ..scenario.comparison import Comparison
from .sheets import Rows, daily_rows, in_batches, input_rows, is_blank, outcome_rows

#: The most characters that a cell holds.
LONGEST_CELL = 32_767
#: The archive's file for "Daily". The name holds only while that is second in `_skeleton_sheets`.
DAILY_FILE = "xl/worksheets/sheet2.xml"
#: The index of "date" among the columns of `daily_rows`.
DATE_COLUMN = 2
#: The widths of the columns, in characters.
FIRST_COLUMN_WIDTH = 28
COLUMN_WIDTH = 18
#: Excel stores a date as the days since this one. It takes 1900 for a leap year, so dates up to the
#: end of that year are written as text.
EPOCH = date(1899, 12, 30)
#: What XML cannot hold, and text that would be read as the code for such a character.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
#: The skeleton's "Daily" has one dummy row under its header, with a date in it. This finds the row,
#: which the real ones replace, and the number of the style that XlsxWriter gave to dates.
_PLACEHOLDER_ROW = re.compile(r'<row r="2".*? s="(?P<date_style>\d+)".*?</row>')


def workbook_pieces(
    comparison: Comparison, version: str, link: str, measures: Sequence[Sequence[str]] = ()
) -> Iterator[bytes]:
    """Yields a workbook in pieces. The sheet "About" gives EpiLever's `version` and the `link`.

    `measures` has a row of text for each measure: its scenario, its name, its rule and its periods.
    """
    skeleton = _write_skeleton(_skeleton_sheets(comparison, version, link, measures))
    buffer = _StreamBuffer()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name in skeleton.namelist():
            if name != DAILY_FILE:
                archive.writestr(name, skeleton.read(name))
        with archive.open(DAILY_FILE, "w") as daily_file:
            for xml in _daily_xml(skeleton.read(DAILY_FILE).decode(), comparison):
                daily_file.write(xml.encode())
                yield buffer.take()
    yield buffer.take()


def to_workbook(
    comparison: Comparison, version: str, link: str, measures: Sequence[Sequence[str]] = ()
) -> bytes:
    """Returns the whole file that `workbook_pieces` yields."""
    return b"".join(workbook_pieces(comparison, version, link, measures))


class _StreamBuffer(io.RawIOBase):
    """Holds written bytes until they are taken.

    It cannot seek, so an archive written to it never goes back to what has been taken.
    """

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: Any) -> int:
        self._pieces.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        """Returns what has been written since the last call."""
        written = b"".join(self._pieces)
        self._pieces.clear()
        return written


def _is_text(cell: Any) -> bool:
    """Returns whether a cell is written as text, as a date must be that Excel cannot count."""
    return isinstance(cell, str) or (isinstance(cell, date) and cell.year <= 1900)


# The skeleton


def _skeleton_sheets(
    comparison: Comparison, version: str, link: str, measures: Sequence[Sequence[str]]
) -> dict[str, Rows]:
    """Returns each sheet's rows by its title, in order. "Daily" has only its header."""
    model = comparison.model
    sheets: dict[str, Rows] = {
        "Outcomes": _labelled_outcome_rows(comparison),
        "Daily": [next(daily_rows(comparison))],
        "Inputs": input_rows(comparison),
    }
    if measures:
        sheets["Measures"] = [["scenario", "measure", "rule", "in this run"], *measures]
    sheets["About"] = [
        ["EpiLever version", version],
        ["Model", model.name],
        ["Source", model.source],
        ["Reference", comparison.names[comparison.reference]],
        *_decision_rows(comparison),
        *([f"Range of {name}", *ends] for name, ends in comparison.ranges.items()),
        ["Link", link if len(link) <= LONGEST_CELL else "Too long: use the scenario file."],
        ["Note", "These are scenarios, not forecasts. Shares are fractions from 0 to 1."],
    ]
    sheets["Series"] = [
        ["series", "label", "unit"],
        *([series.name, series.label, series.unit] for series in model.series_by_name.values()),
    ]
    return sheets


def _decision_rows(comparison: Comparison) -> Rows:
    """Yields a row for each of a decision's own fields. The Measures sheet has its backstop."""
    labels = {
        "title": "Title",
        "harm": "Harm",
        "until": "Outcomes are counted to day",
        "worth": "Worth of avoiding one unit of harm",
        "currency": "Currency",
    }
    for name, value in comparison.decision_fields.items():
        if name in labels:
            yield [labels[name], value]
    for outcome, price in comparison.prices.items():
        yield [f"Price of {outcome}", price]


def _labelled_outcome_rows(comparison: Comparison) -> Rows:
    """Yields the `outcome_rows`, each with its outcome's label and unit added."""
    header, *rows = outcome_rows(comparison)
    outcome_column = header.index("outcome")
    scenario = comparison.scenarios[0]
    labels = {scenario.outcome(aim.outcome).text: aim.label for aim in scenario.model.aims.values()}
    yield [*header, "label", "unit"]
    for row in rows:
        outcome = scenario.outcome(row[outcome_column])
        yield [*row, labels.get(outcome.text, outcome.series.label), outcome.unit]


def _write_skeleton(sheets: Mapping[str, Rows]) -> zipfile.ZipFile:
    """Returns the archive that XlsxWriter makes of these sheets, open for reading."""
    from xlsxwriter import Workbook

    archive = io.BytesIO()
    with Workbook(archive, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(first_col=0, last_col=0, width=FIRST_COLUMN_WIDTH)
            sheet.set_column(first_col=1, last_col=99, width=COLUMN_WIDTH)
            if title != "About":  # which has no header
                sheet.set_row(0, cell_format=bold)
                sheet.freeze_panes(1, 1)
            if title == "Daily":  # see `_PLACEHOLDER_ROW`
                sheet.write(1, DATE_COLUMN, date.max)
            _write_rows(sheet, rows)
    return zipfile.ZipFile(archive)


def _write_rows(sheet: Any, rows: Rows) -> None:
    """Writes rows into one of XlsxWriter's sheets."""
    for row_index, row in enumerate(rows):
        for column_index, cell in enumerate(row):
            if _is_text(cell):  # `write` would take some text for a formula or a link
                sheet.write_string(row_index, column_index, str(cell))
            elif not is_blank(cell):
                sheet.write(row_index, column_index, cell)


# The days


def _daily_xml(skeleton_xml: str, comparison: Comparison) -> Iterator[str]:
    """Yields the XML of "Daily" in pieces, with the days in place of the placeholder row."""
    from xlsxwriter.utility import xl_col_to_name

    before_days, date_style, after_days = _PLACEHOLDER_ROW.split(skeleton_xml)
    rows = daily_rows(comparison)
    header = next(rows)
    letters = [xl_col_to_name(index) for index in range(len(header))]
    last_row_number = 1 + sum(scenario.days + 1 for scenario in comparison.options)
    dimension = f'<dimension ref="A1:{letters[-1]}{last_row_number}"'
    yield re.sub('<dimension ref="[^"]*"', dimension, before_days)

    row_number = 1  # the header's
    for batch in in_batches(rows):
        lines = []
        for row in batch:
            row_number += 1
            cells = [
                _cell_xml(f"{letter}{row_number}", cell, date_style)
                for letter, cell in zip(letters, row, strict=True)
            ]
            lines.append(f'<row r="{row_number}">{"".join(cells)}</row>')
        yield "".join(lines)
    yield after_days


def _cell_xml(address: str, cell: Any, date_style: str) -> str:
    """Returns the XML of a number, a date or text, at an address such as "B7"."""
    if is_blank(cell):
        return ""
    if isinstance(cell, float | int):
        return f'<c r="{address}"><v>{cell!r}</v></c>'
    if not _is_text(cell):  # so it is a date
        return f'<c r="{address}" s="{date_style}"><v>{(cell - EPOCH).days}</v></c>'
    text = escape(_UNWRITABLE.sub(_character_code, str(cell)))
    return f'<c r="{address}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _character_code(match: re.Match[str]) -> str:
    """Returns Excel's escape for one character, such as "_x0001_"."""
    return f"_x{ord(match.group()):04X}_"
