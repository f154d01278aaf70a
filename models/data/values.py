"""Reads the cells of a series as numbers, with notes on those that are blank or are no number."""

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError, require_name
from ..common.messages import Message
from .cells import Texts, describe_lines, distinct, require_computed, sample_evenly
from .isolated.sheet_text import UNCOMPUTED
from .numbers import MISSING, decimal_mark, read_number
from .table import Table

#: The choices for the option `decimal`.
DECIMAL_MARKS = {"point": ".", "comma": ","}
#: The cells that the option `blank` can turn into 0, since some agencies write them for no cases.
#: The rest of `numbers.MISSING`, such as NA, always mean that the value is not known.
BLANK_CELLS = ("", "-", "–", "—", ".")


def read_values(
    table: Table, cells: Texts, lines: Ints, *, name: str, decimal: str | None, blank: str | None
) -> tuple[Floats, list[Message]]:
    """Returns the number in each cell, or NaN where there is none, and notes.

    `lines` has each cell's line in the file, and `name` is what messages call the series. `decimal`
    and `blank` are the user's options. Raises InputError if most cells are not numbers.
    """
    texts, index_of_cell = distinct(cells)
    if UNCOMPUTED in texts:
        require_computed(cells, lines)
    mark, notes = _choose_decimal_mark(table, texts, decimal)
    values = np.array([read_number(text, mark) for text in texts])[index_of_cell]
    is_number = np.isfinite(values)
    is_blank = np.array([text in BLANK_CELLS for text in texts], bool)[index_of_cell]
    is_missing = np.array([text.lower() in MISSING for text in texts], bool)[index_of_cell]

    is_unreadable = ~is_number & ~is_missing
    if is_unreadable.any():
        example = texts[index_of_cell[is_unreadable.argmax()]]
        if is_unreadable.sum() > is_number.sum():
            raise InputError(
                "Most cells are not a number in {column:quoted}, such as {example:quoted}.",
                name,
                code="mostly-not-numbers",
                column=name,
                example=example,
            )
        notes.append(
            Message(
                "Skipped as not a number in {column:quoted}, such as {example:quoted}: {lines}.",
                code="skipped-not-numbers",
                column=name,
                example=example,
                lines=describe_lines(np.unique(lines[is_unreadable])),
            )
        )
    if blank == "zero" and is_blank.any():
        values[is_blank] = 0
        is_missing &= ~is_blank
        blank_count = int(is_blank.sum())
        notes.append(
            Message("Blanks read as 0: {count:,}.", code="blanks-as-zero", count=blank_count)
        )
    if is_missing.any():
        notes.append(
            Message(
                "No value in {column:quoted}: {lines}.",
                code="blank-values",
                column=name,
                lines=describe_lines(np.unique(lines[is_missing])),
            )
        )
    if blank is None and is_blank.any() and _are_counts_above_zero(values[is_number]):
        notes.append(
            Message(
                "{column:quoted} has blanks and never a 0. If a blank means none, leaving it out "
                "biases a fit upward: say --blank zero.",
                code="blank-may-be-zero",
                column=name,
            )
        )
    return values, notes


def _choose_decimal_mark(
    table: Table, texts: list[str], decimal: str | None
) -> tuple[str, list[Message]]:
    """Returns the mark that the user chose, or else the one that the table shows, and notes."""
    if decimal is not None:
        return DECIMAL_MARKS[require_name(decimal, DECIMAL_MARKS, "decimal mark")], []

    def sample_table() -> list[str]:
        rows = sample_evenly(table.rows)
        return [
            text for k in table.columns_of_kind("number") for text in table.column(k, rows).tolist()
        ]

    return decimal_mark(texts, sample_table, table.grid.separator)


def _are_counts_above_zero(numbers: Floats) -> bool:
    return bool((numbers > 0).all() and not (numbers % 1).any())
