"""Series on whole days together with peaks and areas, from as few passes as they allow.

| Figure | Comes from |
|---|---|
| The peak of a smooth series | The few steps in which it stops rising, and those beside switches |
| The peak of a rough or a delayed one | All its steps |
| The peak of a daily count | A second pass, over the days on which its whole-day values allow it |
| An area | An integral that is carried beside the states |
| The area of a delayed series | Gauss's rule on all its steps |
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...common.arrays import Floats, Ints
from ..figures import Area, Peak, Wanted
from ..formulas.evaluate import formulas
from ..formulas.integrands import Integrand
from ..formulas.system import LEAST_LIMIT, System
from ..runs import Runs
from ..stepping.integrate import Control, Lanes
from ..stepping.path import Spans
from ..stepping.recording import Recording
from ..stepping.whole_days import WholeDays, whole_days
from .peaks import Tops, highest, windows_for_daily_top

#: Gauss's rule with three points, from 0 to 1. It is exact for a step's cubic.
GAUSS_SHARES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
GAUSS_WEIGHTS = np.array([5, 8, 5]) / 18


@dataclass(frozen=True)
class Curves:
    #: For each series, (runs, days); each `Peak`, (runs, stretches); and each `Area`, (runs, 1).
    #: An undefined value is NaN.
    values: dict[Wanted, Floats]
    #: For each of those that is differentiated, the same with a last axis for the varied inputs.
    slopes: dict[Wanted, Floats]
    #: For each `Peak`, (runs, stretches): the time of its top.
    top_days: dict[Wanted, Floats] = field(default_factory=dict)


def _curve(system: System, peak: Peak) -> int:
    return (system.loads if peak.over_limit else system.curves)[peak.series]


def with_integrands(runs: Runs, wanted: Sequence[Wanted]) -> Runs:
    """The runs in a system that can give all these. For a rough series' peak, the integral is not
    wanted itself, but it brings the series under the control of error."""
    system, integrands = runs.system, []
    for figure in wanted:
        if isinstance(figure, Area):
            integrands.append(Integrand(figure.series, figure.power))
        elif isinstance(figure, Peak) and system.is_rough(_curve(system, figure)):
            integrands.append(Integrand(figure.series))
    return runs.integrating(integrands)


def measure(
    runs: Runs,
    wanted: Sequence[Wanted],
    differentiated: Sequence[Wanted],
    days: Ints,
    lanes: Lanes,
    control: Control,
) -> Curves:
    """`runs` have been through `with_integrands`. Series are reported on the ascending `days`."""
    system = runs.system
    figures = [one for one in dict.fromkeys([*wanted, *differentiated]) if not isinstance(one, str)]
    read_days = [days, *(_days_read(system, figure) for figure in figures)]
    all_days = np.unique(np.concatenate(read_days)) if figures else days
    solved = whole_days(
        runs,
        _series_read(system, [*wanted, *figures]),
        _series_read(system, differentiated),
        all_days,
        lanes,
        control,
        _recording(runs, figures, int(all_days[-1])),
    )
    curves = Curves(
        {name: solved.on(solved.values[name], days) for name in wanted if isinstance(name, str)},
        {n: solved.on(solved.slopes[n], days) for n in differentiated if isinstance(n, str)},
    )
    for figure in figures:
        own_lanes = lanes if figure in differentiated else Lanes()
        if isinstance(figure, Peak):
            tops = _peak(runs, figure, solved, own_lanes, control)
            values, slopes, curves.top_days[figure] = tops.value, tops.slopes, tops.day
        else:
            values, slopes = _area(system, figure, solved, own_lanes)
        curves.values[figure] = values
        if own_lanes.slots:
            curves.slopes[figure] = slopes
    return curves


def _limit_of(system: System, peak: Peak) -> str:
    limit = system.model.series_by_name[peak.series].limit
    assert limit
    return limit.name


def _series_read(system: System, wanted: Sequence[Wanted]) -> list[str]:
    """Those whose values on whole days are needed."""
    names = []
    for one in wanted:
        names.append(one if isinstance(one, str) else one.series)
        if isinstance(one, Peak) and one.over_limit:
            names.append(_limit_of(system, one))
        if (
            isinstance(one, Area)
            and (name := Integrand(one.series, one.power).name) in system.series
        ):
            names.append(name)
    return list(dict.fromkeys(names))


def _days_read(system: System, figure: Peak | Area) -> Ints:
    if isinstance(figure, Area):
        return np.array([figure.first_day, figure.last_day])
    if figure.series in system.daily_series:
        return np.arange(figure.edges[0], figure.edges[-1] + 1)
    return np.union1d(figure.edges, [max(figure.edges[0], 1)])  # see `_counted`


def _recording(runs: Runs, figures: Sequence[Peak | Area], last_day: int) -> Recording | None:
    """What the first pass must keep."""
    system, nodes, tops = runs.system, [], []
    for figure in figures:
        if isinstance(figure, Peak) and figure.series not in system.daily_series:
            nodes.append(node := _curve(system, figure))
            if not system.is_rough(node) and not formulas(system, (node,)).delays:
                tops.append(node)
        elif isinstance(figure, Area) and formulas(system, (system.curves[figure.series],)).delays:
            nodes.append(system.curves[figure.series])
    if len(tops) < len(nodes):
        return Recording.of_all_steps(tuple(nodes), len(runs), last_day)
    return Recording(tuple(nodes), tuple(tops)) if nodes else None


def _on_edges(system: System, peak: Peak, solved: WholeDays, lanes: Lanes) -> Tops:
    """The highest whole-day value of each stretch, among the days that were read for it."""
    days = _days_read(system, peak)
    values = solved.on(solved.values[peak.series], days)
    slopes = np.zeros((*values.shape, 0))
    if lanes.slots:
        slopes = solved.on(solved.slopes[peak.series], days)
    if peak.over_limit:
        limit = _limit_of(system, peak)
        sizes = np.maximum(solved.on(solved.values[limit], days), LEAST_LIMIT)
        values = values / sizes
        if lanes.slots:
            by_limit = values[..., None] * solved.on(solved.slopes[limit], days)
            slopes = (slopes - by_limit) / sizes[..., None]
    edges = np.searchsorted(days, peak.edges)
    # (stretches, days in the longest): the columns of each stretch, with its last one repeated.
    columns = np.minimum(edges[:-1, None] + np.arange(np.diff(edges).max() + 1), edges[1:, None])
    tallest = np.where(np.isnan(values), -np.inf, values)[:, columns].argmax(axis=2)
    run, chosen = np.arange(len(values))[:, None], columns[np.arange(len(columns)), tallest]
    return Tops(values[run, chosen], days[chosen] * 1.0, slopes[run, chosen])


def _counted(spans: Spans, solved: WholeDays, series: str) -> Spans:
    """A series that is undefined on day 0 counts from day 1. Just after the start a ratio such as
    x / t may have no bound, and no meaning."""
    if solved.days[0] > 0 or not (late := np.isnan(solved.values[series][:, 0])).any():
        return spans
    return spans[~late[spans.run] | (spans.middle > 1)]


def _peak(runs: Runs, peak: Peak, solved: WholeDays, lanes: Lanes, control: Control) -> Tops:
    system, node, edges = runs.system, _curve(runs.system, peak), np.array(peak.edges)
    on_edges = _on_edges(system, peak, solved, lanes)
    sides = np.array(lanes.sides, float) if lanes.slots else None
    if peak.series not in system.daily_series:
        assert solved.path
        spans = _counted(solved.path.spans(node), solved, peak.series)
        return highest(solved.path, node, spans, edges, on_edges, sides)

    days = np.arange(max(edges[0], 1), edges[-1] + 1)  # a count has no value before day 1
    windows = np.tile([days[0], days[-1]], (len(runs), 1)) * 1.0
    if len(edges) == 2 and not peak.over_limit:
        windows = days[0] + windows_for_daily_top(solved.on(solved.values[peak.series], days))
    if not (open_windows := windows[:, 0] < windows[:, 1]).any():
        return on_edges
    recorded = (windows - [1, 0]) * open_windows[:, None]
    if formulas(system, (system.series[peak.series],)).delays:
        recorded[:, 0] = 0
    last_day = np.array([int(recorded.max())])
    path = whole_days(runs, [], [], last_day, lanes, control, Recording((node,), (), recorded)).path
    assert path
    spans = path.spans(node)
    return highest(path, node, spans[spans.middle > windows[spans.run, 0]], edges, on_edges, sides)


def _area(system: System, area: Area, solved: WholeDays, lanes: Lanes) -> tuple[Floats, Floats]:
    """(runs, 1), and its slopes. It is NaN if the series is undefined throughout."""
    ends = _days_read(system, area)
    at_ends = solved.on(solved.values[area.series], ends)
    if (name := Integrand(area.series, area.power).name) in system.series:
        values = np.diff(solved.on(solved.values[name], ends), axis=1)
        slopes = np.diff(solved.on(solved.slopes[name], ends), axis=1) if lanes.slots else values
    else:
        values, slopes = _area_by_gauss(system, area, solved, lanes)
    undefined = np.isnan(at_ends).all(axis=1, keepdims=True) & (values == 0)
    return np.where(undefined, np.nan, values), slopes


def _area_by_gauss(
    system: System, area: Area, solved: WholeDays, lanes: Lanes
) -> tuple[Floats, Floats]:
    path, node, count = solved.path, system.curves[area.series], len(solved.values[area.series])
    assert path
    spans = _counted(path.spans(node), solved, area.series)
    spans = spans[(spans.middle > area.first_day) & (spans.middle < area.last_day)]
    moments, length = spans.at(GAUSS_SHARES, moving=bool(lanes.slots)), spans.end - spans.start
    sampled = path.values(node, moments)
    defined = np.nan_to_num(sampled)
    means = (defined**area.power * GAUSS_WEIGHTS).sum(axis=1)
    values = np.bincount(spans.run, length * means, count).astype(float)
    slopes = np.zeros((count, len(lanes.slots)))
    if lanes.slots:
        tangents = path.slopes(node, moments, np.array(lanes.sides, float))
        tangents = np.where(np.isnan(sampled)[..., None], 0, tangents)
        weights = area.power * defined ** (area.power - 1) * GAUSS_WEIGHTS
        d_means = (weights[..., None] * tangents).sum(axis=1)
        d_length = spans.d_end - spans.d_start
        np.add.at(slopes, spans.run, length[:, None] * d_means + d_length * means[:, None])
    return values[:, None], slopes[:, None]
