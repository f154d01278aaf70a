"""What an optimisation found, all of it measured by running the scenario that it returns.

The names of these classes' fields are the keys of `epilever optimise --json`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Generic

import numpy as np

from ..analysis.horizon import Beyond
from ..analysis.run import simulate
from ..analysis.smooth import on_whole_days
from ..common.arrays import Floats
from ..declaration import Model
from ..description import Described, Description
from ..description.outcomes import Outcome
from .goal import Goal
from .levels import levels_of
from .scoring import overspend, score_scenario


@dataclass(frozen=True)
class Spending:
    """One budget, in priced effort: a lever's distance from doing nothing, times days."""

    #: What the current scenario spends.
    before: float
    #: What the optimum spends.
    spent: float
    #: The most that it may spend.
    budget: float


@dataclass(frozen=True, eq=False)
class Gains:
    """The best found as one budget is scaled. NaN where no schedule keeps the constraints."""

    #: The budget, as multiples of what the scenario spends.
    scale: Floats
    #: As `Optimum.optimum`, at each of those budgets.
    optimum: Floats
    #: The baseline less the optimum.
    gain: Floats
    #: As `Optimum.ate`.
    ate: Floats


@dataclass(frozen=True, eq=False)
class Optimum(Generic[Described]):
    """The best schedule that was found, beside the current scenario, which is the baseline."""

    #: The scenario with the schedule in place.
    scenario: Described
    #: What was minimised: an outcome, "effort", or "-NAME" for a lever that was maximised.
    outcome: str
    #: Its value in the current scenario. For "-NAME" this is the lever's own value.
    baseline: float
    #: The same, with the best schedule in place.
    optimum: float
    #: Optimum over baseline. NaN if the baseline is 0.
    ratio: float
    #: The average treatment effect: how much lower `series` is on an average day from today. It is
    #: None for "effort" and "-NAME".
    ate: float | None
    #: The series that `ate` is about, or None if there is no `ate`.
    series: str | None
    #: For each lever, (first day, level) of each stretch.
    schedule: Mapping[str, tuple[tuple[float, float], ...]]
    #: For each budget: a lever's name, or "shared".
    spending: Mapping[str, Spending]
    #: The largest excess over a budget, as a share of it.
    overspend: float
    warnings: tuple[str, ...] = ()
    #: For each budget, if asked for.
    gains: Mapping[str, Gains] = field(default_factory=dict)
    #: If the epidemic is not over: the baseline and the optimum over a longer run.
    beyond: Beyond | None = None


def measure_optimum(goal: Goal, scenario: Description) -> Optimum:
    """Returns the result for a scenario, without its warnings, gains and longer run."""
    baseline = _reported_value(goal, goal.scenario)
    optimum = _reported_value(goal, scenario)
    series = None
    ate = None
    if goal.outcome:
        series = _series_to_average(scenario.model, goal.outcome)
        ate = _average_treatment_effect(goal.scenario, scenario, series)
    schedule = {}
    for lever in goal.bounds:
        schedule[lever] = tuple((day, level) for day, level in levels_of(scenario, lever))
    spending = {
        name: Spending(budget.current, goal.spent(budget, scenario), budget.amount)
        for name, budget in goal.budgets.items()
    }
    return Optimum(
        scenario=scenario,
        outcome=goal.text,
        baseline=baseline,
        optimum=optimum,
        ratio=optimum / baseline if baseline else np.nan,
        ate=ate,
        series=series,
        schedule=MappingProxyType(schedule),
        spending=MappingProxyType(spending),
        overspend=overspend(goal, scenario),
    )


def _reported_value(goal: Goal, scenario: Description) -> float:
    """Returns what the goal minimises or, for a lever that is maximised, that lever's value."""
    if goal.maximised:
        return scenario[goal.maximised]
    return score_scenario(goal, scenario).value


def _series_to_average(model: Model, outcome: Outcome) -> str:
    """Returns the series for the average treatment effect, which is usually the outcome's own.

    An outcome such as `cost` is not among the model's series. It gets "active" or, failing that,
    the first series that is charted.
    """
    for name in (outcome.series.name, "active"):
        if name in model.series_by_name:
            return name
    return model.charts[0].series[0]


def _average_treatment_effect(baseline: Description, optimal: Description, series: str) -> float:
    """Returns the mean of a series in the baseline less the optimal run, from today on.

    There are two ways to take that mean, because neither serves every run:

    - Usually it is over whole days, so that it is what a user gets from the tables of days.
    - A wave can be so brief that it rises and falls between whole days. Their values would then
      miss it. So if they hide the peak of either run, it is the mean over all time: the area
      between the curves, over the number of days.
    """
    baseline_days, hidden_in_baseline = on_whole_days(baseline, series)
    optimal_days, hidden_in_optimal = on_whole_days(optimal, series)
    if hidden_in_baseline or hidden_in_optimal:
        area_between = _area(baseline, series) - _area(optimal, series)
        return area_between / (optimal.days - optimal.today)
    daily_differences = (baseline_days - optimal_days)[optimal.today :]
    return float(np.nanmean(daily_differences))


def _area(scenario: Description, series: str) -> float:
    return simulate(scenario, []).outcome(f"{series}:auc")
