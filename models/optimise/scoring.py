"""Says which of two schedules is better, and scores a whole scenario by running it."""

from typing import NamedTuple

import numpy as np

from ..description import Description
from ..description.outcomes import needs
from ..engine.solve import solve
from .caps import cap_peaks, cap_ratios
from .goal import Goal
from .levels import levels_of, priced_effort

#: A budget is kept unless it is overspent by more than this share.
BUDGET_TOLERANCE = 1e-9


class ScheduleScore(NamedTuple):
    """How good a schedule is. These sort from best to worst, so keeping the caps comes first."""

    #: The most by which a series exceeds its cap, as a share of it; 0 if none does. It is infinite
    #: for a schedule that breaks a budget or a bound, or that cannot be run.
    excess: float
    #: What the goal minimises.
    value: float


def score_scenario(goal: Goal, scenario: Description) -> ScheduleScore:
    """Returns the score of the schedule that a scenario has."""
    wanted, _ = needs([goal.outcome] if goal.outcome else [])
    days = np.arange(scenario.days + 1)
    curves = solve(scenario.runs, [*wanted, *cap_peaks(goal).values()], days).values
    if goal.outcome:
        value = float(goal.outcome.value(curves, days)[0])
    elif goal.maximised:
        value = goal.shortfall(scenario[goal.maximised])
    else:
        value = priced_effort(scenario, goal.prices, goal.schedule_end)
    if not _is_within_bounds(goal, scenario) or overspend(goal, scenario) > BUDGET_TOLERANCE:
        return ScheduleScore(np.inf, value)
    excesses = [float(ratios.max()) - 1 for ratios in cap_ratios(goal, curves).values()]
    return ScheduleScore(max([0.0, *excesses]), value)


def _is_within_bounds(goal: Goal, scenario: Description) -> bool:
    for lever, (low, high) in goal.bounds.items():
        stretches = levels_of(scenario, lever, goal.schedule_end)
        if not all(low <= stretch.level <= high for stretch in stretches):
            return False
    return True


def overspend(goal: Goal, scenario: Description) -> float:
    """Returns the largest excess over a budget: as a share of it, unless that budget is 0."""
    largest = 0.0
    for budget in goal.budgets.values():
        excess = goal.spent(budget, scenario) - budget.amount
        largest = max(largest, excess / budget.amount if budget.amount else excess)
    return largest
