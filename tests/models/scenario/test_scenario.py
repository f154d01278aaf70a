"""Making a scenario: what it refuses, what it takes from its preset, and how it is copied."""

import pickle
from datetime import date

import numpy as np
import pytest

from epilever import InputError, Scenario


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"set": {"tracing_adult": 1.5}}, "tracing_adult must be a number from 0 to 1, not 1.5"),
        ({"set": {"tracing_adult": float("nan")}}, "tracing_adult .* not nan"),
        ({"set": {"icu_beds": float("inf")}}, "icu_beds .* not inf"),
        ({"set": {"icu_beds": 10**5000}}, "icu_beds .* that large"),
        ({"set": {"icu_beds": "many"}}, "icu_beds .* not 'many'"),
        ({"set": {"tracing_adult": True}}, "tracing_adult .* not True"),
        ({"set": {"pooled_icu": 0.5}}, "pooled_icu must be a whole number"),
        ({"set": {"tracing_adlt": 0.5}}, "Did you mean 'tracing_adult'"),
        ({"set": [1]}, "set must map names"),
        ({"set": {"start_infectious_young": 12e6}}, "more cases than people among under-18s"),
        ({"set": {"start_boosted_adult": 0.9}}, "start_boosted_adult may not exceed"),
        ({"set": {"contact_adult@1": 0.5}}, "there are 0"),
        ({"days": 3651}, "days must be a whole number from 1 to 3,650"),
        ({"days": 0}, "days must"),
        ({"days": 10.5}, "days must"),
        ({"model": "age-polcy"}, "Did you mean 'age-policy'"),
        ({"preset": "omikron"}, "Did you mean 'omicron'"),
        ({"start_date": "1/2/2021"}, "start_date must be a date"),
        ({"start_date": "9999-12-31"}, "start_date must be a date"),
        ({"name": "x" * 201}, "at most 200 characters"),
        ({"changes": "none"}, "changes must be a list"),
        ({"changes": [{"day": 3}]}, "Change 1 needs"),
        ({"changes": [(-1, {})]}, "day@1 must"),
        ({"changes": [(1, {"contact_adult": 2})]}, "contact_adult@1 must"),
        ({"changes": [(1, {"population_adult": 5})]}, "sets the initial state"),
        ({"changes": [(1, {})] * 101}, "at most 100 changes"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        Scenario(**arguments)


def test_what_is_not_given_comes_from_the_preset():
    scenario = Scenario("age-policy", "omicron", set={"tracing_adult": np.float32(0.5)})
    assert (scenario["tracing_adult"], scenario["latent_days"]) == (0.5, 3)
    assert (scenario.days, scenario.start_date) == (90, date(2021, 12, 30))
    assert Scenario(start_date=None).run().date is None


def test_a_change_replaces_a_value_and_its_parts_have_names():
    changes = [(40, {"contact_adult": 0.5}), (10, {"contact_adult": 0.5})]
    twice = Scenario(changes=changes)
    assert twice.run().outcome() == pytest.approx(Scenario(changes=changes[1:]).run().outcome())
    moved = twice.replace(set={"day@2": 12.5, "contact_adult@1": 0.9})
    assert moved.changes == ((40, {"contact_adult": 0.9}), (12.5, {"contact_adult": 0.5}))
    assert (moved["day@2"], twice["day@2"]) == (12.5, 10)
    with pytest.raises(InputError, match="Change 1 does not set icu_beds"):
        twice.local(vary=["icu_beds@1"])


def test_scenarios_are_values():
    scenario = Scenario(set={"triage_young": 0}, changes=[(3, {"icu_beds": 1, "latent_days": 2})])
    same = Scenario(set={"triage_young": -0.0}, changes=[(3.0, {"latent_days": 2, "icu_beds": 1})])
    assert (
        len({scenario, same, pickle.loads(pickle.dumps(scenario)), scenario.replace(days=91)}) == 2
    )
    assert repr(scenario.key) == repr(same.key)
    with pytest.raises(TypeError):
        scenario.values["icu_beds"] = 0
    with pytest.raises(ValueError, match="read-only"):
        scenario.run().series["deaths"][0] = 1


def test_a_policy_sets_every_lever_and_no_assumption():
    scenario = Scenario(set={"triage_adult": 0, "icu_beds": 5}).with_policy("tr")
    assert scenario == Scenario(set={"tracing_adult": 0.6, "tracing_senior": 0.6, "icu_beds": 5})
