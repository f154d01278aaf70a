"""Finding the values that fit best, by bounded least squares from several starts.

One start often ends in a local minimum, so many candidate points are scored, the best become
starts, each start gets a short descent ("scouting"), and the two that do best get a long one
("polishing"). A cost is a sum of squared residuals. residuals.py defines values and positions.
"""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..analysis import sampling
from ..common import machine
from ..common.arrays import Floats
from ..common.errors import InputError, RateJumps
from ..engine.budget import worker_threads
from .intervals import UNIDENTIFIABLE, FitPrecision
from .residuals import FitProblem, Linearisation

#: The points that are scored for each start that is wanted. Only "possible" points count: those
#: that meet the model's requirements on its parameters.
CANDIDATES_PER_START = 16
#: The points that are drawn for each candidate, since much of the cube may be impossible.
DRAWS_PER_CANDIDATE = 32
#: The candidates that one thread scores at a time.
CANDIDATES_PER_BATCH = 64
#: The most evaluations in a short descent. An evaluation is one run, with its derivatives.
SCOUTING_EVALUATIONS = 30
#: The most evaluations in a long descent.
POLISHING_EVALUATIONS = 300
#: The number of starts that get a long descent.
POLISHED_STARTS = 2
#: A descent begins at least this far inside the cube.
EDGE_GAP = 1e-9
#: SciPy is given positions with this added, so that they lie in [1, 2]. It sizes its first step by
#: the size of the starting point, so a start near 0 would hardly move.
CUBE_SHIFT = 1
#: Values fit as well as the best if their cost is within this share of it.
AS_GOOD = 1e-6
#: Costs that differ by under this share of the `size_of_costs` in `_acceptable_cost` differ only by
#: rounding error.
ROUNDING = 1e-14

#: Takes values, and returns the residuals and their Jacobian, as `FitProblem.linearise` does.
Evaluate = Callable[[Floats], tuple[Floats, Floats]]


class DescentEnd(NamedTuple):
    """Where one descent stopped. The cost is infinite if its start could not be run."""

    cost: float
    position: Floats


class BestFit(NamedTuple):
    """The best values that were found, and the cost that each start reached."""

    values: Floats
    costs: list[float]


def most_evaluations(starts: int) -> int:
    """Returns the most evaluations that `search` makes from this many starts."""
    return starts * SCOUTING_EVALUATIONS + POLISHED_STARTS * POLISHING_EVALUATIONS


# Starts


def starting_points(problem: FitProblem, starts: int, seed: int) -> Floats:
    """Returns up to `starts` positions: the user's own if it can be run, then the best of many."""
    users_position = problem.position_of(problem.starting_values)[np.newaxis]
    users_start = _possible(problem, users_position)  # one row, or none
    if len(users_start) >= starts:
        return users_start

    candidate_count = CANDIDATES_PER_START * starts
    drawn = sampling.unit_points(len(problem.names), DRAWS_PER_CANDIDATE * candidate_count, seed)
    candidates = _possible(problem, drawn)[:candidate_count]
    if not len(users_start) and not len(candidates):
        try:
            problem.runs(problem.values_at(users_position)).require_possible()
        except InputError as error:
            raise InputError(
                "No values within these bounds can be run. {cause}",
                *error.names,
                code="bounds-not-runnable",
                cause=error.message,
            ) from None
    best_first = np.argsort(_costs_at(problem, candidates), kind="stable")
    return np.vstack([users_start, candidates[best_first]])[:starts]


def _possible(problem: FitProblem, positions: Floats) -> Floats:
    """Returns the rows of `positions` at which the model's requirements hold at the start."""
    runs = problem.runs(problem.values_at(positions))
    return positions[(runs.at_start(runs.system.requirement_margins) >= 0).all(axis=1)]


def _costs_at(problem: FitProblem, positions: Floats) -> list[float]:
    """Returns the cost at each position, which is infinite where it cannot be run."""

    def costs_if_all_run(batch: Floats) -> list[float]:
        return list(np.nan_to_num(problem.costs(problem.values_at(batch)), nan=np.inf))

    def costs_of_batch(first_row: int) -> list[float]:
        batch = positions[first_row : first_row + CANDIDATES_PER_BATCH]
        return sampling.where_runnable(costs_if_all_run, batch, otherwise=np.inf)

    costs = []
    with worker_threads(machine.cores()) as pool:
        for batch_costs in pool.map(costs_of_batch, range(0, len(positions), CANDIDATES_PER_BATCH)):
            costs += batch_costs
    return costs


# Descents


def search(problem: FitProblem, evaluate: Evaluate, points: Floats) -> BestFit:
    """Returns the best fit from the starting positions in `points`, which descend in parallel."""

    def scout(start: Floats) -> DescentEnd:
        return _descend(problem, evaluate, start, SCOUTING_EVALUATIONS)

    def polish(scouted: DescentEnd) -> DescentEnd:
        return _descend(problem, evaluate, scouted.position, POLISHING_EVALUATIONS)

    pool = worker_threads(machine.cores())
    try:
        ends = sorted(pool.map(scout, points), key=lambda end: end.cost)
        ends[:POLISHED_STARTS] = pool.map(polish, ends[:POLISHED_STARTS])
    finally:
        pool.shutdown(cancel_futures=True)
    best = min(ends, key=lambda end: end.cost)
    if not np.isfinite(best.cost):
        problem.linearise(problem.values_at(points[0]))  # this may raise an error that says why
        raise InputError(
            "The series is undefined on an observed day, from every start.",
            "observe",
            code="undefined-at-every-start",
        )
    return BestFit(problem.values_at(best.position), [end.cost for end in ends])


class _ScaledResiduals:
    """The problem as SciPy sees it: a function of the shifted position, with residuals near 1.

    SciPy asks for the residuals and for the Jacobian in two calls. One run gives both, so the
    latest is cached. Where the model cannot be run the residuals are NaN, and SciPy steps back.
    """

    def __init__(self, problem: FitProblem, evaluate: Evaluate) -> None:
        self._problem = problem
        self._evaluate = evaluate
        #: What the residuals are divided by. Only Gaussian ones are in the data's own unit.
        self.scale = 1.0
        if problem.errors == "gaussian":
            self.scale = np.abs(problem.data).max() or 1.0
        self._undefined = Linearisation(np.full(len(problem.data), np.nan), np.empty(0))
        self._latest = self._undefined
        self._latest_position = b""

    def residuals(self, shifted: Floats) -> Floats:
        return self._cached(shifted).residuals

    def jacobian(self, shifted: Floats) -> Floats:
        return self._cached(shifted).jacobian

    def _cached(self, shifted: Floats) -> Linearisation:
        if shifted.tobytes() != self._latest_position:
            self._latest = self._linearise(shifted - CUBE_SHIFT)
            self._latest_position = shifted.tobytes()
        return self._latest

    def _linearise(self, position: Floats) -> Linearisation:
        """Returns the scaled residuals, and their Jacobian by the position."""
        values = self._problem.values_at(position)
        try:
            residuals, by_values = self._evaluate(values)
        except RateJumps:  # the model has no derivative at any values, so the user must be told
            raise
        except InputError:
            return self._undefined
        jacobian = by_values * self._problem.stretch(values) / self.scale
        if not np.isfinite(jacobian).all():
            return self._undefined
        return Linearisation(residuals / self.scale, jacobian)


def _descend(
    problem: FitProblem, evaluate: Evaluate, start: Floats, max_evaluations: int
) -> DescentEnd:
    """Returns where a trust-region search from the position `start` stops."""
    from scipy.optimize import least_squares  # slow to import, and the dashboard starts without it

    scaled = _ScaledResiduals(problem, evaluate)
    shifted_start = start.clip(EDGE_GAP, 1 - EDGE_GAP) + CUBE_SHIFT
    if not np.isfinite(scaled.residuals(shifted_start)).all():
        return DescentEnd(np.inf, start)
    with np.errstate(all="ignore"):
        solution = least_squares(
            scaled.residuals,
            shifted_start,
            jac=scaled.jacobian,
            bounds=(CUBE_SHIFT, CUBE_SHIFT + 1),
            max_nfev=max_evaluations,
            ftol=1e-9,
            xtol=1e-10,
            gtol=1e-14,
        )
    cost = 2 * solution.cost * scaled.scale**2  # SciPy's cost is half of the sum of squares
    return DescentEnd(float(cost), solution.x - CUBE_SHIFT)


# Inputs that the data cannot identify


def restore_unidentifiable(problem: FitProblem, evaluate: Evaluate, values: Floats) -> Floats:
    """Returns the fitted values with the user's own put back, wherever the data cannot tell.

    A search leaves an unidentifiable input at an arbitrary value, which would then change the
    user's scenario for no reason. Each is put back in turn, if the fit is then as good.
    """
    residuals, jacobian = problem.linearise(values)
    estimates = FitPrecision(problem, values, residuals, jacobian).estimates
    acceptable_cost = _acceptable_cost(problem, residuals)
    is_restored = np.zeros(len(values), bool)
    for index, estimate in enumerate(estimates.values()):
        if estimate.status != UNIDENTIFIABLE:
            continue
        is_held = is_restored.copy()
        is_held[index] = True
        with contextlib.suppress(InputError):  # the user's value may be impossible with the others
            refitted = _refit_holding(problem, evaluate, values, is_held, acceptable_cost)
            if refitted is not None:
                values = refitted
                is_restored = is_held
    return values


def _acceptable_cost(problem: FitProblem, best_residuals: Floats) -> float:
    """Returns the highest cost that is as good as the best, even where that is almost 0."""
    best_cost = float(best_residuals @ best_residuals)
    # Gaussian residuals are in the data's unit, and the others are near 1 in size.
    is_gaussian = problem.errors == "gaussian"
    size_of_costs = float(problem.data @ problem.data) if is_gaussian else len(best_residuals)
    return (1 + AS_GOOD) * best_cost + ROUNDING * size_of_costs


def _refit_holding(
    problem: FitProblem,
    evaluate: Evaluate,
    values: Floats,
    is_held: NDArray[np.bool_],
    acceptable_cost: float,
) -> Floats | None:
    """Returns values in which those held are the user's, or None if none such fit well enough."""
    users_values = problem.starting_values
    column_weights = np.where(is_held, 0.0, 1.0)  # a descent sees no slope by a held value

    def evaluate_holding(trial_values: Floats) -> Linearisation:
        residuals, jacobian = evaluate(np.where(is_held, users_values, trial_values))
        return Linearisation(residuals, jacobian * column_weights)

    cost = float(np.square(evaluate_holding(values).residuals).sum())
    if cost > acceptable_cost:  # the other values may make up for it
        start = problem.position_of(values)
        cost, position = _descend(problem, evaluate_holding, start, 2 * SCOUTING_EVALUATIONS)
        values = problem.values_at(position)
    if cost <= acceptable_cost:
        return np.where(is_held, users_values, values)
    return None
