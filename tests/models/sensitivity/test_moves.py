"""Realistic moves of levers: each must do what it is said to do when a user makes it."""

import pytest
from support import toy
from support.random_scenarios import random_scenario

from epilever import Scenario, model_names
from epilever.models.declaration import Requirement


def test_an_estimate_uses_the_slope_in_the_direction_of_the_move():
    scenario = Scenario()  # contact_adult and contact_senior tie; tracing_adult is at its limit
    steps = scenario.steps("deaths:final")
    nudge = 1e-5
    for step in steps.ranked:
        name = step.lever.name
        nudged = scenario.replace(set={name: scenario[name] + nudge * step.move})
        change = (nudged.run(["deaths"]).outcome() - steps.value) / nudge
        assert step.estimate == pytest.approx(change, rel=1e-4, abs=1e-4), name
    moves = {step.lever.name: step.move for step in steps.ranked}
    assert moves["tracing_young"] == 0.1
    assert moves["tracing_adult"] == moves["contact_senior"] == -0.1


def test_a_move_stops_at_the_limit():
    ranked = Scenario(set={"tracing_young": 0.97}).steps().ranked
    moves = {step.lever.name: step.move for step in ranked}
    assert moves["tracing_young"] == pytest.approx(0.03)


@pytest.mark.parametrize("seed", range(10))
def test_moves_stay_in_range_and_are_ranked(seed):
    scenario = random_scenario("age-policy", seed, days=30)
    ranked = scenario.steps().ranked
    assert ranked
    for step in ranked:
        assert step.move != 0
        assert 0 <= scenario[step.lever.name] + step.move <= 1
    sizes = [abs(step.effect) for step in ranked]
    assert sizes == sorted(sizes, reverse=True)


def checked_moves(scenario, outcome):
    """Returns the moves, after making each as a user would and getting what was promised."""
    steps = scenario.steps(outcome)
    all_moves = (*steps.ranked, *steps.reverses)
    for step in all_moves:
        low, high = step.lever.limits
        moved = scenario.replace(
            set={step.lever.name: min(max(scenario[step.lever.name] + step.move, low), high)}
        )
        change = moved.run().outcome(outcome) - steps.value
        assert step.effect == pytest.approx(
            change, rel=1e-12, abs=0 if step.effect else 1e-6 * abs(steps.value)
        )
    best_effect = steps.best.effect if steps.best else 0
    assert best_effect == min(0, *(step.effect for step in all_moves))
    return steps


@pytest.mark.parametrize("name", model_names())
@pytest.mark.slow
def test_every_bar_keeps_its_word(name):
    for outcome in Scenario(name).model.aims:
        checked_moves(Scenario(name, days=90), outcome)
    checked_moves(random_scenario(name, 3, days=30), None)


def test_no_move_promises_more_than_there_is():
    steps = checked_moves(Scenario("sir", set={"beta": 0.1, "recovery": 0.08}), "infectious:peak")
    assert -steps.best.estimate > steps.value > -steps.best.effect > 0


def test_a_move_counts_where_the_slope_is_zero():
    untraced = Scenario(set={f"tracing_{age}": 0 for age in ("young", "adult", "senior")})
    ranked = checked_moves(untraced, "deaths:final").ranked
    step = next(step for step in ranked if step.lever.name == "tracing_adult")
    assert step.estimate == 0 and step.effect < -100


def test_days_over_the_beds_get_bars():
    steps = checked_moves(Scenario(set={"icu_beds": 9000}), "severe:days_over")
    assert steps.best.effect <= -1
    assert {step.estimate for step in steps.ranked} == {None}


def test_a_move_that_cannot_be_run_is_not_offered():
    limit = Requirement(0.5 - toy.beta, "Too high.", ("beta",))
    steps = Scenario(toy.declare(requirements=[limit])).steps()
    all_moves = (*steps.ranked, *steps.reverses)
    assert [step.move for step in all_moves if step.lever is toy.beta] == [-0.05]
