"""Running a scenario at many points, a chunk of them at a time on every core.

A point is one value for each of some inputs, and sampling.py chooses them. Chunks bound the memory
that is needed, and between them the work reports its progress and can be stopped. Their size does
not depend on the number of cores, so neither do the results.

The first chunks, which together hold at least `PILOT_RUNS` runs, are the "pilot". An analysis may
look at their results and give up before the rest are run, as it does when the outcome turns out not
to vary. "Work" is counted as in engine/budget.py: runs times steps times states.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.machine import cores
from ..description import Description
from ..description.outcomes import Outcome, needs
from ..engine.budget import worker_threads
from ..engine.compiler.kernels import WIDEST_BATCH
from ..engine.runs import Runs
from ..engine.solve import solve
from .progress import Progress
from .sampling import numbers_per_step, require_room, require_work

#: The most memory that a chunk should take.
CHUNK_BYTES = 2**25
BYTES_PER_NUMBER = 8
#: The work in a chunk: enough to dwarf its set-up in Python, and short enough to cancel.
CHUNK_WORK = 2e7
#: The number of points, spread through all of them, from which the work of a run is estimated.
PROBE_POINTS = 257
#: The size of the pilot. An outcome that is the same in this many runs, spread over the ranges, is
#: taken to be constant.
PILOT_RUNS = 4096
#: Values are constant if their standard deviation is within this share of their mean. It is not 0,
#: because moving the day of a change that has no effect still moves the integration's steps, and so
#: the last digits of the result.
CONSTANT_SPREAD = 1e-9

ChunkResult = TypeVar("ChunkResult")


class ConstantOutcome(InputError):
    """The outcome is the same all over the ranges, so no input's effect on it can be measured."""


class Points(Protocol):
    """Rows of input values. An array is one; a large design makes its rows on demand."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: Ints, /) -> Floats: ...


def is_constant(values: Floats) -> bool:
    return bool(values.std() <= CONSTANT_SPREAD * abs(values.mean()))


def require_variation(outcome: str, values: Floats) -> None:
    """Raises ConstantOutcome unless the values of the named outcome differ between runs."""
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


def run_in_chunks(
    scenario: Description,
    inputs: list[str],
    points: Points,
    evaluate: Callable[[Runs], ChunkResult],
    *,
    days_kept: int,
    lanes: int = 0,
    last_day: int | None = None,
    progress: Progress | None = None,
    check_pilot: Callable[[list[ChunkResult]], object] | None = None,
) -> list[ChunkResult]:
    """Returns the result of `evaluate` for each chunk of the runs at `points`, in order.

    `points` has a column for each of the `inputs`. Three arguments say what `evaluate` will do with
    each run, so that the work can be checked and the chunks sized: it keeps the values of
    `days_kept` days, carries `lanes` derivatives, and goes up to `last_day` (default: the horizon).

    `check_pilot` is given the results of the pilot's chunks, and may raise to stop there. It is not
    called if there are too few chunks to make a pilot.
    """
    run_count = len(points)
    probe_rows = np.linspace(0, run_count - 1, min(run_count, PROBE_POINTS)).astype(np.int64)
    probe = _possible_runs(scenario, inputs, points[probe_rows])
    if last_day is None:
        last_day = scenario.days
    work_per_run = require_work(probe, last_day, run_count, lanes)
    bytes_per_run = _bytes_per_run(scenario.runs, days_kept, lanes)
    chunk_size = _chunk_size(run_count, bytes_per_run, work_per_run, lanes)
    first_rows = range(0, run_count, chunk_size)
    pilot_chunks = math.ceil(PILOT_RUNS / chunk_size)

    def evaluate_chunk(first_row: int) -> ChunkResult:
        rows = np.arange(first_row, min(first_row + chunk_size, run_count))
        return evaluate(_possible_runs(scenario, inputs, points[rows]))

    if progress:
        progress(0.0)
    chunks: list[ChunkResult] = []
    pool = worker_threads(cores())
    try:
        for chunk in pool.map(evaluate_chunk, first_rows):
            chunks.append(chunk)
            if check_pilot and len(chunks) == pilot_chunks:
                check_pilot(chunks)
            if progress:
                progress(len(chunks) / len(first_rows))
    finally:
        pool.shutdown(cancel_futures=True)
    return chunks


def _possible_runs(scenario: Description, inputs: list[str], points: Floats) -> Runs:
    """Returns the scenario's runs at these points, or raises InputError if any is impossible."""
    runs = scenario.runs.varied(inputs, points)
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


def _bytes_per_run(run: Runs, days_kept: int, lanes: int) -> int:
    """Returns about how much memory one run takes.

    That is its results on the days kept, and a copy of its inputs for each of the engine's regimes,
    of which there is one more than there are switches.
    """
    result_numbers = days_kept * numbers_per_step(run, lanes)
    input_numbers = run.values.size * (len(run.schedule.switches) + 1)
    return BYTES_PER_NUMBER * (result_numbers + input_numbers)


def _chunk_size(run_count: int, bytes_per_run: int, work_per_run: float, lanes: int) -> int:
    """Returns the number of runs in a chunk."""
    affordable = max(min(CHUNK_BYTES / bytes_per_run, CHUNK_WORK / work_per_run), 1)
    half = math.ceil(run_count / 2)  # so that even a small batch uses a second core
    size = int(min(affordable, PILOT_RUNS, half))
    if lanes:
        return size
    # The engine steps runs without derivatives side by side, up to `WIDEST_BATCH` at once. So the
    # size is rounded up to a multiple of that, which leaves no lane empty.
    return math.ceil(size / WIDEST_BATCH) * WIDEST_BATCH


def outcomes_at(
    scenario: Description,
    outcomes: Sequence[Outcome],
    inputs: list[str],
    points: Points,
    progress: Progress | None = None,
    check_pilot: Callable[[list[Floats]], object] | None = None,
) -> Floats:
    """Returns (outcomes, points): each outcome at each point. `run_in_chunks` explains the rest."""
    require_room(len(points) * len(outcomes))
    series, days = needs(outcomes)

    def evaluate(runs: Runs) -> Floats:
        curves = solve(runs, series, days).values
        return np.array([outcome.value(curves, days) for outcome in outcomes])

    chunks = run_in_chunks(
        scenario,
        inputs,
        points,
        evaluate,
        days_kept=len(days),
        last_day=days[-1],
        progress=progress,
        check_pilot=check_pilot,
    )
    return np.hstack(chunks)


def varying_outcome_at(
    scenario: Description,
    outcome: Outcome,
    inputs: list[str],
    points: Points,
    progress: Progress | None,
) -> Floats:
    """Returns (points,): an outcome at each point. Raises ConstantOutcome if it does not vary."""

    def check_pilot(chunks: list[Floats]) -> None:
        require_variation(outcome.text, np.hstack(chunks)[0])

    values: Floats = outcomes_at(scenario, [outcome], inputs, points, progress, check_pilot)[0]
    require_variation(outcome.text, values)
    return values
