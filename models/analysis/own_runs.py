"""What a model from text needs beside its run: curves between whole units, and cautions."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..declaration import Measure
from ..description import Description
from ..engine.runs import Runs
from ..engine.solve import solve
from ..messages import Message
from .run import Run, simulate

#: A share of a state's largest size that is within the integration's own error.
NOISE = 1e-4


def smooth(scenario: Description, series: Sequence[str]) -> dict[str, Floats]:
    """Some series at even steps from 0 to the horizon, if whole units would look jagged."""
    model, days = scenario.model, scenario.days
    names = [name for name in series if not model.series_by_name[name].daily]
    if not model.text or scenario.calibration or days > (60 if model.time_unit == "day" else 200):
        return {}
    finer = 32 if days <= 20 else 8
    periods = simulate(scenario, []).periods if scenario.measures else []
    timed = [
        Measure("", one.set, day=finer * start, length=finer * ((end or days + 1) - start))
        for one, own in zip(scenario.measures, periods, strict=True)
        for start, end in own
    ]
    changes = [(finer * day, values) for day, values in scenario.changes]
    runs = Runs.of(model, [*scenario.values.values()], changes, timed, finer=finer)
    return {n: c[0] for n, c in solve(runs, names, range(finer * days + 1)).values.items()}


def cautions(run: Run) -> list[Message]:
    """The first few states that go negative, and outputs that are undefined after the start."""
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
    return said[:3]


def missed_peak(run: Run) -> list[Message]:
    """If the first headline figure is a peak, and the drawn curve passes it between whole units."""
    scenario = run.scenario
    name = (goal := scenario.outcome()).series.name
    fine = smooth(scenario, [name]).get(name) if goal.kind == "peak" else None
    if fine is None or not (highest := np.fmax.reduce(fine)) > 1.02 * abs(run.outcome()):
        return []
    return [
        Message(
            "Figures and bars read whole {unit}s only. Between them “{name}” reaches "
            "{highest:plain}. Write the model in a shorter unit of time to catch its peak.",
            code="peak-between-units",
            unit=scenario.model.time_unit,
            name=name,
            highest=float(f"{highest:.3g}"),
        )
    ]
