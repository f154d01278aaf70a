"""Optimisation, against grids, sweeps, bisection and differences."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

from epilever import InputError, Scenario, load, to_link
from epilever.models.common import machine
from epilever.models.optimise.descent import Landscape
from epilever.models.optimise.goal import checked_goal
from epilever.models.optimise.space import ScheduleSpace
from epilever.pages.optimise.request import Request, view_of

MASKS = Scenario("masks")
PAPER = {"mask_efficacy": (0, 0.7), "mask_usage": (0, 0.95), "awareness": (0, 0.995)}
TOGETHER = [["mask_efficacy", "mask_usage"]]
USAGE = {"mask_usage": (0, 0.95)}


def effort(scenario, lever, idle=0):
    """By sampling the level finely, apart from the code under test."""
    times = (np.arange(200_000) + 0.5) * scenario.days / 200_000
    levels = np.full(len(times), scenario[lever])
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if lever in change.set:
            levels[times >= change.day] = change.set[lever]
    return np.abs(levels - idle).mean() * scenario.days


@pytest.fixture(scope="module")
def by_switches():
    return [
        MASKS.optimise("active:auc_squared", PAPER, switches=switches, together=TOGETHER)
        for switches in range(4)
    ]


@pytest.mark.slow
def test_the_returned_scenario_reproduces_the_optimum_within_budget_and_bounds(by_switches):
    for result in by_switches[1:]:
        scenario = load(to_link(result.scenario))
        assert scenario.run().outcome("active:auc_squared") == result.optimum
        assert result.ate == pytest.approx(
            (MASKS.run().series["active"] - scenario.run().series["active"]).mean()
        )
        for name, (low, high) in PAPER.items():
            assert effort(scenario, name) <= effort(MASKS, name) * (1 + 2e-5)
            assert all(low <= level <= high for _, level in result.schedule[name])
        assert result.overspend < 1e-9


@pytest.mark.slow
def test_more_switches_never_do_worse_and_levers_switch_together(by_switches):
    ratios = [result.ratio for result in by_switches]
    assert 1 >= ratios[0] > ratios[1] > ratios[2] >= ratios[3]
    for switches, result in enumerate(by_switches):
        stretches = result.schedule["mask_efficacy"] + result.schedule["mask_usage"]
        first_days = {day for day, _ in stretches}
        assert len(first_days) <= switches + 1


@pytest.mark.slow
def test_one_switch_is_at_least_as_good_as_a_brute_force_grid():
    result = MASKS.optimise("active:auc", USAGE, switches=1)
    budget = effort(MASKS, "mask_usage")
    best = np.inf
    for day in range(6, 234, 6):
        for first in np.linspace(0, min(0.95, budget / day), 12):
            second = min((budget - first * day) / (234 - day), 0.95)
            changes = [(202, {"mask_efficacy": 0.7}), (day, {"mask_usage": max(second, 0)})]
            other = MASKS.replace(set={"mask_usage": first}, changes=changes)
            best = min(best, other.run(["active"]).outcome("active:auc"))
    assert 0.9 * best < result.optimum <= best * (1 + 1e-4)


@pytest.mark.parametrize("outcome", ["deaths:final", "severe:peak"])
@pytest.mark.slow
def test_the_best_quarantine_start_is_that_of_a_sweep(outcome):
    scenario = Scenario("hospital-econ")
    days = np.arange(0, 200, 0.25)
    swept = scenario.sweep({"quarantine_start": days}, [outcome]).outcomes[outcome]
    result = scenario.optimise(outcome, {"quarantine_start": (0, 200)})
    assert result.scenario["quarantine_start"] == pytest.approx(days[swept.argmin()], abs=0.3)
    assert result.optimum <= swept.min() * (1 + 1e-6) and not result.spending


@pytest.mark.slow
def test_more_budget_never_does_worse():
    result = MASKS.optimise("active:auc", PAPER, switches=1, together=TOGETHER, gains=True)
    for gains in result.gains.values():
        assert gains.scale == pytest.approx([0.6, 0.8, 1, 1.2, 1.4])
        assert (np.diff(gains.optimum) <= 0).all() and gains.optimum[2] == result.optimum
    assert (np.diff(result.gains["mask_usage"].gain) > 0).all()
    apart = [
        MASKS.optimise("active:auc", USAGE, switches=1, budgets={"mask_usage": multiple})
        for multiple in (0, 0.5, 1, 1e9)
    ]
    assert all(less.optimum > more.optimum for less, more in pairwise(apart))
    with_no_budget, *_, with_ample_budget = apart
    assert with_no_budget.schedule["mask_usage"] == ((0, 0),)
    assert with_ample_budget.schedule["mask_usage"] == ((0, 0.95),)


def test_gradients_of_outcome_effort_and_caps_match_differences():
    goal = checked_goal(MASKS, "active:auc", PAPER, TOGETHER, caps={"active": 1e5})
    space = ScheduleSpace(goal, 2)
    landscape = Landscape(space)
    point = space.ordered(np.linspace(0.21, 0.73, 13))
    evaluation = landscape.evaluate(point)
    _, effort_slopes = space.effort(point, goal.prices)
    for k, move in enumerate(1e-7 * np.eye(13)):
        up, down = landscape.evaluate(point + move), landscape.evaluate(point - move)
        assert evaluation.slopes[k] == pytest.approx(
            (up.value - down.value) / 2e-7, abs=1e-5 * evaluation.value
        )
        np.testing.assert_allclose(
            evaluation.load_slopes[:, k], (up.loads - down.loads) / 2e-7, atol=1e-4, rtol=1e-4
        )
        effort_up, _ = space.effort(point + move, goal.prices)
        effort_down, _ = space.effort(point - move, goal.prices)
        assert effort_slopes[k] == pytest.approx((effort_up - effort_down) / 2e-7, abs=1e-4)


def test_the_least_constant_effort_under_a_cap_is_found_by_bisection_too():
    scenario = MASKS.replace(changes=[])

    def excess_over_cap(usage):
        return scenario.replace(set={"mask_usage": usage}).run().outcome("active:peak") - 1e5

    level = brentq(excess_over_cap, 0, 0.95)
    result = scenario.optimise("effort", USAGE, caps={"active": 1e5})
    assert result.optimum == pytest.approx(234 * level, rel=1e-4) and result.ate is None
    assert result.scenario.run().outcome("active:peak") <= 1e5


@pytest.mark.slow
def test_the_age_policy_questions_keep_their_shared_budget_and_the_beds():
    scenario = Scenario()
    results = []
    for question in scenario.model.questions:
        plan = Request(scenario, view_of(question) | {"switches": "1"})
        results.append(scenario.optimise(plan["outcome"], plan.levers, **plan.options))
    same_effort, least_effort = results
    prices = scenario.model.questions[0].prices

    def spent(schedule):
        return sum(price * effort(schedule, lever, idle=1) for lever, price in prices.items())

    assert same_effort.ratio < 0.5
    assert spent(same_effort.scenario) == pytest.approx(spent(scenario), rel=1e-4)
    assert spent(least_effort.scenario) == pytest.approx(least_effort.optimum, rel=1e-3)
    assert spent(least_effort.scenario) < spent(scenario)
    assert 23_900 < least_effort.scenario.run().outcome("severe:peak") <= 24_000
    assert "rising on the last day" in least_effort.warnings[0]


def test_the_average_effect_is_over_all_time_where_whole_days_hide_a_wave():
    brief = Scenario("sir", days=20, set={"beta": 5, "recovery": 1})
    result = brief.optimise("infectious:peak", {"beta": (4, 5)}, starts=1)
    before, after = brief.run(), result.scenario.run()
    assert before.series["infectious"].max() < 0.99 * before.outcome("infectious:peak")
    # All who have recovered were infectious for one day on average, so their number is the area.
    area_between = before.outcome("recovered:final") - after.outcome("recovered:final")
    assert area_between > 0 and result.ate == pytest.approx(area_between / 20, rel=1e-3)


def test_a_lever_with_no_effect_is_named_and_left_alone():
    scenario = Scenario("seir-protect")
    result = scenario.optimise("infectious:peak", {"cure": (0.1, 0.5)}, switches=1)
    assert result.scenario == scenario and result.ratio == 1
    assert "cure has no effect" in result.warnings[-1]


def test_it_warns_when_infections_fall_below_one_person():
    result = MASKS.optimise(
        "active:auc", {"mask_usage": (0, 1), "mask_efficacy": (0, 1)}, shared=np.inf
    )
    assert "below one person" in result.warnings[0]


def test_an_outcome_of_zero_gives_a_result():
    result = MASKS.replace(set={"start_active": 0}).optimise("active:auc", USAGE, switches=1)
    assert result.optimum == 0 and np.isnan(result.ratio)


@pytest.mark.parametrize(
    ("minimise", "levers", "options", "message"),
    [
        (
            "active:auc",
            {"mask_usage": (0.2, 1)},
            {"budgets": {"mask_usage": 0}},
            "budget of mask_usage",
        ),
        ("active:auc", USAGE, {"caps": {"active": 1000}}, "keeps active under its cap of 1,000"),
        ("active:auc", USAGE, {"caps": {"active": 0}}, "cap of 0"),
        ("active:auc", USAGE, {"caps": {"active": None}}, "needs a level"),
        ("active:auc", USAGE, {"switches": 5}, "switches must"),
        ("active:auc", USAGE, {"together": [["mask_usage", "awareness"]]}, "Unknown lever"),
        ("active:auc", {"beta_0": (1, 2)}, {"budgets": {"beta_0": 2}}, "no budget"),
        ("active:auc", {"mask_usage@1": (0, 1)}, {}, "Unknown lever"),
        ("active:peak_day", USAGE, {}, "no derivative"),
        ("effort", USAGE, {}, "has a cap"),
        ("active:auc", {}, {}, "at least one lever"),
    ],
)
def test_what_cannot_be_done_is_named(minimise, levers, options, message):
    with pytest.raises(InputError, match=message):
        MASKS.optimise(minimise, levers, **options)


@pytest.mark.slow
def test_improvements_are_reported_and_repeat_on_any_number_of_threads(monkeypatch):
    improvements = []
    result = MASKS.optimise("active:auc", USAGE, switches=2, improved=improvements.append)
    assert len(improvements) > 1 and all(
        earlier.optimum > later.optimum for earlier, later in pairwise(improvements)
    )
    monkeypatch.setattr(machine, "cores", lambda: 1)
    on_one_thread = MASKS.optimise("active:auc", USAGE, switches=2)
    assert on_one_thread.scenario == result.scenario == improvements[-1].scenario
