"""Value for money, against a worked example and against the lowest loss at every worth."""

import numpy as np
import pytest

from epilever import Comparison, Measure, Scenario
from epilever.models.decision.value import value_for_money


def test_a_worked_example():
    harm = np.array([100, 90, 60, 95, 50.0])
    cost = np.array([0, 300, 400, 500, 900.0])
    value = value_for_money(harm, cost, worth=20)
    assert value.verdict == ("efficient", "extended", "efficient", "dominated", "efficient")
    np.testing.assert_array_equal(value.ratio, [np.nan, np.nan, 10, np.nan, 50])
    assert value.frontier == ((0, 0, 10), (2, 10, 50), (4, 50, np.inf))
    assert value.best == 2 and value_for_money(harm, cost, None).best is None


@pytest.mark.parametrize("seed", range(30))
def test_an_option_is_efficient_if_some_worth_gives_it_the_lowest_loss(seed):
    rng = np.random.default_rng(seed)
    harm, cost = rng.uniform(1, 100, (2, rng.integers(1, 9)))
    value = value_for_money(harm, cost, None)
    worths = np.append(0, np.geomspace(1e-5, 1e5, 20001))
    winners = (cost + worths[:, np.newaxis] * harm).argmin(axis=1)
    assert set(winners) == {k for k, verdict in enumerate(value.verdict) if verdict == "efficient"}
    for option, low, high in value.frontier:
        assert (winners[(worths > low) & (worths < high)] == option).all()
    for k, verdict in enumerate(value.verdict):
        assert (verdict == "dominated") == ((harm < harm[k]) & (cost < cost[k])).any()


def test_twins_share_a_verdict_and_a_ratio():
    value = value_for_money(np.array([10, 4, 4, 10.0]), np.array([0, 12, 12, 0.0]), worth=3)
    assert set(value.verdict) == {"efficient"} and value.best == 1
    np.testing.assert_array_equal(value.ratio, [np.nan, 2, 2, np.nan])


def test_costs_are_counted_to_the_date_and_the_best_buy_is_followed_past_it():
    nothing = Scenario("sir", set={"beta": 0.2, "recovery": 0.1}, days=200)
    pause = nothing.replace(measures=[Measure("Pause", {"beta": 0.05}, day=30, length=60)])
    prices = {"infectious:auc": 2, "infectious:peak": 7}
    decision = Comparison([nothing, pause], harm="recovered:final", until=100, prices=prices)
    runs = [one.replace(days=100).run() for one in (nothing, pause)]
    costs = [sum(price * run.outcome(text) for text, price in prices.items()) for run in runs]
    for worth in (None, 50):  # which take different ways to the cost
        assert decision.replace(worth=worth).value().cost == pytest.approx(costs, rel=1e-6)
    assert not decision.replace(worth=50).value().lead.lasts
