"""Quasi-random samples, and running them on every core within the limits on work."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import compress
from typing import Protocol, TypeVar

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError, OverBudget, require_number
from ..common.machine import cores
from ..common.messages import Message
from ..description import Description
from ..description.outcomes import Outcome, needs
from ..engine.budget import budget, declare_cost, is_limited, worker_threads
from ..engine.compiler.kernels import WIDEST
from ..engine.runs import Runs
from ..engine.solve import solve
from ..engine.stepping.integrate import steps_taken
from .progress import Progress
from .ranges import Ranges

DEFAULT_SEED = 2021
MAX_SAMPLES = 2**20
#: The most numbers that an analysis may hold in one array.
MAX_NUMBERS = 2**25
CHUNK_BYTES = 2**25
#: The work in a chunk: enough to dwarf its set-up in Python, and short enough to cancel.
CHUNK_WORK = 2e7
#: An outcome that is the same in this many runs, spread over the ranges, is taken to be constant.
PILOT_RUNS = 4096
#: The largest share of the population that a calibration starts with as infected.
LARGEST_START = 0.5

Result = TypeVar("Result")


class ConstantOutcome(InputError):
    """The outcome is the same all over the ranges, so any indices would be rounding error."""


class Points(Protocol):
    """Rows of input values. An array is one; a large design makes its rows on demand."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: Ints, /) -> Floats: ...


def checked_seed(seed: object) -> int:
    return int(require_number("seed", seed, 0, 2**32 - 1, whole=True))


def checked_samples(samples: object, default: int, least: int = 2, name: str = "samples") -> int:
    given = default if samples is None else samples
    return int(require_number(name, given, least, MAX_SAMPLES, whole=True))


def require_room(numbers: int) -> None:
    if numbers > MAX_NUMBERS:
        raise InputError(
            "This needs more memory than one analysis may use ({most:,} numbers). Use fewer "
            "samples or values, fewer inputs, or fewer days.",
            "samples",
            code="too-much-memory",
            most=MAX_NUMBERS,
        )


def is_constant(values: Floats) -> bool:
    # Moving a switch that changes nothing still moves the steps, and so the last digits.
    return bool(values.std() <= 1e-9 * abs(values.mean()))


def require_variation(outcome: str, values: Floats) -> None:
    if is_constant(values):
        raise ConstantOutcome(
            "{outcome:outcome} does not vary over these ranges (it stays at {value:,.6g} in "
            "{runs:,} runs), so no input matters more than another.",
            outcome,
            code="constant-outcome",
            outcome=outcome,
            value=values.mean(),
            runs=values.size,
        )


def unit_points(dimensions: int, samples: int, seed: int) -> Floats:
    """(samples, dimensions): a scrambled Sobol sequence. Powers of two cover most evenly."""
    require_room(dimensions * samples)
    draw = _remembered if samples <= 1024 else _draw  # bands ask again at every slider move
    return draw(dimensions, samples, checked_seed(seed))


def _draw(dimensions: int, samples: int, seed: int) -> Floats:
    from scipy.stats import qmc  # slow to import, and the dashboard starts without it

    points: Floats = qmc.Sobol(dimensions, rng=seed).random_base2((samples - 1).bit_length())
    points.flags.writeable = False
    return points[:samples]


_remembered = lru_cache(maxsize=16)(_draw)


def stretched(unit: Floats, ranges: Ranges) -> Floats:
    """Points of the unit cube, moved into the ranges."""
    low, high = np.array(list(ranges.values())).T
    points: Floats = unit * (high - low) + low
    return points


def sobol_points(ranges: Ranges, samples: int, seed: int) -> Floats:
    """(samples, inputs), spread evenly over the ranges."""
    return stretched(unit_points(len(ranges), samples, seed), ranges)


def uncertain_points(
    scenario: Description, ranges: Ranges, count: int, seed: int
) -> tuple[list[str], Floats]:
    """Inputs, and (count, inputs) values for them: over the ranges, and over any calibration's
    draws."""
    names, points = (
        list(ranges),
        sobol_points(ranges, count, seed) if ranges else np.empty((count, 0)),
    )
    draws = scenario.past.draws(scenario.values, lambda: LARGEST_START * scenario.population)
    has_no_range = np.array([name not in ranges for name in draws.inputs], bool)
    repeated = draws.values[np.arange(count) % len(draws.values)]
    names += compress(draws.inputs, has_no_range)
    return names, np.hstack([points, repeated[:, has_no_range]])


def _width(runs: Runs, lanes: int) -> int:
    return len(runs.system.model.states) * max(lanes, 1)


def require_work(like: Runs, until: int, count: int, lanes: int) -> float:
    """Refuse `count` runs `like` these if they are past the limit on work. Returns the work of
    one."""
    run_work = max(steps_taken(like, until), 1) * _width(like, lanes)
    most = budget().left
    if count * run_work > most:
        more = Message("The command line may do more.", code="command-line-may")
        raise InputError(
            "This is more work than one analysis may do: {count:,} runs, where about "
            "{fitting:,.0f} fit. Use fewer samples, values or starts, or fewer days.{advice:then}",
            "samples",
            code="too-much-work",
            count=count,
            fitting=float(f"{most / run_work:.2g}"),
            advice=[more] if is_limited() else [],
        )
    declare_cost(count * run_work)
    return run_work


def where_runnable(
    judge: Callable[[Floats], list[Result]], points: Floats, otherwise: Result
) -> list[Result]:
    """A result for each point, or `otherwise`. A batch that is refused is halved, to find the
    points at fault."""
    try:
        return judge(points)
    except OverBudget:
        raise
    except InputError:
        if len(points) == 1:
            return [otherwise]
        halves = np.array_split(points, 2)
        return [found for half in halves for found in where_runnable(judge, half, otherwise)]


def in_chunks(
    scenario: Description,
    names: list[str],
    points: Points,
    days: int,
    work: Callable[[Runs], Result],
    lanes: int,
    *,
    until: int | None = None,
    progress: Progress | None = None,
    pilot: Callable[[list[Result]], object] | None = None,
) -> list[Result]:
    """Apply `work` to the runs at `points`, a chunk at a time on every core, and keep the order.

    Each run goes `until` a day (default: the horizon) and reports on `days` days, with `lanes`
    derivatives. That sets the size of a chunk, so memory does not grow with the number of runs.
    `pilot` is shown the results of the first `PILOT_RUNS` runs, and may refuse to go on.
    """

    def runs_at(rows: Ints) -> Runs:
        runs = scenario.runs.varied(names, points[rows])
        try:
            runs.require_possible()
        except InputError as error:
            raise InputError(
                "Some of these values cannot be run. {cause}",
                *error.names,
                code="values-not-runnable",
                cause=error.message,
            ) from None
        return runs

    count = len(points)
    spread = runs_at(np.linspace(0, count - 1, min(count, 257)).astype(np.int64))
    run_work = require_work(spread, scenario.days if until is None else until, count, lanes)
    width = _width(spread, lanes)
    regimes = scenario.runs.values.size * (len(scenario.runs.schedule.switches) + 1)
    fitting = min(CHUNK_BYTES / (8 * (days * width + regimes)), CHUNK_WORK / run_work)
    size = int(min(max(fitting, 1), PILOT_RUNS, math.ceil(count / 2)))
    if not lanes:
        size = math.ceil(size / WIDEST) * WIDEST
    starts = range(0, count, size)

    def chunk(first: int) -> Result:
        return work(runs_at(np.arange(first, min(first + size, count))))

    if progress:
        progress(0.0)
    results: list[Result] = []
    pool = worker_threads(cores())
    try:
        for result in pool.map(chunk, starts):
            results.append(result)
            if pilot and len(results) == math.ceil(PILOT_RUNS / size):
                pilot(results)
            if progress:
                progress(len(results) / len(starts))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def outcomes_at(
    scenario: Description,
    outcomes: Sequence[Outcome],
    names: list[str],
    points: Points,
    progress: Progress | None = None,
    pilot: Callable[[list[Floats]], object] | None = None,
) -> Floats:
    """(outcomes, points)."""
    require_room(len(points) * len(outcomes))
    series, days = needs(outcomes)

    def evaluate(runs: Runs) -> Floats:
        curves = solve(runs, series, days).values
        return np.array([outcome.value(curves, days) for outcome in outcomes])

    chunks = in_chunks(
        scenario,
        names,
        points,
        len(days),
        evaluate,
        0,
        until=days[-1],
        progress=progress,
        pilot=pilot,
    )
    return np.hstack(chunks)


def outcome_at(
    scenario: Description,
    outcome: Outcome,
    names: list[str],
    points: Points,
    progress: Progress | None,
) -> Floats:
    """An outcome at each of the points. One that does not vary is refused."""

    def varying(chunks: list[Floats]) -> Floats:
        values: Floats = np.hstack(chunks)[0]
        require_variation(outcome.text, values)
        return values

    return varying([outcomes_at(scenario, [outcome], names, points, progress, varying)])
