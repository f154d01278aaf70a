"""Finds an age pyramid, the number of people in each age band, in the cells of a user's file.

The ages may run down or across. The people may be in one column, in a column for each sex, or in
a row for each sex and age. The sexes are added up.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..data.names import folded
from ..data.numbers import counts_from_0_or_1, is_number
from .ages import AgeBand, band_of, first_ages, sex_in_heading
from .by_age import TOTAL_LABEL, ByAge, TextRows, read_amounts

#: This and the next two patterns are matched against text that `folded` has put in lower case.
SEX_LABEL = re.compile(
    r"(.*\W)?(f|m|(fe)?males?|(wo)?men|männlich|weiblich|[hf][oe]mmes|hombres|mujeres)(\W.*)?"
)
AGE_HEADING = re.compile("age|alter|âge|edad|età|idade")
NOT_PEOPLE_HEADING = re.compile(r"%|percent|share|ratio|^(year|time|age.*|.*code|id)$")
#: "Miles" is Spanish for thousands, but not in "within 5 miles".
IN_THOUSANDS = re.compile(
    r"thousand|tausend|milliers|migliaia|(\ben |[(,] ?)miles\b|\bmiles de\b"
    r"|['’ (]000s?\b|(\b(in|x)|×) ?1[,. ]?000\b"
)


class AgeLabelScore(NamedTuple):
    """How much a row or a column looks like the ages. An earlier field outweighs later ones."""

    starts_at_birth: bool
    #: Words or dashes in the labels, or a heading such as "age", tell ages from row numbers.
    is_marked_as_ages: bool
    #: How many different labels in it are age bands.
    band_count: int


class PyramidColumn(NamedTuple):
    """A column beside the ages."""

    #: Folded, and empty if there is none.
    heading: str
    #: One for each row that has an age.
    cells: list[str]


def find_pyramid(rows: TextRows) -> ByAge:
    """Returns the people in each age band, or raises InputError."""
    columns = [list(column) for column in zip(*rows, strict=True)]
    if not columns:
        raise _no_age_column()
    ages_run_across = max(map(_score_as_ages, rows)) > max(map(_score_as_ages, columns))
    if ages_run_across:
        rows, columns = columns, rows
    age_column = max(columns, key=_score_as_ages)
    band_by_row = {row: band for row, band in enumerate(map(band_of, age_column)) if band}
    if len(band_by_row) < 2:
        raise _no_age_column()

    first_row = min(band_by_row)
    other_columns = [
        PyramidColumn(
            heading=folded(column[first_row - 1]) if first_row > 0 else "",
            cells=[column[row] for row in band_by_row],
        )
        for column in columns
        if column is not age_column
    ]
    unit = _stated_unit(rows[:first_row])
    sexes = [sex_in_heading(age_column[row]) for row in band_by_row]
    people_by_row = np.zeros(len(band_by_row))
    for column in _choose_people_columns(other_columns):
        people_by_row += read_amounts(column.cells, are_people=unit == 1)
    sex_of_rows = sexes if {"m", "f"} <= set(sexes) else _find_sex_of_rows(other_columns)
    pyramid = _add_up_sexes(list(band_by_row.values()), unit * people_by_row, sex_of_rows)
    _require_people_not_shares(pyramid.values)
    return pyramid


def _no_age_column() -> InputError:
    return InputError("No column holds ages, such as 0-4, 5-9 and 80+.", code="no-age-column")


def _score_as_ages(labels: Sequence[str]) -> AgeLabelScore:
    """Returns how much the cells of a row or a column look like age bands."""
    bands = {label: band for label in labels if (band := band_of(label))}
    has_worded_label = any(not is_number(label) for label in bands)
    has_heading = any(AGE_HEADING.match(folded(text)) for text in labels[:10])
    return AgeLabelScore(
        starts_at_birth=len(bands) > 1 and any(band.first == 0 for band in bands.values()),
        is_marked_as_ages=has_worded_label or has_heading,
        band_count=len(bands),
    )


def _stated_unit(rows_above: TextRows) -> int:
    """Returns how many people a 1 stands for: 1, unless a heading says thousands or millions."""
    words = " ".join(text for row in rows_above for text in row).lower()
    if IN_THOUSANDS.search(words):
        return 1000
    return 1_000_000 if "millions" in words else 1


def _choose_people_columns(columns: list[PyramidColumn]) -> list[PyramidColumn]:
    """Returns the columns to add up: the total, or else the two sexes, or else the only one."""
    candidates = [column for column in columns if _may_count_people(column)]
    sexes = []
    totals = []
    for column in candidates:
        if SEX_LABEL.fullmatch(column.heading.replace("_", " ")):
            sexes.append(column)
        elif TOTAL_LABEL.fullmatch(column.heading):
            totals.append(column)
    if len(totals) == 1:
        return totals
    if len(sexes) == 2:
        return sexes
    if len(candidates) == 1:
        return candidates
    raise InputError(
        "The table has {count} columns of people. Keep one, or one for each sex.",
        code="pyramid-columns",
        count=len(candidates),
    )


def _may_count_people(column: PyramidColumn) -> bool:
    """Returns whether a column is mostly numbers, and is not shares, codes or row numbers."""
    is_mostly_numbers = 2 * sum(map(is_number, column.cells)) > len(column.cells)
    numbers_the_rows = not column.heading and counts_from_0_or_1(column.cells)
    has_other_meaning = numbers_the_rows or NOT_PEOPLE_HEADING.search(column.heading)
    return is_mostly_numbers and not has_other_meaning


def _find_sex_of_rows(columns: Iterable[PyramidColumn]) -> list[str] | None:
    """Returns the folded cells of the first column that names two sexes, or None."""
    for column in columns:
        labels = [folded(text) for text in column.cells]
        if len(set(filter(SEX_LABEL.fullmatch, labels))) == 2:
            return labels
    return None


def _add_up_sexes(bands: list[AgeBand], people: Floats, sexes: list[str] | None) -> ByAge:
    """Returns the people in order of age, from each row's band, people and perhaps sex.

    Where the rows have `sexes`, those of the two are added, and any row for both is left out.
    """
    if sexes is None:
        return _sort_by_age(bands, people, range(len(bands)))
    rows_by_sex: dict[str, list[int]] = {}
    for row, sex in enumerate(sexes):
        if SEX_LABEL.fullmatch(sex):
            rows_by_sex.setdefault(sex, []).append(row)
    first_sex, second_sex = (_sort_by_age(bands, people, rows) for rows in rows_by_sex.values())
    if first_sex.ages != second_sex.ages:
        raise InputError("The two sexes have different age bands.", code="sexes-differ")
    return ByAge(first_sex.ages, first_sex.values + second_sex.values)


def _sort_by_age(bands: list[AgeBand], people: Floats, rows: Iterable[int]) -> ByAge:
    """Returns the people of these rows, youngest first."""
    order = sorted(rows, key=lambda row: bands[row].first)
    return ByAge(first_ages([bands[row] for row in order]), people[order])


def _require_people_not_shares(people: Floats) -> None:
    """Raises InputError if the numbers add up to about 1, or are fractions that add up to 100."""
    total = people.sum()
    are_percentages = abs(total - 100) < 1 and (people % 1).any()
    if total < 2 or are_percentages:
        raise InputError("The table holds shares. Give numbers of people.", code="pyramid-shares")
