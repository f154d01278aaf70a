"""Improves one schedule: SLSQP on the logarithm of the outcome, with the engine's exact gradients.

SLSQP is SciPy's sequential least squares programming, a local search that keeps to constraints.
Points are those of a `ScheduleSpace`. A "load" here is log(series / cap), so a cap is kept while
its loads are under 0.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.sampling import where_runnable
from ..common.arrays import Floats, Ints
from ..common.errors import InputError, RateJumps
from ..description.outcomes import needs
from ..engine.solve import Curves, solve
from .caps import cap_peaks, cap_ratios
from .scoring import ScheduleScore
from .space import LEAST_GAP, ScheduleSpace

#: A search aims to keep each load this far under 0, so that where it stops is not just over the
#: cap.
CAP_MARGIN = 2e-5
#: The days are split into at most this many blocks. A cap gives SLSQP one constraint for each
#: block, which is the load at that block's worst moment.
MOST_BLOCKS = 92
#: A series counts as at least this share of its cap, so that its load is finite.
LEAST_RATIO = 1e-9
#: A step of SLSQP may break a constraint or go uphill, so its final point may not be its best. This
#: many of its last points are scored, and the best is taken.
LAST_STEPS_COMPARED = 15
#: `Landscape.scan` tries this many points at a time along one coordinate.
SCAN_POINTS = 64
#: They lie within each of these distances of the best point in turn. A whole side of the cube is 1.
SCAN_DISTANCES = (1, 0.2, 0.02, 0.001)


class ScoredPoint(NamedTuple):
    """A point that keeps the budgets, and how good it is."""

    score: ScheduleScore
    point: Floats


def _best_of(candidates: Iterable[ScoredPoint]) -> ScoredPoint:
    """Returns the best of these, or the first of those that tie."""
    return min(candidates, key=lambda candidate: candidate.score)


@dataclass(frozen=True)
class PointEvaluation:
    """What the goal minimises and the caps' loads at one point, with slopes by its coordinates."""

    value: float
    #: (coordinates,).
    slopes: Floats
    #: (loads,): for each cap, one for each block of days.
    loads: Floats
    #: (loads, coordinates).
    load_slopes: Floats


class Landscape:
    """The goal's outcome and caps over a space of schedules."""

    def __init__(self, space: ScheduleSpace) -> None:
        self.space = space
        self.goal = space.goal
        self._peaks = cap_peaks(self.goal)
        for_outcome, _ = needs([self.goal.outcome] if self.goal.outcome else [])
        #: What the engine is asked for, and on which days.
        self.series = list(dict.fromkeys([*for_outcome, *self._peaks.values()]))
        self.days = np.arange(self.goal.scenario.days + 1)

    def _solve(self, points: Floats, vary: list[str]) -> Curves:
        runs = self.space.runs.varied(self.space.names, self.space.values_at(points))
        runs.require_possible()
        return solve(runs, self.series, self.days, vary)

    def _value_without_run(self, point: Floats) -> tuple[float, Floats]:
        """Returns the value and slopes of a goal that has no outcome."""
        goal = self.goal
        if not goal.maximised:
            return self.space.effort(point, goal.prices)
        # This is `Goal.shortfall`, in the point's coordinates.
        slopes = np.zeros(len(point))
        slopes[self.space.names.index(goal.maximised)] = -goal.scenario.days
        return goal.scenario.days + float(slopes @ point), slopes

    def score_points(self, points: Floats) -> list[ScoredPoint]:
        """Scores many points as one batch. One that cannot be run is infinitely bad."""
        scores = where_runnable(self._score_batch, points, ScheduleScore(np.inf, np.inf))
        return list(map(ScoredPoint, scores, points))

    def _score_batch(self, points: Floats) -> list[ScheduleScore]:
        """Returns each point's score, or raises InputError if any cannot be run."""
        curves = self._solve(points, vary=[]).values
        if self.goal.outcome:
            values = self.goal.outcome.value(curves, self.days).tolist()
        else:
            values = [value for value, _ in map(self._value_without_run, points)]
        worst_ratios = np.ones(len(points))
        for ratios in cap_ratios(self.goal, curves).values():
            worst_ratios = np.maximum(worst_ratios, ratios.max(axis=1))
        return list(map(ScheduleScore, (worst_ratios - 1).tolist(), values))

    def curves(self, point: Floats) -> Curves:
        """Returns the run of one point, with slopes by the values of the schedule's inputs."""
        return self._solve(point[None], vary=self.space.names)

    def evaluate(self, point: Floats) -> PointEvaluation:
        """Returns all that SLSQP needs of a run at one point."""
        curves = self.curves(point)
        outcome = self.goal.outcome
        if outcome:
            value = float(outcome.value(curves.values, self.days)[0])
            slopes = outcome.gradient(curves.values, curves.slopes, self.days)[0] * self.space.width
        else:
            value, slopes = self._value_without_run(point)
        loads = [np.empty(0)]
        load_slopes = [np.empty((0, len(point)))]
        for name, (daily_ratios,) in cap_ratios(self.goal, curves.values).items():
            ratios = np.maximum(daily_ratios, LEAST_RATIO)
            worst_days = _worst_day_of_each_block(ratios)
            loads.append(np.log(ratios[worst_days]))
            # The slope of log x is the slope of x divided by x. A ratio that was raised to
            # `LEAST_RATIO` has a slope of 0.
            peak = self._peaks[name]
            tops = np.maximum(curves.values[peak][0, worst_days, None], 1e-300)
            is_above_least = ratios[worst_days, None] > LEAST_RATIO
            top_slopes = np.where(is_above_least, curves.slopes[peak][0, worst_days], 0)
            load_slopes.append(np.nan_to_num(top_slopes / tops) * self.space.width)
        return PointEvaluation(value, slopes, np.concatenate(loads), np.vstack(load_slopes))

    def descend(self, start: Floats, iterations: int, relieve_caps: bool = False) -> ScoredPoint:
        """Returns where a local search ends, or its start if that is better.

        With `relieve_caps` it lowers the worst excess over a cap, in place of the outcome.
        """
        steps = _SlsqpSearch(self, relieve_caps).run(start, iterations)
        candidates = [start, *steps[-LAST_STEPS_COMPARED:]]
        points = np.array([self.space.within_budgets(point) for point in candidates])
        return _best_of(self.score_points(points))

    def scan(self, start: Floats) -> ScoredPoint:
        """Improves a point by trying many others, without using slopes.

        The outcome jumps where a change makes a triggered measure come into force once more, and
        slopes cannot see such a jump. Each coordinate in turn is tried all along its range, and
        then ever closer to the best.
        """
        (best,) = self.score_points(start[None])
        for distance in SCAN_DISTANCES:
            for place in range(len(start)):
                low = max(best.point[place] - distance, 0)
                high = min(best.point[place] + distance, 1)
                points = np.tile(best.point, (SCAN_POINTS, 1))
                points[:, place] = np.linspace(low, high, SCAN_POINTS)
                points = np.array([self.space.within_budgets(point) for point in points])
                best = _best_of([best, *self.score_points(points)])
        return best


def _worst_day_of_each_block(ratios: Floats) -> Ints:
    """Returns the index of the highest ratio in each of at most `MOST_BLOCKS` blocks of days."""
    length = math.ceil(len(ratios) / MOST_BLOCKS)
    missing = -len(ratios) % length  # from the last block
    blocks = np.pad(ratios, (0, missing)).reshape(-1, length)
    worst_days: Ints = blocks.argmax(axis=1) + length * np.arange(len(blocks))
    return worst_days


class _Slack(NamedTuple):
    """What is left of some constraints. Each is kept while that is at least 0."""

    #: (constraints,).
    values: Floats
    #: (constraints, coordinates).
    slopes: Floats


class _SlsqpSearch:
    """One call of SciPy's SLSQP, with the objective and the constraints as that takes them."""

    def __init__(self, landscape: Landscape, relieve_caps: bool) -> None:
        self._landscape = landscape
        self._space = landscape.space
        self._goal = landscape.goal
        self._relieve_caps = relieve_caps
        self._gap_matrix = self._space.gap_matrix()
        #: The latest point's evaluation. SLSQP asks about each point several times in a row.
        self._cache: dict[bytes, PointEvaluation] = {}

    def run(self, start: Floats, iterations: int) -> list[Floats]:
        """Returns the points that SLSQP steps to, in order."""
        from scipy.optimize import minimize

        steps: list[Floats] = []
        constraint = {
            "type": "ineq",
            "fun": lambda point: self._slack(point).values,
            "jac": lambda point: self._slack(point).slopes,
        }
        try:
            is_constrained = len(self._slack(start).values) > 0
            solution = minimize(
                self._objective,
                start,
                jac=True,
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=[constraint] if is_constrained else [],
                callback=lambda point: steps.append(point.copy()),
                options={"maxiter": iterations, "ftol": 1e-8},
            )
            steps.append(solution.x)
        except RateJumps:
            raise
        except InputError:
            pass  # it stepped to values that cannot be run, and ends where it had got to
        return steps

    def _evaluate(self, point: Floats) -> PointEvaluation:
        key = point.tobytes()
        if key not in self._cache:
            self._cache = {key: self._landscape.evaluate(self._space.ordered(point))}
        return self._cache[key]

    def _objective(self, point: Floats) -> tuple[float, Floats]:
        """Returns what SLSQP minimises, and its slopes."""
        evaluation = self._evaluate(point)
        if self._relieve_caps:
            worst = evaluation.loads.argmax()
            return evaluation.loads[worst], evaluation.load_slopes[worst]
        # An offset is added before the logarithm is taken. An effort or a shortfall may well reach
        # 0, where the logarithm would be too steep, so it gets a large one. An outcome gets only
        # enough for its logarithm to exist.
        offset = 1e-30 if self._goal.outcome else self._goal.scenario.days
        positive = max(evaluation.value, 0) + offset
        return np.log(positive), evaluation.slopes / positive

    def _slack(self, point: Floats) -> _Slack:
        """Returns the slack of the switches' order, then of the budgets, and then of the caps."""
        goal = self._goal
        parts = [_Slack(self._gap_matrix @ point - LEAST_GAP, self._gap_matrix)]
        for budget in goal.budgets.values():
            spent, slopes = self._space.effort(point, budget.prices)
            # Slack is measured as a share of the budget. For a budget near 0 that would be huge, so
            # it is then a share of a small effort: the dearest lever held 0.001 from doing nothing
            # on every day.
            small_effort = 1e-3 * goal.scenario.days * max(budget.prices.values())
            scale = max(budget.amount, small_effort, 1e-30)
            parts.append(_Slack(np.array([budget.amount - spent]) / scale, -slopes[None] / scale))
        if goal.caps and not self._relieve_caps:
            evaluation = self._evaluate(point)
            parts.append(_Slack(-evaluation.loads - CAP_MARGIN, -evaluation.load_slopes))
        return _Slack(
            values=np.concatenate([part.values for part in parts]),
            slopes=np.vstack([part.slopes for part in parts]),
        )
