"""Harm against burden: what each of several scenarios costs, and which are beaten on both.

Harm is what the epidemic does, such as deaths, and burden is what the response costs, such as days
of restriction. One scenario "dominates" another if it is lower in one and no higher in the other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, frozen
from ..common.errors import InputError
from ..declaration import Parameter, Section
from ..description import Description
from .ranges import sweep_range
from .run import Run, simulate

#: The name of a burden that every model has, which `effort` computes. optimise/goal.py uses the
#: same name for its own measure of effort.
EFFORT = "effort"
#: The number of values that a swept input takes. `Comparison.trade_off` quotes it.
SWEPT_POINTS = 17
#: A difference under this share of the largest value is within the integration's error: a tie.
NOISE = 1e-6


@dataclass(frozen=True, eq=False)
class TradeOff:
    """Harm and burden, with an entry for each scenario and then for each of the `swept` values."""

    harm: Floats
    burden: Floats
    #: Whether another entry is lower in one of the two, and no higher in the other.
    dominated: NDArray[np.bool_]
    #: The index of the entry with the least harm of those that dominate it, or else its own index.
    better: NDArray[np.int64]
    #: The values that the swept input took. It is empty if none was swept.
    swept: Floats


class _Override(NamedTuple):
    """Values that replace the scenario's own from the day `start` up to the day `end`."""

    start: float
    end: float
    values: Mapping[str, float]


def trade_off(
    scenarios: Sequence[Description], harm: str, burden: str, sweep: tuple[int, str] | None
) -> TradeOff:
    """Returns the scenarios' harms and burdens. `Comparison.trade_off` documents the arguments."""
    copy_by_value: dict[float, Description] = {}
    if sweep:
        index, name = sweep
        copy_by_value = _swept_copies(scenarios[index], name)
    entries = [*scenarios, *copy_by_value.values()]
    scores = np.array([score(scenario, [harm, burden]) for scenario in entries])
    harms, burdens = scores.T

    is_beaten_by = dominance(scores)
    dominated = np.asarray(is_beaten_by.any(axis=1))
    least_harmful_rival = np.where(is_beaten_by, harms, np.inf).argmin(axis=1)
    return TradeOff(
        harm=frozen(harms),
        burden=frozen(burdens),
        dominated=frozen(dominated),
        better=frozen(np.where(dominated, least_harmful_rival, range(len(entries)))),
        swept=frozen(np.array(list(copy_by_value), float)),
    )


def _swept_copies(scenario: Description, name: str) -> dict[float, Description]:
    """Returns copies of the scenario by their value of one input, leaving out impossible ones."""
    low, high = sweep_range(scenario, name)
    copies = {}
    for exact in np.linspace(low, high, SWEPT_POINTS).tolist():
        value = float(f"{exact:.4g}")
        try:
            copies[value] = scenario.replace(set={name: value})
        except InputError:
            continue
    return copies


def score(scenario: Description, texts: Sequence[str]) -> list[float]:
    """Returns the value of each outcome in `texts`, among which may be `EFFORT`."""
    series: list[str] = []
    for text in texts:
        if text != EFFORT:
            series += scenario.outcome(text).reads
    run = simulate(scenario, series)
    return [effort(run) if text == EFFORT else run.outcome(text) for text in texts]


def dominance(scores: Floats) -> NDArray[np.bool_]:
    """Returns (i, j): whether entry j dominates entry i, from scores of shape (entries, 2)."""
    excess = scores[:, np.newaxis] - scores
    tolerance = NOISE * np.nan_to_num(np.abs(scores)).max(axis=0)
    is_never_lower = (excess >= -tolerance).all(axis=2)
    is_ever_higher = (excess > tolerance).any(axis=2)
    return np.asarray(is_never_lower & is_ever_higher)


def effort(run: Run) -> float:
    """Returns the days for which levers are held away from doing nothing, weighted by how far.

    The days run from today to the horizon. A lever's distance from its `idle` level is divided by
    its `_unit_of_effort`. If it declares no such level, its value before the user acted (in
    `scenario.past`) stands in. A lever that acts only in one of the model's windows, such as a
    quarantine with a start and a length, counts only while that is open.

    This is not the effort of optimise/levels.py, which keeps each lever's own unit, and ignores
    measures and windows.
    """
    scenario: Description = run.scenario
    overrides = _overrides(run)
    window_by_section = _windows(scenario)
    levers = [
        scenario.parameter(name) for name in scenario.policy_levers if scenario.can_change(name)
    ]

    # Between two neighbouring edges, every lever holds still.
    edges: set[float] = {scenario.today, scenario.days}
    spans = [(override.start, override.end) for override in overrides]
    for span in (*spans, *window_by_section.values()):
        edges.update(day for day in span if scenario.today < day < scenario.days)

    total = 0.0
    for start, end in pairwise(sorted(edges)):
        in_force = dict(scenario.values)
        for override in overrides:
            if override.start <= start < override.end:
                in_force |= override.values
        for lever in levers:
            opens, closes = window_by_section.get(lever.section, (0, scenario.days))
            if opens <= start < closes:
                idle = scenario.past.values[lever.name] if lever.idle is None else lever.idle
                distance = abs(in_force[lever.name] - idle)
                total += (end - start) * distance / _unit_of_effort(lever, idle)
    return total


def _overrides(run: Run) -> list[_Override]:
    """Returns the run's dated changes, by day, and then its measures' periods.

    Where two set the same lever at the same time, the one that comes later in this list holds.
    """
    scenario: Description = run.scenario
    overrides = [
        _Override(change.day, scenario.days, change.set)
        for change in sorted(scenario.changes, key=lambda change: change.day)
    ]
    for measure, periods in zip(scenario.measures, run.periods, strict=True):
        for start, end in periods:
            overrides.append(_Override(start, scenario.days if end is None else end, measure.set))
    return overrides


def _windows(scenario: Description) -> dict[Section, tuple[float, float]]:
    """Returns the days on which each of the model's windows opens and closes.

    The key is the section of the sidebar that has the window's start. Every lever in that section
    is taken to act only while the window is open.
    """
    windows = {}
    for window in scenario.model.windows:
        opens = scenario[window.start.name]
        windows[window.start.section] = (opens, opens + scenario[window.length.name])
    return windows


def _unit_of_effort(lever: Parameter, idle: float) -> float:
    """Returns the distance from its `idle` level at which a day of a lever is an effort of 1."""
    if lever.unit == "share":
        return 1
    if idle:
        return abs(idle)
    _, slider_top = lever.slider or lever.limits
    return slider_top
