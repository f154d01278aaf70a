"""Explains why a run could not be computed, in the model's own terms."""

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.messages import Message
from ...declaration import Formula, Parameter, Stock, quantities_in
from ..formulas.evaluate import numpy_function, of_parameters
from ..formulas.step_count import MOST_FOR_STABILITY
from ..runs import Runs
from ..timetable.schedule import Timetable
from .integrate import IntegrationFailure, StateRequest, integrate
from .whole_day_reader import WholeDayReader

#: In days. The parameters at fault are those in force this long before the day of the failure.
JUST_BEFORE = 1e-9


def explain_failure(runs: Runs, failure: IntegrationFailure) -> InputError:
    """Returns the error that names the state that failed, and the parameters that drive it."""
    system, model = runs.system, runs.system.model
    if failure.state >= len(model.states):
        return _series_not_integrable(system.integrated[failure.state].name, failure.day)
    run = runs.only(failure.run)
    fastest_rates = _fastest_rates_before(run, failure.day)
    if fastest_rates.max(initial=0) > MOST_FOR_STABILITY:
        fastest = int(fastest_rates.argmax())
        return _too_fast(model.fastest_rates[fastest], float(fastest_rates[fastest]))
    state = model.states[failure.state]
    if state not in model.written_states:  # a running total, which the user did not write
        state = model.states[0]
    if state.line:
        return _text_not_computable(run, state, failure.day)
    return _not_computable(state, _parameter_names(model.rates[state]), failure)


def _parameter_names(formula: Formula) -> list[str]:
    return [quantity.name for quantity in quantities_in(formula) if isinstance(quantity, Parameter)]


def _fastest_rates_before(run: Runs, day: int) -> Floats:
    """Returns the rates that the model declares as its fastest, as they stood just before a day."""
    timetable = Timetable(run.schedule, run.values, day)
    (slots,) = timetable.sources(np.array([day - JUST_BEFORE]))
    (rates,) = of_parameters(run.system, run.system.fastest_rates, run.values[0, slots])
    return np.asarray(rates)


def _undefined_line(run: Runs, day: int) -> int | None:
    """Returns the first line of a model's text that has no value on the day before `day`."""
    system = run.system
    request = StateRequest(
        days=np.array([max(day - 1, 0)]), states=np.arange(len(system.carried), dtype=np.int64)
    )
    try:
        reader = WholeDayReader(run, request, integrate(run, request))
    except IntegrationFailure:
        return None
    integrated = [*system.initial, *system.rates, *system.after_pulses.values()]
    used_nodes = set(system.graph.needed_by(integrated))
    used_lines = [(line, node) for line, node in system.lines if node in used_nodes]
    values = numpy_function(system, tuple(node for _, node in used_lines))(reader)
    for (line, _), value in zip(used_lines, values, strict=True):
        if not np.isfinite(value).all():
            return line
    return None


def _series_not_integrable(name: str, day: int) -> InputError:
    """Returns the error for a series whose integral failed, though the states did not."""
    return InputError(
        "{name:series} grows without bound, or turns too sharply, on day {day:,}, so it has no "
        "peak or area. Try {instead:outcome}.",
        name,
        code="series-not-integrable",
        name=name,
        day=day,
        instead=f"{name}:daily_peak",
    )


def _too_fast(formula: Formula, rate: float) -> InputError:
    """Returns the error for a declared rate that is too fast for the most steps."""
    names = _parameter_names(formula)
    return InputError(
        "This scenario moves too fast to be computed accurately: a rate of {rate:.3g} a day, "
        "where some thousands are the limit. Change {names:either}.",
        *names,
        code="too-fast",
        rate=rate,
        names=names,
    )


def _text_not_computable(run: Runs, state: Stock, day: int) -> InputError:
    """Returns the error for a model from text, which points to a line."""
    model = run.system.model
    undefined_line = _undefined_line(run, day)
    if undefined_line:
        fault = "A formula divides by zero, or is otherwise undefined, before"
    else:
        fault = f"“{state.label}” blows up, or its rate becomes undefined, before"
    return InputError(
        "{fault} {unit} {day:,}: see line {line}.",
        *_parameter_names(model.rates[state]),
        "days",
        code="text-not-computable",
        fault=fault,
        unit=model.time_unit,
        day=max(day, 1),
        line=undefined_line or state.line,
    )


def _not_computable(state: Stock, names: list[str], failure: IntegrationFailure) -> InputError:
    """Returns the error for a declared model. `names` are the parameters in the state's rate."""
    if failure.is_undefined:
        fault = "has a rate that is undefined, or too fast to be computed,"
    else:
        fault = "grows too large, or turns too sharply, to be computed"
    advice = Message(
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
        fault=fault,
        day=failure.day,
        advice=[advice] if names else [],
    )
