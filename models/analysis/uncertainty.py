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
from .progress import Progress
from .ranges import checked_ranges
from .run import checked_series

DEFAULT_DRAWS = 256
PERCENTILES = (5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False)
class Bands:
    ranges: Mapping[str, tuple[float, float]]
    draws: int
    seed: int
    day: Ints = field(repr=False)
    #: For each series and each of `PERCENTILES`, (days,). NaN on a day when any draw is undefined.
    series: Mapping[str, Mapping[int, Floats]] = field(repr=False)


def percentiles(draws: Floats) -> dict[int, Floats]:
    """Over the last axis, as `np.percentile` gives them. One sort is several times faster."""
    ordered = np.sort(draws)
    found = {}
    for percent in PERCENTILES:
        below, part = divmod((ordered.shape[-1] - 1) * percent, 100)
        low, high = ordered[..., below], ordered[..., below + 1]
        undefined = np.isnan(ordered[..., -1])
        found[percent] = frozen(np.where(undefined, np.nan, low + (high - low) * part / 100))
    return found


def usual_draws(scenario: Description, ranges: Mapping[str, object]) -> int:
    """Returns the number of draws to take: a calibration's own, unless there are ranges too."""
    if ranges or not scenario.past.draw_count:
        return DEFAULT_DRAWS
    return scenario.past.draw_count


def bands(
    scenario: Description,
    vary: Mapping[str, tuple[float, float]] | None,
    series: Sequence[str] | None,
    draws: int | None,
    seed: int,
    progress: Progress | None,
) -> Bands:
    ranges = checked_ranges(scenario, vary or {}) if vary or not scenario.past.draw_count else {}
    names, days = checked_series(scenario, series), np.arange(scenario.days + 1)
    draws = sampling.checked_samples(draws, usual_draws(scenario, ranges), name="draws")
    sampling.require_room(draws * len(days) * len(names))

    def evaluate(runs: Runs) -> Floats:
        return np.array([curves.T for curves in solve(runs, names, days).values.values()])

    varied, points = sampling.uncertain_points(scenario, ranges, draws, seed)
    chunks = sampling.in_chunks(scenario, varied, points, len(days), evaluate, 0, progress=progress)
    found = percentiles(np.concatenate(chunks, axis=2))
    by_name = {
        name: MappingProxyType({percent: rows[i] for percent, rows in found.items()})
        for i, name in enumerate(names)
    }
    return Bands(MappingProxyType(ranges), draws, seed, frozen(days), MappingProxyType(by_name))
