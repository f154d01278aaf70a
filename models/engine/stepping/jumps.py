"""Finds where a run has met a jump in a rate, and then refuses to give its derivatives.

The day of such a jump moves with the inputs, and tangents miss that. A `Piecewise` on a state need
not jump: its branches may meet, or it may only guard a division. So the run itself decides. For
each of the system's `thresholds`, such as `I > 100`, this finds the days on which the comparison
changed. It then searches for a nearby state at which the two sides are equal, and compares the
rates there with the comparison true and with it false.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import RateJumps
from ..formulas.evaluate import InputKey, NumpyFunction, numpy_function, stack
from ..formulas.system import System
from .whole_day_reader import WholeDayReader

#: Branches meet if they differ by less than this share of the rate's size during the run.
BRANCH_TOLERANCE = 1e-6
#: In days. A comparison has changed during a day if, for this long, it differed from its value at
#: the day's start or from that at its end.
LEAST_DURATION = 1e-9
#: The steps that Newton's method takes in `_move_to_threshold`.
NEWTON_STEPS = 12
#: It finds slopes by moving each input by this share of its size.
NUDGE = 1e-6
#: This is added to each size, so that an input of 0 moves too.
LEAST_SIZE = 1e-12

#: The value of each input, at each of several points.
_Points = dict[InputKey, Floats]


class _Jump(NamedTuple):
    """The day by whose end a rate has jumped, and the index of the state whose rate it is."""

    day: int
    state: int


class _ComparisonFunctions(NamedTuple):
    """What is needed to look closely at the point where a comparison changes."""

    #: The difference of the comparison's two sides.
    gap: NumpyFunction
    #: All rates if the comparison holds, and then all rates if it does not.
    rates: NumpyFunction


@lru_cache(maxsize=256)
def _comparison_functions(system: System, comparison_node: int) -> _ComparisonFunctions:
    """Returns the gap of a comparison, and the rates on each of its sides."""
    system = system.with_own_graph()
    graph = system.graph
    if_true = graph.substituted(system.rates, {comparison_node: graph.one})
    if_false = graph.substituted(system.rates, {comparison_node: graph.zero})
    gap = graph.sub(*graph.nodes[comparison_node].args)
    return _ComparisonFunctions(
        gap=NumpyFunction(system, [gap]), rates=NumpyFunction(system, [*if_true, *if_false])
    )


def require_no_jump(system: System, reader: WholeDayReader) -> None:
    """Raises RateJumps, naming the earliest, if any run has met a jump.

    `reader` must have every state on every day.
    """
    rates = stack(numpy_function(system, tuple(system.rates))(reader), reader.shape)
    rate_sizes = np.fmax.reduce(np.abs(rates), axis=2)  # (rates, runs, 1)
    jumps = []
    for index, comparison_node in enumerate(system.thresholds):
        timer_state = len(system.rates) + index  # the timers follow the states that have rates
        runs, days = _days_of_change(system, reader, comparison_node, timer_state)
        if not len(runs):
            continue
        functions = _comparison_functions(system, comparison_node)
        points = _points_near(system, reader, runs, days)
        _move_to_threshold(functions.gap, points)
        if_true, if_false = np.split(stack(_evaluate(functions.rates, points), runs.shape), 2)
        with np.errstate(invalid="ignore"):
            differs = np.abs(if_true - if_false) > BRANCH_TOLERANCE * rate_sizes[:, runs, 0]
        jumps += [_Jump(int(days[point]) + 1, int(state)) for state, point in np.argwhere(differs)]
    if jumps:
        earliest = min(jumps)
        raise RateJumps(
            "The rate of “{label}” jumps on day {day:,}, at a condition on the state, so this "
            "run has no usable derivative. Write the rate with min or max, or use sweeps or "
            "Sobol indices.",
            system.integrated[earliest.state].name,
            code="rate-jumps",
            label=system.integrated[earliest.state].label,
            day=earliest.day,
        )


def _days_of_change(
    system: System, reader: WholeDayReader, comparison_node: int, timer_state: int
) -> tuple[Ints, Ints]:
    """Returns the run and the start of each day during which a comparison changed.

    `timer_state` carries the time for which the comparison has held. So a change shows even if it
    is undone within the day.
    """
    share_held = np.diff(reader("state", timer_state)[..., 0], axis=1)
    holds = stack(numpy_function(system, (comparison_node,))(reader), reader.shape)[0, ..., 0]
    unlike_ends = np.abs(share_held - holds[:, :-1]) + np.abs(share_held - holds[:, 1:])
    runs, days = np.nonzero(unlike_ends > LEAST_DURATION)
    return runs, days


def _points_near(system: System, reader: WholeDayReader, runs: Ints, days: Ints) -> _Points:
    """Returns, for each of these days, a point from which to search for the comparison's change.

    The time is midday. The states are those at the day's end, once the change has come. The
    parameters are those at its start, since the values on a whole day hold from then on.
    """

    def read(op: str, index: int, on_days: Ints) -> Floats:
        on_all_days = np.broadcast_to(reader(op, index), reader.shape)
        return np.asarray(on_all_days[runs, on_days, 0])

    points: _Points = {InputKey("day", 0): days.astype(np.float64) + 0.5}
    for i in range(len(system.rates)):
        points[InputKey("state", i)] = read("state", i, days + 1)
    for i in range(system.parameter_count):
        points[InputKey("parameter", i)] = read("parameter", i, days)
    return points


def _evaluate(function: NumpyFunction, points: _Points) -> list[Any]:
    return function(lambda op, index: points[InputKey(op, index)])


def _move_to_threshold(gap: NumpyFunction, points: _Points) -> None:
    """Moves the points' states and times to where the gap is 0, by Newton's method.

    Each step is the shortest that closes the gap, measured in shares of the inputs' sizes.
    """
    moving = [key for key in gap.inputs if key.op != "parameter"]
    with np.errstate(all="ignore"):
        for _ in range(NEWTON_STEPS):
            (gap_here,) = _evaluate(gap, points)
            nudges = {key: NUDGE * (np.abs(points[key]) + LEAST_SIZE) for key in moving}
            rises = {}
            for key in moving:
                (gap_nudged,) = _evaluate(gap, points | {key: points[key] + nudges[key]})
                rises[key] = gap_nudged - gap_here
            scale = gap_here / sum(rise**2 for rise in rises.values())
            for key in moving:
                step = np.nan_to_num(scale * rises[key] * nudges[key], posinf=0, neginf=0)
                points[key] = points[key] - step
