"""Finding the columns that say when each row is from."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import Message, quote
from .cells import Texts
from .dates import looks_like_date
from .names import folded, nearest

DATE_WORD = ".*(date|datum|fecha|timestamp|дата|日).*|data"
DAY_WORD = r"(day|days|t|time|tag|jour|d[ií]a|giorno|dag)([ _]?(no\.?|number|\((d|days?|tage?)\)))?"
WEEK_WORD = ".*(week|woche|semaine|semana|settimana).*|kw"
YEAR_WORD = "(iso.?)?year|(melde)?jahr|ann[ée]e|a[ñn]o|anno"
MONTH_WORD = "month|monat|mois|m[eê]se?|maand"
DAY_NUMBER = r"(-?\d{1,6})([.,]0+)?"
SAMPLE = 200


class Times(NamedTuple):
    columns: list[int]
    #: For each row, a date in a spelling that `read_dates` knows, or else a day number.
    texts: Texts
    dated: bool = True
    note: Message | None = None


class Finder:
    """Each way of giving the time is a method, which returns None if the table does not use it."""

    def __init__(self, cells: Texts, names: list[str], chosen: str | None) -> None:
        self.cells, self.names, self.chosen = cells, names, chosen
        self.sample = cells[np.unique(np.linspace(0, len(cells) - 1, 60).astype(int))]
        self.allowed = list(range(min(len(names), 200)))
        if chosen is not None:
            self.allowed = [names.index(nearest(chosen, names, "column"))]

    def _mostly(self, k: int, test: Callable[[str], object]) -> bool:
        given = [text for text in self.sample[:, k].tolist() if text]
        return bool(given) and sum(bool(test(text)) for text in given) >= len(given) / 2

    def _named(self, name: str, content: str = r"\d+") -> int | None:
        headed = (k for k in self.allowed if re.fullmatch(name, folded(self.names[k])))
        return next((k for k in headed if self._mostly(k, re.compile(content).fullmatch)), None)

    def _rewritten(self, k: int, rewrite: Callable[[str], str]) -> Texts:
        return np.array(list(map(rewrite, self.cells[:, k].tolist())), self.cells.dtype)

    def dates(self) -> Times | None:
        def doubt(k: int) -> tuple[bool, bool]:
            """A column such as "updated" has one date, and a count may look like 20200301."""
            return len(set(self.sample[:, k].tolist())) == 1, self._mostly(k, str.isdigit)

        found = sorted((k for k in self.allowed if self._mostly(k, looks_like_date)), key=doubt)
        if not found:
            return None
        first, *others = (self.names[k] for k in found)
        note = Message(
            "The dates are from {column:quoted}. --date-column can choose {others:list}.",
            code="other-date-columns",
            column=first,
            others=[quote(name) for name in others],
        )
        return Times(found[:1], self.cells[:, found[0]], note=note if others else None)

    def weeks(self) -> Times | None:
        if (k := self._named(WEEK_WORD, r"(19|20)\d\d[-/]?\d\d?")) is None:
            return None
        return Times([k], self._rewritten(k, lambda text: re.sub(r"^(\d{4})[-/]?", r"\1-W", text)))

    def parts(self) -> Times | None:
        """A column called "day" beside a month or a week does not count the days of a run."""
        year, week = self._named(YEAR_WORD), self._named(WEEK_WORD)
        month, day, cells = self._named(MONTH_WORD, ".+"), self._named(DAY_WORD), self.cells
        if day is not None and len(set(cells[:SAMPLE, day].tolist())) == len(cells[:SAMPLE]) > 31:
            return None  # it does after all
        if year is not None and month is not None and day is not None:
            if self._mostly(month, str.isdigit):
                texts = cells[:, year] + "-" + cells[:, month] + "-" + cells[:, day]
            else:
                texts = cells[:, day] + " " + cells[:, month] + " " + cells[:, year]
            return Times([year, month, day], texts)
        if year is not None and week is not None:
            weeks = cells[:, year] + "-W" + cells[:, week]
            if day is None:
                return Times([year, week], weeks)
            return Times([year, week, day], weeks + "-" + cells[:, day])
        if (part := week if week is not None else month if day is not None else None) is not None:
            raise InputError(
                "{column:quoted} is without a year. Add a column called year (weeks are read as "
                "ISO weeks), write whole dates, or name day numbers with --date-column.",
                "date_column",
                code="no-year",
                column=self.names[part],
            )
        return None

    def serials(self) -> Times | None:
        def spelt(text: str) -> str:
            days = re.match(r"\d{5}\b", text)
            return str(np.datetime64("1899-12-30") + int(days[0])) if days else ""

        if (k := self._named(DATE_WORD, r"[2-6]\d{4}([.,]\d+(e0)?)?")) is None:
            return None
        note = Message(
            "{column:quoted} is read as Excel's serial dates.",
            code="serial-dates",
            column=self.names[k],
        )
        return Times([k], self._rewritten(k, spelt), note=note)

    def day_numbers(self) -> Times | None:
        k = self._named(DAY_WORD if self.chosen is None else ".*", DAY_NUMBER)
        return None if k is None else Times([k], self.cells[:, k], dated=False)

    def counting(self) -> Times | None:
        """A first column that counts up from 0 or 1, whatever its name."""
        given = [text for text in self.cells[:SAMPLE, 0].tolist() if text.isdecimal()]
        counts = ([str(first + n) for n in range(len(given))] for first in (0, 1))
        undated = any(
            re.fullmatch(f"{DATE_WORD}|{WEEK_WORD}|time.+", folded(n)) for n in self.names
        )
        if (
            undated
            or self.chosen is not None
            or len(self.names) < 2
            or len(given) < 3
            or given not in counts
        ):
            return None
        note = Message(
            "{column:quoted} is read as day numbers.", code="day-numbers", column=self.names[0]
        )
        return Times([0], self.cells[:, 0], dated=False, note=note)

    def find(self) -> Times:
        for way in (
            self.dates,
            self.weeks,
            self.parts,
            self.serials,
            self.day_numbers,
            self.counting,
        ):
            if found := way():
                return found
        raise InputError(
            "No column holds whole dates or day numbers. The first row of data is {row:quoted}. "
            "Write dates such as 2021-11-01, or name a column of day numbers with --date-column.",
            "date_column",
            code="no-time-column",
            row=self.cells[0].tolist(),
        )
