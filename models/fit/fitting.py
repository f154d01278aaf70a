"""`fit`, which takes a fit from its arguments to its result, and what a model suggests fitting."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Generic

import numpy as np

from ..analysis import sampling
from ..analysis.progress import Progress
from ..analysis.ranges import suggested_range
from ..common.arrays import Floats
from ..common.errors import require_number
from ..data.observations import Observations
from ..declaration import Fitting
from ..description import Described, Description
from .cautions import fit_warnings, mismatches, quality_of
from .fitted_series import FittedSeries, fitted_series
from .intervals import Estimate, FitPrecision
from .residuals import FitProblem, Linearisation
from .search import Evaluate, most_evaluations, restore_unidentifiable, search, starting_points

#: A start is a point from which a search sets out: see search.py.
DEFAULT_STARTS = 8
MAX_STARTS = 64
#: The most quantities that one fit may estimate, counting reporting fractions.
MAX_FREE = 32
#: The number of levers that are freed for a model that suggests none.
SUGGESTED_LEVERS = 3


@dataclass(frozen=True, eq=False)
class Fit(Generic[Described]):
    """The values that make a scenario follow some data best, and how far they can be trusted."""

    #: The scenario with the estimates in place. If it had no start date, it now starts on the
    #: data's first date.
    scenario: Described
    #: The error model: "gaussian", "poisson" or "log".
    errors: str
    #: By the name of the free input or reporting fraction.
    estimates: Mapping[str, Estimate]
    #: The root mean square error, in the data's own unit whatever the error model.
    rmse: float
    #: The number of observations that were used.
    observations: int
    #: The number that were outside the horizon, or impossible under the error model.
    left_out: int
    series: Mapping[str, FittedSeries]
    warnings: tuple[str, ...]
    #: "good" if the fit explains at least 90% of the variance in every series, "rough" if at least
    #: 50%, and otherwise "poor".
    quality: str = "good"


def suggested_fit(scenario: Description) -> Fitting:
    """Returns the series to observe and the inputs to free, for a user who has chosen none.

    These are what the model suggests or, failing that, its first charted series and first levers.
    """
    model = scenario.model
    if model.fitting:
        # It may suggest a value in a dated change that this scenario does not have.
        free = {name: ends for name, ends in model.fitting.free.items() if name in scenario.inputs}
        return Fitting(model.fitting.series, free)
    levers = [lever.name for lever in model.levers if not lever.is_switch]
    free = {name: suggested_range(scenario, name) for name in levers[:SUGGESTED_LEVERS]}
    return Fitting(model.charts[0].series[0], free)


def fit(
    scenario: Description,
    observed: Mapping[str, Observations],
    free: Mapping[str, tuple[float, float]] | None,
    *,
    errors: str,
    reporting: float,
    starts: int,
    seed: int,
    progress: Progress | None,
) -> Fit:
    """Returns the best fit to the observations. `Scenario.fit` documents the arguments."""
    if free is None:
        free = suggested_fit(scenario).free
    problem = FitProblem(scenario, observed, free, errors, reporting)
    starts = int(require_number("starts", starts, 1, MAX_STARTS, whole=True))
    require_number("The number of free inputs", len(problem.names), 1, MAX_FREE)
    seed = sampling.checked_seed(seed)
    evaluation_limit = most_evaluations(starts)
    sampling.require_work(
        scenario.runs,
        until=int(problem.days[-1]),
        count=evaluation_limit,
        lanes=len(problem.inputs),
    )
    if progress:
        progress(0.0)

    evaluate = _evaluator(problem, progress, evaluation_limit)
    values, costs = search(problem, evaluate, starting_points(problem, starts, seed))
    problem.leave_out_impossible(values)
    values = restore_unidentifiable(problem, evaluate, values)

    residuals, jacobian = problem.linearise(values)
    precision = FitPrecision(problem, values, residuals, jacobian)
    series = fitted_series(problem, values, residuals, precision)
    misses = np.concatenate([fitted.observed - fitted.fitted for fitted in series.values()])
    if progress:
        progress(1.0)

    fitted_inputs = {name: precision.estimates[name].value for name in problem.inputs}
    fitted_scenario = problem.scenario.replace(set=fitted_inputs)
    return Fit(
        scenario=fitted_scenario,
        errors=problem.errors,
        estimates=MappingProxyType(precision.estimates),
        rmse=float(np.sqrt(np.mean(misses**2))),
        observations=len(misses),
        left_out=sum(target.left_out for target in problem.targets.values()),
        series=MappingProxyType(series),
        warnings=(
            *mismatches(fitted_scenario, observed),
            *precision.warnings,
            *fit_warnings(series, costs),
        ),
        quality=quality_of(series.values()),
    )


def _evaluator(problem: FitProblem, progress: Progress | None, evaluation_limit: int) -> Evaluate:
    """Returns `problem.linearise`, made to report progress each time that any thread calls it."""
    if not progress:
        return problem.linearise
    evaluation_count = 0
    lock = threading.Lock()

    def evaluate(values: Floats) -> Linearisation:
        nonlocal evaluation_count
        with lock:
            evaluation_count += 1
            share_of_limit = min(evaluation_count / evaluation_limit, 1)
            progress(share_of_limit**0.5)  # most searches end well before their limit
        return problem.linearise(values)

    return evaluate
