"""Ranges, quasi-random samples over them, and running the samples on every core."""

import math
import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..engine.evaluate import Floats
from ..engine.runs import Runs
from ..engine.source import LANES
from ..errors import InputError, plain, quote, require_number
from .local import continuous_inputs

if TYPE_CHECKING:
    from ..scenario import Scenario

DEFAULT_SEED = 2021
MAX_SAMPLES = 2**20
#: Runs x RK4 steps x states, for one request: a few minutes on a laptop.
MAX_WORK = 4e9
CHUNK_BYTES = 2**25

Ranges = dict[str, tuple[float, float]]
Result = TypeVar("Result")


def study_ranges(scenario: "Scenario") -> Ranges:
    """The declared ranges; failing any, each lever that is not 0, give or take a quarter."""
    model = scenario.model
    ranges = {p.name: p.study for p in model.parameters if p.study}
    if not ranges:
        for lever in model.levers:
            if value := scenario.values[lever.name]:
                low, high = sorted((0.75 * value, 1.25 * value))
                ranges[lever.name] = (max(low, lever.limits[0]), min(high, lever.limits[1]))
    return ranges


def checked_ranges(scenario: "Scenario", vary: Mapping[str, tuple[float, float]] | None) -> Ranges:
    vary = study_ranges(scenario) if vary is None else vary
    if not isinstance(vary, Mapping):
        raise InputError(f"vary must map names to (low, high), not be {quote(vary)}.", "vary")
    ranges = {}
    for name in continuous_inputs(scenario, vary):
        if not isinstance(vary[name], tuple | list) or len(vary[name]) != 2:
            raise InputError(f"{name} needs a low and a high value, not {quote(vary[name])}.", name)
        low, high = (scenario.parameter(name).checked(end, name) for end in vary[name])
        if low >= high:
            fault = "has no width" if low == high else "is reversed"
            raise InputError(
                f"The range of {name}, {plain(low)} to {plain(high)}, {fault}. "
                "Give the low value first, then a higher one.",
                name,
            )
        ranges[name] = (low, high)
    return ranges


def sobol_points(ranges: Ranges, samples: int, seed: int) -> Floats:
    """(samples, inputs): a scrambled Sobol sequence. Powers of two cover the ranges most evenly."""
    from scipy.stats import qmc  # slow to import, and the dashboard starts without it

    rng = int(require_number("seed", seed, 0, 2**32 - 1, whole=True))
    unit = qmc.Sobol(len(ranges), rng=rng).random_base2((samples - 1).bit_length())[:samples]
    points: Floats = qmc.scale(unit, *np.array(list(ranges.values())).T)
    return points


def in_chunks(
    scenario: "Scenario",
    names: list[str],
    points: Floats,
    days: int,
    work: Callable[[Runs], Result],
    lanes: int,
) -> list[Result]:
    """Apply `work` to the runs at `points`, a chunk at a time on every core, and keep the order.

    Each run reports on `days` days, with `lanes` derivatives. That sets the size of a chunk, so
    memory does not grow with the number of runs. All runs are checked before any is started.
    """
    states, passes = len(scenario.model.states), max(math.ceil(lanes / LANES), 1)
    run_bytes = 8 * days * states * (passes * LANES if lanes else 1)
    most = 64 if lanes else 256
    size = min(max(CHUNK_BYTES // run_bytes, 1), most)
    starts = range(0, len(points), size)

    def runs_from(first: int) -> Runs:
        return scenario.runs.varied(names, points[first : first + size])

    steps = 0.0
    for first in starts:
        runs = runs_from(first)
        try:
            runs.require_possible()
            steps += runs.steps_until(scenario.days).sum()
        except InputError as error:
            raise InputError(f"Some of these values cannot be run. {error}", *error.names) from None
        if steps / (first + len(runs)) * len(points) * states * passes > MAX_WORK:
            raise InputError(
                f"This is more work than one analysis may do ({MAX_WORK:.0e} runs x steps x "
                "states). Use fewer samples or values, or fewer days.",
                "samples",
            )
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(cores)
    try:
        return list(pool.map(lambda first: work(runs_from(first)), starts))
    finally:
        pool.shutdown(cancel_futures=True)
