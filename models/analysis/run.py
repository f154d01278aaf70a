"""Running one scenario: `simulate`, and the `Run` that holds its daily values and gives outcomes.

A "figure" here is not a chart. It is a series' peak or the area under it, which the engine computes
on request (see engine/figures.py). Those depend on the curve between whole days, so they cannot be
read from daily values.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from types import MappingProxyType
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints, frozen
from ..common.errors import InputError, listed, require_name
from ..declaration import Measure
from ..description import Described, Description
from ..description.outcomes import Outcome, UndefinedOutcome
from ..engine.figures import Figure, Wanted
from ..engine.formulas.system import switch_series
from ..engine.solve import Curves, solve


@dataclass(frozen=True, eq=False)
class Run(Generic[Described]):
    """A solved scenario. Its arrays are read-only, with one value a day from day 0."""

    scenario: Described
    #: The days 0, 1 and so on, up to the horizon.
    day: Ints = field(repr=False)
    #: The engine's `Curves.values`, by series or figure. Each array has one row, for the one run.
    _curves: Mapping[Wanted, Floats] = field(repr=False)
    #: The engine's `Curves.top_days`: for each peak, the time at which it is reached.
    _top_days: Mapping[Wanted, Floats] = field(repr=False, default_factory=dict)

    @staticmethod
    def of(scenario: Description, curves: Curves) -> "Run":
        """Returns the run for what the engine computed on every day of this scenario."""
        return Run(scenario, frozen(np.arange(scenario.days + 1)), curves.values, curves.top_days)

    @property
    def series(self) -> Mapping[str, Floats]:
        """Each series by name. An undefined value, such as day 0's new infections, is NaN."""
        model_series = self.scenario.model.series_by_name
        curve_by_name = {
            name: frozen(rows[0])
            for name, rows in self._curves.items()
            if isinstance(name, str) and name in model_series
        }
        return MappingProxyType(curve_by_name)

    @property
    def date(self) -> NDArray[np.datetime64] | None:
        """The calendar date of each day, if the scenario has a start date."""
        start = self.scenario.start_date
        return None if start is None else frozen(np.datetime64(start) + self.day)

    @property
    def periods(self) -> list[list[tuple[float, float | None]]]:
        """For each measure, the (start, end) in days of each period in which it is in force.

        A period that starts after the horizon is left out, and an end after the horizon is None.
        """
        periods_by_measure = []
        for number, measure in enumerate(self.scenario.measures, 1):
            days = [day for day in self._switch_days(measure, number) if day <= self.scenario.days]
            starts, ends = days[::2], days[1::2]
            periods_by_measure.append(list(zip_longest(starts, ends)))
        return periods_by_measure

    def _switch_days(self, measure: Measure, number: int) -> list[float]:
        """Returns the days on which a measure, counted from 1, starts and ends in turn."""
        if measure.off:
            return []
        if measure.when:
            # It is triggered, so only the run can say when. On each day this series holds the time
            # at which the measure last started or ended. Values that are not over 0 mean "not yet".
            switches = self._curves[switch_series(number)][0]
            days: list[float] = np.unique(switches[switches > 0]).tolist()
            return days
        if measure.day is not None and measure.length:
            return [measure.day, measure.day + measure.length]
        return []

    def outcome(self, text: str | None = None) -> float:
        """Returns an outcome such as "cost" or "severe:peak". The default is the model's.

        Raises InputError if it is undefined, or needs a series that this run left out.
        """
        outcome = self.scenario.outcome(text)
        figure = outcome.figure
        if figure:
            return float(outcome.value(self._curves_with(figure).values, self.day)[0])
        for name in outcome.reads:
            if name not in self._curves:
                raise InputError(
                    "{outcome:outcome} needs {name:series}, which this run left out.",
                    name,
                    code="series-left-out",
                    outcome=outcome.text,
                    name=name,
                )
        return float(outcome.value(self._curves, self.day)[0])

    def outcomes(self, texts: Iterable[str]) -> dict[str, float]:
        """Returns several outcomes. One that is undefined is NaN, where `outcome` would raise."""
        values = {}
        for text in texts:
            try:
                values[text] = self.outcome(text)
            except UndefinedOutcome:
                values[text] = np.nan
        return values

    def time_of_peak(self, series: str) -> float:
        """Returns when the outcome `SERIES:peak` is reached, in days and their fractions."""
        figure = self.scenario.outcome(f"{series}:peak").figure
        assert figure
        return float(self._curves_with(figure).top_days[figure][0, 0])

    def _curves_with(self, figure: Figure) -> Curves:
        """Returns curves that hold a figure. It solves again if the run was not asked for it."""
        if figure in self._curves:
            return Curves(values=dict(self._curves), slopes={}, top_days=dict(self._top_days))
        return solve(self.scenario.runs, [figure], [self.scenario.days])


def simulate(
    scenario: Description, series: Sequence[str] | None = None, figures: Sequence[Figure] = ()
) -> Run:
    """Returns the scenario's run, with the named `series` or else with all of them.

    The run can always give the model's named outcomes and the measures' periods. Any `figures` are
    computed in the same pass, which saves `Run.outcome` a pass for each.
    """
    model = scenario.model
    if series is None:
        series = list(model.series_by_name)
    always_kept = [*(outcome.name for outcome in model.outcomes), *switch_names(scenario)]
    asked_for = [
        require_name(name, model.series_by_name, "series")
        for name in listed(series)
        if name not in always_kept
    ]
    curves = solve(scenario.runs, [*asked_for, *always_kept, *figures], range(scenario.days + 1))
    return Run.of(scenario, curves)


def checked_series(scenario: Description, series: Iterable[str] | None) -> list[str]:
    """Returns the names in `series`, each once, or raises InputError.

    None stands for all the model's series, except those for a single group of the population, and
    its `flags`, which only mark days on a chart.
    """
    model = scenario.model
    if series is None:
        return [declared.name for declared in model.series if declared.name not in model.flags]
    names = listed(series)
    if not names:
        raise InputError("Name at least one series.", "series", code="no-series")
    return [require_name(name, model.series_by_name, "series") for name in names]


def switch_names(scenario: Description) -> list[str]:
    """Returns the names of the series that record when triggered measures start and end.

    The engine adds one for each such measure, and `Run.periods` reads them.
    """
    return [switch_series(trigger.wiring.number) for trigger in scenario.runs.system.triggers]


def figures_of(outcomes: Iterable[Outcome]) -> list[Figure]:
    """Returns the peaks and areas that these outcomes need, each once."""
    figures = (outcome.figure for outcome in outcomes)
    return list(dict.fromkeys(figure for figure in figures if figure))


def flagged_stretches(flag: Floats) -> list[tuple[int, int]]:
    """Returns the first and last day of each stretch of days on which a daily series is over 0.

    They are plain pairs, because they go to the browser as JSON.
    """
    edges = np.flatnonzero(np.diff(flag > 0, prepend=False, append=False)).tolist()
    first_days, days_after = edges[::2], edges[1::2]
    return [(first, after - 1) for first, after in zip(first_days, days_after, strict=True)]
