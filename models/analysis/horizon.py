"""What the horizon hides. A policy that only delays a wave seems to prevent it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..declaration import MAX_DAYS
from ..description import Description
from ..description.outcomes import Outcome, needs
from ..engine.solve import solve
from .run import Run, simulate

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


def _person(curve: Floats) -> float:
    """A model may count in shares of its people."""
    return min(1, float(curve.max()) / 1000)


def _is_raging(curve: Floats) -> bool:
    """Whether infections on the last day are rising, or are still a hundredth of their peak."""
    rising = curve[-1] > max(curve[-2], 1e-3 * _person(curve))
    return bool(rising or curve[-1] > max(0.01 * curve.max(), _person(curve)))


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


def if_unfinished(run: Run, text: str, moved: Mapping[str, float] = {}) -> Beyond | None:
    """`later`, unless the epidemic is over. It is not if it rages on the last day, or if it only
    smoulders then but a longer run adds a hundredth to the outcome."""
    curve = infected(run.scenario, run.series)
    raging = _is_raging(curve)
    found = later(run.scenario, text, moved) if raging or curve[-1] > _person(curve) else None
    if found and not raging:
        now = run.outcome(text)
        return found if abs(found.before - now) > 0.01 * abs(now) else None
    return found


def at_a_glance(run: Run, text: str) -> Beyond | None:
    """`if_unfinished` without the longer run: its figures are NaN, and a lull counts as the end."""
    outcome = _is_raging(infected(run.scenario, run.series)) and longer_outcome(run.scenario, text)
    return Beyond(outcome.horizon, math.nan, math.nan) if outcome else None


def beyond(before: Description, after: Description, text: str) -> Beyond | None:
    """None if the epidemic is over by the horizon, both with the policy and without."""
    series = [*infected_series(after), *after.outcome(text).reads]
    old, new = (if_unfinished(simulate(own, series), text) for own in (before, after))
    if old or new:
        old, new = old or later(before, text), new or later(after, text)
    return (
        Beyond(new.days, old.before, new.before) if old and new and old.days == new.days else None
    )
