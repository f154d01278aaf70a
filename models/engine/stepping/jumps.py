"""Finding where a run has met a jump in a rate.

The day of such a jump moves with the inputs, and tangents miss that. A `Piecewise` on a state need
not jump: its branches may meet, or it may only guard a division. So the run itself decides.
"""

import copy
from functools import lru_cache
from typing import Any

import numpy as np

from ...common.arrays import Floats
from ...common.errors import RateJumps
from ..formulas.evaluate import Formulas, formulas, stack
from ..formulas.system import System
from .reading import Reading

#: Branches meet if they differ by less than this share of the rate's size during the run.
MEET = 1e-6

Point = dict[tuple[str, int], Floats]


@lru_cache(maxsize=256)
def _branches(system: System, threshold: int) -> tuple[Formulas, Formulas]:
    """The gap between a comparison's sides; and the rates if it holds, then if it does not."""
    own = copy.copy(system)
    own.graph = graph = system.graph.copy()
    rates = [
        *graph.substituted(system.rates, {threshold: graph.one}),
        *graph.substituted(system.rates, {threshold: graph.zero}),
    ]
    return Formulas(own, [graph.sub(*graph.nodes[threshold].args)]), Formulas(own, rates)


def require_no_jump(system: System, reading: Reading) -> None:
    """`reading` has every state on every day."""
    count, states = len(system.rates), reading.states.values
    shape = (len(states), states.shape[2], 1)
    sizes = np.fmax.reduce(
        np.abs(stack(formulas(system, tuple(system.rates))(reading), shape)), axis=2
    )
    for k, threshold in enumerate(system.thresholds):
        # The share of each day for which it held, between how it stood at the day's two ends.
        held = np.diff(states[:, reading.column[count + k]], axis=1)
        at_ends = stack(formulas(system, (threshold,))(reading), shape)[0, ..., 0]
        runs, days = np.nonzero(
            np.abs(held - at_ends[:, :-1]) + np.abs(held - at_ends[:, 1:]) > 1e-9
        )
        if not len(runs):
            continue
        point = {("day", 0): days + 0.5} | {
            (op, i): np.broadcast_to(reading(op, i), shape)[runs, days + (op == "state"), 0]
            for op, number in (("state", count), ("parameter", system.parameter_count))
            for i in range(number)
        }
        gap, rates = _branches(system, threshold)
        _settle(gap, point)
        holding, failing = np.split(stack(_at(rates, point), runs.shape), 2)
        with np.errstate(invalid="ignore"):
            jumps = np.abs(holding - failing) > MEET * sizes[:, runs, 0]
        if jumps.any():
            first, state = np.argwhere(jumps.T)[0]
            raise RateJumps(
                "The rate of “{label}” jumps on day {day:,}, at a condition on the state, so this "
                "run has no usable derivative. Write the rate with min or max, or use sweeps or "
                "Sobol indices.",
                system.integrated[state].name,
                code="rate-jumps",
                label=system.integrated[state].label,
                day=int(days[first]) + 1,
            )


def _at(compute: Formulas, point: Point) -> list[Any]:
    return compute(lambda op, index: point[op, index])


def _settle(gap: Formulas, point: Point) -> None:
    """Move the states and the day to where the gap is 0, by Newton's method."""
    moving = [key for key in gap.inputs if key[0] != "parameter"]

    with np.errstate(all="ignore"):
        for _ in range(12):
            here, nudges = (
                _at(gap, point)[0],
                {key: 1e-6 * (np.abs(point[key]) + 1e-12) for key in moving},
            )
            rises = {
                key: _at(gap, point | {key: point[key] + nudge})[0] - here
                for key, nudge in nudges.items()
            }
            scale = here / sum(rise**2 for rise in rises.values())
            for key, nudge in nudges.items():
                point[key] = point[key] - np.nan_to_num(
                    scale * rises[key] * nudge, posinf=0, neginf=0
                )
