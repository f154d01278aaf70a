from itertools import pairwise

import numpy as np
import pytest

from epilever import InputError, Scenario, load, to_link
from epilever.models.common import machine
from epilever.models.optimise.descent import Landscape
from epilever.models.optimise.goal import checked_goal
from epilever.models.optimise.space import Space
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
        MASKS.optimise("active:auc_squared", PAPER, switches=m, together=TOGETHER) for m in range(4)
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
    days = [
        {day for name in TOGETHER[0] for day, _ in result.schedule[name]} for result in by_switches
    ]
    assert all(len(found) <= m + 1 for m, found in enumerate(days))


@pytest.mark.slow
def test_one_switch_is_at_least_as_good_as_a_brute_force_grid():
    result = MASKS.optimise("active:auc", USAGE, switches=1)
    budget, best = effort(MASKS, "mask_usage"), np.inf
    for day in range(6, 234, 6):
        for first in np.linspace(0, min(0.95, budget / day), 12):
            second = min((budget - first * day) / (234 - day), 0.95)
            changes = [(202, {"mask_efficacy": 0.7}), (day, {"mask_usage": max(second, 0)})]
            other = MASKS.replace(set={"mask_usage": first}, changes=changes)
            best = min(best, other.run(["active"]).outcome("active:auc"))
    assert 0.9 * best < result.optimum <= best * (1 + 1e-4)


@pytest.mark.parametrize("outcome", ["deaths:final", "severe:peak"])
def test_the_best_quarantine_start_is_that_of_a_sweep(outcome):
    scenario, days = Scenario("hospital-econ"), np.arange(0, 200, 0.25)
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
        MASKS.optimise("active:auc", USAGE, switches=1, budgets={"mask_usage": x})
        for x in (0, 0.5, 1, 1e9)
    ]
    assert all(less.optimum > more.optimum for less, more in pairwise(apart))
    assert [apart[k].schedule["mask_usage"] for k in (0, 3)] == [((0, 0),), ((0, 0.95),)]


def test_gradients_of_outcome_effort_and_caps_match_differences():
    goal = checked_goal(MASKS, "active:auc", PAPER, TOGETHER, caps={"active": 1e5})
    space = Space(goal, 2)
    land, point = Landscape(space), space.ordered(np.linspace(0.21, 0.73, 13))
    reading = land.read(point)
    for k, move in enumerate(1e-7 * np.eye(13)):
        up, down = land.read(point + move), land.read(point - move)
        assert reading.slopes[k] == pytest.approx(
            (up.value - down.value) / 2e-7, abs=1e-5 * reading.value
        )
        np.testing.assert_allclose(
            reading.load_slopes[:, k], (up.loads - down.loads) / 2e-7, atol=1e-4, rtol=1e-4
        )
        spent = [space.effort(point + sign * move, goal.prices)[0] for sign in (1, -1)]
        assert space.effort(point, goal.prices)[1][k] == pytest.approx(
            (spent[0] - spent[1]) / 2e-7, abs=1e-4
        )


def test_the_least_constant_effort_under_a_cap_is_found_by_bisection_too():
    from scipy.optimize import brentq

    scenario = MASKS.replace(changes=[])
    level = brentq(
        lambda v: scenario.replace(set={"mask_usage": v}).run().outcome("active:peak") - 1e5,
        0,
        0.95,
    )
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
    prices = scenario.model.questions[0].prices.items()
    now, fewest, least = (
        sum(p * effort(s, n, 1) for n, p in prices)
        for s in (scenario, *(r.scenario for r in results))
    )
    assert results[0].ratio < 0.5 and fewest == pytest.approx(now, rel=1e-4)
    assert least == pytest.approx(results[1].optimum, rel=1e-3) and least < now
    assert 23_900 < results[1].scenario.run().outcome("severe:peak") <= 24_000
    assert "rising on the last day" in results[1].warnings[0]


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
    ("minimise", "levers", "options", "said"),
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
def test_what_cannot_be_done_is_named(minimise, levers, options, said):
    with pytest.raises(InputError, match=said):
        MASKS.optimise(minimise, levers, **options)


@pytest.mark.slow
def test_improvements_are_reported_and_repeat_on_any_number_of_threads(monkeypatch):
    found = []
    result = MASKS.optimise("active:auc", USAGE, switches=2, improved=found.append)
    assert len(found) > 1 and all(a.optimum > b.optimum for a, b in pairwise(found))
    monkeypatch.setattr(machine, "cores", lambda: 1)
    assert (
        MASKS.optimise("active:auc", USAGE, switches=2).scenario
        == result.scenario
        == found[-1].scenario
    )
