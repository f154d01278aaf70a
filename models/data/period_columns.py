"""Finds a table's column of weeks or months, and dates its rows by them.

The functions `find_...` are four of the ways that `time_finder` tries. The
year may be in the same cell, in a column of its own, or given by the user. A column of days beside
the weeks or months makes whole dates of them. `periods` reads the single cells, and defines a
*period* (a week or a month) and a *code* (such as 202301, which may be either).
"""

import re
from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np

from ..common.errors import InputError
from ..common.messages import Message
from . import periods
from .cells import describe_lines, distinct
from .date_ranges import looks_like_range, read_ranges
from .names import folded
from .periods import MAX_WEEK, PeriodLabel, YearAndNumber, code_of, month_of, week_of
from .time_columns import YEAR_OR_SEASON, TimeColumnSearch, read_whole_number
from .time_words import DATE_HEADING, DAY_HEADING, MONTH_WORDS, WEEK_WORDS, calendar_named
from .times import EPOCH, NO_TIME, RowTimes

PERIODS_PER_YEAR = {"week": 52, "month": 12}

#: Takes a cell, and returns its week or month if it has one.
LabelReader = Callable[[str], PeriodLabel | None]
#: Each row's week or month, or None for a row without one.
RowPeriods = list[YearAndNumber | None]


def _read_label(text: str, read_spelt: LabelReader, highest: int) -> PeriodLabel | None:
    """Returns a cell's period, which may be spelt out, a code, or a bare number up to `highest`."""
    label = read_spelt(text) or code_of(text)
    if label is None:
        number = read_whole_number(text)
        label = None if number is None else PeriodLabel(None, number)
    return label if label and 1 <= label.number <= highest else None


_read_week = partial(_read_label, read_spelt=week_of, highest=MAX_WEEK)
_read_month = partial(_read_label, read_spelt=month_of, highest=12)
_read_week_or_month = partial(_read_label, read_spelt=code_of, highest=MAX_WEEK)


def find_ranges(search: TimeColumnSearch) -> RowTimes | None:
    """Returns the times from a column of ranges of dates, each dated by its first day.

    Raises InputError unless most are weeks or months. The rest, such as a short last week, get no
    time, so that their rows are skipped and listed.
    """
    column = next((k for k in search.candidates if search.mostly(k, looks_like_range)), None)
    if column is None:
        return None
    texts, index_of_row = distinct(search.cells[:, column])
    ranges = read_ranges(texts, search.timing.day_first)
    kinds = Counter(dates.period for dates in ranges.values())
    period = max(("week", "month", ""), key=kinds.__getitem__)
    if not period or not ranges:
        raise InputError(
            "{example:quoted} is neither a week nor a month. Keep only the last date of each "
            "range, and take the values as counts since the last report.",
            code="range-of-other-length",
            example=next((text for text in ranges if not ranges[text].period), texts[0]),
        )
    first_days = {
        text: (dates.first - EPOCH).days for text, dates in ranges.items() if dates.period == period
    }
    days = np.array([first_days.get(text, NO_TIME) for text in texts])
    note = Message("Each {period} is dated by its first day.", code="range-start", period=period)
    return RowTimes([column], days[index_of_row], notes=[note], period=period)


def find_weeks(search: TimeColumnSearch) -> RowTimes | None:
    """Returns the times from a column that its name or its cells show to be weeks."""
    named_column = search.find_by_unit(WEEK_WORDS, _read_week, search.candidates)
    if named_column is not None:
        has_days = search.find_day_of_period_column() is not None
        if has_days and _find_month_column(search) is not None:
            return None  # the month and the day say more
        return _date_by_weeks(search, named_column, _read_week)

    def is_clearly_week(text: str) -> bool:
        week = week_of(text)
        if week is None:
            return False
        may_be_site_or_ward = week.year is None and re.match(r"(?i)[sw]\d", text)  # S1 or W2
        return search.has_one_candidate or not may_be_site_or_ward

    for column in search.candidates:
        if search.mostly(column, is_clearly_week):
            return _date_by_weeks(search, column, _read_week)
    return None


def find_months(search: TimeColumnSearch) -> RowTimes | None:
    """Returns the times from a column that its name or its cells show to be months."""
    column = _find_month_column(search)
    return None if column is None else _date_by_months(search, column, _read_month)


def find_codes(search: TimeColumnSearch) -> RowTimes | None:
    """Returns the times from numbers that may be weeks or months, under a name that says neither.

    Raises InputError if neither the numbers nor the user tell which.
    """
    column = next((k for k in search.candidates if _holds_periods(search, k)), None)
    if column is None:
        return None
    texts, _ = distinct(search.cells[:, column])
    labels = {label for label in map(_read_week_or_month, texts) if label}
    if search.timing.calendar or max(label.number for label in labels) > 12:
        return _date_by_weeks(search, column, _read_week_or_month)
    starts_again_after_12 = any(
        label.number == 12 and label.year and PeriodLabel(label.year + 1, 1) in labels
        for label in labels
    )
    is_punctuated = not search.mostly(column, read_whole_number)  # 2023-01 usually means a month
    if search.timing.monthly or starts_again_after_12 or is_punctuated:
        return _date_by_months(search, column, _read_week_or_month)
    raise InputError(
        "{column:quoted} could count weeks or months. Say --calendar iso or --calendar mmwr "
        "for weeks, or --monthly.",
        "calendar",
        "monthly",
        code="weeks-or-months",
        column=search.names[column],
    )


def _find_month_column(search: TimeColumnSearch) -> int | None:
    """Returns the column that is named for months, or else the first whose cells spell them."""
    named_column = search.find_by_unit(MONTH_WORDS, _read_month, search.candidates)
    if named_column is not None:
        return named_column
    for column in search.candidates:
        if search.mostly(column, month_of) and not _are_days_without_year(search.sample(column)):
            return column
    return None


def _are_days_without_year(texts: list[str]) -> bool:
    """Returns whether texts that pass as months with years of two digits are really days.

    "01-Mar" is taken for a day, because it starts with its number. "Mar-01", "Mar-02", ... are
    taken for days too, because as months they would have more different years than months.
    """
    if any(re.match(r"\d\d?\D", text) for text in texts):
        return True
    labels = [label for label in map(month_of, set(texts)) if label]
    months = {label.number for label in labels}
    years = {label.year for label in labels}
    return len(months) < min(len(years), 12)


def _holds_periods(search: TimeColumnSearch, column: int) -> bool:
    """Returns whether a column has codes such as 202301, or counts periods beside a year."""
    name = folded(search.names[column])
    if search.mostly(column, code_of):
        if search.has_one_candidate or not search.mostly(column, str.isdigit):
            return True
        # Digits alone may be counts. They must vary, and be first or under a name for a time.
        codes = {code_of(text) for text in search.sample(column)} - {None}
        has_time_name = bool(re.search(f"{DATE_HEADING}|per[ií]|time", name))
        return len(codes) > 1 and (column == 0 or has_time_name)
    is_chosen = search.has_one_candidate and not re.fullmatch(DAY_HEADING, name)
    if not is_chosen and not re.match("p[eé]r[ií]od", name):
        return False
    has_years = search.find_year_column(beside=column) is not None
    return has_years and search.mostly(column, _read_week_or_month)


def _periods_with_years(
    search: TimeColumnSearch, column: int, unit: str, read_label: LabelReader
) -> tuple[list[int], RowPeriods]:
    """Returns the columns that were used, and each row's period. `unit` is "week" or "month".

    Raises InputError if neither the table nor the user gives the year.
    """
    texts, index_of_row = distinct(search.cells[:, column])
    labels = list(map(read_label, texts))
    numbers_without_year = [label.number for label in labels if label and label.year is None]
    years_by_number: dict[int, int] = {}
    # Years are sought elsewhere only if over half of the different labels lack one.
    if 2 * len(numbers_without_year) > sum(label is not None for label in labels):
        year_column = search.find_year_column(beside=column)
        if year_column is not None:
            row_labels = [labels[index] for index in index_of_row.tolist()]
            return [year_column, column], _join_years(search, year_column, row_labels, unit)
        if search.timing.year is None:
            raise InputError(
                "{column:quoted} is without a year. Give the year of the first {unit} with --year.",
                "year",
                code="no-year",
                column=search.names[column],
                unit=unit,
            )
        years_by_number = periods.assign_years(
            list(dict.fromkeys(numbers_without_year)),
            first_year=int(search.timing.year),
            per_year=PERIODS_PER_YEAR[unit],
        )

    def with_year(label: PeriodLabel | None) -> YearAndNumber | None:
        if label is None:
            return None
        year = label.year or years_by_number.get(label.number)
        return (year, label.number) if year else None

    distinct_periods = list(map(with_year, labels))
    return [column], [distinct_periods[index] for index in index_of_row.tolist()]


def _join_years(
    search: TimeColumnSearch, year_column: int, row_labels: list[PeriodLabel | None], unit: str
) -> RowPeriods:
    """Returns each row's period, with its year from a column of years or of seasons."""
    texts, index_of_row = distinct(search.cells[:, year_column])
    matches = [YEAR_OR_SEASON.fullmatch(text) for text in texts]
    half_year = PERIODS_PER_YEAR[unit] / 2
    row_periods: RowPeriods = []
    match = None
    for index, label in zip(index_of_row.tolist(), row_labels, strict=True):
        # A year is often written once, beside its first week, so a blank keeps the one above.
        if texts[index]:
            match = matches[index]
        if match is None or label is None:
            row_periods.append(None)
            continue
        year = int(match["year"])
        # A season such as 2023/24 is taken to start in the middle of its first year.
        if match["season_end"] and label.number <= half_year:
            year += 1
        row_periods.append((year, label.number))
    return row_periods


def _stated_calendar(search: TimeColumnSearch, columns: list[int]) -> str | None:
    """Returns the calendar that is named for the weeks, or None if none is.

    The user's option comes first, then the headings of `columns` and the first week's cell, and
    last the text around the table.
    """
    if search.timing.calendar:
        return search.timing.calendar
    headings = [search.names[column] for column in reversed(columns)]
    first_week = search.sample(columns[-1])[:1]
    for text in (*headings, *first_week):
        if calendar := calendar_named(text, labels_weeks=True):
            return calendar
    return calendar_named(search.context, labels_weeks=False)


def _date_by_weeks(search: TimeColumnSearch, column: int, read_label: LabelReader) -> RowTimes:
    """Dates each row by its week's first day, or by the day of that week if a column gives it."""
    columns, row_periods = _periods_with_years(search, column, "week", read_label)
    rows_with_week = [row for row, week in enumerate(row_periods) if week]
    written_weeks = [week for week in row_periods if week]
    weeks = periods.correct_years_at_new_year(written_weeks)
    first_days, calendar, notes = periods.week_starts(set(weeks), _stated_calendar(search, columns))
    if weeks != written_weeks:
        moved_rows = [
            row for row, week in zip(rows_with_week, weeks, strict=True) if week != row_periods[row]
        ]
        notes.append(
            Message(
                "A week at New Year is labelled with the wrong year, and was put beside its "
                "neighbours: {lines}.",
                code="year-edge",
                lines=describe_lines(search.lines[moved_rows]),
            )
        )
    day_of_week_start = {week: (day - EPOCH).days for week, day in first_days.items()}
    days = np.full(len(row_periods), NO_TIME)
    days[rows_with_week] = [day_of_week_start[week] for week in weeks]

    day_column = search.find_day_of_period_column()
    if day_column is not None:
        day_texts = search.cells[:, day_column].tolist()
        weekdays = np.array([read_whole_number(text) or 0 for text in day_texts])
        has_weekday = (days != NO_TIME) & (weekdays >= 1) & (weekdays <= 7)
        if 2 * has_weekday.sum() >= len(rows_with_week):  # otherwise they are no days of the week
            exact_days = np.where(has_weekday, days + weekdays - 1, NO_TIME)
            return RowTimes([*columns, day_column], exact_days, calendar=calendar)
    return RowTimes(columns, days, notes=notes, period="week", calendar=calendar)


def _date_by_months(search: TimeColumnSearch, column: int, read_label: LabelReader) -> RowTimes:
    """Dates each row by its month's first day, or by the day of that month if a column gives it."""
    columns, row_periods = _periods_with_years(search, column, "month", read_label)
    day_column = search.find_day_of_period_column()
    if day_column is not None:
        days_of_month = map(read_whole_number, search.cells[:, day_column].tolist())
        date_texts = []
        for period, day in zip(row_periods, days_of_month, strict=True):
            if period and day:
                year, month = period
                date_texts.append(f"{year}-{month}-{day}")
            else:
                date_texts.append("")
        texts = np.array(date_texts, search.cells.dtype)
        return search.read_as_dates([*columns, day_column], texts)

    first_days: dict[YearAndNumber | None, int] = {}
    for year, month in filter(None, set(row_periods)):
        if month <= 12:
            first_days[year, month] = (date(year, month, 1) - EPOCH).days
    days = np.array([first_days.get(period, NO_TIME) for period in row_periods])
    note = Message("Each month is dated by its first day.", code="month-start")
    return RowTimes(columns, days, notes=[note], period="month")
