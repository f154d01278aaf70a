"""Bands: how far the curves spread when inputs are known only to lie within ranges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np

from ..common.arrays import Floats, Ints, frozen
from ..description import Description
from ..engine.runs import Runs
from ..engine.solve import solve
from . import sampling
from .batches import run_in_chunks
from .progress import Progress
from .ranges import Ranges, checked_ranges
from .run import checked_series

#: The number of runs behind bands, unless the user or a calibration gives another.
DEFAULT_DRAWS = 256
#: The percentiles of all bands. calibrate/checking.py has `NORMAL_QUANTILES`, with one entry for
#: each of these, and `Comparison.odds` reads the 5th and the 95th.
PERCENTILES = (5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False)
class Bands:
    """Daily percentiles of some series, over many runs with drawn inputs."""

    #: The (low, high) of each input that was drawn from a range.
    ranges: Mapping[str, tuple[float, float]]
    #: The number of runs.
    draws: int
    seed: int
    day: Ints = field(repr=False)
    #: For each series and each of `PERCENTILES`, (days,). NaN on a day when any draw is undefined.
    series: Mapping[str, Mapping[int, Floats]] = field(repr=False)


def percentiles(draws: Floats) -> dict[int, Floats]:
    """Returns each of the `PERCENTILES` over the last axis, which needs two entries or more.

    They equal those of `np.percentile`, but one sort is several times faster.
    """
    ordered = np.sort(draws)
    last_rank = ordered.shape[-1] - 1
    has_nan = np.isnan(ordered[..., last_rank])  # NaN sorts last
    by_percent = {}
    for percent in PERCENTILES:
        rank, hundredths = divmod(last_rank * percent, 100)
        below, above = ordered[..., rank], ordered[..., rank + 1]
        interpolated = below + (above - below) * hundredths / 100
        by_percent[percent] = frozen(np.where(has_nan, np.nan, interpolated))
    return by_percent


def default_draw_count(scenario: Description, ranges: Mapping[str, object]) -> int:
    """Returns the number of draws to take: a calibration's own, unless there are ranges too."""
    if ranges or not scenario.past.draw_count:
        return DEFAULT_DRAWS
    return scenario.past.draw_count


def bands(
    scenario: Description,
    *,
    vary: Mapping[str, tuple[float, float]] | None,
    series: Sequence[str] | None,
    draws: int | None,
    seed: int,
    progress: Progress | None,
) -> Bands:
    """Returns the bands of some series. `Scenario.bands` documents the arguments."""
    ranges: Ranges = {}
    if vary or not scenario.past.draw_count:
        ranges = checked_ranges(scenario, vary or {})  # it refuses to vary nothing
    names = checked_series(scenario, series)
    days = np.arange(scenario.days + 1)
    draw_count = sampling.checked_samples(draws, default_draw_count(scenario, ranges), name="draws")
    sampling.require_room(draw_count * len(days) * len(names))

    def evaluate(runs: Runs) -> Floats:
        """Returns (series, days, runs)."""
        curves = solve(runs, names, days).values
        return np.array([curves[name].T for name in names])

    inputs, points = sampling.uncertain_points(scenario, ranges, draw_count, seed)
    chunks = run_in_chunks(
        scenario, inputs, points, evaluate, days_kept=len(days), progress=progress
    )
    by_percent = percentiles(np.concatenate(chunks, axis=2))
    by_series = {}
    for i, name in enumerate(names):
        by_series[name] = MappingProxyType(
            {percent: curves[i] for percent, curves in by_percent.items()}
        )
    return Bands(
        ranges=MappingProxyType(ranges),
        draws=draw_count,
        seed=seed,
        day=frozen(days),
        series=MappingProxyType(by_series),
    )
