"""One run: daily values, and the outcomes read from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from types import MappingProxyType
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, frozen
from ..description import Described, Description
from ..engine.solve import Curves, solve
from ..engine.system import switch_series
from ..errors import InputError, listed, require_name
from ..outcomes import UndefinedOutcome


@dataclass(frozen=True, eq=False)
class Run(Generic[Described]):
    """A solved scenario. Its arrays are read-only, with one value a day from day 0."""

    scenario: Described
    day: Ints = field(repr=False)
    _curves: Mapping[str, Floats] = field(repr=False)

    @staticmethod
    def of(scenario: Description, curves: Curves) -> "Run":
        return Run(scenario, frozen(np.arange(scenario.days + 1)), curves.values)

    @property
    def series(self) -> Mapping[str, Floats]:
        """Each series by name. An undefined value, such as day 0's new infections, is NaN."""
        reported = self.scenario.model.series_by_name
        curves = self._curves.items()
        return MappingProxyType({name: frozen(c[0]) for name, c in curves if name in reported})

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


def simulate(scenario: Description, series: Sequence[str] | None = None) -> Run:
    model = scenario.model
    wanted = listed(model.series_by_name if series is None else series)
    always = [*(outcome.name for outcome in model.outcomes), *switch_names(scenario)]
    names = [require_name(n, model.series_by_name, "series") for n in wanted if n not in always]
    names += always
    return Run.of(scenario, solve(scenario.runs, names, range(scenario.days + 1)))


def flagged_stretches(flag: Floats) -> list[tuple[int, int]]:
    """The first and last day of each run of flagged days."""
    edges = np.flatnonzero(np.diff(flag > 0, prepend=False, append=False)).tolist()
    return [(first, after - 1) for first, after in zip(edges[::2], edges[1::2], strict=True)]
