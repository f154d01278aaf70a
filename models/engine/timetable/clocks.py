"""The days on which a condition on time changes, and their derivatives."""

import copy
from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ..formulas.evaluate import formulas
from ..formulas.system import System

#: A condition that is not linear in time is looked at this often a day. One that changes and
#: changes back between two looks is missed.
LOOKS = 64
MAX_CROSSINGS = 2000


class Clock:
    """One of a system's `clocks`. It holds where its gap, a formula of time, is under 0."""

    def __init__(self, system: System, comparison: int) -> None:
        self.system = own = copy.copy(system)
        own.graph = graph = system.graph.copy()
        self.comparison, self.gap = comparison, graph.sub(*graph.nodes[comparison].args)
        (self.rate,) = graph.differentiate([self.gap], {graph.input("day"): graph.one}, sided=False)
        #: What its floors round, each with its rate. The gap jumps where one of these is whole.
        rounded = [graph.nodes[floor].args[0] for floor in graph.uses("floor", [comparison])]
        by_day = graph.differentiate(rounded, {graph.input("day"): graph.one}, sided=False)
        self.rounded = [pair for pair in zip(rounded, by_day, strict=True) if pair[1] != graph.zero]
        self.parameters = tuple(sorted(system.parameters_in([comparison])))

    def _at(self, node: int, values: Floats, day: Floats | float) -> Floats:
        """`values` has the parameters in its last axis."""
        (found,) = formulas(self.system, (node,))(
            lambda op, i: np.asarray(day) if op == "day" else values[..., i]
        )
        return np.broadcast_to(found, np.broadcast_shapes(values.shape[:-1], np.shape(day)))

    def crossings(self, values: Floats, last_day: int) -> Floats:
        """(runs, an even number): it begins to hold on the first day, ends on the second, and so
        on. One that holds from the start begins on day 0. Infinite days fill the rest."""
        if not self.system.graph.varies[self.rate] and not self.rounded:
            gap, rate, holds = (
                self._at(n, values, 0.0) for n in (self.gap, self.rate, self.comparison)
            )
            with np.errstate(all="ignore"):
                root = np.maximum(-gap / rate, 0)
            begins = np.where(rate < 0, root, np.where(holds, 0, np.inf))
            return np.column_stack([begins, np.where(rate > 0, root, np.inf)])
        _, firsts, places = np.unique(values[:, self.parameters], True, True, axis=0)
        found = [self._search(values[run], last_day) for run in firsts]
        days = np.full((len(found), (max(map(len, found)) + 1) // 2 * 2), np.inf)
        for row, own in zip(days, found, strict=True):
            row[: len(own)] = own
        return np.asarray(days[places.ravel()])

    def _search(self, values: Floats, last_day: int) -> Floats:
        grid = np.arange((last_day + 1) * LOOKS) / LOOKS
        holds = self._at(self.comparison, values, grid)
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
        for _ in range(48):
            middle = (low + high) / 2
            before = self._at(self.comparison, values, middle) == holds[changes]
            low, high = np.where(before, middle, low), np.where(before, high, middle)
        # Rounding must not part a switch from the whole day that it is on.
        days = np.where(np.abs(high - high.round()) < 1e-11, high.round(), high)
        return np.concatenate([[0.0] * int(holds[0]), days])

    def slopes(self, values: Floats, days: Floats, slots: Ints) -> Floats:
        """(days, slots), for one run's crossings: the gap stays 0 as they move."""
        inside = np.where(np.isfinite(days), days, 0)[:, None]

        def read(op: str, index: int) -> Any:
            given = {
                "day": inside,
                "parameter": values[index],
                "d_parameter": (slots == index) * 1.0,
            }
            return given.get(op, 0.0)

        def moves(node: int, rate: int) -> Any:
            (by_slot,) = formulas(self.system, (node,), self.parameters)(read)
            with np.errstate(all="ignore"):
                return np.zeros(len(slots)) - by_slot / self._at(rate, values, inside)

        found = moves(self.gap, self.rate)
        for node, rate in self.rounded:
            at = self._at(node, values, inside)
            found = np.where(np.abs(at - at.round()) < 1e-9, moves(node, rate), found)
        crossed = (inside > 0) | (self._at(self.gap, values, 0.0) == 0)
        # On day 0, a start that only stands for "it holds already" does not move.
        crossed[:1] &= (inside[:1] > 0) | (self._at(self.rate, values, 0.0) < 0)
        return np.where(crossed & np.isfinite(days)[:, None] & np.isfinite(found), found, 0.0)
