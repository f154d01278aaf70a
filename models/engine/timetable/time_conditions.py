"""The days on which a condition on time, such as `t > start`, changes, and their derivatives.

Such a day is called a *crossing*.
"""

from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ..formulas.evaluate import numpy_function
from ..formulas.system import System

#: A condition that is not linear in time is sampled this often a day. One that changes and changes
#: back between two samples is missed.
SAMPLES_A_DAY = 64
#: This many halvings narrow a crossing from between two samples to the last bit.
BISECTIONS = 48
#: A run in which one condition changes more often than this is refused.
MAX_CROSSINGS = 2000
#: In days. A crossing this close to a whole day is moved onto it, as the gap is only rounding.
ON_WHOLE_DAY = 1e-11
#: A floor is taken to jump at a crossing if what it rounds is this close to a whole number there.
ON_WHOLE_NUMBER = 1e-9


class _FormulaOfTime(NamedTuple):
    """The nodes of a formula and of its derivative by the time."""

    node: int
    rate: int


class TimeCondition:
    """One of a system's `time_conditions`. It holds where its *gap* is under 0.

    The gap is the difference of the comparison's two sides, a formula of time and parameters.
    """

    def __init__(self, system: System, comparison: int) -> None:
        self._system = system.with_own_graph()
        graph = self._system.graph
        self._comparison = comparison
        gap = graph.sub(*graph.nodes[comparison].args)
        (gap_rate,) = graph.slopes_over_time([gap])
        self._gap = _FormulaOfTime(gap, gap_rate)
        rounded = [graph.nodes[floor].args[0] for floor in graph.uses("floor", [comparison])]
        #: The argument of each `floor` in the condition that depends on the time, such as `t / 7`.
        #: The gap jumps where one of these is a whole number.
        self._rounded = [
            _FormulaOfTime(node, rate)
            for node, rate in zip(rounded, graph.slopes_over_time(rounded), strict=True)
            if rate != graph.zero
        ]
        self._is_linear = not graph.varies[gap_rate] and not self._rounded
        #: The model's parameters that it uses.
        self.parameters = tuple(sorted(system.parameters_in([comparison])))

    def _evaluate(self, node: int, values: Floats, day: Floats | float) -> Floats:
        """Returns a node's value. `values` has the slots in its last axis, and `day` broadcasts."""

        def read(op: str, index: int) -> Any:
            return np.asarray(day) if op == "day" else values[..., index]

        (computed,) = numpy_function(self._system, (node,))(read)
        return np.broadcast_to(computed, np.broadcast_shapes(values.shape[:-1], np.shape(day)))

    def crossings(self, values: Floats, last_day: int) -> Floats:
        """Returns (runs, an even number): the days on which it begins and ceases to hold, in turn.

        One that holds from the start begins on day 0. Infinite days fill the rest.
        """
        if self._is_linear:
            return self._linear_crossings(values)
        # Runs that agree on its parameters share one search.
        _, distinct_runs, row_of_run = np.unique(
            values[:, self.parameters], return_index=True, return_inverse=True, axis=0
        )
        searched = [self._search(values[run], last_day) for run in distinct_runs]
        most = max(map(len, searched))
        days = np.full((len(searched), most + most % 2), np.inf)
        for row, crossings in zip(days, searched, strict=True):
            row[: len(crossings)] = crossings
        return np.asarray(days[row_of_run.ravel()])

    def _linear_crossings(self, values: Floats) -> Floats:
        """Returns (runs, 2), from the root of a gap that is a straight line."""
        gap = self._evaluate(self._gap.node, values, 0.0)
        rate = self._evaluate(self._gap.rate, values, 0.0)
        holds_at_start = self._evaluate(self._comparison, values, 0.0)
        with np.errstate(all="ignore"):
            root = np.maximum(-gap / rate, 0)
        begins = np.where(rate < 0, root, np.where(holds_at_start, 0, np.inf))
        ceases = np.where(rate > 0, root, np.inf)
        return np.column_stack([begins, ceases])

    def _search(self, values: Floats, last_day: int) -> Floats:
        """Returns one run's crossings, by sampling and then bisecting."""
        grid = np.arange((last_day + 1) * SAMPLES_A_DAY) / SAMPLES_A_DAY
        holds = self._evaluate(self._comparison, values, grid)
        changes = np.flatnonzero(np.diff(holds))
        if len(changes) > MAX_CROSSINGS:
            raise InputError(
                "A condition on time changes more than {most:,} times, the limit. Shorten the "
                "horizon (days).",
                "days",
                code="too-many-switches",
                most=MAX_CROSSINGS,
            )
        low, high = grid[changes], grid[changes + 1]
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            is_before = self._evaluate(self._comparison, values, middle) == holds[changes]
            low = np.where(is_before, middle, low)
            high = np.where(is_before, high, middle)
        days = np.where(np.abs(high - high.round()) < ON_WHOLE_DAY, high.round(), high)
        return np.concatenate([[0.0], days]) if holds[0] else days

    def slopes(self, values: Floats, days: Floats, slots: Ints) -> Floats:
        """Returns (days, slots): the derivatives of one run's crossings, which are on `days`.

        As a slot changes, a crossing moves so that the gap stays 0. If the crossing is the jump of
        a `floor`, it moves so that the floor's argument stays a whole number.
        """
        is_finite = np.isfinite(days)[:, None]
        times = np.where(is_finite, days[:, None], 0)

        def read(op: str, index: int) -> Any:
            match op:
                case "day":
                    return times
                case "parameter":
                    return values[index]
                case "d_parameter":
                    return (slots == index).astype(float)
            return 0.0

        def shift_that_keeps(formula: _FormulaOfTime) -> Any:
            (by_slot,) = numpy_function(self._system, (formula.node,), self.parameters)(read)
            with np.errstate(all="ignore"):
                return np.zeros(len(slots)) - by_slot / self._evaluate(formula.rate, values, times)

        slopes = shift_that_keeps(self._gap)
        for formula in self._rounded:
            unrounded = self._evaluate(formula.node, values, times)
            jumps = np.abs(unrounded - unrounded.round()) < ON_WHOLE_NUMBER
            slopes = np.where(jumps, shift_that_keeps(formula), slopes)
        is_crossing = (times > 0) | (self._evaluate(self._gap.node, values, 0.0) == 0)
        # On day 0, a start that only stands for "it holds already" does not move.
        is_crossing[:1] &= (times[:1] > 0) | (self._evaluate(self._gap.rate, values, 0.0) < 0)
        return np.where(is_crossing & is_finite & np.isfinite(slopes), slopes, 0.0)
