"""Reads weeks and months as agencies spell them, and finds the days on which weeks start.

A *period* is a numbered week or a month. A *code* is a year and a number, such as 2023-01, that
does not say which of the two it is. `period_columns` applies all this to the columns of a table.
"""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from ..common.errors import InputError
from ..common.messages import Message
from .date_ranges import looks_like_range
from .dates import MONTH_NAME, full_year, month_number

#: The ways of numbering weeks: each one's name as an option, and its name in messages. An ISO week
#: starts on a Monday. An MMWR week, from the US CDC's Morbidity and Mortality Weekly Report, starts
#: on a Sunday. In both, week 1 is the one that holds 4 January.
CALENDARS = {"iso": "ISO", "mmwr": "MMWR"}
MAX_WEEK = 53
#: A year from 1800 to 2199. `times.TimeOptions` allows the same years.
YEAR = r"(?P<year>1[89]\d\d|2[01]\d\d)"
NUMBER = r"(?P<number>\d\d?)"
#: The words and letters that mark a number as a week, in lower case.
WEEK_MARK = (
    r"(?:epi ?)?(?:k?w|wk|week|woche|s|se|ew|cw|sem|semaine|semana|settimana|uge|uke|vecka)\.?"
)
WEEK_PATTERNS = (
    re.compile(rf"{YEAR}[-_ /,.]*{WEEK_MARK}[-_ ]?{NUMBER}"),  # 2024-w05
    re.compile(rf"{WEEK_MARK}[-_ ]?{NUMBER}(?:[-_ /,.]+{YEAR})?"),  # week 5 2024, se 05
    re.compile(rf"{NUMBER}\. ?kw(?:[ /]+{YEAR})?"),  # 5. kw 2024
    re.compile(rf"(?:{YEAR}[-_ /年년]*)?[第제]? ?{NUMBER} ?[週周주]차?"),  # 01週, 2024年第5週
)
CODE_PATTERNS = (
    re.compile(rf"{YEAR}(?:[-_/]|(?=\d\d$)){NUMBER}"),  # 2023-1, 202301
    re.compile(rf"{NUMBER}[-/]{YEAR}"),  # 1/2023
)
#: 2021m03.
NUMBERED_MONTH = re.compile(rf"{YEAR}[- ]?m(?P<number>0?[1-9]|1[0-2])")
#: What may be left of a month's cell without the month's name: punctuation, and perhaps a year.
BESIDE_MONTH_NAME = re.compile(rf"[-/ .,']*(?:de )?(?:{YEAR}|(?P<short_year>\d\d))?[-/ ]*")

#: A week or a month whose year is known, as (year, number). It is a plain tuple, which is quicker
#: to make than a named one, because there is one for each row of a table.
YearAndNumber = tuple[int, int]


class PeriodLabel(NamedTuple):
    """A week or a month as one cell gives it, which may be without its year."""

    year: int | None
    number: int


class WeekStarts(NamedTuple):
    """The first days of some weeks, under one calendar."""

    first_days: dict[YearAndNumber, date]
    #: A key of `CALENDARS`.
    calendar: str
    notes: list[Message]


def week_of(text: str) -> PeriodLabel | None:
    """Returns the week in a text that says that it is one, such as 2024-S05 or SE 01."""
    return _match_label(WEEK_PATTERNS, _normalise(text))


def code_of(text: str) -> PeriodLabel | None:
    """Returns the year and number in a code such as 202301, 202301.0, 2023-01 or 1/2023."""
    label = _match_label(CODE_PATTERNS, re.sub(r"[.,]0$", "", _normalise(text)))
    return label if label and 1 <= label.number <= MAX_WEEK else None


def month_of(text: str) -> PeriodLabel | None:
    """Returns the month in a text that says that it is one, such as Mar-21, March or 2021M03."""
    text = _normalise(text)
    if numbered := NUMBERED_MONTH.fullmatch(text):
        return PeriodLabel(int(numbered["year"]), int(numbered["number"]))
    name = MONTH_NAME.search(text)
    if not name:
        return None
    rest = BESIDE_MONTH_NAME.fullmatch(text.replace(name.group(), "", 1))
    if not rest:
        return None
    year = rest["year"] or rest["short_year"]
    return PeriodLabel(full_year(year) if year else None, month_number(name.group()))


def is_period(text: str) -> bool:
    """Returns whether a text is a week or a month with its year, and could be nothing else."""
    if looks_like_range(text):
        return True
    if not 5 < len(text) < 30 or not re.search(YEAR, text):
        return False
    # A code of digits alone, such as 202301, could be a count.
    return bool(week_of(text) or month_of(text) or (not text.isdigit() and code_of(text)))


def _normalise(text: str) -> str:
    """Returns the start of a text in lower case, with ordinary digits."""
    return unicodedata.normalize("NFKC", text[:40]).casefold()


def _match_label(patterns: Sequence[re.Pattern[str]], text: str) -> PeriodLabel | None:
    """Returns the year and number from the first of the patterns that fits the whole text."""
    for pattern in patterns:
        if match := pattern.fullmatch(text):
            year = int(match["year"]) if match["year"] else None
            return PeriodLabel(year, int(match["number"]))
    return None


def _start_of_week_1(year: int, calendar: str) -> date:
    """Returns the first day of the week that holds 4 January."""
    fourth_of_january = date(year, 1, 4)
    days_into_week = fourth_of_january.weekday()  # from Monday
    if calendar == "mmwr":
        days_into_week = (days_into_week + 1) % 7
    return fourth_of_january - timedelta(days_into_week)


def week_start(year: int, week: int, calendar: str) -> date | None:
    """Returns the first day of a week, or None if the year has no such week."""
    start = _start_of_week_1(year, calendar) + timedelta(weeks=week - 1)
    return start if week >= 1 and start < _start_of_week_1(year + 1, calendar) else None


def week_starts(weeks: set[YearAndNumber], calendar: str | None) -> WeekStarts:
    """Returns the first day of each week, or raises InputError if the calendar lacks one.

    Without a `calendar` it is ISO, unless there is a week 53 that only MMWR has.
    """
    starts_by_calendar = {}
    for name in CALENDARS:
        starts_by_calendar[name] = {week: week_start(*week, name) for week in sorted(weeks)}
    fitting = [name for name, starts in starts_by_calendar.items() if all(starts.values())]
    chosen = calendar or (fitting[0] if fitting else "iso")
    if chosen not in fitting:
        missing = next(week for week, day in starts_by_calendar[chosen].items() if not day)
        raise _no_such_week(missing, chosen, fitting)

    first_days = {week: day for week, day in starts_by_calendar[chosen].items() if day}
    notes = [
        Message(
            "Each {calendar} week is dated by its {weekday}.",
            code="week-start",
            calendar=CALENDARS[chosen],
            weekday="Monday" if chosen == "iso" else "Sunday",
        )
    ]
    if not calendar and len(fitting) == len(CALENDARS):
        # ISO is only assumed. In most years MMWR weeks start a day earlier, which matters little.
        for (year, number), mmwr_start in starts_by_calendar["mmwr"].items():
            if mmwr_start and mmwr_start > first_days[year, number]:
                notes.append(
                    Message(
                        "In {year}, MMWR weeks start six days after ISO weeks. If these are MMWR "
                        "weeks, say --calendar mmwr.",
                        code="calendars-differ",
                        year=year,
                    )
                )
                break
    return WeekStarts(first_days, chosen, notes)


def _no_such_week(week: YearAndNumber, calendar: str, fitting_calendars: list[str]) -> InputError:
    """Returns the error for a week that `calendar` lacks, with advice on any that has them all."""
    year, number = week
    advice = [
        Message("Say --calendar {name} if the file uses that.", code="try-calendar", name=name)
        for name in fitting_calendars
    ]
    options = ["calendar"] if fitting_calendars else []
    return InputError(
        "The {calendar} calendar has no week {week} in {year}.{advice:then}",
        *options,
        code="no-such-week",
        calendar=CALENDARS[calendar],
        week=number,
        year=year,
        advice=advice,
    )


def _is_descending(periods: Sequence[int] | Sequence[YearAndNumber]) -> bool:
    """Returns whether most steps fall, as they do in a file with the newest row first."""
    falls = [earlier > later for earlier, later in pairwise(periods)]  # type: ignore[operator]
    return bool(2 * sum(falls) > len(falls))


def assign_years(numbers: Sequence[int], first_year: int, per_year: int) -> dict[int, int]:
    """Returns the year of each week or month number, for a season that may pass New Year.

    `numbers` are distinct, in the order of the file, and `per_year` is 52 or 12. The next year
    starts where they fall by more than half a year.
    """
    if len(numbers) > 2 and _is_descending(numbers):
        numbers = numbers[::-1]
    year = first_year
    years = {numbers[0]: year}
    for previous, number in pairwise(numbers):
        if previous - number > per_year / 2:
            year = first_year + 1
        years[number] = year
    return years


def correct_years_at_new_year(weeks: Sequence[YearAndNumber]) -> list[YearAndNumber]:
    """Returns each row's week, with its year corrected if a week at New Year has the wrong one.

    ISO week 52 of 2021 ends on 2 January 2022, so some files call it week 52 of 2022. The weeks
    before and after it in the file show the mistake, or else the gap that it leaves among them all.
    """
    # Consecutive rows may share a week, so neighbours are sought among runs of rows.
    run_weeks = []
    run_lengths = []
    for week, rows in groupby(weeks):
        run_weeks.append(week)
        run_lengths.append(len(list(rows)))
    is_newest_first = _is_descending(run_weeks)
    if is_newest_first:
        run_weeks.reverse()

    all_weeks = set(run_weeks)
    corrected_runs = []
    previous_weeks = [None, *run_weeks]
    following_weeks = [*run_weeks[1:], None]
    for week, previous, following in zip(run_weeks, previous_weeks, following_weeks, strict=False):
        year, number = week
        if number >= 52 and _ends_previous_year(year, previous, following, all_weeks):
            year -= 1
        elif number == 1 and _starts_next_year(year, previous, following, all_weeks):
            year += 1
        corrected_runs.append((year, number))
    if is_newest_first:
        corrected_runs.reverse()

    corrected_rows = []
    for week, length in zip(corrected_runs, run_lengths, strict=True):
        corrected_rows += [week] * length
    return corrected_rows


def _ends_previous_year(
    year: int,
    previous: YearAndNumber | None,
    following: YearAndNumber | None,
    all_weeks: set[YearAndNumber],
) -> bool:
    """Returns whether a week 52 or 53 that is labelled with `year` belongs to the year before.

    `previous` and `following` are its neighbours in the file, taken from oldest to newest, and are
    None at either end.
    """
    if previous and following in ((year, 1), (year, 53)):
        previous_year, previous_number = previous
        if previous_year == year - 1 and previous_number >= 51:
            return True
    lacks_second_half = all_weeks.isdisjoint((year, number) for number in range(27, 52))
    has_first_weeks = {(year, 1), (year, 2)} <= all_weeks
    fills_gap = previous is None or (year - 1, 51) in all_weeks
    return lacks_second_half and has_first_weeks and fills_gap


def _starts_next_year(
    year: int,
    previous: YearAndNumber | None,
    following: YearAndNumber | None,
    all_weeks: set[YearAndNumber],
) -> bool:
    """Returns whether a week 1 that is labelled with `year` belongs to the year after.

    The arguments are as for `_ends_previous_year`.
    """
    if previous in ((year, 52), (year, 53)) and following in ((year + 1, 1), (year + 1, 2)):
        return True
    lacks_first_half = all_weeks.isdisjoint((year, number) for number in range(2, 27))
    has_last_weeks = {(year, 51), (year, 52)} <= all_weeks
    fills_gap = following is None or (year + 1, 2) in all_weeks
    return lacks_first_half and has_last_weeks and fills_gap
