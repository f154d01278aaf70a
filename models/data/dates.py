"""Dates as people spell them. A column is read as a whole, so one clear date settles the rest."""

import contextlib
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from functools import cache
from typing import Any

from ..common.errors import InputError
from ..common.messages import Message, quote

TIME = r"(?:[T ,_]+\d{1,2}[:h]\d\d.*)?"
YEAR_FIRST = re.compile(
    rf"(\d{{4}})[-./年] ?(\d\d?)[-./月] ?(\d\d?)[.日]?(?:Z|[+-]\d\d:\d\d)?{TIME}"
)
COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:T\d{4,6}Z?)?")
EITHER = re.compile(rf"(\d\d?)([-./]) ?(\d\d?)\2 ?(\d{{4}}|\d\d)\.?{TIME}")
WEEK = re.compile(r"(?i)(\d{4})[- /]?K?W ?(\d\d|\d(?=-))-?([1-7])")
SHORT_NAMED = re.compile(rf"(\d\d)[-/ .]?([^\W\d]+)\.?[-/ ]?(\d\d?){TIME}")
#: After English: German, French, Spanish, Italian, Portuguese and Dutch.
MONTHS = (
    "jan january januar jän jänner janvier janv enero ene gennaio gen janeiro januari",
    "feb february februar février févr febrero febbraio fevereiro fev februari",
    "mar march märz mär mrz mars marzo março maart mrt",
    "apr april avril avr abril abr aprile",
    "may mai mayo maggio mag maio mei",
    "jun june juni juin junio giugno giu junho",
    "jul july juli juillet juil julio luglio lug julho",
    "aug august août agosto ago augustus",
    "sep sept september septembre septiembre settembre set setembro",
    "oct october oktober okt octobre octubre ottobre ott outubro out",
    "nov november novembre noviembre novembro",
    "dec december dezember dez décembre déc diciembre dic dicembre dezembro",
)
NAMED = re.compile(rf"(?i)(?<![^\W\d])({'|'.join(' '.join(MONTHS).split())})(?![^\W\d])")
WEEKDAY = re.compile(
    r"(?i)^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun|mo|di|mi|do|fr|sa|so|diens|mittwoch"
    r"|donners|frei|sams|sonn|lun|mardi|mercre|jeu|vendre|same|dimanche)(day|tag|di)?\.?,? +"
)


class Ambiguous(InputError):
    """The file reads in two ways. `names` holds the option that settles it."""


@cache
def _parser() -> Any:
    from dateutil import parser

    class Words(parser.parserinfo):
        JUMP = (*parser.parserinfo.JUMP, "de", "er")

    Words.MONTHS = [tuple(names.split()) for names in MONTHS]
    return parser.parser(Words(dayfirst=True))


def _plain(text: str) -> str:
    """With ordinary digits, and without a leading day of the week."""
    return WEEKDAY.sub("", unicodedata.normalize("NFKC", text))


def _with_month_name(text: str) -> date | None:
    """None unless it gives a day, a month and a year."""
    if len(text) > 50 or not re.search(r"\d", text) or not NAMED.search(text):
        return None
    with contextlib.suppress(ValueError, OverflowError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        defaults = (datetime(2000, 1, 1), datetime(2004, 3, 3))
        one, other = (_parser().parse(text, default=d, ignoretz=True).date() for d in defaults)
        # "1-7 March 2021" would pass as 7 March 2001.
        numbers = re.findall(r"\d+", re.split(r"\d\d?:\d\d", text)[0])
        return one if one == other and len(numbers) <= 2 else None
    return None


def month_number(name: str) -> int:
    """Of a name that `NAMED` matches."""
    return next(
        k
        for k, names in enumerate(MONTHS, 1)
        if re.fullmatch(f"(?i){names.replace(' ', '|')}", name)
    )


def looks_like_date(text: str) -> bool:
    text = _plain(text)
    patterns = (YEAR_FIRST, EITHER, COMPACT, WEEK)
    return any(pattern.fullmatch(text) for pattern in patterns) or bool(_with_month_name(text))


def full_year(text: str) -> int:
    return int(text) if len(text) > 2 else int(text) + (1900 if int(text) > 68 else 2000)


def _valid(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _in_order(spelt: Mapping[str, tuple[str, str, str]], day_first: bool | None) -> dict[str, date]:
    """Dates such as 03/04/2021, all read one way."""
    readings = {
        first: {
            text: _valid(full_year(year), *map(int, (b, a) if first else (a, b)))
            for text, (a, b, year) in spelt.items()
        }
        for first in (True, False)
    }
    faults = {
        first: next((text for text, day in found.items() if not day), None)
        for first, found in readings.items()
    }
    possible = [first for first in readings if not faults[first] and day_first in (None, first)]
    if not possible:
        said = [
            f"{quote(text)} is no date with the {'day' if first else 'month'} first"
            for first, text in faults.items()
            if day_first in (None, first)
        ]
        raise InputError(
            "{faults}.", "day_first", code="dates-fit-no-order", faults=", and ".join(said)
        )
    if len(possible) == 2 and readings[True] != readings[False]:
        example = next(text for text in spelt if readings[True][text] != readings[False][text])
        raise Ambiguous(
            "Dates such as {example:quoted} read both ways. Say --day-first or --month-first.",
            "day_first",
            code="date-order",
            example=example,
        )
    found = {text: day for text, day in readings[possible[0]].items() if day}
    if all(len(a) == len(c) == 2 for a, _, c in spelt.values()):
        # 20-03-01, 20-03-02, ... would otherwise pass as one day in each of many years.
        other = [day for a, b, c in spelt.values() if (day := _valid(full_year(a), int(b), int(c)))]
        span = max(found.values()) - min(found.values())
        if len(other) == len(spelt) and 10 * (max(other) - min(other)) < span:
            raise InputError(
                "Dates such as {example:quoted} seem to start with a year of two digits. Save them "
                "with four.",
                code="two-digit-year-first",
                example=next(iter(spelt)),
            )
    return found


def _year_first(texts: list[str]) -> dict[str, date]:
    """Dates such as 20-Mar-01, if the day first would scatter them over the years. Else none."""
    matches = {text: SHORT_NAMED.fullmatch(text) for text in texts if len(text) < 40}
    parts = {
        t: (m[1], month_number(m[2].lower()), m[3])
        for t, m in matches.items()
        if m and NAMED.fullmatch(m[2].lower())
    }
    ours = {
        t: day for t, (a, month, b) in parts.items() if (day := _valid(full_year(a), month, int(b)))
    }
    usual = [day for a, month, b in parts.values() if (day := _valid(full_year(b), month, int(a)))]
    if len(ours) < max(len(parts), 2):
        return {}
    if len(usual) < len(ours):
        return ours
    spans = [max(days) - min(days) for days in (ours.values(), usual)]
    months = [12 * day.year + day.month for day in ours.values() if day.day == 1]
    # The first of each month for years would pass as a few days of each month in 2001.
    monthly = (
        len(months) == len(ours)
        and max(months) - min(months) < len(months)
        and len({day.year for day in ours.values()}) > 1
    )
    return ours if 10 * spans[0] < spans[1] or monthly else {}


def read_dates(
    texts: Iterable[str], day_first: bool | None
) -> tuple[dict[str, date], list[Message]]:
    """The date of each text that is one, and notes on how they were read.

    A timestamp counts for the date that it shows, whatever its time zone.
    """
    texts = list(texts)
    found, spelt = {} if day_first else _year_first(texts), {}
    notes = [
        Message(
            "Dates such as {example:quoted} are read with the year first.",
            code="year-first",
            example=text,
        )
        for text in list(found)[:1]
    ]
    for text in (text for text in texts if text not in found):
        try:
            plain = _plain(text)
            if match := YEAR_FIRST.fullmatch(plain) or COMPACT.fullmatch(plain):
                found[text] = date(*map(int, match.groups()))
            elif match := EITHER.fullmatch(plain):
                spelt[text] = (match[1], match[3], match[4])
            elif match := WEEK.fullmatch(plain):
                found[text] = date.fromisocalendar(*map(int, match.groups()))
            elif day := _with_month_name(plain):
                found[text] = day
        except ValueError:
            raise InputError(
                "{text:quoted} is not a date that exists.", code="impossible-date", text=text
            ) from None
    return found | (_in_order(spelt, day_first) if spelt else {}), notes
