"""Gives a 0 to each date that has no row, for files that list only the days with cases."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.messages import Message
from .observations import Observations
from .rhythms import rhythm_of
from .table import Table
from .times import EPOCH, every_day
from .versions import Versions

#: The most days that the dates may span, which is about a century.
MOST_DAYS = 40_000


def with_absent_dates(
    observations: Observations, table: Table, times_with_row: Ints
) -> Observations:
    """Returns the observations with 0 on each day, week or month that is not in `times_with_row`.

    They then reach from the whole table's first date to its last, since a region may have had no
    cases on those. A date whose row has no value stays unknown.
    """
    origin = (observations.start - EPOCH).days if observations.start else 0
    all_times = np.unique(table.times)
    if all_times[-1] - all_times[0] > MOST_DAYS:
        raise InputError(
            "The dates span over {most:,} days, which is too many to fill with zeros.",
            "absent",
            code="too-many-absent",
            most=MOST_DAYS,
        )
    absent_times = np.setdiff1d(_expected_times(all_times, table.period), times_with_row)
    if not len(absent_times):
        return observations
    times = np.append(origin + observations.day, absent_times)
    order = np.argsort(times)

    def with_zeros(values: Floats, zeros: Floats) -> Floats:
        return np.concatenate([values, zeros], axis=-1)[..., order]

    versions = observations.versions
    if versions:
        # A version holds a 0 for each date up to its own that has no row yet.
        is_past = times[order] <= versions.as_of.astype(np.int64)[:, None]
        value = with_zeros(versions.value, np.full((len(is_past), len(absent_times)), np.nan))
        versions = Versions(versions.as_of, np.where(is_past & np.isnan(value), 0, value))
    first = int(times.min()) if observations.start else 0
    note = Message(
        "Dates with no row, read as 0: {count:,}.", code="absent-as-zero", count=len(absent_times)
    )
    return replace(
        observations,
        day=times[order] - first,
        value=with_zeros(observations.value, np.zeros(len(absent_times))),
        span=np.array(1),
        start=EPOCH + timedelta(first) if observations.start else None,
        versions=versions,
        notes=(*observations.notes, note),
    )


def _expected_times(times: Ints, period: str) -> Ints:
    """Returns the times that a table with these different ones would have, were none absent."""
    spacing = rhythm_of(times, has_dates=True)
    if period or spacing not in ("week", "month"):
        is_weekly = len(times) > 1 and not (np.diff(times) % 7).any()
        return every_day(int(times[0]), int(times[-1]), period or ("week" if is_weekly else ""))
    if spacing == "week":
        weeks = np.arange(times[-1], times[0] - 1, -7)
        nearest = np.abs(weeks - times[np.searchsorted(times, weeks - 3)])
        return np.union1d(times, weeks[nearest > 3])
    months = times.astype("datetime64[D]").astype("datetime64[M]")
    absent_months = np.setdiff1d(np.arange(months[0], months[-1]), months)
    return np.union1d(times, absent_months.astype("datetime64[D]").astype(np.int64))
