"""Properties that hold for each model, all over its limits."""

import numpy as np
import pytest
from support.integration import worst_error
from support.random_scenarios import random_scenario
from support.references import SOLVERS

from epilever import InputError, Scenario, get_model, model_names
from epilever.models.declaration import Compartment
from epilever.models.engine.solve import solve

# age-policy has the same tests in tests/models/engine, and outbreak in test_outbreak.py.
MODELS = [name for name in model_names() if name not in ("age-policy", "outbreak")]
HOSPITALS = ["hospital-econ", "sei2hr", "sei2r"]


def runnable(name, seed, **options):
    """Returns a random scenario that can be run, and its series.

    Only `unreported` may need more than one draw, because its rate grows with the population.
    """
    for attempt in range(seed, seed + 10_000, 1000):
        scenario = random_scenario(name, attempt, **options)
        try:
            return scenario, scenario.run().series
        except InputError as error:
            assert name == "unreported" and "beta" in error.names
    raise AssertionError("No scenario could be run.")


@pytest.mark.parametrize("name", MODELS)
def test_presets_match_scipy(name):
    model = get_model(name)
    for preset in model.presets:
        scenario = Scenario(name, preset.name)
        series, expected = scenario.run().series, SOLVERS[name](scenario)
        assert series.keys() - expected.keys() <= {*model.flags, "immune"}
        worst, error = worst_error(series, expected)
        assert error < 1e-5, worst


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_random_scenarios_match_scipy(name, seed):
    scenario, series = runnable(name, seed, days=120)
    expected = SOLVERS[name](scenario)
    if "r0" in series:  # it takes a logarithm, and SciPy has no digits under its own `atol`
        is_resolved = expected["infectious"] > 1e-80
        series = {**series, "r0": series["r0"][is_resolved]}
        expected = {**expected, "r0": expected["r0"][is_resolved]}
    worst, error = worst_error(series, expected)
    assert error < 1e-4, worst


@pytest.mark.parametrize("capacity", [100, 18_000])
def test_the_stiff_corner(capacity):
    fastest = {"delivery_period": 0.1, "disruption_factor": 0.5, "disruption_length": 30}
    stores = {"hospital_capacity": capacity, "transport_capacity": 1e5}
    scenario = Scenario("hospital-econ", days=110, set=fastest | stores)
    worst, error = worst_error(scenario.run().series, SOLVERS["hospital-econ"](scenario))
    assert error < 1e-4, worst


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", range(10, 30))
def test_people_add_up_and_nothing_is_negative(name, seed):
    scenario, series = runnable(name, seed, days=365)
    for key in series.keys() - {"r0"}:  # r0 is negative while an epidemic shrinks fast
        size = np.nanmax(series[key], initial=1)
        assert np.nanmin(series[key], initial=0) >= -1e-9 * max(size, scenario.population), key
    if name in HOSPITALS:
        people = series["total"] + series["deaths"] + series["other_deaths"] - series["born"]
    else:
        compartments = [state for state in scenario.model.states if isinstance(state, Compartment)]
        people = sum(series[compartment.name] for compartment in compartments)
    assert people == pytest.approx(scenario.population, rel=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_gradients_match_differences_and_the_two_kernels_agree(name):
    scenario = Scenario(name)
    if name in HOSPITALS:  # off the whole days, where the outcome has kinks
        timings = {timing: scenario[timing] + 0.3 for timing in scenario.model.timings}
        scenario = scenario.replace(set=timings)
    local = scenario.local()
    for lever, slope in local.gradient.items():
        value = scenario[lever]
        step = 1e-7 * (value or 1)
        sweep = scenario.sweep({lever: [value - step, value, value + step]})
        below, here, above = sweep.outcomes[local.outcome]
        assert here == pytest.approx(local.value, rel=1e-11)
        central_difference = (above - below) / (2 * step)
        assert slope == pytest.approx(central_difference, rel=1e-4, abs=1e-12 * here / step), lever


def test_steps_shortened_at_kinks_do_not_depend_on_neighbours_in_a_batch():
    scenario = Scenario("hospital-econ")
    names = ["beds", "hospital_capacity", "quarantine_start"]
    points = np.random.default_rng(0).uniform([10, 10, 20], [3000, 2000, 90], (21, 3))

    def stocks(rows):
        curves = solve(scenario.runs.varied(names, rows), ["hospital_stock"], range(200))
        return curves.values["hospital_stock"]

    np.testing.assert_array_equal(stocks(points[::-1])[::-1], stocks(points))
    np.testing.assert_array_equal(stocks(points[4:5])[0], stocks(points)[4])


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("hospital-econ", {"bed_growth": 0.05}, "“Beds” grows too large.* bed_growth"),
        ("unreported", {"beta": 1e-2}, "too fast.* beta or start_"),
        ("masks", {"start_susceptible": 1}, "more cases than people"),
    ],
)
def test_what_cannot_be_computed_names_the_input(name, values, message):
    with pytest.raises(InputError, match=message):
        Scenario(name, set=values, days=3650).run()


@pytest.mark.parametrize("name", ["beds", "producer_capacity", "hospital_capacity", "outage_start"])
def test_initial_values_and_timings_cannot_change(name):
    with pytest.raises(InputError, match=f"{name} .* cannot change"):
        Scenario("hospital-econ", changes=[(5, {name: 10})])


def test_the_days_on_which_beds_or_supplies_limit_admissions():
    scenario = Scenario("hospital-econ", set={"beds": 1500, "production": 2000})
    series, expected = scenario.run().series, SOLVERS["hospital-econ"](scenario)
    free_beds = expected["beds"] - expected["hospitalised"]
    supply_limit = expected["hospital_stock"] / scenario["use_severe"]
    severe_onsets = scenario["severe_fraction"] * expected["exposed"] / scenario["incubation_days"]
    tightest = np.argmin([free_beds, supply_limit, severe_onsets], axis=0)
    for index, flag in enumerate(["limited_by_beds", "limited_by_supplies"]):
        assert series[flag].any()
        np.testing.assert_array_equal(series[flag], tightest == index)


def test_the_best_move_may_be_the_reverse_of_a_harmful_one():
    scenario = Scenario("sei2r", set={"quarantine_start": 45, "quarantine_contact": 0})
    steps = scenario.steps("severe:day=60")
    later = next(step for step in steps.ranked if step.lever.name == "quarantine_start")
    assert (later.move, steps.best.lever, steps.best.move) == (1, later.lever, -1)
    assert steps.best.estimate == pytest.approx(-later.estimate, rel=1e-3)


@pytest.mark.parametrize("store", [1e6, 1e10])
def test_production_for_two_people_from_a_vast_store(store):
    """A store that stays nearly full is topped up as one of any other such size is."""
    scenario = Scenario("hospital-econ", days=120, set={"population": 2, "producer_capacity": 1e5})
    exact = SOLVERS["hospital-econ"](scenario)["production_cost"]
    computed = scenario.replace(set={"producer_capacity": store}).run().series["production_cost"]
    assert np.abs(computed - exact).max() < 1e-4 * exact.max()
