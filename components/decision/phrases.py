"""The numbers, dates and nouns that a decision's sentences and tables share."""

import math
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from ...models.common.arrays import Floats
from ...models.declaration import Headline
from ..comparison.solved import SolvedComparison
from ..text import words

#: A column shows this many digits of the spread of its figures, and never more than `MOST_DIGITS`.
SPREAD_DIGITS = 3
MOST_DIGITS = 7
_SIZE_WORDS = ((12, "trillion"), (9, "billion"), (6, "million"))


class RoundedColumn:
    """Figures that are all rounded at the same digit, so that a reader can subtract them.

    A difference is that of the rounded figures. The digit is fine enough to tell the two lowest
    apart, within reason. With `whole`, as for people, decimals are avoided.
    """

    def __init__(self, values: Sequence[float] | Floats, whole: bool = False) -> None:
        ordered = np.sort(np.nan_to_num(values))
        largest = float(np.abs(ordered).max())
        spread = float(np.ptp(ordered))
        if spread <= 1e-5 * largest:
            spread = largest
        power = _power_of_ten(spread) - SPREAD_DIGITS + 1
        if len(ordered) > 1 and ordered[1] > ordered[0]:
            telling_apart = _power_of_ten(ordered[1] - ordered[0]) - 1
            if telling_apart >= power - 2:
                power = min(power, telling_apart)
        power = max(power, _power_of_ten(largest) - MOST_DIGITS + 1)
        if whole:  # decimals show only where whole figures would distort the gaps
            needed = _power_of_ten(spread) - SPREAD_DIGITS + 1
            finest = min(_power_of_ten(largest), 0) - 2
            power = max(power, min(max(needed, finest), 0))
        #: The power of ten of the last digit that is shown.
        self._power = power
        self._largest_power = _power_of_ten(largest)
        self.values = [round(float(value), -self._power) + 0.0 for value in values]

    def gap(self, higher: int, lower: int) -> float:
        """Returns one rounded figure less another."""
        return round(self.values[higher] - self.values[lower], -self._power) + 0.0

    def figure(self, index: int) -> str:
        return self._text(self.values[index])

    def change(self, index: int, reference: int) -> str:
        """Returns how a figure differs from another, with its sign, or "the same"."""
        gap = self.gap(index, reference)
        return words.signed(self._text(gap)) if gap else "the same"

    def _text(self, value: float) -> str:
        if not value or not math.isfinite(value) or not -8 <= self._power <= 15:
            return words.number(value, MOST_DIGITS)
        for size_power, word in _SIZE_WORDS:
            if self._largest_power >= size_power and self._power >= size_power - 3:
                decimals = max(size_power - self._power, 0)
                return f"{value / 10**size_power:,.{decimals}f} {word}".replace("-", words.MINUS)
        return f"{value:,.{max(-self._power, 0)}f}".replace("-", words.MINUS)


def _power_of_ten(size: float) -> int:
    return math.floor(math.log10(size)) if size > 0 else 0


def harm_column(solved: SolvedComparison, day: int) -> RoundedColumn:
    """Returns every option's harm up to a day, rounded as the tables and the finding give it."""
    assert solved.verdict
    unit = solved.clock.outcome(solved.goal.outcome).unit
    return RoundedColumn(solved.verdict.by_day[:, day], whole=unit.startswith(("people", "days")))


def about(value: float) -> str:
    """Returns a figure's size to two digits."""
    return words.number(abs(value), 2)


def long_date(solved: SolvedComparison, day: int) -> str:
    """Returns a day as "13 December 2020", or as "day 365" if the options share no dates."""
    clock = solved.clock
    if clock.start_date is None:
        return words.day(clock, day)
    date = clock.start_date + timedelta(day)
    return f"{date.day} {date:%B %Y}"


def duration(solved: SolvedComparison, days: int) -> str:
    """Returns a length of time, in weeks if it is over three of them."""
    unit = solved.clock.model.time_unit
    if unit == "day" and days > 21:
        return f"{days / 7:,.0f} weeks"
    return f"1 {unit}" if days == 1 else f"{days:,} {unit}s"


def quoted_name(solved: SolvedComparison, index: int) -> str:
    return f"“{solved.names[index]}”"


def things(headline: Headline) -> str:
    """Returns what an outcome counts, such as "deaths", or else its label in quotation marks."""
    return headline.noun or f"“{headline.label}”"


def amount(headline: Headline, size: float) -> str:
    """Returns a size with what it counts, such as "790 deaths"."""
    if not headline.noun:
        return f"{about(size)} in “{headline.label}”"
    return f"1 {one_of(headline)}" if about(size) == "1" else f"{about(size)} {headline.noun}"


def one_of(headline: Headline) -> str:
    """Returns one unit of an outcome, to follow "each": "death", or "life year lost"."""
    parts = headline.noun.split()
    for index, word in enumerate(parts):
        if word.endswith("s"):
            return " ".join([*parts[:index], word.removesuffix("s"), *parts[index + 1 :]])
    return f"unit of {things(headline)}"
