"""Saltelli's design of runs, and the estimators of Sobol indices from it. sobol.py applies them.

Each base sample is two independent points, A and B. The model is run at both, and at mixtures:
AB_i is A with input i taken from B, and BA_i is B with input i taken from A. For example, if A is
(a1, a2, a3) and B is (b1, b2, b3), then AB_2 is (a1, b2, a3). The outcomes at A and at AB_i differ
only because of input i, which is how its share of the variance is measured.

The design and estimators are SALib's, and are tested against it. They are written out here because
its sampler and bootstrap, which loop in Python, take longer than the runs.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..analysis import sampling
from ..analysis.ranges import Ranges
from ..common.arrays import Floats, Ints

#: How many times the base samples are drawn again, with replacement, to get the intervals.
BOOTSTRAP_RESAMPLES = 100
#: The standard deviations on either side that make a 95% interval.
Z_95 = 1.96
#: A resample of the standardised outcome with less variance than this has indices of 0.
LEAST_VARIANCE = 1e-12


class SaltelliDesign:
    """The points at which to run the model. They are made on demand, as `batches.Points`.

    For each base sample in turn they are A, each AB_i, each BA_i if `second_order`, and B.
    """

    def __init__(self, ranges: Ranges, samples: int, seed: int, *, second_order: bool) -> None:
        input_count = len(ranges)
        unit_a, unit_b = np.hsplit(sampling.unit_points(2 * input_count, samples, seed), 2)
        #: The points A, and in `b` the points B. Each array is (base samples, inputs).
        self.a = sampling.scale_to_ranges(unit_a, ranges)
        self.b = sampling.scale_to_ranges(unit_b, ranges)

        one_input = np.eye(input_count, dtype=bool)
        mixtures = [one_input, ~one_input] if second_order else [one_input]
        # (runs of a base sample, inputs): whether that run takes that input from B.
        self._is_from_b = np.vstack(
            [np.zeros(input_count, bool), *mixtures, np.ones(input_count, bool)]
        )

    def __len__(self) -> int:
        return len(self.a) * len(self._is_from_b)

    def __getitem__(self, rows: Ints) -> Floats:
        sample, run_of_sample = np.divmod(rows, len(self._is_from_b))
        return np.where(self._is_from_b[run_of_sample], self.b[sample], self.a[sample])


class ByKindOfIndex(NamedTuple):
    """A number for each Sobol index."""

    #: Each is (inputs,). The interaction is the total less the first-order index.
    first: Floats
    total: Floats
    interaction: Floats
    #: (pairs,), in the order of `itertools.combinations`. It is empty without second order.
    second: Floats


class SobolEstimates(NamedTuple):
    """The indices, and the half-widths of their 95% bootstrap intervals."""

    indices: ByKindOfIndex
    margins: ByKindOfIndex


def estimate(values: Floats, input_count: int, seed: int) -> SobolEstimates:
    """Returns the indices, from an outcome's values in shape (base samples, runs of a sample)."""
    sample_count = len(values)
    terms = _terms(values, input_count)

    # Each index is a mean over the samples divided by the variance, so a resample is a weighting.
    random = np.random.default_rng(seed)
    resampled = []
    for _ in range(BOOTSTRAP_RESAMPLES):
        drawn = random.integers(sample_count, size=sample_count)
        times_drawn = np.bincount(drawn, minlength=sample_count).astype(float)
        resampled.append(_weighted_indices(terms, times_drawn, input_count))

    indices = _weighted_indices(terms, np.ones(sample_count), input_count)
    margins = Z_95 * np.std(resampled, axis=0, ddof=1)
    # The row has the first-order indices, the totals and the interactions, each with an entry for
    # every input, and then any pairs.
    ends_of_kinds = [input_count, 2 * input_count, 3 * input_count]
    return SobolEstimates(
        indices=ByKindOfIndex(*np.split(indices, ends_of_kinds)),
        margins=ByKindOfIndex(*np.split(margins, ends_of_kinds)),
    )


def _terms(values: Floats, input_count: int) -> Floats:
    """Returns (terms, base samples): the quantities whose means over the samples give the indices.

    The rows are the standardised outcome, its square, and then the numerators of the first-order
    indices (Saltelli et al., 2010), the totals (Jansen, 1999) and any pairs (Saltelli, 2002).
    """
    y = np.ascontiguousarray(((values - values.mean()) / values.std()).T)
    a, b = y[0], y[-1]
    ab, ba = np.split(y[1:-1], [input_count])
    first = b * (ab - a)
    total = (a - ab) ** 2 / 2
    second = [
        ba[j] * ab[k] - a * b - first[j] - first[k] for j, k in combinations(range(len(ba)), 2)
    ]
    return np.vstack([(a + b) / 2, (a**2 + b**2) / 2, first, total, *second])


def _weighted_indices(terms: Floats, weights: Floats, input_count: int) -> Floats:
    """Returns all the indices in one row, ordered as the fields of `ByKindOfIndex`.

    `weights` says how many times each base sample counts.
    """
    means = np.einsum("ts,s->t", terms, weights) / len(weights)  # BLAS sums differ with threads
    mean, mean_square = means[:2]
    numerators = means[2:]
    variance = mean_square - mean**2
    shares = numerators / variance if variance > LEAST_VARIANCE else 0 * numerators
    first = shares[:input_count]
    total = shares[input_count : 2 * input_count]
    second = shares[2 * input_count :]
    return np.concatenate([first, total, total - first, second])
