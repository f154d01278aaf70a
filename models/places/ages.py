"""Reads age bands as tables label them, such as 5-9, [5,10), 80+ and "under 1"."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..common.errors import InputError
from ..data.dates import MONTH_NAME, looks_like_date, month_number
from ..data.names import folded

#: A number above this is no age.
MAX_AGE = 120
#: Words that add nothing to a label, and the letter that some programs put before a number.
FILLER = (
    r"\b(aged?s?|group|years?|yrs?|y|old|of|ans?|años?|anos?|anni|jahren?|de|von)\b|^[xay]_?(?=\d)"
)
#: A heading that joins words to the ages, as T_00_04, age0, pop_5_9, Y_GE85 and F_65Plus do.
JOINED_HEADING = re.compile(
    r"(?P<words>(?:(?:t|m|f|y|total|(?:fe)?males?|pop(?:ulation)?|aged?s?)[ _.-]?){1,3})"
    r"(?P<ages>(?:lt|ge|under)?_?\d.*)"
)
#: What stands between a band's two ages, as in 5-9 and "5 to 9".
TO = r"(?:[-–—_.:]|to|bis|a|à|tot)"
#: What follows the first age of a band with no upper age, as in 80+ and "80 and over".
AND_OVER = (
    r"(?:\+|p|pl|plus|over|(?:and|or|&|und|et|y|e|ou)[ _]?"
    r"(?:over|older|above|more|up|mehr|älter|plus|más|mais|più|oltre))"
)
#: The first that fits a label is used. `end` is the first age past the band, and `last` the last
#: age in it. A band without `first` starts at birth.
BAND_PATTERNS = (
    re.compile(r"\[(?P<first>\d+) ?[,;] ?(?P<end>\d+)\)"),
    re.compile(r"(?P<first>\d+) bis unter (?P<end>\d+)"),
    re.compile(r"(?:<|lt|under|less than|unter|moins|menos)[ _]?(?P<end>\d+)"),
    re.compile(r"(?P<first>\d+)(?:[.,]0)?"),
    re.compile(rf"(?P<first>\d+)[ _]?{AND_OVER}"),
    re.compile(r"(?:>=?|≥|over|ge) ?(?P<first>\d+)"),
    re.compile(r"\[(?P<first>\d+), ?inf[)\]]"),
    re.compile(rf"\[?(?P<first>\d+)[ _]?{TO}[ _]?(?P<last>\d+)\]?"),
)
#: The first and last ages of the bands that a spreadsheet takes for dates: 5-9 becomes 05-Sep.
BANDS_TAKEN_FOR_DATES = ((1, 4), (5, 9), (10, 14))
#: A date without a year, such as 05-Sep or Oct-14, if the word is a month's name.
NUMBER_AND_WORD = re.compile(r"\d\d?\W+\w+\.?|\w+\W+\d\d?")


class AgeBand(NamedTuple):
    """A range of ages in whole years."""

    first: int
    #: The first age past it, if its label says.
    end: int | None = None


def band_of(label: str) -> AgeBand | None:
    """Returns the band that a label names, or None if it is no age, as a heading or a total is."""
    joined = JOINED_HEADING.fullmatch(folded(label))
    text = " ".join(re.sub(FILLER, " ", joined["ages"] if joined else folded(label)).split())
    month = MONTH_NAME.search(text)
    if looks_like_date(label) or (month and NUMBER_AND_WORD.fullmatch(text)):
        return _band_behind_date(text, month.group() if month else None)
    band = _match_band(text)
    return band if band and band.first <= MAX_AGE else None


def sex_in_heading(label: str) -> str:
    """Returns "m" for a heading such as M_00_04, "f" for F_00_04, and otherwise ""."""
    joined = JOINED_HEADING.fullmatch(folded(label))
    words = re.split(r"[ _.-]", joined["words"]) if joined else []
    return next((word[0] for word in words if re.fullmatch("m|f|(fe)?males?", word)), "")


def _band_behind_date(text: str, month_name: str | None) -> AgeBand | None:
    """Returns the band that a spreadsheet has turned into this date, or None if there is none.

    It is the first of `BANDS_TAKEN_FOR_DATES` whose two ages are among the date's day, its month
    and the last two digits of its year.
    """
    numbers = {int(digits) % 100 for digits in re.findall(r"\d+", text)}
    if month_name:
        numbers.add(month_number(month_name))
    for first, last in BANDS_TAKEN_FOR_DATES:
        if first in numbers and last in numbers:
            return AgeBand(first, last + 1)
    return None


def _match_band(text: str) -> AgeBand | None:
    """Returns the band in a label that is folded and has no filler."""
    for pattern in BAND_PATTERNS:
        if match := pattern.fullmatch(text):
            ages = {name: int(digits) for name, digits in match.groupdict().items()}
            first = ages.get("first", 0)
            if "last" not in ages:
                return AgeBand(first, ages.get("end"))
            return AgeBand(first, ages["last"] + 1) if first <= ages["last"] else None
    return None


def first_ages(bands: Sequence[AgeBand]) -> list[int]:
    """Returns the first age of each band, for bands in rising order.

    Raises InputError unless they start at birth, and hold every age exactly once.
    """
    before_birth = AgeBand(-1, 0)
    for previous, band in pairwise([before_birth, *bands]):
        if previous.end is None:
            allowed_starts = [band.first]
        elif previous is before_birth:
            allowed_starts = [0]
        else:
            # Some write 0-5 and 5-10 for what others call 0-4 and 5-9.
            allowed_starts = [previous.end - 1, previous.end]
        if band.first == previous.first or band.first < min(allowed_starts):
            raise InputError(
                "Age {age} is in more than one row or column. Keep one place, one year and one set "
                "of age bands in the file.",
                code="age-repeated",
                age=band.first,
            )
        if band.first not in allowed_starts:
            raise InputError(
                "No band holds age {age}. Add it, with 0 if nobody has that age.",
                code="age-missing",
                age=previous.end,
            )
    return [band.first for band in bands]
