"""Tells rates and shares from numbers of people. They do not add up, and a model counts people."""

import re

import numpy as np

from ..common.arrays import Floats, Ints
from .cells import Texts, sample_evenly
from .filtering import RowFilter, match_rows
from .names import folded, split_words
from .table import Table

#: In a name that `split_words` has split. "Incidence" is a rate only if a number of people follows.
RATE_WORDS = re.compile(
    r"\b(rates?|ratio|share|prop|proportion|fraction|pct|perc|percent(age)?|positivity|inzidenz"
    r"|anteil|quote|tasa|taxa|tasso|taux|porcentaje|per capita|wili)\b|(inzidenz|[a-z]{4}nrate)\b"
    r"|\b(per|pro|pour|por|je) ?(1 ?0|1 ?[km]\b|mil|cent|thousand|hundred|inhab|pop)|100 ?(k|000)"
)
#: The whole name of a column that says what each row's value measures.
UNIT_HEADING = re.compile(r"units?|measure|metric( name)?|indicator|target|signal|variable|type")
#: How many people a rate is for, by the words that say so. The first that fits is taken.
PEOPLE_BY_WORDS = {
    r"million|1 ?000 ?000|\b1 ?m\b": 1_000_000,
    r"100 ?(k|000)|hundred thousand|inzidenz": 100_000,
    r"10 ?(k|000)": 10_000,
    r"1 ?(k|000)|thousand|mille": 1_000,
}
#: Words of numbers of people that need not be whole.
ESTIMATE_WORDS = r"smooth|avg|average|mean|roll|estimat|schätz|synthetic"
#: Values with fractions are taken for rates unless they are usually larger than this.
LARGEST_RATE = 1000


def is_rate_name(name: str) -> bool:
    return "%" in name or bool(RATE_WORDS.search(split_words(name)))


def people_per_rate(name: str) -> int | None:
    """Returns 100,000 for a name such as "cases per 100k", or None if it gives no such number."""
    words = split_words(name)
    return next((n for pattern, n in PEOPLE_BY_WORDS.items() if re.search(pattern, words)), None)


def look_like_rates(name: str, values: Floats) -> bool:
    """Returns whether the values are mostly small fractions, which their name does not explain."""
    values = values[values != 0]
    if not len(values) or re.search(ESTIMATE_WORDS, folded(name)):
        return False
    return bool((values % 1 != 0).mean() >= 0.5 and np.median(values) <= LARGEST_RATE)


def holds_rates(table: Table, name: str, rows: Ints, cells: Texts) -> bool:
    """Returns whether the file says that these cells of the column `name` are rates or shares.

    It may say so in that name, with percent signs, or in a column that gives each row's unit.
    """
    if is_rate_name(name) or any(text.endswith("%") for text in cells[:50].tolist()):
        return True
    return any(units and all(map(is_rate_name, units)) for units in _units_by_column(table, rows))


def measure_of(table: Table, where: RowFilter) -> str:
    """Returns what all the rows that `where` keeps are said to measure, or "" if they differ.

    A hub's table says so in its column "target", with a text such as "wk inc flu hosp".
    """
    is_kept, _ = match_rows(table, where)
    units_by_column = _units_by_column(table, table.rows[is_kept])
    return " ".join(unit for units in units_by_column if len(units) == 1 for unit in units)


def _units_by_column(table: Table, rows: Ints) -> list[set[str]]:
    """Returns the texts in these rows of each column that says what a row measures."""
    return [
        set(table.column(column, sample_evenly(rows)).tolist())
        for column in table.columns_of_kind("text")
        if UNIT_HEADING.fullmatch(folded(table.names[column]).replace("_", " "))
    ]
