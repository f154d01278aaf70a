"""Reads dates as people spell them.

A column is read as a whole, so that one clear date, such as 13/02/2021, settles the order of day
and month for the rest. `periods` reads weeks and months.
"""

import re
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

from ..common.errors import InputError
from ..common.messages import Message, quote

#: A time of day may follow a date, and is ignored.
TIME_OF_DAY = r"(?:[T ,_]+\d{1,2}[:h]\d\d.*)?"
#: 2021-03-04, 2021/3/4 or 2021年3月4日, perhaps with a time zone.
YEAR_FIRST = re.compile(
    r"(?P<year>\d{4})[-./年] ?(?P<month>\d\d?)[-./月] ?(?P<day>\d\d?)[.日]?"
    rf"(?:Z|[+-]\d\d:\d\d)?{TIME_OF_DAY}"
)
#: 20210304.
COMPACT = re.compile(
    r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)(?:T\d{4,6}Z?)?"
)
#: 03/04/2021 or 3.4.21, in which either the day or the month is first.
YEAR_LAST = re.compile(
    r"(?P<first>\d\d?)(?P<mark>[-./]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)\.?"
    + TIME_OF_DAY
)
#: 2021-W09-4, a day of an ISO week.
WEEK_DATE = re.compile(r"(?i)(?P<year>\d{4})[- /]?K?W ?(?P<week>\d\d|\d(?=-))-?(?P<weekday>[1-7])")
#: 20-Mar-01, in which either the year or the day is first.
MONTH_BETWEEN_NUMBERS = re.compile(
    rf"(?P<first>\d\d)[-/ .]?(?P<month>[^\W\d]+)\.?[-/ ]?(?P<last>\d\d?){TIME_OF_DAY}"
)
#: Each month in English, and then in German, French, Spanish, Italian, Portuguese and Dutch.
MONTH_NAMES = (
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
#: Any of those names, with no letter on either side.
MONTH_NAME = re.compile(
    rf"(?i)(?<![^\W\d])(?:{'|'.join(' '.join(MONTH_NAMES).split())})(?![^\W\d])"
)
#: A day of the week in English, German or French, before a date.
LEADING_WEEKDAY = re.compile(
    r"(?i)^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun|mo|di|mi|do|fr|sa|so|diens|mittwoch"
    r"|donners|frei|sams|sonn|lun|mardi|mercre|jeu|vendre|same|dimanche)(day|tag|di)?\.?,? +"
)
#: A year of two digits up to this one is in the 2000s, and a later one in the 1900s, as in POSIX.
LAST_SHORT_YEAR_IN_2000S = 68
#: A date such as 20-03-01 may start with its year or with its day. The year is taken to be first if
#: the dates would otherwise span over this many times as long a period.
SPREAD_RATIO = 10

#: The three numbers of a `YEAR_LAST` date as they are written: (first, second, year).
YearLastParts = tuple[str, str, str]


class AmbiguousTable(InputError):
    """The file reads in two ways. `names` holds the option that settles it."""


def order_is_open(example: str) -> AmbiguousTable:
    return AmbiguousTable(
        "Dates such as {example:quoted} read both ways. Say --day-first or --month-first.",
        "day_first",
        code="date-order",
        example=example,
    )


def looks_like_date(text: str) -> bool:
    """Returns whether a text is spelt like a whole date. The date need not exist."""
    text = _normalise(text)
    if any(pattern.fullmatch(text) for pattern in (YEAR_FIRST, YEAR_LAST, COMPACT, WEEK_DATE)):
        return True
    return _read_with_month_name(text) is not None


def read_dates(
    texts: Iterable[str], day_first: bool | None
) -> tuple[dict[str, date], list[Message]]:
    """Returns the date of each text that is one, and notes on how they were read.

    `day_first` is None unless the user gave the order. A timestamp counts for the date that it
    shows, whatever its time zone.
    """
    texts = list(texts)
    dates = {} if day_first else _read_short_year_first(texts)
    notes = []
    if dates:
        notes.append(
            Message(
                "Dates such as {example:quoted} are read with the year first.",
                code="year-first",
                example=next(iter(dates)),
            )
        )
    year_last: dict[str, YearLastParts] = {}
    for text in texts:
        if text in dates:
            continue
        try:
            plain = _normalise(text)
            if match := YEAR_FIRST.fullmatch(plain) or COMPACT.fullmatch(plain):
                dates[text] = date(int(match["year"]), int(match["month"]), int(match["day"]))
            elif match := YEAR_LAST.fullmatch(plain):
                year_last[text] = (match["first"], match["second"], match["year"])
            elif match := WEEK_DATE.fullmatch(plain):
                dates[text] = date.fromisocalendar(
                    int(match["year"]), int(match["week"]), int(match["weekday"])
                )
            elif day := _read_with_month_name(plain):
                dates[text] = day
        except ValueError:
            raise InputError(
                "{text:quoted} is not a date that exists.", code="impossible-date", text=text
            ) from None
    if year_last:
        dates |= _read_year_last(year_last, day_first)
    return dates, notes


def month_number(name: str) -> int:
    """Returns 1 to 12 for a name that `MONTH_NAME` matches."""
    return next(
        number
        for number, names in enumerate(MONTH_NAMES, 1)
        if re.fullmatch(f"(?i){names.replace(' ', '|')}", name)
    )


def full_year(digits: str) -> int:
    """Returns the year that two or four digits stand for."""
    year = int(digits)
    if len(digits) > 2:
        return year
    return year + (2000 if year <= LAST_SHORT_YEAR_IN_2000S else 1900)


def _normalise(text: str) -> str:
    """Returns the text with ordinary digits, and without a leading day of the week."""
    return LEADING_WEEKDAY.sub("", unicodedata.normalize("NFKC", text))


def _date_or_none(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _spread(dates: Collection[date]) -> timedelta:
    """Returns the time from the earliest date to the latest."""
    return max(dates) - min(dates)


@cache
def _month_name_parser() -> Any:
    """Returns a dateutil parser that knows `MONTH_NAMES`. Few files need it, so it loads late."""
    from dateutil import parser

    class DateWords(parser.parserinfo):
        # These are skipped, as in "3 de marzo" and "1er mars".
        JUMP = (*parser.parserinfo.JUMP, "de", "er")

    DateWords.MONTHS = [tuple(names.split()) for names in MONTH_NAMES]
    return parser.parser(DateWords(dayfirst=True))


def _read_with_month_name(text: str) -> date | None:
    """Returns a date such as "4 March 2021", or None unless the text gives day, month and year."""
    if len(text) > 50 or not re.search(r"\d", text) or not MONTH_NAME.search(text):
        return None
    # dateutil takes a missing part from a default. Under two defaults, only a whole date agrees.
    parse = _month_name_parser().parse
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            day = parse(text, default=datetime(2000, 1, 1), ignoretz=True).date()
            day_again = parse(text, default=datetime(2004, 3, 3), ignoretz=True).date()
    except (ValueError, OverflowError):
        return None
    # The range "1-7 March 2021" has a number too many, and would pass as 7 March 2001.
    before_time_of_day = re.split(r"\d\d?:\d\d", text)[0]
    is_range = len(re.findall(r"\d+", before_time_of_day)) > 2
    return day if day == day_again and not is_range else None


def _read_year_last(parts: Mapping[str, YearLastParts], day_first: bool | None) -> dict[str, date]:
    """Returns dates such as 03/04/2021, all read in the one order that fits them all.

    Raises InputError if no order fits, and AmbiguousTable if both do and give different dates.
    """
    fitting_readings = []
    faults = []
    for day_is_first in (True, False):
        if day_first not in (None, day_is_first):
            continue
        reading = _read_in_order(parts, day_is_first)
        misfit = next((text for text in parts if text not in reading), None)
        if misfit is None:
            fitting_readings.append(reading)
        else:
            leading_part = "day" if day_is_first else "month"
            faults.append(f"{quote(misfit)} is no date with the {leading_part} first")
    if not fitting_readings:
        raise InputError(
            "{faults}.", "day_first", code="dates-fit-no-order", faults=", and ".join(faults)
        )
    dates, *other_readings = fitting_readings
    for other_dates in other_readings:
        if other_dates != dates:
            raise order_is_open(next(text for text in parts if dates[text] != other_dates[text]))
    _require_year_is_last(parts, dates.values())
    return dates


def _read_in_order(parts: Mapping[str, YearLastParts], day_is_first: bool) -> dict[str, date]:
    """Returns the date of each text that has one in this order."""
    dates = {}
    for text, (first, second, year) in parts.items():
        day, month = (first, second) if day_is_first else (second, first)
        if whole_date := _date_or_none(full_year(year), int(month), int(day)):
            dates[text] = whole_date
    return dates


def _require_year_is_last(parts: Mapping[str, YearLastParts], dates: Collection[date]) -> None:
    """Raises InputError if the dates seem to start with a year of two digits.

    With the year last, 20-03-01, 20-03-02, ... would be misread as 20 March of 2001, 2002, ...
    """
    if not all(len(first) == len(last) == 2 for first, _, last in parts.values()):
        return
    year_first_dates = []
    for year, month, day in parts.values():
        whole_date = _date_or_none(full_year(year), int(month), int(day))
        if whole_date is None:
            return
        year_first_dates.append(whole_date)
    if SPREAD_RATIO * _spread(year_first_dates) < _spread(dates):
        raise InputError(
            "Dates such as {example:quoted} seem to start with a year of two digits. Save them "
            "with four.",
            code="two-digit-year-first",
            example=next(iter(parts)),
        )


def _read_short_year_first(texts: list[str]) -> dict[str, date]:
    """Returns dates such as 20-Mar-01 if the year is plainly first in them, and otherwise none.

    That is so if, with the day first, some would not exist or all would scatter over the years.
    """
    year_first: dict[str, date] = {}
    day_first: dict[str, date | None] = {}
    for text in texts:
        match = MONTH_BETWEEN_NUMBERS.fullmatch(text) if len(text) < 40 else None
        if not match or not MONTH_NAME.fullmatch(match["month"].lower()):
            continue
        month = month_number(match["month"].lower())
        whole_date = _date_or_none(full_year(match["first"]), month, int(match["last"]))
        if whole_date is None:
            return {}
        year_first[text] = whole_date
        day_first[text] = _date_or_none(full_year(match["last"]), month, int(match["first"]))
    if len(year_first) < 2:
        return {}
    day_first_dates = [day for day in day_first.values() if day]
    if len(day_first_dates) < len(year_first):
        return year_first
    day_first_scatters = SPREAD_RATIO * _spread(year_first.values()) < _spread(day_first_dates)
    # With the day first, the monthly dates 20-Jan-01, ..., 21-Dec-01 would all fall in 2001. They
    # would not scatter, so they need a test of their own.
    if day_first_scatters or _are_months_across_years(year_first.values()):
        return year_first
    return {}


def _are_months_across_years(dates: Collection[date]) -> bool:
    """Returns whether the dates are the first days of consecutive months, in several years."""
    if any(day.day != 1 for day in dates):
        return False
    months = [12 * day.year + day.month for day in dates]
    return max(months) - min(months) < len(months) and len({day.year for day in dates}) > 1
