"""What the horizon hides. A policy that only delays a wave seems to prevent it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..description import Description
from ..engine.solve import solve
from ..errors import InputError
from ..outcomes import Outcome, needs
from ..quantities import MAX_DAYS
from .run import simulate

#: The series whose sum is everyone infected, where a model has no `active`.
INFECTED = ("infectious", "asymptomatic", "unreported", "reported", "quarantined")


def infected_series(scenario: Description) -> list[str]:
    """In a model with other names, it is the series of the first peak among the headlines."""
    known = scenario.model.series_by_name
    names = ("exposed", "undetected", *(["active"] if "active" in known else INFECTED))
    peaks = (h.outcome[:-5] for h in scenario.model.headlines if h.outcome.endswith(":peak"))
    return [name for name in names if name in known] or [*peaks][:1]


def infected(scenario: Description, curves: Mapping[str, Floats] | None = None) -> Floats:
    """Everyone who is, on each day. `curves` saves a run."""
    names = infected_series(scenario)
    found = simulate(scenario, names).series if curves is None else curves
    return sum((found[name] for name in names), np.zeros(scenario.days + 1))


def is_unfinished(curve: Floats) -> bool:
    """Whether infections on the last day are rising, or are still a hundredth of their peak."""
    top = curve.max()
    person = min(1, top / 1000)  # a model may count in shares of its people
    return bool(curve[-1] > max(curve[-2], 1e-3 * person) or curve[-1] > max(0.01 * top, person))


def longer_days(scenario: Description) -> int:
    """Twice as many from today and at least a year, as far as that is allowed."""
    return min(scenario.today + max(2 * (scenario.days - scenario.today), 365), MAX_DAYS)


def longer_outcome(scenario: Description, text: str) -> Outcome | None:
    """The same over `longer_days`. There is none for an outcome that reads the state on one day."""
    outcome, days = scenario.outcome(text), longer_days(scenario)
    instant = outcome.day is not None and outcome.series.name not in scenario.model.running_totals
    if instant or ":day=" in text or days == scenario.days:
        return None
    return Outcome.parse(text, scenario.model, days, scenario.today)


class Beyond(NamedTuple):
    """An outcome without and with a policy, over a longer run. Every lever keeps its last level."""

    days: int
    before: float
    after: float


def later(scenario: Description, text: str, moved: Mapping[str, float] = {}) -> Beyond | None:
    """Over a longer run: as it is, and with the values `moved`. None if it cannot be computed."""
    if not (outcome := longer_outcome(scenario, text)):
        return None
    rows = np.array([[scenario[name] for name in moved], [*moved.values()]][: 1 + bool(moved)])
    series, days = needs([outcome])
    try:
        found = outcome.value(
            solve(scenario.runs.varied([*moved], rows), series, days).values, days
        )
    except InputError:
        return None
    return Beyond(outcome.horizon, float(found[0]), float(found[-1]))


def beyond(before: Description, after: Description, text: str) -> Beyond | None:
    """None if the epidemic is over by the horizon, both with the policy and without."""
    if not any(is_unfinished(infected(scenario)) for scenario in (after, before)):
        return None
    old, new = later(before, text), later(after, text)
    return (
        Beyond(new.days, old.before, new.before) if old and new and old.days == new.days else None
    )
