"""IND against differences of the very kernel that it differentiates."""

import numpy as np
import pytest
from support import toy

from epilever import Scenario
from epilever.models.engine.solve import solve


def shifted_outcome(scenario, outcome, name, shift):
    return scenario.replace(set={name: scenario[name] + shift}).run().outcome(outcome)


def one_sided(scenario, outcome, name, side, step=1e-4):
    """A third-order difference that stays on one side of a kink."""
    h = side * step
    y = [shifted_outcome(scenario, outcome, name, k * h) for k in range(4)]
    return np.dot([-11, 18, -9, 2], y) / (6 * h)


def central(scenario, outcome, name):
    h = 1e-5 * (abs(scenario[name]) or 1)
    below, above = (shifted_outcome(scenario, outcome, name, shift) for shift in (-h, h))
    return (above - below) / (2 * h)


def slope_from_side(scenario, series, name, side):
    curves = solve(scenario.runs, [series], [scenario.days], [name], sides=[side])
    return curves.slopes[series][0, 0, 0]


@pytest.mark.parametrize("outcome", ["cost", "rt:day=25", "in_icu_senior:auc"])
@pytest.mark.slow
def test_every_input_of_age_policy(outcome):
    """Initial values, assumptions, values in changes and switch days: five passes of 16 lanes."""
    inside = {"tracing_adult": 0.9, "triage_young": 0.9, "triage_senior": 0.9, "icu_beds": 11000}
    scenario = Scenario(
        set=inside | {"contact_senior": 0.7},
        days=30,
        changes=[(7.3, {"contact_adult": 0.5, "icu_beds": 9000}), (19.6, {"latent_days": 3.1})],
    )
    names = [name for name in scenario.runs.schedule.slots if name != "pooled_icu"]
    local = scenario.local(outcome, names)
    assert {"start_infectious_adult", "day@2", "icu_beds@1"} < local.gradient.keys()
    for name, slope in local.gradient.items():
        rounding = 1e-8 * local.value / scenario[name]
        differenced = central(scenario, outcome, name)
        assert slope == pytest.approx(differenced, rel=1e-6, abs=rounding), name


@pytest.mark.parametrize(
    "outcome", ["money:final", "I:peak", "I:auc_squared", "new:auc", "new:day=12", "pace:peak"]
)
def test_every_kind_of_outcome(outcome):
    scenario = Scenario(toy.TOY, changes=[(5.5, {"beta": 0.6})])
    for name, slope in scenario.local(outcome, list(scenario.runs.schedule.slots)).gradient.items():
        assert slope == pytest.approx(central(scenario, outcome, name), rel=1e-6, abs=1e-8), name


def test_a_switch_day_has_the_derivative_of_the_steps_not_of_the_equations():
    """With coarse steps the two differ, and IND must follow the computed result."""
    scenario = Scenario(toy.TOY, days=12)
    exact = scenario.local("I:final", ["start"]).gradient["start"]
    converged = solve(scenario.runs, ["I"], [12], ["start"], refine=32).slopes["I"][0, 0, 0]
    differenced = one_sided(scenario, "I:final", "start", 1, step=1e-3)
    assert abs(exact - differenced) < abs(converged - differenced) / 100


@pytest.mark.parametrize(
    ("name", "values", "changes"),
    [
        ("start", {"start": 10, "length": 7}, []),
        ("length", {"start": 10, "length": 20}, []),  # ends on the last day
        ("start", {"start": 10.5}, [(10.5, {"beta": 0.8})]),
        ("day@1", {"start": 10.5}, [(10.5, {"beta": 0.8})]),
        ("day@2", {"start": 10}, [(10, {"beta": 0.8}), (10, {"cut": 0.9})]),
        ("cap", {"cap": 0.5}, []),
    ],
)
def test_a_kink_gives_each_side_and_their_mean(name, values, changes):
    scenario = Scenario(toy.TOY, set=values, changes=changes)
    below, above = (one_sided(scenario, "S:final", name, side) for side in (-1, 1))
    slopes = [slope_from_side(scenario, "S", name, side) for side in (-1, 0, 1)]
    assert slopes == pytest.approx([below, (below + above) / 2, above], rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("name", ["start", "length", "day@1"])
def test_a_timing_at_zero_takes_the_slope_from_inside(name):
    scenario = Scenario(toy.TOY, changes=[(4, {"beta": 0.3})], set={name: 0})
    slope = scenario.local("S:final", [name]).gradient[name]
    assert slope != 0
    assert slope == pytest.approx(one_sided(scenario, "S:final", name, 1), rel=1e-6)


def test_a_change_past_the_horizon_has_no_effect():
    scenario = Scenario(toy.TOY, changes=[(31, {"beta": 0.1})])
    assert scenario.local(vary=["day@1", "beta@1"]).gradient == {"day@1": 0, "beta@1": 0}


def test_the_benchmark_policy_sits_on_a_tie():
    scenario = Scenario(set={"pooled_icu": 0})
    down, mean, up = (
        slope_from_side(scenario, "cost", "contact_senior", side) for side in (-1, 0, 1)
    )
    assert (round(down, 4), round(up, 4)) == (0.0019, 0.0004)
    assert mean == pytest.approx((down + up) / 2)
    assert up == pytest.approx(one_sided(scenario, "cost", "contact_senior", 1), rel=1e-6)


def test_many_runs_with_their_own_switch_days():
    scenario = Scenario(toy.TOY)
    starts = np.array([[3.0], [8.6], [40.0]])
    slopes = solve(scenario.runs.varied(["start"], starts), ["R"], [30], ["start"]).slopes["R"]
    alone = [scenario.replace(set={"start": day}).local(vary=["start"]) for (day,) in starts]
    assert slopes[:, 0, 0] == pytest.approx([local.gradient["start"] for local in alone])
