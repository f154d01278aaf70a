"""Reads text with commas, semicolons, tabs, bars or spaces between its cells into a grid."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice
from typing import Any, NamedTuple

from ..common.errors import InputError
from .cells import BLOCK_ROWS, MAX_COLUMNS, SAMPLE_CELLS, TOO_MANY_CELLS, Grid, RowBlock, pack_rows
from .dates import looks_like_date
from .encodings import CODE_PAGES, SNIFFED_BYTES
from .periods import is_period

#: Of two that fit a file equally well, the earlier is taken.
SEPARATORS = (" ", "|", "\t", ";", ",")
SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
#: The separator is chosen from this many lines at the top of the file.
SNIFFED_LINES = 150
#: For that choice, each line is cut to this many characters.
SNIFFED_LINE_LENGTH = 20_000
#: A line of more characters than this is checked for its number of cells before it is split.
LONG_LINE = 2000
#: Where spaces line up the columns, `_trim_long_line` allows this many spaces for each cell.
SPACES_PER_CELL = 20
#: Up to this many zero bytes at the start of a file are strays. More mean that it is binary.
MAX_STRAY_ZERO_BYTES = 3

#: Excel's way of naming the separator, on a first line of its own.
DECLARED_SEPARATOR = re.compile(r'"?sep=(?P<separator>[^"\n])"?\s*')
PLAIN_NUMBER = re.compile(r" *\d+([.,]\d+)?([eE][+-]?\d+)? *")
CELL_STARTING_WITH_DIGIT = re.compile(r"(^|[,;\t])\W*\d")
#: A line break, and soon after it a date and a separator. Inside one cell, that shows that an
#: unclosed quote has taken in the next row of the file.
SWALLOWED_ROW = re.compile(r"\n.{0,80}?\d[-./]\d\d?[-./]\d+[,;\t]")


class SeparatorScore(NamedTuple):
    """How well a separator fits. Higher is better, and an earlier field outweighs later ones."""

    #: Spaces also set apart the dates in running text, so any other separator that does so wins.
    finds_dates_without_spaces: bool
    #: The rows in which it leaves a date, a week or a month in a cell of its own.
    rows_with_dates: int
    #: The rows that it splits, or 0 if it leaves no number in a cell of its own.
    rows_split: int
    #: Spaces also stand between words, so they lose a tie.
    is_not_space: bool
    #: A comma may be a decimal mark, so it loses a tie with any separator but the space.
    is_not_comma: bool


def read_text(content: bytes, encoding: str) -> Grid:
    """Returns the grid of a text file, without its empty lines."""
    has_wide_characters = encoding.startswith(("utf-16", "utf-32"))
    if not has_wide_characters and content[:SNIFFED_BYTES].count(0) <= MAX_STRAY_ZERO_BYTES:
        content = content.replace(b"\0", b"")
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")
    top_lines = list(islice(stream, SNIFFED_LINES))
    _remove_stray_quote(top_lines)
    sample = [line[:SNIFFED_LINE_LENGTH] for line in top_lines]
    _require_plain_text(sample)
    try:
        separator = _choose_separator(sample)
        text_lines = (
            _trim_long_line(line, separator) if len(line) > LONG_LINE else line
            for line in chain(top_lines, stream)
        )
        cells, lines = pack_rows(_read_blocks(_csv_reader(text_lines, separator)))
    except csv.Error as error:
        raise InputError(
            "The file is not sound CSV ({cause}). Look for an unclosed quote.",
            code="unsound-csv",
            cause=str(error),
        ) from None
    encoding_name = encoding.removesuffix("-sig").upper()
    return Grid(
        cells,
        lines,
        separator=separator,
        form=f"{encoding_name} text with {SEPARATOR_NAMES.get(separator, separator)}",
        code_page=encoding if encoding in CODE_PAGES else "",
    )


def _csv_reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _remove_stray_quote(top_lines: list[str]) -> None:
    """Removes a lone quote above the data, which would join headings or swallow the rows."""
    unbalanced = [k for k, line in enumerate(top_lines) if line.count('"') % 2]
    if len(unbalanced) != 1:
        return
    (k,) = unbalanced
    if not any(map(CELL_STARTING_WITH_DIGIT.search, top_lines[: k + 1])):
        top_lines[k] = top_lines[k].replace('"', "")


def _require_plain_text(sample: list[str]) -> None:
    """Raises InputError if the first lines are markup or binary."""
    start = "".join(sample[:5]).lstrip().lower()
    if start.startswith(("<!doctype", "<html", "<?xml")) or "\0" in start:
        raise InputError(
            "This is a web page or a binary file, not a table. Use CSV, a workbook or JSON.",
            code="markup-or-binary",
        )


def _choose_separator(sample: list[str]) -> str:
    """Returns the separator that the file declares, or else the one that fits its lines best.

    `SeparatorScore` says what fits best. `csv.Sniffer` is not used, because it looks for equal
    numbers of separators on each line, which title rows, footnotes and decimal commas all upset.
    """
    declared = DECLARED_SEPARATOR.fullmatch(sample[0]) if sample else None
    if declared:
        return declared["separator"]
    return max(SEPARATORS, key=lambda separator: _score_separator(separator, sample))


def _score_separator(separator: str, sample: list[str]) -> SeparatorScore:
    """Splits the sample's lines at a separator, and returns how much they then look like data."""
    rows = [row[:SAMPLE_CELLS] for row in _csv_reader(sample, separator) if len(row) > 1]
    rows_with_dates = sum(map(_has_date_or_period, rows))
    if separator == " " and rows_with_dates == 1 and len(sample) >= 3:
        rows_with_dates = 0  # it is probably a title that ends in a date
    has_number = any(map(PLAIN_NUMBER.fullmatch, chain.from_iterable(rows)))
    return SeparatorScore(
        finds_dates_without_spaces=separator != " " and rows_with_dates > 0,
        rows_with_dates=rows_with_dates,
        rows_split=len(rows) if has_number else 0,
        is_not_space=separator != " ",
        is_not_comma=separator != ",",
    )


def _has_date_or_period(row: list[str]) -> bool:
    return any(looks_like_date(cell) or is_period(cell) for cell in map(str.strip, row))


def _trim_long_line(line: str, separator: str) -> str:
    """Returns a line without the empty cells at its end, or raises InputError if too many remain.

    Empty cells cost far more as a list than as text, so they go before the line is split.
    """
    line = line.rstrip(f"{separator}\r\n")
    max_separators = MAX_COLUMNS * SPACES_PER_CELL if separator == " " else MAX_COLUMNS
    if line.count(separator) > max_separators:
        raise InputError(TOO_MANY_CELLS)
    return f"{line}\n"


def _read_blocks(reader: Any) -> Iterator[RowBlock]:
    """Yields the rows of a `csv.reader` that are not empty, with their lines."""
    lines_read = 0
    while rows := list(islice(reader, BLOCK_ROWS)):
        lines: Sequence[int] = range(lines_read + 1, reader.line_num + 1)
        if len(lines) > len(rows):
            lines = _last_lines_of_rows(rows, lines_read)
        lines_read = reader.line_num
        is_filled = list(map(any, rows))
        if not all(is_filled):
            lines = list(compress(lines, is_filled))
            rows = list(compress(rows, is_filled))
        if rows:
            yield RowBlock(lines, rows)


def _last_lines_of_rows(rows: list[list[str]], lines_before: int) -> list[int]:
    """Returns the line on which each row ends, where some quoted cells span several lines.

    Raises InputError if such a cell seems to hold rows of data, because its quote was not closed.
    """
    last_lines = []
    last_line = lines_before
    for row in rows:
        text = "\0".join(row)
        first_line = last_line + 1
        if SWALLOWED_ROW.search(text):
            raise InputError(
                "A quote on line {line:,} is not closed, and hides later rows.",
                code="unclosed-quote",
                line=first_line,
            )
        last_line = first_line + text.count("\n")
        last_lines.append(last_line)
    return last_lines
