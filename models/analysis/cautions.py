"""Warnings about a run of a model that a user wrote as text, which may have mistakes in it."""

import numpy as np
from numpy.typing import NDArray

from ..common.messages import Message
from ..description import Description
from .run import Run

#: A state counts as negative only if it is below 0 by more than this share of its largest size.
#: Anything less is within the integration's own error.
NOISE = 1e-4
#: `cautions` returns at most this many warnings.
MAX_WARNINGS = 3


def cautions(run: Run) -> list[Message]:
    """Returns the first few warnings about a run that holds every series.

    They name states that go negative, outputs that are undefined after the start, and a pulse that
    comes after the run has ended.
    """
    warnings = [*_negative_states(run), *_undefined_series(run), *_late_pulse(run.scenario)]
    return warnings[:MAX_WARNINGS]


def _negative_states(run: Run) -> list[Message]:
    """Returns a warning for each state from the text that starts at 0 or more and goes below 0."""
    curves = run.series
    warnings = []
    for state in run.scenario.model.states:
        if not state.line:  # no line of the user's text names it
            continue
        curve = curves[state.name]
        is_negative = curve < -NOISE * np.abs(curve).max()
        if curve[0] >= 0 and is_negative.any():
            warnings.append(_warning(run, state.name, state.line, "goes negative by", is_negative))
    return warnings


def _undefined_series(run: Run) -> list[Message]:
    """Returns a warning for each series from the text that is undefined on a day after day 0."""
    curves = run.series
    fault = "divides by zero, or is undefined, on"
    warnings = []
    for series in run.scenario.model.series:
        if not series.line:
            continue
        is_undefined = np.isnan(curves[series.name]) & (run.day > 0)
        if is_undefined.any():
            warnings.append(_warning(run, series.name, series.line, fault, is_undefined))
    return warnings


def _warning(run: Run, name: str, line: int, fault: str, is_faulty: NDArray[np.bool_]) -> Message:
    """Returns a warning that names the first faulty day and the line of the text to look at."""
    return Message(
        "“{name}” {fault} {unit} {day:,}: see line {line}.",
        code="odd-in-own-run",
        name=name,
        fault=fault,
        unit=run.scenario.model.time_unit,
        day=int(is_faulty.argmax()),
        line=line,
    )


def _late_pulse(scenario: Description) -> list[Message]:
    """Returns a warning about the first pulse after the horizon, if there is one."""
    runs = scenario.runs
    pulse_days = runs.at_start(runs.system.pulse_days)[0]
    late_days = [day for day in pulse_days if day > scenario.days]
    if not late_days:
        return []
    warning = Message(
        "A pulse comes on {unit} {day:plain}, after this run ends. Lengthen the horizon to "
        "see what it does.",
        code="pulse-after-horizon",
        unit=scenario.model.time_unit,
        day=float(min(late_days)),
    )
    return [warning]
