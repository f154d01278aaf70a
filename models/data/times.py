"""Finding the columns that say when each row is from."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError, require_name, require_number
from ..common.messages import Message, quote
from . import periods
from .cells import Texts, distinct, listed_lines
from .dates import looks_like_date, read_dates
from .names import folded, nearest
from .periods import CALENDARS, Period, code_of, month_of, week_of
from .time_words import (
    DATE_WORD,
    DAY_WORD,
    MONTH,
    WEEK,
    YEAR,
    calendar_named,
    is_named,
    is_stamp,
    mentions,
)

DAY_NUMBER = r"(-?\d{1,6})([.,]0+)?"
YEARS = rf"{periods.YEAR}(?:[.,]0+|([-/_–](?:\d\d){{1,2}}))?"
SAMPLE = 200
NO_TIME = np.iinfo(np.int64).min
EPOCH = date(1970, 1, 1)
#: A season such as 2023/24 is taken to start in the middle of its first year.
PER_YEAR = {"week": 52, "month": 12}


@dataclass(frozen=True)
class Timing:
    """What a user says about a file's times. `epilever.read` describes each."""

    day_first: bool | None = None
    date_column: str | None = None
    calendar: str | None = None
    year: int | None = None
    monthly: bool = False
    count: bool = False

    def __post_init__(self) -> None:
        if self.calendar is not None:
            require_name(self.calendar, CALENDARS, "calendar")
        if self.year is not None:
            require_number("year", self.year, 1800, 2199, whole=True)


@dataclass(frozen=True)
class Times:
    columns: list[int]
    #: For each row, days since 1970 or else a day number; or `NO_TIME`.
    days: Ints
    dated: bool = True
    notes: list[Message] = field(default_factory=list)
    #: "week" or "month" if the file names those, which are dated by their first days.
    period: str = ""
    calendar: str = ""


def _whole(text: str) -> int | None:
    found = re.fullmatch(DAY_NUMBER, text)
    return int(found[1]) if found else None


class Finder:
    """Each way of giving the time is a method, which returns None if the table does not use it.

    `lines` has each row's line, and `context` is the text around the table.
    """

    def __init__(
        self, cells: Texts, names: list[str], lines: Ints, context: str, timing: Timing
    ) -> None:
        self.cells, self.names, self.lines, self.context, self.timing = (
            cells,
            names,
            lines,
            context,
            timing,
        )
        self.sample = cells[np.unique(np.linspace(0, len(cells) - 1, 60).astype(int)), :200]
        self.every = self.allowed = list(range(min(len(names), 200)))
        if timing.date_column is not None:
            self.allowed = [names.index(nearest(timing.date_column, names, "column"))]
            self.sample = cells[np.unique(np.linspace(0, len(cells) - 1, 60).astype(int))]

    def _given(self, k: int) -> list[str]:
        return [text for text in self.sample[:, k].tolist() if text]

    def _mostly(self, k: int, test: Callable[[str], object]) -> bool:
        given = self._given(k)
        return bool(given) and sum(bool(test(text)) for text in given) >= len(given) / 2

    def _named(self, name: str, content: str) -> int | None:
        headed = (k for k in self.allowed if re.fullmatch(name, folded(self.names[k])))
        return next((k for k in headed if self._mostly(k, re.compile(content).fullmatch)), None)

    def _of_unit(
        self, unit: str, test: Callable[[str], object], among: Sequence[int]
    ) -> int | None:
        """A column that is called just that, or else one that mentions it."""
        fitting = (
            k
            for says in (is_named, mentions)
            for k in among
            if says(self.names[k], unit) and self._mostly(k, test)
        )
        return next(fitting, None)

    def _year_beside(self, k: int | None) -> int | None:
        """The column of years that goes with another, as ISO_YEAR does with ISO_WEEK."""
        own = None if k is None else calendar_named(self.names[k], True)
        order = sorted(self.every, key=lambda j: calendar_named(self.names[j], True) != own)
        return self._of_unit(YEAR, re.compile(YEARS).fullmatch, [j for j in order if j != k])

    def _read(
        self, columns: list[int], texts: Texts, *notes: Message, spell: Callable[[str], str] = str
    ) -> Times:
        spellings, codes = distinct(texts)
        spellings = list(map(spell, spellings))
        found, said = read_dates(spellings, self.timing.day_first)
        days = np.array([(found[t] - EPOCH).days if t in found else NO_TIME for t in spellings])
        return Times(columns, days[codes], notes=[*said, *notes])

    def _is_stamp(self, k: int) -> bool:
        constant = len(set(self._given(k))) == 1 < len(self._given(k))
        return self.timing.date_column is None and (constant or is_stamp(self.names[k]))

    def dates(self, stamps: bool = False) -> Times | None:
        """A column that says when the file was made serves only if nothing else does."""

        def doubt(k: int) -> tuple[bool, bool, bool]:
            """A count may look like 20200301."""
            return len(set(self._given(k))) == 1, self._is_stamp(k), self._mostly(k, str.isdigit)

        found = sorted((k for k in self.allowed if self._mostly(k, looks_like_date)), key=doubt)
        if not found or (self._is_stamp(found[0]) and not stamps):
            return None
        first, *others = (self.names[k] for k in found)
        note = Message(
            "The dates are from {column:quoted}. --date-column can choose {others:list}.",
            code="other-date-columns",
            column=first,
            others=[quote(name) for name in others],
        )
        return self._read(found[:1], self.cells[:, found[0]], *[note] * bool(others))

    def stamps(self) -> Times | None:
        return self.dates(stamps=True)

    def _day_beside(self) -> int | None:
        """A column called "day" beside a month or a week does not count the days of a run."""
        day = self._named(DAY_WORD, r"\d\d?([.,]0+)?")
        counting = (
            day is not None
            and len(set(self.cells[:SAMPLE, day].tolist())) == len(self.cells[:SAMPLE]) > 31
        )
        return None if counting else day

    def _with_years(
        self, k: int, unit: str, read: Callable[[str], Period | None]
    ) -> tuple[list[int], list[tuple[int, int] | None]]:
        """The columns used, and each row's (year, number)."""
        spellings, codes = distinct(self.cells[:, k])
        found = list(map(read, spellings))
        bare = [one.number for one in found if one and one.year is None]
        if 2 * len(bare) <= sum(map(bool, found)):
            whole = [(one.year, one.number) if one and one.year else None for one in found]
            return [k], [whole[code] for code in codes.tolist()]
        if (j := self._year_beside(k)) is None:
            if self.timing.year is None:
                raise InputError(
                    "{column:quoted} is without a year. Give the year of the first {unit} with "
                    "--year.",
                    "year",
                    code="no-year",
                    column=self.names[k],
                    unit=unit,
                )
            years = periods.years_of([*dict.fromkeys(bare)], int(self.timing.year), PER_YEAR[unit])
            whole = [one and (one.year or years[one.number], one.number) for one in found]
            return [k], [whole[code] for code in codes.tolist()]
        texts, places = distinct(self.cells[:, j])
        matches = [re.fullmatch(YEARS, text) for text in texts]
        rows, year = list[tuple[int, int] | None](), None
        for place, code in zip(places.tolist(), codes.tolist(), strict=True):
            # A year is often written once, beside its first week.
            year, one = matches[place] if texts[place] else year, found[code]
            later = bool(year and year[2] and one and one.number <= PER_YEAR[unit] / 2)
            rows.append((int(year[1]) + later, one.number) if year and one else None)
        return [j, k], rows

    def _calendar(self, columns: list[int]) -> str | None:
        own = [*(self.names[k] for k in columns[::-1]), *self._given(columns[-1])[:1]]
        said = (calendar_named(text, True) for text in own)
        return (
            self.timing.calendar
            or next(filter(None, said), None)
            or calendar_named(self.context, False)
        )

    def _weeks(self, k: int, read: Callable[[str], Period | None]) -> Times:
        columns, rows = self._with_years(k, "week", read)
        places = [r for r, week in enumerate(rows) if week]
        written = [week for week in rows if week]
        mended = periods.mended_edges(written)
        starts, calendar, notes = periods.week_starts(set(mended), self._calendar(columns))
        if moved := [r for r, old, new in zip(places, written, mended, strict=True) if old != new]:
            notes.append(
                Message(
                    "A week at New Year is labelled with the wrong year, and was put beside its "
                    "neighbours: {lines}.",
                    code="year-edge",
                    lines=listed_lines(self.lines[moved]),
                )
            )
        numbers = {week: (day - EPOCH).days for week, day in starts.items()}
        days = np.full(len(rows), NO_TIME)
        days[places] = [numbers[week] for week in mended]
        if (day := self._day_beside()) is None:
            return Times(columns, days, True, notes, "week", calendar)
        within = np.array([_whole(text) or 0 for text in self.cells[:, day].tolist()])
        known = (days != NO_TIME) & (within >= 1) & (within <= 7)
        if 2 * known.sum() < len(places):  # they are not days of the week
            return Times(columns, days, True, notes, "week", calendar)
        return Times(
            [*columns, day], np.where(known, days + within - 1, NO_TIME), calendar=calendar
        )

    def _months(self, k: int, read: Callable[[str], Period | None]) -> Times:
        columns, rows = self._with_years(k, "month", read)
        if (day := self._day_beside()) is not None:
            numbers = map(_whole, self.cells[:, day].tolist())
            spelt = [
                f"{row[0]}-{row[1]}-{n}" if row and n else ""
                for row, n in zip(rows, numbers, strict=True)
            ]
            return self._read([*columns, day], np.array(spelt, self.cells.dtype))
        note = Message("Each month is dated by its first day.", code="month-start")
        firsts = {row: (date(*row, 1) - EPOCH).days for row in set(rows) if row and row[1] <= 12}
        days = [firsts.get(row, NO_TIME) if row else NO_TIME for row in rows]
        return Times(columns, np.array(days), True, [note], "month")

    @staticmethod
    def _numbered(
        most: int, spelt: Callable[[str], Period | None]
    ) -> Callable[[str], Period | None]:
        def read(text: str) -> Period | None:
            number = _whole(text)
            bare = Period(None, number) if number is not None and number < 100 else None
            found = spelt(text) or code_of(text) or bare
            return found if found and 1 <= found.number <= most else None

        return read

    def weeks(self) -> Times | None:
        read = self._numbered(53, week_of)
        k = self._of_unit(WEEK, read, self.allowed)
        if k is not None and self._day_beside() is not None and self._month_column() is not None:
            return None  # the month and the day say more
        if k is None:
            # Without a year, S1 or W2 may be a site or a ward.
            spelt = (
                k
                for k in self.allowed
                if self._mostly(
                    k,
                    lambda text: (
                        (week := week_of(text))
                        and (
                            week.year or not re.match(r"(?i)[sw]\d", text) or len(self.allowed) == 1
                        )
                    ),
                )
            )
            k = next(spelt, None)
        return None if k is None else self._weeks(k, read)

    def _month_column(self) -> int | None:
        def varies(k: int) -> bool:
            """Mar-01 and Mar-02 are days, not months of two years."""
            found = [month for month in map(month_of, set(self._given(k))) if month]
            return len({month.number for month in found}) >= min(
                len({month.year for month in found}), 12
            )

        named = self._of_unit(MONTH, self._numbered(12, month_of), self.allowed)
        spelt = (
            k
            for k in self.allowed
            if self._mostly(k, month_of)
            and varies(k)
            and not any(re.match(r"\d\d?\D", text) for text in self._given(k))
        )
        return next(spelt, None) if named is None else named

    def months(self) -> Times | None:
        k = self._month_column()
        return None if k is None else self._months(k, self._numbered(12, month_of))

    def _is_period_column(self, k: int) -> bool:
        """Codes such as 202301 under any name; or, beside a year, numbers that count periods."""
        if self._mostly(k, code_of):
            codes = {code_of(text) for text in self._given(k)} - {None}
            plain = self._mostly(k, str.isdigit)
            return (
                not plain
                or len(self.allowed) == 1
                or (
                    len(codes) > 1
                    and (
                        k == 0
                        or bool(re.search(f"{DATE_WORD}|per[ií]|time", folded(self.names[k])))
                    )
                )
            )
        chosen = len(self.allowed) == 1 and not re.fullmatch(DAY_WORD, folded(self.names[k]))
        named = chosen or bool(re.match("p[eé]r[ií]od", folded(self.names[k])))
        return (
            named
            and self._year_beside(k) is not None
            and self._mostly(k, self._numbered(53, code_of))
        )

    def codes(self) -> Times | None:
        """Numbers that may be weeks or months, under a name that says neither."""
        if (k := next(filter(self._is_period_column, self.allowed), None)) is None:
            return None
        read, timing = self._numbered(53, code_of), self.timing
        found = {one for one in map(read, distinct(self.cells[:, k])[0]) if one}
        if timing.calendar or max(one.number for one in found) > 12:
            return self._weeks(k, read)
        rolls_over = any(
            one.number == 12 and one.year and Period(one.year + 1, 1) in found for one in found
        )
        if timing.monthly or rolls_over or not self._mostly(k, _whole):
            return self._months(k, read)
        raise InputError(
            "{column:quoted} could count weeks or months. Say --calendar iso or --calendar mmwr "
            "for weeks, or --monthly.",
            "calendar",
            "monthly",
            code="weeks-or-months",
            column=self.names[k],
        )

    def serials(self) -> Times | None:
        """Excel's days since 1900, or the seconds or milliseconds since 1970 that JSON often
        has."""

        def spell(text: str) -> str:
            if days := re.match(r"\d{5}\b", text):
                return str(np.datetime64("1899-12-30") + int(days[0]))
            seconds = re.fullmatch(r"(\d{9,10})(\d{3})?", text)
            return str(np.datetime64(int(seconds[1]) // 86_400, "D")) if seconds else ""

        if (k := self._named(DATE_WORD, r"[2-6]\d{4}([.,]\d+(e0)?)?|1\d{9}(\d{3})?")) is None:
            return None
        note = Message(
            "{column:quoted} is read as serial dates.", code="serial-dates", column=self.names[k]
        )
        return self._read([k], self.cells[:, k], note, spell=spell)

    def _numbers(self, k: int, *notes: Message) -> Times:
        spellings, codes = distinct(self.cells[:, k])
        days = np.array([NO_TIME if n is None else n for n in map(_whole, spellings)])
        return Times([k], days[codes], False, list(notes))

    def day_numbers(self) -> Times | None:
        k = self._named(DAY_WORD if self.timing.date_column is None else ".*", DAY_NUMBER)
        return None if k is None or is_named(self.names[k], YEAR) else self._numbers(k)

    def counting(self) -> Times | None:
        """A first column that counts up from 0 or 1, whatever its name."""
        given = [text for text in self.cells[:SAMPLE, 0].tolist() if text.isdecimal()]
        counts = ([str(first + n) for n in range(len(given))] for first in (0, 1))
        timed = any(
            re.fullmatch(f"{DATE_WORD}|time.+|quarter", folded(n))
            or any(says(n, unit) for unit in (WEEK, MONTH, YEAR) for says in (is_named, mentions))
            for n in self.names[:200]
        )
        if (
            timed
            or self.timing.date_column is not None
            or len(self.names) < 2
            or len(given) < 3
            or given not in counts
        ):
            return None
        note = Message(
            "{column:quoted} is read as day numbers.", code="day-numbers", column=self.names[0]
        )
        return self._numbers(0, note)

    def find(self) -> Times:
        day = self._named(DAY_WORD, r"\d{1,4}([.,]0+)?")
        # Days that count on past any month's end say more than the weeks or months beside them.
        counted = [self.day_numbers] * (day is not None and self._day_beside() is None)
        periodic = (self.weeks, self.months, self.codes)
        for way in (
            self.dates,
            self.serials,
            *counted,
            *periodic,
            self.day_numbers,
            self.stamps,
            self.counting,
        ):
            if found := way():
                return found
        choose = Message(
            "Or name a column of day numbers with --date-column.", code="name-day-numbers"
        )
        raise InputError(
            "No column holds whole dates, weeks, months or day numbers. The first row of data is "
            "{row:quoted}. Write dates such as 2021-11-01.{advice:then}",
            "date_column",
            code="no-time-column",
            row=self.cells[0, :20].tolist(),
            advice=[choose] * (self.timing.date_column is None),
        )
