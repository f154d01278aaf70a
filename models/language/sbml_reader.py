"""A script that turns SBML on standard input into plain JSON, with libSBML.

It runs in a process of its own, since a stranger's file might crash that library. It imports
nothing of EpiLever, so that it starts quickly. A formula is a number, or [operator, *arguments].
"""

import json
import math
import re
import sys
from typing import Any

import libsbml

#: Units of time, in seconds. Months and years are defined in several ways, within the tolerance.
SECONDS = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86400,
    "week": 604800,
    "month": 2629800,
    "year": 31557600,
}
UNIT_TOLERANCE = 0.02
#: Faults in how a model is drawn change nothing that it computes.
DRAWING = re.compile(r"package '(layout|render)")
#: For formulas' nodes that libSBML does not name, or names as the file likes.
KINDS = {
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


class Refused(Exception):
    """With what the file has, in words."""


def _formula(node: Any) -> Any:
    if node is None:
        raise Refused("a rule, law or event with no formula")
    if node.isNumber():
        return node.getValue()
    args = [_formula(node.getChild(k)) for k in range(node.getNumChildren())]
    if node.getType() in (libsbml.AST_NAME, libsbml.AST_FUNCTION):
        return ["name" if node.isName() else "call", node.getName(), *args]
    return [KINDS.get(node.getType()) or node.getName(), *args]


def _stoichiometry(reaction: Any) -> dict[str, float]:
    net: dict[str, float] = {}
    for sign, listed in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
        for one in listed:
            if one.isSetStoichiometryMath() or math.isnan(one.getStoichiometry()):
                raise Refused(f"a stoichiometry that is no plain number, in {reaction.getId()}")
            net[one.getSpecies()] = net.get(one.getSpecies(), 0) + sign * one.getStoichiometry()
    return net


def _reaction(reaction: Any) -> dict[str, Any]:
    law = reaction.getKineticLaw()
    if not law or reaction.getFast():
        raise Refused(f"a reaction that is fast or has no kinetic law, {reaction.getId()}")
    local = map(law.getParameter, range(law.getNumParameters()))
    return {
        "net": _stoichiometry(reaction),
        "law": _formula(law.getMath()),
        "local": {one.getId(): one.getValue() if one.isSetValue() else None for one in local},
    }


def _event(event: Any) -> dict[str, Any]:
    trigger, delay = event.getTrigger(), event.getDelay()
    if event.isSetPriority():
        raise Refused(f"an event with a priority, {event.getId()}")
    return {
        "id": event.getId() or event.getName(),
        "trigger": _formula(trigger and trigger.getMath()),
        "armed": not trigger.getInitialValue(),
        "persistent": trigger.getPersistent(),
        "at_trigger": event.getUseValuesFromTriggerTime(),
        "delay": _formula(delay.getMath()) if delay and delay.isSetMath() else 0,
        "sets": {a.getVariable(): _formula(a.getMath()) for a in event.getListOfEventAssignments()},
    }


def _species(one: Any) -> dict[str, Any]:
    return {
        "compartment": one.getCompartment(),
        "amount": one.getInitialAmount() if one.isSetInitialAmount() else None,
        "concentration": one.getInitialConcentration() if one.isSetInitialConcentration() else None,
        "substance": one.getHasOnlySubstanceUnits(),
        "fixed": one.getBoundaryCondition() or one.getConstant(),
    }


def _time_unit(model: Any) -> str | None:
    """Its name; or "time unit" for one that has no name here; or None if the file gives none."""
    named = model.getTimeUnits()
    defined = model.getUnitDefinition(named or "time")
    if not defined:
        return "second" if named == "second" else None
    unit = defined.getUnit(0)
    if defined.getNumUnits() == 1 and unit.isDimensionless():
        return None
    if defined.getNumUnits() == 1 and unit.isSecond() and unit.getExponentAsDouble() == 1:
        seconds = unit.getMultiplier() * 10.0 ** min(unit.getScale(), 99)
        for name, size in SECONDS.items():
            if math.isclose(seconds, size, rel_tol=UNIT_TOLERANCE):
                return name
    return "time unit"


def _require_supported(document: Any, model: Any) -> None:
    packages = (document.getPlugin(k).getPackageName() for k in range(document.getNumPlugins()))
    needed = [
        name
        for name in (packages if document.getLevel() == 3 else ())
        if name != "l3v2extendedmath" and (document.getPackageRequired(name) or name == "fbc")
    ]
    species = model.getListOfSpecies()
    for what, present in {
        f"level {document.getLevel()}": document.getLevel() < 2,
        f"the package {', '.join(needed)}": needed,
        "a constraint": model.getNumConstraints(),
        "an algebraic rule": any(rule.isAlgebraic() for rule in model.getListOfRules()),
        "a conversion factor": any(one.isSetConversionFactor() for one in (model, *species)),
    }.items():
        if present:
            raise Refused(what)


def content(xml: str) -> dict[str, Any]:
    """The model; or else what is `invalid`, or what it has that is `unsupported`."""
    document = libsbml.readSBMLFromString(xml)
    errors = map(document.getError, range(document.getNumErrors()))
    grave = (e for e in errors if e.isError() or e.isFatal())
    fault = next((e for e in grave if not DRAWING.search(e.getMessage())), None)
    if fault or not (model := document.getModel()):
        return {
            "invalid": f"{fault.getShortMessage()}, on line {fault.getLine()}"
            if fault
            else "no model"
        }
    rules = model.getListOfRules()
    try:
        _require_supported(document, model)
        return {
            "title": model.getName() or model.getId(),
            "unit": _time_unit(model),
            "functions": {
                f.getId(): _formula(f.getMath()) for f in model.getListOfFunctionDefinitions()
            },
            "compartments": {
                one.getId(): one.getSize() if one.isSetSize() else 1
                for one in model.getListOfCompartments()
            },
            "species": {one.getId(): _species(one) for one in model.getListOfSpecies()},
            "parameters": {
                one.getId(): one.getValue() if one.isSetValue() else None
                for one in model.getListOfParameters()
            },
            "labels": {one.getId(): one.getName() for one in model.getListOfParameters()},
            "initial": {
                a.getSymbol(): _formula(a.getMath()) for a in model.getListOfInitialAssignments()
            },
            "assigned": {r.getVariable(): _formula(r.getMath()) for r in rules if r.isAssignment()},
            "rates": {r.getVariable(): _formula(r.getMath()) for r in rules if r.isRate()},
            "reactions": {one.getId(): _reaction(one) for one in model.getListOfReactions()},
            "events": [_event(one) for one in model.getListOfEvents()],
        }
    except Refused as refusal:
        return {"unsupported": str(refusal)}
    except RecursionError:
        return {"unsupported": "a formula that is nested too deeply"}


if __name__ == "__main__":
    json.dump(content(sys.stdin.buffer.read().decode()), sys.stdout)
