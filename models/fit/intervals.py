"""How well data settle a fit's estimates: covariance, intervals and identifiability."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..common.arrays import Floats
from ..common.messages import Message
from .residuals import Problem

#: A direction is unidentifiable if its singular value is under this share of the largest.
FLAT = 1e-6
#: An input is part of such a direction if it has at least this weight in it.
INVOLVED = 0.01
#: The share of the way between the bounds within which an estimate is on one.
ON_BOUND = 1e-5
FINDINGS = {
    "no-effect-on-data": "The data cannot identify what has no effect on the observed days: "
    "{names:inputs}.",
    "effects-offset": "The data cannot identify inputs whose effects offset each other: "
    "{names:inputs}.",
    "on-a-bound": "On a bound, and so without an interval: {names:inputs}.",
    "barely-settled": "Barely settled by the data, so the interval is only rough: {names:inputs}.",
}


@dataclass(frozen=True)
class Estimate:
    value: float
    #: The bounds.
    low: float
    high: float
    #: "estimated", "on a bound" or "unidentifiable". Only the first has the fields below.
    status: str
    se: float | None = None
    #: 95% intervals: for this input alone, and for all of them at once.
    pointwise: tuple[float, float] | None = None
    simultaneous: tuple[float, float] | None = None


class Precision:
    """The covariance s^2 (J'J)^-1 at a fit, through the singular values of J with unit columns."""

    def __init__(
        self, problem: Problem, values: Floats, residuals: Floats, jacobian: Floats
    ) -> None:
        from scipy.special import fdtri

        count, free = jacobian.shape
        norms, stretch = np.linalg.norm(jacobian, axis=0), problem.stretch(values)
        idle = norms * stretch <= 1e-9 * max((norms * stretch).max(), np.linalg.norm(residuals))
        scales = np.where(idle, 0, 1 / np.where(idle, 1, norms))
        _, sizes, directions = np.linalg.svd(jacobian * scales, full_matrices=False)
        flat = sizes <= FLAT * sizes[0]
        scatter = math.sqrt(residuals @ residuals / (count - free))
        #: The covariance is this times its transpose.
        self._root = scatter * scales[:, None] * directions[~flat].T / sizes[~flat]
        self._multiples = [
            math.sqrt(degrees * fdtri(degrees, count - free, 0.95)) for degrees in (1, free)
        ]

        tangled = idle | (np.linalg.norm(directions[flat], axis=0) > INVOLVED)
        errors, room = (
            np.linalg.norm(self._root, axis=1),
            np.minimum(values - problem.low, problem.high - values),
        )
        # Between very wide bounds, an estimate may be near one and yet clearly off it.
        bound = room <= np.clip(0.1 * errors, 1e-9 * stretch, ON_BOUND * stretch)
        self.estimates: dict[str, Estimate] = {}
        for k, (name, ends) in enumerate(problem.bounds.items()):
            value, se = float(values[k]), float(errors[k])
            if tangled[k] or bound[k]:
                self.estimates[name] = Estimate(
                    value, *ends, "unidentifiable" if tangled[k] else "on a bound"
                )
            else:
                near, far = ((value - m * se, value + m * se) for m in self._multiples)
                self.estimates[name] = Estimate(value, *ends, "estimated", se, near, far)

        vague = (
            ~tangled
            & ~bound
            & (self._multiples[0] * errors > np.minimum(np.abs(values), stretch / 2))
        )
        self.warnings = [
            Message(template, code=code, names=[*compress(problem.names, chosen)])
            for (code, template), chosen in zip(
                FINDINGS.items(), (idle, tangled & ~idle, bound & ~tangled, vague), strict=True
            )
            if chosen.any()
        ]

    def half_widths(self, slopes: Floats) -> list[Floats]:
        """Pointwise and simultaneous, for quantities with these slopes by the free inputs."""
        errors = np.linalg.norm(slopes @ self._root, axis=1)
        return [multiple * errors for multiple in self._multiples]
