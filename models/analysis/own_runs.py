"""What is drawn and said beside a run: curves between whole days, and cautions."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats
from ..description import Description
from ..engine.solve import solve_between_days
from ..errors import InputError
from ..messages import Message
from .run import Run

#: A share of a state's largest size that is within the integration's own error.
NOISE = 1e-4
#: A chart hides a peak if its curve stays under this share of it.
SHOWN = 0.99
#: A curve is drawn through at most so many points. They are a power of two to each day.
MOST_POINTS = 4096


def is_jagged(scenario: Description) -> bool:
    """Whether a model from text has too few whole units in its horizon to be drawn by them."""
    model = scenario.model
    most = 60 if model.time_unit == "day" else 200
    return bool(model.text) and not scenario.calibration and scenario.days <= most


def hidden_peaks(
    scenario: Description, outcomes: Mapping[str, float], drawn: Mapping[str, Floats]
) -> dict[str, float]:
    """By series, the peaks among `outcomes` that the `drawn` curves fall short of."""
    peaks = {name: outcomes.get(f"{name}:peak", np.nan) for name in drawn}
    return {
        name: peak
        for name, peak in peaks.items()
        if peak > 0
        and not scenario.model.series_by_name[name].daily
        and np.fmax.reduce(drawn[name]) < SHOWN * peak
    }


def smooth(
    scenario: Description, series: Sequence[str], hides_peak: bool = False
) -> dict[str, Floats]:
    """Some series at even steps from 0 to the horizon, if whole days would look jagged or hide a
    peak. Daily counts stay as they are."""
    days = scenario.days
    names = [name for name in series if not scenario.model.series_by_name[name].daily]
    if not names or not (hides_peak or is_jagged(scenario)):
        return {}
    finest = 2 ** int(np.log2(MOST_POINTS / days))
    each_day = finest if hides_peak else 32 if days <= 20 else 8
    try:
        return solve_between_days(scenario.runs, names, np.arange(each_day * days + 1) / each_day)
    except InputError:  # whole days must do
        return {}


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


def missed_peaks(hidden: Mapping[str, float]) -> list[Message]:
    """For `hidden_peaks` that even the smooth curves do not reach."""
    return [
        Message(
            "{name:series} reaches {peak:plain} too briefly for the chart to show it. The figures "
            "and the bars use that peak.",
            code="peak-between-units",
            name=name,
            peak=float(f"{peak:.3g}"),
        )
        for name, peak in hidden.items()
    ]
