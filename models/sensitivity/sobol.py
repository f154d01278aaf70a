"""Sobol indices: the shares of an outcome's variance that each input, and each pair, explains.

This module runs a scenario and names the results, for one outcome or for a series over time. The
design of the runs and the estimators are in saltelli.py.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from types import MappingProxyType

import numpy as np

from ..analysis import batches, sampling
from ..analysis.progress import Progress
from ..analysis.ranges import checked_ranges
from ..analysis.run import checked_series
from ..common.arrays import Floats, Ints, frozen
from ..common.errors import require_number
from ..description import Description
from ..description.outcomes import Outcome
from ..engine.runs import Runs
from ..engine.solve import solve
from .saltelli import SaltelliDesign, SobolEstimates, estimate

DEFAULT_SAMPLES = 1024
#: If an index's 95% interval reaches further than this either way, the command line and the
#: Sensitivity page advise more samples.
WIDE_MARGIN = 0.1
#: Indices over time are for at most this many sampled days, unless the user sets their spacing.
DEFAULT_DAY_COUNT = 36

#: The (low, high) of a 95% bootstrap interval.
Interval = tuple[float, float]


@dataclass(frozen=True)
class SobolIndex:
    """How much one input matters, over its range from `low` to `high`."""

    low: float
    high: float
    #: The share of the variance that this input explains alone.
    first: float
    #: The share that it has any part in.
    total: float
    #: `total` less `first`.
    interaction: float
    first_interval: Interval
    total_interval: Interval
    interaction_interval: Interval


@dataclass(frozen=True)
class PairIndex:
    """How much two inputs matter together."""

    #: The share of the variance that they explain together, beyond what each does alone.
    second: float
    interval: Interval


@dataclass(frozen=True, eq=False)
class Sobol:
    """The Sobol indices of one outcome."""

    outcome: str
    #: The number of base samples, each of which takes several runs.
    samples: int
    seed: int
    #: The number of runs in all.
    runs: int
    #: The outcome's mean and variance over the ranges.
    mean: float
    variance: float
    #: By the input's name.
    indices: Mapping[str, SobolIndex]
    #: By the two inputs' names. It is empty unless second-order indices were asked for.
    pairs: Mapping[tuple[str, str], PairIndex]
    #: The largest half-width of the first-order and total intervals.
    margin: float


@dataclass(frozen=True, eq=False)
class SobolOverTime:
    """The Sobol indices of one series, on each of some days."""

    series: str
    #: The number of base samples, each of which takes several runs.
    samples: int
    seed: int
    #: The number of runs in all.
    runs: int
    ranges: Mapping[str, tuple[float, float]]
    day: Ints = field(repr=False)
    #: For each input, (days,). NaN on a day when the series does not vary or is undefined.
    first: Mapping[str, Floats] = field(repr=False)
    total: Mapping[str, Floats] = field(repr=False)
    #: The largest half-width of any day's 95% intervals.
    margin: float = math.nan

    @property
    def leaders(self) -> dict[int, str]:
        """The input with the largest total, by day, on the days that have indices."""
        names = list(self.total)
        totals_by_day = np.transpose(list(self.total.values()))
        return {
            int(day): names[totals.argmax()]
            for day, totals in zip(self.day, totals_by_day, strict=True)
            if np.isfinite(totals[0])
        }


def compute_indices(
    scenario: Description,
    outcome: Outcome,
    vary: Mapping[str, tuple[float, float]] | None,
    *,
    samples: int | None,
    seed: int,
    second_order: bool,
    progress: Progress | None,
) -> Sobol:
    """Returns an outcome's indices. `Scenario.global_sensitivity` documents the arguments."""
    ranges = checked_ranges(scenario, vary)
    samples = sampling.checked_samples(samples, DEFAULT_SAMPLES)
    seed = sampling.checked_seed(seed)
    pairs = list(combinations(ranges, 2)) if second_order else []
    # For d inputs, a base sample has up to 2d + 2 runs: the two independent points A and B of
    # saltelli.py, and 2d mixtures of them. Room is required for all of those, even without
    # second-order indices, which alone use half of the mixtures. Each pair adds one more number.
    sampling.require_room(samples * (2 * len(ranges) + 2 + len(pairs)))

    design = SaltelliDesign(ranges, samples, seed, second_order=bool(pairs))
    values = batches.varying_outcome_at(scenario, outcome, list(ranges), design, progress)
    values = values.reshape(samples, -1)
    estimates = estimate(values, len(ranges), seed)

    index_by_input = {
        name: _index_of_input(estimates, i, low, high)
        for i, (name, (low, high)) in enumerate(ranges.items())
    }
    index_by_pair = {
        pair: PairIndex(float(second), _interval(second, margin))
        for pair, second, margin in zip(
            pairs, estimates.indices.second, estimates.margins.second, strict=True
        )
    }
    # A base sample's first and last runs are its independent points, A and B in saltelli.py. The
    # runs between are mixtures of those two, so they are left out of the mean and variance.
    at_a_and_b = values[:, [0, -1]]
    return Sobol(
        outcome=outcome.text,
        samples=samples,
        seed=seed,
        runs=len(design),
        mean=float(at_a_and_b.mean()),
        variance=float(at_a_and_b.var()),
        indices=MappingProxyType(index_by_input),
        pairs=MappingProxyType(index_by_pair),
        margin=_largest_margin(estimates),
    )


def _index_of_input(estimates: SobolEstimates, i: int, low: float, high: float) -> SobolIndex:
    """Returns the indices and intervals of the i-th input, whose range is `low` to `high`."""
    indices, margins = estimates
    return SobolIndex(
        low=low,
        high=high,
        first=float(indices.first[i]),
        total=float(indices.total[i]),
        interaction=float(indices.interaction[i]),
        first_interval=_interval(indices.first[i], margins.first[i]),
        total_interval=_interval(indices.total[i], margins.total[i]),
        interaction_interval=_interval(indices.interaction[i], margins.interaction[i]),
    )


def _interval(index: float, margin: float) -> Interval:
    return float(index - margin), float(index + margin)


def _largest_margin(estimates: SobolEstimates) -> float:
    """Returns the largest half-width of the first-order and total intervals."""
    return float(max(*estimates.margins.first, *estimates.margins.total))


def default_days_apart(horizon: int) -> int:
    """Returns the default number of days from one set of indices over time to the next."""
    return math.ceil(horizon / DEFAULT_DAY_COUNT)


def over_time(
    scenario: Description,
    series: str,
    vary: Mapping[str, tuple[float, float]] | None,
    *,
    every: int | None,
    samples: int | None,
    seed: int,
    progress: Progress | None,
) -> SobolOverTime:
    """Returns a series' indices over time. `Scenario.sobol_over_time` documents the arguments."""
    (series,) = checked_series(scenario, [series])
    ranges = checked_ranges(scenario, vary)
    samples = sampling.checked_samples(samples, DEFAULT_SAMPLES)
    seed = sampling.checked_seed(seed)
    if every is None:
        every = default_days_apart(scenario.days)
    every = int(require_number("every", every, 1, scenario.days, whole=True))
    days = np.arange(every, scenario.days + 1, every)  # the last may fall short of the horizon
    # For d inputs a base sample has d + 2 runs, and each run keeps a value for each day.
    sampling.require_room(samples * (len(ranges) + 2) * max(len(days), 2))
    design = SaltelliDesign(ranges, samples, seed, second_order=False)

    def evaluate(runs: Runs) -> Floats:
        return solve(runs, [series], days).values[series]

    chunks = batches.run_in_chunks(
        scenario,
        list(ranges),
        design,
        evaluate,
        days_kept=2 * len(days),  # a daily series needs the day before too
        progress=progress,
        # The first chunks are checked as soon as they are done, so that a series that does not vary
        # is refused before the rest are run.
        check_pilot=lambda pilot_chunks: _usable_days(series, pilot_chunks),
    )
    first = np.full((len(ranges), len(days)), np.nan)
    total = np.full((len(ranges), len(days)), np.nan)
    margins = []
    for column, values in _usable_days(series, chunks).items():
        estimates = estimate(values.reshape(samples, -1), len(ranges), seed)
        first[:, column] = estimates.indices.first
        total[:, column] = estimates.indices.total
        margins.append(_largest_margin(estimates))
        if progress:
            progress(1.0)  # so that a long bootstrap can be stopped too
    return SobolOverTime(
        series=series,
        samples=samples,
        seed=seed,
        runs=len(design),
        ranges=MappingProxyType(ranges),
        day=frozen(days),
        first=MappingProxyType(dict(zip(ranges, frozen(first), strict=True))),
        total=MappingProxyType(dict(zip(ranges, frozen(total), strict=True))),
        margin=max(margins),
    )


def _usable_days(series: str, chunks: list[Floats]) -> dict[int, Floats]:
    """Returns the series' value in every run, for each day on which it is defined and varies.

    Each chunk is (runs, days), and the result is keyed by column. Raises ConstantOutcome if no day
    is left.
    """
    values_by_column = {}
    for column, values in enumerate(np.concatenate(chunks).T):
        if np.isfinite(values).all() and not batches.is_constant(values):
            values_by_column[column] = values
    if not values_by_column:
        raise batches.ConstantOutcome(
            "{series:series} does not vary over these ranges, or is undefined, on every one of "
            "these days, so no input matters more than another.",
            series,
            code="constant-series",
            series=series,
        )
    return values_by_column
