"""Generated SBML with all kinds of species, rules and events, against RoadRunner."""

import random

import numpy as np
import pytest
import roadrunner
from support.model_writing import Document
from support.seeds import seeds

from epilever import InputError, Scenario, parse_model
from epilever.models.language.sbml import checked_xml, translated
from epilever.models.language.sbml_reader import content

DAYS = 12
SPECIES = ("S", "I", "R")
#: What a generated file may rightly be refused for.
REFUSALS = ("whose compartment an event resizes",)


def generated(seed):
    """The file, and for each of its series what RoadRunner calls it."""
    rng, document, selections = random.Random(seed), Document(), {}
    any_ruled = False
    for place in ("a", "b"):
        kind = rng.choice(["one", "fixed", "fixed", "growing", "ruled", "assigned"])
        document.compartment(place, 1 if kind == "one" else rng.choice([0.5, 2]), kind == "fixed")
        if kind == "growing":
            document.rule(place, f"0.05 * {place}", rate=True)
        elif kind == "ruled":
            document.rule(place, rng.choice(["1 + time / 9", "1 + u"]))
            any_ruled = True
        elif kind == "assigned":
            document.initial(place, "1 + k")
    for name in (*SPECIES, "B"):
        substance, place = rng.random() < 0.3, rng.choice("ab")
        value = rng.choice([0, 3, 10]) if name == "R" else rng.uniform(2, 10)
        document.species(name, place, value, rng.random() < 0.5, substance, boundary=name == "B")
        selections[name] = name if substance else f"[{name}]"
    for name, value in {"k": 0.3, "u": 0.2, "w": 1.0, "y": 0}.items():
        document.parameter(name, value, constant=False)
    document.parameter("T", rng.choice([0, 2, 3.5, 4]))
    document.parameter("D", rng.choice([0, 1, 1.5]))
    document.parameter("c", 0.5)
    document.rule("y", rng.choice(["k * S + time", "u + w", "I / 2"]))
    document.rule("w", rng.choice(["-0.1 * w", "u / 9"]), rate=True)
    # RoadRunner leaves out the growth of a compartment that has an assignment rule.
    if rng.random() < 0.3 and not any_ruled:
        document.rule("B", "0.1 * w", rate=True)
    if rng.random() < 0.5:
        document.initial("I", rng.choice(["10 * k", "S / 2 + u"]))
    if rng.random() < 0.3:
        document.initial("c", rng.choice(["k + u", "S / 10 + time"]))
    document.reaction({"S": 1}, {"I": rng.choice([1, 2])}, "k * S * I / (9 + I) * w")
    document.reaction({"I": 1}, {"R": 1}, "k * c * I", local={"k": 0.4})
    document.reaction({"B": 1}, {"S": 1}, "u * B / (1 + B)")

    values = {
        "S": ["S / 2", "S + I", "7", "S + time", "S + 10 * k"],
        "I": ["I + 2", "y / 9 + 1", "R / 2 + 1"],
        "R": ["R + S / 2", "0"],
        "B": ["B + 1", "2"],
        "k": ["0.1", "k / 2", "u", "I / (20 + I)", "time / 40"],
        "u": ["0.4", "u + 0.1", "k / 2"],
        "w": ["1.5", "w + u"],
    }
    # Where events come together, SBML leaves their order open. So each sets something else, and
    # reads at its trigger, unless it is alone.
    targets, together = rng.sample(list(values), len(values)), rng.random() < 0.5
    shared = rng.choice(["T", "0", "3", "4.5"])
    # Beside a second event, RoadRunner drops one that is not persistent although its trigger holds,
    # and fires one whose trigger held at the start and has ended. So those two come alone.
    count = rng.choice([1, 2, 3])
    for k in range(count):
        start = shared if together else rng.choice([f"T + {2 * k + 0.25}", str(4 * k + 0.125)])
        if not together and not k:
            start = rng.choice([start, "T", "-1", "0", "11"])
        trigger = rng.choice([f"time >= {start}", f"time >= {start}", f"{start} <= time"])
        ending = f" && time < {start} + 1.3" if count == 1 else ""
        trigger += rng.choice(["", "", " && c > 0", " && c < 0", ending, ending])
        armed, persistent = rng.random() < 0.7, count > 1 or rng.random() < 0.5
        delay = rng.choice([None, None, 0, "D", 0.4 + k / 7])
        sets = {name: rng.choice(values[name]) for name in targets[2 * k :][: rng.choice([1, 2])]}
        at_trigger = together or rng.random() < 0.5
        document.event(trigger, sets, at_trigger, armed, delay, persistent)
    return str(document), selections | {"y": "y", "w": "w"}


def scenario_of(xml, days=DAYS):
    text = translated(content(checked_xml(xml)))
    print(text)  # shown on a failure
    return Scenario(parse_model(text), days=days)


def by_roadrunner(xml, selections, times):
    peer = roadrunner.RoadRunner(xml)
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-10, 1e-12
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
    xml, selections = generated(seed)
    try:
        scenario = scenario_of(xml)
    except InputError as error:
        assert any(cause in str(error) for cause in REFUSALS)
        return
    run = scenario.run()
    # RoadRunner finds an event by a search, so a moment after each day is safer than the day.
    times = np.concatenate([[0], np.arange(1, DAYS + 1) + 1e-7])
    true = by_roadrunner(xml, selections, times)
    for name, curve in true.items():
        assert run.series[name] == pytest.approx(curve, abs=1e-4 * np.abs(curve).max()), name
    assert scenario.outcome().text == "I:peak"
    assert {h.outcome.partition(":")[0] for h in scenario.model.headlines} <= {*SPECIES, "B"}
    people = sum(true[name][0] for name in SPECIES)
    assert scenario.population in (pytest.approx(people), pytest.approx(people + true["B"][0]))
