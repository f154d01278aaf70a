"""Pulses in model text, and the SBML events that become them."""

import math
import re

import libsbml
import pytest
from support.sbml_documents import SbmlDocument, import_sbml

from epilever import InputError, Scenario, parse_model
from epilever.components.about.equations import equations
from epilever.models.analysis.cautions import cautions

CAMPAIGN = """S -> I : k * S; k <- user(0.1); initial(S) <- 100
S -> V @ start : share * S; start <- user({}); share <- user(0.4)"""


def scenario_of(text, days=6, **options):
    return Scenario(parse_model(text), days=days, **options)


@pytest.mark.parametrize("start", [0, 2, 2.5])
@pytest.mark.parametrize("changes", [[], [(2, {"k": 0.1})]], ids=["alone", "beside a change"])
def test_a_campaign_moves_its_share_once_and_has_exact_slopes(start, changes):
    scenario = scenario_of(CAMPAIGN.format(start), changes=changes)
    susceptible_then = 100 * math.exp(-0.1 * start)
    vaccinated = 0.4 * susceptible_then
    series = scenario.run().series
    expected = [vaccinated if day >= start else 0 for day in range(7)]
    assert series["V"] == pytest.approx(expected, rel=1e-6)
    assert series["S"] + series["I"] + series["V"] == pytest.approx([100] * 7)

    days_under_k = min(start, 2) if changes else start  # from day 2 the change's value holds
    slopes = {
        "k": -days_under_k * vaccinated,
        "start": -0.1 * vaccinated,
        "share": susceptible_then,
    }
    gradient = scenario.local("V:final", scenario.inputs).gradient
    assert {name: gradient[name] for name in slopes} == pytest.approx(slopes, rel=1e-4, abs=1e-5)


def test_pulses_of_one_moment_read_the_states_before_it_in_any_order():
    lines = ["A @ 1 <- B", "B @ 1 <- A", "-> A @ 1 : B", "initial(A) <- 1", "initial(B) <- 10"]
    for text in ("\n".join(lines), "\n".join(lines[::-1])):
        series = scenario_of(text).run().series
        assert (series["A"][-1], series["B"][-1]) == (20, 1)


def test_a_pulse_on_day_0_counts_in_the_population_and_one_before_it_never_comes():
    scenario = scenario_of("X -> : X; -> X @ 0 : 50; X @ -1 <- 7; initial(X) <- 2")
    assert scenario.population == scenario.run().outcome("X:peak") == 52


def test_a_late_pulse_lengthens_the_horizon_or_is_pointed_out():
    model = parse_model("X -> : X / 9; -> X @ 400 : 5")
    run = Scenario(model).run()
    assert run.outcome() == 5
    assert cautions(run) == []
    assert "on day 400, after this run ends" in cautions(Scenario(model, days=99).run())[0]


def test_the_equations_show_a_pulse():
    typeset = equations(parse_model(CAMPAIGN.format(2)))
    assert typeset.count(r"\text{at } t = \mathrm{start}") == 2
    assert "+0" not in typeset


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("S @ I <- 0", "line 3, column 5: After @ comes the time"),
        ("S @ t + 1 <- 0", "After @ comes the time"),
        ("k @ 3 <- 0", "Only a state can be set by a pulse"),
        ("s @ 3 <- 0", "no state 's'. Did you mean 'S'"),
        ("S @ 3 <- delay(I, 1)", "a pulse uses it"),
        ("S @ 3 <- 1 / (I - I)", "line 3"),
        ("-> @ 3 : 1", "at least one end"),
        ("#: population S, Q", "no series 'Q'"),
    ],
)
def test_a_faulty_pulse_is_refused_by_its_place(line, message):
    with pytest.raises(InputError, match=message):
        scenario_of(f"{CAMPAIGN.format(2)}\n{line}").run()


def test_the_day_of_a_pulse_cannot_have_a_dated_change():
    with pytest.raises(InputError, match="cannot change"):
        scenario_of(CAMPAIGN.format(2), changes=[(1, {"start": 3})])


def test_a_delay_of_0_is_none():
    decay = "X -> : delay(X, 0) / 2; initial(X) <- 1"
    assert scenario_of(decay).run().outcome("X:final") == pytest.approx(math.exp(-3), rel=1e-4)


def steady_document():
    """Returns a document in which S is 8 and R is 0 until an event changes them."""
    document = SbmlDocument()
    document.add_compartment("c", 1)
    document.add_species("S", "c", 8)
    document.add_species("R", "c", 0)
    document.add_parameter("k", 1, constant=False)
    for species in ("S", "R"):
        document.add_rate_rule(species, 0)
    return document


def imported(document):
    return scenario_of(import_sbml(str(document)), days=3)


@pytest.mark.parametrize(("at_trigger", "final"), [(True, [4, 8]), (False, [2, 4])])
@pytest.mark.parametrize("start", ["2", "T"])
def test_simultaneous_events_read_at_the_trigger_or_in_turn(at_trigger, final, start):
    document = steady_document()
    document.add_parameter("T", 2)
    document.add_event("time >= 2", {"S": "S / 2"}, reads_at_trigger=at_trigger)
    document.add_event(
        f"time >= {start}", {"S": "S / 2", "R": "R + S"}, reads_at_trigger=at_trigger
    )
    series = imported(document).run().series
    assert [series["S"][-1], series["R"][-1]] == final


@pytest.mark.parametrize(("operator", "first_day"), [(">=", 2), (">", 3)])
def test_an_event_after_a_whole_day_does_not_show_on_it(operator, first_day):
    document = steady_document()
    document.add_event(f"time {operator} 2", {"R": "S + k", "k": "5"})
    series = imported(document).run().series
    assert series["R"].tolist() == [9 if day >= first_day else 0 for day in range(4)]
    assert series["k"].tolist() == [5 if day >= first_day else 1 for day in range(4)]


def test_an_event_at_time_0_comes_after_the_initial_assignments():
    document = steady_document()
    document.add_parameter("twice", constant=False)
    document.add_assignment_rule("twice", "2 * k")
    document.add_initial_assignment("R", "twice")
    document.add_event("time >= 0", {"k": "5"})
    series = imported(document).run().series
    assert (series["R"][0], series["twice"][0]) == (2, 10)


def test_the_terms_that_an_event_copies_come_in_a_fixed_order():
    document = steady_document()
    letters = "abcdef"
    for letter in letters:
        document.add_parameter(f"set_{letter}", 1, constant=False)
        document.add_parameter(letter, constant=False)
        document.add_assignment_rule(letter, "time + 1")
    document.add_event("time >= 2", {f"set_{letter}": letter for letter in letters})
    text = import_sbml(str(document))
    assert re.findall(r"^(\w)_at_trigger_1 <-", text, re.M) == list(letters)


def test_sbmls_delay_of_0_is_none_and_any_other_is_refused():
    def decaying(lag):
        document = steady_document()
        document.add_rate_rule("k", f"-delay(k, {lag})")
        return imported(document)

    assert decaying(0).run().outcome("k:final") == pytest.approx(math.exp(-3), rel=1e-4)
    with pytest.raises(InputError, match=r"delay\(\) other than 0"):
        decaying(1)


@pytest.mark.parametrize(
    ("seconds", "unit"),
    [(1, "second"), (60, "minute"), (30 * 86400, "month"), (365 * 86400, "year"), (7, "time unit")],
)
def test_sbmls_unit_of_time_is_kept(seconds, unit):
    document = steady_document()
    definition = document.model.createUnitDefinition()
    definition.setId("tick")
    factor = definition.createUnit()
    factor.setKind(libsbml.UNIT_KIND_SECOND)
    factor.setMultiplier(seconds)
    factor.setScale(0)
    factor.setExponent(1)
    document.model.setTimeUnits("tick")
    assert imported(document).model.time_unit == unit


def test_sbml_without_a_unit_of_time_says_that_days_are_assumed():
    assert "taken to be days" in imported(steady_document()).model.text
