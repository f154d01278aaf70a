"""Sweeps: outcomes at every combination of some values of some inputs.

The combinations form a grid with an axis for each input, and results are arrays of that shape.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..analysis.batches import run_in_chunks
from ..analysis.progress import Progress
from ..analysis.ranges import continuous_inputs
from ..analysis.run import checked_series
from ..analysis.sampling import require_room
from ..common.arrays import Floats, frozen
from ..common.errors import InputError, listed, read_number, require_number
from ..common.messages import Message
from ..description import Description
from ..description.outcomes import needs
from ..engine.runs import Runs
from ..engine.solve import solve
from .local import normalised

#: The most combinations in a sweep. `Scenario.sweep` quotes this number.
MAX_RUNS = 100_000
#: The ends of a range stay within these sizes, so that spacing values between them cannot overflow.
LARGEST_END = 1e300
SMALLEST_LOG_END = 1e-300


@dataclass(frozen=True, eq=False)
class Sweep:
    """Outcomes over a grid that has an axis for each varied input."""

    #: The values of each input, in the order of the grid's axes.
    axes: Mapping[str, Floats]
    #: For each outcome, an array of the grid's shape.
    outcomes: Mapping[str, Floats]
    #: For each series asked for, an array with the grid's axes, and then one for the days.
    curves: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    #: If asked for: for each outcome and input, p (dy/dp) / y over the grid. NaN where y is 0.
    elasticities: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict, repr=False)

    def rows(self) -> list[dict[str, float]]:
        """Returns a table with a row for each run, in which the last input changes fastest."""
        grids = np.meshgrid(*self.axes.values(), indexing="ij")
        columns = {**dict(zip(self.axes, grids, strict=True)), **self.outcomes}
        for text, by_input in self.elasticities.items():
            for name, grid in by_input.items():
                columns[f"elasticity({text}, {name})"] = grid
        table = np.column_stack([grid.ravel() for grid in columns.values()])
        return [dict(zip(columns, row, strict=True)) for row in table.tolist()]


class _Chunk(NamedTuple):
    """The results of some of a sweep's runs."""

    #: By outcome, (runs,).
    outcomes: dict[str, Floats]
    #: By series, (runs, days).
    curves: dict[str, Floats]
    #: By outcome, (runs, inputs). It is empty unless elasticities were asked for.
    gradients: dict[str, Floats]


def read_values(name: str, text: str) -> list[float]:
    """Returns the values of the input `name` that a text gives.

    That is a list, `a,b,c`, or evenly spaced values, `LO:HI:COUNT` with an optional `:log`. For
    example, `0:1:3` gives 0, 0.5 and 1, and `1:100:3:log` gives 1, 10 and 100.
    """
    if ":" not in text:
        return [read_number(name, value) for value in text.split(",")]
    is_logarithmic = text.endswith(":log")
    parts = text.removesuffix(":log").split(":")
    if len(parts) != 3:
        raise InputError(
            "A range of {name:input} is LO:HI:COUNT, not {text:quoted}.",
            name,
            code="values-form",
            name=name,
            text=text,
        )
    low, high, typed_count = (read_number(name, part) for part in parts)
    count_label = Message("The count for {name:input}", code="count-of-values", name=name)
    count = int(require_number(count_label, typed_count, 2, MAX_RUNS, whole=True))
    least = SMALLEST_LOG_END if is_logarithmic else -LARGEST_END
    if not all(least <= end <= LARGEST_END for end in (low, high)):
        raise InputError(
            "The ends of {name:input} must be finite, and above 0 for :log.",
            name,
            code="ends-not-finite",
            name=name,
        )
    space = np.geomspace if is_logarithmic else np.linspace
    # Fourteen digits drop the rounding error, so that 0.30000000000000004 is 0.3.
    return [float(f"{value:.14g}") for value in space(float(low), float(high), count)]


def _checked_axes(scenario: Description, vary: Mapping[str, Iterable[float]]) -> dict[str, Floats]:
    """Returns each input's values, or raises InputError if any is bad or there are too many."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            "Name at least one input to vary, with its values.", "vary", code="nothing-swept"
        )
    axes: dict[str, Floats] = {}
    for name, unchecked in vary.items():
        parameter = scenario.parameter(name)
        values = []
        if isinstance(unchecked, Iterable):
            values = list(islice(unchecked, MAX_RUNS + 1))  # an iterator may have no end
        if not values:
            raise InputError(
                "{name:input} needs a list of values, not {given:quoted}.",
                name,
                code="values-not-a-list",
                name=name,
                given=unchecked,
            )
        runs_so_far = math.prod(len(axis) for axis in axes.values())
        if runs_so_far * len(values) > MAX_RUNS:
            raise InputError(
                "A sweep may have at most {most:,} runs. Use fewer values.",
                name,
                code="sweep-too-large",
                most=MAX_RUNS,
            )
        axes[name] = frozen(np.array([parameter.checked(value, name) for value in values]))
    return axes


def sweep(
    scenario: Description,
    vary: Mapping[str, Iterable[float]],
    texts: Sequence[str] | None,
    curves: Sequence[str] = (),
    elasticities: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Returns the outcomes that `texts` name, over a grid. `Scenario.sweep` documents the rest."""
    outcomes = [scenario.outcome(text) for text in listed(texts or [scenario.outcome().text])]
    axes = _checked_axes(scenario, vary)
    grid_points = np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1)
    grid_shape = grid_points.shape[:-1]
    points = grid_points.reshape(-1, len(axes))

    wanted, days = needs(outcomes)
    kept_series = checked_series(scenario, curves) if curves else []
    if kept_series:
        wanted = list(dict.fromkeys([*wanted, *kept_series]))
        days = np.arange(scenario.days + 1)
        require_room(len(points) * len(days) * len(kept_series))
    slopes_by: list[str] = []
    if elasticities:
        for outcome in outcomes:
            outcome.require_derivative()
        slopes_by = continuous_inputs(scenario, axes)

    def evaluate(runs: Runs) -> _Chunk:
        solved = solve(runs, wanted, days, slopes_by)
        values = {outcome.text: outcome.value(solved.values, days) for outcome in outcomes}
        gradients = {}
        if elasticities:
            for outcome in outcomes:
                gradients[outcome.text] = outcome.gradient(solved.values, solved.slopes, days)
        return _Chunk(values, {name: solved.values[name] for name in kept_series}, gradients)

    chunks = run_in_chunks(
        scenario,
        list(axes),
        points,
        evaluate,
        days_kept=len(days),
        lanes=len(slopes_by),
        last_day=days[-1],
        progress=progress,
    )
    outcome_grids = _on_grid([chunk.outcomes for chunk in chunks], grid_shape)
    curve_grids = _on_grid([chunk.curves for chunk in chunks], grid_shape)
    gradient_grids = _on_grid([chunk.gradients for chunk in chunks], grid_shape)
    elasticity_grids = {
        text: _elasticities(slopes_by, gradients, outcome_grids[text], grid_points)
        for text, gradients in gradient_grids.items()
    }
    return Sweep(
        axes=MappingProxyType(axes),
        outcomes=MappingProxyType(outcome_grids),
        curves=MappingProxyType(curve_grids),
        elasticities=MappingProxyType(elasticity_grids),
    )


def _on_grid(chunks: list[dict[str, Floats]], grid_shape: tuple[int, ...]) -> dict[str, Floats]:
    """Joins the chunks' arrays by name, and turns their first axis, the runs, into the grid's."""
    grids = {}
    for name in chunks[0]:
        by_run = np.concatenate([chunk[name] for chunk in chunks])
        grids[name] = frozen(by_run.reshape(*grid_shape, *by_run.shape[1:]))
    return grids


def _elasticities(
    inputs: list[str], gradients: Floats, values: Floats, grid_points: Floats
) -> Mapping[str, Floats]:
    """Returns one outcome's elasticity to each input, over the grid.

    `values` has the grid's shape, and `gradients` and `grid_points` a last axis for the inputs too.
    """
    elasticities = frozen(normalised(gradients, values[..., np.newaxis], grid_points, "full"))
    return MappingProxyType({name: elasticities[..., i] for i, name in enumerate(inputs)})
