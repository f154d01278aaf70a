"""Runs a whole optimisation, from its goal to its result. The package's docstring has the steps."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.horizon import compare_over_longer_run
from ..analysis.progress import Progress
from ..common.errors import InputError, require_number
from .caps import broken_on_day_0, worst_moments
from .cautions import about_optimum
from .descent import Landscape
from .gains import SEARCHES_PER_BUDGET, find_gains
from .goal import MAX_SWITCHES, Goal
from .multistart import SCOUTING_ITERATIONS, MakeLandscape, ScheduleSearch, ScoredScenario
from .result import Optimum, measure_optimum
from .space import ScheduleSpace

#: The number of random starts for each number of switches.
DEFAULT_STARTS = 8
MAX_STARTS = 64
#: For each number of switches there are about this many descents besides the random starts: from
#: known schedules, from mirrored ones, and to polish the best. It is only used to estimate the work
#: and the progress, and follows from `ScheduleSearch.search_widely`.
OTHER_DESCENTS = 7
#: A descent costs about this many runs.
RUNS_PER_DESCENT = 2 * SCOUTING_ITERATIONS


def optimise(
    goal: Goal,
    switches: int = 0,
    starts: int = DEFAULT_STARTS,
    seed: int = sampling.DEFAULT_SEED,
    gains: bool = False,
    progress: Progress | None = None,
    improved: Callable[[Optimum], None] | None = None,
    landscape: MakeLandscape = Landscape,
) -> Optimum:
    """Returns the best schedule found. `Scenario.optimise` describes the arguments."""
    switches = int(require_number("switches", switches, 0, MAX_SWITCHES, whole=True))
    starts = int(require_number("starts", starts, 1, MAX_STARTS, whole=True))
    seed = sampling.checked_seed(seed)
    if not goal.groups:  # no lever can change during a run
        switches = 0
    descents = (switches + 1) * (starts + OTHER_DESCENTS)
    if gains:
        descents += len(goal.budgets) * SEARCHES_PER_BUDGET
    lanes = len(ScheduleSpace(goal, switches).names)
    current = goal.scenario
    sampling.require_work(current.runs, current.days, descents * RUNS_PER_DESCENT, lanes)
    descents_done = itertools.count(1)

    def report_descent() -> None:
        if progress:  # `descents` is only an estimate
            progress(min(next(descents_done) / descents, 0.99))

    if progress:
        progress(0.0)
    search = ScheduleSearch(goal, report_descent, landscape, improved)
    for switch_count in range(switches + 1):  # so that more switches never do worse
        search.search_widely(switch_count, starts, seed)
    _require_feasible(goal, search.best)
    gains_by_budget = find_gains(search, switches) if gains else {}
    if progress:
        progress(1.0)

    best = search.best.scenario
    warnings = tuple(about_optimum(goal, best, search.best.score.value))
    over_longer_run = None
    if goal.outcome and best is not current:
        over_longer_run = compare_over_longer_run(current, best, goal.text)
    return replace(
        measure_optimum(goal, best),
        warnings=warnings,
        gains=MappingProxyType(gains_by_budget),
        beyond=over_longer_run,
    )


def _require_feasible(goal: Goal, best: ScoredScenario) -> None:
    """Raises InputError unless the best scenario can be run and keeps the caps."""
    if best.score.excess == np.inf:
        raise InputError(
            "No schedule within these bounds could be run.",
            *goal.bounds,
            code="no-runnable-schedule",
        )
    if not best.score.excess:
        return
    moments = broken_on_day_0(goal, best.scenario)
    if moments:
        advice = "change the first day's cases"
    else:
        moments = worst_moments(goal, best.scenario)
        advice = "add levers, or loosen their bounds or budgets"
    name = max(moments, key=lambda name: moments[name].ratio)
    worst = moments[name]
    raise InputError(
        "No schedule was found that keeps {name:series} under its cap of {cap:,.6g}. The "
        "nearest has {nearest:,.6g} on day {day}. Raise the cap, or {advice}.",
        name,
        code="cap-not-kept",
        name=name,
        cap=round(worst.cap) if worst.cap > 1000 else worst.cap,
        nearest=worst.value,
        day=round(worst.day),
        advice=advice,
    )
