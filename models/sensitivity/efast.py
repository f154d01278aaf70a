"""The extended Fourier amplitude sensitivity test (Saltelli, Tarantola and Chan, 1999).

Along a search curve one input oscillates fast and the others slowly, so the outcome's spectrum
tells them apart. On one curve the estimator equals SALib's, which takes longer to import than the
default runs do. Here the samples are split over several curves with independent phases, as the
paper's resampling does: one long curve covers the slow inputs poorly.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.progress import Progress
from ..analysis.ranges import Ranges, checked_ranges
from ..common.arrays import Floats, Ints
from ..description import Description
from ..description.outcomes import Outcome

DEFAULT_SAMPLES = 2048
HARMONICS = 4
SHORTEST_CURVE = 512


@dataclass(frozen=True)
class EfastIndex:
    low: float
    high: float
    #: The share of the variance that this input explains alone.
    first: float
    #: The share that it has any part in.
    total: float


@dataclass(frozen=True, eq=False)
class Efast:
    outcome: str
    #: For each input. It is rounded down to whole curves.
    samples: int
    seed: int
    runs: int
    mean: float
    variance: float
    indices: Mapping[str, EfastIndex]


def _fast_frequency(length: int) -> int:
    return (length - 1) // (2 * HARMONICS)


def fewest_samples(inputs: int) -> int:
    """The length of a curve on which each slow input has a frequency of its own."""
    return 4 * HARMONICS**2 * max(inputs - 1, 1) + 1


class Design:
    """The runs, in the order (curve, fast input, place on the curve)."""

    def __init__(self, ranges: Ranges, samples: int, seed: int) -> None:
        inputs = len(ranges)
        curves = max(samples // max(fewest_samples(inputs), SHORTEST_CURVE), 1)
        self.ranges, self.shape = ranges, (curves, inputs, samples // curves)
        fast = _fast_frequency(self.shape[2])
        slow = np.linspace(1, fast // (2 * HARMONICS), inputs - 1).astype(int)
        random = np.random.default_rng(seed)
        self.frequencies = np.array(
            [np.insert(random.permutation(slow), i, fast) for _, i in np.ndindex(curves, inputs)]
        )
        self.phases = random.random(self.frequencies.shape)

    def __len__(self) -> int:
        return len(self.phases) * self.shape[2]

    def __getitem__(self, rows: Ints) -> Floats:
        curve, place = np.divmod(rows, self.shape[2])
        turns = self.frequencies[curve] * place[:, None] / self.shape[2] + self.phases[curve]
        return sampling.stretched(np.abs(2 * (turns % 1) - 1), self.ranges)  # a triangle wave


def estimate(values: Floats) -> tuple[Floats, Floats]:
    """First-order and total indices, (inputs,), from values of shape (curves, inputs, length)."""
    length = values.shape[2]
    fast = _fast_frequency(length)
    centred = values - values.mean(axis=(0, 2), keepdims=True)
    power = (np.abs(np.fft.rfft(centred)[..., : (length + 1) // 2]) ** 2).sum(axis=0)
    power[:, 0] /= 2  # the variance between curves, which has no mirror image in the spectrum
    variance = np.maximum(power.sum(axis=1), np.finfo(float).tiny)
    own = power[:, fast : HARMONICS * fast + 1 : fast].sum(axis=1)
    return own / variance, power[:, fast // 2 + 1 :].sum(axis=1) / variance


def measure(
    scenario: Description,
    outcome: Outcome,
    vary: Mapping[str, tuple[float, float]] | None,
    samples: int | None,
    seed: int,
    progress: Progress | None,
) -> Efast:
    ranges, seed = checked_ranges(scenario, vary), sampling.checked_seed(seed)
    least = fewest_samples(len(ranges))
    samples = sampling.checked_samples(samples, max(DEFAULT_SAMPLES, least), least)
    sampling.require_room(samples * len(ranges))
    design = Design(ranges, samples, seed)
    values = sampling.outcome_at(scenario, outcome, list(ranges), design, progress)
    first, total = (found.tolist() for found in estimate(values.reshape(design.shape)))
    indices = {
        name: EfastIndex(*ends, first[i], total[i]) for i, (name, ends) in enumerate(ranges.items())
    }
    summary = (float(values.mean()), float(values.var()), MappingProxyType(indices))
    return Efast(outcome.text, len(design) // len(ranges), seed, len(design), *summary)
