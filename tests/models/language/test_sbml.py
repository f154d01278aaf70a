"""SBML against RoadRunner, and what is refused."""

import random
import re
import subprocess

import libsbml
import numpy as np
import pytest
import roadrunner
from support.sbml_documents import import_sbml
from support.shared_data import FOLDER, needs_data

from epilever import InputError, Scenario, load, parse_model
from epilever.models.engine.budget import scheduler
from epilever.models.language.files import model_text_of_file
from epilever.models.language.sbml import from_sbml
from epilever.web.traffic.admission import Admission, RequestLanes


def mathml(formula):
    document = libsbml.writeMathMLToString(libsbml.parseL3Formula(formula))
    _, _, without_declaration = document.partition("?>")
    return without_declaration


def event(trigger, **new_values):
    assignments = "".join(
        f'<eventAssignment variable="{name}">{mathml(formula)}</eventAssignment>'
        for name, formula in new_values.items()
    )
    return (
        '<event useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="true">'
        f"{mathml(trigger)}</trigger>"
        f"<listOfEventAssignments>{assignments}</listOfEventAssignments></event>"
    )


def sbml(events="", rules=""):
    """Returns a file with an amount, a concentration, a function and a local parameter."""
    varies = 'constant="false"'
    reacts = 'boundaryCondition="false" constant="false"'
    return f"""<?xml version="1.0" encoding="UTF-8"?>
    <sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
    <model id="m" name="Two&#10;towns">
    <listOfFunctionDefinitions><functionDefinition id="both">
    {mathml("lambda(x, y, x * y / (9 + y))")}
    </functionDefinition></listOfFunctionDefinitions>
    <listOfCompartments>
    <compartment id="a" size="2" {varies}/><compartment id="b" size="5" {varies}/>
    </listOfCompartments><listOfSpecies>
    <species id="S" compartment="a" initialAmount="80" hasOnlySubstanceUnits="false" {reacts}/>
    <species id="I" compartment="b" initialConcentration="1" hasOnlySubstanceUnits="true" {reacts}/>
    </listOfSpecies><listOfParameters><parameter id="k" value="0.3" {varies}/>
    <parameter id="t" value="4.5" constant="true"/><parameter id="first" constant="true"/>
    </listOfParameters><listOfInitialAssignments>
    <initialAssignment symbol="first">{mathml("S / 100")}
    </initialAssignment></listOfInitialAssignments>
    <listOfRules>{rules}</listOfRules><listOfReactions><reaction id="catch" reversible="false">
    <listOfReactants>
    <speciesReference species="S" stoichiometry="1" constant="true"/></listOfReactants>
    <listOfProducts>
    <speciesReference species="I" stoichiometry="2" constant="true"/></listOfProducts>
    <kineticLaw>
    {mathml("first * a * k * both(S, I) * piecewise(1, time < 7, log(3, 5))")}</kineticLaw>
    </reaction><reaction id="mend" reversible="false">
    <listOfReactants>
    <speciesReference species="I" stoichiometry="1" constant="true"/></listOfReactants>
    <kineticLaw>{mathml("k * I")}<listOfLocalParameters><localParameter id="k" value="0.1"/>
    </listOfLocalParameters></kineticLaw></reaction></listOfReactions>
    <listOfEvents>{events}</listOfEvents></model></sbml>"""


def assert_agrees(scenario, xml, tolerance=1e-4):
    document = libsbml.readSBMLFromString(xml)
    selections = {}  # for each species, what RoadRunner calls its amount or its concentration
    for species in document.getModel().getListOfSpecies():
        name = species.getId()
        selections[name] = name if species.getHasOnlySubstanceUnits() else f"[{name}]"
    peer = roadrunner.RoadRunner(xml)
    peer.integrator.relative_tolerance = 1e-10
    table = peer.simulate(0, scenario.days, scenario.days + 1, list(selections.values()))
    run = scenario.run()
    for name, curve in zip(selections, np.array(table).T, strict=True):
        assert run.series[name] == pytest.approx(curve, abs=tolerance * np.abs(curve).max() + 1e-9)


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"rules": f'<rateRule variable="a">{mathml("0.1 * a")}</rateRule>'},
        {"rules": f'<assignmentRule variable="k">{mathml("0.3 + sin(time) / 9")}</assignmentRule>'},
        {"events": event("time > 6.5", k="0.9") + event("t < time", k="0.1")},
        {"events": event("time > 2.5", k="0.9") + event("t < time", k="0.1")},
        {"events": event("time >= 0", k="0") + event("time > 2.5", k="k / 2")},
        {
            "events": event("time > 8.5", S="S + I")
            + event("time > 3.5", S="S / 2", I="30", k="I / 9")
        },
    ],
    ids=["plain", "growing", "rule", "reordered", "ordered", "relative", "pulses"],
)
def test_it_agrees_with_roadrunner(parts):
    xml = sbml(**parts)
    assert_agrees(Scenario(parse_model(import_sbml(xml)), days=15), xml)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("number", [294, 950, 955, 969, 983])
def test_files_from_biomodels_agree_with_roadrunner(number):
    path = FOLDER / "sbml" / f"BIOMD0000000{number}.xml"
    assert_agrees(load(path).replace(days=60), path.read_text(encoding="utf-8"), 5e-4)


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        (sbml(event("I > 9", k="0")), "not at a fixed time"),
        (sbml(rules=f"<algebraicRule>{mathml('k - 1')}</algebraicRule>"), "algebraic rule"),
        (sbml(rules=f'<rateRule variable="k">{mathml("delay(S, 1)")}</rateRule>'), "delay"),
        (sbml().replace("?>", '?><!DOCTYPE s [<!ENTITY x SYSTEM "other.xml">]>', 1), "DOCTYPE"),
        ("<a>" * 5000 + "</a>" * 5000, "too deeply"),
        (sbml()[:900], "not valid SBML"),
        ("<html></html>", "not valid SBML"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_is_not_supported_is_refused_by_name(xml, message):
    with pytest.raises(InputError, match=message):
        import_sbml(xml)


def test_a_request_leaves_the_light_lane_before_the_readers_process_starts(monkeypatch):
    admission = Admission(RequestLanes(), light=True)
    was_heavy_at_each_start = []
    real_run = subprocess.run

    def watched_run(*args, **options):
        was_heavy_at_each_start.append(admission.is_heavy)
        return real_run(*args, **options)

    monkeypatch.setattr(subprocess, "run", watched_run)
    token = scheduler.set(admission)
    try:
        assert model_text_of_file(b"A -> : 1") == "A -> : 1"
        assert not admission.is_heavy
        assert model_text_of_file(sbml().encode()) == import_sbml(sbml())
    finally:
        scheduler.reset(token)
        admission.leave()
    assert was_heavy_at_each_start == [True]


def damaged(xml, rng):
    """Returns a file in which one part is lost, or is replaced by another of its kind."""
    attribute_value = r'(?<==")[^"]*(?=")'
    leaf_element = r"<\w+/>|<(?P<tag>ci|cn)[^>]*>[^<]*</(?P=tag)>"
    attribute = r' \w+="[^"]*"'
    parts = list(re.finditer(rng.choice([attribute_value, leaf_element, attribute]), xml))
    lost_part = rng.choice(parts)
    other_part = rng.choice(parts).group()
    replacement = rng.choice([other_part, other_part, ""])
    return xml[: lost_part.start()] + replacement + xml[lost_part.end() :]


@pytest.mark.slow
def test_a_damaged_file_gives_a_model_or_a_refusal_also_in_its_own_process():
    xml = sbml(event("time > 3", S="S / 2", k="1"))
    assert from_sbml(xml) == import_sbml(xml)
    rng = random.Random(2)
    model_count = 0
    for _ in range(500):
        try:
            parse_model(f"#: horizon 1\n{import_sbml(damaged(xml, rng))}")
        except InputError:
            continue
        model_count += 1
    assert 50 < model_count < 480
