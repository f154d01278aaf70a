"""Recognises and counts a *line list*: a table with a row for each case, and no counts."""

import re

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.messages import Message
from .cells import SAMPLE_ROWS
from .names import folded
from .table import Table
from .times import every_day

#: Names of numbers that describe a person, and count nothing.
PERSONAL_NUMBER = r"^(age|alter|âge|edad|idade|età|no\.?|nr\.?|#)([ _(].*)?$|(^|[ _])id$"
#: A column of numbers with such a name holds counts, so that a row is not just one case.
COUNT_WORDS = "(?i)case|count|f[aä]e?lle"
ADVICE_TO_COUNT = Message(
    "If each row is one case, count the rows with --count.", code="count-rows"
)
MAX_DAYS_IN_YEAR = 366


def describes_a_person(column_name: str) -> bool:
    """Returns whether a column of numbers is named like an age or an id."""
    return bool(re.search(PERSONAL_NUMBER, folded(column_name)))


def is_line_list(table: Table, rows: Ints) -> bool:
    """Returns whether these rows seem to be one case each.

    They do if no column measures anything. They also do if each row has a label of its own, the
    dates differ, and no column is named like a count.
    """
    if table.wide:
        return False
    number_names = [table.names[k] for k in table.columns_of_kind("number")]
    measurements = [name for name in number_names if not describes_a_person(name)]
    if not measurements:
        return True
    first_rows = rows[:SAMPLE_ROWS]
    has_label_for_each_row = any(
        len(set(table.column(k, first_rows).tolist())) == len(first_rows)
        for k in table.columns_of_kind("text")
    )
    has_several_dates = len(set(table.times[:SAMPLE_ROWS].tolist())) > 1
    has_counts = any(re.search(COUNT_WORDS, name) for name in measurements)
    return has_label_for_each_row and has_several_dates and not has_counts


def count_rows(times: Ints, period: str) -> tuple[Ints, Floats, list[Message]]:
    """Returns every day from the first of `times` to the last, the rows on each, and notes.

    If `period` is "week" or "month", the days are the first days of those.
    """
    days = every_day(int(times.min()), int(times.max()), period)
    counts = np.bincount(np.searchsorted(days, times), minlength=len(days))
    notes = []
    if (np.diff(np.unique(times)) > MAX_DAYS_IN_YEAR).any():
        notes.append(
            Message("Over a year passes without a row. Look for a mistyped date.", code="long-gap")
        )
    return days, counts.astype(float), notes
