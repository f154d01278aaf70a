"""The extended Fourier amplitude sensitivity test, eFAST (Saltelli, Tarantola and Chan, 1999).

Along a search curve one input oscillates fast and the others slowly, so the outcome's spectrum
tells them apart. On one curve the estimator equals SALib's, which takes longer to import than the
default runs do. Here the samples are split over several curves with independent phases, as the
paper's resampling does: one long curve covers the slow inputs poorly.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..analysis import batches, sampling
from ..analysis.progress import Progress
from ..analysis.ranges import Ranges, checked_ranges
from ..common.arrays import Floats, Ints
from ..description import Description
from ..description.outcomes import Outcome

DEFAULT_SAMPLES = 2048
#: The multiples of the fast frequency that count towards a first-order index. The paper calls it M.
HARMONICS = 4
#: Samples are split over several curves only if each then has at least this many points.
SHORTEST_CURVE = 512


@dataclass(frozen=True)
class EfastIndex:
    """How much one input matters, over its range from `low` to `high`."""

    low: float
    high: float
    #: The share of the variance that this input explains alone.
    first: float
    #: The share that it has any part in.
    total: float


@dataclass(frozen=True, eq=False)
class Efast:
    """The eFAST indices of one outcome."""

    outcome: str
    #: The number of runs for each input. It is rounded down to whole curves.
    samples: int
    seed: int
    #: The number of runs in all.
    runs: int
    #: The outcome's mean and variance over the ranges.
    mean: float
    variance: float
    #: By the input's name.
    indices: Mapping[str, EfastIndex]


class EfastEstimates(NamedTuple):
    """The first-order and total indices, each of shape (inputs,)."""

    first: Floats
    total: Floats


def _fast_frequency(curve_length: int) -> int:
    """Returns the highest frequency whose harmonics a curve of this many points can resolve."""
    return (curve_length - 1) // (2 * HARMONICS)


def _fewest_samples(input_count: int) -> int:
    """Returns the length of the shortest curve on which each slow input has its own frequency.

    The slow frequencies run from 1 up to the fast one divided by 2M, where M is `HARMONICS`. For d
    inputs, d - 1 different ones need a fast frequency of 2M(d - 1). By `_fast_frequency`, that
    takes 4M²(d - 1) + 1 points.
    """
    return 4 * HARMONICS**2 * max(input_count - 1, 1) + 1


class SearchCurves:
    """The points at which eFAST runs the model. They are made on demand, as `batches.Points`.

    Each input in turn is the fast one on a curve of its own, and all that is repeated with new
    phases. The points are in the order of `shape`: (repeats, fast inputs, points on a curve).
    """

    def __init__(self, ranges: Ranges, samples: int, seed: int) -> None:
        input_count = len(ranges)
        repeats = max(samples // max(_fewest_samples(input_count), SHORTEST_CURVE), 1)
        self._ranges = ranges
        self._curve_length = samples // repeats
        self.shape = (repeats, input_count, self._curve_length)

        fast = _fast_frequency(self._curve_length)
        slow = np.linspace(1, fast // (2 * HARMONICS), input_count - 1).astype(int)
        random = np.random.default_rng(seed)
        frequencies = []
        for _ in range(repeats):
            for fast_input in range(input_count):
                frequencies.append(np.insert(random.permutation(slow), fast_input, fast))
        # Both are (curves, inputs). A phase is a share of a turn.
        self._frequencies = np.array(frequencies)
        self._phases = random.random(self._frequencies.shape)

    def __len__(self) -> int:
        return len(self._phases) * self._curve_length

    def __getitem__(self, rows: Ints) -> Floats:
        curve, position = np.divmod(rows, self._curve_length)
        turns = self._frequencies[curve] * position[:, np.newaxis] / self._curve_length
        turns += self._phases[curve]
        triangle_wave = np.abs(2 * (turns % 1) - 1)  # it is uniform from 0 to 1
        return sampling.scale_to_ranges(triangle_wave, self._ranges)


def estimate(values: Floats) -> EfastEstimates:
    """Returns the indices, from the outcome's values in the shape of their `SearchCurves`."""
    curve_length = values.shape[-1]
    fast = _fast_frequency(curve_length)
    centred = values - values.mean(axis=(0, 2), keepdims=True)
    spectrum = np.fft.rfft(centred)[..., : (curve_length + 1) // 2]
    power = (np.abs(spectrum) ** 2).sum(axis=0)  # (fast inputs, frequencies)
    power[:, 0] /= 2  # the variance between curves, which has no mirror image in the spectrum
    variance = np.maximum(power.sum(axis=1), np.finfo(float).tiny)
    at_harmonics = power[:, fast : HARMONICS * fast + 1 : fast].sum(axis=1)
    # The slow inputs' frequencies, up to their `HARMONICS`-th multiples, reach no higher than half
    # of the fast one. So all the power above that is put down to the fast input, alone or with
    # others.
    above_slow_inputs = power[:, fast // 2 + 1 :].sum(axis=1)
    return EfastEstimates(first=at_harmonics / variance, total=above_slow_inputs / variance)


def compute_indices(
    scenario: Description,
    outcome: Outcome,
    vary: Mapping[str, tuple[float, float]] | None,
    *,
    samples: int | None,
    seed: int,
    progress: Progress | None,
) -> Efast:
    """Returns an outcome's indices. `Scenario.global_sensitivity` documents the arguments."""
    ranges = checked_ranges(scenario, vary)
    seed = sampling.checked_seed(seed)
    fewest = _fewest_samples(len(ranges))
    samples = sampling.checked_samples(samples, max(DEFAULT_SAMPLES, fewest), least=fewest)
    sampling.require_room(samples * len(ranges))

    points = SearchCurves(ranges, samples, seed)
    values = batches.varying_outcome_at(scenario, outcome, list(ranges), points, progress)
    first, total = estimate(values.reshape(points.shape))
    indices = {
        name: EfastIndex(low, high, first=float(first[i]), total=float(total[i]))
        for i, (name, (low, high)) in enumerate(ranges.items())
    }
    return Efast(
        outcome=outcome.text,
        samples=len(points) // len(ranges),
        seed=seed,
        runs=len(points),
        mean=float(values.mean()),
        variance=float(values.var()),
        indices=MappingProxyType(indices),
    )
