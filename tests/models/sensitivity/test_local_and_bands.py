"""Normalised slopes, sweeps' curves, the trapezoid rule and bands, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from epilever import InputError, Scenario
from epilever.models.analysis.uncertainty import PERCENTILES, percentiles
from epilever.models.engine.formulas.evaluate import FUNCTIONS

# With no infection, I(t) = 200 exp(-recovery t).
DECAY = Scenario("sir", set={"beta": 0, "recovery": 0.1}, days=20)
DAYS = np.arange(21)
INFECTIOUS = 200 * np.exp(-0.1 * DAYS)


def test_the_three_scales_of_an_outcome():
    result = DECAY.local("infectious:final", ["recovery", "start_infectious"])
    for scale, wanted in {
        "raw": [-20 * INFECTIOUS[-1], np.exp(-2)],
        "half": [-20, 1 / 200],
        "full": [-2, 1],
    }.items():
        assert_allclose(list(result.scaled(scale).values()), wanted, rtol=1e-6)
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


def test_a_sweep_keeps_curves_and_elasticities_on_its_grid():
    rates, cases = np.array([0.3, 0.1, 0.2]), np.array([0, 50])
    vary = {"recovery": rates, "start_infectious": cases}
    result = DECAY.sweep(vary, ["infectious:day=5"], curves=["infectious"], elasticities=True)
    wanted = cases[:, None] * np.exp(-rates[:, None, None] * DAYS)
    assert_allclose(result.curves["infectious"], wanted, rtol=1e-4)
    found = result.elasticities["infectious:day=5"]
    assert_allclose(found["recovery"], [[np.nan, -5 * rate] for rate in rates], rtol=1e-5)
    assert result.rows()[1]["elasticity(infectious:day=5, start_infectious)"] == pytest.approx(1)


def test_the_trapezoid_rule_matches_numpys_and_converges_at_second_order():
    vary = {"recovery": (0.05, 0.15), "start_infectious": (100, 300)}

    def omega(nodes):
        result = DECAY.global_sensitivity("infectious:day=10", vary, nodes=nodes)
        assert (result.samples, result.nodes) == (nodes**2, nodes)
        return result.indices["recovery"].dgsm

    rate, cases = np.linspace(0.05, 0.15, 4), np.linspace(100, 300, 4)
    squares = (10 * cases * np.exp(-10 * rate[:, None])) ** 2
    assert omega(4) == pytest.approx(np.trapezoid(np.trapezoid(squares)) / 9, rel=1e-5)
    exact = 100 * (200**2 + 200**2 / 12) * (np.exp(-1) - np.exp(-3)) / 2
    assert (omega(9) - exact) / (omega(17) - exact) == pytest.approx(4, rel=0.02)


def test_a_grid_past_the_cap_is_refused():
    with pytest.raises(InputError, match="4 nodes on each of 12 inputs"):
        Scenario().global_sensitivity(nodes=4)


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


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_the_spectral_radius_is_lapacks(size):
    random = np.random.default_rng(size)
    matrices = random.lognormal(0, 2, (3000, size, size)) * (
        random.random((3000, size, size)) < 0.7
    )
    matrices[:3] = np.eye(size), np.zeros((size, size)), np.roll(np.eye(size), 1, axis=0)
    with np.errstate(all="ignore"):
        found = FUNCTIONS["radius"](*matrices.reshape(3000, -1).T)
    assert_allclose(found, np.abs(np.linalg.eigvals(matrices)).max(axis=1), rtol=1e-9, atol=1e-12)
