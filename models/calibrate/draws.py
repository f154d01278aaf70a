"""Draws plausible unknowns around the most probable ones, by randomised maximum likelihood.

Each draw has its own copy of the problem, in which the data and the priors' centres are perturbed
by their own errors. The draw is that copy's optimum. Unknowns that act only after today have no
data, so they keep their perturbed priors.

A draw's "cost" is its sum of squares in its own copy. Its "promised" cost is the least that it
could reach if the model were linear. A draw that stays well above that is "left behind".
"""

import math

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from .inference import Posterior, ReportStep
from .problem import WeeklyLinearisation

#: The steps that all draws take together, with the Jacobian of the most probable point.
SHARED_STEPS = 5
#: A draw is left behind if its cost then exceeds what the linearised model promised by this much.
LARGEST_SHORTFALL = 3
#: At most this many of the draws left behind go on alone, each with its own Jacobian.
MOST_ALONE = 96
#: The most steps that such a draw takes.
STEPS_ALONE = 3
#: It tries these shares of each step, and takes the best.
STEP_SHARES_ALONE = 0.5 ** np.arange(4)
#: It stops when a step lowers its cost by less than this, or when its cost is within this of the
#: promised one.
COST_TOLERANCE = 1

#: As the argument `draws` below, this selects every draw.
_ALL = slice(None)


def draw_unknowns(
    posterior: Posterior,
    best: WeeklyLinearisation,
    count: int,
    rng: np.random.Generator,
    report_step: ReportStep,
) -> Floats:
    """Returns (count, unknowns) around the most probable point, `best`.

    All draws first step together, as one batch. Those that this leaves behind go on with Jacobians
    of their own, which cost far more.
    """
    search = _DrawSearch(posterior, best, count, rng)
    for _ in range(SHARED_STEPS):
        report_step()
        search.step_together()
    for draw in search.furthest_behind():
        for _ in range(STEPS_ALONE):
            report_step()
            if not search.step_alone(draw):
                break
    return search.unknowns


def _paired_normals(rng: np.random.Generator, count: int, size: int) -> Floats:
    """Returns (count, size) standard normal values.

    Each row is followed by its negative (antithetic sampling), so that their errors cancel in a
    mean.
    """
    half = rng.standard_normal((math.ceil(count / 2), size))
    return np.stack([half, -half], axis=1).reshape(-1, size)[:count]


class _DrawSearch:
    """The perturbed problems, and how far each has been solved. Its arrays have a row a draw."""

    def __init__(
        self, posterior: Posterior, best: WeeklyLinearisation, count: int, rng: np.random.Generator
    ) -> None:
        problem = posterior.problem
        self._posterior = posterior
        self._problem = problem
        self._shared_jacobian = best.jacobian
        # The weights stay as they are at the best point, which makes each problem least squares.
        self._weights = posterior.weights(best.predicted)
        data_errors = _paired_normals(rng, count, len(self._weights)) / np.sqrt(self._weights)
        prior_errors = _paired_normals(rng, count, len(best.unknowns)) * problem.spread
        self._targets = posterior.target + data_errors
        self._centres = problem.centre + prior_errors

        is_after_today = problem.first_weeks >= problem.weeks
        self.unknowns: Floats = np.where(is_after_today, self._centres, best.unknowns)
        self._predicted = np.tile(best.predicted, (count, 1))
        self._costs = self._costs_of(self.unknowns, self._predicted, _ALL)
        self._step_shares = np.ones((count, 1))

        steps = self._newton_steps(best.jacobian, _ALL)
        #: The cost that each draw would reach if the model were linear.
        self._promised_costs = self._costs_of(
            self.unknowns + steps, self._predicted + steps @ best.jacobian.T, _ALL
        )

    def _costs_of(self, unknowns: Floats, predicted: Floats, draws: int | slice) -> Floats:
        """Returns the sum of squares for each row of `unknowns` and `predicted`.

        If `draws` is one draw's index, every row is judged against that draw's perturbed problem.
        If it is `_ALL`, row i is judged against the problem of draw i.
        """
        misfit = (self._weights * (predicted - self._targets[draws]) ** 2).sum(axis=-1)
        from_prior = (((unknowns - self._centres[draws]) / self._problem.spread) ** 2).sum(axis=-1)
        return np.asarray(np.nan_to_num(misfit + from_prior, nan=np.inf))

    def _newton_steps(self, jacobian: Floats, draws: int | slice) -> Floats:
        """Returns the Gauss-Newton step of one draw, or a row for each."""
        errors = self._predicted[draws] - self._targets[draws]
        from_prior = self.unknowns[draws] - self._centres[draws]
        gradient = (self._weights * errors) @ jacobian + from_prior / self._problem.spread**2
        hessian = self._posterior.hessian(jacobian, self._weights)
        return np.asarray(-np.linalg.solve(hessian, gradient.T).T, float)

    def step_together(self) -> None:
        """Moves each draw that a step helps. Each of the others halves its next step."""
        steps = self._step_shares * self._newton_steps(self._shared_jacobian, _ALL)
        trials = self._problem.bounded(self.unknowns + steps)
        predicted = self._problem.predict(trials)
        is_better = self._costs_of(trials, predicted, _ALL) < self._costs
        self.unknowns[is_better] = trials[is_better]
        self._predicted[is_better] = predicted[is_better]
        self._costs = self._costs_of(self.unknowns, self._predicted, _ALL)
        self._step_shares = np.where(is_better[:, None], 1, self._step_shares / 2)

    def furthest_behind(self) -> list[int]:
        """Returns the draws that should go on alone, the furthest behind first."""
        count_behind = (self._costs > self._promised_costs + LARGEST_SHORTFALL).sum()
        order: list[int] = np.argsort(self._promised_costs - self._costs).tolist()
        return order[: min(count_behind, MOST_ALONE)]

    def step_alone(self, draw: int) -> bool:
        """Moves one draw by its own Jacobian. Returns whether another step is worth taking."""
        try:
            jacobian = self._problem.linearise(self.unknowns[draw]).jacobian
        except InputError:  # its derivatives cannot be computed, so it stays where it is
            return False
        steps = STEP_SHARES_ALONE[:, None] * self._newton_steps(jacobian, draw)
        trials = self._problem.bounded(self.unknowns[draw] + steps)
        predicted = self._problem.predict(trials)
        trial_costs = self._costs_of(trials, predicted, draw)
        gain = self._costs[draw] - trial_costs.min()
        if gain > 0:
            self.unknowns[draw] = trials[trial_costs.argmin()]
            self._predicted[draw] = predicted[trial_costs.argmin()]
            self._costs[draw] -= gain
        has_stalled = gain < COST_TOLERANCE
        has_caught_up = self._costs[draw] < self._promised_costs[draw] + COST_TOLERANCE
        return not (has_stalled or has_caught_up)
