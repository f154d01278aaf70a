"""Outcomes over a grid of values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from ..engine.evaluate import Floats
from ..engine.runs import Runs
from ..engine.solve import solve
from ..errors import InputError, quote
from ..outcomes import needs
from . import sampling
from .run import frozen, listed

if TYPE_CHECKING:
    from ..scenario import Scenario

MAX_RUNS = 100_000


@dataclass(frozen=True, eq=False)
class Sweep:
    #: The values of each input, in the order of the grid's axes.
    axes: Mapping[str, Floats]
    #: For each outcome, an array with one axis an input.
    outcomes: Mapping[str, Floats]

    def rows(self) -> list[dict[str, float]]:
        """One row a run, the last input changing fastest."""
        grids = np.meshgrid(*self.axes.values(), indexing="ij")
        table = np.column_stack([grid.ravel() for grid in (*grids, *self.outcomes.values())])
        return [dict(zip([*self.axes, *self.outcomes], row, strict=True)) for row in table.tolist()]


def _checked_axes(scenario: "Scenario", vary: Mapping[str, Iterable[float]]) -> dict[str, Floats]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("Name at least one input to vary, with its values.", "vary")
    axes: dict[str, Floats] = {}
    for name, given in vary.items():
        parameter = scenario.parameter(name)
        values = list(islice(given, MAX_RUNS + 1)) if isinstance(given, Iterable) else []
        if not values:
            raise InputError(f"{name} needs a list of values, not {quote(given)}.", name)
        if len(values) * math.prod(map(len, axes.values())) > MAX_RUNS:
            raise InputError(f"A sweep may have at most {MAX_RUNS:,} runs. Use fewer values.", name)
        axes[name] = frozen(np.array([parameter.checked(value, name) for value in values]))
    return axes


def sweep(
    scenario: "Scenario", vary: Mapping[str, Iterable[float]], texts: Sequence[str] | None
) -> Sweep:
    outcomes = [scenario.outcome(text) for text in listed(texts or [scenario.outcome().text])]
    axes = _checked_axes(scenario, vary)
    grids = np.meshgrid(*axes.values(), indexing="ij")
    points = np.column_stack([grid.ravel() for grid in grids])
    series, days = needs(outcomes)

    def evaluate(runs: Runs) -> Floats:
        curves = solve(runs, series, days).values
        return np.array([outcome.value(curves, days) for outcome in outcomes])

    chunks = sampling.in_chunks(scenario, list(axes), points, len(days), evaluate, lanes=0)
    found = np.concatenate(chunks, axis=1).reshape(len(outcomes), *grids[0].shape)
    by_text = {outcome.text: frozen(grid) for outcome, grid in zip(outcomes, found, strict=True)}
    return Sweep(MappingProxyType(axes), MappingProxyType(by_text))
