"""A script that reads SBML on standard input with libSBML, and prints it as plain JSON.

It runs in a process of its own, since a stranger's file might crash that library. When it runs it
imports nothing of EpiLever, so that it starts quickly. `content.py` describes the JSON. libSBML has
no types, so each `Any` here is one of its objects.
"""

from __future__ import annotations

import json
import math
import re
import sys
from typing import TYPE_CHECKING, Any

import libsbml

if TYPE_CHECKING:
    from .content import MathTree, SbmlContent, SbmlEvent, SbmlModel, SbmlReaction, SbmlSpecies

#: Units of time, in seconds. Each name must also be in `presentation.LONGEST_HORIZONS`, since it is
#: written into the text's `#: unit`.
SECONDS_IN_UNIT = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86400,
    "week": 604800,
    "month": 2629800,
    "year": 31557600,
}
#: A file's unit may differ from one of those by this share, because months and years are defined in
#: several ways.
UNIT_TOLERANCE = 0.02
#: A unit's power of ten is cut to this, so that it cannot overflow.
MAX_UNIT_SCALE = 99
#: Faults in how a model is drawn change nothing that it computes.
DRAWING_ERROR = re.compile(r"package '(?:layout|render)")
#: The names in a `MathTree` of the operators to which libSBML gives no name, or gives whatever name
#: the file chose.
OPERATOR_NAMES = {
    libsbml.AST_PLUS: "plus",
    libsbml.AST_MINUS: "minus",
    libsbml.AST_TIMES: "times",
    libsbml.AST_DIVIDE: "divide",
    libsbml.AST_POWER: "power",
    libsbml.AST_NAME_TIME: "time",
    libsbml.AST_NAME_AVOGADRO: "avogadro",
    libsbml.AST_FUNCTION_DELAY: "delay",
    libsbml.AST_FUNCTION_RATE_OF: "rateOf",
}


class UnsupportedFeature(Exception):
    """The file has something with no translation. The message names it, as in "a constraint"."""


def _math_tree(node: Any) -> MathTree:
    """Returns one of libSBML's formulas as nested lists."""
    if node is None:
        raise UnsupportedFeature("a rule, law or event with no formula")
    if node.isNumber():
        return float(node.getValue())
    args = [_math_tree(node.getChild(k)) for k in range(node.getNumChildren())]
    if node.getType() in (libsbml.AST_NAME, libsbml.AST_FUNCTION):
        return ["name" if node.isName() else "call", node.getName(), *args]
    return [OPERATOR_NAMES.get(node.getType()) or node.getName(), *args]


def _value_if_set(parameter: Any) -> float | None:
    return parameter.getValue() if parameter.isSetValue() else None


def _net_stoichiometry(reaction: Any) -> dict[str, float]:
    """Returns how much of each species a reaction makes, less how much it uses."""
    net: dict[str, float] = {}
    sides = ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts()))
    for sign, references in sides:
        for reference in references:
            species_id, count = reference.getSpecies(), reference.getStoichiometry()
            if reference.isSetStoichiometryMath() or math.isnan(count):
                raise UnsupportedFeature(
                    f"a stoichiometry that is no plain number, in {reaction.getId()}"
                )
            net[species_id] = net.get(species_id, 0) + sign * count
    return net


def _reaction(reaction: Any) -> SbmlReaction:
    """Returns a reaction as JSON."""
    law = reaction.getKineticLaw()
    if not law or reaction.getFast():
        raise UnsupportedFeature(
            f"a reaction that is fast or has no kinetic law, {reaction.getId()}"
        )
    parameters = map(law.getParameter, range(law.getNumParameters()))
    return {
        "net_stoichiometry": _net_stoichiometry(reaction),
        "kinetic_law": _math_tree(law.getMath()),
        "local_parameters": {
            parameter.getId(): _value_if_set(parameter) for parameter in parameters
        },
    }


def _event(event: Any) -> SbmlEvent:
    """Returns an event as JSON."""
    if event.isSetPriority():
        raise UnsupportedFeature(f"an event with a priority, {event.getId()}")
    trigger = event.getTrigger()
    delay = event.getDelay()
    return {
        "id": event.getId() or event.getName(),
        "trigger": _math_tree(trigger.getMath() if trigger else None),
        "can_fire_at_start": not trigger.getInitialValue(),
        "persistent": trigger.getPersistent(),
        "reads_at_trigger": event.getUseValuesFromTriggerTime(),
        "delay": _math_tree(delay.getMath()) if delay and delay.isSetMath() else 0,
        "assignments": {
            assignment.getVariable(): _math_tree(assignment.getMath())
            for assignment in event.getListOfEventAssignments()
        },
    }


def _species(species: Any) -> SbmlSpecies:
    """Returns a species as JSON."""
    has_amount = species.isSetInitialAmount()
    has_concentration = species.isSetInitialConcentration()
    return {
        "compartment": species.getCompartment(),
        "initial_amount": species.getInitialAmount() if has_amount else None,
        "initial_concentration": species.getInitialConcentration() if has_concentration else None,
        "only_substance_units": species.getHasOnlySubstanceUnits(),
        "fixed": species.getBoundaryCondition() or species.getConstant(),
    }


def _time_unit(model: Any) -> str | None:
    """Returns the unit's name; "time unit" if it has none here; or None if the file gives none."""
    unit_id = model.getTimeUnits()
    definition = model.getUnitDefinition(unit_id or "time")  # level 2 redefines the unit "time"
    if not definition:
        return "second" if unit_id == "second" else None
    if definition.getNumUnits() == 1:
        unit = definition.getUnit(0)
        if unit.isDimensionless():
            return None
        if unit.isSecond() and unit.getExponentAsDouble() == 1:
            seconds = unit.getMultiplier() * 10.0 ** min(unit.getScale(), MAX_UNIT_SCALE)
            for name, seconds_in_unit in SECONDS_IN_UNIT.items():
                if math.isclose(seconds, seconds_in_unit, rel_tol=UNIT_TOLERANCE):
                    return name
    return "time unit"


def _packages_in_equations(document: Any) -> list[str]:
    """Returns the names of the packages that change what the file's equations mean."""
    if document.getLevel() != 3:
        return []
    names = []
    for k in range(document.getNumPlugins()):
        name = document.getPlugin(k).getPackageName()
        if name == "l3v2extendedmath":  # libSBML's name for a part of the core
            continue
        # Flux balance does not call itself required, but its models have no differential equations.
        if document.getPackageRequired(name) or name == "fbc":
            names.append(name)
    return names


def _require_supported(document: Any, model: Any) -> None:
    """Raises UnsupportedFeature for what the model as a whole has and model text cannot say."""
    if document.getLevel() < 2:
        raise UnsupportedFeature(f"level {document.getLevel()}")
    if packages := _packages_in_equations(document):
        raise UnsupportedFeature(f"the package {', '.join(packages)}")
    if model.getNumConstraints():
        raise UnsupportedFeature("a constraint")
    if any(rule.isAlgebraic() for rule in model.getListOfRules()):
        raise UnsupportedFeature("an algebraic rule")
    if any(part.isSetConversionFactor() for part in (model, *model.getListOfSpecies())):
        raise UnsupportedFeature("a conversion factor")


def _model(model: Any) -> SbmlModel:
    """Returns a model as JSON."""
    rules = model.getListOfRules()
    parameters = model.getListOfParameters()
    return {
        "title": model.getName() or model.getId(),
        "time_unit": _time_unit(model),
        "functions": {
            function.getId(): _math_tree(function.getMath())
            for function in model.getListOfFunctionDefinitions()
        },
        "compartment_sizes": {
            compartment.getId(): compartment.getSize() if compartment.isSetSize() else 1
            for compartment in model.getListOfCompartments()
        },
        "species": {species.getId(): _species(species) for species in model.getListOfSpecies()},
        "parameters": {parameter.getId(): _value_if_set(parameter) for parameter in parameters},
        "parameter_labels": {parameter.getId(): parameter.getName() for parameter in parameters},
        "initial_assignments": {
            assignment.getSymbol(): _math_tree(assignment.getMath())
            for assignment in model.getListOfInitialAssignments()
        },
        "assignment_rules": {
            rule.getVariable(): _math_tree(rule.getMath()) for rule in rules if rule.isAssignment()
        },
        "rate_rules": {
            rule.getVariable(): _math_tree(rule.getMath()) for rule in rules if rule.isRate()
        },
        "reactions": {
            reaction.getId(): _reaction(reaction) for reaction in model.getListOfReactions()
        },
        "events": [_event(event) for event in model.getListOfEvents()],
    }


def read_content(xml: str) -> SbmlContent:
    """Returns a file's model; or else why it is invalid, or what it has that is unsupported."""
    document = libsbml.readSBMLFromString(xml)
    for error in map(document.getError, range(document.getNumErrors())):
        is_grave = error.isError() or error.isFatal()
        if is_grave and not DRAWING_ERROR.search(error.getMessage()):
            return {"invalid": f"{error.getShortMessage()}, on line {error.getLine()}"}
    model = document.getModel()
    if not model:
        return {"invalid": "no model"}
    try:
        _require_supported(document, model)
        return {"model": _model(model)}
    except UnsupportedFeature as feature:
        return {"unsupported": str(feature)}
    except RecursionError:
        return {"unsupported": "a formula that is nested too deeply"}


if __name__ == "__main__":
    json.dump(read_content(sys.stdin.buffer.read().decode()), sys.stdout)
