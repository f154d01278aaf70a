"""A comparison's differences, names and odds, against values worked out by hand."""

import numpy as np

from epilever import Comparison, Scenario


def test_changes_from_a_reference_of_zero_and_scenarios_of_one_name():
    scenarios = [
        Scenario("sir", set={"start_infectious": cases}, name="A") for cases in (0, 10, 30)
    ]
    (difference,) = Comparison(scenarios).outcomes(["infectious:day=0"]).values()
    assert difference.change.tolist() == [0, 10, 30]
    assert np.isnan(difference.percent).all()
    (difference,) = Comparison(scenarios, 1).outcomes(["infectious:day=0"]).values()
    assert difference.percent.tolist() == [-100, 0, 200]
    assert Comparison(scenarios).names == ["A", "A (2)", "A (3)"]
    assert Comparison(scenarios).differing == ["start_infectious"]


def test_odds_use_the_same_draws_for_every_scenario():
    """Cases decay at a drawn rate r, or at 0.1 from day 0. So the first is lower when r > 0.1."""
    drawn = Scenario("sir", set={"beta": 0}, days=10)
    fixed = drawn.replace(changes=[(0, {"recovery": 0.1})])
    comparison = Comparison([drawn, fixed, drawn], 0, {"recovery": (0.05, 0.25)})
    (odds,) = comparison.odds(["infectious:final"], draws=1024).values()
    np.testing.assert_allclose(odds.best, [0.375, 0.25, 0.375], atol=0.002)
    expected = 200 * (np.exp(-1) - np.exp([-0.6, -2.4]))
    np.testing.assert_allclose([odds.low[1], odds.high[1]], expected, rtol=0.01)
    assert odds.low[2] == odds.high[2] == 0
