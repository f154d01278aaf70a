"""Reads from a scenario the levels that a lever takes, and the effort that they cost.

Only a lever's own value and its dated changes count here. Measures that override it are ignored.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..description import Description


class Stretch(NamedTuple):
    """A time in which a lever holds still. It lasts until the next one starts."""

    first_day: float
    level: float


def levels_of(scenario: Description, lever: str, until: int | None = None) -> list[Stretch]:
    """Returns the lever's stretches from today, up to the day `until` or else the horizon."""
    end = scenario.days if until is None else until
    level_from_day = {float(scenario.today): scenario[lever]}
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if lever in change.set and change.day < end:
            level_from_day[change.day] = change.set[lever]
    stretches: list[Stretch] = []
    for day, level in level_from_day.items():
        if not stretches or level != stretches[-1].level:
            stretches.append(Stretch(day, level))
    return stretches


def daily_levels(scenario: Description, lever: str) -> Floats:
    """Returns the lever's level in the middle of each day from 0 to the horizon.

    The horizon has no day after it, so it repeats the level before.
    """
    first_days, levels = np.array(levels_of(scenario, lever)).T
    level_before_today = scenario.past.values.get(lever, levels[0])
    middles = np.minimum(np.arange(scenario.days + 1), scenario.days - 1) + 0.5
    stretches_begun = np.searchsorted(first_days, middles)
    daily: Floats = np.append(level_before_today, levels)[stretches_begun]
    return daily


def idle_level(scenario: Description, lever: str) -> float:
    """Returns the level at which a lever does nothing, or 0 if it declares none."""
    return scenario.parameter(lever).idle or 0


def effort_of(scenario: Description, lever: str, until: int) -> float:
    """Returns the lever's distance from doing nothing, integrated from today to the day `until`."""
    idle = idle_level(scenario, lever)
    stretches = levels_of(scenario, lever, until)
    ends = [*(stretch.first_day for stretch in stretches[1:]), until]
    return sum(
        abs(stretch.level - idle) * (end - stretch.first_day)
        for stretch, end in zip(stretches, ends, strict=True)
    )


def priced_effort(scenario: Description, prices: Mapping[str, float], until: int) -> float:
    """Returns the total effort of the levers in `prices`, each times its price."""
    return sum(price * effort_of(scenario, lever, until) for lever, price in prices.items())
