"""Compares a run with a goal's caps. A cap applies at every moment, and not only on whole days.

A cap is either a fixed level or the series' own limit, such as the beds for patients in hospital. A
series' "top" within a day is its highest value at any moment of that day.
"""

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

#: A series has passed its cap once it is over it by this share.
CAP_TOLERANCE = 1e-6


def cap_peaks(goal: Goal) -> dict[str, Peak]:
    """Returns what to ask the engine for: each capped series' top within each day from today.

    Where the cap is the series' own limit, it asks for the top of the series divided by that limit.
    """
    days = tuple(range(goal.scenario.today, goal.scenario.days + 1))
    return {name: Peak(name, days, over_limit=level is None) for name, level in goal.caps.items()}


def cap_ratios(goal: Goal, curves: Mapping[Wanted, Floats]) -> dict[str, Floats]:
    """Returns each capped series' top divided by its cap, as (runs, days from today).

    `curves` hold the `cap_peaks`. A ratio over 1 breaks the cap. A cap of 0 counts as a tiny one.
    """
    ratios = {}
    for name, peak in cap_peaks(goal).items():
        level = goal.caps[name]
        divisor = 1 if level is None else max(level, LEAST_LIMIT)  # the engine has divided already
        ratios[name] = np.nan_to_num(curves[peak]) / divisor
    return ratios


class WorstMoment(NamedTuple):
    """The moment of a run at which a series is highest as a share of its cap."""

    day: float
    #: The series' value at that moment.
    value: float
    #: The cap at that moment.
    cap: float
    #: `value` divided by `cap`.
    ratio: float
    #: The first whole day by which the cap has been passed. It means nothing if the cap never is.
    first_day_over: int


def worst_moments(goal: Goal, scenario: Description) -> dict[str, WorstMoment]:
    """Returns each capped series' worst moment, over all the days of `scenario` from today."""
    goal = replace(goal, scenario=scenario)
    peaks = cap_peaks(goal)
    curves = solve(scenario.runs, list(peaks.values()), [scenario.days])
    moments = {}
    for name, (ratios,) in cap_ratios(goal, curves.values).items():
        days_from_today = int(ratios.argmax())
        ratio = float(ratios[days_from_today])
        day = float(curves.top_days[peaks[name]][0, days_from_today])
        cap = goal.caps[name]
        if cap is None:
            cap = _limit_at(scenario, name, day, whole_day=scenario.today + days_from_today)
        moments[name] = WorstMoment(
            day=day,
            value=ratio * max(cap, LEAST_LIMIT),
            cap=cap,
            ratio=ratio,
            first_day_over=scenario.today + 1 + int((ratios > 1 + CAP_TOLERANCE).argmax()),
        )
    return moments


def _limit_at(scenario: Description, name: str, moment: float, whole_day: int) -> float:
    """Returns a series' own limit at a moment within the day that starts at `whole_day`."""
    limit = scenario.model.series_by_name[name].limit
    assert limit
    # The limit may change at the very end of the day, so it is read a little towards the middle.
    inside = moment + 1e-6 * np.sign(whole_day + 0.5 - moment)
    limits = solve_between_days(scenario.runs, [limit.name], np.array([inside]))
    return float(limits[limit.name][0, 0])


def broken_on_day_0(goal: Goal, scenario: Description) -> dict[str, WorstMoment]:
    """Returns the caps that are passed before any lever can act."""
    if scenario.today:  # a calibrated past does not count
        return {}
    curves = simulate(scenario.replace(days=1)).series
    broken = {}
    for name, level in goal.caps.items():
        limit = scenario.model.series_by_name[name].limit
        if level is None:
            assert limit
            cap = float(curves[limit.name][0])
        else:
            cap = level
        value = float(curves[name][0])
        if value > cap:
            ratio = value / max(cap, LEAST_LIMIT)
            broken[name] = WorstMoment(day=0, value=value, cap=cap, ratio=ratio, first_day_over=0)
    return broken
