"""Sobol indices: the shares of an outcome's variance that each input, and each pair, explains.

The design and estimators are SALib's, and are tested against it. They are written out here because
its sampler and bootstrap, which loop in Python, take longer than the runs.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.progress import Progress
from ..analysis.ranges import Ranges, checked_ranges
from ..analysis.run import checked_series
from ..common.arrays import Floats, Ints, frozen
from ..common.errors import require_number
from ..description import Description
from ..description.outcomes import Outcome
from ..engine.runs import Runs
from ..engine.solve import solve

DEFAULT_SAMPLES = 1024
RESAMPLES = 100
#: An index whose 95% interval reaches further than this either way calls for more samples.
WIDE = 0.1

Interval = tuple[float, float]


@dataclass(frozen=True)
class SobolIndex:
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
    #: The share of the variance that two inputs explain together, beyond what each does alone.
    second: float
    interval: Interval


@dataclass(frozen=True, eq=False)
class Sobol:
    outcome: str
    samples: int
    seed: int
    runs: int
    mean: float
    variance: float
    indices: Mapping[str, SobolIndex]
    #: Empty unless second-order indices were asked for.
    pairs: Mapping[tuple[str, str], PairIndex]
    #: The largest half-width of the first-order and total intervals.
    margin: float


@dataclass(frozen=True, eq=False)
class SobolOverTime:
    series: str
    samples: int
    seed: int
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
        """For each day that has indices, the input with the largest total."""
        names, totals = list(self.total), np.array(list(self.total.values()))
        known = np.flatnonzero(np.isfinite(totals[0]))
        return {int(self.day[k]): names[totals[:, k].argmax()] for k in known}


class Design:
    """Saltelli's runs. For each base sample: A; A with each input in turn from B; for second
    order, B with each from A; and B."""

    def __init__(self, ranges: Ranges, samples: int, seed: int, pairs: bool) -> None:
        inputs = len(ranges)
        unit = sampling.unit_points(2 * inputs, samples, seed)
        self.a, self.b = (sampling.stretched(half, ranges) for half in np.hsplit(unit, 2))
        one = np.eye(inputs, dtype=bool)
        self.from_b = np.vstack([[False] * inputs, one, *([~one] * pairs), [True] * inputs])

    def __len__(self) -> int:
        return len(self.a) * len(self.from_b)

    def __getitem__(self, rows: Ints) -> Floats:
        sample, kind = np.divmod(rows, len(self.from_b))
        return np.where(self.from_b[kind], self.b[sample], self.a[sample])


def estimate(values: Floats, inputs: int, seed: int) -> tuple[Floats, Floats]:
    """Indices and the half-widths of their 95% bootstrap intervals, from (samples, design rows).

    They are in the order: first, total and interaction for each input, then any pairs. First
    order is from Saltelli et al. (2010), total from Jansen (1999), second from Saltelli (2002).
    """
    y = np.ascontiguousarray(((values - values.mean()) / values.std()).T)
    a, ab, ba, b = y[0], y[1 : inputs + 1], y[inputs + 1 : -1], y[-1]
    first, total = b * (ab - a), (a - ab) ** 2 / 2
    pairs = combinations(range(len(ba)), 2)
    second = [ba[j] * ab[k] - a * b - first[j] - first[k] for j, k in pairs]
    # Each index is a mean over the samples divided by the variance, so a resample is a weighting.
    terms = np.vstack([(a + b) / 2, (a**2 + b**2) / 2, first, total, *second])

    def indices(counts: Floats) -> Floats:
        means = np.einsum("ts,s->t", terms, counts) / len(a)  # not BLAS: threads change its sums
        variance = means[1] - means[0] ** 2
        found = means[2:] / variance if variance > 1e-12 else 0 * means[2:]
        return np.insert(found, 2 * inputs, found[inputs : 2 * inputs] - found[:inputs])

    random = np.random.default_rng(seed)
    draws = (random.integers(len(a), size=len(a)) for _ in range(RESAMPLES))
    resampled = [indices(np.bincount(draw, minlength=len(a)).astype(float)) for draw in draws]
    return indices(np.ones(len(a))), 1.96 * np.std(resampled, axis=0, ddof=1)


def measure(
    scenario: Description,
    outcome: Outcome,
    vary: Mapping[str, tuple[float, float]] | None,
    samples: int | None,
    seed: int,
    second_order: bool,
    progress: Progress | None,
) -> Sobol:
    ranges = checked_ranges(scenario, vary)
    samples, seed = sampling.checked_samples(samples, DEFAULT_SAMPLES), sampling.checked_seed(seed)
    count = len(ranges)
    pairs = list(combinations(ranges, 2)) if second_order else []
    sampling.require_room(samples * (2 * count + 2 + len(pairs)))
    design = Design(ranges, samples, seed, bool(pairs))
    values = sampling.outcome_at(scenario, outcome, list(ranges), design, progress)
    values = values.reshape(samples, -1)
    found, margins = (array.tolist() for array in estimate(values, count, seed))
    intervals = [(x - margin, x + margin) for x, margin in zip(found, margins, strict=True)]
    indices = {
        name: SobolIndex(*ends, *found[i : 3 * count : count], *intervals[i : 3 * count : count])
        for i, (name, ends) in enumerate(ranges.items())
    }
    by_pair = {pair: PairIndex(found[i], intervals[i]) for i, pair in enumerate(pairs, 3 * count)}
    base = values[:, [0, -1]]
    return Sobol(
        outcome.text,
        samples,
        seed,
        len(design),
        float(base.mean()),
        float(base.var()),
        MappingProxyType(indices),
        MappingProxyType(by_pair),
        max(margins[: 2 * count]),
    )


def usual_gap(horizon: int) -> int:
    """The days between indices that gives at most 36 of them."""
    return math.ceil(horizon / 36)


def over_time(
    scenario: Description,
    series: str,
    vary: Mapping[str, tuple[float, float]] | None,
    every: int | None,
    samples: int | None,
    seed: int,
    progress: Progress | None,
) -> SobolOverTime:
    (series,) = checked_series(scenario, [series])
    ranges = checked_ranges(scenario, vary)
    samples, seed = sampling.checked_samples(samples, DEFAULT_SAMPLES), sampling.checked_seed(seed)
    every = usual_gap(scenario.days) if every is None else every
    every = int(require_number("every", every, 1, scenario.days, whole=True))
    days, count = np.arange(every, scenario.days + 1, every), len(ranges)
    sampling.require_room(samples * (count + 2) * max(len(days), 2))
    design = Design(ranges, samples, seed, False)

    def evaluate(runs: Runs) -> Floats:
        return solve(runs, [series], days).values[series]

    def usable_days(chunks: list[Floats]) -> dict[int, Floats]:
        columns = enumerate(np.concatenate(chunks).T)
        found = {k: y for k, y in columns if np.isfinite(y).all() and not sampling.is_constant(y)}
        if not found:
            raise sampling.ConstantOutcome(
                "{series:series} does not vary over these ranges, or is undefined, on every one of "
                "these days, so no input matters more than another.",
                series,
                code="constant-series",
                series=series,
            )
        return found

    chunks = sampling.in_chunks(
        scenario,
        list(ranges),
        design,
        2 * len(days),  # a daily series needs the day before too
        evaluate,
        0,
        progress=progress,
        pilot=usable_days,
    )
    found, margins = np.full((2, 2 * count, len(days)), np.nan)
    for k, values in usable_days(chunks).items():
        indices, widths = estimate(values.reshape(samples, -1), count, seed)
        found[:, k], margins[:, k] = indices[: 2 * count], widths[: 2 * count]
        if progress:
            progress(1.0)  # so that a long bootstrap can be stopped too
    first, total = (dict(zip(ranges, rows, strict=True)) for rows in np.split(frozen(found), 2))
    return SobolOverTime(
        series,
        samples,
        seed,
        len(design),
        MappingProxyType(ranges),
        frozen(days),
        MappingProxyType(first),
        MappingProxyType(total),
        float(np.nanmax(margins)),
    )
