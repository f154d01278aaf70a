"""Calling the kernels: from runs to states on whole days."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from .evaluate import formulas, stack
from .kernels import batch_kernel, tangent_kernel
from .runs import Runs
from .schedule import plan_of
from .source import LANES
from .stepping import steps_a_day


@dataclass(frozen=True)
class Lanes:
    """Up to `LANES` slots to differentiate by, and the side that each takes at a kink."""

    slots: tuple[int, ...]
    sides: tuple[int, ...]

    def padded(self) -> "Lanes":
        spare = LANES - len(self.slots)
        return Lanes(self.slots + (-1,) * spare, self.sides + (0,) * spare)


def _rows(days: Ints) -> Ints:
    """For each day up to the last, its row in the output or -1."""
    rows = np.full(days[-1] + 1, -1)
    rows[days] = np.arange(len(days))
    return rows


def integrate_batch(runs: Runs, days: Ints, keep: Ints, refine: int = 1) -> Floats:
    """The states numbered `keep`, as (runs, days, kept)."""
    system = runs.system
    ends, parameters = runs.regimes
    states = np.empty((len(runs), len(days), len(keep)))
    steps = steps_a_day(system, parameters) * refine
    inputs = [runs.at_start(system.initial), parameters, ends, steps]
    # A batch is as slow as its slowest lane, so runs that take like steps go together.
    order = None if (steps == steps[0]).all() else np.argsort(steps.sum(axis=1), kind="stable")
    if order is not None:
        inputs = [array[order] for array in inputs]
    batch_kernel(system)(np.empty((4, LANES), np.int64), *inputs, _rows(days), keep, states)
    return states if order is None else states[np.argsort(order)]


def integrate_tangents(
    runs: Runs, days: Ints, keep: Ints, lanes: Lanes, refine: int = 1
) -> tuple[Floats, Floats]:
    """The states numbered `keep`, as (runs, days, kept), and their tangents, with lanes last."""
    system, schedule = runs.system, runs.schedule
    active = schedule.parameters_of(lanes.slots)
    # A model with windows has timings among its levers, and one kernel serves all its levers.
    timing = bool(system.model.windows) or any(s in schedule.timing_slots for s in lanes.slots)
    kernel = tangent_kernel(system, not system.assumptions_in_rates.isdisjoint(active), timing)

    padded = lanes.padded()
    slots, sides = np.array(padded.slots), np.array(padded.sides, float)
    start, d_start = runs.at_start(system.initial), _initial_tangents(runs, slots, sides, active)
    states = np.empty((len(runs), len(days), len(keep)))
    tangents = np.empty((*states.shape, LANES))
    rows = np.append(_rows(days), -1)  # so that a plan's "no day", -1, finds "no row"
    timings = runs.values[:, schedule.timing_slots]
    shared = len(runs) == 1 or (timings == timings[0]).all()
    for group in [range(len(runs))] if shared else [range(n, n + 1) for n in range(len(runs))]:
        timing_values = tuple(timings[group.start].tolist())
        plan = plan_of(schedule, timing_values, int(days[-1]), padded.slots, padded.sides)
        regimes = runs.values[group.start : group.stop, plan.sources]
        pieces = (plan.regime, rows[plan.day], plan.length, plan.d_length)
        for n, steps in zip(group, steps_a_day(system, regimes) * refine, strict=True):
            inputs = (start[n], d_start[n], runs.values[n], plan.sources, slots, sides)
            kernel(*inputs, steps, *pieces, keep, states[n], tangents[n])
    return states, tangents[..., : len(lanes.slots)]


def _initial_tangents(runs: Runs, slots: Ints, sides: Floats, active: tuple[int, ...]) -> Floats:
    """(runs, states, lanes)."""
    system, base = runs.system, runs.schedule.base
    nodes = tuple(system.initial)
    used = tuple(sorted(formulas(system, nodes).parameters.intersection(active)))
    if not used:
        return np.zeros((len(runs), len(nodes), LANES))

    def read(op: str, index: int) -> Any:
        if op == "parameter":
            return runs.values[:, base[index], None]
        return sides if op == "side" else (slots == base[index]) * 1.0

    found = formulas(system, nodes, used)(read)
    return np.ascontiguousarray(stack(found, (len(runs), LANES)).swapaxes(0, 1))
