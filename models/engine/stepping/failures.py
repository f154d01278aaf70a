"""Why a run could not be computed, in the model's own terms."""

from dataclasses import replace

import numpy as np

from ...common.errors import InputError
from ...common.messages import Message
from ...declaration import Formula, Parameter, quantities_in
from ..formulas.evaluate import formulas, of_parameters
from ..formulas.pace import FASTEST
from ..runs import Runs
from ..timetable.schedule import Timetable
from .integrate import Control, Failure, Lanes, integrate
from .reading import Reading


def _undefined_line(runs: Runs, failure: Failure) -> int:
    """The first line of a model's text that has no value on the day before the failure, or 0."""
    system, one = runs.system, replace(runs, values=runs.values[failure.run : failure.run + 1])
    days, keep = np.array([max(failure.day - 1, 0)]), np.arange(len(system.carried))
    try:
        reading = Reading(
            one, days, keep, integrate(one, days, keep, Lanes(), 0, Control()), Lanes()
        )
    except Failure:
        return 0
    used = {*system.graph.needed_by([*system.initial, *system.rates, *system.pulsed.values()])}
    lines = [(line, node) for line, node in system.lines if node in used]
    values = formulas(system, tuple(node for _, node in lines))(reading)
    return next(
        (own[0] for own, x in zip(lines, values, strict=True) if not np.isfinite(x).all()), 0
    )


def refusal(runs: Runs, failure: Failure) -> InputError:
    """Name the state that failed, and the parameters that drive it."""
    system, model = runs.system, runs.system.model

    def names_in(formula: Formula) -> list[str]:
        return [q.name for q in quantities_in(formula) if isinstance(q, Parameter)]

    if failure.state >= len(model.states):
        name = system.integrated[failure.state].name
        return InputError(
            "{name:series} grows without bound, or turns too sharply, on day {day:,}, so it has no "
            "peak or area. Try {instead:outcome}.",
            name,
            code="series-not-integrable",
            name=name,
            day=failure.day,
            instead=f"{name}:daily_peak",
        )
    values = runs.values[failure.run : failure.run + 1]
    sources = Timetable(runs.schedule, values, failure.day).sources(np.array([failure.day - 1e-9]))
    rates = of_parameters(system, system.fastest_rates, values[0, sources[0]])[0]
    if rates.max(initial=0) > FASTEST:
        names = names_in(model.fastest_rates[rates.argmax()])
        return InputError(
            "This scenario moves too fast to be computed accurately: a rate of {rate:.3g} a day, "
            "where some thousands are the limit. Change {names:either}.",
            *names,
            code="too-fast",
            rate=float(rates.max()),
            names=names,
        )
    state = model.states[failure.state]
    state = state if state.line or not model.text else model.states[0]  # not a total of our own
    names = names_in(model.rates[state])
    if state.line:
        line = _undefined_line(runs, failure)
        return InputError(
            "{fault} {unit} {day:,}: see line {line}.",
            *names,
            "days",
            code="text-not-computable",
            fault="A formula divides by zero, or is otherwise undefined, before"
            if line
            else f"“{state.label}” blows up, or its rate becomes undefined, before",
            unit=model.time_unit,
            day=max(failure.day, 1),
            line=line or state.line,
        )
    change = Message(
        "Shorten the horizon (days), or change {names:either}.",
        code="shorten-or-change",
        names=names,
    )
    return InputError(
        "“{label}” {fault} on day {day:,}.{advice:then}",
        *names,
        "days",
        code="not-computable",
        label=state.label,
        fault="has a rate that is undefined, or too fast to be computed,"
        if failure.undefined
        else "grows too large, or turns too sharply, to be computed",
        day=failure.day,
        advice=[change] if names else [],
    )
