import pytest
from support.random_scenarios import random_scenario

from epilever import Scenario


def test_an_effect_uses_the_slope_in_the_direction_of_the_move():
    scenario = Scenario()  # contact_adult and contact_senior tie; tracing_adult is at its limit
    steps = scenario.steps("deaths:final")
    for step in steps.ranked:
        name, nudge = step.lever.name, 1e-5
        nudged = scenario.replace(set={name: scenario[name] + nudge * step.move})
        change = (nudged.run(["deaths"]).outcome() - steps.value) / nudge
        assert step.effect == pytest.approx(change, rel=1e-4, abs=1e-4), name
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
