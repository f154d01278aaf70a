"""Pulses in model text, and the SBML events that become them."""

import math

import libsbml
import pytest
from support.model_writing import Document

from epilever import InputError, Scenario, parse_model
from epilever.components.about.equations import equations
from epilever.models.analysis.cautions import cautions
from epilever.models.language.sbml import checked_xml, translated
from epilever.models.language.sbml_reader import content

CAMPAIGN = """S -> I : k * S; k <- user(0.1); initial(S) <- 100
S -> V @ start : share * S; start <- user({}); share <- user(0.4)"""


def of(text, days=6, **options):
    return Scenario(parse_model(text), days=days, **options)


@pytest.mark.parametrize("start", [0, 2, 2.5])
@pytest.mark.parametrize("changes", [[], [(2, {"k": 0.1})]], ids=["alone", "beside a change"])
def test_a_campaign_moves_its_share_once_and_has_exact_slopes(start, changes):
    scenario = of(CAMPAIGN.format(start), changes=changes)
    reached = 100 * math.exp(-0.1 * start)
    series = scenario.run().series
    assert series["V"] == pytest.approx([0.4 * reached * (day >= start) for day in range(7)], 1e-6)
    assert series["S"] + series["I"] + series["V"] == pytest.approx([100] * 7)
    gradient = scenario.local("V:final", scenario.inputs).gradient
    true = {"k": -start * 0.4 * reached, "start": -0.04 * reached, "share": reached}
    true["k"] += 0.4 * reached * max(start - 2, 0) * bool(changes)
    assert {name: gradient[name] for name in true} == pytest.approx(true, rel=1e-4, abs=1e-5)


def test_pulses_of_one_moment_read_the_states_before_it_in_any_order():
    lines = ["A @ 1 <- B", "B @ 1 <- A", "-> A @ 1 : B", "initial(A) <- 1", "initial(B) <- 10"]
    for text in ("\n".join(lines), "\n".join(lines[::-1])):
        series = of(text).run().series
        assert (series["A"][-1], series["B"][-1]) == (20, 1)


def test_a_pulse_on_day_0_counts_in_the_population_and_one_before_it_never_comes():
    scenario = of("X -> : X; -> X @ 0 : 50; X @ -1 <- 7; initial(X) <- 2")
    assert scenario.population == scenario.run().outcome("X:peak") == 52


def test_a_late_pulse_lengthens_the_horizon_or_is_pointed_out():
    model = parse_model("X -> : X / 9; -> X @ 400 : 5")
    assert Scenario(model).run().outcome() == 5 and cautions(Scenario(model).run()) == []
    assert "on day 400, after this run ends" in cautions(Scenario(model, days=99).run())[0]


def test_the_equations_show_a_pulse():
    typeset = equations(parse_model(CAMPAIGN.format(2)))
    assert typeset.count(r"\text{at } t = \mathrm{start}") == 2 and "+0" not in typeset


@pytest.mark.parametrize(
    ("line", "said"),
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
def test_a_faulty_pulse_is_refused_by_its_place(line, said):
    with pytest.raises(InputError, match=said):
        of(f"{CAMPAIGN.format(2)}\n{line}").run()


def test_the_day_of_a_pulse_cannot_have_a_dated_change():
    with pytest.raises(InputError, match="cannot change"):
        of(CAMPAIGN.format(2), changes=[(1, {"start": 3})])


def test_a_delay_of_0_is_none():
    decay = "X -> : delay(X, 0) / 2; initial(X) <- 1"
    assert of(decay).run().outcome("X:final") == pytest.approx(math.exp(-3), rel=1e-4)


def still():
    """S is 8 and R is 0 until an event changes them."""
    document = Document()
    document.compartment("c", 1)
    document.species("S", "c", 8)
    document.species("R", "c", 0)
    document.parameter("k", 1, constant=False)
    for species in ("S", "R"):
        document.rule(species, 0, rate=True)
    return document


def imported(document):
    return of(translated(content(checked_xml(str(document)))), days=3)


@pytest.mark.parametrize(("at_trigger", "final"), [(True, [4, 8]), (False, [2, 4])])
@pytest.mark.parametrize("start", ["2", "T"])
def test_simultaneous_events_read_at_the_trigger_or_in_turn(at_trigger, final, start):
    document = still()
    document.parameter("T", 2)
    document.event("time >= 2", {"S": "S / 2"}, at_trigger)
    document.event(f"time >= {start}", {"S": "S / 2", "R": "R + S"}, at_trigger)
    series = imported(document).run().series
    assert [series["S"][-1], series["R"][-1]] == final


@pytest.mark.parametrize(("mark", "first_day"), [(">=", 2), (">", 3)])
def test_an_event_after_a_whole_day_does_not_show_on_it(mark, first_day):
    document = still()
    document.event(f"time {mark} 2", {"R": "S + k", "k": "5"})
    series = imported(document).run().series
    assert series["R"].tolist() == [9 * (day >= first_day) for day in range(4)]
    assert series["k"].tolist() == [5 if day >= first_day else 1 for day in range(4)]


def test_an_event_at_time_0_comes_after_the_initial_assignments():
    document = still()
    document.parameter("twice", constant=False)
    document.rule("twice", "2 * k")
    document.initial("R", "twice")
    document.event("time >= 0", {"k": "5"})
    series = imported(document).run().series
    assert (series["R"][0], series["twice"][0]) == (2, 10)


def test_sbmls_delay_of_0_is_none_and_any_other_is_refused():
    def decaying(lag):
        document = still()
        document.rule("k", f"-delay(k, {lag})", rate=True)
        return imported(document)

    assert decaying(0).run().outcome("k:final") == pytest.approx(math.exp(-3), rel=1e-4)
    with pytest.raises(InputError, match=r"delay\(\) other than 0"):
        decaying(1)


@pytest.mark.parametrize(
    ("seconds", "unit"),
    [(1, "second"), (60, "minute"), (30 * 86400, "month"), (365 * 86400, "year"), (7, "time unit")],
)
def test_sbmls_unit_of_time_is_kept(seconds, unit):
    document = still()
    defined = document.model.createUnitDefinition()
    defined.setId("own")
    part = defined.createUnit()
    part.setKind(libsbml.UNIT_KIND_SECOND), part.setMultiplier(seconds)
    part.setScale(0), part.setExponent(1)
    document.model.setTimeUnits("own")
    assert imported(document).model.time_unit == unit


def test_sbml_without_a_unit_of_time_says_that_days_are_assumed():
    assert "taken to be days" in imported(still()).model.text
