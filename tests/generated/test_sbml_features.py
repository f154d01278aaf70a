"""Generated SBML with all kinds of species, rules and events, against RoadRunner.

An option that is repeated in a `choice` is that much more likely.
"""

import random

import numpy as np
import pytest
import roadrunner
from support.sbml_documents import SbmlDocument, import_sbml
from support.seeds import seeds

from epilever import InputError, Scenario, parse_model

DAYS = 12
#: The species that reactions change. There is also B, which is a boundary condition.
SPECIES = ("S", "I", "R")
#: What a generated file may rightly be refused for.
REFUSALS = ("whose compartment an event resizes",)
#: For each thing that an event may set, the formulas that it may be set to.
NEW_VALUES = {
    "S": ["S / 2", "S + I", "7", "S + time", "S + 10 * k"],
    "I": ["I + 2", "y / 9 + 1", "R / 2 + 1"],
    "R": ["R + S / 2", "0"],
    "B": ["B + 1", "2"],
    "k": ["0.1", "k / 2", "u", "I / (20 + I)", "time / 40"],
    "u": ["0.4", "u + 0.1", "k / 2"],
    "w": ["1.5", "w + u"],
}


def add_compartments(document, rng):
    """Adds two, and returns whether either has an assignment rule."""
    any_has_rule = False
    for name in ("a", "b"):
        kind = rng.choice(["one", "fixed", "fixed", "growing", "ruled", "assigned"])
        size = 1 if kind == "one" else rng.choice([0.5, 2])
        document.add_compartment(name, size, constant=kind == "fixed")
        if kind == "growing":
            document.add_rate_rule(name, f"0.05 * {name}")
        elif kind == "ruled":
            document.add_assignment_rule(name, rng.choice(["1 + time / 9", "1 + u"]))
            any_has_rule = True
        elif kind == "assigned":
            document.add_initial_assignment(name, "1 + k")
    return any_has_rule


def add_species(document, rng):
    """Adds all four, and returns what RoadRunner calls each."""
    selections = {}
    for name in (*SPECIES, "B"):
        only_substance = rng.random() < 0.3
        compartment = rng.choice("ab")
        value = rng.choice([0, 3, 10]) if name == "R" else rng.uniform(2, 10)
        document.add_species(
            name,
            compartment,
            value,
            is_amount=rng.random() < 0.5,
            only_substance=only_substance,
            boundary=name == "B",
        )
        selections[name] = name if only_substance else f"[{name}]"
    return selections


def add_parameters_and_rules(document, rng, compartment_has_rule):
    for name, value in {"k": 0.3, "u": 0.2, "w": 1.0, "y": 0}.items():
        document.add_parameter(name, value, constant=False)
    document.add_parameter("T", rng.choice([0, 2, 3.5, 4]))
    document.add_parameter("D", rng.choice([0, 1, 1.5]))
    document.add_parameter("c", 0.5)
    document.add_assignment_rule("y", rng.choice(["k * S + time", "u + w", "I / 2"]))
    document.add_rate_rule("w", rng.choice(["-0.1 * w", "u / 9"]))
    # RoadRunner leaves out the growth of a compartment that has an assignment rule.
    if rng.random() < 0.3 and not compartment_has_rule:
        document.add_rate_rule("B", "0.1 * w")
    if rng.random() < 0.5:
        document.add_initial_assignment("I", rng.choice(["10 * k", "S / 2 + u"]))
    if rng.random() < 0.3:
        document.add_initial_assignment("c", rng.choice(["k + u", "S / 10 + time"]))


def add_reactions(document, rng):
    document.add_reaction({"S": 1}, {"I": rng.choice([1, 2])}, "k * S * I / (9 + I) * w")
    document.add_reaction({"I": 1}, {"R": 1}, "k * c * I", local_parameters={"k": 0.4})
    document.add_reaction({"B": 1}, {"S": 1}, "u * B / (1 + B)")


def add_events(document, rng):
    # Where events come together, SBML leaves their order open. So each sets something else, and
    # reads at its trigger, unless it is alone.
    shuffled_targets = rng.sample(list(NEW_VALUES), len(NEW_VALUES))
    are_together = rng.random() < 0.5
    shared_start = rng.choice(["T", "0", "3", "4.5"])
    count = rng.choice([1, 2, 3])
    for k in range(count):
        if are_together:
            start = shared_start
        else:
            start = rng.choice([f"T + {2 * k + 0.25}", str(4 * k + 0.125)])
            if k == 0:
                start = rng.choice([start, "T", "-1", "0", "11"])
        trigger = rng.choice([f"time >= {start}", f"time >= {start}", f"{start} <= time"])
        # Beside a second event, RoadRunner drops one that is not persistent although its trigger
        # holds, and fires one whose trigger held at the start and has ended. So those come alone.
        ending = f" && time < {start} + 1.3" if count == 1 else ""
        trigger += rng.choice(["", "", " && c > 0", " && c < 0", ending, ending])
        can_fire_at_start = rng.random() < 0.7
        persistent = count > 1 or rng.random() < 0.5
        delay = rng.choice([None, None, 0, "D", 0.4 + k / 7])
        targets = shuffled_targets[2 * k : 2 * k + rng.choice([1, 2])]
        document.add_event(
            trigger,
            {target: rng.choice(NEW_VALUES[target]) for target in targets},
            reads_at_trigger=are_together or rng.random() < 0.5,
            can_fire_at_start=can_fire_at_start,
            delay=delay,
            persistent=persistent,
        )


def generate_sbml(seed):
    """Returns the file, and for each of its series what RoadRunner calls it."""
    rng = random.Random(seed)
    document = SbmlDocument()
    compartment_has_rule = add_compartments(document, rng)
    selections = add_species(document, rng)
    add_parameters_and_rules(document, rng, compartment_has_rule)
    add_reactions(document, rng)
    add_events(document, rng)
    return str(document), selections | {"y": "y", "w": "w"}


def scenario_of(xml):
    text = import_sbml(xml)
    print(text)  # shown on a failure
    return Scenario(parse_model(text), days=DAYS)


def by_roadrunner(xml, selections, times):
    peer = roadrunner.RoadRunner(xml)
    peer.integrator.relative_tolerance = 1e-10
    peer.integrator.absolute_tolerance = 1e-12
    peer.timeCourseSelections = list(selections.values())
    try:
        curves = np.array(peer.simulate(times=list(times))).T
    except RuntimeError as error:  # about one file in a thousand
        if "CV_TOO_CLOSE" not in str(error):
            raise
        pytest.skip("RoadRunner found an event too close to one of its own steps.")
    return dict(zip(selections, curves, strict=True))


@pytest.mark.parametrize("seed", seeds(quick=8, usual=60))
def test_it_agrees_with_roadrunner(seed):
    xml, selections = generate_sbml(seed)
    try:
        scenario = scenario_of(xml)
    except InputError as error:
        assert any(cause in str(error) for cause in REFUSALS)
        return
    run = scenario.run()
    # RoadRunner finds an event by a search, so a moment after each day is safer than the day.
    times = np.concatenate([[0], np.arange(1, DAYS + 1) + 1e-7])
    true_series = by_roadrunner(xml, selections, times)
    for name, curve in true_series.items():
        assert run.series[name] == pytest.approx(curve, abs=1e-4 * np.abs(curve).max()), name
    assert scenario.outcome().text == "I:peak"
    for headline in scenario.model.headlines:
        series_name, _ = headline.outcome.split(":")
        assert series_name in (*SPECIES, "B")
    people = sum(true_series[name][0] for name in SPECIES)
    with_boundary = people + true_series["B"][0]  # B counts only if something makes it a state
    assert scenario.population in (pytest.approx(people), pytest.approx(with_boundary))
