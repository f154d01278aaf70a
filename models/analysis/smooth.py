"""Curves between whole days, for charts that would otherwise look jagged or hide a peak.

A chart usually joins the values on whole days. That is not enough if the run has only a few of
them, or if a series rises and falls so fast that its peak lies well above the days on either side.
Such a peak is "hidden".
"""

import contextlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.messages import Message
from ..description import Description
from ..engine.solve import solve_between_days
from .batches import run_in_chunks
from .ranges import Ranges
from .run import simulate
from .sampling import DEFAULT_SEED, uncertain_points
from .uncertainty import default_draw_count, percentiles

#: A chart hides a peak if its curve stays under this share of it.
LEAST_SHARE_SHOWN = 0.99
#: A curve is drawn through at most this many points after the one at time 0. Their number in a day
#: is a power of two.
MAX_POINTS = 4096
#: A run of up to this many days looks jagged if it is drawn through whole days only.
JAGGED_DAYS = 60
#: The same, for a model whose unit of time is not the day.
JAGGED_OTHER_UNITS = 200
#: Solving between days takes about as much memory for a point as this many whole days do.
DAYS_OF_MEMORY_PER_POINT = 8


class WholeDayCurve(NamedTuple):
    """A series on whole days, and what a chart of it would miss."""

    values: Floats
    #: If the daily values hide the peak, this is `{"SERIES:peak": its height}`. Otherwise it is
    #: empty.
    hidden_peaks: dict[str, float]


def is_jagged(scenario: Description) -> bool:
    """Returns whether a model from text has too few whole units of time to be drawn by them."""
    model = scenario.model
    if model.origin.has_chosen_horizon or scenario.today:
        return False
    longest_jagged = JAGGED_DAYS if model.time_unit == "day" else JAGGED_OTHER_UNITS
    return scenario.days <= longest_jagged


def hidden_peaks(
    scenario: Description, outcomes: Mapping[str, float], drawn: Mapping[str, Floats]
) -> dict[str, float]:
    """Returns the peaks among `outcomes` that the `drawn` curves of their series fall short of.

    Daily counts are drawn by the day whatever their peaks, so they are left out.
    """
    hidden = {}
    for name, curve in drawn.items():
        peak = outcomes.get(f"{name}:peak", np.nan)
        is_count = scenario.model.series_by_name[name].daily
        # fmax skips the days on which the series is undefined.
        if peak > 0 and not is_count and np.fmax.reduce(curve) < LEAST_SHARE_SHOWN * peak:
            hidden[f"{name}:peak"] = peak
    return hidden


def smooth(
    scenario: Description, series: Sequence[str], peaks: Mapping[str, float]
) -> dict[str, Floats]:
    """Returns series at evenly spaced times from 0 to the horizon, several to a day.

    The times are close enough, if possible, to show the outcomes in `peaks`. Daily counts are left
    out, since they are drawn by the day. If the engine cannot solve the run between days, the
    result is empty, and the caller must draw whole days.
    """
    names = [name for name in series if not scenario.model.series_by_name[name].daily]
    curves: dict[str, Floats] = {}
    for points_per_day in _resolutions(scenario.days):
        times = np.arange(points_per_day * scenario.days + 1) / points_per_day
        try:
            solved = solve_between_days(scenario.runs, names, times)
        except InputError:
            break
        curves = {name: rows[0] for name, rows in solved.items()}
        if not hidden_peaks(scenario, peaks, curves):
            break
    return curves


def _resolutions(days: int) -> list[int]:
    """Returns the numbers of points a day to try in turn.

    The first is enough for the curve to look smooth. The last is the most that `MAX_POINTS` allows,
    in case the first still hides a peak.
    """
    finest = 2 ** int(np.log2(MAX_POINTS / days))
    enough_for_the_eye = 32 if days <= 20 else 8
    if enough_for_the_eye < finest:
        return [enough_for_the_eye, finest]
    return [finest]


def on_whole_days(scenario: Description, series: str) -> WholeDayCurve:
    """Returns one series' daily values, and its peak if those hide it."""
    peak = scenario.outcome(f"{series}:peak")
    # The peak is not asked for here, so `run.outcome` below solves again for it. Asking here would
    # change the integration's steps for a series that is not smooth, such as Rt, and so the last
    # digits of its daily values. And if the peak could not be computed, the curve would be lost
    # too.
    run = simulate(scenario, [series])
    daily_values = run.series[series]
    peaks = {}
    if not peak.series.daily:
        with contextlib.suppress(InputError):  # a curve that has no peak hides none
            peaks[peak.text] = run.outcome(peak.text)
    return WholeDayCurve(daily_values, hidden_peaks(scenario, peaks, {series: daily_values}))


def drawn_curve(scenario: Description, series: str) -> Floats:
    """Returns one series as a chart should draw it: on whole days if those will do, or `smooth`."""
    daily_values, hidden = on_whole_days(scenario, series)
    if hidden or is_jagged(scenario):
        return smooth(scenario, [series], hidden).get(series, daily_values)
    return daily_values


def smooth_bands(
    scenario: Description, ranges: Ranges, series: Sequence[str], points: int
) -> dict[str, dict[int, Floats]]:
    """Returns the percentiles of `Scenario.bands`, at `points` even times from 0 to the horizon."""
    times = np.linspace(0, scenario.days, points)
    draws = uncertain_points(scenario, ranges, default_draw_count(scenario, ranges), DEFAULT_SEED)
    chunks = run_in_chunks(
        scenario,
        draws.inputs,
        draws.values,
        lambda runs: solve_between_days(runs, series, times),
        days_kept=DAYS_OF_MEMORY_PER_POINT * points,
    )
    bands = {}
    for name in series:
        curves = np.vstack([chunk[name] for chunk in chunks])  # (draws, times)
        bands[name] = percentiles(curves.T)
    return bands


def missed_peaks(hidden: Mapping[str, float]) -> list[Message]:
    """Returns a warning for each of the `hidden_peaks` that even the smooth curves do not reach."""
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
