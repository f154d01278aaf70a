"""The most probable unknowns, the scale of the noise, and draws around them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from .problem import Problem

#: The degrees of freedom of the errors' Student's distribution.
TAILS = 4
NOISES = 0.03 * 1.3 ** np.arange(14)
Tick = Callable[[], None]


@dataclass(frozen=True, eq=False)
class Posterior:
    problem: Problem
    #: For each series, its noise on the log scale beyond that of counting.
    noise: tuple[float, ...]

    @property
    def scale(self) -> Floats:
        """Of each error."""
        found: Floats = np.sqrt(
            np.array(self.noise)[self.problem.series] ** 2 + 1 / (1 + self.problem.seen)
        )
        return found

    @property
    def target(self) -> Floats:
        found: Floats = np.log1p(self.problem.seen)
        return found

    def weights(self, predicted: Floats) -> Floats:
        """The precision of each error, once those far out count for less."""
        errors = (predicted - self.target) / self.scale
        found: Floats = (TAILS + 1) / (TAILS + errors**2) / self.scale**2
        return found

    def cost(self, unknowns: Floats, predicted: Floats) -> float:
        errors, prior = (
            (predicted - self.target) / self.scale,
            (unknowns - self.problem.centre) / self.problem.spread,
        )
        return float((TAILS + 1) * np.log1p(errors**2 / TAILS).sum() + prior @ prior) / 2

    def hessian(self, jacobian: Floats, weights: Floats) -> Floats:
        found: Floats = jacobian.T * weights @ jacobian + np.diag(self.problem.spread**-2.0)
        return found

    def newton_step(self, unknowns: Floats, predicted: Floats, jacobian: Floats) -> Floats:
        weights = self.weights(predicted)
        gradient = (
            jacobian.T @ (weights * (predicted - self.target))
            + (unknowns - self.problem.centre) / self.problem.spread**2
        )
        return np.asarray(-np.linalg.solve(self.hessian(jacobian, weights), gradient), float)

    def evidence(self, unknowns: Floats, predicted: Floats, jacobian: Floats) -> float:
        """Laplace's logarithm of it, for the model as it is linearised here, with the step's
        prior."""
        for _ in range(4):
            step = self.newton_step(unknowns, predicted, jacobian)
            unknowns, predicted = unknowns + step, predicted + jacobian @ step
        volume = np.linalg.slogdet(self.hessian(jacobian, self.weights(predicted)))[1] / 2
        return float(-self.cost(unknowns, predicted) - volume - np.log(self.scale).sum())

    def tuned(self, *point: Floats) -> "Posterior":
        """With each series' noise in turn at its greatest evidence."""
        best = self
        for k in range(len(self.noise)):
            trials = [
                replace(best, noise=(*best.noise[:k], c, *best.noise[k + 1 :]))
                for c in NOISES.tolist()
            ]
            best = max(trials, key=lambda trial: trial.evidence(*point))
        return best

    def descend(
        self, unknowns: Floats, tick: Tick, most: int = 40
    ) -> tuple[Floats, Floats, Floats]:
        """By Gauss and Newton, halving a step that does not help. It gives the unknowns, what they
        predict, and the Jacobian there."""
        problem = self.problem
        predicted, jacobian = problem.linearised(unknowns)
        for _ in range(most):
            tick()
            cost, step = (
                self.cost(unknowns, predicted),
                self.newton_step(unknowns, predicted, jacobian),
            )
            # No week's transmission moves by more than a factor of e at once.
            step /= max(1, np.abs(np.cumsum(step[problem.paths[""].places])).max())
            trials = problem.bounded(unknowns + 0.5 ** np.arange(8)[:, None] * step)
            costs = np.nan_to_num(
                list(map(self.cost, trials, problem.predicted(trials))), nan=np.inf
            )
            if not costs.min() < cost:
                break
            unknowns = trials[costs.argmin()]
            predicted, jacobian = problem.linearised(unknowns)
            if cost - costs.min() < 1e-3:
                break
        return unknowns, predicted, jacobian


def most_probable(problem: Problem, tick: Tick) -> tuple[Posterior, tuple[Floats, Floats, Floats]]:
    """It starts with wide errors, so that no week is taken for an outlier before the curve is
    near."""
    posterior, start = (
        Posterior(problem, (0.5,) * len(problem.data)),
        problem.bounded(problem.centre),
    )
    sizes = np.tile(start, (16, 1))
    sizes[:, 0] += np.linspace(-12, 6, 16)
    sizes = problem.bounded(sizes)
    costs = np.nan_to_num(list(map(posterior.cost, sizes, problem.predicted(sizes))), nan=np.inf)
    point = posterior.descend(sizes[costs.argmin()], tick)
    for _ in range(3):
        before, posterior = posterior, posterior.tuned(*point)
        if before.noise == posterior.noise:
            break
        point = posterior.descend(point[0], tick)
    return posterior, point


def paired_normals(rng: np.random.Generator, count: int, size: int) -> Floats:
    """Each row is followed by its opposite, which halves the error of sampling."""
    half = rng.standard_normal((-(-count // 2), size))
    return np.stack([half, -half], axis=1).reshape(-1, size)[:count]


def draws(
    posterior: Posterior,
    point: tuple[Floats, Floats, Floats],
    count: int,
    rng: np.random.Generator,
    tick: Tick,
) -> Floats:
    """(count, unknowns), by randomised maximum likelihood: each solves for data and priors that are
    perturbed by their own errors. Unknowns past today keep their perturbed priors.

    All first step together with the optimum's Jacobian, as one batch. Those that this leaves short
    go on with their own.
    """
    problem, (best, predicted, jacobian) = posterior.problem, point
    weights, spread = posterior.weights(predicted), problem.spread
    targets = posterior.target + paired_normals(rng, count, len(weights)) / np.sqrt(weights)
    centres = problem.centre + paired_normals(rng, count, len(best)) * spread

    def costs(rows: Floats, values: Floats, own: int | slice) -> Floats:
        misfit = (weights * (values - targets[own]) ** 2).sum(axis=-1)
        return np.asarray(
            np.nan_to_num(misfit + (((rows - centres[own]) / spread) ** 2).sum(axis=-1), nan=np.inf)
        )

    def steps(slopes: Floats, rows: Floats, values: Floats, own: int | slice) -> Floats:
        gradient = (weights * (values - targets[own])) @ slopes + (rows - centres[own]) / spread**2
        return np.asarray(-np.linalg.solve(posterior.hessian(slopes, weights), gradient.T).T, float)

    everyone = slice(None)
    found = np.where(problem.week >= problem.weeks, centres, best)
    values = np.tile(predicted, (count, 1))
    linear = steps(jacobian, found, values, everyone)
    hoped = costs(found + linear, values + linear @ jacobian.T, everyone)
    reached, length = costs(found, values, everyone), np.ones((count, 1))
    for _ in range(5):
        tick()
        trials = problem.bounded(found + length * steps(jacobian, found, values, everyone))
        tried = problem.predicted(trials)
        better = costs(trials, tried, everyone) < reached
        found[better], values[better] = trials[better], tried[better]
        reached, length = costs(found, values, everyone), np.where(better[:, None], 1, length / 2)
    for k in np.argsort(hoped - reached)[: min((reached > hoped + 3).sum(), 96)].tolist():
        for _ in range(3):
            tick()
            try:
                step = steps(problem.linearised(found[k])[1], found[k], values[k], k)
            except InputError:
                break
            trials = problem.bounded(found[k] + 0.5 ** np.arange(4)[:, None] * step)
            tried = problem.predicted(trials)
            gain, pick = (
                reached[k] - costs(trials, tried, k).min(),
                costs(trials, tried, k).argmin(),
            )
            if gain > 0:
                found[k], values[k], reached[k] = trials[pick], tried[pick], reached[k] - gain
            if gain < 1 or reached[k] < hoped[k] + 1:
                break
    return np.asarray(found)
