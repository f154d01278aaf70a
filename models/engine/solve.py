"""The engine's entry point: series, and their exact derivatives, for one run or many."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..quantities import Parameter, quantities_in
from .evaluate import formulas, stack
from .integrate import Lanes, integrate_batch, integrate_tangents
from .runs import Runs
from .source import LANES

#: No count of people, things or money is this large, and charts could not draw much more.
LARGEST = 1e36


@dataclass(frozen=True)
class Curves:
    #: For each series, (runs, days). An undefined value is NaN.
    values: dict[str, Floats]
    #: For each differentiated series, (runs, days, varied inputs).
    slopes: dict[str, Floats]


def solve(
    runs: Runs,
    series: Sequence[str],
    days: Sequence[int] | Ints,
    vary: Sequence[str] = (),
    *,
    sides: Sequence[int] | None = None,
    slopes_of: Sequence[str] | None = None,
    refine: int = 1,
) -> Curves:
    """Integrate `runs`, and report `series` on the ascending whole `days`.

    With `vary`, also differentiate the series, or just `slopes_of`, by those inputs. At a kink an
    input's side picks the slope from above (1), from below (-1) or their mean (0, the default).
    `refine` multiplies the steps a day.
    """
    system = runs.system
    wanted = np.asarray(days, np.int64)
    daily = system.daily_series.intersection(series)
    reported = np.union1d(wanted, np.maximum(wanted - 1, 0)) if daily else wanted
    keep = formulas(system, tuple(system.series[name] for name in series)).states
    slopes_of = (series if slopes_of is None else slopes_of) if vary else ()

    parts = []
    if not vary and runs.sampled:
        states = integrate_batch(runs, reported, keep, refine)
    else:
        # A single plain run takes the tangent kernel too: the dashboard then compiles only one.
        slots = tuple(runs.schedule.slots[name] for name in vary)
        leanings = tuple(sides) if sides else (0,) * len(vary)
        for first in range(0, max(len(vary), 1), LANES):
            lanes = Lanes(slots[first : first + LANES], leanings[first : first + LANES])
            states, tangents = integrate_tangents(runs, reported, keep, lanes, refine)
            if vary:
                parts.append(_observe(runs, slopes_of, reported, keep, states, lanes, tangents))
    if not (np.abs(states) < LARGEST).all():
        raise _overflow(runs, int(wanted[-1]), int((np.abs(states) < LARGEST).all((1, 2)).argmin()))

    def by_name(names: Sequence[str], curves: Floats) -> dict[str, Floats]:
        curves[np.isinf(curves)] = np.nan
        if daily:
            for index, name in enumerate(names):
                if name in daily:
                    curves[index] = np.diff(curves[index], axis=1, prepend=np.nan)
            curves = curves[:, :, np.searchsorted(reported, wanted)]
        return dict(zip(names, curves, strict=True))

    return Curves(
        by_name(series, _observe(runs, series, reported, keep, states)[..., 0]),
        by_name(slopes_of, np.concatenate(parts, axis=-1)) if parts else {},
    )


def _overflow(runs: Runs, last_day: int, run: int) -> InputError:
    """Find the state that first failed in a run, and the parameters that drive it."""
    model = runs.system.model
    one = replace(runs, values=runs.values[run : run + 1])
    days, every = np.arange(last_day + 1), np.arange(len(model.states))
    states, _ = integrate_tangents(one, days, every, Lanes((), ()))
    day, index = np.argwhere(~(np.abs(states[0]) < LARGEST))[0]
    state = model.states[index]
    names = [q.name for q in quantities_in(model.rates[state]) if isinstance(q, Parameter)]
    return InputError(
        "“{label}” grows too large, or turns too sharply, to be computed on day {day:,}. Shorten "
        "the horizon (days), or change {names:either}.",
        *names,
        "days",
        code="overflow",
        label=state.label,
        day=day,
        names=names,
    )


def _observe(
    runs: Runs,
    series: Sequence[str],
    days: Ints,
    keep: Ints,
    states: Floats,
    lanes: Lanes | None = None,
    tangents: Floats | None = None,
) -> Floats:
    """Series from states, as (series, runs, days, 1); with lanes, their slopes in the last axis."""
    schedule, values = runs.schedule, runs.values
    column = {state: k for k, state in enumerate(keep.tolist())}

    def source(index: int) -> Any:
        if schedule.is_switched(index):
            return schedule.source(index, schedule.switch_days(values), days.astype(float))
        return schedule.base[index]

    def read(op: str, index: int) -> Any:
        """Every input broadcasts to (runs, days, lanes)."""
        if op == "state":
            return states[:, :, column[index], None]
        if op == "day":
            return days.astype(float)[:, None]
        if op == "parameter":
            if schedule.is_switched(index):
                return np.take_along_axis(values, source(index), axis=1)[..., None]
            slot = source(index)
            return values[0, slot] if len(values) == 1 else values[:, slot, None, None]
        assert lanes and tangents is not None
        if op == "d_state":
            return tangents[:, :, column[index]]
        if op == "side":
            return np.array(lanes.sides, float)
        return (source(index)[..., None] == np.array(lanes.slots)) * 1.0

    nodes = tuple(runs.system.series[name] for name in series)
    active = schedule.parameters_of(lanes.slots) if lanes else None
    found = formulas(runs.system, nodes, active)(read)
    return stack(found, (*states.shape[:2], len(lanes.slots) if lanes else 1))
