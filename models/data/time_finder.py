"""Finds the columns that say when each row of a table is from, and reads them.

Each way of giving the time is a function that returns the rows' times, or None if the table does
not use it. `find_times` tries them in order. Those for weeks and months are in `period_columns`.

A *stamp* is a date that is no event of the outbreak, such as the day on which the file was made.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..common.errors import InputError
from ..common.messages import Message, quote
from .cells import SAMPLE_ROWS, distinct
from .dates import looks_like_date
from .names import folded
from .numbers import counts_from_0_or_1
from .period_columns import find_codes, find_months, find_weeks
from .time_columns import SEARCHED_COLUMNS, WHOLE_NUMBER, TimeColumnSearch, read_whole_number
from .time_words import (
    DATE_HEADING,
    DAY_HEADING,
    UNITS,
    YEAR_WORDS,
    is_stamp_name,
    mentions_unit,
    names_unit,
)
from .times import NO_TIME, RowTimes

#: A date as one number: Excel's days for 1954 to 2091, or Unix's seconds or milliseconds for 2001
#: to 2033.
SERIAL_DATE = re.compile(r"[2-6]\d{4}([.,]\d+(e0)?)?|1\d{9}(\d{3})?")
EXCEL_DAY_0 = np.datetime64("1899-12-30")
SECONDS_PER_DAY = 86_400
UP_TO_FOUR_DIGITS = re.compile(r"\d{1,4}([.,]0+)?")


def find_times(search: TimeColumnSearch) -> RowTimes:
    """Returns the rows' times by the first way that the table uses, or raises InputError."""
    ways: list[Callable[[TimeColumnSearch], RowTimes | None]] = [
        _find_dates,
        _find_serial_dates,
        _find_days_past_a_month,
        find_weeks,
        find_months,
        find_codes,
        _find_day_numbers,
        _find_stamps,
        _find_counting_column,
    ]
    for way in ways:
        times = way(search)
        if times is not None:
            return times
    advice = []
    if search.timing.date_column is None:
        advice.append(
            Message("Or name a column of day numbers with --date-column.", code="name-day-numbers")
        )
    raise InputError(
        "No column holds whole dates, weeks, months or day numbers. The first row of data is "
        "{row:quoted}. Write dates such as 2021-11-01.{advice:then}",
        "date_column",
        code="no-time-column",
        row=search.cells[0, :20].tolist(),
        advice=advice,
    )


def _find_dates(search: TimeColumnSearch, accept_stamp: bool = False) -> RowTimes | None:
    """Returns the times from the likeliest column of dates, with a note on any others."""

    def doubts_about(column: int) -> tuple[bool, bool, bool]:
        is_constant = len(set(search.sample(column))) == 1
        may_be_count = search.mostly(column, str.isdigit)  # a count may look like 20200301
        return is_constant, _is_stamp(search, column), may_be_count

    date_columns = [k for k in search.candidates if search.mostly(k, looks_like_date)]
    if not date_columns:
        return None
    column, *other_columns = sorted(date_columns, key=doubts_about)
    if _is_stamp(search, column) and not accept_stamp:
        return None
    notes = []
    if other_columns:
        notes.append(
            Message(
                "The dates are from {column:quoted}. --date-column can choose {others:list}.",
                code="other-date-columns",
                column=search.names[column],
                others=[quote(search.names[k]) for k in other_columns],
            )
        )
    return search.read_as_dates([column], search.cells[:, column], notes)


def _find_stamps(search: TimeColumnSearch) -> RowTimes | None:
    """Returns the times from a column such as "as of", which serves only if little else does."""
    return _find_dates(search, accept_stamp=True)


def _is_stamp(search: TimeColumnSearch, column: int) -> bool:
    """Returns whether a column of dates seems to say when the file was made, or the like.

    That shows in its name, or in one date on every row. A column that the user chose is never one.
    """
    if search.timing.date_column is not None:
        return False
    texts = search.sample(column)
    repeats_one_date = len(texts) > 1 and len(set(texts)) == 1
    return repeats_one_date or is_stamp_name(search.names[column])


def _find_serial_dates(search: TimeColumnSearch) -> RowTimes | None:
    """Returns the times from numbers under a name for dates.

    They are Excel's days since 1900, or the seconds or milliseconds since 1970 that JSON often has.
    """
    column = search.find_by_heading(DATE_HEADING, SERIAL_DATE)
    if column is None:
        return None
    note = Message(
        "{column:quoted} is read as serial dates.", code="serial-dates", column=search.names[column]
    )
    return search.read_as_dates([column], search.cells[:, column], [note], respell=_serial_to_iso)


def _serial_to_iso(text: str) -> str:
    """Returns a serial date spelt as 2021-03-04, or "" if the text is none."""
    if excel := re.match(r"(?P<days>\d{5})\b", text):
        return str(EXCEL_DAY_0 + int(excel["days"]))
    if unix := re.fullmatch(r"(?P<seconds>\d{9,10})(?:\d{3})?", text):
        return str(np.datetime64(int(unix["seconds"]) // SECONDS_PER_DAY, "D"))
    return ""


def _find_days_past_a_month(search: TimeColumnSearch) -> RowTimes | None:
    """Returns day numbers from a column called "day", unless it may be the day of a period.

    Days that count on past the end of any month are more exact than the weeks or months beside
    them, so this is tried before those.
    """
    has_days = search.find_by_heading(DAY_HEADING, UP_TO_FOUR_DIGITS) is not None
    if has_days and search.find_day_of_period_column() is None:
        return _find_day_numbers(search)
    return None


def _find_day_numbers(search: TimeColumnSearch) -> RowTimes | None:
    """Returns the whole numbers in a column called "day" or the like, or in the user's choice."""
    heading = DAY_HEADING if search.timing.date_column is None else ".*"
    column = search.find_by_heading(heading, WHOLE_NUMBER)
    if column is None or names_unit(search.names[column], YEAR_WORDS):
        return None
    return _read_day_numbers(search, column)


def _find_counting_column(search: TimeColumnSearch) -> RowTimes | None:
    """Returns day numbers from a first column that counts up from 0 or 1, whatever its name.

    If any heading speaks of a time, the count is more likely to be of the rows, and is not used.
    """
    if search.timing.date_column is not None or len(search.names) < 2:
        return None
    if any(map(_speaks_of_time, search.names[:SEARCHED_COLUMNS])):
        return None
    numbers = [text for text in search.cells[:SAMPLE_ROWS, 0].tolist() if text.isdecimal()]
    if len(numbers) < 3 or not counts_from_0_or_1(numbers):
        return None
    note = Message(
        "{column:quoted} is read as day numbers.", code="day-numbers", column=search.names[0]
    )
    return _read_day_numbers(search, 0, [note])


def _speaks_of_time(name: str) -> bool:
    if re.fullmatch(f"{DATE_HEADING}|time.+|quarter", folded(name)):
        return True
    return any(names_unit(name, unit) or mentions_unit(name, unit) for unit in UNITS)


def _read_day_numbers(
    search: TimeColumnSearch, column: int, notes: Sequence[Message] = ()
) -> RowTimes:
    """Returns the whole numbers in a column as times without dates."""
    texts, index_of_row = distinct(search.cells[:, column])
    days = np.array([NO_TIME if day is None else day for day in map(read_whole_number, texts)])
    return RowTimes([column], days[index_of_row], dated=False, notes=list(notes))
