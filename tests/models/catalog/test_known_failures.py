"""What has broken for the users of other dashboards. The rest of the list is in tests/browser."""

import numpy as np
import pytest

from epilever import InputError, Scenario, model_names


@pytest.mark.parametrize("name", model_names())
def test_day_150_is_the_same_at_any_horizon(name):
    def on_day_150(horizon):
        series = Scenario(name, days=horizon).run().series
        return {series_name: curve[150] for series_name, curve in series.items()}

    assert on_day_150(horizon=180) == on_day_150(horizon=365) == on_day_150(horizon=730)


def test_top_vaccination_in_a_small_population_over_the_longest_horizon():
    ages = ("young", "adult", "senior")
    values_at_every_age = {
        "vaccination": 1,
        "booster": 1,
        "population": 30,
        "start_infectious": 1,
        "start_recovered": 0,
    }
    values = {"vaccine_days": 0.5, "booster_days": 0.5}
    for name, value in values_at_every_age.items():
        values |= {f"{name}_{age}": value for age in ages}
    series = Scenario(days=3650, set=values).run().series
    names = ("susceptible", "vaccinated", "boosted", "exposed", "active", "recovered", "deaths")
    assert min(series[name].min() for name in names) >= 0
    assert sum(series[name] for name in names) == pytest.approx(90, rel=1e-10)


def test_nearly_all_all_and_more_than_all_are_first_cases():
    for cases in (495, 500):
        series = Scenario("sir", set={"population": 500, "start_infectious": cases}).run().series
        assert series["susceptible"].min() >= 0
        assert series["infectious"][0] == cases
    with pytest.raises(InputError, match="start_infectious may not exceed population"):
        Scenario("sir", set={"population": 500, "start_infectious": 501})


@pytest.mark.parametrize("day", [0, 70, 100])
def test_two_measures_on_one_day(day):
    starts = {"quarantine_start": day, "disruption_start": day}
    changes = [(day, {"production": 10}), (day, {"delivery_period": 3})]
    scenario = Scenario("hospital-econ", days=100, set=starts, changes=changes)
    run = scenario.run()
    assert run.day.tolist() == list(range(101))
    assert all(np.isfinite(curve[1:]).all() and len(curve) == 101 for curve in run.series.values())
    assert np.isfinite(list(scenario.local().gradient.values())).all()
    merged = scenario.replace(changes=[(day, {"production": 10, "delivery_period": 3})])
    assert merged.run().outcome() == run.outcome()
