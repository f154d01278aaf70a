"""Finding the header among the first rows of a table, and naming its columns."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from .dates import looks_like_date
from .names import folded
from .numbers import MISSING, is_number
from .times import DATE_WORD, DAY_WORD


class Header(NamedTuple):
    #: The grid's row at which it starts, and the row after it. They are equal if there is none.
    first: int
    body: int
    #: One for each column. Some may be blank.
    texts: list[str]


def names_time(row: Sequence[str]) -> bool:
    words = (folded(text) for text in row[:60] if 0 < len(text) < 50)
    return any(re.fullmatch(f"(?!#)({DATE_WORD}|{DAY_WORD})", word) for word in words)


def _is_data(row: list[str]) -> bool:
    """A date and a number, or two numbers. A header such as "day, 2019, 2020" is not."""
    dates, numbers = (
        sum(map(test, filter(None, row[:60]))) for test in (looks_like_date, is_number)
    )
    return bool(dates and numbers) or (numbers >= 2 and not names_time(row))


def _first_data(top: list[list[str]]) -> int:
    """A title may look like data, but seldom for three rows on end."""
    runs = [
        list(rows)
        for is_data, rows in groupby(range(len(top)), lambda r: _is_data(top[r]))
        if is_data
    ]
    return max(runs, key=lambda rows: min(len(rows), 3))[0] if runs else min(len(top) - 1, 1)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A header of two rows, whose upper cells span several columns."""
    texts, span = [], ""
    for above, below in zip(upper, lower, strict=True):
        span = above or (span if below else "")
        texts.append(f"{span} {below}".strip())
    return texts


def find_header(top: list[list[str]]) -> Header:
    """Of the rows above the data, the one that names most columns."""
    first = _first_data(top)
    dated = [k for k, text in enumerate(top[first][:60]) if looks_like_date(text)]

    def merit(r: int) -> tuple[int, bool, int]:
        if dated and looks_like_date(top[r][dated[0]]):  # data whose values are missing
            return 0, False, r
        words = (text for text in top[r] if text.lower() not in MISSING - {"x"})
        timely = names_time(top[r])
        return sum(not is_number(w) and not looks_like_date(w) for w in words) + timely, timely, r

    best = max((r for r in range(first) if merit(r)[0]), key=merit, default=None)
    if best is None:
        return Header(0, 0, [""] * len(top[0]))
    if first >= 2 and best >= first - 2:
        upper, lower = top[first - 2 : first]
        pairs = list(zip(upper, lower, strict=True))
        spans = any(b and not a for a, b in pairs) and any(a and not b for a, b in pairs)
        if spans and names_time(upper) and not names_time(lower) and merit(first - 1)[0]:
            return Header(first - 2, first, _joined(upper, lower))
    return Header(best, best + 1, top[best])


def column_names(texts: Sequence[str]) -> list[str]:
    """Every column gets a name of its own."""
    names: dict[str, None] = {}
    for k, text in enumerate(texts, 1):
        name = " ".join(text.replace("\ufeff", "").split()) or f"column {k}"
        names[f"{name} (column {k})" if name in names else name] = None
    return list(names)
