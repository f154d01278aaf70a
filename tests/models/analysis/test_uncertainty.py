"""Bands against a closed form, and percentiles against NumPy's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from epilever import InputError, Scenario
from epilever.models.analysis.uncertainty import PERCENTILES, percentiles

# With no infection, I(t) = 200 exp(-recovery t).
DECAY = Scenario("sir", set={"beta": 0, "recovery": 0.1}, days=20)
DAYS = np.arange(21)


def test_bands_are_the_curves_at_the_percentiles_of_a_monotone_input():
    result = DECAY.bands({"recovery": (0.05, 0.15)}, draws=1024)
    for percent, curve in result.series["infectious"].items():
        assert_allclose(curve, 200 * np.exp(-(0.15 - percent / 1000) * DAYS), rtol=5e-3)
    assert np.isnan(result.series["new_infections"][50][0])
    with pytest.raises(InputError, match="at least one input"):
        DECAY.bands({})


@pytest.mark.parametrize("count", [2, 7, 256])
def test_percentiles_are_numpys(count):
    draws = np.random.default_rng(count).lognormal(size=(5, count))
    draws[0, 1] = np.nan
    assert_allclose(list(percentiles(draws).values()), np.percentile(draws, PERCENTILES, axis=1))
