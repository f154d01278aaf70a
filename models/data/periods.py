"""Weeks and months as agencies spell them, and the days on which they start."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from ..common.errors import InputError
from ..common.messages import Message
from .dates import NAMED, full_year, month_number

#: An ISO week starts on a Monday, and an MMWR week on a Sunday. Week 1 holds 4 January in both.
CALENDARS = {"iso": "ISO", "mmwr": "MMWR"}
YEAR = r"(1[89]\d\d|2[01]\d\d)"
MARK = r"(?:epi ?)?(?:k?w|wk|week|woche|s|se|ew|cw|sem|semaine|semana|settimana|uge|uke|vecka)\.?"
WEEK_SPELLINGS = (
    re.compile(rf"{YEAR}[-_ /,.]*{MARK}[-_ ]?(\d\d?)"),
    re.compile(rf"{MARK}[-_ ]?(\d\d?)(?:[-_ /,.]+{YEAR})?"),
    re.compile(rf"(\d\d?)\. ?kw(?:[ /]+{YEAR})?"),
)
#: A year and a number, which may be a week or a month.
CODES = (re.compile(rf"{YEAR}(?:[-_/]|(?=\d\d$))(\d\d?)"), re.compile(rf"(\d\d?)[-/]{YEAR}"))


#: A year, and a number in it.
Week = tuple[int, int]


class Period(NamedTuple):
    year: int | None
    number: int


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:40]).casefold()


def _matched(patterns: Sequence[re.Pattern[str]], text: str) -> Period | None:
    for pattern in patterns:
        if found := pattern.fullmatch(text):
            numbers = sorted(int(group) for group in found.groups() if group)
            return Period(numbers[1] if numbers[1:] else None, numbers[0])
    return None


def week_of(text: str) -> Period | None:
    """Of a text that says that it is a week, such as 2024-S05 or SE 01."""
    return _matched(WEEK_SPELLINGS, _plain(text))


def code_of(text: str) -> Period | None:
    """Such as 202301, 2023-01 or 1/2023."""
    found = _matched(CODES, re.sub(r"[.,]0$", "", _plain(text)))
    return found if found and 1 <= found.number <= 53 else None


def month_of(text: str) -> Period | None:
    """Of a text that says that it is a month, such as March 2021, Mar-21, March or 2021M03."""
    text = _plain(text)
    if found := re.fullmatch(rf"{YEAR}[- ]?m(0?[1-9]|1[0-2])", text):
        return Period(int(found[1]), int(found[2]))
    if not (name := NAMED.search(text)):
        return None
    rest = re.fullmatch(rf"[-/ .,']*(?:de )?(?:{YEAR}|(\d\d))?[-/ ]*", text.replace(name[0], "", 1))
    if not rest:
        return None
    year = rest[1] or rest[2]
    return Period(full_year(year) if year else None, month_number(name[0]))


def is_period(text: str) -> bool:
    """Whether it is a week or a month with its year, and could be nothing else."""
    if not 5 < len(text) < 30 or not re.search(YEAR, text):
        return False
    return bool(week_of(text) or month_of(text) or (not text.isdigit() and code_of(text)))


def _first_day(year: int, calendar: str) -> date:
    fourth = date(year, 1, 4)
    return fourth - timedelta((fourth.weekday() + (calendar == "mmwr")) % 7)


def week_start(year: int, week: int, calendar: str) -> date | None:
    """None if the year has no such week."""
    start = _first_day(year, calendar) + timedelta(weeks=week - 1)
    return start if week >= 1 and start < _first_day(year + 1, calendar) else None


def _is_descending(keys: Sequence[object]) -> bool:
    falls = [a > b for a, b in pairwise(keys)]  # type: ignore[operator]
    return bool(2 * sum(falls) > len(falls))


def years_of(numbers: Sequence[int], first: int, per_year: int) -> dict[int, int]:
    """For numbers without years, in the order that they first appear. A season passes New Year."""
    ordered = numbers[::-1] if _is_descending(numbers) and len(numbers) > 2 else numbers
    years, year = {ordered[0]: first}, first
    for before, number in pairwise(ordered):
        year = first + 1 if before - number > per_year / 2 else year
        years[number] = year
    return years


def _belongs_before(week: Week, before: Week | None, after: Week | None, known: set[Week]) -> bool:
    """Whether a week 52 or 53 is the last of the year before the one that it names."""
    year, number = week
    if number < 52:
        return False
    if before and before[0] == year - 1 and before[1] >= 51 and after in ((year, 1), (year, 53)):
        return True
    alone = known.isdisjoint((year, other) for other in range(27, 52))
    return alone and {(year, 1), (year, 2)} <= known and (not before or (year - 1, 51) in known)


def _belongs_after(week: Week, before: Week | None, after: Week | None, known: set[Week]) -> bool:
    """Whether a week 1 is the first of the year after the one that it names."""
    year, number = week
    if number != 1:
        return False
    if before in ((year, 52), (year, 53)) and after in ((year + 1, 1), (year + 1, 2)):
        return True
    alone = known.isdisjoint((year, other) for other in range(2, 27))
    return alone and {(year, 51), (year, 52)} <= known and (not after or (year + 1, 2) in known)


def mended_edges(weeks: Sequence[Week]) -> list[Week]:
    """Weeks row by row, with those that were labelled by a day in the other year put back.

    Week 52 of 2021 ends on 2 January, so some files call it week 52 of 2022. Its neighbours in the
    file tell, or else the gap that it leaves among the other weeks.
    """
    runs = [(week, len(list(rows))) for week, rows in groupby(weeks)]
    known, step = set(weeks), -1 if _is_descending([week for week, _ in runs]) else 1
    order = [week for week, _ in runs[::step]]
    mended = [
        (own[0][0] - _belongs_before(*own, known) + _belongs_after(*own, known), own[0][1])
        for own in zip(order, [None, *order], [*order[1:], None], strict=False)
    ]
    return [
        week for week, (_, count) in zip(mended[::step], runs, strict=True) for _ in range(count)
    ]


def week_starts(
    weeks: set[Week], calendar: str | None
) -> tuple[dict[Week, date], str, list[Message]]:
    """With the calendar that was used, which a week 53 may settle, and notes on it."""
    readings = {
        name: {week: week_start(*week, name) for week in sorted(weeks)} for name in CALENDARS
    }
    fitting = [name for name in CALENDARS if all(readings[name].values())]
    chosen = calendar or next(iter(fitting), "iso")
    if chosen not in fitting:
        year, week = next(week for week, day in readings[chosen].items() if not day)
        other = [
            Message("Say --calendar {name} if the file uses that.", code="try-calendar", name=name)
            for name in fitting
        ]
        raise InputError(
            "The {calendar} calendar has no week {week} in {year}.{advice:then}",
            *["calendar"] * bool(fitting),
            code="no-such-week",
            calendar=CALENDARS[chosen],
            week=week,
            year=year,
            advice=other,
        )
    notes = [
        Message(
            "Each {calendar} week is dated by its {weekday}.",
            code="week-start",
            calendar=CALENDARS[chosen],
            weekday="Monday" if chosen == "iso" else "Sunday",
        )
    ]
    starts = {week: day for week, day in readings[chosen].items() if day}
    shifted = (week for week, day in readings["mmwr"].items() if day and day > starts[week])
    if not calendar and len(fitting) == 2 and (example := next(shifted, None)):
        notes.append(
            Message(
                "In {year}, MMWR weeks start six days after ISO weeks. If these are MMWR weeks, "
                "say --calendar mmwr.",
                code="calendars-differ",
                year=example[0],
            )
        )
    return starts, chosen, notes
