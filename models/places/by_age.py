"""What `pyramids` and `contact_matrices` share: their result, and how they read numbers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..data.numbers import OTHER_MARK, proven_marks, read_number

#: The folded label of a row or a column that adds up the others.
TOTAL_LABEL = re.compile(
    r".*\b(total|both|all|persons|people|gesamt|insgesamt|ensemble|totale)\b.*|pop(ulation)?"
)

#: A table's cells, in rows of one length.
TextRows = list[list[str]]


class ByAge(NamedTuple):
    """Numbers by age band, as a user's file gives them."""

    #: The first age of each band, rising. The last band is open.
    ages: list[int]
    #: People by band, or contacts by (band, band).
    values: Floats


def read_amounts(texts: Sequence[str], *, are_people: bool) -> Floats:
    """Returns the numbers in the cells, or raises InputError unless each is 0 or more.

    `are_people` says that they count single people, and not thousands or contacts. Then 1.234 is
    read as 1234, unless some cell shows which mark is decimal. The numbers may then also all be
    negative, as they are for the left side of a pyramid's chart, and their signs are dropped.
    """
    decimal = next(iter(proven_marks(texts)), None)
    if decimal is None:
        mark = "," if any("," in text for text in texts) else "."
        decimal = OTHER_MARK[mark] if are_people else mark
    amounts = np.array([read_number(text, decimal) for text in texts])
    if are_people and (amounts <= 0).all():
        amounts = -amounts
    is_valid = amounts >= 0  # NaN, from a cell that is no number, is not
    if not is_valid.all():
        raise InputError(
            "{text:quoted} stands where a number of 0 or more should.",
            code="age-table-number",
            text=texts[int(np.argmin(is_valid))],
        )
    return amounts
