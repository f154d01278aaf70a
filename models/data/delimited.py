"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, compress, islice
from typing import Any

from ..common.errors import InputError
from .cells import BLOCK_ROWS, MAX_COLUMNS, TOO_MANY, Block, Grid, packed
from .dates import looks_like_date
from .encodings import CODE_PAGES
from .periods import is_period

SEPARATORS = (",", ";", "\t", "|", " ")


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(sample: list[str]) -> str:
    """The one that sets dates, or else numbers, apart on most lines.

    Sniffers go by regularity, which title rows, footnotes and decimal commas all upset.
    """

    def merit(separator: str) -> tuple[int, ...]:
        rows = [row for row in _reader(sample, separator) if len(row) > 1]
        starts = ([cell.strip() for cell in row[:60]] for row in rows)
        dated = sum(any(looks_like_date(cell) or is_period(cell) for cell in row) for row in starts)
        dated *= separator != " " or dated > 1 or len(sample) < 3  # a title may end in a date
        numbered = sum(any(re.fullmatch(r" *\d+([.,]\d+)? *", c) for c in row[:60]) for row in rows)
        return (
            separator != " " and bool(dated),
            dated,
            len(rows) * bool(numbered),
            separator != " ",
            separator != ",",
        )

    return max(SEPARATORS[::-1], key=merit)


def _without_stray_quote(top: list[str]) -> list[str]:
    """A lone quote above the data would join headings, or swallow the rows."""
    odd = [k for k, line in enumerate(top) if line.count('"') % 2]
    if len(odd) == 1 and not any(re.search(r"(^|[,;\t])\W*\d", line) for line in top[: odd[0] + 1]):
        top[odd[0]] = top[odd[0]].replace('"', "")
    return top


def _unpadded(line: str, separator: str) -> str:
    """Empty cells cost far more as a list than as text, so they go before the line is split."""
    line = line.rstrip(f"{separator}\r\n")
    if line.count(separator) > MAX_COLUMNS * (20 if separator == " " else 1):
        raise InputError(TOO_MANY)
    return f"{line}\n"


def read_text(data: bytes, encoding: str) -> Grid:
    if not encoding.startswith(("utf-16", "utf-32")) and data[:4000].count(0) <= 3:
        data = data.replace(b"\0", b"")
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace")
    top = _without_stray_quote(list(islice(stream, 150)))
    sample = [line[:20_000] for line in top]
    start = "".join(sample[:5]).lstrip().lower()
    if start.startswith(("<!doctype", "<html", "<?xml")) or "\0" in start:
        raise InputError(
            "This is a web page or a binary file, not a table. Use CSV, a workbook or JSON.",
            code="markup-or-binary",
        )
    declared = re.fullmatch(r'"?sep=([^"\n])"?\s*', sample[0]) if sample else None
    try:
        separator = declared[1] if declared else _separator(sample)
        bounded = (
            _unpadded(line, separator) if len(line) > 2000 else line for line in chain(top, stream)
        )
        cells, lines = packed(_blocks(_reader(bounded, separator)))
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
