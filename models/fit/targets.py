"""The observations that a fit aims at, placed on the scenario's days.

An observation may be the mean of several days, as a weekly report is. That number is its span, and
it is compared with the model's mean over the same days.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..data.observations import Observations
from ..description import Description

#: Data must be under this size, so that sums of their squares cannot overflow.
LARGEST_VALUE = 1e30


@dataclass(frozen=True)
class FitTarget:
    """The observations of one series that a fit uses. Each array has an entry for each."""

    #: The scenario's day in the middle of the span.
    day: Ints
    value: Floats
    #: The number of days of which the value is the mean.
    span: Ints
    #: How many other observations could not be used.
    left_out: int = 0

    @property
    def first_day(self) -> Ints:
        return self.day - self.span // 2

    @property
    def last_day(self) -> Ints:
        return self.first_day + self.span - 1

    @cached_property
    def _averaging_matrix(self) -> Any:
        """A sparse matrix, (observations, days), whose rows hold 1 / span on their spans' days."""
        from scipy.sparse import csr_array  # slow to import, and the dashboard starts without it

        # Row i has the entries from row_starts[i] up to row_starts[i + 1], one for each day.
        row_starts = np.cumsum([0, *self.span])
        day_less_entry = (self.first_day - row_starts[:-1]).repeat(self.span)
        days = np.arange(row_starts[-1]) + day_less_entry
        weights = 1 / self.span.repeat(self.span)
        return csr_array((weights, days, row_starts))

    def means_of(self, daily: Floats) -> Floats:
        """Returns the mean of `daily` over each observation's span.

        `daily` has a row for each day from day 0. In a fast outbreak that mean differs from the row
        of the middle day, so the middle day alone would not do.
        """
        _, day_count = self._averaging_matrix.shape
        return np.asarray(self._averaging_matrix @ daily[:day_count])

    def keeping(self, is_kept: NDArray[np.bool_]) -> "FitTarget":
        """Returns a copy with only some of the observations. The others count as left out."""
        left_out = self.left_out + int((~is_kept).sum())
        return FitTarget(self.day[is_kept], self.value[is_kept], self.span[is_kept], left_out)


def usable_target(
    scenario: Description, name: str, observations: Observations, errors: str
) -> FitTarget:
    """Returns the observations of the series `name` that a fit can use, or raises InputError.

    Those are within the horizon, and have values that the error model `errors` allows.
    """
    days = observations.days_from(scenario.start_date)
    target = FitTarget(days, observations.value, observations.span)
    earliest_day = 1 if scenario.model.series_by_name[name].daily else 0  # day 0 has no count
    is_usable = (target.first_day >= earliest_day) & (target.last_day <= scenario.days)
    if not is_usable.any():
        times = observations.day if observations.date is None else observations.date
        raise InputError(
            "The data for {name:series} run from {first} to {last}, and miss the scenario's "
            "{days:,} days from {start}. Change its start date or its horizon.",
            "start_date",
            code="data-miss-horizon",
            name=name,
            first=times[0],
            last=times[-1],
            days=scenario.days,
            start=scenario.start_date or "day 0",
        )
    if errors == "log":
        is_usable &= observations.value > 0
    elif errors == "poisson":
        is_usable &= observations.value >= 0
    is_small_enough = np.abs(observations.value).max() < LARGEST_VALUE
    if not is_usable.any() or not is_small_enough:
        raise InputError(
            "The values for {name:series} are too large, or too low for {errors} errors.",
            name,
            code="data-unusable",
            name=name,
            errors=errors,
        )
    return target.keeping(is_usable)
