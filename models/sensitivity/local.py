"""Local sensitivity: the exact derivatives of the computed outcome."""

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

#: dy/dp; (dy/dp) / y; and the elasticity, p (dy/dp) / y.
SCALES = ("raw", "half", "full")


def normalised(slopes: Floats, y: Floats | float, p: Floats | float, scale: str) -> Floats:
    """Slopes on one of the `SCALES`. A ratio is NaN where y is 0."""
    if require_name(scale, SCALES, "scale") == "raw":
        return slopes
    with np.errstate(all="ignore"):
        ratio = (slopes * p if scale == "full" else slopes) / y
    return np.where(np.isfinite(ratio), ratio + 0.0, np.nan)


@dataclass(frozen=True, eq=False)
class Local(Generic[Described]):
    scenario: Described
    outcome: str
    value: float
    #: Signed, in the outcome's unit for each unit of the input. At a kink, the mean of both sides.
    gradient: Mapping[str, float]

    def scaled(self, scale: str) -> dict[str, float]:
        """The gradient as "raw", "half" (over the value) or "full" (the elasticity)."""
        slopes = np.array(list(self.gradient.values()))
        inputs = np.array([self.scenario[name] for name in self.gradient])
        found = normalised(slopes, self.value, inputs, scale)
        return dict(zip(self.gradient, found.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class LocalCurves(Generic[Described]):
    """The derivatives of series on every day."""

    scenario: Described
    inputs: tuple[str, ...]
    day: Ints = field(repr=False)
    #: For each series, (days,).
    series: Mapping[str, Floats] = field(repr=False)
    #: For each series, (days, inputs).
    slopes: Mapping[str, Floats] = field(repr=False)

    def scaled(self, scale: str) -> dict[str, Floats]:
        """For each series, (days, inputs), as "raw", "half" or "full". NaN where undefined."""
        inputs = np.array([self.scenario[name] for name in self.inputs])
        return {
            name: normalised(slopes, self.series[name][:, None], inputs, scale)
            for name, slopes in self.slopes.items()
        }

    def rms(self, scale: str) -> dict[str, Floats]:
        """For each series, (inputs,): the root mean square over the days that have a value."""
        found = {}
        for name, curves in self.scaled(scale).items():
            with np.errstate(all="ignore"):
                size = np.hypot.reduce(np.nan_to_num(curves), axis=0)
                found[name] = size / np.sqrt(np.isfinite(curves).sum(axis=0))
        return found


def _inputs(scenario: Description, vary: Sequence[str] | None) -> list[str]:
    levers = [lever.name for lever in scenario.levers]
    return continuous_inputs(scenario, levers if vary is None else vary)


def differentiate(scenario: Description, text: str | None, vary: Sequence[str] | None) -> Local:
    outcome = scenario.outcome(text)
    outcome.require_derivative()
    names = _inputs(scenario, vary)
    series, days = needs([outcome])
    curves = solve(scenario.runs, series, days, names)
    gradient = outcome.gradient(curves.values, curves.slopes, days)[0]
    return Local(
        scenario,
        outcome.text,
        float(outcome.value(curves.values, days)[0]),
        MappingProxyType(dict(zip(names, gradient.tolist(), strict=True))),
    )


def over_time(
    scenario: Description, series: Sequence[str] | None, vary: Sequence[str] | None
) -> LocalCurves:
    names, days = _inputs(scenario, vary), np.arange(scenario.days + 1)
    shown = checked_series(scenario, series)
    curves = solve(scenario.runs, shown, days, names)
    values = {name: frozen(curves.values[name][0]) for name in shown}
    slopes = {
        name: frozen(np.where(np.isnan(values[name])[:, None], np.nan, curves.slopes[name][0]))
        for name in shown
    }
    return LocalCurves(
        scenario, tuple(names), frozen(days), MappingProxyType(values), MappingProxyType(slopes)
    )
