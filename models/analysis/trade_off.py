"""Harm against burden: what each of several scenarios costs, and which are beaten on both."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, frozen
from ..common.errors import InputError
from ..description import Description
from .ranges import sweep_range
from .run import Run, simulate

#: A burden that every model has. See `effort`.
EFFORT = "effort"
SWEPT_POINTS = 17


@dataclass(frozen=True, eq=False)
class TradeOff:
    """An entry for each scenario, followed by one for each of the `swept` values."""

    harm: Floats
    burden: Floats
    #: Whether another entry is lower in one of the two, and no higher in the other.
    dominated: NDArray[np.bool_]
    #: For each, the entry with the least harm of those that dominate it, or else itself.
    better: NDArray[np.int64]
    swept: Floats


def effort(run: Run) -> float:
    """The days for which levers are held away from doing nothing, each weighted by how far.

    A lever with no level of doing nothing counts by its share of the preset's value. One that
    acts in a window, such as a quarantine's, counts only then.
    """
    scenario: Description = run.scenario
    model, usual, days = scenario.model, scenario.past_values, scenario.days
    spells: list[tuple[float, float, Mapping[str, float]]] = [
        (day, days, values) for day, values in sorted(scenario.changes, key=lambda c: c.day)
    ]
    for measure, periods in zip(scenario.measures, run.periods, strict=True):
        spells += [(start, days if end is None else end, measure.set) for start, end in periods]
    windows = {
        w.start.section: (scenario[w.start.name], scenario[w.start.name] + scenario[w.length.name])
        for w in model.windows
    }
    edges = {
        day
        for span in (*(s[:2] for s in spells), *windows.values())
        for day in span
        if scenario.today < day < days
    }
    levers = [
        scenario.parameter(name) for name in scenario.policy_levers if scenario.can_change(name)
    ]
    total = 0.0
    for start, end in pairwise(sorted({scenario.today, days, *edges})):
        values = dict(scenario.values)
        for first, last, own in spells:
            values |= own if first <= start < last else {}
        for lever in levers:
            opens, closes = windows.get(lever.section, (0, days))
            rest = usual[lever.name] if lever.idle is None else lever.idle
            size = 1 if lever.unit == "share" else abs(rest) or (lever.slider or lever.limits)[1]
            total += (
                (opens <= start < closes) * (end - start) * abs(values[lever.name] - rest) / size
            )
    return total


def _varied(scenario: Description, name: str) -> dict[float, Description]:
    """Over the input's usual range, without the values that are impossible there."""
    found = {}
    for value in np.linspace(*sweep_range(scenario, name), SWEPT_POINTS).tolist():
        try:
            found[float(f"{value:.4g}")] = scenario.replace(set={name: float(f"{value:.4g}")})
        except InputError:
            continue
    return found


def trade_off(
    scenarios: Sequence[Description], harm: str, burden: str, sweep: tuple[int, str] | None
) -> TradeOff:
    varied = _varied(scenarios[sweep[0]], sweep[1]) if sweep else {}
    points = []
    for scenario in (*scenarios, *varied.values()):
        asked = [scenario.outcome(text) for text in (harm, burden) if text != EFFORT]
        run = simulate(scenario, [name for outcome in asked for name in outcome.reads])
        points.append([effort(run) if t == EFFORT else run.outcome(t) for t in (harm, burden)])
    values = np.array(points)
    # Differences within the integration's own error are ties.
    gaps, noise = values[:, None] - values, 1e-6 * np.nan_to_num(np.abs(values)).max(axis=0)
    beats = (gaps >= -noise).all(axis=2) & (gaps > noise).any(axis=2)
    dominated = beats.any(axis=1)
    better = np.where(
        dominated, np.where(beats, values[:, 0], np.inf).argmin(axis=1), range(len(values))
    )
    return TradeOff(*map(frozen, (*values.T, dominated, better, np.array(list(varied), float))))
