"""Series on whole days together with peaks and areas, in as few integrations as possible.

A *pass* here is one integration of all the runs. formulas/integrands.py defines a rough series, and
peaks.py defines stretches and spans.

| Figure | Comes from |
|---|---|
| The peak of a smooth series | The few steps in which it stops rising, and those beside switches |
| The peak of a rough or a delayed one | All its steps |
| The peak of a daily count | A second pass, which records only the days that may hold it |
| An area | An integral that is carried beside the states |
| The area of a delayed series | Gauss's rule on all its steps |
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ..figures import Area, Figure, Peak, Wanted
from ..formulas.evaluate import numpy_function
from ..formulas.integrands import Integrand
from ..formulas.system import LEAST_LIMIT, System
from ..runs import Runs
from ..stepping.options import NO_TANGENTS, StepControl, TangentLanes
from ..stepping.recorded_steps import Spans
from ..stepping.recording import RecordingRequest
from ..stepping.whole_days import WholeDayCurves, record_steps, solve_whole_days
from .peaks import PeakTops, find_tops, windows_for_daily_top

#: Gauss's rule with three points, on the interval from 0 to 1: its points, and then their weights.
#: It is exact for a step's cubic.
GAUSS_SHARES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
GAUSS_WEIGHTS = np.array([5, 8, 5]) / 18


class CurveRequest(NamedTuple):
    """All that one call of `solve` asks for."""

    #: The runs, which have been through `with_integrands`.
    runs: Runs
    #: The series and figures whose values are wanted.
    wanted: Sequence[Wanted]
    #: Those whose slopes are wanted.
    differentiated: Sequence[Wanted]
    #: The ascending whole days on which series are reported.
    days: Ints
    lanes: TangentLanes
    control: StepControl

    def figures(self) -> list[Figure]:
        """Returns its peaks and areas, each once."""
        everything = dict.fromkeys([*self.wanted, *self.differentiated])
        return [wanted for wanted in everything if not isinstance(wanted, str)]

    def last_day(self) -> int:
        """Returns the last day that any of its series or figures reads."""
        return max([int(self.days[-1]), *(figure.last_day for figure in self.figures())])


@dataclass(frozen=True)
class Curves:
    """What `solve` returns, by the series' names and the figures that were asked for."""

    #: For each series, (runs, days); each `Peak`, (runs, stretches); and each `Area`, (runs, 1).
    #: An undefined value is NaN.
    values: dict[Wanted, Floats]
    #: For each of those that is differentiated, the same with a last axis for the varied inputs.
    slopes: dict[Wanted, Floats]
    #: For each `Peak`, (runs, stretches): the time of its top.
    top_days: dict[Wanted, Floats] = field(default_factory=dict)


def with_integrands(runs: Runs, wanted: Sequence[Wanted]) -> Runs:
    """Returns the runs in a system that carries the integrals that these figures need.

    For a rough series' peak the integral is not wanted itself, but it brings the series under the
    control of error.
    """
    system = runs.system
    integrands = []
    for figure in wanted:
        if isinstance(figure, Area):
            integrands.append(Integrand(figure.series, figure.power))
        elif isinstance(figure, Peak) and system.is_rough(_curve_node(system, figure)):
            integrands.append(Integrand(figure.series))
    return runs.integrating(integrands)


def compute_curves(request: CurveRequest) -> Curves:
    """Returns all that a request asks for. Raises TooManySteps if it would record too much."""
    runs, system, days = request.runs, request.runs.system, request.days
    figures = request.figures()
    all_days = days
    if figures:
        days_of_figures = [_days_read(system, figure) for figure in figures]
        all_days = np.unique(np.concatenate([days, *days_of_figures]))
    solved = solve_whole_days(
        runs,
        series=_series_read(system, [*request.wanted, *figures]),
        differentiated=_series_read(system, request.differentiated),
        days=all_days,
        lanes=request.lanes,
        control=request.control,
        recording=_first_recording(runs, figures, int(all_days[-1])),
    )

    curves = Curves(values={}, slopes={})
    for name in request.wanted:
        if isinstance(name, str):
            curves.values[name] = solved.values_on(name, days)
    for name in request.differentiated:
        if isinstance(name, str):
            curves.slopes[name] = solved.slopes_on(name, days)
    for figure in figures:
        lanes = request.lanes if figure in request.differentiated else NO_TANGENTS
        if isinstance(figure, Peak):
            tops = _measure_peak(runs, figure, solved, lanes, request.control)
            values, slopes = tops.value, tops.slopes
            curves.top_days[figure] = tops.day
        else:
            values, slopes = _measure_area(system, figure, solved, lanes)
        curves.values[figure] = values
        if lanes.slots:
            curves.slopes[figure] = slopes
    return curves


# What the first pass must give


def _curve_node(system: System, peak: Peak) -> int:
    curves = system.curves_over_limit if peak.over_limit else system.curves
    return curves[peak.series]


def _limit_name(system: System, peak: Peak) -> str:
    limit = system.model.series_by_name[peak.series].limit
    assert limit
    return limit.name


def _integral_name(system: System, area: Area) -> str | None:
    """Returns the series that holds an area's integral, or None if the kernel cannot carry it."""
    name = Integrand(area.series, area.power).name
    return name if name in system.series else None


def _has_delay(system: System, node: int) -> bool:
    return bool(numpy_function(system, (node,)).delays)


def _series_read(system: System, series_and_figures: Sequence[Wanted]) -> list[str]:
    """Returns the names of the series whose values on whole days are needed, each once."""
    names = []
    for wanted in series_and_figures:
        names.append(wanted if isinstance(wanted, str) else wanted.series)
        if isinstance(wanted, Peak) and wanted.over_limit:
            names.append(_limit_name(system, wanted))
        elif isinstance(wanted, Area):
            integral = _integral_name(system, wanted)
            if integral:
                names.append(integral)
    return list(dict.fromkeys(names))


def _days_read(system: System, figure: Figure) -> Ints:
    """Returns the whole days on which a figure needs its series."""
    if isinstance(figure, Area):
        return np.array([figure.first_day, figure.last_day])
    first_day = figure.edges[0]
    if figure.series in system.daily_series:
        return np.arange(first_day, figure.last_day + 1)
    return np.union1d(figure.edges, [max(first_day, 1)])  # see `_counted_spans` for day 1


def _first_recording(
    runs: Runs, figures: Sequence[Figure], last_day: int
) -> RecordingRequest | None:
    """Returns the steps that the first pass must record, if any."""
    system = runs.system
    nodes = []
    needs_all_steps = False
    for figure in figures:
        if isinstance(figure, Peak) and figure.series not in system.daily_series:
            node = _curve_node(system, figure)
            nodes.append(node)
            if system.is_rough(node) or _has_delay(system, node):
                needs_all_steps = True
        elif isinstance(figure, Area) and _has_delay(system, system.curves[figure.series]):
            nodes.append(system.curves[figure.series])
            needs_all_steps = True
    if not nodes:
        return None
    if needs_all_steps:
        return RecordingRequest.of_all_steps(tuple(nodes), len(runs), last_day)
    return RecordingRequest(tuple(nodes), tops=tuple(nodes))


def _counted_spans(spans: Spans, solved: WholeDayCurves, series: str) -> Spans:
    """Returns the spans that count: from day 1 on, in runs whose series is undefined on day 0.

    Just after the start a ratio such as x / t may have no bound, and no meaning.
    """
    if solved.days[0] > 0:
        return spans
    starts_late = np.isnan(solved.values[series][:, 0])
    if not starts_late.any():
        return spans
    return spans[~starts_late[spans.run] | (spans.middle > 1)]


# Peaks


def _measure_peak(
    runs: Runs, peak: Peak, solved: WholeDayCurves, lanes: TangentLanes, control: StepControl
) -> PeakTops:
    """Returns a peak's tops: its highest whole-day values, or any higher ones between days."""
    system = runs.system
    node = _curve_node(system, peak)
    on_whole_days = _whole_day_tops(system, peak, solved, lanes)
    if peak.series in system.daily_series:
        windows = _daily_windows(peak, solved, len(runs))
        recording = _daily_recording(system, peak, windows)
        if recording is None:
            return on_whole_days
        assert recording.windows is not None
        steps = record_steps(runs, int(recording.windows.max()), lanes, control, recording)
        spans = steps.spans(node)
        spans = spans[spans.middle > windows[spans.run, 0]]
    else:
        assert solved.steps
        steps = solved.steps
        spans = _counted_spans(steps.spans(node), solved, peak.series)
    sides = lanes.side_array() if lanes.slots else None
    return find_tops(steps, node, spans, np.array(peak.edges), on_whole_days, sides)


def _whole_day_tops(
    system: System, peak: Peak, solved: WholeDayCurves, lanes: TangentLanes
) -> PeakTops:
    """Returns the highest whole-day value of each stretch, among the days that were read for it."""
    days = _days_read(system, peak)
    values = solved.values_on(peak.series, days)
    slopes = solved.slopes_on(peak.series, days) if lanes.slots else np.zeros((*values.shape, 0))
    if peak.over_limit:
        limit_name = _limit_name(system, peak)
        limits = np.maximum(solved.values_on(limit_name, days), LEAST_LIMIT)
        values = values / limits
        if lanes.slots:  # by the quotient rule
            through_limit = values[..., None] * solved.slopes_on(limit_name, days)
            slopes = (slopes - through_limit) / limits[..., None]
    edge_columns = np.searchsorted(days, peak.edges)
    offsets = np.arange(np.diff(edge_columns).max() + 1)
    # (stretches, days in the longest): the columns of each stretch, with its last one repeated.
    columns = np.minimum(edge_columns[:-1, None] + offsets, edge_columns[1:, None])
    highest = np.where(np.isnan(values), -np.inf, values)[:, columns].argmax(axis=2)
    top_columns = columns[np.arange(len(columns)), highest]
    run = np.arange(len(values))[:, None]
    return PeakTops(
        value=values[run, top_columns],
        day=days[top_columns].astype(float),
        slopes=slopes[run, top_columns],
    )


def _daily_windows(peak: Peak, solved: WholeDayCurves, run_count: int) -> Floats:
    """Returns (runs, 2): the two days between which a daily count's tops must lie."""
    days = np.arange(max(peak.edges[0], 1), peak.last_day + 1)  # a count has no value before day 1
    if peak.stretch_count == 1 and not peak.over_limit:
        return np.asarray(days[0] + windows_for_daily_top(solved.values_on(peak.series, days)))
    return np.tile([days[0], days[-1]], (run_count, 1)).astype(float)


def _daily_recording(system: System, peak: Peak, windows: Floats) -> RecordingRequest | None:
    """Returns the steps that a daily count's second pass records, or None if it needs none."""
    first_days, last_days = windows.T
    is_open = first_days < last_days
    if not is_open.any():
        return None
    # A count reads its total a day earlier too, and a delay may read any earlier time.
    recorded = np.column_stack([first_days - 1, last_days])
    recorded[~is_open] = 0
    if _has_delay(system, system.series[peak.series]):
        recorded[:, 0] = 0
    return RecordingRequest((_curve_node(system, peak),), windows=recorded)


# Areas


def _measure_area(
    system: System, area: Area, solved: WholeDayCurves, lanes: TangentLanes
) -> tuple[Floats, Floats]:
    """Returns an area, (runs, 1), and its slopes. It is NaN if the series is never defined."""
    ends = _days_read(system, area)
    integral = _integral_name(system, area)
    if integral is None:
        values, slopes = _area_by_gauss(system, area, solved, lanes)
    else:
        values = np.diff(solved.values_on(integral, ends), axis=1)
        if lanes.slots:
            slopes = np.diff(solved.slopes_on(integral, ends), axis=1)
        else:
            slopes = np.zeros((*values.shape, 0))
    undefined_at_ends = np.isnan(solved.values_on(area.series, ends)).all(axis=1, keepdims=True)
    return np.where(undefined_at_ends & (values == 0), np.nan, values), slopes


def _area_by_gauss(
    system: System, area: Area, solved: WholeDayCurves, lanes: TangentLanes
) -> tuple[Floats, Floats]:
    """Returns an area and its slopes, by Gauss's rule on each span of the recorded steps."""
    steps = solved.steps
    assert steps
    node = system.curves[area.series]
    run_count = len(solved.values[area.series])
    spans = _counted_spans(steps.spans(node), solved, area.series)
    spans = spans[(spans.middle > area.first_day) & (spans.middle < area.last_day)]
    lengths = spans.end - spans.start
    moments = spans.at(GAUSS_SHARES, moving=bool(lanes.slots))
    samples = steps.values(node, moments)
    counted = np.nan_to_num(samples)
    means = (counted**area.power * GAUSS_WEIGHTS).sum(axis=1)
    values = np.bincount(spans.run, weights=lengths * means, minlength=run_count).astype(float)
    slopes = np.zeros((run_count, len(lanes.slots)))
    if lanes.slots:
        d_samples = steps.slopes(node, moments, lanes.side_array())
        d_samples = np.where(np.isnan(samples)[..., None], 0, d_samples)
        weights = area.power * counted ** (area.power - 1) * GAUSS_WEIGHTS
        d_means = (weights[..., None] * d_samples).sum(axis=1)
        d_lengths = spans.d_end - spans.d_start
        np.add.at(slopes, spans.run, lengths[:, None] * d_means + d_lengths * means[:, None])
    return values[:, None], slopes[:, None]
