"""Finding the header among the first rows of a table, and naming its columns."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from .dates import looks_like_date
from .numbers import MISSING, is_number
from .periods import is_period, month_of, week_of
from .time_words import names_time as is_time_name


class Header(NamedTuple):
    #: The grid's row at which it starts, and the row after it. They are equal if there is none.
    first: int
    body: int
    #: One for each column. Some may be blank.
    texts: list[str]


def names_time(row: Sequence[str]) -> bool:
    return any(is_time_name(text) for text in row[:60] if 0 < len(text) < 50)


def _is_time(text: str) -> bool:
    return looks_like_date(text) or is_period(text)


def _is_data(row: list[str]) -> bool:
    """A date and a number, or two numbers. A header such as "day, 2019, 2020" is not."""
    dates, numbers = (sum(map(test, filter(None, row[:60]))) for test in (_is_time, is_number))
    dates = dates or any(week_of(text) or month_of(text) for text in row[:3])
    return bool(dates and numbers) or (numbers >= 2 and not names_time(row))


def _first_data(top: list[list[str]]) -> int:
    """A title may look like data, but seldom for three rows on end."""
    for test in (_is_data, lambda row: any(map(_is_time, row[:60]))):  # a line list has no numbers
        kinds = groupby(enumerate(map(test, top)), lambda pair: pair[1])
        if runs := [list(rows) for is_data, rows in kinds if is_data]:
            return max(runs, key=lambda rows: min(len(rows), 3))[0][0]
    return min(len(top) - 1, 1)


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
        if top[r][0].startswith("#") and r + 1 < first and names_time(top[first - 1]):
            return 0, False, r  # a comment, whose commas part no headings
        return sum(not is_number(w) and not looks_like_date(w) for w in words) + timely, timely, r

    def fits(r: int) -> bool:
        """Whether it has a heading for each cell of the data, and none besides."""
        return merit(r)[1] and all(
            bool(a) == bool(b) for a, b in zip(top[r], top[first], strict=True)
        )

    best = max((r for r in range(first) if merit(r)[0]), key=merit, default=None)
    if best is None:
        return Header(0, 0, [""] * len(top[0]))
    best = first - 1 if fits(first - 1) else best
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
