"""What the horizon hides. A policy that only delays a wave seems to prevent it."""

from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Floats
from ..description import Description
from ..errors import InputError
from ..quantities import MAX_DAYS
from .run import simulate

#: The series whose sum is everyone infected, where a model has no `active`.
INFECTED = ("infectious", "asymptomatic", "unreported", "reported", "quarantined")
Own = TypeVar("Own", bound=Description)


def infected_series(scenario: Description) -> list[str]:
    known = scenario.model.series_by_name
    names = ("exposed", "undetected", *(["active"] if "active" in known else INFECTED))
    return [name for name in names if name in known]


def infected(scenario: Description) -> Floats:
    """Everyone who is, on each day."""
    curves = simulate(scenario, infected_series(scenario)).series
    return sum(curves.values(), np.zeros(scenario.days + 1))


def is_unfinished(curve: Floats) -> bool:
    """Whether infections on the last day are rising, or are still a hundredth of their peak."""
    return bool(curve[-1] > max(curve[-2], 1e-3) or curve[-1] > max(0.01 * curve.max(), 1))


def longer(scenario: Own) -> Own | None:
    """The same over twice as many days from today and at least a year, if that is allowed."""
    days = min(scenario.today + max(2 * (scenario.days - scenario.today), 365), MAX_DAYS)
    return scenario.replace(days=days) if days > scenario.days else None


class Beyond(NamedTuple):
    """An outcome without and with a policy, over a longer run."""

    days: int
    before: float
    after: float


def beyond(before: Description, after: Description, text: str) -> Beyond | None:
    """None if the epidemic is over by the horizon with the policy, or if the outcome reads one
    day."""
    outcome = after.outcome(text)
    instant = outcome.day is not None and outcome.series.name not in after.model.running_totals
    if (
        instant
        or ":day=" in text
        or not infected_series(after)
        or not is_unfinished(infected(after))
    ):
        return None
    try:
        pair = [longer(scenario) for scenario in (before, after)]
        found = [simulate(own, outcome.reads).outcome(text) for own in pair if own]
    except InputError:  # it cannot be computed that far
        return None
    return Beyond(pair[1].days, *found) if pair[0] and pair[1] else None
