"""How well the data settle a fit's estimates: covariance, intervals and identifiability.

For n observations, k free quantities and the Jacobian J, the covariance is s^2 (J'J)^-1, where s^2
is the sum of squared residuals over n - k. A 95% interval reaches sqrt(df F(0.95; df, n - k))
standard errors either way, where F is the quantile of the F distribution.

An interval is "pointwise" with df = 1, and holds for one quantity alone. It is "simultaneous" with
df = k, and holds for all at once. residuals.py says what a free quantity is.
"""

import math
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats
from ..common.messages import Message
from .residuals import FitProblem

#: An input has no effect if going from one of its bounds to the other would move the residuals by
#: less than this share of their size, or of what the strongest input would do.
NO_EFFECT = 1e-9
#: A direction is a combination of changes to the free quantities. It is "flat", so that the data
#: cannot identify it, if its singular value in the Jacobian is under this share of the largest.
FLAT = 1e-6
#: An input is part of the flat directions if it has more than this weight in them.
INVOLVED = 0.01
#: An estimate is on a bound if it is within a tenth of a standard error of it, with two exceptions.
#: It always is if it is within this share of the way from that bound to the other.
ALWAYS_ON_BOUND = 1e-9
#: And it never is if it is further off than this share of the way.
NEVER_ON_BOUND = 1e-5

#: The values of `Estimate.status`.
ESTIMATED = "estimated"
ON_A_BOUND = "on a bound"
UNIDENTIFIABLE = "unidentifiable"

#: The wording of each warning, by its code.
_WARNINGS = {
    "no-effect-on-data": "The data cannot identify what has no effect on the observed days: "
    "{names:inputs}.",
    "effects-offset": "The data cannot identify inputs whose effects offset each other: "
    "{names:inputs}.",
    "on-a-bound": "On a bound, and so without an interval: {names:inputs}.",
    "barely-settled": "Barely settled by the data, so the interval is only rough: {names:inputs}.",
}


@dataclass(frozen=True)
class Estimate:
    """The fitted value of one free quantity, and how sure it is."""

    value: float
    #: The bounds within which it was fitted.
    low: float
    high: float
    #: "estimated", "on a bound" or "unidentifiable". Only the first has the fields below.
    status: str
    #: The standard error.
    se: float | None = None
    #: The (low, high) of the 95% interval for this quantity alone.
    pointwise: tuple[float, float] | None = None
    #: The same for intervals that hold for all the free quantities at once.
    simultaneous: tuple[float, float] | None = None


class HalfWidths(NamedTuple):
    """How far the 95% intervals of some quantities reach either way."""

    pointwise: Floats
    simultaneous: Floats


class _Covariance(NamedTuple):
    """The covariance of the free quantities, without the directions that the data do not settle."""

    #: (free quantities, directions). The covariance is this times its transpose.
    root: Floats
    #: For each free quantity, whether it is part of a direction that was left out.
    is_in_flat_direction: NDArray[np.bool_]


class FitPrecision:
    """The estimates at a fit's best `values`, with their intervals and the warnings about them."""

    def __init__(
        self, problem: FitProblem, values: Floats, residuals: Floats, jacobian: Floats
    ) -> None:
        observation_count, free_count = jacobian.shape
        spare_count = observation_count - free_count
        self._pointwise_multiple = _standard_errors_for_95(1, spare_count)
        self._simultaneous_multiple = _standard_errors_for_95(free_count, spare_count)

        # How much each value would change from bound to bound, at its present rate.
        widths = problem.stretch(values)
        effects = np.linalg.norm(jacobian, axis=0) * widths
        has_no_effect = effects <= NO_EFFECT * max(effects.max(), np.linalg.norm(residuals))
        self._root, is_in_flat_direction = _covariance(residuals, jacobian, has_no_effect)
        standard_errors = np.linalg.norm(self._root, axis=1)

        is_unidentifiable = has_no_effect | is_in_flat_direction
        is_on_bound = ~is_unidentifiable & _is_on_bound(problem, values, standard_errors)
        is_estimated = ~is_unidentifiable & ~is_on_bound
        # A rough interval reaches 0, or is wider than the bounds.
        reach = self._pointwise_multiple * standard_errors
        is_rough = is_estimated & (reach > np.minimum(np.abs(values), widths / 2))

        self.estimates: dict[str, Estimate] = {}
        for k, (name, (low, high)) in enumerate(problem.bounds.items()):
            value = float(values[k])
            if is_unidentifiable[k]:
                self.estimates[name] = Estimate(value, low, high, UNIDENTIFIABLE)
            elif is_on_bound[k]:
                self.estimates[name] = Estimate(value, low, high, ON_A_BOUND)
            else:
                self.estimates[name] = self._estimated(value, low, high, float(standard_errors[k]))

        is_named_by_code = {
            "no-effect-on-data": has_no_effect,
            "effects-offset": is_unidentifiable & ~has_no_effect,
            "on-a-bound": is_on_bound,
            "barely-settled": is_rough,
        }
        self.warnings = [
            Message(_WARNINGS[code], code=code, names=list(compress(problem.names, is_named)))
            for code, is_named in is_named_by_code.items()
            if is_named.any()
        ]

    def _estimated(self, value: float, low: float, high: float, se: float) -> Estimate:
        """Returns an estimate with intervals, from its value, bounds and standard error."""
        pointwise_reach = self._pointwise_multiple * se
        simultaneous_reach = self._simultaneous_multiple * se
        return Estimate(
            value=value,
            low=low,
            high=high,
            status=ESTIMATED,
            se=se,
            pointwise=(value - pointwise_reach, value + pointwise_reach),
            simultaneous=(value - simultaneous_reach, value + simultaneous_reach),
        )

    def half_widths(self, slopes: Floats) -> HalfWidths:
        """Returns the intervals of derived quantities, such as a curve's value on each day.

        `slopes` has a row for each, with its derivatives by the free quantities.
        """
        standard_errors = np.linalg.norm(slopes @ self._root, axis=1)
        return HalfWidths(
            pointwise=self._pointwise_multiple * standard_errors,
            simultaneous=self._simultaneous_multiple * standard_errors,
        )


def _standard_errors_for_95(df: int, spare_count: int) -> float:
    """Returns sqrt(df F(0.95; df, n - k)), where `spare_count` is n - k."""
    from scipy.special import fdtri  # slow to import, and the dashboard starts without it

    return math.sqrt(df * fdtri(df, spare_count, 0.95))


def _covariance(
    residuals: Floats, jacobian: Floats, has_no_effect: NDArray[np.bool_]
) -> _Covariance:
    """Returns s^2 (J'J)^-1, through the singular values of J with its columns scaled to length 1.

    That scaling makes the result the same in any units. Columns with no effect are scaled to 0.
    """
    observation_count, free_count = jacobian.shape
    column_scales = np.zeros(free_count)
    column_scales[~has_no_effect] = 1 / np.linalg.norm(jacobian, axis=0)[~has_no_effect]
    _, singular_values, directions = np.linalg.svd(jacobian * column_scales, full_matrices=False)
    is_flat = singular_values <= FLAT * singular_values[0]
    s = math.sqrt(residuals @ residuals / (observation_count - free_count))
    root = s * column_scales[:, np.newaxis] * directions[~is_flat].T / singular_values[~is_flat]
    return _Covariance(root, np.linalg.norm(directions[is_flat], axis=0) > INVOLVED)


def _is_on_bound(problem: FitProblem, values: Floats, standard_errors: Floats) -> NDArray[np.bool_]:
    """Returns whether each value is on one of its bounds.

    Between very wide bounds an estimate may be near one and yet clearly off it, so the standard
    error has a say.
    """
    widths = problem.stretch(values)
    distance = np.minimum(values - problem.low, problem.high - values)
    tolerance = np.clip(0.1 * standard_errors, ALWAYS_ON_BOUND * widths, NEVER_ON_BOUND * widths)
    return np.asarray(distance <= tolerance)
