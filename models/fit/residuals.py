"""A fit's least-squares problem: the model against observations, with its exact Jacobian.

What is estimated is "free". That may be any of the scenario's inputs, and also a reporting
fraction, which is the share of a series that the data count. Throughout this package, `values` is
an array with an entry for each free quantity, in its own unit, and a `position` is the same point
in the unit cube, whose sides are the bounds. Searches move in that cube.
"""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from ..analysis.observed import require_observations
from ..analysis.ranges import Ranges, checked_ranges, require_pair
from ..common.arrays import Floats, Ints
from ..common.errors import InputError, require_name, require_number
from ..data.observations import Observations
from ..description import Description
from ..engine.runs import Runs
from ..engine.solve import solve
from .targets import usable_target

#: The error models, which say how the model's value and an observation make a residual: their
#: difference for "gaussian", the deviance residual for "poisson", and the log of their ratio for
#: "log".
ERRORS = ("gaussian", "poisson", "log")
#: The name of the reporting fraction of all series. `reporting_SERIES` is that of one series.
REPORTING = "reporting"
#: The least that a fixed reporting fraction may be.
LEAST_REPORTING = 1e-9
#: If a quantity's bounds are positive and at least this ratio apart, its side of the cube is on a
#: log scale.
LOG_SPACING_RATIO = 100
#: This share of the largest observation is added to the model, so that ratios to it are finite.
MODEL_FLOOR = 1e-12
#: Where the data are within this share of the model, the exact formula for the deviance loses its
#: digits to cancellation, so its Taylor series is used.
SMALL_GAP = 1e-4


class Linearisation(NamedTuple):
    """The residuals at some values, and their derivatives."""

    #: (observations,).
    residuals: Floats
    #: (observations, free quantities).
    jacobian: Floats


class ReportedCurve(NamedTuple):
    """A series as the data would count it: the model's, times its reporting fraction."""

    #: (days,).
    values: Floats
    #: (days, free quantities).
    slopes: Floats


def _misfit(errors: str, model: Floats, data: Floats) -> tuple[Floats, Floats]:
    """Returns the residuals under an error model, and the slope of each by the model's value."""
    if errors == "gaussian":
        return model - data, np.ones(model.shape)
    largest_observed = data.max() or 1  # the data may all be 0
    model = np.maximum(model, 0) + MODEL_FLOOR * largest_observed
    if errors == "log":
        return np.log(model / data), 1 / model
    return _poisson_misfit(model, data)


def _poisson_misfit(model: Floats, data: Floats) -> tuple[Floats, Floats]:
    """Returns deviance residuals and their slopes. Their least squares are the maximum likelihood.

    Each is written as Pearson's residual times a ratio, which tends to 1 as the model nears the
    data. There the usual formula for the slope gives 0 / 0.
    """
    gap = data / model - 1
    with np.errstate(all="ignore"):
        log_term = np.where(data > 0, (1 + gap) * np.log(data / model), 0)
        deviance_over_model = 2 * (log_term - gap)
        exact_ratio = np.sqrt(deviance_over_model) / np.abs(gap)
        ratio = np.where(np.abs(gap) < SMALL_GAP, 1 - gap / 6, exact_ratio)
    pearson = -gap * np.sqrt(model)
    return pearson * ratio, 1 / (np.sqrt(model) * ratio)


class FitProblem:
    """The checked scenario, observations and bounds of a fit, with the residuals at any values.

    `Scenario.fit` documents the arguments.
    """

    def __init__(
        self,
        scenario: Description,
        observed: Mapping[str, Observations],
        free: Mapping[str, tuple[float, float]],
        errors: str = "gaussian",
        reporting: float = 1,
    ) -> None:
        require_observations(scenario.model, observed)
        if not isinstance(free, Mapping) or not free:
            raise InputError(
                "Free at least one input, with its bounds.", "free", code="nothing-free"
            )
        scenario = scenario.without_past()
        if scenario.start_date is None:
            scenario = scenario.replace(start_date=_first_date(observed))
        self.scenario = scenario
        self.errors = require_name(errors, ERRORS, "error model")
        self._fixed_reporting = require_number(REPORTING, reporting, LEAST_REPORTING, 1)

        #: The observations that are used, by series.
        self.targets = {
            name: usable_target(scenario, name, observations, errors)
            for name, observations in observed.items()
        }
        #: All their values in one array, one series after another, as the residuals are ordered.
        self.data = self._all_observed_values()
        #: The days that a run must cover, from day 0 to the last that is observed.
        self.days = np.arange(max(target.last_day.max() for target in self.targets.values()) + 1)

        fractions = {REPORTING, *(f"{REPORTING}_{name}" for name in observed)}
        #: The free inputs of the scenario. They come before any reporting fractions in `names`.
        self.inputs = [name for name in free if name not in fractions]
        #: The bounds and names of all the free quantities, in the order of `values`.
        self.bounds = _checked_bounds(scenario, free, self.inputs)
        self.names = list(self.bounds)
        if len(self.data) <= len(self.names):
            raise InputError(
                "{observations} usable observations cannot settle {free} free inputs. Free fewer, "
                "or use more days.",
                "free",
                code="too-few-observations",
                observations=len(self.data),
                free=len(self.names),
            )

        self.low, self.high = np.array(list(self.bounds.values())).T
        self._is_logarithmic = (self.low > 0) & (self.high >= LOG_SPACING_RATIO * self.low)
        self._spaced_low = self._spaced(self.low)
        self._spaced_width = self._spaced(self.high) - self._spaced_low

    def _all_observed_values(self) -> Floats:
        return np.concatenate([target.value for target in self.targets.values()])

    # Between values and positions in the unit cube

    def _spaced(self, values: Floats) -> Floats:
        """Returns the values on the scale along which the cube is even: logarithmic or linear."""
        logarithms = np.log(np.where(self._is_logarithmic, values, 1))  # the others may be 0
        return np.where(self._is_logarithmic, logarithms, values)

    def values_at(self, position: Floats) -> Floats:
        """Returns the values at a position in the cube, or at each of several rows of them."""
        spaced = self._spaced_low + position * self._spaced_width
        exponentials = np.exp(np.where(self._is_logarithmic, spaced, 0))  # the others may overflow
        values: Floats = np.where(self._is_logarithmic, exponentials, spaced)
        return values.clip(self.low, self.high)

    def position_of(self, values: Floats) -> Floats:
        position: Floats = (self._spaced(values) - self._spaced_low) / self._spaced_width
        return position

    def stretch(self, values: Floats) -> Floats:
        """Returns the derivative of each value by its position in the cube."""
        return self._spaced_width * np.where(self._is_logarithmic, values, 1)

    @property
    def starting_values(self) -> Floats:
        """The values that the user had before the fit, clipped to the bounds."""
        values = [
            self.scenario[name] if name in self.inputs else self._fixed_reporting
            for name in self.names
        ]
        clipped: Floats = np.clip(values, self.low, self.high)
        return clipped

    # Reporting fractions

    def _reporting_index(self, series: str) -> int | None:
        """Returns where in `values` a series' reporting fraction is, or None if it is not free."""
        for name in (f"{REPORTING}_{series}", REPORTING):
            if name in self.bounds:
                return self.names.index(name)
        return None

    def reporting_of(self, series: str, values: Floats) -> float:
        """Returns a series' reporting fraction at these values."""
        index = self._reporting_index(series)
        return self._fixed_reporting if index is None else float(values[index])

    # The model against the data

    def runs(self, values: Floats) -> Runs:
        """Returns the engine's input, with a run for each row of values."""
        return self.scenario.runs.varied(self.inputs, values[:, : len(self.inputs)])

    def curves(self, values: Floats, days: Ints) -> dict[str, ReportedCurve]:
        """Returns each observed series on these days. Raises InputError if it cannot be run."""
        runs = self.runs(values[np.newaxis]) if self.inputs else self.scenario.runs
        runs.require_possible()
        solved = solve(runs, list(self.targets), days, self.inputs)
        curves = {}
        for name in self.targets:
            model_curve = solved.values[name][0]
            reporting = self.reporting_of(name, values)
            slopes = np.zeros((len(days), len(values)))
            if self.inputs:
                slopes[:, : len(self.inputs)] = reporting * solved.slopes[name][0]
            reporting_index = self._reporting_index(name)
            if reporting_index is not None:
                slopes[:, reporting_index] = model_curve
            curves[name] = ReportedCurve(reporting * model_curve, slopes)
        return curves

    def linearise(self, values: Floats) -> Linearisation:
        """Returns the residuals at these values, and their Jacobian by the values."""
        curves = self.curves(values, self.days)
        predictions = []
        slopes = []
        for name, target in self.targets.items():
            predictions.append(target.means_of(curves[name].values))
            slopes.append(target.means_of(curves[name].slopes))
        residuals, by_prediction = _misfit(self.errors, np.concatenate(predictions), self.data)
        return Linearisation(residuals, by_prediction[:, np.newaxis] * np.concatenate(slopes))

    def costs(self, values: Floats) -> Floats:
        """Returns the sum of squared residuals for each row of values.

        Unlike `curves`, it does not check that the values are possible. The caller must have done
        so.
        """
        curves = solve(self.runs(values), list(self.targets), self.days).values
        predictions = []
        for name, target in self.targets.items():
            index = self._reporting_index(name)
            reporting = self._fixed_reporting if index is None else values[:, index, np.newaxis]
            predictions.append(target.means_of(curves[name].T).T * reporting)
        residuals, _ = _misfit(self.errors, np.hstack(predictions), self.data)
        return np.asarray(np.square(residuals).sum(axis=1))

    def leave_out_impossible(self, values: Floats) -> None:
        """Drops observations above 0 where the model is at 0 and no free quantity can move it.

        Deaths on day 0 are an example. Under Poisson or log errors such residuals are huge. They
        move no estimate, but would swell every interval. They stay if too few observations would be
        left. This changes `targets` and `data` in place.
        """
        if self.errors == "gaussian":
            return
        for name, curve in self.curves(values, self.days).items():
            target = self.targets[name]
            model_has_cases = target.means_of(curve.values) > 0
            responds_to_values = target.means_of(curve.slopes).any(axis=1)
            is_possible = model_has_cases | responds_to_values | (target.value == 0)
            if is_possible.sum() > len(self.names):
                self.targets[name] = target.keeping(is_possible)
        self.data = self._all_observed_values()


def _first_date(observed: Mapping[str, Observations]) -> date | None:
    dates = [observations.start for observations in observed.values() if observations.start]
    return min(dates, default=None)


def _checked_bounds(
    scenario: Description, free: Mapping[str, tuple[float, float]], inputs: list[str]
) -> Ranges:
    """Returns the bounds of the free `inputs`, and then those of the reporting fractions."""
    bounds: Ranges = {}
    if inputs:
        bounds = checked_ranges(scenario, {name: free[name] for name in inputs})
    for name, ends in free.items():
        if name in inputs:
            continue
        low, high = (require_number(name, end, 0, 1) for end in require_pair(name, ends))
        if low >= high:
            raise InputError(
                "The bounds of {name:input}, {low:plain} to {high:plain}, must rise.",
                name,
                code="bounds-order",
                name=name,
                low=low,
                high=high,
            )
        bounds[name] = (low, high)
    return bounds
