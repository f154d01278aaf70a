"""A calibration's unknowns, their priors, and the weekly values that they lead to.

The unknowns are one vector, all on the log scale. It holds, in this order:

1. the size of the outbreak on day 0;
2. the drift of transmission;
3. a factor for each observed series that has parameters to scale it, such as the risk of death;
4. for each other observed series, the share of it that is reported.

The engine is given the first three, and never sees the shares. All but the size are random walks,
whose unknowns are a first value and then a step for each week, so that their priors are
independent. `logs` is the same vector with each walk's steps added up: unknowns of (0.2, 0.1, -0.1)
for a walk are `logs` of (0.2, 0.3, 0.2). A "place" is an index into either vector.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.sampling import LARGEST_START, where_runnable
from ..common.arrays import Floats, Ints
from ..description import Description
from ..description.stored_calibration import WARM_UP, Calibration
from ..engine.runs import Runs
from ..engine.solve import solve
from .weeks import WeeklyData


class Prior(NamedTuple):
    """A normal prior on a logarithm. `spread` is its standard deviation."""

    centre: float
    spread: float


#: The Rt that is expected in the first week.
FIRST_RT = 1.1
#: The prior of the starting size, as a share of the population.
SIZE_PRIOR = Prior(np.log(1 / 5000), 4.0)
#: The prior of the first week's Rt, from which that of the drift's first value is worked out.
FIRST_RT_PRIOR = Prior(np.log(FIRST_RT), 0.5)
#: The prior of the first value of a series' factor or share, which is centred on 1.
SCALE_PRIOR = Prior(0.0, 0.5)
#: The same for a share of cases, which are reported far less fully than patients or deaths.
CASES_SHARE_PRIOR = Prior(np.log(0.3), 1.0)
#: A series counts cases if its name has one of these.
WORDS_FOR_CASES = ("cases", "infect", "active")
#: The prior standard deviation of a weekly step of the drift.
DRIFT_STEP = 0.15
#: The same for a step after today. Past steps also stand for measures that were brought in.
DRIFT_STEP_AHEAD = 0.10
#: The same for a series' factor or share.
SCALE_STEP = 0.1

#: The place of the starting size among the unknowns.
SIZE = 0
#: A size is at least this, so that it has a logarithm.
LEAST_SIZE = 1e-9
#: Logarithms are held within this of 0, so that a wild step cannot overflow.
LOG_LIMIT = 30


@dataclass(frozen=True)
class RandomWalk:
    """A logarithm that changes from week to week, and keeps its end values outside its weeks."""

    #: Where its weeks are, among the unknowns and the `logs`.
    places: Ints
    #: The week of the run that its first place is for.
    first_week: int

    def places_in(self, weeks: Ints) -> Ints:
        """Returns its place for each of these weeks."""
        return self.places[np.clip(weeks - self.first_week, 0, len(self.places) - 1)]


class WeeklyLinearisation(NamedTuple):
    """The model at one value of the unknowns."""

    unknowns: Floats
    #: (values seen,): log(1 + y).
    predicted: Floats
    #: (values seen, unknowns): the exact derivatives of that.
    jacobian: Floats


class _UnknownsBuilder:
    """Collects the prior and the week of each unknown, starting with the size."""

    def __init__(self, size_prior: Prior) -> None:
        self.priors = [size_prior]
        self.weeks = [0]

    def add_walk(self, first_week: int, length: int, first_value: Prior, step: float) -> RandomWalk:
        """Adds a walk of `length` weeks, whose steps have the standard deviation `step`."""
        walk = RandomWalk(len(self.priors) + np.arange(length), first_week)
        self.priors.append(first_value)
        self.priors.extend(Prior(0.0, step) for _ in range(length - 1))
        self.weeks.extend(range(first_week, first_week + length))
        return walk


class CalibrationProblem:
    """The unknowns of one calibration, and the data that they should explain.

    `scenario` has a blank calibration, whose first factor is the drift. `scaled` names the series
    that each of its other factors is for, in the same order. The "values seen" are one vector of
    the weekly data up to today, one series after another, without the weeks that have no value.
    """

    def __init__(
        self, scenario: Description, data: Mapping[str, WeeklyData], scaled: Sequence[str]
    ) -> None:
        assert scenario.calibration
        self.scenario = scenario
        self.data = data
        self.blank: Calibration = scenario.calibration
        #: The weeks up to today, with the warm-up.
        self.weeks = self.blank.weeks
        #: The engine's names for the unknowns that it is given.
        self.slots = self.blank.slots
        self._lay_out_unknowns(scaled)

        #: By series, the weeks up to today that have a value.
        self.weeks_seen = {
            name: np.flatnonzero(np.isfinite(weekly.value[: self.weeks]))
            for name, weekly in data.items()
        }
        #: The values seen.
        self.seen = np.concatenate(
            [data[name].value[weeks] for name, weeks in self.weeks_seen.items()]
        )
        #: For each value seen, the doubt that a correction for late reports adds to it.
        self.doubts = np.concatenate(
            [
                np.append(data[name].doubts, np.zeros(self.weeks))[self.weeks - 1 - weeks]
                for name, weeks in self.weeks_seen.items()
            ]
        )
        counts = [len(weeks) for weeks in self.weeks_seen.values()]
        #: For each value seen, the index of its series in `data`.
        self.series_numbers = np.repeat(np.arange(len(data)), counts)

        low, high = scenario.parameter(self.blank.size).limits
        self._log_size_limits = (
            np.log(max(low, LEAST_SIZE)),
            np.log(min(high, LARGEST_START * scenario.population)),
        )

    def _lay_out_unknowns(self, scaled: Sequence[str]) -> None:
        """Sets the walks and the priors, in the order that the module's docstring gives."""
        size_centre = SIZE_PRIOR.centre + np.log(self.scenario.population)
        builder = _UnknownsBuilder(Prior(size_centre, SIZE_PRIOR.spread))

        drift, *series_factors = self.blank.factors
        drift_centre = FIRST_RT_PRIOR.centre - np.log(self._rt_without_drift())
        drift_prior = Prior(drift_centre, FIRST_RT_PRIOR.spread)
        self.drift = builder.add_walk(0, len(drift.logs), drift_prior, DRIFT_STEP)

        #: The walk of each scaled series' factor. Every other observed series is in `share_walks`.
        self.factor_walks = {
            name: builder.add_walk(factor.first, len(factor.logs), SCALE_PRIOR, SCALE_STEP)
            for name, factor in zip(scaled, series_factors, strict=True)
        }
        self.share_walks: dict[str, RandomWalk] = {}
        for number, name in enumerate(self.data):
            if name in scaled:
                continue
            # The first series' share is constant, so its ups and downs must be explained by the
            # drift. Each other share has a value for every week after the warm-up. `_blank_factors`
            # in setup.py has the same rule for factors.
            length = 1 if number == 0 else self.weeks - WARM_UP + self.blank.ahead
            counts_cases = any(word in name for word in WORDS_FOR_CASES)
            prior = CASES_SHARE_PRIOR if counts_cases else SCALE_PRIOR
            self.share_walks[name] = builder.add_walk(WARM_UP, length, prior, SCALE_STEP)

        #: For each unknown, the centre of its prior and, in `spread`, its standard deviation.
        self.centre = np.array([prior.centre for prior in builder.priors])
        self.spread = np.array([prior.spread for prior in builder.priors])
        self.spread[self.drift.places[self.weeks :]] = DRIFT_STEP_AHEAD
        #: For each unknown, the first week of the run that it affects.
        self.first_weeks = np.array(builder.weeks)
        #: The matrix that turns the unknowns into the `logs`.
        self.summing = np.eye(len(self.centre))
        for walk in (self.drift, *self.factor_walks.values(), *self.share_walks.values()):
            self.summing[np.ix_(walk.places, walk.places)] = np.tri(len(walk.places))

    def _rt_without_drift(self) -> float:
        """Returns the scenario's Rt while nearly nobody is infected.

        If the model has no Rt, or that is 0, it returns `FIRST_RT`, which centres the drift on 1.
        """
        scenario = self.scenario
        if "rt" not in scenario.model.series_by_name:
            return FIRST_RT
        tiny_size = np.array([[1e-9 * scenario.population]])
        runs = scenario.runs.varied([self.blank.size], tiny_size)
        rt = float(np.nan_to_num(solve(runs, ["rt"], [0, 1]).values["rt"][0, 0]))
        return rt or FIRST_RT

    @property
    def growing_series(self) -> str:
        """The series by which growth is measured: new infections, or else the first observed."""
        has_infections = "new_infections" in self.scenario.model.series_by_name
        return "new_infections" if has_infections else next(iter(self.data))

    def bounded(self, unknowns: Floats) -> Floats:
        """Returns a copy of (..., unknowns) with the size within its limits."""
        bounded = unknowns.copy()
        bounded[..., SIZE] = bounded[..., SIZE].clip(*self._log_size_limits)
        return bounded

    def runs(self, logs: Floats) -> Runs:
        """Returns the engine's input for each row of `logs`, or raises InputError."""
        engine_logs = logs[:, : len(self.slots)].clip(-LOG_LIMIT, LOG_LIMIT)
        runs = self.scenario.runs.varied(self.slots, np.exp(engine_logs))
        runs.require_possible()
        return runs

    def reported_shares(self, name: str, logs: Floats, weeks: Ints) -> Floats:
        """Returns the share of a series that the data count, as (runs, weeks)."""
        if name not in self.share_walks:
            return np.ones((len(logs), len(weeks)))
        places = self.share_walks[name].places_in(weeks)
        shares: Floats = np.exp(logs[:, places].clip(-LOG_LIMIT, LOG_LIMIT))
        return shares

    def _by_week(self, name: str, curves: Floats) -> Floats:
        """Turns (runs, days, ...) into (runs, weeks, ...), over the same days as the data."""
        run_count, day_count, *other_axes = curves.shape
        weeks = (day_count - 1) // 7
        days = np.nan_to_num(curves[:, 1 : 7 * weeks + 1]).reshape(run_count, weeks, 7, *other_axes)
        weekly: Floats = np.einsum("rwd...,wd->rw...", days, self.data[name].weights[:weeks])
        return weekly

    def daily_curves(self, unknowns: Floats, weeks: int) -> dict[str, Floats]:
        """Returns what each series' data would show without noise, as (runs, days from day 0).

        `unknowns` has a row for each run.
        """
        logs = unknowns @ self.summing.T
        days = np.arange(7 * weeks + 1)
        curves = solve(self.runs(logs), list(self.data), range(len(days))).values
        return {
            name: curves[name] * self.reported_shares(name, logs, (days - 1) // 7)
            for name in self.data
        }

    def weekly(self, curves: Mapping[str, Floats]) -> dict[str, Floats]:
        """Returns `daily_curves` as (runs, weeks)."""
        return {name: np.maximum(self._by_week(name, curves[name]), 0) for name in self.data}

    def predict(self, unknowns: Floats) -> Floats:
        """Returns log(1 + y) as (runs, values seen). A run that cannot be computed has NaN."""

        def predict_batch(rows: Floats) -> list[Floats]:
            expected = self.weekly(self.daily_curves(rows, self.weeks))
            by_series = [expected[name][:, weeks] for name, weeks in self.weeks_seen.items()]
            return list(np.log1p(np.hstack(by_series)))

        return np.array(where_runnable(predict_batch, unknowns, np.full(len(self.seen), np.nan)))

    def linearise(self, unknowns: Floats) -> WeeklyLinearisation:
        """Returns the prediction at one value of the unknowns, with its exact Jacobian."""
        logs = (self.summing @ unknowns)[None]
        # Unknowns that act only after today have no effect on the values seen.
        varied = np.flatnonzero(self.first_weeks[: len(self.slots)] < self.weeks)
        inputs = [self.slots[place] for place in varied]
        curves = solve(self.runs(logs), list(self.data), range(7 * self.weeks + 1), inputs)

        predictions = []
        slopes_by_logs = []
        for name, weeks in self.weeks_seen.items():
            share = self.reported_shares(name, logs, weeks)[0]
            y = share * np.maximum(self._by_week(name, curves.values[name])[0, weeks], 0)
            # The slope by log x is x times the slope by x.
            slopes_by_inputs = self._by_week(name, curves.slopes[name])[0, weeks]
            y_slopes = np.zeros((len(weeks), len(unknowns)))
            y_slopes[:, varied] = slopes_by_inputs * np.exp(logs[0, varied]) * share[:, None]
            if name in self.share_walks:
                y_slopes[np.arange(len(weeks)), self.share_walks[name].places_in(weeks)] = y
            predictions.append(np.log1p(y))
            slopes_by_logs.append(y_slopes / (1 + y[:, None]))
        jacobian = np.vstack(slopes_by_logs) @ self.summing
        return WeeklyLinearisation(unknowns, np.concatenate(predictions), jacobian)
