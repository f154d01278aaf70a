"""One pass of the stepper over some runs, and their series on whole days."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ..formulas.evaluate import formulas, stack
from ..runs import Runs
from .failures import refusal
from .integrate import Control, Failure, Lanes, integrate
from .jumps import require_no_jump
from .path import Path
from .reading import Reading
from .recording import Recording


@dataclass(frozen=True)
class WholeDays:
    #: Ascending. There may be more than were asked for.
    days: Ints
    #: For each series, (runs, days). An undefined value is NaN.
    values: dict[str, Floats]
    #: For each differentiated series, (runs, days, lanes).
    slopes: dict[str, Floats]
    path: Path | None

    def on(self, curve: Floats, days: Ints) -> Floats:
        """One of its curves, on just these days."""
        return curve if len(days) == len(self.days) else curve[:, np.searchsorted(self.days, days)]


def whole_days(
    runs: Runs,
    series: Sequence[str],
    differentiated: Sequence[str],
    days: Ints,
    lanes: Lanes,
    control: Control,
    recording: Recording | None = None,
) -> WholeDays:
    """`series` on the ascending `days`, the slopes of those `differentiated`, and any recording."""
    system = runs.system
    nodes = tuple(system.series[name] for name in series)
    d_nodes = tuple(system.series[name] for name in differentiated)
    daily = system.daily_series.intersection([*series, *differentiated])
    if daily:
        days = np.union1d(days, np.maximum(days - 1, 0))
    with_tangents = formulas(system, d_nodes).states
    kept = [
        *formulas(system, nodes).states,
        *(i for trigger in system.triggers for i in trigger.states[:2]),
    ]
    if watched := bool(lanes.slots and system.thresholds):
        days, kept = np.arange(days[-1] + 1), list(range(len(system.carried)))
    if delays := [*formulas(system, nodes).delays, *formulas(system, d_nodes).delays]:
        # One day more, since a time is read from the step that starts there.
        days = np.append(days, days[-1] + 1)
        read = (*delays, *(recording.nodes if recording else ()))
        recording = Recording.of_all_steps(read, len(runs), days[-1])
    keep = np.array([*dict.fromkeys([*with_tangents, *kept])], np.int64)
    try:
        states = integrate(runs, days, keep, lanes, len(with_tangents), control, recording)
    except Failure as failure:
        raise refusal(runs, failure) from None
    reading = Reading(runs, days, keep, states, lanes)
    if watched:
        require_no_jump(system, reading)

    def by_name(names: Sequence[str], computed: list[Any], width: int) -> dict[str, Floats]:
        curves = stack(computed, (len(runs), len(days), width))
        curves[np.isinf(curves)] = np.nan
        for index, name in enumerate(names):
            if name in daily:
                curves[index] = np.diff(curves[index], axis=1, prepend=np.nan)
        return dict(zip(names, curves, strict=True))

    values = by_name(series, formulas(system, nodes)(reading), 1)
    slopes = {}
    if differentiated:
        active = runs.schedule.parameters_of(lanes.slots)
        tangents = formulas(system, d_nodes, active)(reading)
        slopes = by_name(differentiated, tangents, len(lanes.slots))
    return WholeDays(days, {n: curve[..., 0] for n, curve in values.items()}, slopes, states.path)
