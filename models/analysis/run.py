"""One run: daily values, and the outcomes read from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from types import MappingProxyType
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, Ints, frozen
from ..common.errors import InputError, listed, require_name
from ..description import Described, Description
from ..description.outcomes import Outcome, UndefinedOutcome
from ..engine.figures import Figure, Wanted
from ..engine.formulas.system import switch_series
from ..engine.solve import Curves, solve


@dataclass(frozen=True, eq=False)
class Run(Generic[Described]):
    """A solved scenario. Its arrays are read-only, with one value a day from day 0."""

    scenario: Described
    day: Ints = field(repr=False)
    _curves: Mapping[Wanted, Floats] = field(repr=False)
    _top_days: Mapping[Wanted, Floats] = field(repr=False, default_factory=dict)

    @staticmethod
    def of(scenario: Description, curves: Curves) -> "Run":
        return Run(scenario, frozen(np.arange(scenario.days + 1)), curves.values, curves.top_days)

    @property
    def series(self) -> Mapping[str, Floats]:
        """Each series by name. An undefined value, such as day 0's new infections, is NaN."""
        reported = self.scenario.model.series_by_name
        names = (name for name in self._curves if isinstance(name, str) and name in reported)
        return MappingProxyType({name: frozen(self._curves[name][0]) for name in names})

    @property
    def date(self) -> NDArray[np.datetime64] | None:
        """The calendar date of each day, if the scenario has a start date."""
        start = self.scenario.start_date
        return None if start is None else frozen(np.datetime64(start) + self.day)

    @property
    def periods(self) -> list[list[tuple[float, float | None]]]:
        """For each measure, the (start, end) of each spell in force that starts within the horizon.
        An end after the horizon is None."""
        found = []
        for k, measure in enumerate(self.scenario.measures, 1):
            days = []
            if measure.when and not measure.off:
                switches = self._curves[switch_series(k)][0]
                days = np.unique(switches[switches > 0]).tolist()
            elif measure.day is not None and measure.length and not measure.off:
                days = [measure.day, measure.day + measure.length]
            days = [day for day in days if day <= self.scenario.days]
            found.append(list(zip_longest(days[::2], days[1::2])))
        return found

    def outcome(self, text: str | None = None) -> float:
        """An outcome such as "cost" or "severe:peak". The default is the model's."""
        outcome = self.scenario.outcome(text)
        if figure := outcome.figure:
            return float(outcome.value(self._having(figure).values, self.day)[0])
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

    def time_of_peak(self, series: str) -> float:
        """When the outcome `SERIES:peak` is reached, in days and their fractions."""
        figure = self.scenario.outcome(f"{series}:peak").figure
        assert figure
        return float(self._having(figure).top_days[figure][0, 0])

    def _having(self, figure: Figure) -> Curves:
        """A figure that was not asked for with the run takes another."""
        if figure in self._curves:
            return Curves(dict(self._curves), {}, dict(self._top_days))
        return solve(self.scenario.runs, [figure], [self.scenario.days])

    def outcomes(self, texts: Iterable[str]) -> dict[str, float]:
        """Several outcomes. One that is undefined is NaN here, where `outcome` would refuse it."""
        found = {}
        for text in texts:
            try:
                found[text] = self.outcome(text)
            except UndefinedOutcome:
                found[text] = np.nan
        return found


def checked_series(scenario: Description, series: Iterable[str] | None) -> list[str]:
    """The series named, or else all but those of single groups and those that only flag days."""
    model = scenario.model
    if series is None:
        return [s.name for s in model.series if s.name not in model.flags]
    if not (names := listed(series)):
        raise InputError("Name at least one series.", "series", code="no-series")
    return [require_name(name, model.series_by_name, "series") for name in names]


def switch_names(scenario: Description) -> list[str]:
    """The series that `Run.periods` needs."""
    return [switch_series(trigger.wiring.number) for trigger in scenario.runs.system.triggers]


def simulate(
    scenario: Description, series: Sequence[str] | None = None, figures: Sequence[Figure] = ()
) -> Run:
    """`figures` are found in the same pass, which saves a later one for each."""
    model = scenario.model
    wanted = listed(model.series_by_name if series is None else series)
    always = [*(outcome.name for outcome in model.outcomes), *switch_names(scenario)]
    names = [require_name(n, model.series_by_name, "series") for n in wanted if n not in always]
    names += always
    return Run.of(scenario, solve(scenario.runs, [*names, *figures], range(scenario.days + 1)))


def figures_of(outcomes: Iterable[Outcome]) -> list[Figure]:
    return list(dict.fromkeys(figure for one in outcomes if (figure := one.figure)))


def flagged_stretches(flag: Floats) -> list[tuple[int, int]]:
    """The first and last day of each run of flagged days."""
    edges = np.flatnonzero(np.diff(flag > 0, prepend=False, append=False)).tolist()
    return [(first, after - 1) for first, after in zip(edges[::2], edges[1::2], strict=True)]
