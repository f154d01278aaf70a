"""Adds up the rows of one date, without counting anything twice.

A table with several rows a date, such as one for each region, often has a row for their *total*
too. A *labelled* total says so, as "All ages" does. An *unlabelled* one, such as the country's name
among its regions, shows only in its values. The other rows are its *parts*. `revisions` deals with
rows that are the same figure as it stood on different days.
"""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.messages import Message
from .cells import SAMPLE_ROWS, Mask, describe_lines, distinct, sample_evenly
from .line_lists import ADVICE_TO_COUNT, is_line_list
from .names import folded
from .table import Table
from .times import EPOCH


class TotalTolerance(NamedTuple):
    """The range of (total - sum of parts) / total within which a row passes as a total.

    The two may differ because the parts are rounded, or leave out cases whose group is unknown.
    """

    lowest: float
    highest: float


#: The choices for the option `totals`: what to do with a row that is about the sum of the others.
TOTALS_CHOICES = ("drop", "keep")
#: Unless the user has set `totals`, a row that is this near the sum of the others is refused.
NEARLY = TotalTolerance(-0.03, 0.05)
#: A row that is only this near is added with a note, or left out if `totals` is "drop".
ROUGHLY = TotalTolerance(-0.05, 0.15)
#: The whole label of a total, such as "Total", "All ages" or the ages "00+", but not "All Saints".
TOTAL_LABEL = re.compile(
    r"(?i)(grand |sub-?)?(total[es]?|totaal|all|alle|both|tous|toutes|todos|tutti|ensemble|sum"
    r"|summe|gesamt|insgesamt|overall)\b(?! saints).{0,20}|world|0+ ?\+"
)
#: An age band that leaves out the young, such as "15-64" or "65+", is no total, however large.
LATER_AGE_BAND = re.compile(r"[A-Za-z]?0*[1-9]\d* ?([-–+]|to|bis).*")
#: The search for the columns that tell rows apart looks at this many rows.
MAX_COMPARED_ROWS = 20_000


class RepeatedDates(InputError):
    """A date has several rows. `names` are the columns that tell them apart."""


@dataclass(frozen=True)
class RowSelection:
    """The rows of a table that a series is taken from."""

    table: Table
    #: Indices of rows in the table's grid.
    rows: Ints
    #: The time of each of `rows`. Whole rows of a wide table cover the same dates, so all have 0.
    times: Ints
    #: The column of the series' values, or None in a wide table.
    value_column: int | None

    @property
    def has_repeats(self) -> bool:
        """Whether some date has more than one row."""
        return len(np.unique(self.times)) < len(self.times)

    def subset(self, is_kept: Mask) -> "RowSelection":
        return replace(self, rows=self.rows[is_kept], times=self.times[is_kept])


class Parts(NamedTuple):
    """Which of some values give each date's whole when they are added up."""

    is_added: Mask
    #: Whether they have turned out to be rates, or were known to be.
    is_rate: bool
    notes: list[Message]


def repeated_dates_error(selection: RowSelection) -> RepeatedDates:
    """Returns the error for a date with several rows, with advice on how to choose among them."""
    table = selection.table
    days, row_counts = np.unique(selection.times, return_counts=True)
    day = int(days[(row_counts > 1).argmax()])
    when: object
    if table.wide:
        when = "Every date"
    elif table.dated:
        when = EPOCH + timedelta(day)
    else:
        when = f"Day {day}"

    if is_line_list(table, selection.rows):
        names = ["count"]
        advice = ADVICE_TO_COUNT
    elif names := _names_of_distinguishing_columns(selection, int(row_counts.max())):
        advice = Message(
            "They differ in: {columns:list}. Choose with --where COLUMN=VALUE, or add them up "
            "with --sum.",
            code="choose-rows",
            columns=names,
        )
    else:
        advice = Message(
            "No other column tells them apart. Remove the repeats, or add them up with --sum.",
            code="remove-repeats",
        )
    return RepeatedDates(
        "{when} has more than one row ({lines}). {advice}",
        *names,
        code="repeated-dates",
        when=when,
        lines=describe_lines(table.grid.lines[selection.rows[selection.times == day]]),
        advice=advice,
    )


def _names_of_distinguishing_columns(selection: RowSelection, max_rows_a_date: int) -> list[str]:
    """Returns the columns that differ between rows of one date and look like labels, text first."""
    table = selection.table
    order = np.argsort(selection.times, kind="stable")[:MAX_COMPARED_ROWS]
    rows_by_date = selection.rows[order]
    shares_date_with_next = np.flatnonzero(np.diff(selection.times[order]) == 0)
    if not len(shares_date_with_next):
        return []
    text_columns = table.columns_of_kind("text")
    names = []
    for column in (*text_columns, *table.columns_of_kind("number")):
        if column == selection.value_column:
            continue
        texts = table.column(column, rows_by_date)
        # Numbers are labels, such as a region's code, only if there are few different ones: at most
        # twice as many as the rows of the fullest date.
        is_label = column in text_columns or len(set(texts.tolist())) <= 2 * max_rows_a_date
        if is_label and (texts[shares_date_with_next] != texts[shares_date_with_next + 1]).any():
            names.append(table.names[column])
    return names


def find_parts(
    selection: RowSelection, values: Floats, column: str, is_rate: bool, may_drop: bool
) -> Parts:
    """Returns the values to add up, after a search for totals by their labels and their sizes.

    `selection` has a row and a time for each value, and `column` names them. `may_drop` allows a
    row to be left out as a total although its label does not say so.
    """
    is_total, other_label_columns = _find_labelled_totals(selection)
    if is_rate or _are_totals_means(selection.times, values, is_total):
        is_whole = _rows_of_whole_rate(selection, column)
        note = Message(
            "{column:quoted} is a rate or a share, which does not add up. The row for all groups "
            "together is read, which {count:,} of the {dates:,} dates have.",
            code="whole-rate",
            column=column,
            count=int(is_whole.sum()),
            dates=len(np.unique(selection.times)),
        )
        return Parts(is_whole, True, [note])

    notes = []
    if is_total.any():
        lines = describe_lines(np.unique(selection.table.grid.lines[selection.rows[is_total]]))
        notes.append(
            Message("Totals left out of the sum: {lines}.", code="totals-left-out", lines=lines)
        )
    is_added = ~is_total
    is_added[~is_total], unlabelled_notes = _leave_out_unlabelled_totals(
        selection.subset(~is_total), values[~is_total], other_label_columns, may_drop
    )
    if (values % 1).any():
        notes.append(
            Message(
                "{column:quoted} has fractions. If they are rates, their sum means nothing: choose "
                "one group with --where.",
                code="fractions-added",
                column=column,
            )
        )
    return Parts(is_added, False, [*notes, *unlabelled_notes])


def _find_labelled_totals(selection: RowSelection) -> tuple[Mask, list[int]]:
    """Returns which rows are labelled as totals, and the columns of labels that name no total.

    A total is not marked on a date that has no parts, since it is then all that is known.
    """
    times = selection.times
    is_total = np.zeros(len(times), bool)
    columns_without_total = []
    for column in _label_columns(selection):
        labels = selection.table.column(column, selection.rows)
        says_total = np.zeros(len(times), bool)
        for label in filter(TOTAL_LABEL.fullmatch, set(labels.tolist())):
            says_total |= labels == label
        if says_total.any():
            times_with_parts = times[~is_total & ~says_total]
            is_total |= says_total & np.isin(times, times_with_parts)
        else:
            columns_without_total.append(column)
    return is_total, columns_without_total


def _rows_of_whole_rate(selection: RowSelection, column: str) -> Mask:
    """Returns the one row of each date that holds the rate of all the groups together.

    Raises RepeatedDates if there is none, since the rates of groups do not add up to it.
    """
    is_whole = np.ones(len(selection.rows), bool)
    for k in _label_columns(selection):
        labels, label_of_row = distinct(selection.table.column(k, selection.rows))
        says_total = np.array([bool(TOTAL_LABEL.fullmatch(folded(label))) for label in labels])
        if says_total.any():
            is_whole &= says_total[label_of_row]
    times = selection.times[is_whole]
    if len(times) and len(np.unique(times)) == len(times):
        return is_whole
    _, row_counts = np.unique(selection.times, return_counts=True)
    names = _names_of_distinguishing_columns(selection, int(row_counts.max()))
    raise RepeatedDates(
        "{column:quoted} is a rate or a share, and those of different groups do not add up. Choose "
        "one group with --where. If the rows are about the same people, say --totals keep.",
        *names,
        "totals",
        code="rates-do-not-add",
        column=column,
    )


def _are_totals_means(times: Ints, values: Floats, is_total: Mask) -> bool:
    """Returns whether the labelled totals are mostly under their largest parts, as rates are."""
    _, date_of_value = np.unique(times, return_inverse=True)
    largest = np.full((2, date_of_value.max() + 1), np.nan)
    np.fmax.at(largest, (is_total.astype(int), date_of_value), values)
    parts, totals = largest[:, np.isfinite(largest).all(axis=0) & (largest > 0).all(axis=0)]
    return bool(len(totals) and (totals < parts).mean() > 0.5)


def _label_columns(selection: RowSelection) -> list[int]:
    """Returns the columns of text, and those with too few different numbers to be measurements."""
    table = selection.table
    sampled_rows = sample_evenly(selection.rows)
    columns = table.columns_of_kind("text")
    for column in table.columns_of_kind("number"):
        if len(set(table.column(column, sampled_rows).tolist())) <= SAMPLE_ROWS / 3:
            columns.append(column)
    return [column for column in columns if column != selection.value_column]


def _leave_out_unlabelled_totals(
    selection: RowSelection, values: Floats, label_columns: list[int], may_drop: bool
) -> tuple[Mask, list[Message]]:
    """Returns which values to add up, and notes, after a search for totals that no label shows.

    `selection` has a row and a time for each value. In each of `label_columns`, the *suspect* is
    the label with the largest sum, and it is compared with the sum of the others on each date.

    A suspect that fits is left out only if `may_drop`, since one large region can also be about
    half of a country. Otherwise a close fit raises InputError to ask the user, and a rough one gets
    a note.
    """
    table = selection.table
    is_part = np.ones(len(values), bool)
    notes = []
    _, date_of_value = np.unique(selection.times, return_inverse=True)
    for column in label_columns:
        labels, label_of_value = distinct(table.column(column, selection.rows))
        suspect = int(np.bincount(label_of_value, np.where(is_part, values, 0)).argmax())
        label = labels[suspect]
        if len(labels) < 3 or LATER_AGE_BAND.fullmatch(label):
            continue
        is_suspect = label_of_value == suspect
        totals, part_sums = _compare_with_rest(
            is_suspect[is_part], date_of_value[is_part], values[is_part]
        )
        if not _are_sums_of_parts(totals, part_sums, ROUGHLY):
            continue
        if may_drop:
            is_part &= ~is_suspect
            notes.append(
                Message(
                    "Left out of the sum as a total: {label:quoted}.",
                    code="total-dropped",
                    label=label,
                )
            )
        elif _are_sums_of_parts(totals, part_sums, NEARLY):
            raise InputError(
                "{label:quoted} in {column:quoted} is about the sum of the other rows, so adding "
                "them all up would count them twice. Say --totals drop to leave it out, or "
                "--totals keep if it is no total.",
                "totals",
                code="total-among-rows",
                label=label,
                column=table.names[column],
            )
        else:
            notes.append(
                Message(
                    "{label:quoted} is a little more than all the other rows together, and is "
                    "added to them. If it is their total, say --totals drop.",
                    code="may-be-a-total",
                    label=label,
                )
            )
    if not notes:
        _require_no_hidden_total(date_of_value, values)
    return is_part, notes


def _compare_with_rest(
    is_suspect: Mask, date_of_value: Ints, values: Floats
) -> tuple[Floats, Floats]:
    """Returns the suspect's sum and that of the rest, on each date that can tell them apart.

    Such a date has the suspect, and two other values above 0. `date_of_value` numbers the dates.
    """
    suspect_sums = np.bincount(date_of_value, np.where(is_suspect, values, 0))
    other_sums = np.bincount(date_of_value, np.where(is_suspect, 0, values))
    has_suspect = np.bincount(date_of_value, is_suspect) > 0
    has_two_others = np.bincount(date_of_value, ~is_suspect & (values > 0)) >= 2
    can_tell = has_suspect & has_two_others
    return suspect_sums[can_tell].astype(float), other_sums[can_tell].astype(float)


def _are_sums_of_parts(totals: Floats, part_sums: Floats, tolerance: TotalTolerance) -> bool:
    """Returns whether the totals match the sums of their parts, given one of each for a date.

    At least four fifths of the dates must be within the tolerance, and there must be three or more.
    Two dates are enough if they agree exactly, in numbers too large (over 20) to do so by chance.
    """
    excess = totals - part_sums
    if len(totals) < 3:
        return bool(len(totals) == 2 and not excess.any() and totals.min() > 20)
    agrees = (excess >= tolerance.lowest * totals) & (excess <= tolerance.highest * totals)
    return bool(agrees.mean() >= 0.8)


def _require_no_hidden_total(date_of_value: Ints, values: Floats) -> None:
    """Raises InputError if the largest value of every date is half of that date's sum.

    That betrays a total which no column tells apart. It takes three dates with three values each.
    """
    largest = np.zeros(date_of_value.max() + 1)
    np.maximum.at(largest, date_of_value, values)
    can_tell = np.bincount(date_of_value, values > 0) >= 3
    date_sums = np.bincount(date_of_value, values)
    if can_tell.sum() >= 3 and np.allclose(2 * largest[can_tell], date_sums[can_tell]):
        raise InputError(
            "On every date one row is the sum of the others, so adding them up would count "
            "them twice. Remove it from the file, or say --totals keep if it is no total.",
            "totals",
            code="total-without-label",
        )


def sum_by_day(times: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Returns the different days in order, and the sum on each."""
    days, day_of_value = np.unique(times, return_inverse=True)
    return days, np.bincount(day_of_value, values).astype(float)


def notes_on_short_sums(selection: RowSelection) -> list[Message]:
    """Returns a note if some dates have fewer rows than others, as the last one may."""
    days, row_counts = np.unique(selection.times, return_counts=True)
    full_count = int(row_counts.max(initial=0))
    short_days = days[row_counts < full_count]
    if not len(short_days):
        return []
    last = int(short_days[-1])
    when = EPOCH + timedelta(last) if selection.table.dated else f"day {last}"
    if last == days[-1] and row_counts[-1] < row_counts[-2]:
        note = Message(
            "On the last date, {when}, the sum has only {count:,} of the full {rows:,} rows. If "
            "the others are still to come, that looks like a fall.",
            code="short-last-sum",
            count=int(row_counts[-1]),
            rows=full_count,
            when=when,
        )
    else:
        note = Message(
            "On {dates:,} of the dates the sum has fewer than the full {rows:,} rows, most lately "
            "on {when}.",
            code="short-sums",
            dates=len(short_days),
            rows=full_count,
            when=when,
        )
    return [note]
