"""Local sensitivity: exact derivatives of an outcome, or of whole series, at a scenario's values.

Below, y is the outcome or series and p is an input.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Generic

import numpy as np

from ..analysis.ranges import continuous_inputs
from ..analysis.run import checked_series
from ..common.arrays import Floats, Ints, frozen
from ..common.errors import require_name
from ..description import Described, Description
from ..description.outcomes import needs
from ..engine.solve import solve

#: "raw" is dy/dp, "half" is (dy/dp) / y, and "full" is the elasticity, p (dy/dp) / y.
SCALES = ("raw", "half", "full")


def normalised(slopes: Floats, y: Floats | float, p: Floats | float, scale: str) -> Floats:
    """Returns the slopes dy/dp on one of the `SCALES`. A ratio is NaN where y is 0."""
    if require_name(scale, SCALES, "scale") == "raw":
        return slopes
    with np.errstate(all="ignore"):
        numerator = slopes * p if scale == "full" else slopes
        ratio = numerator / y
    return np.where(np.isfinite(ratio), ratio + 0.0, np.nan)  # adding 0.0 turns -0.0 into 0.0


@dataclass(frozen=True, eq=False)
class Local(Generic[Described]):
    """One outcome's value, and its derivative by each of some inputs."""

    scenario: Described
    outcome: str
    value: float
    #: By input, the signed change in the outcome for each unit of the input. At a kink, where the
    #: slopes from below and from above differ, it is their mean.
    gradient: Mapping[str, float]

    def scaled(self, scale: str) -> dict[str, float]:
        """Returns the gradient as "raw", "half" (divided by `value`) or "full" (the elasticity)."""
        slopes = np.array(list(self.gradient.values()))
        input_values = np.array([self.scenario[name] for name in self.gradient])
        scaled_slopes = normalised(slopes, self.value, input_values, scale)
        return dict(zip(self.gradient, scaled_slopes.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class LocalCurves(Generic[Described]):
    """Some series on every day, and their derivatives by each of some inputs."""

    scenario: Described
    inputs: tuple[str, ...]
    day: Ints = field(repr=False)
    #: For each series, (days,).
    series: Mapping[str, Floats] = field(repr=False)
    #: For each series, (days, inputs). NaN on a day when the series is undefined.
    slopes: Mapping[str, Floats] = field(repr=False)

    def scaled(self, scale: str) -> dict[str, Floats]:
        """Returns each series' slopes, (days, inputs), as "raw", "half" or "full".

        They are NaN where they are undefined.
        """
        input_values = np.array([self.scenario[name] for name in self.inputs])
        return {
            name: normalised(slopes, self.series[name][:, np.newaxis], input_values, scale)
            for name, slopes in self.slopes.items()
        }

    def rms(self, scale: str) -> dict[str, Floats]:
        """Returns the root mean square of each series' `scaled` slopes, in shape (inputs,).

        The mean is over the days on which a slope is defined.
        """
        rms_by_series = {}
        for name, slopes in self.scaled(scale).items():
            defined_days = np.isfinite(slopes).sum(axis=0)
            with np.errstate(all="ignore"):
                norm = np.hypot.reduce(np.nan_to_num(slopes), axis=0)  # no square can overflow
                rms_by_series[name] = norm / np.sqrt(defined_days)
        return rms_by_series


def _checked_inputs(scenario: Description, vary: Sequence[str] | None) -> list[str]:
    """Returns the inputs to differentiate by, which are the levers for None."""
    if vary is None:
        vary = [lever.name for lever in scenario.levers]
    return continuous_inputs(scenario, vary)


def differentiate(scenario: Description, text: str | None, vary: Sequence[str] | None) -> Local:
    """Returns the gradient of the outcome that `text` names, by the inputs in `vary`."""
    outcome = scenario.outcome(text)
    outcome.require_derivative()
    inputs = _checked_inputs(scenario, vary)
    series, days = needs([outcome])
    curves = solve(scenario.runs, series, days, inputs)
    gradient = outcome.gradient(curves.values, curves.slopes, days)[0]
    return Local(
        scenario=scenario,
        outcome=outcome.text,
        value=float(outcome.value(curves.values, days)[0]),
        gradient=MappingProxyType(dict(zip(inputs, gradient.tolist(), strict=True))),
    )


def over_time(
    scenario: Description, series: Sequence[str] | None, vary: Sequence[str] | None
) -> LocalCurves:
    """Returns the derivatives of some series on every day, by the inputs in `vary`."""
    inputs = _checked_inputs(scenario, vary)
    names = checked_series(scenario, series)
    days = np.arange(scenario.days + 1)
    curves = solve(scenario.runs, names, days, inputs)
    values = {}
    slopes = {}
    for name in names:
        values[name] = frozen(curves.values[name][0])
        is_undefined = np.isnan(values[name])[:, np.newaxis]
        slopes[name] = frozen(np.where(is_undefined, np.nan, curves.slopes[name][0]))
    return LocalCurves(
        scenario=scenario,
        inputs=tuple(inputs),
        day=frozen(days),
        series=MappingProxyType(values),
        slopes=MappingProxyType(slopes),
    )
