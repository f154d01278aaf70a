"""Fitting: bounded least squares with the IND Jacobian, from several starts."""

import contextlib
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..analysis import sampling
from ..analysis.progress import Progress
from ..analysis.ranges import suggested_range
from ..common import machine
from ..common.arrays import Floats, Ints, frozen
from ..common.errors import InputError, RateJumps, require_number
from ..common.messages import Message
from ..data.observations import Observations
from ..declaration import Fitting
from ..description import Described, Description
from ..engine.budget import worker_threads
from .cautions import explained, mismatches, quality_of
from .intervals import Estimate, Precision
from .residuals import Problem

DEFAULT_STARTS, MAX_STARTS, MAX_FREE = 8, 64, 32
#: Points tried for each start. Evaluations from each start, and then from the best of them.
CANDIDATES, SCOUTING, POLISHING = 16, 30, 300

#: From values to residuals and their Jacobian.
Evaluate = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class FittedSeries:
    """One series, as the data count it: the model's, times any reporting fraction."""

    #: The observations that were used.
    day: Ints = field(repr=False)
    observed: Floats = field(repr=False)
    #: The curve on their days, or its mean over the days that each is the mean of.
    fitted: Floats = field(repr=False)
    #: Observed less fitted, on the error model's scale.
    residual: Floats = field(repr=False)
    #: On every day of the horizon, with the half-widths of its 95% intervals.
    curve: Floats = field(repr=False)
    pointwise: Floats = field(repr=False)
    simultaneous: Floats = field(repr=False)
    reporting: float
    #: Of each residual with the next.
    autocorrelation: float


@dataclass(frozen=True, eq=False)
class Fit(Generic[Described]):
    #: With the estimates in place. One without a start date gets the data's first date.
    scenario: Described
    errors: str
    estimates: Mapping[str, Estimate]
    #: In the data's own unit, whatever the error model.
    rmse: float
    observations: int
    #: Outside the horizon, or impossible under the error model.
    left_out: int
    series: Mapping[str, FittedSeries]
    warnings: tuple[str, ...]
    #: "good", "rough" or "poor": whether it follows 90%, 50% or less of each series' variation.
    quality: str = "good"


def suggestion(scenario: Description) -> Fitting:
    """What the model suggests or, failing that, its first series and levers."""
    model = scenario.model
    if model.fitting:
        free = {name: ends for name, ends in model.fitting.free.items() if name in scenario.inputs}
        return Fitting(model.fitting.series, free)
    levers = [lever.name for lever in model.levers if not lever.is_switch][:3]
    return Fitting(model.charts[0].series[0], {n: suggested_range(scenario, n) for n in levers})


def _possible(problem: Problem, points: Floats) -> Floats:
    runs = problem.runs(problem.values_at(points))
    return points[(runs.at_start(runs.system.margins) >= 0).all(axis=1)]


def _costs(problem: Problem, points: Floats) -> list[float]:
    """Infinite at a point that cannot be run."""

    def costs(batch: Floats) -> list[float]:
        return list(np.nan_to_num(problem.costs(problem.values_at(batch)), nan=np.inf))

    return sampling.where_runnable(costs, points, np.inf)


def starting_points(problem: Problem, starts: int, seed: int) -> Floats:
    """In the cube: the scenario's own values, then the best of many possible points."""
    own, wanted = _possible(problem, problem.current[None]), CANDIDATES * starts
    if len(own) >= starts:
        return own
    drawn = _possible(problem, sampling.unit_points(len(problem.names), 32 * wanted, seed))[:wanted]
    if not len(own) + len(drawn):
        try:
            problem.runs(problem.values_at(problem.current[None])).require_possible()
        except InputError as error:
            raise InputError(
                "No values within these bounds can be run. {cause}",
                *error.names,
                code="bounds-not-runnable",
                cause=error.message,
            ) from None
    with worker_threads(machine.cores()) as pool:
        blocks = [drawn[first : first + 64] for first in range(0, len(drawn), 64)]
        costs = np.concatenate([[], *pool.map(lambda block: _costs(problem, block), blocks)])
    return np.vstack([own, drawn[np.argsort(costs, kind="stable")]])[:starts]


def descend(problem: Problem, evaluate: Evaluate, start: Floats, most: int) -> tuple[float, Floats]:
    """The sum of squares and the place that a trust-region search reaches. It steps back from
    values that cannot be run."""
    from scipy.optimize import least_squares

    last: dict[bytes, tuple[Floats, Floats]] = {}
    scale = (np.abs(problem.data).max() or 1) if problem.errors == "gaussian" else 1
    nowhere = np.full(len(problem.data), np.nan), np.empty(0)

    def at(place: Floats) -> tuple[Floats, Floats]:
        if place.tobytes() not in last:
            last.clear()
            values = problem.values_at(place - 1)
            try:
                residuals, jacobian = evaluate(values)
                found = residuals / scale, jacobian * problem.stretch(values) / scale
            except RateJumps:
                raise
            except InputError:
                found = nowhere
            last[place.tobytes()] = found if np.isfinite(found[1]).all() else nowhere
        return last[place.tobytes()]

    # The cube is moved to [1, 2], because SciPy takes the start's size for the first step's.
    begin = start.clip(1e-9, 1 - 1e-9) + 1
    if not np.isfinite(at(begin)[0]).all():
        return np.inf, start
    with np.errstate(all="ignore"):
        result = least_squares(
            lambda x: at(x)[0],
            begin,
            lambda x: at(x)[1],
            (1, 2),
            max_nfev=most,
            ftol=1e-9,
            xtol=1e-10,
            gtol=1e-14,
        )
    return float(2 * result.cost * scale**2), result.x - 1


def search(problem: Problem, evaluate: Evaluate, points: Floats) -> tuple[Floats, list[float]]:
    """The best values, and what each start reached. The two best starts are taken further."""
    pool = worker_threads(machine.cores())
    try:
        ends = list(pool.map(lambda point: descend(problem, evaluate, point, SCOUTING), points))
        ends.sort(key=lambda end: end[0])
        ends[:2] = pool.map(lambda end: descend(problem, evaluate, end[1], POLISHING), ends[:2])
    finally:
        pool.shutdown(cancel_futures=True)
    cost, place = min(ends, key=lambda end: end[0])
    if not np.isfinite(cost):
        problem.residuals(problem.values_at(points[0]))  # which may say why
        raise InputError(
            "The series is undefined on an observed day, from every start.",
            "observe",
            code="undefined-at-every-start",
        )
    return problem.values_at(place), [end[0] for end in ends]


def _series(
    problem: Problem, values: Floats, residuals: Floats, precision: Precision
) -> dict[str, FittedSeries]:
    curves, found = problem.curves(values, np.arange(problem.scenario.days + 1)), {}
    for name, target in problem.targets.items():
        own, residuals = np.split(residuals, [len(target.day)])
        (curve, slopes), k = curves[name], problem.factor(name)
        pointwise, simultaneous = map(frozen, precision.half_widths(slopes))
        found[name] = FittedSeries(
            day=frozen(target.day),
            observed=frozen(target.value),
            fitted=frozen(target.of(curve)),
            residual=frozen(-own),
            curve=frozen(curve),
            pointwise=pointwise,
            simultaneous=simultaneous,
            reporting=problem.reporting if k is None else float(values[k]),
            autocorrelation=float(own[1:] @ own[:-1] / (own @ own or 1)),
        )
    return found


def _warnings(series: Mapping[str, FittedSeries], costs: list[float]) -> list[Message]:
    said = []
    for name, found in series.items():
        gaps = found.observed - found.fitted
        if np.abs(gaps).max() < 1e-6 * np.abs(found.observed).max():
            continue
        if quality_of(explained(found.observed, found.fitted)) == "poor":
            said.append(
                Message(
                    "The model follows less than half of the variation in {name:series}. Free "
                    "other inputs, add a dated change, or fit a shorter period.",
                    code="poor-fit",
                    name=name,
                )
            )
        if found.autocorrelation > max(2 / np.sqrt(len(gaps)), 0.2):
            said.append(
                Message(
                    "The residuals of {name:series} run in streaks (autocorrelation "
                    "{autocorrelation:.2f}), so the intervals are too narrow.",
                    code="residual-streaks",
                    name=name,
                    autocorrelation=found.autocorrelation,
                )
            )
    spreads = [float(np.sqrt(np.mean(found.residual**2))) for found in series.values()]
    if max(spreads) > 3 * min(spreads):
        said.append(
            Message(
                "The series scatter by very different amounts, so one dominates the fit. "
                "Another error model may weigh them better.",
                code="uneven-scatter",
            )
        )
    best, *others = sorted(costs)
    if others and others[0] > 1.01 * best + 1e-12:
        said.append(
            Message(
                "Only one start reached this fit, so a better one may exist. Try more starts.",
                code="one-start",
            )
        )
    return said


def _keeping_own(problem: Problem, evaluate: Evaluate, values: Floats) -> Floats:
    """With the user's own value for each unidentifiable input, where that fits as well."""
    residuals, jacobian = problem.residuals(values)
    estimates = Precision(problem, values, residuals, jacobian).estimates.values()
    tiny = 1e-14 * (problem.data @ problem.data if problem.errors == "gaussian" else len(residuals))
    enough, own = (1 + 1e-6) * (residuals @ residuals) + tiny, problem.own_values
    held = np.zeros(len(values), bool)
    for k in (k for k, one in enumerate(estimates) if one.status == "unidentifiable"):
        trial = held | (np.arange(len(values)) == k)

        def with_own(free: Floats, trial: NDArray[np.bool_] = trial) -> tuple[Floats, Floats]:
            found, slopes = evaluate(np.where(trial, own, free))
            return found, slopes * ~trial

        with contextlib.suppress(InputError):  # the user's value may be impossible with the others
            moved, cost = values, float(np.square(with_own(values)[0]).sum())
            if cost > enough:  # the others may make up for it
                cost, place = descend(problem, with_own, problem.place_of(values), 2 * SCOUTING)
                moved = problem.values_at(place)
            if cost <= enough:
                values, held = np.where(trial, own, moved), trial
    return values


def fit(
    scenario: Description,
    observed: Mapping[str, Observations],
    free: Mapping[str, tuple[float, float]] | None,
    errors: str,
    reporting: float,
    starts: int,
    seed: int,
    progress: Progress | None,
) -> Fit:
    free = suggestion(scenario).free if free is None else free
    problem = Problem(scenario, observed, free, errors, reporting)
    starts = int(require_number("starts", starts, 1, MAX_STARTS, whole=True))
    require_number("The number of free inputs", len(problem.names), 1, MAX_FREE)
    seed = sampling.checked_seed(seed)
    done, most, lock = 0, starts * SCOUTING + 2 * POLISHING, threading.Lock()
    sampling.require_work(scenario.runs, int(problem.days[-1]), most, len(problem.inputs))
    if progress:
        progress(0.0)

    def evaluate(values: Floats) -> tuple[Floats, Floats]:
        nonlocal done
        with lock:
            done += 1
            if progress:  # most searches end well before their limit
                progress(min(done / most, 1) ** 0.5)
        return problem.residuals(values)

    values, costs = search(problem, evaluate, starting_points(problem, starts, seed))
    problem.leave_out_impossible(values)
    values = _keeping_own(problem, evaluate, values)
    residuals, jacobian = problem.residuals(values)
    precision = Precision(problem, values, residuals, jacobian)
    series = _series(problem, values, residuals, precision)
    gaps = np.concatenate([found.observed - found.fitted for found in series.values()])
    if progress:
        progress(1.0)
    fitted = problem.scenario.replace(set=dict(zip(problem.inputs, values.tolist(), strict=False)))
    return Fit(
        fitted,
        problem.errors,
        MappingProxyType(precision.estimates),
        float(np.sqrt(np.mean(gaps**2))),
        len(gaps),
        sum(target.left_out for target in problem.targets.values()),
        MappingProxyType(series),
        (*mismatches(fitted, observed), *precision.warnings, *_warnings(series, costs)),
        quality_of(min(explained(one.observed, one.fitted) for one in series.values())),
    )
