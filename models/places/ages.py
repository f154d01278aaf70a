"""Age bands as tables label them."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..common.errors import InputError
from ..data.dates import NAMED, looks_like_date, month_number
from ..data.names import folded

OLDEST = 120
NOISE = (
    r"\b(aged?s?|group|years?|yrs?|y|old|of|ans?|años?|anos?|anni|jahren?|de|von)\b|^[xay]_?(?=\d)"
)
TO = r"(?:[-–—_.:]|to|bis|a|à|tot)"
OVER = (
    r"(?:\+|plus|(?:and|or|&|und|et|y|e|ou) ?"
    r"(?:over|older|above|more|up|mehr|älter|plus|más|mais|più|oltre))"
)
#: Those that a spreadsheet takes for dates.
MANGLED = ((1, 4), (5, 9), (10, 14))


class Band(NamedTuple):
    first: int
    #: The first age past it, if its label says.
    end: int | None = None


def band_of(label: str) -> Band | None:
    """None if the label is no age, as a heading or a total is not."""
    text = " ".join(re.sub(NOISE, " ", folded(label)).split())
    month = NAMED.search(text)
    if looks_like_date(label) or (month and re.fullmatch(r"\d\d?\W+\w+\.?|\w+\W+\d\d?", text)):
        numbers = {int(number) % 100 for number in re.findall(r"\d+", text)}
        numbers |= {month_number(month[0])} if month else set()
        return next((Band(a, b + 1) for a, b in MANGLED if {a, b} <= numbers), None)
    band = None
    if found := re.fullmatch(r"\[(\d+) ?[,;] ?(\d+)\)|(\d+) bis unter (\d+)", text):
        band = Band(*map(int, filter(None, found.groups())))
    elif found := re.fullmatch(r"(?:<|under|less than|unter|moins|menos) ?(\d+)", text):
        band = Band(0, int(found[1]))
    elif found := re.fullmatch(
        rf"(\d+)(?:[.,]0)?|(\d+) ?{OVER}|(?:>=?|≥|over|ge) ?(\d+)|\[(\d+), ?inf[)\]]", text
    ):
        band = Band(int(next(filter(None, found.groups()))))
    elif found := re.fullmatch(rf"\[?(\d+) ?{TO} ?(\d+)\]?", text):
        band = Band(int(found[1]), int(found[2]) + 1) if int(found[1]) <= int(found[2]) else None
    return band if band and band.first <= OLDEST else None


def first_ages(bands: Sequence[Band]) -> list[int]:
    """Of bands in order, which must start at birth and leave no age out or in two."""
    for one, other in pairwise([Band(-1, 0), *bands]):
        # Some write 0-5 and 5-10 for what others call 0-4 and 5-9.
        ends = (one.end, one.end - (one.first >= 0)) if one.end is not None else (other.first,)
        if other.first == one.first or other.first < min(ends):
            raise InputError(
                "Age {age} is in more than one row or column. Keep one place, one year and one set "
                "of age bands in the file.",
                code="age-repeated",
                age=other.first,
            )
        if other.first not in ends:
            raise InputError(
                "No band holds age {age}. Add it, with 0 if nobody has that age.",
                code="age-missing",
                age=one.end,
            )
    return [band.first for band in bands]
