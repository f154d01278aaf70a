"""Every option's outcomes over the same draws of what is uncertain."""

from collections.abc import Sequence

import numpy as np

from ..analysis import sampling
from ..analysis.batches import outcomes_at
from ..analysis.progress import Progress, part_of
from ..analysis.ranges import Ranges
from ..common.arrays import Floats, frozen
from ..description import Description
from ..description.past import Draws
from ..engine.stepping.integrate import steps_taken
from .ranges import inputs_meant

#: In one draw, outcomes within this share of the lowest are tied with it.
TIE = 1e-9


def shares_lowest(values: Floats) -> Floats:
    """Returns the share of draws in which each row of (options, draws) is lowest, ties shared."""
    lowest = values.min(axis=0)
    is_best = values <= lowest + TIE * np.abs(lowest)
    return frozen((is_best / is_best.sum(axis=0)).mean(axis=1))


def draws_for(option: Description, ranges: Ranges, count: int, seed: int) -> Draws:
    """Returns the draws under the names that one option has for their inputs.

    A range of a measure that the option lacks is left out.
    """
    shared = sampling.uncertain_points(option, ranges, count, seed)
    inputs = []
    columns = []
    for column, name in enumerate(shared.inputs):
        for meant in inputs_meant(option, name) if name in ranges else [name]:
            inputs.append(meant)
            columns.append(column)
    return Draws(inputs, shared.values[:, columns])


def drawn_outcomes(
    options: Sequence[Description],
    texts: Sequence[str],
    ranges: Ranges,
    *,
    count: int,
    seed: int,
    progress: Progress | None,
) -> dict[str, Floats]:
    """Returns (options, draws) for each outcome. The work is checked before any of it is done."""
    run_count = count * len(options)
    sampling.require_room(run_count * len(texts))
    slowest = max(options, key=lambda option: steps_taken(option.runs, option.days))
    sampling.require_work(slowest.runs, until=slowest.days, count=run_count, lanes=0)
    tables = []
    for index, option in enumerate(options):
        draws = draws_for(option, ranges, count, seed)
        outcomes = [option.outcome(text) for text in texts]
        report = part_of(progress, index, len(options))
        tables.append(outcomes_at(option, outcomes, draws.inputs, draws.values, report))
    return dict(zip(texts, np.stack(tables, axis=1), strict=True))
