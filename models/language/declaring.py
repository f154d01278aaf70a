"""Puts the parts of a model text together as a `Model`. `parse_model` is the way in.

The package's docstring lists the steps. A text says less than a model in the catalog does, so this
also guesses which flows are infections, and which parameters a calibration should move.
"""

import hashlib
import re
from collections.abc import Mapping, Sequence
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
from . import arithmetic, presentation
from .flows import program_flows
from .formulas import FormulaBuilder
from .names import latex_symbol
from .program import Program, ResetStatement, read_program
from .sliders import declare_parameters
from .syntax import ZERO, variable_at

#: The name of a model from text is this prefix and a digest of the text. Links and uploads tell
#: such a model from a shipped one by the prefix.
OWN_MODEL_PREFIX = "own-"
#: The hexadecimal digits of that digest.
DIGEST_LENGTH = 10
#: The work (see engine/budget.py) that takes about as long as reading one character does.
WORK_PER_CHARACTER = 1e4
#: The least that a model's population counts as, so that shares of it are defined.
SMALLEST_POPULATION = 1e-30
#: How the name of a transmission rate starts.
TRANSMISSION_NAME = re.compile(r"(?i)beta|R_?0|contact")
#: Half of a UTF-16 pair. JSON can carry one, but UTF-8 cannot encode it.
LONE_SURROGATE = re.compile("[\ud800-\udfff]")
BYTE_ORDER_MARK = "\ufeff"


def parse_model(text: str) -> Model:
    """Returns the model that a text declares. docs/own-models.md describes the language."""
    if not isinstance(text, str) or LONE_SURROGATE.search(text):
        raise InputError(
            "A model is text, not {text:quoted}.", "text", code="model-not-text", text=text
        )
    return _declare_model(with_plain_line_ends(text.removeprefix(BYTE_ORDER_MARK)))


def with_plain_line_ends(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text)


@lru_cache(maxsize=32)
def _declare_model(text: str) -> Model:
    """Returns the model of a text with plain line ends."""
    declare_cost(WORK_PER_CHARACTER * len(text))
    program = read_program(text)
    unit = presentation.time_unit(program)

    builder = FormulaBuilder(program)
    parameters = declare_parameters(program, builder)
    states = _states(program)
    builder.declared |= {**parameters, **states}
    for name, formula in program.terms.items():  # also those that nothing uses must be sound
        builder.build(variable_at(name, formula))
    initial = {
        states[name]: builder.build(variable_at(name, formula), "start").expression
        for name, formula in program.initial.items()
    }
    flows = _flows(program, builder, states) + _flows_for_pulses(program, states)
    pulses = _pulses(program, builder, states)

    series = _written_series(program, builder, states)
    population_names = presentation.population(program, series)
    everyone = arithmetic.add(*(sp.sympify(series[name].formula) for name in population_names))
    infectious = states[presentation.infectious_name(list(states))]
    infections = _infection_flows(flows, infectious)
    drained = drained_states(flows, pulses)
    rising = {name: state for name, state in states.items() if state not in drained}
    counts = _count_series(infections, rising, unit, written_series=series)
    series |= counts

    headlines = presentation.headlines(program, series, population_names, list(rising))
    charts = presentation.charts(program, series, population_names, list(counts))
    horizon = presentation.stated_horizon(program)
    source = " ".join(setting.value for setting in program.settings("source"))
    preset = Preset("text", "As written", days=horizon or 1)  # a trial run may yet choose the days
    model = Model(
        name=OWN_MODEL_PREFIX + hashlib.sha256(text.encode()).hexdigest()[:DIGEST_LENGTH],
        title=program.title or "Your model",
        question="What happens, and which parameter matters most?",
        source=source or "Its own text.",
        notes=_notes(unit),
        text=text,
        lines=builder.lines,
        time_unit=unit,
        parameters=list(parameters.values()),
        flows=flows,
        pulses=pulses,
        initial=initial,
        population=arithmetic.apply("max", everyone, sp.Float(SMALLEST_POPULATION)),
        series=list(series.values()),
        presets=[preset],
        headlines=headlines,
        goals=headlines,
        charts=charts,
    )
    # Only the finished model can show its horizon, and whether it can be calibrated.
    return replace(
        model,
        presets=[replace(preset, days=horizon or presentation.suitable_horizon(model))],
        calibrating=_calibrating(model, infections, initial.get(infectious, sp.S.Zero)),
    )


def _states(program: Program) -> dict[str, Stock]:
    return {
        name: Compartment(name=name, label=name, symbol=latex_symbol(name), line=place.line)
        for name, place in program.states.items()
    }


def _flows(program: Program, builder: FormulaBuilder, states: Mapping[str, Stock]) -> list[Flow]:
    """Returns the flows of the text's arrows and derivatives."""
    flows = []
    for flow in program_flows(program):
        rate = builder.rate(flow.rate, state_name=flow.source or flow.target or "")
        builder.lines.append((flow.rate.line, rate))
        flows.append(
            Flow(
                source=states[flow.source] if flow.source else None,
                target=states[flow.target] if flow.target else None,
                rate=rate,
                origins=[states[flow.origin]] if flow.origin else (),
                drawn=flow.drawn and flow.rate != ZERO,
            )
        )
    return flows


def _flows_for_pulses(program: Program, states: Mapping[str, Stock]) -> list[Flow]:
    """Returns a flow with a rate of 0 for each pulse statement.

    A transfer's flow gives it an arrow in the diagram. A reset's is not drawn. Both also declare
    any state that only pulses change, which would otherwise be in no flow.
    """
    flows = []
    for pulse in program.pulses:
        if isinstance(pulse, ResetStatement):
            flows.append(Flow(None, states[pulse.state.value], rate=0, drawn=False))
        else:
            source, target = states.get(pulse.source.value), states.get(pulse.target.value)
            flows.append(Flow(source, target, rate=0, label="at once"))
    return flows


def _pulses(program: Program, builder: FormulaBuilder, states: Mapping[str, Stock]) -> list[Pulse]:
    """Returns a pulse for each reset, and one for each end of a transfer."""
    pulses = []
    for statement in program.pulses:
        day = builder.time_of_pulse(statement.time)
        amount = builder.amount_of_pulse(statement.amount)
        if isinstance(statement, ResetStatement):
            pulses.append(Pulse(day, states[statement.state.value], amount))
            continue
        source, target = statement.source.value, statement.target.value
        if source:
            pulses.append(Pulse(day, states[source], arithmetic.negative(amount), adds=True))
        if target:
            pulses.append(Pulse(day, states[target], amount, adds=True))
    return pulses


def _written_series(
    program: Program, builder: FormulaBuilder, states: Mapping[str, Stock]
) -> dict[str, Series]:
    """Returns a series for each state and each output, by name."""
    series = {name: Series(name, name, state, unit="") for name, state in states.items()}
    for name, formula in program.outputs.items():
        expression = builder.build(formula).expression
        series[name] = Series(name, name, expression, unit="", line=formula.line)
    return series


def _infection_flows(flows: Sequence[Flow], infectious: Stock) -> list[Flow]:
    """Returns the flows that are taken to be infections, such as `S -> E : beta * S * I`.

    Such a flow leads from another state than the infectious one to any state, and its rate depends
    on both its source and the infectious state.
    """
    infections = []
    for flow in flows:
        if not flow.source or flow.source is infectious:
            continue
        # A flow with no target still reaches states if they gain shares of it. `flows.py` marks
        # such a flow as not drawn.
        reaches_a_state = flow.target or not flow.drawn
        if reaches_a_state and {flow.source, infectious} <= set(quantities_in(flow.rate)):
            infections.append(flow)
    return infections


def _count_series(
    infections: Sequence[Flow],
    rising: Mapping[str, Stock],
    unit: str,
    written_series: Mapping[str, Series],
) -> dict[str, Series]:
    """Returns `new_infections`, and `new_X` for each state X that only rises, by name.

    Each counts what is new in a unit of time. A series that the text defines keeps its name.
    """
    totals: dict[str, Stock] = {}
    if infections:
        rate = arithmetic.add(*(flow.rate for flow in infections))
        totals["infections"] = Total(name="(infections)", label="infections", symbol="X", rate=rate)
    totals |= rising

    counts = {}
    for total_name, total in totals.items():
        name = f"new_{total_name}"
        if name not in written_series:
            counts[name] = Series(name, f"New {total.label}", total, unit=f"a {unit}", daily=True)
    return counts


def _notes(unit: str) -> list[str]:
    notes = ["This model was written by a user. Its pages check the sums, and not the science."]
    if unit != "day":
        notes.append(f"Time is in {unit}s. Where a page says “day”, read “{unit}”.")
    return notes


def _parameters_in(*formulas: sp.Expr) -> list[Parameter]:
    return [quantity for quantity in quantities_in(*formulas) if isinstance(quantity, Parameter)]


def _calibrating(
    model: Model, infections: Sequence[Flow], first_infectious: sp.Expr
) -> Calibrating | None:
    """Returns the parameters that a calibration moves, or None if the model has no such pair.

    One is a transmission rate, which drifts over time. The other sizes `first_infectious`, the
    initial value of the infectious state.
    """
    if model.time_unit != "day":
        return None
    transmission_names = [
        parameter.name
        for parameter in _parameters_in(*(flow.rate for flow in infections))
        if parameter.default > 0 and TRANSMISSION_NAME.match(parameter.name)
    ]
    size_names = [
        parameter.name for parameter in _parameters_in(first_infectious) if parameter.initial
    ]
    if not transmission_names or not size_names or not model.can_change(transmission_names[0]):
        return None
    return Calibrating(drift=transmission_names[0], size=size_names[0])
