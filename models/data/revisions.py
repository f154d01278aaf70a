"""Tells the rows that revise a figure from those that are parts of it, and builds its versions.

A *stamp* is a column that says when each row was published or reported. A *figure* is the value for
one date and one set of labels, such as a region and an age. Under a stamp, a table is of one of two
kinds:

- Each row *replaces* the figure's earlier rows. A version may repeat every figure, as the hubs'
  archives do, or only those that changed. The latest row of each figure is read.
- Each row *adds* to them, as in a line list with dates of onset and of report. All rows are read.

A stamp such as "as of" always replaces. One such as "report date" may do either, so its values
tell.
"""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.messages import Message
from .cells import Mask, distinct
from .dates import looks_like_date
from .names import folded, split_words
from .numbers import read_number
from .sums import RepeatedDates, RowSelection
from .table import Table
from .time_columns import SEARCHED_COLUMNS, TimeColumnSearch
from .time_finder import SERIAL_DATE, find_times
from .time_words import DATE_HEADING, is_report_name, is_stamp_name
from .times import EPOCH, NO_TIME
from .versions import Versions

#: At most this many of the latest versions are kept, and fewer if they would hold more values.
MOST_VERSIONS = 400
MOST_VALUES = 5_000_000
#: Names of columns of text that may change as a figure is revised, and so are not its labels.
REMARK_WORDS = r"status|provisional|preliminar|\bfinal\b|\bnotes?\b|comment|remark|\bflag"
#: Names of columns of numbers that are labels.
CODE_WORDS = r"code|\bid\b|fips|location|\bage\b|region|district"
#: Rows under a date of report replace each other if at least this share of them are no smaller
#: than the row before. What is added on each day of a delay soon dwindles.
LEAST_SHARE_NOT_FALLING = 0.85
#: A date of report is a stray if it is more than this many days after the last event.
MOST_DAYS_AFTER_LAST = 60


class Stamp(NamedTuple):
    """A stamp's column, as it is in some rows."""

    name: str
    #: For each row, days since `EPOCH`, or `NO_TIME`.
    days: Ints
    #: For each row, its place among the stamps. Two on one day differ by their times of day.
    ranks: Ints


@dataclass(frozen=True)
class Revisions:
    """Rows that replace one another. The arrays have an entry for each of `selection`."""

    selection: RowSelection
    stamp: Stamp
    #: A number that is the same for all the rows of one figure.
    figures: Ints

    @cached_property
    def order(self) -> Ints:
        """The indices that put each figure's rows together, from its first stamp to its last."""
        return np.lexsort((self.stamp.ranks, self.figures))

    @property
    def is_latest(self) -> Mask:
        order = self.order
        is_latest = np.zeros(len(order), bool)
        is_latest[order[np.append(np.diff(self.figures[order]) != 0, True)]] = True
        return is_latest

    @property
    def note(self) -> Message:
        return Message(
            "{column:quoted} gives {count:,} versions, up to {latest}. Each date has its latest "
            "value.",
            code="latest-version",
            column=self.stamp.name,
            count=len(np.unique(self.stamp.ranks)),
            latest=EPOCH + timedelta(int(self.stamp.days.max())),
        )

    def versions(self, values: Floats, used_rows: Ints, days: Ints) -> Versions:
        """Returns the versions of the sums on `days`, of the figures whose latest rows were used.

        `values` has one for each row, and `used_rows` are indices in the table's grid.
        """
        used_figures = self.figures[np.isin(self.selection.rows, used_rows)]
        order = self.order
        order = order[np.isin(self.figures[order], used_figures) & np.isfinite(values[order])]
        is_first = np.append(True, np.diff(self.figures[order]) != 0)
        changes = np.where(is_first, values[order], np.diff(values[order], prepend=0))
        stamps = self.stamp.days[order]
        as_of = _latest(np.unique(stamps), len(days))
        times = self.selection.times[order]
        sums = _running_sums(as_of, days, stamps, times, changes)
        is_known = _running_sums(as_of, days, stamps, times, np.ones(len(order))) > 0
        return Versions(as_of.astype("datetime64[D]"), np.where(is_known, sums, np.nan))


def find_revisions(selection: RowSelection) -> Revisions | None:
    """Returns the rows as revisions, or None unless some figure has rows that replace others.

    Raises RepeatedDates if it has, and they cannot be put in order.
    """
    table = selection.table
    for column in _stamp_columns(table, besides=selection.value_column):
        _, stamp_of_row = distinct(table.column(column, selection.rows))
        labels = _number_labels(selection, column, stamp_of_row)
        figures = _number_pairs(selection.times, labels)
        entries = _number_pairs(figures, stamp_of_row)
        if entries.max() == figures.max():
            continue  # each figure has just one stamp
        stamp = _read_stamp(table, column, selection.rows)
        is_sound = stamp is not None and (stamp.days != NO_TIME).all() and _are_unique(entries)
        revisions = Revisions(selection, stamp, figures) if stamp and is_sound else None
        if not is_stamp_name(table.names[column]):
            if revisions and _seldom_fall(revisions):
                return revisions
        elif revisions and not _drops_labels(revisions, labels):
            return revisions
        else:
            raise RepeatedDates(
                "The file has these figures as they stood on several days, but which is the latest "
                "of each is not clear. Choose one day of {column:quoted} with --where.",
                table.names[column],
                code="several-releases",
                column=table.names[column],
            )
    return None


def versions_by_report(selection: RowSelection, values: Floats, days: Ints) -> Versions | None:
    """Returns the sums on `days` as they stood on each day, for rows that add to one another.

    It is None unless a column gives the date on which nearly every row was reported.
    """
    table = selection.table
    for column in _stamp_columns(table, besides=selection.value_column):
        if not is_report_name(table.names[column]) or table.period:
            continue
        stamp = _read_stamp(table, column, selection.rows)
        if stamp is None or (stamp.days >= selection.times).mean() < 0.9:
            continue
        stamps = np.maximum(stamp.days, selection.times)  # a row without one was known at once
        # A stray date of report must not pass for the day on which the file was made.
        last = stamps[stamps <= days[-1] + MOST_DAYS_AFTER_LAST].max(initial=days[-1])
        as_of = _latest(np.arange(days[0], last + 1), len(days))
        sums = _running_sums(as_of, days, np.minimum(stamps, last), selection.times, values)
        return Versions(
            as_of.astype("datetime64[D]"), np.where(days <= as_of[:, None], sums, np.nan)
        )
    return None


def _stamp_columns(table: Table, besides: int | None) -> list[int]:
    """Returns the columns named like "as of", and then those like "report date"."""
    searched = range(min(len(table.names), SEARCHED_COLUMNS))
    columns = [k for k in searched if k not in table.time_columns and k != besides]
    stamps = [k for k in columns if is_stamp_name(table.names[k]) and not _is_birth(table.names[k])]
    reports = [k for k in columns if is_report_name(table.names[k]) and _holds_dates(table, k)]
    return list(dict.fromkeys([*stamps, *reports]))


def _is_birth(name: str) -> bool:
    return bool(re.search(r"birth|\bdob\b", split_words(name)))


def _holds_dates(table: Table, column: int) -> bool:
    texts = table.column(column, table.rows[:20]).tolist()
    may_be_serial = re.fullmatch(DATE_HEADING, folded(table.names[column]))
    return any(
        looks_like_date(text) or (may_be_serial and SERIAL_DATE.fullmatch(text)) for text in texts
    )


def _read_stamp(table: Table, column: int, rows: Ints) -> Stamp | None:
    """Returns a column's dates or weeks in these rows, or None if it holds neither."""
    if table.wide or not table.dated:
        return None
    name = table.names[column]
    texts, index_of_row = distinct(table.column(column, rows))
    cells = np.array(texts, table.grid.cells.dtype)[:, None]
    timing = replace(table.timing, date_column=name, calendar=table.calendar or None)
    try:
        times = find_times(TimeColumnSearch(cells, [name], np.arange(len(texts)), "", timing))
    except InputError:
        return None
    if not times.dated:
        return None
    ranks = np.argsort(sorted(range(len(texts)), key=lambda k: (times.days[k], texts[k])))
    return Stamp(name, times.days[index_of_row], ranks[index_of_row])


def _number_pairs(first: Ints, second: Ints) -> Ints:
    """Returns a number from 0 for each different pair. Those in `second` are numbers from 0."""
    _, numbers = np.unique((first - first.min()) * (second.max() + 1) + second, return_inverse=True)
    return numbers


def _are_unique(numbers: Ints) -> bool:
    return bool(numbers.max() == len(numbers) - 1)


def _number_labels(selection: RowSelection, stamp_column: int, stamp_of_row: Ints) -> Ints:
    """Returns a number for each row's set of labels.

    Columns of text are labels, and so are codes. Any other column of numbers, such as a delay or
    another count, may change from one version to the next. It is a label only if it alone tells
    apart rows of one date and version, with no more different values than that needs.
    """
    table = selection.table
    labels = np.zeros(len(selection.rows), np.int64)
    for column in (*table.columns_of_kind("text"), *table.columns_of_kind("number")):
        name = split_words(table.names[column])
        if column in (stamp_column, selection.value_column) or is_stamp_name(name):
            continue
        if column in table.columns_of_kind("text"):
            is_label = not re.search(REMARK_WORDS, name) and not _holds_dates(table, column)
        else:
            is_label = bool(re.search(CODE_WORDS, name))
        if is_label:
            _, label_of_row = distinct(table.column(column, selection.rows))
            labels = _number_pairs(labels, label_of_row)

    entries = _number_pairs(_number_pairs(selection.times, labels), stamp_of_row)
    if _are_unique(entries):
        return labels
    for column in table.columns_of_kind("number"):
        texts, label_of_row = distinct(table.column(column, selection.rows))
        are_few = len(texts) <= np.bincount(entries).max() and column != selection.value_column
        if are_few and _are_unique(_number_pairs(entries, label_of_row)):
            return _number_pairs(labels, label_of_row)
    return labels


def _seldom_fall(revisions: Revisions) -> bool:
    """Returns whether each row is mostly no smaller than the figure's row before it."""
    selection = revisions.selection
    assert selection.value_column is not None
    texts, index_of_row = distinct(selection.table.column(selection.value_column, selection.rows))
    values = np.array([read_number(text, ".") for text in texts])[index_of_row]
    order = revisions.order
    before = values[order][:-1]
    steps = np.diff(values[order])[(np.diff(revisions.figures[order]) == 0) & (before > 0)]
    # Counts of 1 that add up never fall either, so some row must also rise.
    has_rises = (steps > 0).sum() > 2 * (steps < 0).sum()
    return bool(has_rises and (steps < 0).mean() <= 1 - LEAST_SHARE_NOT_FALLING)


def _drops_labels(revisions: Revisions, labels: Ints) -> bool:
    """Returns whether labels stop while others start on the same dates, as if they were renamed.

    The latest rows of both would count the same people twice.
    """
    ranks = revisions.stamp.ranks
    first_ranks = np.full(labels.max() + 1, ranks.max())
    last_ranks = np.zeros(labels.max() + 1, np.int64)
    np.minimum.at(first_ranks, labels, ranks)
    np.maximum.at(last_ranks, labels, ranks)
    times = revisions.selection.times
    has_stopped = last_ranks[labels] < first_ranks.max()
    is_new = first_ranks[labels] > last_ranks.min()
    return bool(np.isin(times[is_new], times[has_stopped]).any())


def _latest(as_of: Ints, day_count: int) -> Ints:
    """Returns as many of the last dates of versions as the limits allow."""
    return as_of[-max(min(MOST_VERSIONS, MOST_VALUES // day_count), 1) :]


def _running_sums(as_of: Ints, days: Ints, stamps: Ints, times: Ints, amounts: Floats) -> Floats:
    """Returns (as_of, days): the sum of the amounts for each day that were stamped by then."""
    sums = np.zeros((len(as_of), len(days)))
    np.add.at(sums, (np.searchsorted(as_of, stamps), np.searchsorted(days, times)), amounts)
    return np.cumsum(sums, axis=0)
