"""Notes on levers that are set in vain, against runs that show whether they are."""

import numpy as np
import pytest

from epilever import Scenario, model_names, parse_model
from epilever.components.text.wording import contradictions

pytestmark = pytest.mark.slow


def campaign(day, length, **fields):
    return [{"name": "Jabs", "day": day, "length": length, "set": {"doses": 5}, **fields}]


def levers_in_vain(scenario):
    notes = [note for note in scenario.contradictions if note.code == "no-effect"]
    return [name for note in notes for name in note.arguments["levers"]]


def is_same_run(one, other):
    first, second = one.run().series, other.run().series
    names = [name for name in first if name not in one.model.flags]
    # A moved date still splits a step, which changes the integration's error.
    return all(
        np.allclose(
            first[name], second[name], atol=1e-4 * np.nanmax(abs(first[name])), equal_nan=True
        )
        for name in names
    )


@pytest.mark.parametrize(
    ("model", "cause", "cure", "moved"),
    [
        ("outbreak", {}, {"doses": 3}, {"vaccination_start": 120}),
        ("outbreak", {}, {"doses": 3}, {"uptake": 0.3, "priority_adult": 1}),
        ("outbreak", {"vaccination_start": 400}, {"vaccination_start": 20}, {"doses": 3}),
        ("masks", {"mask_usage": 0}, {"mask_usage": 0.5}, {"mask_efficacy": 0.7}),
        ("sei2hr", {"quarantine_length": 0}, {"quarantine_length": 30}, {"quarantine_start": 40}),
        ("sei2hr", {"quarantine_contact": 1}, {"quarantine_contact": 0.2}, {"quarantine_start": 9}),
        ("hospital-econ", {}, {"outage_length": 30}, {"outage_production": 0.01}),
    ],
)
def test_a_lever_is_named_exactly_while_it_changes_nothing(model, cause, cure, moved):
    for values, expected in ((cause, list(moved)), (cause | cure, [])):
        before = Scenario(model, set=values, changes=[])
        after = before.replace(set=moved)
        assert levers_in_vain(after) == expected
        assert is_same_run(before, after) == bool(expected)


def test_doses_at_any_time_count_unless_their_measure_is_off():
    early = Scenario("outbreak", set={"vaccination_start": 120})
    assert not early.replace(changes=[(150, {"doses": 1})]).contradictions
    assert not early.replace(measures=campaign(150, 30)).contradictions
    assert levers_in_vain(early.replace(measures=campaign(150, 30, off=True)))


def test_a_model_from_text_is_checked_too():
    model = parse_model(
        "deriv(S) <- -rate * (if (t > start) 1 else 0) * S\ninitial(S) <- 100\n"
        "rate <- parameter(0)\nstart <- parameter(10)"
    )
    assert levers_in_vain(Scenario(model, set={"start": 20})) == ["start"]
    assert not Scenario(model, set={"start": 20, "rate": 0.1}).contradictions


@pytest.mark.parametrize(
    ("values", "days", "words", "doses_days"),
    [
        ({}, (30, 60), "in vain, since vaccination starts on day 180", 0),
        ({}, (170, 20), "no effect until vaccination starts on day 180", 10),
        ({"vaccination_length": 5}, (180, 20), "no effect after vaccination ends on day 185", 5),
        ({"vaccination_length": 5}, (200, 20), "in vain, since vaccination ends on day 185", 0),
        ({}, (180, 20), "", 20),
    ],
)
def test_doses_outside_the_window_are_pointed_out(values, days, words, doses_days):
    scenario = Scenario("outbreak", set=values, measures=campaign(*days))
    text = contradictions(scenario)
    assert words in text and bool(text) == bool(words)
    given = scenario.run().outcome("doses_given:final")
    assert given == pytest.approx(doses_days * 0.005 * scenario.population, rel=1e-6)


def test_only_conflicts_are_called_conflicts():
    assert contradictions(Scenario("outbreak", set={"vaccination_start": 120})) == (
        "“Vaccination starts” has no effect while “Doses a day” is 0 and “Boosted each day” is 0."
    )
    values = {"fatality_hospital": 0.5, "quarantine_length": 0, "quarantine_start": 9}
    both = contradictions(Scenario("sei2hr", set=values))
    assert both.startswith("These assumptions conflict. “Fatality")
    assert both.endswith("“Quarantine start” has no effect while “Quarantine length” is 0.")


@pytest.mark.parametrize("name", model_names())
def test_nothing_ready_made_is_in_vain(name):
    plain = Scenario(name)
    offered = [plain.with_policy(policy.name) for policy in plain.model.policies]
    offered += [plain.with_measure(measure.name) for measure in plain.model.measures]
    offered += [plain.replace(measures=[measure]) for measure in plain.ready_measures]
    assert [scenario.contradictions for scenario in offered] == [[]] * len(offered)
