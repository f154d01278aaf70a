"""Sweeps, against single runs, a paper's figures and a closed form."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from epilever import InputError, Scenario

# With no infection, I(t) = 200 exp(-recovery t).
DECAY = Scenario("sir", set={"beta": 0, "recovery": 0.1}, days=20)
DAYS = np.arange(21)


def test_a_grid_holds_each_run_with_the_last_input_fastest():
    scenario = Scenario("sei2hr", days=100)
    vary = {"quarantine_start": [40, 55.5], "births": [0, 1], "beds": [0, 500, 3000]}
    sweep = scenario.sweep(vary, ["deaths:final", "severe:peak_day"])
    assert sweep.outcomes["deaths:final"].shape == (2, 2, 3)
    for row, point in zip(sweep.rows(), itertools.product(*vary.values()), strict=True):
        values = dict(zip(vary, point, strict=True))
        assert row == pytest.approx(
            values | scenario.replace(set=values).run().outcomes(sweep.outcomes)
        )


def test_peaks_match_ma_et_al():
    sweep = Scenario("sir").sweep({"recovery": [0.02, 0.1]}, ["infectious:daily_peak"])
    assert sweep.outcomes["infectious:daily_peak"] == pytest.approx([852_687, 532_761], rel=0.002)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "at least one input"),
        ({"beta": []}, "needs a list"),
        ({"beta": 0.5}, "needs a list"),
        ({"beta": [0.5, 7]}, "beta must be a number from 0 to 5"),
        ({"start_infectious": [1, 2e6]}, "more cases than people"),
        ({"beta": itertools.repeat(1)}, "at most 100,000 runs"),
    ],
)
def test_bad_grids_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        Scenario("sir").sweep(vary)


def test_a_sweep_keeps_curves_and_elasticities_on_its_grid():
    rates, cases = np.array([0.3, 0.1, 0.2]), np.array([0, 50])
    vary = {"recovery": rates, "start_infectious": cases}
    result = DECAY.sweep(vary, ["infectious:day=5"], curves=["infectious"], elasticities=True)
    expected = cases[:, None] * np.exp(-rates[:, None, None] * DAYS)
    assert_allclose(result.curves["infectious"], expected, rtol=1e-4)
    elasticities = result.elasticities["infectious:day=5"]
    assert_allclose(elasticities["recovery"], [[np.nan, -5 * rate] for rate in rates], rtol=1e-5)
    assert result.rows()[1]["elasticity(infectious:day=5, start_infectious)"] == pytest.approx(1)
