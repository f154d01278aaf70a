"""Finds the columns that say when each row of a table is from, and reads them.

Each way of giving the time is a function that returns the rows' times, or None if the table does
not use it. `find_times` tries them in order. Those for weeks and months are in `period_columns`.

A *stamp* is a date that is no event of the outbreak, such as the day on which the file was made.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.errors import InputError
from ..common.messages import Message, quote
from .cells import SAMPLE_ROWS, distinct
from .date_ranges import looks_like_range
from .dates import looks_like_date
from .names import folded
from .numbers import counts_from_0_or_1
from .period_columns import find_codes, find_months, find_ranges, find_weeks
from .time_columns import SEARCHED_COLUMNS, WHOLE_NUMBER, TimeColumnSearch, read_whole_number
from .time_words import (
    DATE_HEADING,
    DAY_HEADING,
    UNITS,
    WEEK_WORDS,
    YEAR_WORDS,
    is_onset_name,
    is_report_name,
    is_stamp_name,
    mentions_unit,
    names_unit,
    week_side_named,
)
from .times import NO_TIME, RowTimes

#: A date as one number: Excel's days for 1954 to 2091, or Unix's seconds or milliseconds for 2001
#: to 2033.
SERIAL_DATE = re.compile(r"[2-6]\d{4}([.,]\d+(e0)?)?|1\d{9}(\d{3})?")
EXCEL_DAY_0 = np.datetime64("1899-12-30")
SECONDS_PER_DAY = 86_400
UP_TO_FOUR_DIGITS = re.compile(r"\d{1,4}([.,]0+)?")
#: A column is sparse if it dates under this share of the rows that the fullest one does.
LEAST_SHARE_DATED = 0.8
#: Two columns of dates are compared in this many first rows.
PAIRED_ROWS = 20_000
#: The whole name of a column of dates that says nothing more about them.
PLAIN_DATE = "date|datum|fecha|data|day"


class DateDoubts(NamedTuple):
    """The reasons not to take the times from a column of dates, the gravest first."""

    is_constant: bool
    is_stamp: bool
    #: A count may look like 20200301.
    may_be_count: bool
    is_sparse: bool
    #: It says when each figure for another column's dates was reported.
    dates_versions: bool
    #: These two apply to a line list, which is best counted by onset, and next by report.
    is_not_onset: bool
    is_other_event: bool


def find_times(search: TimeColumnSearch) -> RowTimes:
    """Returns the rows' times by the first way that the table uses, or raises InputError."""
    ways: list[Callable[[TimeColumnSearch], RowTimes | None]] = [
        _find_dates,
        find_ranges,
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
    date_columns = [k for k in search.candidates if search.mostly(k, _is_one_date)]
    if not date_columns:
        return None
    doubts = {k: _doubts_about(search, k, date_columns) for k in date_columns}
    column, *other_columns = sorted(date_columns, key=doubts.__getitem__)
    if _is_stamp(search, column) and not accept_stamp:
        return None
    as_likely = [search.names[k] for k in date_columns if doubts[k] == doubts[column]]
    if search.timing.count and len(as_likely) > 1 and doubts[column].is_other_event:
        raise InputError(
            "The cases could be counted by {columns:list}. Choose one with --date-column.",
            "date_column",
            code="which-dates",
            columns=as_likely,
        )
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


def _is_one_date(text: str) -> bool:
    return looks_like_date(text) and not looks_like_range(text)


def _doubts_about(search: TimeColumnSearch, column: int, date_columns: list[int]) -> DateDoubts:
    """Returns the reasons to prefer another of `date_columns` to this one."""
    name = search.names[column]
    dated_rows = {k: sum(map(looks_like_date, search.sample(k))) for k in date_columns}
    events = [k for k in date_columns if not _is_stamp(search, k)]
    most_dated = max(dated_rows[k] for k in events or date_columns)
    counts_cases = search.timing.count
    is_report = is_report_name(name)
    return DateDoubts(
        is_constant=len(set(search.sample(column))) == 1,
        is_stamp=column not in events,
        may_be_count=search.mostly(column, str.isdigit),
        is_sparse=dated_rows[column] < LEAST_SHARE_DATED * most_dated,
        dates_versions=is_report and not counts_cases and _varies_apart(search, column, events),
        is_not_onset=counts_cases and not is_onset_name(name),
        is_other_event=counts_cases
        and not (is_report or is_onset_name(name) or re.fullmatch(PLAIN_DATE, folded(name))),
    )


def _varies_apart(search: TimeColumnSearch, column: int, date_columns: list[int]) -> bool:
    """Returns whether one date of another column comes with several dates of this one."""
    first_rows = search.cells[:PAIRED_ROWS]
    for other in date_columns:
        other_dates = first_rows[:, other].tolist()
        pairs = set(zip(first_rows[:, column].tolist(), other_dates, strict=True))
        if len(pairs) > len(set(other_dates)) > 1:
            return True
    return False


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
    columns = [
        k
        for k in search.candidates
        if (
            re.fullmatch(DATE_HEADING, folded(search.names[k]))
            or _names_a_weeks_end(search.names[k])
        )
        and search.mostly(k, SERIAL_DATE.fullmatch)
    ]
    if not columns:
        return None
    # They are spelt out in a table of their own, and then chosen among as any dates are.
    cells = np.empty((len(search.cells), len(columns)), search.cells.dtype)
    for place, column in enumerate(columns):
        texts, index_of_row = distinct(search.cells[:, column])
        cells[:, place] = np.array(list(map(_serial_to_iso, texts)), cells.dtype)[index_of_row]
    names = [search.names[column] for column in columns]
    spelt_out = TimeColumnSearch(cells, names, search.lines, search.context, search.timing)
    times = _find_dates(spelt_out, accept_stamp=True)
    if times is None:
        return None
    (place,) = times.columns
    note = Message(
        "{column:quoted} is read as serial dates.", code="serial-dates", column=names[place]
    )
    return replace(times, columns=[columns[place]], notes=[*times.notes, note])


def _names_a_weeks_end(name: str) -> bool:
    """Returns whether a name is such as "week_start" or "Week ending"."""
    return bool(week_side_named(name)) and mentions_unit(name, WEEK_WORDS)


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
