"""A calibration's unknowns, their priors, and the weekly values that they lead to."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..analysis.sampling import LARGEST_START, where_runnable
from ..common.arrays import Floats, Ints
from ..description import Description
from ..description.stored_calibration import WARM_UP, Calibration
from ..engine.runs import Runs
from ..engine.solve import solve
from .weeks import Weekly

#: Priors on the log scale, as (centre, standard deviation). The size is a share of the population.
SIZE, FIRST_RT = (np.log(1 / 5000), 4), (np.log(1.1), 0.5)
REPORTED, REPORTED_CASES = (0.0, 0.5), (np.log(0.3), 1)
#: The standard deviations of weekly steps: of the drift, and of a share.
DRIFT_STEP, SHARE_STEP = 0.15, 0.1


@dataclass(frozen=True)
class Path:
    """A logarithm from week `first` on. Its unknowns are its first value and then its steps."""

    places: Ints
    first: int

    def on(self, weeks: Ints) -> Ints:
        """Its place for each week."""
        found: Ints = self.places[np.clip(weeks - self.first, 0, len(self.places) - 1)]
        return found


class Problem:
    """The unknowns are the size, the engine's factors, and the shares of series that no factor
    scales.

    `scenario` has a blank calibration, and `scaled` names the series of its factors after the
    drift.
    """

    def __init__(
        self, scenario: Description, data: Mapping[str, Weekly], scaled: list[str]
    ) -> None:
        assert scenario.calibration
        self.scenario, self.data = scenario, data
        self.past: Calibration = scenario.calibration
        self.weeks, self.slots = self.past.weeks, self.past.slots
        first_rt = 1.1
        if "rt" in scenario.model.series_by_name:
            tiny = scenario.runs.varied([self.past.size], np.array([[1e-9 * scenario.population]]))
            first_rt = float(np.nan_to_num(solve(tiny, ["rt"], [0, 1]).values["rt"][0, 0])) or 1.1
        centres, spreads, weeks = [SIZE[0] + np.log(scenario.population)], [float(SIZE[1])], [0]
        self.paths: dict[str, Path] = {}

        def add(name: str, first: int, count: int, prior: tuple[float, float], step: float) -> None:
            self.paths[name] = Path(np.arange(count) + len(centres), first)
            centres.extend([prior[0], *[0] * (count - 1)])
            spreads.extend([prior[1], *[step] * (count - 1)])
            weeks.extend(range(first, first + count))

        drift, *factors = self.past.factors
        add("", 0, len(drift.logs), (FIRST_RT[0] - np.log(first_rt), FIRST_RT[1]), DRIFT_STEP)
        for name, factor in zip(scaled, factors, strict=True):
            add(name, factor.first, len(factor.logs), REPORTED, SHARE_STEP)
        #: The series whose paths are shares, which the engine never sees.
        self.shared = [name for name in data if name not in scaled]
        for name in self.shared:
            count = 1 if name == next(iter(data)) else self.weeks - WARM_UP + self.past.ahead
            cases = any(word in name for word in ("cases", "infect", "active"))
            add(name, WARM_UP, count, REPORTED_CASES if cases else REPORTED, SHARE_STEP)
        self.centre, self.spread, self.week = np.array(centres), np.array(spreads), np.array(weeks)
        #: From unknowns to logarithms.
        self.summing = np.eye(len(centres))
        for path in self.paths.values():
            self.summing[np.ix_(path.places, path.places)] = np.tri(len(path.places))
        self.used = {
            name: np.flatnonzero(np.isfinite(own.value[: self.weeks])) for name, own in data.items()
        }
        self.seen = np.concatenate([data[name].value[weeks] for name, weeks in self.used.items()])
        #: For each value that is seen, the number of its series.
        self.series = np.repeat(np.arange(len(data)), [len(weeks) for weeks in self.used.values()])
        low, high = scenario.parameter(self.past.size).limits
        self.size_limits = (
            np.log(max(low, 1e-9)),
            np.log(min(high, LARGEST_START * scenario.population)),
        )

    def bounded(self, unknowns: Floats) -> Floats:
        found = unknowns.copy()
        found[..., 0] = found[..., 0].clip(*self.size_limits)
        return found

    def runs(self, logs: Floats) -> Runs:
        runs = self.scenario.runs.varied(
            self.slots, np.exp(logs[:, : len(self.slots)].clip(-30, 30))
        )
        runs.require_possible()
        return runs

    def by_week(self, name: str, curves: Floats) -> Floats:
        """From (runs, days, ...) to (runs, weeks, ...)."""
        weeks = (curves.shape[1] - 1) // 7
        days = np.nan_to_num(curves[:, 1 : 7 * weeks + 1]).reshape(
            len(curves), weeks, 7, *curves.shape[2:]
        )
        weights = self.data[name].weights[:weeks]
        found: Floats = np.einsum("rwd...,wd->rw...", days, weights)
        return found

    def shares(self, name: str, logs: Floats, weeks: Ints) -> Floats:
        """(runs, weeks)."""
        if name not in self.shared:
            return np.ones((len(logs), len(weeks)))
        found: Floats = np.exp(logs[:, self.paths[name].on(weeks)].clip(-30, 30))
        return found

    def expected(self, unknowns: Floats, weeks: int) -> dict[str, Floats]:
        """For each series, what the data would show without noise, (runs, weeks)."""
        logs = unknowns @ self.summing.T
        curves = solve(self.runs(logs), list(self.data), range(7 * weeks + 1)).values
        return {
            name: np.maximum(self.by_week(name, curves[name]), 0)
            * self.shares(name, logs, np.arange(weeks))
            for name in self.data
        }

    def predicted(self, unknowns: Floats) -> Floats:
        """(runs, values seen): log(1 + y). It is NaN for a run that cannot be computed."""

        def batch(rows: Floats) -> list[Floats]:
            found = self.expected(rows, self.weeks)
            return list(
                np.log1p(np.hstack([found[name][:, own] for name, own in self.used.items()]))
            )

        return np.array(where_runnable(batch, unknowns, np.full(len(self.seen), np.nan)))

    def linearised(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """log(1 + y), and its exact Jacobian by the unknowns."""
        logs = (self.summing @ unknowns)[None]
        varied = np.flatnonzero(self.week[: len(self.slots)] < self.weeks)
        names = [self.slots[k] for k in varied]
        solved = solve(self.runs(logs), list(self.data), range(7 * self.weeks + 1), names)
        values, slopes = [], []
        for name, weeks in self.used.items():
            share = self.shares(name, logs, weeks)[0]
            value = share * np.maximum(self.by_week(name, solved.values[name])[0, weeks], 0)
            own = np.zeros((len(weeks), len(unknowns)))
            own[:, varied] = (
                self.by_week(name, solved.slopes[name])[0, weeks]
                * np.exp(logs[0, varied])
                * share[:, None]
            )
            if name in self.shared:
                own[np.arange(len(weeks)), self.paths[name].on(weeks)] = value
            values.append(np.log1p(value))
            slopes.append(own / (1 + value[:, None]))
        return np.concatenate(values), np.vstack(slopes) @ self.summing
