"""Lets growth fade in the forecast weeks, as real waves do when people and governments react.

In each week ahead, transmission moves Rt a share of the way back to 1. That applies to the forecast
alone. A calibrated scenario keeps today's transmission, because its options say what is done about
the outbreak, and a fade would count that twice.
"""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..engine.solve import solve
from .problem import SIZE, CalibrationProblem

#: The share of log Rt that goes in each week, for a generation time of a week or less.
FADE = 0.3
#: The day from which a run's growth is measured for a week. Its compartments have settled by then.
SETTLED_DAY = 42
#: For wherever a forecast stands beside a scenario.
WHY_FORECAST_FADES = (
    "The forecast lets growth or decline fade, as real waves do when people react, whereas the "
    "scenario with no new measures keeps today's transmission."
)
#: The change in log drift by which its effect on Rt is measured.
NUDGE = 0.05
#: Rt must follow the drift at least this closely, in proportion, for the drift to bring it back.
LEAST_ELASTICITY = 0.2
#: Log Rt is held within this of 0, since it has no bound where nobody is left to infect.
LARGEST_LOG_RT = 3


def rt_today(problem: CalibrationProblem, draws: Floats) -> Floats:
    """Returns each draw's Rt on the eve of today, since today has the next week's drift."""
    runs = problem.runs(draws @ problem.summing.T)
    rt: Floats = solve(runs, ["rt"], [problem.blank.day - 1]).values["rt"][:, 0]
    return rt


class DriftEffect(NamedTuple):
    """How a lasting change in the drift acts on a small outbreak."""

    #: The change in log Rt for a unit change in log drift. It is 1 for a rate of transmission, and
    #: about -1 for a rate of recovery.
    elasticity: float
    #: The change in weekly growth, on the log scale, for a unit change in log Rt.
    generations_per_week: float


def with_fade(problem: CalibrationProblem, draws: Floats) -> Floats | None:
    """Returns the draws with the fade added to their steps ahead.

    It returns None if the model has no Rt, or if that hardly depends on what drifts.
    """
    if "rt" not in problem.scenario.model.series_by_name:
        return None
    elasticity, generations_per_week = drift_effect(problem, draws[:, SIZE].min())
    if not LEAST_ELASTICITY < abs(elasticity) < np.inf:
        return None
    fade = weekly_fade(generations_per_week)
    with np.errstate(all="ignore"):
        log_rt = np.nan_to_num(np.log(rt_today(problem, draws)))
    log_rt = log_rt.clip(-LARGEST_LOG_RT, LARGEST_LOG_RT)
    faded = draws.copy()
    for place in problem.drift.places[problem.weeks :]:
        faded[:, place] -= fade * log_rt / elasticity
        log_rt += elasticity * faded[:, place]
    return faded


def weekly_fade(generations_per_week: float) -> float:
    """Returns `FADE`, or less for a disease with under one generation a week.

    A step in transmission changes new infections at once, and their growth only by generations.
    With n generations a week, a fade f leaves (1 - f) - f / n of a week's growth. At `FADE` that is
    0.4 for n = 1, and below 0 for slow diseases: a steady decline would be forecast to rise. So f
    is lowered until that share is the same as for n = 1.
    """
    if not 0 < generations_per_week < 1:
        return FADE
    return 2 * FADE * generations_per_week / (1 + generations_per_week)


def drift_effect(problem: CalibrationProblem, log_size: float) -> DriftEffect:
    """Measures it on two runs: one at the priors' centres, and one whose drift is nudged.

    They start no larger than `log_size`, which the model is known to allow.
    """
    unknowns = np.tile(problem.centre, (2, 1))
    unknowns[:, SIZE] = min(problem.centre[SIZE], log_size)
    unknowns[1, problem.drift.places[0]] += NUDGE
    growing = problem.growing_series
    runs = problem.runs(unknowns @ problem.summing.T)
    curves = solve(runs, ["rt", growing], range(SETTLED_DAY + 8)).values
    with np.errstate(all="ignore"):
        (rt_change,) = np.diff(np.log(curves["rt"][:, SETTLED_DAY]))
        (growth_change,) = np.diff(np.log(curves[growing][:, -1] / curves[growing][:, SETTLED_DAY]))
        return DriftEffect(float(rt_change / NUDGE), float(growth_change / rt_change))
