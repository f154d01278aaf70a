"""A fit's least-squares problem: the model against observations, with its exact Jacobian."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..analysis.observed import require_observations
from ..analysis.ranges import checked_ranges, require_pair
from ..common.arrays import Floats, Ints
from ..common.errors import InputError, require_name, require_number
from ..data.observations import Observations
from ..description import Description
from ..engine.runs import Runs
from ..engine.solve import solve

ERRORS = ("gaussian", "poisson", "log")
#: The share of the model's series that the data count. `reporting_SERIES` is that of one series.
REPORTING = "reporting"


@dataclass(frozen=True)
class Target:
    """The observations of one series that a fit uses, on the scenario's days."""

    day: Ints
    value: Floats
    span: Ints
    left_out: int = 0

    @property
    def first(self) -> Ints:
        return self.day - self.span // 2

    @property
    def last(self) -> Ints:
        return self.first + self.span - 1

    @cached_property
    def _weights(self) -> Any:
        from scipy.sparse import csr_array

        ends = np.cumsum([0, *self.span])
        days = np.arange(ends[-1]) + (self.first - ends[:-1]).repeat(self.span)
        return csr_array((1 / self.span.repeat(self.span), days, ends))

    def of(self, daily: Floats) -> Floats:
        """What each observation measures of a model's rows for days 0, 1 and so on: their mean
        over its span. In a fast outbreak that differs from the middle day's row."""
        return np.asarray(self._weights @ daily[: self._weights.shape[1]])

    def only(self, kept: NDArray[np.bool_]) -> "Target":
        left_out = self.left_out + int((~kept).sum())
        return Target(self.day[kept], self.value[kept], self.span[kept], left_out)


def misfit(errors: str, model: Floats, data: Floats) -> tuple[Floats, Floats]:
    """Residuals, and their slopes by the model's values.

    Poisson's are deviance residuals, whose least squares are the maximum likelihood.
    """
    if errors == "gaussian":
        return model - data, np.ones(model.shape)
    floor = 1e-12 * (data.max() or 1)
    model = np.maximum(model, 0) + floor
    if errors == "log":
        return np.log(model / data), 1 / model
    gap = data / model - 1
    with np.errstate(all="ignore"):
        # The residual over that of Pearson, which tends to 1 where the formula gives 0 / 0.
        deviance = 2 * (np.where(data > 0, (1 + gap) * np.log(data / model), 0) - gap)
        ratio = np.where(np.abs(gap) < 1e-4, 1 - gap / 6, np.sqrt(deviance) / np.abs(gap))
    return -gap * np.sqrt(model) * ratio, 1 / (np.sqrt(model) * ratio)


def first_date(observed: Mapping[str, Observations]) -> date | None:
    dates = (found.start for found in observed.values() if found.start)
    return min(dates, default=None)


def _target(scenario: Description, name: str, found: Observations, errors: str) -> Target:
    every = Target(found.days_from(scenario.start_date), found.value, found.span)
    earliest = int(scenario.model.series_by_name[name].daily)
    usable = (every.first >= earliest) & (every.last <= scenario.days)
    if not usable.any():
        span = found.day if found.date is None else found.date
        start = scenario.start_date or "day 0"
        raise InputError(
            "The data for {name:series} run from {first} to {last}, and miss the scenario's "
            "{days:,} days from {start}. Change its start date or its horizon.",
            "start_date",
            code="data-miss-horizon",
            name=name,
            first=span[0],
            last=span[-1],
            days=scenario.days,
            start=start,
        )
    if errors != "gaussian":
        usable &= found.value > 0 if errors == "log" else found.value >= 0
    if not usable.any() or not np.abs(found.value).max() < 1e30:
        raise InputError(
            "The values for {name:series} are too large, or too low for {errors} errors.",
            name,
            code="data-unusable",
            name=name,
            errors=errors,
        )
    return every.only(usable)


class Problem:
    """Searches move in the unit cube. Bounds that span a hundredfold are spaced by logarithm."""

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
            scenario = scenario.replace(start_date=first_date(observed))
        self.scenario, self.errors = scenario, require_name(errors, ERRORS, "error model")
        self.reporting = require_number(REPORTING, reporting, 1e-9, 1)
        self.targets = {n: _target(scenario, n, found, errors) for n, found in observed.items()}
        self.data = np.concatenate([target.value for target in self.targets.values()])

        factors = {REPORTING, *(f"{REPORTING}_{name}" for name in observed)}
        own = {name: ends for name, ends in free.items() if name not in factors}
        self.inputs = list(own)
        bounds = checked_ranges(scenario, own) if own else {}
        for name in (name for name in free if name in factors):
            low, high = (require_number(name, end, 0, 1) for end in require_pair(name, free[name]))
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
        self.bounds, self.names = bounds, list(bounds)
        if len(self.data) <= len(bounds):
            raise InputError(
                "{observations} usable observations cannot settle {free} free inputs. Free fewer, "
                "or use more days.",
                "free",
                code="too-few-observations",
                observations=len(self.data),
                free=len(bounds),
            )
        self.low, self.high = np.array(list(bounds.values())).T
        self.logs = (self.low > 0) & (self.high >= 100 * self.low)
        self.origin = self._spaced(self.low)
        self.width = self._spaced(self.high) - self.origin
        self.days = np.arange(max(target.last.max() for target in self.targets.values()) + 1)

    def _spaced(self, values: Floats) -> Floats:
        return np.where(self.logs, np.log(np.where(self.logs, values, 1)), values)

    def values_at(self, unit: Floats) -> Floats:
        spaced = self.origin + unit * self.width
        values: Floats = np.where(self.logs, np.exp(np.where(self.logs, spaced, 0)), spaced)
        return values.clip(self.low, self.high)

    def stretch(self, values: Floats) -> Floats:
        """How fast each value changes with its place in the cube."""
        return self.width * np.where(self.logs, values, 1)

    def place_of(self, values: Floats) -> Floats:
        place: Floats = (self._spaced(values) - self.origin) / self.width
        return place

    @property
    def own_values(self) -> Floats:
        """The scenario's own, clipped to the bounds."""
        values = [self.scenario[n] if n in self.inputs else self.reporting for n in self.names]
        clipped: Floats = np.clip(values, self.low, self.high)
        return clipped

    @property
    def current(self) -> Floats:
        """The same, as a place in the cube."""
        return self.place_of(self.own_values)

    def runs(self, values: Floats) -> Runs:
        """For each row of values."""
        return self.scenario.runs.varied(self.inputs, values[:, : len(self.inputs)])

    def factor(self, series: str) -> int | None:
        """The place of the series' free reporting fraction, if it has one."""
        own = (name for name in (f"{REPORTING}_{series}", REPORTING) if name in self.bounds)
        return next(map(self.names.index, own), None)

    def curves(self, values: Floats, days: Ints) -> dict[str, tuple[Floats, Floats]]:
        """Each series as the data would count it, (days,), and its slopes, (days, free inputs)."""
        runs = self.runs(values[None]) if self.inputs else self.scenario.runs
        runs.require_possible()
        solved, found = solve(runs, list(self.targets), days, self.inputs), {}
        for name in self.targets:
            curve, k = solved.values[name][0], self.factor(name)
            share = self.reporting if k is None else values[k]
            slopes = np.zeros((len(days), len(values)))
            if self.inputs:
                slopes[:, : len(self.inputs)] = share * solved.slopes[name][0]
            if k is not None:
                slopes[:, k] = curve
            found[name] = (share * curve, slopes)
        return found

    def residuals(self, values: Floats) -> tuple[Floats, Floats]:
        """(observations,), and the Jacobian by the values, (observations, free inputs)."""
        curves = self.curves(values, self.days)
        parts = [(t.of(curves[n][0]), t.of(curves[n][1])) for n, t in self.targets.items()]
        model, slopes = map(np.concatenate, zip(*parts, strict=True))
        residuals, by_model = misfit(self.errors, model, self.data)
        return residuals, by_model[:, None] * slopes

    def leave_out_impossible(self, values: Floats) -> None:
        """Drop cases seen where the model has none whatever its inputs, as for deaths on day 0.

        On a ratio's scale their residuals are boundless. They move no estimate, but would swell
        every interval.
        """
        curves = self.curves(values, self.days) if self.errors != "gaussian" else {}
        for name, (curve, slopes) in curves.items():
            target = self.targets[name]
            kept = (target.of(curve) > 0) | target.of(slopes).any(axis=1) | (target.value == 0)
            if kept.sum() > len(self.names):
                self.targets[name] = target.only(kept)
        self.data = np.concatenate([target.value for target in self.targets.values()])

    def costs(self, values: Floats) -> Floats:
        """The sum of squared residuals for each row of values, all of which must be possible."""
        solved = solve(self.runs(values), list(self.targets), self.days).values
        parts = []
        for name, target in self.targets.items():
            k = self.factor(name)
            parts.append(
                target.of(solved[name].T).T * (self.reporting if k is None else values[:, k, None])
            )
        return np.asarray(
            np.square(misfit(self.errors, np.hstack(parts), self.data)[0]).sum(axis=1)
        )
