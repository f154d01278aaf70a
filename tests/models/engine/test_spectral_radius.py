"""The spectral radius behind Rt, against LAPACK's eigenvalues."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from epilever.models.engine.formulas.evaluate import FUNCTIONS


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_the_spectral_radius_is_lapacks(size):
    random = np.random.default_rng(size)
    matrices = random.lognormal(0, 2, (3000, size, size))
    matrices[random.random(matrices.shape) >= 0.7] = 0
    matrices[:3] = np.eye(size), np.zeros((size, size)), np.roll(np.eye(size), 1, axis=0)
    with np.errstate(all="ignore"):
        radii = FUNCTIONS["radius"](*matrices.reshape(3000, -1).T)
    assert_allclose(radii, np.abs(np.linalg.eigvals(matrices)).max(axis=1), rtol=1e-9, atol=1e-12)
