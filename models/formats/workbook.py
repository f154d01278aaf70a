"""A comparison as an Excel workbook, a piece at a time.

XlsxWriter gives nothing until it has all, which for the longest runs takes 20 seconds. So it writes
everything but the days, and their rows are put into its sheet as the archive is sent.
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
DAILY, DATE_COLUMN = "xl/worksheets/sheet2.xml", 2
#: Excel counts days from here, and rightly only after 1900.
EPOCH = date(1899, 12, 30)
#: What XML cannot hold, and text that would be read as the code for such a character.
UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def _is_text(cell: Any) -> bool:
    return isinstance(cell, str) or (isinstance(cell, date) and cell.year <= 1900)


def _labelled_outcomes(comparison: Comparison) -> Rows:
    header, *rows = outcome_rows(comparison)
    first = comparison.scenarios[0]
    labels = {first.outcome(h.outcome).text: h.label for h in first.model.aims.values()}
    yield [*header, "label", "unit"]
    for row in rows:
        outcome = first.outcome(row[1])
        yield [*row, labels.get(outcome.text, outcome.series.label), outcome.unit]


def _sheets(
    comparison: Comparison, version: str, link: str, measures: Sequence[Sequence[str]]
) -> dict[str, Rows]:
    model = comparison.model
    sheets: dict[str, Rows] = {
        "Outcomes": _labelled_outcomes(comparison),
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
        *([f"Range of {name}", *ends] for name, ends in comparison.ranges.items()),
        ["Link", link if len(link) <= LONGEST_CELL else "Too long: use the scenario file."],
        ["Note", "These are scenarios, not forecasts. Shares are fractions from 0 to 1."],
    ]
    series = model.series_by_name.values()
    sheets["Series"] = [["series", "label", "unit"], *([s.name, s.label, s.unit] for s in series)]
    return sheets


def _written(sheets: Mapping[str, Rows]) -> zipfile.ZipFile:
    from xlsxwriter import Workbook

    data = io.BytesIO()
    with Workbook(data, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(0, 0, 28)
            sheet.set_column(1, 99, 18)
            if title != "About":
                sheet.set_row(0, None, bold)
                sheet.freeze_panes(1, 1)
            if title == "Daily":  # to be replaced; it gives dates their style
                sheet.write(1, DATE_COLUMN, date.max)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if _is_text(cell):
                        sheet.write_string(r, c, str(cell))
                    elif not is_blank(cell):
                        sheet.write(r, c, cell)
    return zipfile.ZipFile(data)


def _cell(place: str, cell: Any, date_style: str) -> str:
    if is_blank(cell):
        return ""
    if isinstance(cell, float | int):
        return f'<c r="{place}"><v>{cell!r}</v></c>'
    if not _is_text(cell):
        return f'<c r="{place}" s="{date_style}"><v>{(cell - EPOCH).days}</v></c>'
    text = escape(UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(cell)))
    return f'<c r="{place}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _daily_xml(empty: str, comparison: Comparison) -> Iterator[str]:
    from xlsxwriter.utility import xl_col_to_name

    head, date_style, tail = re.split(r'<row r="2".*? s="(\d+)".*?</row>', empty)
    rows, number = daily_rows(comparison), 1
    letters = [xl_col_to_name(c) for c in range(len(next(rows)))]
    last = 1 + sum(scenario.days + 1 for scenario in comparison.scenarios)
    yield re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{letters[-1]}{last}"', head)
    for batch in in_batches(rows):
        lines = []
        for row in batch:
            number += 1
            cells = (
                _cell(f"{c}{number}", v, date_style) for c, v in zip(letters, row, strict=True)
            )
            lines.append(f'<row r="{number}">{"".join(cells)}</row>')
        yield "".join(lines)
    yield tail


class _Outlet(io.RawIOBase):
    """It cannot seek, so an archive written to it never goes back to what has been taken."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: Any) -> int:
        self._pieces.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        taken, self._pieces = b"".join(self._pieces), []
        return taken


def workbook_pieces(
    comparison: Comparison, version: str, link: str, measures: Sequence[Sequence[str]] = ()
) -> Iterator[bytes]:
    """`measures` describes each in words: its scenario, its name, its rule and its periods."""
    small, outlet = _written(_sheets(comparison, version, link, measures)), _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name in small.namelist():
            if name != DAILY:
                archive.writestr(name, small.read(name))
        with archive.open(DAILY, "w") as sheet:
            for text in _daily_xml(small.read(DAILY).decode(), comparison):
                sheet.write(text.encode())
                yield outlet.take()
    yield outlet.take()


def to_workbook(
    comparison: Comparison, version: str, link: str, measures: Sequence[Sequence[str]] = ()
) -> bytes:
    return b"".join(workbook_pieces(comparison, version, link, measures))
