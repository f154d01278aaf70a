"""One run: daily values, and the outcomes read from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..engine.evaluate import Floats, Ints
from ..engine.solve import Curves, solve
from ..errors import InputError, require_name
from ..outcomes import UndefinedOutcome

if TYPE_CHECKING:
    from ..scenario import Scenario


@dataclass(frozen=True, eq=False)
class Run:
    """A solved scenario. Its arrays are read-only, with one value a day from day 0."""

    scenario: "Scenario"
    day: Ints = field(repr=False)
    _curves: Mapping[str, Floats] = field(repr=False)

    @classmethod
    def of(cls, scenario: "Scenario", curves: Curves) -> "Run":
        return cls(scenario, frozen(np.arange(scenario.days + 1)), curves.values)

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

    def outcome(self, text: str | None = None) -> float:
        """An outcome such as "cost" or "severe:peak". The default is the model's."""
        outcome = self.scenario.outcome(text)
        for name in outcome.reads:
            if name not in self._curves:
                raise InputError(f"{outcome.text} needs {name}, which this run left out.", name)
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


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def listed(names: Iterable[str]) -> list[str]:
    """Names without repeats. A lone string is one name, not its letters."""
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def checked_series(scenario: "Scenario", series: Iterable[str] | None) -> list[str]:
    """The series named, or else all but those of single groups and those that only flag days."""
    model = scenario.model
    if series is None:
        return [s.name for s in model.series if s.name not in model.flags]
    if not (names := listed(series)):
        raise InputError("Name at least one series.", "series")
    return [require_name(name, model.series_by_name, "series") for name in names]


def simulate(scenario: "Scenario", series: Sequence[str] | None = None) -> Run:
    model = scenario.model
    wanted = listed(model.series_by_name if series is None else series)
    names = [require_name(name, model.series_by_name, "series") for name in wanted]
    names += [outcome.name for outcome in model.outcomes]
    return Run.of(scenario, solve(scenario.runs, names, range(scenario.days + 1)))
