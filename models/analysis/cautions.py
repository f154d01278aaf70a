"""What is odd in a run of a model from text."""

import numpy as np

from ..common.messages import Message
from .run import Run

#: A share of a state's largest size that is within the integration's own error.
NOISE = 1e-4


def cautions(run: Run) -> list[Message]:
    """The first few states that go negative, outputs that are undefined after the start, and
    a pulse that the run ends before."""
    model, curves, said = run.scenario.model, run.series, []
    faults = []
    for state in (state for state in model.states if state.line):
        curve = curves[state.name]
        below = (curve < -NOISE * np.abs(curve).max()) & (curve[0] >= 0)
        faults.append((state.name, state.line, "goes negative by", below))
    for series in (series for series in model.series if series.line):
        undefined = np.isnan(curves[series.name]) & (run.day > 0)
        faults.append((series.name, series.line, "divides by zero, or is undefined, on", undefined))
    for name, line, fault, days in faults:
        if days.any():
            said.append(
                Message(
                    "“{name}” {fault} {unit} {day:,}: see line {line}.",
                    code="odd-in-own-run",
                    name=name,
                    fault=fault,
                    unit=model.time_unit,
                    day=int(days.argmax()),
                    line=line,
                )
            )
    runs = run.scenario.runs
    late = [day for day in runs.at_start(runs.system.pulse_days)[0] if day > run.scenario.days]
    if late:
        said.append(
            Message(
                "A pulse comes on {unit} {day:plain}, after this run ends. Lengthen the horizon to "
                "see what it does.",
                code="pulse-after-horizon",
                unit=model.time_unit,
                day=float(min(late)),
            )
        )
    return said[:3]
