"""The spectral radius of many small non-negative matrices at once, and its slope, with NumPy.

A matrix is given as its entries by rows. Each entry is a number or an array, and they broadcast.
The spectral radius of such a matrix is its largest eigenvalue, the *Perron root*. The left and
right eigenvectors of that root are the *Perron vectors*.

Kernels compute the same in their own way (see compiler/printer.py).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...common.arrays import Floats

#: Newton's method always takes this many steps. LAPACK takes over where they were too few.
NEWTON_STEPS = 7
#: Newton's method has settled if its last step is under this share of the root.
SETTLED = 1e-9
#: A root counts as repeated if the polynomial's slope there is under this share of what it would be
#: with all other roots at 0.
LEAST_SLOPE = 0.01
#: Perron vectors whose inner product is under this belong to a repeated root, which has no slope.
#: compiler/printer.py uses the same limit.
LEAST_OVERLAP = 1e-12


def _stacked(entries: Sequence[Any]) -> Floats:
    """Returns the entries broadcast to one shape, along a new first axis."""
    stacked = np.empty((len(entries), *np.broadcast_shapes(*map(np.shape, entries))))
    for index, entry in enumerate(entries):
        stacked[index] = entry
    return stacked


def _for_lapack(entries: Sequence[Any]) -> Floats:
    """Returns the matrices as (..., size, size), with 0 for what is not finite.

    LAPACK refuses NaN. The states that caused one are refused after this, by name.
    """
    size = math.isqrt(len(entries))
    stacked = np.moveaxis(_stacked(entries), 0, -1)
    return np.where(np.isfinite(stacked), stacked, 0).reshape(*stacked.shape[:-1], size, size)


def _characteristic_polynomial(matrices: Floats) -> list[Any]:
    """Returns the coefficients, from the highest power down. `matrices` is (size, size, count).

    Newton's identities give them from the traces of the matrices' powers.
    """
    size = len(matrices)
    power: Any = matrices
    traces = [np.trace(matrices)]
    for k in range(2, size + 1):
        traces.append(sum(power[i, j] * matrices[j, i] for i, j in np.ndindex(size, size)))
        if k < size:
            power = sum(power[:, j, None] * matrices[j] for j in range(size))
    coefficients: list[Any] = [1.0]
    for k in range(1, size + 1):
        coefficients.append(-sum(c * traces[k - 1 - i] for i, c in enumerate(coefficients)) / k)
    return coefficients


def radius(*entries: Any) -> Any:
    """Returns the Perron root, by Newton's method on the characteristic polynomial, from above.

    On thousands of small matrices that is some twenty times faster than LAPACK, which takes over
    wherever the root is repeated or the iteration has not settled.
    """
    size = math.isqrt(len(entries))
    stacked = _stacked(entries)
    matrices = stacked.reshape(size, size, -1)
    _, second_coefficient, *lower_coefficients = _characteristic_polynomial(matrices)
    # No root passes the largest sum of a column, or that of a row.
    root = np.minimum(matrices.sum(axis=0).max(axis=0), matrices.sum(axis=1).max(axis=0))
    for _ in range(NEWTON_STEPS):
        # Horner's rule gives the polynomial and its slope together.
        polynomial = root + second_coefficient
        slope = 1.0
        for coefficient in lower_coefficients:
            slope = slope * root + polynomial
            polynomial = polynomial * root + coefficient
        step = polynomial / slope
        root = root - step
    is_sure = (np.abs(step) < SETTLED * root) & (slope > LEAST_SLOPE * root ** (size - 1))
    if not is_sure.all():
        doubtful = _for_lapack(list(matrices.reshape(size * size, -1)[:, ~is_sure]))
        root[~is_sure] = np.abs(np.linalg.eigvals(doubtful)).max(axis=-1)
    return root.reshape(stacked.shape[1:])


def _perron_vector(matrices: Floats) -> Any:
    eigenvalues, eigenvectors = np.linalg.eig(matrices)
    leading = eigenvalues.real.argmax(axis=-1)[..., None, None]
    return np.abs(np.take_along_axis(eigenvectors, leading, axis=-1))[..., 0]


def radius_slope(*entries_and_tangents: Any) -> Any:
    """Returns the radius's tangent, l' dA r / l' r, with the Perron vectors l and r.

    It is 0 where a repeated root leaves none.
    """
    entry_count = len(entries_and_tangents) // 2
    matrices = _for_lapack(entries_and_tangents[:entry_count])
    tangents = _for_lapack(entries_and_tangents[entry_count:])
    right, left = _perron_vector(matrices), _perron_vector(matrices.swapaxes(-1, -2))
    overlap = (left * right).sum(axis=-1)
    slope = np.einsum("...i,...ij,...j->...", left, tangents, right)
    return np.where(overlap > LEAST_OVERLAP, slope / overlap, 0.0)
