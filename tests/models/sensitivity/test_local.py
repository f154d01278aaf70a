"""Local derivatives on each of their scales, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from epilever import InputError, Scenario

# With no infection, I(t) = 200 exp(-recovery t).
DECAY = Scenario("sir", set={"beta": 0, "recovery": 0.1}, days=20)
DAYS = np.arange(21)
INFECTIOUS = 200 * np.exp(-0.1 * DAYS)


def test_the_three_scales_of_an_outcome():
    result = DECAY.local("infectious:final", ["recovery", "start_infectious"])
    expected_by_scale = {
        "raw": [-20 * INFECTIOUS[-1], np.exp(-2)],
        "half": [-20, 1 / 200],
        "full": [-2, 1],
    }
    for scale, expected in expected_by_scale.items():
        assert_allclose(list(result.scaled(scale).values()), expected, rtol=1e-6)
    with pytest.raises(InputError, match="Did you mean 'full'"):
        result.scaled("ful")


def test_curves_and_their_root_mean_square():
    result = DECAY.local_curves(vary=["recovery"])
    assert_allclose(result.scaled("raw")["infectious"][:, 0], -DAYS * INFECTIOUS, rtol=1e-6)
    assert_allclose(result.scaled("full")["infectious"][:, 0], -0.1 * DAYS, rtol=1e-6)
    assert_allclose(result.rms("half")["infectious"], np.sqrt(np.mean(DAYS**2)), rtol=1e-6)


def test_a_ratio_at_zero_is_undefined_and_left_out_of_the_mean():
    result = DECAY.local_curves(["recovered", "new_infections"], ["start_infectious"])
    assert_allclose(result.scaled("full")["recovered"][:, 0], [np.nan] + [1] * 20)
    assert_allclose(result.rms("full")["recovered"], 1)
    assert np.isnan(result.rms("half")["new_infections"]).all()
    assert np.isnan(DECAY.local("recovered:day=0").scaled("half")["beta"])
