"""The shipped kernels against SciPy, closed forms and their own order of convergence."""

import numpy as np
import pytest
from scipy.special import lambertw
from support import age_reference, toy
from support.integration import integrate, worst_error
from support.random_scenarios import random_scenario

from epilever import InputError, Scenario
from epilever.models.engine.solve import solve

CHANGES = [(7.25, {"contact_adult": 0.4}), (20, {"contact_adult": 1, "latent_days": 2})]


def at_all_ages(**values):
    return {f"{name}_{age}": values[name] for name in values for age in age_reference.AGES}


@pytest.mark.parametrize("vary", [["tracing_adult"], []], ids=["tangent", "batch"])
def test_halving_the_step_divides_the_error_by_sixteen(vary):
    # With beds to spare there is no kink, and fast rates keep the error far above SciPy's own.
    fast = at_all_ages(beta_unvaccinated=0.6) | {"latent_days": 1, "icu_beds": 1e9}
    scenario = Scenario(days=10, set=fast, changes=[(3.3, {"tracing_adult": 0.2})])
    exact = age_reference.solve(scenario)["isolated"]
    errors = []
    for refine in (1, 2, 4):
        curves = solve(
            scenario.runs, ["isolated"], range(11), vary, refine=refine, tolerance=np.inf
        )
        errors.append(np.abs(curves.values["isolated"] - exact).max())
    orders = -np.diff(np.log2(errors))
    assert orders == pytest.approx([4, 4], abs=0.15)


@pytest.mark.parametrize("preset", ["delta", "omicron"])
@pytest.mark.parametrize("pooled", [0, 1])
def test_presets_match_scipy_when_beds_run_out(preset, pooled):
    scenario = Scenario("age-policy", preset, set={"pooled_icu": pooled, "icu_beds": 9000})
    scenario = scenario.replace(changes=CHANGES, days=60)
    run = scenario.run()
    expected = age_reference.solve(scenario)
    assert run.series.keys() - expected.keys() == {"beds"}
    name, error = worst_error(run.series, expected)
    assert error < 1e-5, name
    assert run.outcome("cost") == pytest.approx(expected["cost"][-1], rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_random_scenarios_match_scipy(seed):
    scenario = random_scenario("age-policy", seed, days=40)
    name, error = worst_error(scenario.run().series, age_reference.solve(scenario))
    assert error < 1e-4, name


@pytest.mark.parametrize(
    ("rate", "days"),
    [(0.27, 20), (0.47, 5), (0.47, 1), (0.52, 1), (2, 5)],
)
def test_beds_running_out_just_before_the_horizon(rate, days):
    """The worst place for the kink in deaths: the error has had no time to become a small share."""
    nothing_done = at_all_ages(contact=1, tracing=0, start_vaccinated=0, start_boosted=0)
    fast = at_all_ages(beta_unvaccinated=rate) | {"latent_days": 1 / rate, "infectious_days": 100}
    scenario = Scenario(days=days, set=nothing_done | fast)
    severe = scenario.run().series["severe"]
    runs = scenario.runs.varied(["icu_beds"], np.linspace(severe[-2], severe[-1], 200)[:, None])
    coarse, fine = (solve(runs, ["deaths"], [days], refine=k).values["deaths"] for k in (1, 16))
    assert coarse == pytest.approx(fine, rel=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_people_are_conserved_and_never_negative(seed):
    scenario = random_scenario("age-policy", seed, days=3650 if seed % 10 == 0 else 200)
    series = scenario.run().series
    assert all(np.nanmin(curve) >= -1e-9 * np.nanmax(curve) for curve in series.values())
    for age in age_reference.AGES:
        names = ("susceptible", "vaccinated", "boosted", "exposed", "active", "recovered", "deaths")
        parts = np.array([series[f"{name}_{age}"] for name in names])
        assert parts.min() >= 0
        assert parts.sum(axis=0) == pytest.approx(scenario[f"population_{age}"], rel=1e-10)


def test_windows_and_functions_match_scipy():
    scenario = Scenario(toy.TOY, changes=[(12, {"cut": 0.6}), (5.5, {"recovery": 0.2})])
    states = integrate(scenario, dict, toy.initial, toy.rates, breaks=(10.4, 10.4 + 7.3))
    expected = dict(zip(["S", "I", "R", "money"], np.array([y for y, _ in states]).T, strict=True))
    name, error = worst_error(scenario.run().series, expected)
    assert error < 1e-6, name


def test_final_size_matches_its_closed_form():
    susceptible = Scenario(toy.TOY, set={"length": 0}, days=400).run().series["S"][-1]
    assert susceptible == pytest.approx(-lambertw(-5 * 0.99 * np.exp(-5)).real / 5, rel=1e-5)


def test_neither_the_horizon_nor_a_later_change_affects_earlier_days():
    short = Scenario(days=150, changes=CHANGES)
    longer = short.replace(days=730, changes=[*CHANGES, (150.5, {"latent_days": 0.5})])
    for name, curve in short.run().series.items():
        np.testing.assert_array_equal(longer.run([name]).series[name][:151], curve)


def test_a_run_in_a_batch_does_not_depend_on_its_neighbours():
    scenario = Scenario(toy.TOY, changes=[(12, {"recovery": 0.9})])
    names = ["beta", "start", "length", "day@1"]
    rng = np.random.default_rng(1)
    points = rng.uniform(0, [3, 35, 20, 35], (37, 4))
    points[::3, 1:] = points[::3, 1:].round()

    def curves(rows):
        return solve(scenario.runs.varied(names, rows), ["I", "pace"], range(31)).values

    together = curves(points)
    order = rng.permutation(37)
    np.testing.assert_array_equal(curves(points[order])["I"], together["I"][order])
    for n, point in enumerate(points):
        alone = scenario.replace(set=dict(zip(names, point, strict=True))).run().series
        np.testing.assert_array_equal(together["I"][n], alone["I"])
        np.testing.assert_allclose(together["pace"][n], alone["pace"], rtol=1e-10)


def test_an_overflow_is_refused_rather_than_returned():
    with pytest.raises(InputError, match=r"“money” grows too large.* growth"):
        Scenario(toy.TOY, set={"growth": 100}, days=400).run()


@pytest.mark.parametrize("day", [28.2, 29.1, 29.6])
def test_a_late_change_that_takes_severe_cases_past_the_beds(day):
    fast = at_all_ages(beta_unvaccinated=0.47, contact=1, tracing=0) | {"latent_days": 2.2}
    scenario = Scenario(days=30, set={"icu_beds": 1e7}, changes=[(day, fast)])
    severe = scenario.run().series["severe"]
    for beds in np.linspace(severe[-2], severe[-1], 5)[1:-1]:
        crossing = scenario.replace(set={"icu_beds": beds})
        name, error = worst_error(crossing.run().series, age_reference.solve(crossing))
        assert error < 1e-4, name
