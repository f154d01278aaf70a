"""Each fitted curve beside its data, with its residuals and its bands."""

from dataclasses import dataclass, field

import numpy as np

from ..common.arrays import Floats, Ints, frozen
from .intervals import FitPrecision
from .residuals import FitProblem


@dataclass(frozen=True, eq=False)
class FittedSeries:
    """One series, as the data count it: the model's, times any reporting fraction."""

    #: The scenario's day of each observation that was used.
    day: Ints = field(repr=False)
    #: The value of each of those observations.
    observed: Floats = field(repr=False)
    #: The curve's value for each observation. For one that is the mean of several days, it is the
    #: curve's mean over those days.
    fitted: Floats = field(repr=False)
    #: Observed less fitted, on the error model's scale.
    residual: Floats = field(repr=False)
    #: The fitted curve on every day from day 0 to the horizon.
    curve: Floats = field(repr=False)
    #: For each day, the half-width of the curve's 95% interval on that day alone.
    pointwise: Floats = field(repr=False)
    #: The same for a band that holds on all days at once. intervals.py gives both formulas.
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
