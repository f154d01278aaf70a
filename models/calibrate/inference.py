"""Finds the most probable unknowns of a `CalibrationProblem`, and how noisy each series is.

Errors are measured on log(1 + y), where y is a week's value. Their squared scale is noise² + 1 / (1
+ y), where the second term is the Poisson error of counting. They follow Student's t distribution,
whose long tails keep a backlog reported in one week from bending the curve.

The "cost" is minus the log of the posterior probability, and a "descent" lowers it by Gauss-Newton
steps. The "evidence" is the probability of the data at one level of noise, with the unknowns
integrated out. problem.py defines the "values seen".
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Floats
from .problem import SIZE, CalibrationProblem, WeeklyLinearisation

#: The degrees of freedom of the errors' Student's distribution.
DEGREES_OF_FREEDOM = 4
#: The least noise that a series may have, on the log scale: about 3%.
LEAST_NOISE = 0.03
#: A series' noise is chosen from these levels, which run up to about 0.9.
NOISE_LEVELS = LEAST_NOISE * 1.3 ** np.arange(14)
#: Choosing the noise and descending again take turns, at most this many times.
NOISE_ROUNDS = 3
#: The search starts with errors this wide, so that no week is taken for an outlier before the curve
#: is near.
FIRST_NOISE = 0.5
#: Each of these is added to the prior's centre for the log of the starting size. The search starts
#: from whichever costs least.
SIZE_MOVES = np.linspace(-12, 6, 16)
#: A descent tries these shares of each step, as one batch of runs, and takes the best.
STEP_SHARES = 0.5 ** np.arange(8)
#: A descent ends once a step lowers the cost by less than this.
COST_TOLERANCE = 1e-3
#: The steps that the linearised model takes towards its optimum, before its evidence is read.
EVIDENCE_STEPS = 4

#: Called before each step of a search. It reports progress, and raises if the user has cancelled.
ReportStep = Callable[[], None]


@dataclass(frozen=True, eq=False)
class Posterior:
    """The probability of the unknowns given the data, at one level of noise for each series.

    Wherever it takes `predicted`, that is log(1 + y) for each value seen.
    """

    problem: CalibrationProblem
    #: For each series, its noise on the log scale beyond that of counting.
    noise: tuple[float, ...]

    @property
    def error_scales(self) -> Floats:
        """The scale of the error of each value seen."""
        noise = np.array(self.noise)[self.problem.series_numbers]
        scales: Floats = np.sqrt(noise**2 + 1 / (1 + self.problem.seen) + self.problem.doubts**2)
        return scales

    @property
    def target(self) -> Floats:
        """The values seen, as log(1 + y)."""
        target: Floats = np.log1p(self.problem.seen)
        return target

    def weights(self, predicted: Floats) -> Floats:
        """Returns the precision of each error, once those far out count for less."""
        scales = self.error_scales
        errors = (predicted - self.target) / scales
        return (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + errors**2) / scales**2

    def cost(self, unknowns: Floats, predicted: Floats) -> float:
        """Returns minus the logarithm of the probability, up to a constant."""
        errors = (predicted - self.target) / self.error_scales
        misfit = (DEGREES_OF_FREEDOM + 1) * np.log1p(errors**2 / DEGREES_OF_FREEDOM).sum()
        from_prior = (unknowns - self.problem.centre) / self.problem.spread
        return float(misfit + from_prior @ from_prior) / 2

    def costs(self, trials: Floats) -> Floats:
        """Returns the cost of each row of unknowns. One that cannot be run is infinitely bad."""
        predictions = self.problem.predict(trials)
        costs: Floats = np.nan_to_num(list(map(self.cost, trials, predictions)), nan=np.inf)
        return costs

    def hessian(self, jacobian: Floats, weights: Floats) -> Floats:
        """Returns the Gauss-Newton approximation to the cost's second derivatives."""
        prior_precision: Floats = np.diag(self.problem.spread**-2.0)
        return (jacobian.T * weights) @ jacobian + prior_precision

    def newton_step(self, point: WeeklyLinearisation) -> Floats:
        """Returns the Gauss-Newton step of the unknowns from this point."""
        weights = self.weights(point.predicted)
        misfit_gradient = point.jacobian.T @ (weights * (point.predicted - self.target))
        prior_gradient = (point.unknowns - self.problem.centre) / self.problem.spread**2
        hessian = self.hessian(point.jacobian, weights)
        return np.asarray(-np.linalg.solve(hessian, misfit_gradient + prior_gradient), float)

    def log_evidence(self, point: WeeklyLinearisation) -> float:
        """Returns Laplace's approximation to the log probability of the data, up to a constant.

        The model stays linearised at `point`, so this needs no runs.
        """
        jacobian = point.jacobian
        for _ in range(EVIDENCE_STEPS):
            step = self.newton_step(point)
            point = WeeklyLinearisation(
                point.unknowns + step, point.predicted + jacobian @ step, jacobian
            )
        _, log_determinant = np.linalg.slogdet(
            self.hessian(jacobian, self.weights(point.predicted))
        )
        cost = self.cost(point.unknowns, point.predicted)
        return float(-cost - log_determinant / 2 - np.log(self.error_scales).sum())

    def with_likeliest_noise(self, point: WeeklyLinearisation) -> "Posterior":
        """Returns a copy with each series' noise, in turn, at the level of greatest evidence."""
        best = self
        for number in range(len(self.noise)):
            trials = [best._with_noise(number, level) for level in NOISE_LEVELS.tolist()]
            best = max(trials, key=lambda trial: trial.log_evidence(point))
        return best

    def _with_noise(self, series_number: int, level: float) -> "Posterior":
        noise = list(self.noise)
        noise[series_number] = level
        return replace(self, noise=tuple(noise))

    def descend(
        self, start: Floats, report_step: ReportStep, most_steps: int = 40
    ) -> WeeklyLinearisation:
        """Returns the point of lowest cost that Gauss-Newton steps reach from `start`."""
        problem = self.problem
        point = problem.linearise(start)
        for _ in range(most_steps):
            report_step()
            cost = self.cost(point.unknowns, point.predicted)
            step = self.newton_step(point)
            # No week's transmission moves by more than a factor of e at once.
            step /= max(1, np.abs(np.cumsum(step[problem.drift.places])).max())
            trials = problem.bounded(point.unknowns + STEP_SHARES[:, None] * step)
            trial_costs = self.costs(trials)
            if not trial_costs.min() < cost:
                break
            point = problem.linearise(trials[trial_costs.argmin()])
            if cost - trial_costs.min() < COST_TOLERANCE:
                break
        return point


def find_most_probable(
    problem: CalibrationProblem, report_step: ReportStep
) -> tuple[Posterior, WeeklyLinearisation]:
    """Returns the posterior at the likeliest noise, and its most probable point."""
    posterior = Posterior(problem, (FIRST_NOISE,) * len(problem.data))
    starts = np.tile(problem.bounded(problem.centre), (len(SIZE_MOVES), 1))
    starts[:, SIZE] += SIZE_MOVES
    starts = problem.bounded(starts)
    best = posterior.descend(starts[posterior.costs(starts).argmin()], report_step)
    for _ in range(NOISE_ROUNDS):
        tuned = posterior.with_likeliest_noise(best)
        if tuned.noise == posterior.noise:
            break
        posterior = tuned
        best = posterior.descend(best.unknowns, report_step)
    return posterior, best
