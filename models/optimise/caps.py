"""Caps on series. A cap holds at every moment, and not only on whole days."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis.run import simulate
from ..common.arrays import Floats
from ..description import Description
from ..engine.figures import Peak, Wanted
from ..engine.formulas.system import LEAST_LIMIT
from ..engine.solve import solve, solve_between_days
from .goal import Goal


def cap_peaks(goal: Goal) -> dict[str, Peak]:
    """For each capped series, its top within each day from today: over its limit, if that is the
    cap."""
    days = tuple(range(goal.scenario.today, goal.scenario.days + 1))
    return {name: Peak(name, days, over_limit=level is None) for name, level in goal.caps.items()}


def cap_ratios(goal: Goal, curves: Mapping[Wanted, Floats]) -> dict[str, Floats]:
    """(runs, days from today): each capped series' top over its cap. A cap of 0 counts as a tiny
    one."""
    levels = {name: 1 if level is None else level for name, level in goal.caps.items()}
    return {
        name: np.nan_to_num(curves[peak]) / max(levels[name], LEAST_LIMIT)
        for name, peak in cap_peaks(goal).items()
    }


class Breach(NamedTuple):
    """How a series stands to its cap over one run."""

    #: The most that it reaches, as a multiple of the cap then; and the series and the cap then.
    ratio: float
    value: float
    cap: float
    #: When that is, and the first whole day by which the cap has been passed.
    day: float
    first_day: int


def worst_moments(goal: Goal, scenario: Description) -> dict[str, Breach]:
    """For each capped series, over all the days of `scenario` from today."""
    goal = replace(goal, scenario=scenario)
    peaks = cap_peaks(goal)
    curves = solve(scenario.runs, list(peaks.values()), [scenario.days])
    breaches = {}
    for name, (ratios,) in cap_ratios(goal, curves.values).items():
        worst = int(ratios.argmax())
        day, cap = float(curves.top_days[peaks[name]][0, worst]), goal.caps[name]
        if cap is None:
            limit = scenario.model.series_by_name[name].limit
            assert limit
            # A moment inside the day's stretch, since the limit may change at its very end.
            inside = day + 1e-6 * np.sign(scenario.today + worst + 0.5 - day)
            limits = solve_between_days(scenario.runs, [limit.name], np.array([inside]))
            cap = float(limits[limit.name][0, 0])
        first_day = scenario.today + 1 + int((ratios > 1 + 1e-6).argmax())
        ratio = float(ratios[worst])
        breaches[name] = Breach(ratio, ratio * max(cap, LEAST_LIMIT), cap, day, first_day)
    return breaches


def broken_on_day_0(goal: Goal, scenario: Description) -> dict[str, Breach]:
    """The caps that are passed before any lever can act. A calibrated past does not count."""
    breaches = {}
    series = {} if scenario.today else simulate(scenario.replace(days=1)).series
    for name, level in goal.caps.items() if series else ():
        limit = scenario.model.series_by_name[name].limit
        cap = float(series[limit.name][0]) if limit and level is None else level or 0
        if (value := float(series[name][0])) > cap:
            breaches[name] = Breach(value / max(cap, LEAST_LIMIT), value, cap, 0, 0)
    return breaches
