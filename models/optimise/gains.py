"""Finds what less or more of each budget would achieve, for the chart of gain against budget."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import frozen
from .goal import Goal
from .multistart import ScheduleSearch, ScoredScenario
from .result import Gains, measure_optimum

#: The other budgets that are tried, as multiples of the one asked for. Each list must move away
#: from 1, because each search starts from the result of the one before.
SMALLER_BUDGETS = (0.8, 0.6)
LARGER_BUDGETS = (1.2, 1.4)
#: search.py uses this to estimate the work.
SEARCHES_PER_BUDGET = len(SMALLER_BUDGETS) + len(LARGER_BUDGETS)


def find_gains(search: ScheduleSearch, switches: int) -> dict[str, Gains]:
    """Returns the gains for each budget that is not 0, after `search` has found its optimum.

    These searches may also improve on `search.best`.
    """
    goal = search.goal
    best_by_budget: dict[str, dict[float, ScoredScenario]] = {
        name: {} for name, budget in goal.budgets.items() if budget.amount
    }
    for multiples in (SMALLER_BUDGETS, LARGER_BUDGETS):
        for name in best_by_budget:
            best_by_budget[name] |= _search_along(search, switches, name, multiples)
    return {
        name: _tabulate(goal, name, best_by_multiple | {1.0: search.best})
        for name, best_by_multiple in best_by_budget.items()
    }


def _search_along(
    search: ScheduleSearch, switches: int, name: str, multiples: Sequence[float]
) -> dict[float, ScoredScenario]:
    """Returns the best at each multiple of one budget. Each search starts from the one before.

    A multiple is left out if the levers' bounds force any schedule to spend more than that.
    """
    goal = search.goal
    best_by_multiple = {}
    previous = search.best.scenario
    for multiple in multiples:
        budget = replace(goal.budgets[name], amount=multiple * goal.budgets[name].amount)
        if goal.least_spending(budget) > budget.amount:
            continue
        neighbour = search.for_goal(replace(goal, budgets={**goal.budgets, name: budget}))
        neighbour.search_near(previous, switches)
        best_by_multiple[multiple] = neighbour.best
        previous = neighbour.best.scenario
        search.offer(previous)
    return best_by_multiple


def _tabulate(goal: Goal, name: str, best_by_multiple: Mapping[float, ScoredScenario]) -> Gains:
    """Returns one budget's gains.

    A schedule found for a smaller budget also fits a larger one, so each multiple takes the best of
    all those up to it. More budget then never does worse.
    """
    budget = goal.budgets[name]
    multiples = sorted((*SMALLER_BUDGETS, 1.0, *LARGER_BUDGETS))
    optimum, gain, ate = np.full((3, len(multiples)), np.nan)
    affordable = []
    for index, multiple in enumerate(multiples):
        if multiple in best_by_multiple:
            affordable.append(best_by_multiple[multiple])
        best = min(affordable, key=lambda candidate: candidate.score, default=None)
        if best is None or best.score.excess:
            continue
        measured = measure_optimum(goal, best.scenario)
        optimum[index] = measured.optimum
        gain[index] = measured.baseline - measured.optimum
        if measured.ate is not None:
            ate[index] = measured.ate
    scale = np.array(multiples) * budget.amount / budget.current
    return Gains(scale=frozen(scale), optimum=frozen(optimum), gain=frozen(gain), ate=frozen(ate))
