"""Adding up the rows of one date, without counting anything twice."""

import re

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.messages import Message
from .cells import distinct
from .table import Table
from .time_words import is_stamp
from .times import SAMPLE

#: What to do with a row that is about the sum of the others.
TOTALS = ("drop", "keep")
#: How far a total may be under and over its parts, as they are rounded or leave out the unknown.
NEARLY, ROUGHLY = (-0.03, 0.05), (-0.05, 0.15)
#: An age band that leaves out the young is no total, however large.
LATER_AGES = re.compile(r"[A-Za-z]?0*[1-9]\d* ?([-–+]|to|bis).*")
TOTAL = re.compile(
    r"(?i)(grand |sub-?)?(total[es]?|totaal|all|alle|both|tous|toutes|todos|tutti|ensemble|sum"
    r"|summe|gesamt|insgesamt|overall)\b(?! saints).{0,20}|world|0+ ?\+"
)


class RepeatedDates(InputError):
    """`names` are the columns that tell the rows of one date apart."""


def label_columns(table: Table, rows: Ints, value: int | None) -> list[int]:
    """Those of text, and those with too few different numbers to be measurements."""
    spread = rows[:: len(rows) // SAMPLE + 1]
    few = (
        k
        for k in table.columns("number")
        if len(set(table.column(k, spread).tolist())) <= SAMPLE / 3
    )
    return [k for k in (*table.columns("text"), *few) if k != value]


def without_totals(
    table: Table, rows: Ints, times: Ints, value: int | None
) -> tuple[NDArray[np.bool_], list[int]]:
    """Which rows to add up, and the columns of labels in which none is known as a total."""
    keep, others = np.ones(len(rows), bool), []
    for k in label_columns(table, rows, value):
        labels, totals = table.column(k, rows), np.zeros(len(rows), bool)
        for label in filter(TOTAL.fullmatch, set(labels.tolist())):
            totals |= labels == label
        if totals.any():
            keep &= ~(totals & np.isin(times, times[keep & ~totals]))
        else:
            others.append(k)
    return keep, others


def _is_sum_of_rest(
    own: NDArray[np.bool_], places: Ints, values: Floats, within: tuple[float, float]
) -> bool:
    """On most dates that have two other rows above 0. `places` numbers each value's date."""
    total, rest = (np.bincount(places, values * part) for part in (own, ~own))
    telling = (np.bincount(places, ~own & (values > 0)) >= 2) & (np.bincount(places, own) > 0)
    gap, total = (total - rest)[telling], total[telling]
    close = (gap >= within[0] * total) & (gap <= within[1] * total)
    exact = len(gap) == 2 and not gap.any() and total.min() > 20
    return bool(exact or (len(gap) >= 3 and close.mean() >= 0.8))


def unlabelled_totals(
    table: Table, rows: Ints, times: Ints, values: Floats, columns: list[int], totals: str | None
) -> tuple[NDArray[np.bool_], list[Message]]:
    """Which values to add up, where a label that we do not know may stand for all the others.

    `rows` and `times` have an entry for each value. It is asked about, since one large region can
    also be about half of a country.
    """
    keep, notes = np.ones(len(values), bool), []
    places = np.unique(times, return_inverse=True)[1]
    for k in columns if totals != "keep" and len(values) else ():
        labels, codes = distinct(table.column(k, rows))
        top = int(np.bincount(codes, values * keep).argmax())
        own = (codes == top)[keep], places[keep], values[keep]
        if (
            len(labels) < 3
            or LATER_AGES.fullmatch(labels[top])
            or not _is_sum_of_rest(*own, ROUGHLY)
        ):
            continue
        if totals is None and not _is_sum_of_rest(*own, NEARLY):
            notes.append(
                Message(
                    "{label:quoted} is a little more than all the other rows together, and is "
                    "added to them. If it is their total, say --totals drop.",
                    code="may-be-a-total",
                    label=labels[top],
                )
            )
            continue
        if totals is None:
            raise InputError(
                "{label:quoted} in {column:quoted} is about the sum of the other rows, so adding "
                "them all up would count them twice. Say --totals drop to leave it out, or "
                "--totals keep if it is no total.",
                "totals",
                code="total-among-rows",
                label=labels[top],
                column=table.names[k],
            )
        keep &= codes != top
        notes.append(
            Message(
                "Left out of the sum as a total: {label:quoted}.",
                code="total-dropped",
                label=labels[top],
            )
        )
    if totals != "keep" and not notes and len(values):
        # No column may tell the total apart, but it is still half of each date's sum.
        largest = np.zeros(places.max() + 1)
        np.maximum.at(largest, places, values)
        telling = np.bincount(places, values > 0) >= 3
        if telling.sum() >= 3 and np.allclose(
            2 * largest[telling], np.bincount(places, values)[telling]
        ):
            raise InputError(
                "On every date one row is the sum of the others, so adding them up would count "
                "them twice. Remove it from the file, or say --totals keep if it is no total.",
                "totals",
                code="total-without-label",
            )
    return keep, notes


def require_one_release(table: Table, rows: Ints, times: Ints, value: int | None) -> None:
    """Refuse to add up the same figures as they stood on several days."""
    labels, some = label_columns(table, rows, value), slice(20_000)
    stamps = [
        k
        for k in range(len(table.names[:200]))
        if is_stamp(table.names[k]) and k not in table.time_columns and k != value
    ]
    others = [k for k in labels if k not in stamps and k in table.columns("text")]

    def kinds(columns: list[int]) -> int:
        cells = (table.column(k, rows[some]).tolist() for k in columns)
        return len(set(zip(times[some].tolist(), *cells, strict=True)))

    for k in stamps:
        if kinds([*others, k]) > 1.2 * kinds(others):
            raise RepeatedDates(
                "The file has these figures as they stood on several days. Choose one day of "
                "{column:quoted} with --where.",
                table.names[k],
                code="several-releases",
                column=table.names[k],
            )


def summed(times: Ints, values: Floats) -> tuple[Ints, Floats, list[Message]]:
    days, places, counts = np.unique(times, return_inverse=True, return_counts=True)
    notes = []
    if len(days) and (fewer := (counts < counts.max()).sum()):
        notes.append(
            Message(
                "On {dates:,} dates the sum has fewer than the full {rows:,} rows.",
                code="short-sums",
                dates=int(fewer),
                rows=int(counts.max()),
            )
        )
    return days, np.bincount(places, values).astype(float), notes
