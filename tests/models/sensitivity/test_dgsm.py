"""DGSM against closed forms, and the results that ship with the models."""

import os

import numpy as np
import pytest
from support import toy

from epilever import InputError, Scenario, get_model, model_names
from epilever.models.sensitivity import precomputed

# With no infection, I(t) = 200 exp(-recovery t).
DECAY = Scenario("sir", set={"beta": 0, "recovery": 0.1}, days=20)


def test_against_a_closed_form():
    """With no transmission I(t) = seed exp(-recovery t), whose moments are elementary."""
    scenario = Scenario(toy.TOY, set={"beta": 0}, days=5)
    result = scenario.global_sensitivity("I:final", {"seed": (0, 1), "recovery": (0.1, 0.5)})

    def mean_decay(t):
        return (np.exp(-0.1 * t) - np.exp(-0.5 * t)) / (0.4 * t)

    variance = mean_decay(10) / 3 - (mean_decay(5) / 2) ** 2
    seed, recovery = result.indices["seed"], result.indices["recovery"]
    assert seed.dgsm == pytest.approx(mean_decay(10), rel=1e-3)
    assert recovery.dgsm == pytest.approx(25 * mean_decay(10) / 3, rel=1e-3)
    assert result.variance == pytest.approx(variance, rel=1e-3)
    assert recovery.total_bound == pytest.approx(
        0.16 * recovery.dgsm / np.pi**2 / variance, rel=1e-3
    )
    assert seed.total_bound > mean_decay(10) / 12 / variance  # its exact total index


def test_a_seed_repeats_exactly_on_any_number_of_threads(monkeypatch):
    def indices(cores, **options):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
        return Scenario(days=20).global_sensitivity(samples=200, **options).indices

    assert indices(1) == indices(3) != indices(3, seed=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"tracing_adult": (0.9, 0.2)}}, "is reversed"),
        ({"vary": {"tracing_adult": (0.5, 0.5)}}, "has no width"),
        ({"vary": {"tracing_adult": (0.5, 2)}}, "tracing_adult must be a number from 0 to 1"),
        ({"vary": {"tracing_adult": 0.5}}, "a low and a high"),
        ({"vary": {"pooled_icu": (0, 1)}}, "is a switch"),
        ({"vary": {}}, "at least one"),
        ({"vary": {"start_boosted_young": (0, 1)}}, "Some of these values cannot be run"),
        ({"vary": {"weight_symptomatic": (0, 1)}, "samples": 8}, "does not vary"),
        ({"outcome": "severe:peak_day"}, "no derivative"),
        ({"samples": 10**9}, "samples must"),
        ({"samples": 2**20}, "fewer samples"),
        ({"seed": -1}, "seed must"),
        ({"method": "dgms"}, "Did you mean 'dgsm'"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Scenario().global_sensitivity(**options)


def flattened(content):
    """Every number in a model's file. DGSM is made a share of the variance, so that one tolerance
    suits all: the indices of levers with no effect are rounding error, which processors differ in.
    """
    numbers = {}
    for label, results in content.items():
        for outcome, result in results.items():
            if result is None:
                numbers[label, outcome] = 0
                continue
            numbers[label, outcome] = result["samples"]
            for name, index in result["indices"].items():
                share = index["dgsm"] * (index["high"] - index["low"]) ** 2 / result["variance"]
                summary = {key: result[key] for key in ("seed", "mean")}
                for key, number in (index | summary | {"dgsm": share}).items():
                    numbers[label, outcome, name, key] = number
    return numbers


@pytest.mark.parametrize("name", model_names())
@pytest.mark.slow
def test_the_shipped_results_are_not_stale(name):
    model = get_model(name)
    shipped = flattened(precomputed.shipped(model))
    fresh = flattened(precomputed.compute(model))
    advice = f"Run `epilever precompute {name}`."
    assert shipped == pytest.approx(fresh, rel=1e-6, abs=1e-10), advice


@pytest.mark.slow
def test_a_shipped_result_follows_the_switches_and_knows_what_it_held_fixed():
    scenario = Scenario("age-policy", "omicron", set={"tracing_adult": 0.3, "pooled_icu": 0})
    live = scenario.global_sensitivity("cost", samples=precomputed.SAMPLES)
    assert precomputed.look_up(scenario, "cost").mean == pytest.approx(live.mean, rel=1e-7)
    assert precomputed.untested_changes(scenario) == []
    moved = scenario.replace(set={"triage_adult": 1, "icu_beds": 5}, days=80)
    assert precomputed.untested_changes(moved) == ["triage_adult", "icu_beds", "days"]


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
