"""Integrates some runs once, and computes their series on whole days."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ..formulas.evaluate import numpy_function, stack
from ..runs import Runs
from .failures import explain_failure
from .integrate import IntegrationFailure, StateRequest, integrate
from .jumps import require_no_jump
from .options import StepControl, TangentLanes
from .recorded_steps import RecordedSteps
from .recording import RecordingRequest
from .whole_day_reader import WholeDayReader


@dataclass(frozen=True)
class WholeDayCurves:
    """Series on whole days, by name, and any steps that were recorded on the way."""

    #: Ascending. There may be more than were asked for.
    days: Ints
    #: For each series, (runs, days). An undefined value is NaN.
    values: dict[str, Floats]
    #: For each differentiated series, (runs, days, lanes).
    slopes: dict[str, Floats]
    steps: RecordedSteps | None

    def values_on(self, series: str, days: Ints) -> Floats:
        return self._on(self.values[series], days)

    def slopes_on(self, series: str, days: Ints) -> Floats:
        return self._on(self.slopes[series], days)

    def _on(self, curve: Floats, days: Ints) -> Floats:
        """Returns a curve on just these days, which are among its own."""
        return curve if len(days) == len(self.days) else curve[:, np.searchsorted(self.days, days)]


def solve_whole_days(
    runs: Runs,
    *,
    series: Sequence[str],
    differentiated: Sequence[str],
    days: Ints,
    lanes: TangentLanes,
    control: StepControl,
    recording: RecordingRequest | None,
) -> WholeDayCurves:
    """Returns `series` on the ascending `days`, and the slopes of those `differentiated`.

    Raises InputError if a run cannot be computed, or if it has no derivative that is asked for.
    """
    system = runs.system
    nodes = tuple(system.series[name] for name in series)
    differentiated_nodes = tuple(system.series[name] for name in differentiated)
    series_function = numpy_function(system, nodes)
    differentiated_function = numpy_function(system, differentiated_nodes)

    # The series may need more days and states than they show.
    daily = system.daily_series.intersection([*series, *differentiated])
    if daily:  # a daily count is the rise of a total since the day before
        days = np.union1d(days, np.maximum(days - 1, 0))
    read_states = list(series_function.states)
    for trigger in system.triggers:  # these two say whether its measure is in force
        read_states += [trigger.states.switch_day, trigger.states.ends_up_on]
    may_meet_jump = bool(lanes.slots and system.thresholds)
    if may_meet_jump:
        days = np.arange(days[-1] + 1)
        read_states = list(range(len(system.carried)))
    delays = [*series_function.delays, *differentiated_function.delays]
    if delays:
        # One day more, since a time is read from the step that starts there.
        days = np.append(days, days[-1] + 1)
        recorded_nodes = (*delays, *recording.nodes) if recording else tuple(delays)
        recording = RecordingRequest.of_all_steps(recorded_nodes, len(runs), days[-1])

    states_with_tangents = differentiated_function.states
    request = StateRequest(
        days=days,
        states=np.array(list(dict.fromkeys([*states_with_tangents, *read_states])), np.int64),
        lanes=lanes,
        differentiated_states=len(states_with_tangents),
        control=control,
        recording=recording,
    )
    try:
        states = integrate(runs, request)
    except IntegrationFailure as failure:
        raise explain_failure(runs, failure) from None
    reader = WholeDayReader(runs, request, states)
    if may_meet_jump:
        require_no_jump(system, reader)

    curves = _curves_by_name(series, series_function(reader), reader.shape, daily)
    values = {name: curve[..., 0] for name, curve in curves.items()}
    slopes = {}
    if differentiated:
        active = runs.schedule.parameters_of(lanes.slots)
        tangents = numpy_function(system, differentiated_nodes, active)(reader)
        shape = (len(runs), len(days), len(lanes.slots))
        slopes = _curves_by_name(differentiated, tangents, shape, daily)
    return WholeDayCurves(days, values, slopes, states.recorded)


def _curves_by_name(
    names: Sequence[str], computed: list[Any], shape: tuple[int, int, int], daily: frozenset[str]
) -> dict[str, Floats]:
    """Returns what formulas computed as full arrays, with daily counts in place of their totals."""
    curves = stack(computed, shape)
    curves[np.isinf(curves)] = np.nan
    for index, name in enumerate(names):
        if name in daily:
            curves[index] = np.diff(curves[index], axis=1, prepend=np.nan)
    return dict(zip(names, curves, strict=True))


def record_steps(
    runs: Runs,
    last_day: int,
    lanes: TangentLanes,
    control: StepControl,
    recording: RecordingRequest,
) -> RecordedSteps:
    """Integrates the runs only in order to record their steps, and returns those."""
    solved = solve_whole_days(
        runs,
        series=[],
        differentiated=[],
        days=np.array([last_day]),
        lanes=lanes,
        control=control,
        recording=recording,
    )
    assert solved.steps
    return solved.steps
