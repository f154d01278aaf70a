"""Curves between whole days, for charts that would otherwise look jagged or hide a peak."""

import contextlib
from collections.abc import Mapping, Sequence

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.messages import Message
from ..description import Description
from ..engine.solve import solve_between_days
from . import sampling
from .ranges import Ranges
from .run import simulate
from .uncertainty import percentiles, usual_draws

#: A chart hides a peak if its curve stays under this share of it.
SHOWN = 0.99
#: A curve is drawn through at most so many points. They are a power of two to each day.
MOST_POINTS = 4096


def is_jagged(scenario: Description) -> bool:
    """Whether a model from text has too few whole units in its horizon to be drawn by them."""
    model = scenario.model
    most = 60 if model.time_unit == "day" else 200
    return not model.origin.has_chosen_horizon and not scenario.today and scenario.days <= most


def hidden_peaks(
    scenario: Description, outcomes: Mapping[str, float], drawn: Mapping[str, Floats]
) -> dict[str, float]:
    """Those of the `outcomes` that are peaks which the `drawn` curves fall short of."""
    hidden = {}
    for name, curve in drawn.items():
        peak = outcomes.get(f"{name}:peak", np.nan)
        is_count = scenario.model.series_by_name[name].daily
        if peak > 0 and not is_count and np.fmax.reduce(curve) < SHOWN * peak:
            hidden[f"{name}:peak"] = peak
    return hidden


def smooth(
    scenario: Description, series: Sequence[str], peaks: Mapping[str, float]
) -> dict[str, Floats]:
    """Some series at even steps from 0 to the horizon: close enough, if possible, to show the
    outcomes `peaks`. Daily counts are left out, since they are drawn by the day."""
    days = scenario.days
    names = [name for name in series if not scenario.model.series_by_name[name].daily]
    finest = 2 ** int(np.log2(MOST_POINTS / days))
    curves: dict[str, Floats] = {}
    for each_day in sorted({min(32 if days <= 20 else 8, finest), finest}):
        times = np.arange(each_day * days + 1) / each_day
        try:
            solved = solve_between_days(scenario.runs, names, times)
        except InputError:  # whole days must do
            break
        curves = {name: runs[0] for name, runs in solved.items()}
        if not hidden_peaks(scenario, peaks, curves):
            break
    return curves


def on_whole_days(scenario: Description, series: str) -> tuple[Floats, dict[str, float]]:
    """One series' daily values, and its peak if those hide it, as `hidden_peaks` has that."""
    peak = scenario.outcome(f"{series}:peak")
    run = simulate(scenario, [series])
    daily, peaks = run.series[series], {}
    if not peak.series.daily:
        with contextlib.suppress(InputError):  # a curve that has no peak hides none
            peaks[peak.text] = run.outcome(peak.text)
    return daily, hidden_peaks(scenario, peaks, {series: daily})


def drawn_curve(scenario: Description, series: str) -> Floats:
    """One series as a chart should draw it: by the day, or else at even steps of less."""
    daily, hidden = on_whole_days(scenario, series)
    finer = smooth(scenario, [series], hidden) if hidden or is_jagged(scenario) else {}
    return finer.get(series, daily)


def smooth_bands(
    scenario: Description, ranges: Ranges, series: Sequence[str], points: int
) -> dict[str, dict[int, Floats]]:
    """The percentiles of `Scenario.bands`, at so many even steps from 0 to the horizon."""
    times, draws = np.linspace(0, scenario.days, points), usual_draws(scenario, ranges)
    varied, values = sampling.uncertain_points(scenario, ranges, draws, sampling.DEFAULT_SEED)
    chunks = sampling.in_chunks(
        scenario,
        varied,
        values,
        8 * points,
        lambda runs: solve_between_days(runs, series, times),
        0,
    )
    return {name: percentiles(np.vstack([chunk[name] for chunk in chunks]).T) for name in series}


def missed_peaks(hidden: Mapping[str, float]) -> list[Message]:
    """Warnings of `hidden_peaks` that even the smooth curves do not reach."""
    return [
        Message(
            "{name:series} reaches {peak:plain}, but too briefly for the chart to show it. The "
            "figures and the bars use that peak. A shorter horizon shows it.",
            code="peak-between-units",
            name=outcome.removesuffix(":peak"),
            peak=float(f"{peak:.3g}"),
        )
        for outcome, peak in hidden.items()
    ]
