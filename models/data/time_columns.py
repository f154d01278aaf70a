"""Searches a table's columns for those that may give the time, by their names and a sample.

`time_finder` and `period_columns` decide what to search for. A column is always given by its index.
A *unit* is one of the patterns in `time_words.UNITS`, for a week, a month or a year.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..common.arrays import Ints
from ..common.messages import Message
from . import periods
from .cells import SAMPLE_ROWS, Texts, distinct
from .dates import read_dates
from .names import folded, match_name
from .time_words import DAY_HEADING, YEAR_WORDS, calendar_named, mentions_unit, names_unit
from .times import EPOCH, NO_TIME, RowTimes, TimeOptions

#: The time is sought in this many first columns, unless the user names its column.
SEARCHED_COLUMNS = 200
#: Columns are judged by this many rows, spread from the first to the last.
SEARCHED_ROWS = 60
#: A whole number, which some programs write as 12.0.
WHOLE_NUMBER = re.compile(r"(?P<number>-?\d{1,6})(?:[.,]0+)?")
#: A year, or a season such as 2023/24 or 2023-2024.
YEAR_OR_SEASON = re.compile(rf"{periods.YEAR}(?:[.,]0+|(?P<season_end>[-/_–](?:\d\d){{1,2}}))?")
ONE_OR_TWO_DIGITS = re.compile(r"\d\d?([.,]0+)?")
MAX_DAYS_IN_MONTH = 31

#: Takes a cell, and returns something true if it is of the wanted kind.
CellTest = Callable[[str], object]


def read_whole_number(text: str) -> int | None:
    match = WHOLE_NUMBER.fullmatch(text)
    return int(match["number"]) if match else None


class TimeColumnSearch:
    """The body of a table, with the means to search it for columns of some kind.

    `cells` is (rows, columns), `names` has each column's name, and `lines` each row's line in the
    file. `context` is the text around the table, which may name a calendar.
    """

    def __init__(
        self, cells: Texts, names: list[str], lines: Ints, context: str, timing: TimeOptions
    ) -> None:
        self.cells = cells
        self.names = names
        self.lines = lines
        self.context = context
        self.timing = timing
        self._searched = list(range(min(len(names), SEARCHED_COLUMNS)))
        sampled_rows = np.unique(np.linspace(0, len(cells) - 1, SEARCHED_ROWS).astype(int))
        if timing.date_column is None:
            #: The columns that may give the time. A year beside them may be in any column.
            self.candidates = self._searched
            self._sample = cells[sampled_rows, :SEARCHED_COLUMNS]
        else:
            self.candidates = [names.index(match_name(timing.date_column, names, "column"))]
            self._sample = cells[sampled_rows]

    @property
    def has_one_candidate(self) -> bool:
        """Whether only one column may give the time, as when the user has named it.

        The searches then accept weaker signs that it does.
        """
        return len(self.candidates) == 1

    def sample(self, column: int) -> list[str]:
        """Returns the sampled cells of a column that are not blank."""
        return [text for text in self._sample[:, column].tolist() if text]

    def mostly(self, column: int, test: CellTest) -> bool:
        """Returns whether at least half of a column's sample passes the test."""
        texts = self.sample(column)
        return bool(texts) and sum(bool(test(text)) for text in texts) >= len(texts) / 2

    def find_by_heading(self, heading: str, content: re.Pattern[str]) -> int | None:
        """Returns the first candidate that has such a heading and such cells, or None.

        The pattern `heading` must match the whole of its folded name, and `content` the whole of at
        least half of its sampled cells.
        """
        for column in self.candidates:
            has_heading = re.fullmatch(heading, folded(self.names[column]))
            if has_heading and self.mostly(column, content.fullmatch):
                return column
        return None

    def find_by_unit(self, unit: str, test: CellTest, among: Sequence[int]) -> int | None:
        """Returns a column that is named just for the unit, or else one whose name mentions it.

        Most of its cells must pass the test.
        """
        for name_fits in (names_unit, mentions_unit):
            for column in among:
                if name_fits(self.names[column], unit) and self.mostly(column, test):
                    return column
        return None

    def find_year_column(self, beside: int) -> int | None:
        """Returns the column of years that goes with a column of weeks or months.

        One of the same calendar comes first, as ISO_YEAR does for ISO_WEEK.
        """
        calendar = calendar_named(self.names[beside], labels_weeks=True)

        def has_other_calendar(column: int) -> bool:
            return calendar_named(self.names[column], labels_weeks=True) != calendar

        others = [column for column in self._searched if column != beside]
        others.sort(key=has_other_calendar)
        return self.find_by_unit(YEAR_WORDS, YEAR_OR_SEASON.fullmatch, others)

    def find_day_of_period_column(self) -> int | None:
        """Returns a column called "day" that may give the day of a week or of a month.

        If it has more rows than a month has days, and its first rows never repeat a value, it
        numbers the days of the whole table instead. The result is then None.
        """
        column = self.find_by_heading(DAY_HEADING, ONE_OR_TWO_DIGITS)
        if column is None:
            return None
        first_cells = self.cells[:SAMPLE_ROWS, column].tolist()
        counts_on = len(set(first_cells)) == len(first_cells) > MAX_DAYS_IN_MONTH
        return None if counts_on else column

    def read_as_dates(
        self,
        columns: list[int],
        texts: Texts,
        notes: Sequence[Message] = (),
    ) -> RowTimes:
        """Returns the times of rows whose dates are `texts`, which come from `columns`.

        `notes` are added to those on how they were read.
        """
        distinct_texts, index_of_row = distinct(texts)
        dates, date_notes = read_dates(distinct_texts, self.timing.day_first)
        days = [(dates[text] - EPOCH).days if text in dates else NO_TIME for text in distinct_texts]
        return RowTimes(columns, np.array(days)[index_of_row], notes=[*date_notes, *notes])
