"""Each fitted curve beside its data, with its residuals and its bands."""

from dataclasses import dataclass, field

import numpy as np

from ..common.arrays import Floats, Ints, frozen
from .intervals import FitPrecision
from .residuals import FitProblem


@dataclass(frozen=True, eq=False)
class FittedSeries:
    """One series, as the data count it: the model's, times any reporting fraction."""

    #: The observations that were used.
    day: Ints = field(repr=False)
    observed: Floats = field(repr=False)
    #: The curve on their days, or its mean over the days that each is the mean of.
    fitted: Floats = field(repr=False)
    #: Observed less fitted, on the error model's scale.
    residual: Floats = field(repr=False)
    #: The curve on every day of the horizon, and the half-widths of its 95% intervals.
    curve: Floats = field(repr=False)
    pointwise: Floats = field(repr=False)
    simultaneous: Floats = field(repr=False)
    #: The share of the model's series that the data count.
    reporting: float
    #: The correlation of each residual with the next.
    autocorrelation: float


def fitted_series(
    problem: FitProblem, values: Floats, residuals: Floats, precision: FitPrecision
) -> dict[str, FittedSeries]:
    """Returns each observed series at the best `values`, whose `residuals` are all in one array."""
    curves = problem.curves(values, np.arange(problem.scenario.days + 1))
    series = {}
    first_row = 0
    for name, target in problem.targets.items():
        series_residuals = residuals[first_row : first_row + len(target.day)]
        first_row += len(target.day)
        curve = curves[name]
        half_widths = precision.half_widths(curve.slopes)
        series[name] = FittedSeries(
            day=frozen(target.day),
            observed=frozen(target.value),
            fitted=frozen(target.means_of(curve.values)),
            residual=frozen(-series_residuals),  # the problem's are fitted less observed
            curve=frozen(curve.values),
            pointwise=frozen(half_widths.pointwise),
            simultaneous=frozen(half_widths.simultaneous),
            reporting=problem.reporting_of(name, values),
            autocorrelation=_autocorrelation(series_residuals),
        )
    return series


def _autocorrelation(residuals: Floats) -> float:
    """Returns the correlation of each residual with the next, or 0 if all of them are 0."""
    sum_of_squares = residuals @ residuals
    if not sum_of_squares:
        return 0.0
    return float(residuals[1:] @ residuals[:-1] / sum_of_squares)
