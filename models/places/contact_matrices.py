"""Finds a contact matrix in the cells of a user's file.

The file may hold a square of numbers, with or without ages along its sides, or a list with a row
for each pair of ages. An entry is the daily contacts that one person of one age has with people of
another. Files differ in whether that one person's age is the row or the column, so the matrix is
returned the way round that the file has it, and the caller turns it if need be.
"""

from collections.abc import Sequence

import numpy as np

from ..common.errors import InputError
from ..data.names import folded
from ..data.numbers import is_number
from .ages import AgeBand, band_of, first_ages
from .by_age import TOTAL_LABEL, ByAge, TextRows, read_amounts

#: A square without labels is taken to be in bands of five years if it has this many rows.
FIVE_YEAR_SIZES = range(14, 22)
#: From this many rows on, it is taken to be by single years.
MIN_SINGLE_YEAR_SIZE = 66


def find_matrix(rows: TextRows, groups: Sequence[int]) -> ByAge:
    """Returns the square of daily contacts in order of age, or raises InputError.

    `groups` are the first ages of the model's groups. If the square has no labels, its size says
    whether it is by those groups, by five years or by single years.
    """
    rows = _pivot_pairs(_drop_titles_and_totals(rows))
    headings, rows = _split_off_headings(rows)
    while rows and rows[0] and not any(row[-1] for row in rows):
        rows = [row[:-1] for row in rows]
    size = len(rows)
    width = len(rows[0]) if rows else 0
    has_row_labels = width == size + 1
    if size < 2 or not (width == size or has_row_labels):
        raise InputError(
            "A contact matrix is square, but this has {rows} rows and {columns} columns.",
            code="matrix-not-square",
            rows=size,
            columns=width,
        )
    cells = [text for row in rows for text in row[-size:]]
    contacts = read_amounts(cells, are_people=False).reshape(size, size)

    bands_down = _read_bands([row[0] for row in rows]) if has_row_labels else []
    bands_across = _read_bands([text for text in headings if text][-size:])
    if not bands_down and not bands_across:
        return ByAge(_ages_from_size(size, groups), contacts)
    # Labels on one side serve for both.
    row_order, row_ages = _order_by_age(bands_down or bands_across)
    column_order, column_ages = _order_by_age(bands_across or bands_down)
    if row_ages != column_ages:
        raise InputError("The rows and the columns have different ages.", code="matrix-ages-differ")
    return ByAge(row_ages, contacts[np.ix_(row_order, column_order)])


def _is_total(label: str) -> bool:
    return bool(TOTAL_LABEL.fullmatch(folded(label)))


def _drop_titles_and_totals(rows: TextRows) -> TextRows:
    """Returns the rows with two cells or more, except totals. The first may be the headings."""
    rows = [row for row in rows if sum(map(bool, row)) > 1]
    return rows[:1] + [row for row in rows[1:] if not _is_total(row[0])]


def _pivot_pairs(rows: TextRows) -> TextRows:
    """Turns a list of pairs of ages into a square with labels. Any other table stays as it is."""
    columns = list(zip(*rows[1:], strict=True))
    age_columns = [column for column in columns if _repeats_ages(column)]
    if len(age_columns) < 2 or len(rows) <= len(columns) + 1:
        return rows
    row_ages, column_ages = age_columns[:2]
    other_columns = [column for column in columns if column not in (row_ages, column_ages)]
    if not other_columns:
        raise InputError(
            "The file lists pairs of ages, but has no column for their contacts.",
            code="pairs-without-contacts",
        )
    contacts = other_columns[-1]
    pairs = zip(row_ages, column_ages, strict=True)
    contacts_by_pair = dict(zip(pairs, contacts, strict=True))
    if len(contacts_by_pair) < len(contacts):
        raise InputError(
            "A pair of ages has more than one row. Keep one place and one setting in the file.",
            code="pair-repeated",
        )
    labels = list(dict.fromkeys(row_ages))
    square = [["", *labels]]
    for row_age in labels:
        cells = [contacts_by_pair.get((row_age, column_age), "") for column_age in labels]
        square.append([row_age, *cells])
    return square


def _repeats_ages(column: Sequence[str]) -> bool:
    """Returns whether a column is all ages, with enough rows to pair each with every other."""
    age_count = len(set(column))
    return age_count > 1 and age_count**2 <= len(column) and all(map(band_of, column))


def _split_off_headings(rows: TextRows) -> tuple[list[str], TextRows]:
    """Returns the headings, if any, and the rows under them, both without columns of totals.

    A first row of numbers is taken as the headings only if there are more rows than columns.
    """
    if not rows:
        return [], rows
    headings, *body = rows
    if all(map(is_number, headings)) and len(rows) <= len(headings):
        return [], rows
    columns = [k for k, heading in enumerate(headings) if k == 0 or not _is_total(heading)]
    return [headings[k] for k in columns], [[row[k] for k in columns] for row in body]


def _read_bands(labels: Sequence[str]) -> list[AgeBand]:
    """Returns each label's band, or none if any is no age or they only number the rows."""
    bands = [band for band in map(band_of, labels) if band]
    from_0 = [AgeBand(number) for number in range(len(bands) + 1)]
    are_row_numbers = bands in (from_0[:-1], from_0[1:])
    return bands if len(bands) == len(labels) and not are_row_numbers else []


def _ages_from_size(size: int, groups: Sequence[int]) -> list[int]:
    """Returns the first ages that a square without labels is taken to have."""
    if size == len(groups):
        return list(groups)
    if size in FIVE_YEAR_SIZES:
        return list(range(0, 5 * size, 5))
    if size >= MIN_SINGLE_YEAR_SIZE:
        return list(range(size))
    raise InputError(
        "The ages of the {size} rows are not clear. Label them, as in 0-4 and 75+.",
        code="matrix-unlabelled",
        size=size,
    )


def _order_by_age(bands: list[AgeBand]) -> tuple[list[int], list[int]]:
    """Returns the bands' indices from youngest to oldest, and their first ages in that order."""
    order = sorted(range(len(bands)), key=lambda k: bands[k].first)
    return order, first_ages([bands[k] for k in order])
