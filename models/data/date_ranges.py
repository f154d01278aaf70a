"""Reads a week or a month that is written as a range of dates, such as 2025-01-06/2025-01-12.

The first date may leave out what it shares with the last, as in "6-12 January 2025".
"""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from ..common.errors import InputError
from .dates import MONTH_NAME, looks_like_date, order_is_open, read_dates

#: What may stand between the two dates.
BETWEEN_DATES = re.compile(r"(?i) +(?:to|bis|au|al?|até|t/m) +| *(?:--|\.\.|[-–—/_~〜]) *")
#: A word before the first date.
LEADING_WORD = re.compile(r"(?i)^(?:from|vom|du|del?|dal) +")
#: A text with fewer or more characters than these is no range.
LENGTHS = range(11, 61)
#: A range is no longer than a month.
LONGEST = timedelta(31)


class DateRange(NamedTuple):
    first: date
    last: date

    @property
    def period(self) -> str:
        """Whether it is a "week", a "month" or neither. A week may end where the next starts."""
        if (self.last - self.first).days in (6, 7):
            return "week"
        is_month = self.first.day == 1 and self.last.month == self.first.month
        return "month" if is_month and (self.last + timedelta(1)).day == 1 else ""


def looks_like_range(text: str) -> bool:
    return len(text) in LENGTHS and any(_read_range(text, day_first) for day_first in (True, False))


def read_ranges(texts: Iterable[str], day_first: bool | None) -> dict[str, DateRange]:
    """Returns the range of each text that is one, with day and month in the order that suits most.

    Raises AmbiguousTable if both orders suit as many, and give different dates.
    """
    texts = [text for text in texts if len(text) in LENGTHS]
    readings = [
        {text: dates for text in texts if (dates := _read_range(text, order))}
        for order in ((True, False) if day_first is None else (day_first,))
    ]
    best, *others = sorted(readings, key=len, reverse=True)
    for other in others:
        if len(other) == len(best) and other != best:
            raise order_is_open(next(text for text in best if other.get(text) != best[text]))
    return best


@lru_cache(maxsize=4096)
def _read_range(text: str, day_first: bool) -> DateRange | None:
    """Returns the range in a text, trying each place at which it could be split."""
    text = LEADING_WORD.sub("", unicodedata.normalize("NFKC", text))
    if len(re.findall(r"\d+", text)) < 3 or not re.search(r"\d{4}|\d[-./]\d\d?[-./]\d", text):
        return None
    for between in BETWEEN_DATES.finditer(text):
        before, after = text[: between.start()], text[between.end() :]
        if re.fullmatch(r"\d\d?,? \d{4}", after) and (month := MONTH_NAME.search(before)):
            after = f"{month.group()} {after}"  # January 6-12, 2025
        last = _read_date(after, day_first)
        first = last and _read_first_date(before, last, day_first)
        if first and last and timedelta(0) < last - first <= LONGEST:
            return DateRange(first, last)
    return None


def _read_first_date(text: str, last: date, day_first: bool) -> date | None:
    """Returns a range's first date, which may take its year, or its month too, from the last."""
    if whole := _read_date(text, day_first):
        return whole
    text = text.rstrip(".,")
    if re.fullmatch(r"\d\d?", text):
        return _read_date(f"{last.year}-{last.month}-{text}", day_first)
    if numbers := re.fullmatch(r"\d\d?([./])\d\d?", text):
        mark = numbers[1]
    elif MONTH_NAME.search(text):
        mark = " "
    else:
        return None
    for year in (last.year, last.year - 1):
        first = _read_date(f"{text}{mark}{year}", day_first)
        if first and first < last:
            return first
    return None


def _read_date(text: str, day_first: bool) -> date | None:
    if not looks_like_date(text):
        return None
    try:
        dates, _ = read_dates([text], day_first)
    except InputError:
        return None
    return dates.get(text)
