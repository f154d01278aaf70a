import pytest
from support import toy
from support.random_scenarios import random_scenario

from epilever import Scenario, model_names
from epilever.models.declaration import Requirement


def test_an_estimate_uses_the_slope_in_the_direction_of_the_move():
    scenario = Scenario()  # contact_adult and contact_senior tie; tracing_adult is at its limit
    steps = scenario.steps("deaths:final")
    for step in steps.ranked:
        name, nudge = step.lever.name, 1e-5
        nudged = scenario.replace(set={name: scenario[name] + nudge * step.move})
        change = (nudged.run(["deaths"]).outcome() - steps.value) / nudge
        assert step.estimate == pytest.approx(change, rel=1e-4, abs=1e-4), name
    moves = {step.lever.name: step.move for step in steps.ranked}
    assert [moves[n] for n in ("tracing_young", "tracing_adult", "contact_senior")] == [
        0.1,
        -0.1,
        -0.1,
    ]


def test_a_move_stops_at_the_limit():
    ranked = Scenario(set={"tracing_young": 0.97}).steps().ranked
    assert next(s.move for s in ranked if s.lever.name == "tracing_young") == pytest.approx(0.03)


@pytest.mark.parametrize("seed", range(10))
def test_moves_stay_in_range_and_are_ranked(seed):
    scenario = random_scenario("age-policy", seed, days=30)
    ranked = scenario.steps().ranked
    assert all(s.move and 0 <= scenario[s.lever.name] + s.move <= 1 for s in ranked)
    sizes = [abs(step.effect) for step in ranked]
    assert sizes == sorted(sizes, reverse=True)


def assert_kept(scenario, outcome):
    """Make every move as a user would, and get what was promised."""
    steps = scenario.steps(outcome)
    every = (*steps.ranked, *steps.reverses)
    for step in every:
        low, high = step.lever.limits
        moved = scenario.replace(
            set={step.lever.name: min(max(scenario[step.lever.name] + step.move, low), high)}
        )
        change = moved.run().outcome(outcome) - steps.value
        assert step.effect == pytest.approx(
            change, rel=1e-12, abs=0 if step.effect else 1e-6 * abs(steps.value)
        )
    assert (steps.best.effect if steps.best else 0) == min(0, *(step.effect for step in every))
    return steps


@pytest.mark.parametrize("name", model_names())
def test_every_bar_keeps_its_word(name):
    for outcome in Scenario(name).model.aims:
        assert_kept(Scenario(name, days=90), outcome)
    assert_kept(random_scenario(name, 3, days=30), None)


def test_no_move_promises_more_than_there_is():
    steps = assert_kept(Scenario("sir", set={"beta": 0.1, "recovery": 0.08}), "infectious:peak")
    assert -steps.best.estimate > steps.value > -steps.best.effect > 0


def test_a_move_counts_where_the_slope_is_zero():
    untraced = Scenario(set={f"tracing_{age}": 0 for age in ("young", "adult", "senior")})
    ranked = assert_kept(untraced, "deaths:final").ranked
    step = next(step for step in ranked if step.lever.name == "tracing_adult")
    assert step.estimate == 0 and step.effect < -100


def test_days_over_the_beds_get_bars():
    steps = assert_kept(Scenario(set={"icu_beds": 9000}), "severe:days_over")
    assert steps.best.effect <= -1 and {step.estimate for step in steps.ranked} == {None}


def test_a_move_that_cannot_be_run_is_not_offered():
    limit = Requirement(0.5 - toy.beta, "Too high.", ("beta",))
    steps = Scenario(toy.declare(requirements=[limit])).steps()
    assert [s.move for s in (*steps.ranked, *steps.reverses) if s.lever is toy.beta] == [-0.05]
