"""One local search: SLSQP on the logarithm of the outcome, with IND gradients."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.sampling import where_runnable
from ..common.arrays import Floats
from ..common.errors import InputError, RateJumps
from ..description.outcomes import needs
from ..engine.solve import Curves, solve
from .caps import cap_peaks, cap_ratios
from .space import GAP, Space

#: A search aims this far under a cap, so that where it stops is not just over it.
MARGIN = 2e-5
#: A cap is kept at the worst moment of each of this many stretches, at most.
STRETCHES = 92
#: A scan tries this many points, within each of these distances in turn.
SCANNED, REACHES = 64, (1, 0.2, 0.02, 0.001)


class End(NamedTuple):
    """A point that keeps the budgets. These sort from best to worst."""

    #: The most by which a series exceeds its cap, as a share of it; 0 if none does.
    excess: float
    value: float


@dataclass(frozen=True)
class Reading:
    """At one point. Slopes are by its coordinates."""

    value: float
    slopes: Floats
    #: For each cap and stretch of days, the logarithm of the series over its cap.
    loads: Floats
    load_slopes: Floats


class Landscape:
    """The goal's outcome and caps over a space of schedules."""

    def __init__(self, space: Space) -> None:
        self.space, self.goal = space, space.goal
        self.peaks = cap_peaks(self.goal)
        read, _ = needs([self.goal.outcome] if self.goal.outcome else [])
        self.series = [*dict.fromkeys([*read, *self.peaks.values()])]
        self.days = np.arange(self.goal.scenario.days + 1)

    def _solve(self, points: Floats, vary: list[str]) -> Curves:
        runs = self.space.runs.varied(self.space.names, self.space.values_at(points))
        runs.require_possible()
        return solve(runs, self.series, self.days, vary)

    def _values(self, points: Floats, curves: Curves) -> Floats:
        if self.goal.outcome:
            return self.goal.outcome.value(curves.values, self.days)
        return np.array([self._plain(point)[0] for point in points])

    def _plain(self, point: Floats) -> tuple[float, Floats]:
        """The value and slopes of a goal that needs no run."""
        if not self.goal.highest:
            return self.space.effort(point, self.goal.prices)
        slopes = -self.goal.scenario.days * np.equal(self.space.names, self.goal.highest)
        return self.goal.scenario.days + float(slopes @ point), slopes * 1.0

    def ends(self, points: Floats) -> list[End]:
        """For many points at once. One that cannot be run is infinitely bad."""
        return where_runnable(self._ends, points, End(np.inf, np.inf))

    def _ends(self, points: Floats) -> list[End]:
        curves = self._solve(points, [])
        values = self._values(points, curves)
        ratios = np.hstack(
            [np.ones((len(points), 1)), *cap_ratios(self.goal, curves.values).values()]
        )
        return list(map(End, (ratios.max(axis=1) - 1).tolist(), values.tolist()))

    def scan(self, start: Floats) -> tuple[End, Floats]:
        """Improve a point without slopes, which miss the jump where a measure's spell appears.

        Each coordinate in turn is tried all along its range, and then ever closer to the best.
        """
        best = (self.ends(start[None])[0], start)
        for reach in REACHES:
            for k in range(len(start)):
                points = np.tile(best[1], (SCANNED, 1))
                points[:, k] = np.linspace(
                    max(best[1][k] - reach, 0), min(best[1][k] + reach, 1), SCANNED
                )
                points = np.array([self.space.afforded(point) for point in points])
                best = min(
                    best, *zip(self.ends(points), points, strict=True), key=lambda pair: pair[0]
                )
        return best

    def curves(self, point: Floats) -> Curves:
        """With slopes by the schedule's own values."""
        return self._solve(point[None], self.space.names)

    def read(self, point: Floats) -> Reading:
        curves, width = self.curves(point), self.space.width
        if self.goal.outcome:
            value = float(self._values(point[None], curves)[0])
            slopes = self.goal.outcome.gradient(curves.values, curves.slopes, self.days)[0] * width
        else:
            value, slopes = self._plain(point)
        loads, load_slopes = [np.empty(0)], [np.empty((0, len(point)))]
        for name, ratios in cap_ratios(self.goal, curves.values).items():
            ratio, peak = np.maximum(ratios[0], 1e-9), self.peaks[name]
            length = -(-len(ratio) // STRETCHES)
            padded = np.pad(ratio, (0, -len(ratio) % length)).reshape(-1, length)
            worst = padded.argmax(axis=1) + length * np.arange(len(padded))
            tops = np.maximum(curves.values[peak][0, worst, None], 1e-300)
            log_slopes = (
                np.where(ratio[worst, None] > 1e-9, curves.slopes[peak][0, worst], 0) / tops
            )
            loads.append(np.log(ratio[worst]))
            load_slopes.append(np.nan_to_num(log_slopes) * width)
        return Reading(value, slopes, np.concatenate(loads), np.vstack(load_slopes))

    def descend(self, start: Floats, iterations: int, relieve: bool = False) -> tuple[End, Floats]:
        """Where a search ends, or its start if that is better. With `relieve` it lowers the worst
        excess over a cap, in place of the outcome."""
        from scipy.optimize import minimize

        space, budgets = self.space, self.goal.budgets.values()
        last: dict[bytes, Reading] = {}
        visited = [start]

        def at(point: Floats) -> Reading:
            if point.tobytes() not in last:
                last.clear()
                last[point.tobytes()] = self.read(space.ordered(point))
            return last[point.tobytes()]

        def objective(point: Floats) -> tuple[float, Floats]:
            found = at(point)
            if relieve:
                return found.loads.max(), found.load_slopes[found.loads.argmax()]
            # An effort may reach 0, where a logarithm would be too steep.
            level = max(found.value, 0) + (1e-30 if self.goal.outcome else self.goal.scenario.days)
            return np.log(level), found.slopes / level

        def slack(point: Floats) -> tuple[Floats, Floats]:
            """What is left of each constraint, and its slopes."""
            order = space.order
            rows = [(order @ point - GAP, order)]
            for budget in budgets:
                spent, slopes = space.effort(point, budget.prices)
                scale = max(
                    budget.amount,
                    1e-3 * self.goal.scenario.days * max(budget.prices.values()),
                    1e-30,
                )
                rows.append((np.array([budget.amount - spent]) / scale, -slopes[None] / scale))
            if self.goal.caps and not relieve:
                rows.append((-at(point).loads - MARGIN, -at(point).load_slopes))
            return np.concatenate([row[0] for row in rows]), np.vstack([row[1] for row in rows])

        try:
            constraint = {
                "type": "ineq",
                "fun": lambda x: slack(x)[0],
                "jac": lambda x: slack(x)[1],
            }
            result = minimize(
                objective,
                start,
                jac=True,
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=[constraint] if len(slack(start)[0]) else [],
                callback=lambda point: visited.append(point.copy()),
                options={"maxiter": iterations, "ftol": 1e-8},
            )
            visited.append(result.x)
        except RateJumps:
            raise
        except InputError:
            pass  # it stepped to values that cannot be run, and ends where it had got to
        # SLSQP's path is neither feasible nor downhill all the way, so its last steps all compete.
        points = np.array([space.afforded(point) for point in (start, *visited[1:][-15:])])
        ends = self.ends(points)
        best = min(range(len(ends)), key=lambda k: ends[k])
        return ends[best], points[best]
