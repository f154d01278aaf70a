"""Choosing the points at which to run a scenario, and checking that they can be run.

A point is one value for each of some inputs. Points come from a seeded quasi-random sequence, so an
analysis repeats exactly. The checks here keep it within its limits on memory and work, and
batches.py then does the runs.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import compress
from typing import TypeVar

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, OverBudget, require_number
from ..common.messages import Message
from ..description import Description
from ..description.past import Draws
from ..engine.budget import budget, declare_cost, is_limited
from ..engine.runs import Runs
from ..engine.stepping.integrate import steps_taken
from .ranges import Ranges

#: The seed of any analysis that is given none.
DEFAULT_SEED = 2021
MAX_SEED = 2**32 - 1
#: The most samples or draws that a user may ask for, and the most points in a grid in dgsm.py.
MAX_SAMPLES = 2**20
#: Sequences of up to this many points are cached, since bands ask again at every slider move.
MAX_CACHED_SAMPLES = 1024
#: The most numbers that an analysis may hold in one array.
MAX_NUMBERS = 2**25
#: The largest share of the population that a calibration may have infected on day 0. It bounds both
#: the draws here and the search in calibrate/problem.py.
LARGEST_START = 0.5

PointResult = TypeVar("PointResult")


# Points


def checked_seed(seed: object) -> int:
    return int(require_number("seed", seed, 0, MAX_SEED, whole=True))


def checked_samples(samples: object, default: int, least: int = 2, name: str = "samples") -> int:
    """Returns a number of samples, or `default` for None. A refusal calls the argument `name`."""
    if samples is None:
        samples = default
    return int(require_number(name, samples, least, MAX_SAMPLES, whole=True))


def unit_points(dimensions: int, samples: int, seed: int) -> Floats:
    """Returns (samples, dimensions), read-only: a scrambled Sobol sequence in the unit cube.

    It covers the cube most evenly if `samples` is a power of two.
    """
    require_room(dimensions * samples)
    sequence = _cached_sobol_sequence if samples <= MAX_CACHED_SAMPLES else _sobol_sequence
    return sequence(dimensions, samples, checked_seed(seed))


def _sobol_sequence(dimensions: int, samples: int, seed: int) -> Floats:
    """Returns the first `samples` points of a sequence whose length is the next power of two."""
    from scipy.stats import qmc  # slow to import, and the dashboard starts without it

    exponent = (samples - 1).bit_length()
    points: Floats = qmc.Sobol(dimensions, rng=seed).random_base2(exponent)
    points.flags.writeable = False
    return points[:samples]


_cached_sobol_sequence = lru_cache(maxsize=16)(_sobol_sequence)


def scale_to_ranges(unit: Floats, ranges: Ranges) -> Floats:
    """Returns points of the unit cube, (samples, inputs), moved into the ranges."""
    low, high = np.array(list(ranges.values())).T
    points: Floats = unit * (high - low) + low
    return points


def sobol_points(ranges: Ranges, samples: int, seed: int) -> Floats:
    """Returns (samples, inputs): points spread evenly over the ranges."""
    return scale_to_ranges(unit_points(len(ranges), samples, seed), ranges)


def uncertain_points(scenario: Description, ranges: Ranges, count: int, seed: int) -> Draws:
    """Returns `count` draws of all that is uncertain: the ranges, and what a calibration estimated.

    A calibration's draws are repeated if it has fewer than `count`. An input that was calibrated
    and also has a range is drawn from the range.
    """
    from_ranges = sobol_points(ranges, count, seed) if ranges else np.empty((count, 0))
    calibrated = scenario.past.draws(scenario.values, lambda: LARGEST_START * scenario.population)
    has_no_range = np.array([name not in ranges for name in calibrated.inputs], bool)
    stored_count = len(calibrated.values)
    rows = np.arange(count) % stored_count
    if ranges and count > stored_count:
        # Neighbours in a Sobol sequence are spread over the ranges, whereas every 64th point lies
        # in the same narrow slice of them. So each stored draw takes a block of neighbours.
        rows = np.arange(count) * stored_count // count
    repeated = calibrated.values[rows]
    return Draws(
        inputs=[*ranges, *compress(calibrated.inputs, has_no_range)],
        values=np.hstack([from_ranges, repeated[:, has_no_range]]),
    )


# Whether they can be run


def require_room(numbers: int) -> None:
    """Raises InputError if an array of this many numbers is more than an analysis may hold."""
    if numbers > MAX_NUMBERS:
        raise InputError(
            "This needs more memory than one analysis may use ({most:,} numbers). Use fewer "
            "samples or values, fewer inputs, or fewer days.",
            "samples",
            code="too-much-memory",
            most=MAX_NUMBERS,
        )


def numbers_per_step(runs: Runs, lanes: int) -> int:
    """Returns about how many numbers one step of a run updates, with `lanes` derivatives."""
    return len(runs.system.model.states) * max(lanes, 1)


def require_work(like: Runs, until: int, count: int, lanes: int) -> float:
    """Returns the work of one run, or raises InputError if `count` runs are past the limit on work.

    `like` holds some typical runs, from which the number of steps is estimated. Each run goes up
    to the day `until`, and carries `lanes` derivatives. Work is the number of steps times the
    numbers that each updates. The total is passed to `declare_cost`, which tells a web server how
    much work is about to be done.
    """
    work_per_run = max(steps_taken(like, until), 1) * numbers_per_step(like, lanes)
    work_left = budget().left
    if count * work_per_run > work_left:
        advice = []
        if is_limited():
            advice.append(Message("The command line may do more.", code="command-line-may"))
        raise InputError(
            "This is more work than one analysis may do: {count:,} runs, where about "
            "{fitting:,.0f} fit. Use fewer samples, values or starts, or fewer days.{advice:then}",
            "samples",
            code="too-much-work",
            count=count,
            fitting=float(f"{work_left / work_per_run:.2g}"),
            advice=advice,
        )
    declare_cost(count * work_per_run)
    return work_per_run


def where_runnable(
    evaluate: Callable[[Floats], list[PointResult]], points: Floats, otherwise: PointResult
) -> list[PointResult]:
    """Returns the result of `evaluate` for each point, or `otherwise` for one that cannot be run.

    `evaluate` takes many points at once, and raises InputError if any of them is at fault. Such a
    batch is halved until those points are found.
    """
    try:
        return evaluate(points)
    except OverBudget:  # no point is at fault, so halving would not help
        raise
    except InputError:
        if len(points) == 1:
            return [otherwise]
        first_half, second_half = np.array_split(points, 2)
        return [
            *where_runnable(evaluate, first_half, otherwise),
            *where_runnable(evaluate, second_half, otherwise),
        ]
