"""A program as an ordinary declaration."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from ..common.errors import InputError
from ..declaration import (
    Calibrating,
    Compartment,
    Flow,
    Model,
    Parameter,
    Preset,
    Pulse,
    Series,
    Stock,
    Total,
    drained_states,
    quantities_in,
)
from ..engine.budget import declare_cost
from . import arithmetic, showing, sliders
from .flows import movements
from .formulas import Formulas
from .names import symbol
from .program import Program, read_program
from .syntax import Node, number

#: The name of a model from text is this and a digest of the text.
PREFIX = "own-"
#: For each character, the work that takes about as long as reading it does.
READING_WORK = 1e4
TRANSMISSION = re.compile(r"(?i)beta|R_?0|contact")


def _place(name: str, node: Node) -> Node:
    return Node("name", (), name, node.line, node.column)


def _flows(program: Program, formulas: Formulas, states: Mapping[str, Stock]) -> list[Flow]:
    found = []
    for one in movements(program):
        rate = formulas.rate(one.rate, one.source or one.target or "")
        source, target, origin = (
            states.get(end or "") for end in (one.source, one.target, one.origin)
        )
        drawn = one.drawn and one.rate != number(0)
        found.append(Flow(source, target, rate, origins=[origin] if origin else (), drawn=drawn))
        formulas.lines.append((one.rate.line, rate))
    return found


def _pulses(program: Program, formulas: Formulas, states: Mapping[str, Stock]) -> list[Pulse]:
    pulses = []
    for statement in program.pulses:
        *ends, time, given = statement.args
        day, amount = formulas.time_of_pulse(time), formulas.amount_of_pulse(given)
        if statement.op == "reset":
            pulses.append(Pulse(day, states[ends[0].value], amount))
            continue
        for end, change in zip(ends, (arithmetic.negative(amount), amount), strict=True):
            if end.value:
                pulses.append(Pulse(day, states[end.value], change, adds=True))
    return pulses


def _pulse_arrows(program: Program, states: Mapping[str, Stock]) -> list[Flow]:
    """Flows of 0. They draw the transfers, and declare any state that only pulses change."""
    arrows = []
    for statement in program.pulses:
        ends = [states.get(end.value) for end in statement.args[:-2]]
        if statement.op == "reset":
            arrows.append(Flow(None, ends[0], 0, drawn=False))
        else:
            arrows.append(Flow(ends[0], ends[1], 0, "at once"))
    return arrows


def _infections(flows: list[Flow], main: Stock) -> list[Flow]:
    """The flows that need both their own source and the infectious."""
    mixing = (f for f in flows if f.source and f.source is not main and (f.target or not f.drawn))
    return [f for f in mixing if {f.source, main} <= {*quantities_in(f.rate)}]


def _calibrating(infections: list[Flow], start: sp.Expr) -> Calibrating | None:
    used = (q for q in quantities_in(*(f.rate for f in infections)) if isinstance(q, Parameter))
    drifts = [p for p in used if p.default > 0 and TRANSMISSION.match(p.name)]
    sizes = [q for q in quantities_in(start) if isinstance(q, Parameter) and q.initial]
    return Calibrating(drifts[0].name, sizes[0].name) if drifts and sizes else None


def _declared(text: str) -> Model:
    declare_cost(READING_WORK * len(text))
    program = read_program(text)
    formulas, unit = Formulas(program), showing.unit(program)
    parameters = sliders.parameters(program, formulas)
    states: dict[str, Stock] = {
        name: Compartment(name, name, symbol(name), line=node.line)
        for name, node in program.states.items()
    }
    formulas.declared |= {**parameters, **states}
    for name, node in program.terms.items():  # also those that nothing uses must be sound
        formulas(_place(name, node))
    initial = {
        states[name]: formulas(_place(name, node), "start").expression
        for name, node in program.initial.items()
    }
    flows = _flows(program, formulas, states) + _pulse_arrows(program, states)
    pulses, main = _pulses(program, formulas, states), states[showing.infectious([*states])]
    series = {name: Series(name, name, state, "") for name, state in states.items()}
    for name, node in program.outputs.items():
        series[name] = Series(name, name, formulas(node).expression, "", line=node.line)

    people = showing.population(program, series)
    losing, infections = drained_states(flows, pulses), _infections(flows, main)
    rising = [name for name, state in states.items() if state not in losing]
    counted: dict[str, Stock] = {name: states[name] for name in rising}
    if infections:
        rate = arithmetic.total(*(flow.rate for flow in infections))
        counted = {"infections": Total("(infections)", "infections", "X", rate)} | counted
    new = [f"new_{name}" for name in counted if f"new_{name}" not in series]
    for name in new:
        total = counted[name.removeprefix("new_")]
        series[name] = Series(name, f"New {total.label}", total, f"a {unit}", daily=True)

    headlines = showing.headlines(program, series, people, rising)
    charts, horizon = showing.charts(program, series, people, new), showing.stated_horizon(program)
    notes = ["This model was written by a user. Its pages check the sums, and not the science."]
    notes += [f"Time is in {unit}s. Where a page says “day”, read “{unit}”."] * (unit != "day")
    everyone = arithmetic.total(*(sp.sympify(series[name].formula) for name in people))
    model = Model(
        name=PREFIX + hashlib.sha256(text.encode()).hexdigest()[:10],
        title=program.title or "Your model",
        question="What happens, and which parameter matters most?",
        source=" ".join(node.value for node in program.settings("source")) or "Its own text.",
        notes=notes,
        text=text,
        lines=formulas.lines,
        time_unit=unit,
        parameters=list(parameters.values()),
        flows=flows,
        pulses=pulses,
        initial=initial,
        population=arithmetic.applied("max", everyone, sp.Float(1e-30)),
        series=list(series.values()),
        presets=[Preset("text", "As written", horizon or 1)],
        headlines=headlines,
        goals=headlines,
        charts=[
            replace(c, title=series[c.title].label) if c.title in series else c for c in charts
        ],
    )
    plan = _calibrating(infections, initial.get(main, sp.S.Zero)) if unit == "day" else None
    return replace(
        model,
        presets=[replace(model.presets[0], days=horizon or showing.suitable_horizon(model))],
        calibrating=plan if plan and model.can_change(plan.drift) else None,
    )


_remembered = lru_cache(maxsize=32)(_declared)


def parse_model(text: str) -> Model:
    """The model that a text declares. docs/own-models.md has the language."""
    if not isinstance(text, str) or re.search("[\ud800-\udfff]", text):
        raise InputError(
            "A model is text, not {text:quoted}.", "text", code="model-not-text", text=text
        )
    return _remembered(re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff")))
