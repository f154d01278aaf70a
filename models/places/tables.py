"""Reading a user's own age pyramid or contact matrix."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..data.cells import Source, content_of
from ..data.names import folded
from ..data.numbers import evidence, is_number, read_number
from ..data.opening import read_grid
from .ages import Band, band_of, first_ages

MOST_CELLS = 100_000
TOTAL = r".*\b(total|both|all|persons|people|gesamt|insgesamt|ensemble|totale)\b.*|pop(ulation)?"
SEX = r"(.*\W)?(f|m|(fe)?males?|(wo)?men|männlich|weiblich|[hf][oe]mmes|hombres|mujeres)(\W.*)?"
Rows = list[list[str]]


class ByAge(NamedTuple):
    #: The first age of each band. The last is open.
    ages: list[int]
    values: Floats


def _rows(source: Source) -> Rows:
    """Without empty columns."""
    cells = read_grid(content_of(source)).cells
    if cells.size > MOST_CELLS:
        raise InputError(
            "The table has over {most:,} cells. Keep one place and one year in it.",
            code="age-table-too-large",
            most=MOST_CELLS,
        )
    rows: Rows = cells[:, (cells != "").any(axis=0)].tolist()
    return rows


def _numbers(texts: Sequence[str], whole: bool) -> Floats:
    """Where 1.234 reads both ways, it is 1234 if the numbers are `whole`."""
    if not (marks := list(evidence(texts))):
        mark = "," if any("," in text for text in texts) else "."
        marks = [{",": ".", ".": ","}[mark] if whole else mark]
    values = np.array([read_number(text, marks[0]) for text in texts])
    values = -values if whole and (values <= 0).all() else values  # one side of a pyramid's chart
    if not (values >= 0).all():
        raise InputError(
            "{text:quoted} stands where a number of 0 or more should.",
            code="age-table-number",
            text=texts[int(np.argmin(values >= 0))],
        )
    return values


def _age_merit(labels: Sequence[str]) -> tuple[bool, bool, int]:
    """Ages start at 0, and words or dashes tell them from row numbers."""
    bands = {label: band for label in labels if (band := band_of(label))}
    worded = any(not is_number(label) for label in bands)
    headed = any(re.match("age|alter|âge|edad|età|idade", folded(text)) for text in labels[:10])
    return (
        len(bands) > 1 and min(bands.values(), key=lambda b: b.first).first == 0,
        worded or headed,
        len(bands),
    )


def read_pyramid(source: Source) -> ByAge:
    """People by age, down or across: in one column, or in one for each sex, or in a row for
    each."""
    rows = _rows(source)
    columns = [list(column) for column in zip(*rows, strict=True)]
    if max(map(_age_merit, rows)) > max(map(_age_merit, columns)):
        rows, columns = columns, rows
    age = max(range(len(columns)), key=lambda k: _age_merit(columns[k]))
    bands = {r: band for r, text in enumerate(columns[age]) if (band := band_of(text))}
    if len(bands) < 2:
        raise InputError("No column holds ages, such as 0-4, 5-9 and 80+.", code="no-age-column")
    cells = {k: [column[r] for r in bands] for k, column in enumerate(columns) if k != age}
    names = {k: folded(columns[k][min(bands) - 1]) if min(bands) else "" for k in cells}
    counts = [
        k
        for k, texts in cells.items()
        if 2 * sum(map(is_number, texts)) > len(texts)
        and not re.search(r"%|percent|share|ratio|^(year|time|age.*|.*code|id)$", names[k])
        and (names[k] or texts not in ([str(n + i) for n in range(len(texts))] for i in (0, 1)))
    ]
    sexes = [k for k in counts if re.fullmatch(SEX, names[k].replace("_", " "))]
    totals = [k for k in counts if re.fullmatch(TOTAL, names[k]) and k not in sexes]
    chosen = totals if len(totals) == 1 else sexes if len(sexes) == 2 else counts
    if len(chosen) != 1 and (chosen is not sexes):
        raise InputError(
            "The table has {count} columns of people. Keep one, or one for each sex.",
            code="pyramid-columns",
            count=len(chosen),
        )
    above = " ".join(text for row in rows[: min(bands)] for text in row).lower()
    scale = (
        1000 if re.search(r"thousands|['’ (]000s?\b", above) else 1e6 if "millions" in above else 1
    )
    people = scale * sum(_numbers(cells[k], scale == 1) for k in chosen) * np.ones(len(bands))
    # A row for each sex is added up, without any row for both.
    kinds = ([folded(text) for text in texts] for texts in cells.values())
    sex = next((c for c in kinds if len({t for t in c if re.fullmatch(SEX, t)}) == 2), None)
    found: dict[str, list[tuple[Band, float]]] = {}
    for kind, band, count in zip(sex or [""] * len(bands), bands.values(), people, strict=True):
        if not sex or re.fullmatch(SEX, kind):
            found.setdefault(kind, []).append((band, count))
    parts = [sorted(own, key=lambda pair: pair[0].first) for own in found.values()]
    ages, *others = (first_ages([band for band, _ in own]) for own in parts)
    if others and others[0] != ages:
        raise InputError("The two sexes have different age bands.", code="sexes-differ")
    values = np.sum([[count for _, count in own] for own in parts], axis=0)
    if values.sum() < 2 or (abs(values.sum() - 100) < 1 and (values % 1).any()):
        raise InputError("The table holds shares. Give numbers of people.", code="pyramid-shares")
    return ByAge(ages, values)


def _pivoted(rows: Rows) -> Rows:
    """A list of pairs of ages, as a square with labels. Any other table stays as it is."""
    columns = list(zip(*rows[1:], strict=True))
    aged = [
        c
        for c in columns
        if all(map(band_of, c)) and len(set(c)) ** 2 <= len(c) and len(set(c)) > 1
    ]
    if len(aged) < 2 or len(rows) <= len(columns) + 1:
        return rows
    labels = list(dict.fromkeys(aged[0]))
    value = next((c for c in reversed(columns) if c not in aged[:2]), aged[0])
    pairs = dict(zip(zip(*aged[:2], strict=True), value, strict=True))
    if len(pairs) < len(value):
        raise InputError(
            "A pair of ages has more than one row. Keep one place and one setting in the file.",
            code="pair-repeated",
        )
    return [["", *labels], *([a, *(pairs.get((a, b), "") for b in labels)] for a in labels)]


def _labelled(labels: Sequence[str]) -> list[Band] | None:
    """None if there are none, or if they only number the rows."""
    bands = [band for label in labels if (band := band_of(label))]
    numbered = ([Band(n + i) for n in range(len(bands))] for i in (0, 1))
    return bands if bands and len(bands) == len(labels) and bands not in numbered else None


def read_matrix(source: Source, groups: Sequence[int]) -> ByAge:
    """A square of daily contacts, as the file has it. Without ages on it, its size says whether it
    is by `groups`, by five years or by single years."""
    rows = [row for row in _rows(source) if sum(map(bool, row)) > 1]
    rows = _pivoted(
        [row for row in rows if not re.fullmatch(TOTAL, folded(row[0])) or row is rows[0]]
    )
    head: list[str] = []
    if rows and (not all(map(is_number, rows[0])) or len(rows) > len(rows[0])):
        head, *rows = rows
        kept = [k for k, text in enumerate(head) if not (k and re.fullmatch(TOTAL, folded(text)))]
        head, *rows = ([row[k] for k in kept] for row in (head, *rows))
    while rows and not any(row[-1] for row in rows):
        rows = [row[:-1] for row in rows]
    size = len(rows)
    if size < 2 or len(rows[0]) - size not in (0, 1):
        raise InputError(
            "A contact matrix is square, but this has {rows} rows and {columns} columns.",
            code="matrix-not-square",
            rows=size,
            columns=len(rows[0]) if rows else 0,
        )
    values = _numbers([text for row in rows for text in row[-size:]], False).reshape(size, size)
    down = _labelled([row[0] for row in rows]) if len(rows[0]) > size else None
    across = _labelled([text for text in head if text][-size:])
    if not (down := down or across):
        if size != len(groups) and not (14 <= size <= 21 or size > 65):
            raise InputError(
                "The ages of the {size} rows are not clear. Label them, as in 0-4 and 75+.",
                code="matrix-unlabelled",
                size=size,
            )
        step = 5 if size <= 21 else 1
        return ByAge(
            list(groups) if size == len(groups) else [*range(0, step * size, step)], values
        )
    orders = [
        np.argsort([band.first for band in side], kind="stable") for side in (down, across or down)
    ]
    ages, others = (
        first_ages([side[k] for k in order])
        for side, order in zip((down, across or down), orders, strict=True)
    )
    if ages != others:
        raise InputError("The rows and the columns have different ages.", code="matrix-ages-differ")
    return ByAge(ages, values[np.ix_(*orders)])
