"""SBML against RoadRunner, and what is refused."""

import random
import re

import libsbml
import numpy as np
import pytest
import roadrunner
from support.shared_data import FOLDER, needs_data

from epilever import InputError, Scenario, load, parse_model
from epilever.models.language.sbml import checked_xml, from_sbml, translated
from epilever.models.language.sbml_reader import content


def mathml(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def event(trigger, **sets):
    own = "".join(
        f'<eventAssignment variable="{name}">{mathml(formula)}</eventAssignment>'
        for name, formula in sets.items()
    )
    return (
        '<event useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="true">'
        f"{mathml(trigger)}</trigger><listOfEventAssignments>{own}</listOfEventAssignments></event>"
    )


def sbml(events="", rules=""):
    """Two compartments, an amount and a concentration, a function and a local parameter."""
    fixed, free = 'boundaryCondition="false" constant="false"', 'constant="false"'
    return f"""<?xml version="1.0" encoding="UTF-8"?>
    <sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
    <model id="m" name="Two&#10;towns">
    <listOfFunctionDefinitions><functionDefinition id="both">
    {mathml("lambda(x, y, x * y / (9 + y))")}
    </functionDefinition></listOfFunctionDefinitions>
    <listOfCompartments><compartment id="a" size="2" {free}/><compartment id="b" size="5" {free}/>
    </listOfCompartments><listOfSpecies>
    <species id="S" compartment="a" initialAmount="80" hasOnlySubstanceUnits="false" {fixed}/>
    <species id="I" compartment="b" initialConcentration="1" hasOnlySubstanceUnits="true" {fixed}/>
    </listOfSpecies><listOfParameters><parameter id="k" value="0.3" {free}/>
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


def text_of(xml):
    return translated(content(checked_xml(xml)))


def assert_agrees(scenario, xml, tolerance=1e-4):
    peer, run = roadrunner.RoadRunner(xml), scenario.run()
    peer.integrator.relative_tolerance = 1e-10
    document = libsbml.readSBMLFromString(xml)
    species = {one.getId(): one for one in document.getModel().getListOfSpecies()}
    asked = [
        name if one.getHasOnlySubstanceUnits() else f"[{name}]" for name, one in species.items()
    ]
    truth = np.array(peer.simulate(0, scenario.days, scenario.days + 1, asked)).T
    for name, curve in zip(species, truth, strict=True):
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
    assert_agrees(Scenario(parse_model(text_of(xml := sbml(**parts))), days=15), xml)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("number", [294, 950, 955, 969, 983])
def test_files_from_biomodels_agree_with_roadrunner(number):
    path = FOLDER / "sbml" / f"BIOMD0000000{number}.xml"
    assert_agrees(load(path).replace(days=60), path.read_text(encoding="utf-8"), 5e-4)


@pytest.mark.parametrize(
    ("xml", "said"),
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
def test_what_is_not_supported_is_refused_by_name(xml, said):
    with pytest.raises(InputError, match=said):
        text_of(xml)


@pytest.mark.slow
def test_a_damaged_file_gives_a_model_or_a_refusal_also_in_its_own_process():
    rng, whole, read = random.Random(2), sbml(event("time > 3", S="S / 2", k="1")), 0
    assert from_sbml(whole) == text_of(whole)
    for _ in range(500):
        kind = rng.choice(
            [r'(?<==")[^"]*(?=")', r"<\w+/>|<(ci|cn)[^>]*>[^<]*</\1>", r' \w+="[^"]*"']
        )
        old, new = (rng.choice([*re.finditer(kind, whole)]) for _ in range(2))
        try:
            xml = whole[: old.start()] + rng.choice([new[0], new[0], ""]) + whole[old.end() :]
            parse_model(f"#: horizon 1\n{text_of(xml)}")
            read += 1
        except InputError:
            continue
    assert 50 < read < 480
