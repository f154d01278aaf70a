"""Outcomes over a grid of values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.progress import Progress
from ..analysis.ranges import continuous_inputs
from ..analysis.run import checked_series
from ..common.arrays import Floats, frozen
from ..common.errors import InputError, listed, read_number, require_number
from ..common.messages import Message
from ..description import Description
from ..description.outcomes import needs
from ..engine.runs import Runs
from ..engine.solve import solve
from .local import normalised

MAX_RUNS = 100_000


@dataclass(frozen=True, eq=False)
class Sweep:
    #: The values of each input, in the order of the grid's axes.
    axes: Mapping[str, Floats]
    #: For each outcome, an array with one axis an input.
    outcomes: Mapping[str, Floats]
    #: For each series asked for, an array with one axis an input, and then one for the days.
    curves: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    #: If asked for: for each outcome and input, p (dy/dp) / y over the grid. NaN where y is 0.
    elasticities: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict, repr=False)

    def rows(self) -> list[dict[str, float]]:
        """One row a run, the last input changing fastest."""
        grids = np.meshgrid(*self.axes.values(), indexing="ij")
        columns = {**dict(zip(self.axes, grids, strict=True)), **self.outcomes}
        for text, by_input in self.elasticities.items():
            columns |= {f"elasticity({text}, {name})": grid for name, grid in by_input.items()}
        table = np.column_stack([grid.ravel() for grid in columns.values()])
        return [dict(zip(columns, row, strict=True)) for row in table.tolist()]


def read_values(name: str, text: str) -> list[float]:
    """A list, `a,b,c`, or evenly spaced values, `LO:HI:COUNT` with an optional `:log`."""
    if ":" not in text:
        return [read_number(name, value) for value in text.split(",")]
    parts, logarithmic = text.removesuffix(":log").split(":"), text.endswith(":log")
    if len(parts) != 3:
        raise InputError(
            "A range of {name:input} is LO:HI:COUNT, not {text:quoted}.",
            name,
            code="values-form",
            name=name,
            text=text,
        )
    low, high, count = (read_number(name, part) for part in parts)
    count = int(
        require_number(
            Message("The count for {name:input}", code="count-of-values", name=name),
            count,
            2,
            MAX_RUNS,
            whole=True,
        )
    )
    least = 1e-300 if logarithmic else -1e300
    if not all(least <= end <= 1e300 for end in (low, high)):
        raise InputError(
            "The ends of {name:input} must be finite, and above 0 for :log.",
            name,
            code="ends-not-finite",
            name=name,
        )
    spaced = (np.geomspace if logarithmic else np.linspace)(float(low), float(high), count)
    return [float(f"{value:.14g}") for value in spaced]


def _checked_axes(scenario: Description, vary: Mapping[str, Iterable[float]]) -> dict[str, Floats]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            "Name at least one input to vary, with its values.", "vary", code="nothing-swept"
        )
    axes: dict[str, Floats] = {}
    for name, given in vary.items():
        parameter = scenario.parameter(name)
        values = list(islice(given, MAX_RUNS + 1)) if isinstance(given, Iterable) else []
        if not values:
            raise InputError(
                "{name:input} needs a list of values, not {given:quoted}.",
                name,
                code="values-not-a-list",
                name=name,
                given=given,
            )
        if len(values) * math.prod(map(len, axes.values())) > MAX_RUNS:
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
    outcomes = [scenario.outcome(text) for text in listed(texts or [scenario.outcome().text])]
    axes = _checked_axes(scenario, vary)
    grids = np.meshgrid(*axes.values(), indexing="ij")
    points = np.column_stack([grid.ravel() for grid in grids])
    series, days = needs(outcomes)
    drawn = checked_series(scenario, curves) if curves else []
    if drawn:
        series, days = list(dict.fromkeys([*series, *drawn])), np.arange(scenario.days + 1)
        sampling.require_room(len(points) * len(days) * len(drawn))
    differentiated = outcomes if elasticities else []
    for outcome in differentiated:
        outcome.require_derivative()
    names = continuous_inputs(scenario, axes) if elasticities else []

    def evaluate(runs: Runs) -> list[Floats]:
        found = solve(runs, series, days, names)
        return [
            *(outcome.value(found.values, days) for outcome in outcomes),
            *(found.values[name] for name in drawn),
            *(outcome.gradient(found.values, found.slopes, days) for outcome in differentiated),
        ]

    chunks = sampling.in_chunks(
        scenario,
        list(axes),
        points,
        len(days),
        evaluate,
        len(names),
        until=days[-1],
        progress=progress,
    )
    parts = (
        frozen(np.concatenate(part).reshape(*grids[0].shape, *part[0].shape[1:]))
        for part in zip(*chunks, strict=True)
    )
    values = {outcome.text: next(parts) for outcome in outcomes}
    lines = {name: next(parts) for name in drawn}
    ratios = {}
    for outcome, slopes in zip(differentiated, parts, strict=True):
        full = normalised(slopes, values[outcome.text][..., None], np.stack(grids, -1), "full")
        by_input = zip(names, np.moveaxis(frozen(full), -1, 0), strict=True)
        ratios[outcome.text] = MappingProxyType(dict(by_input))
    return Sweep(
        MappingProxyType(axes),
        MappingProxyType(values),
        MappingProxyType(lines),
        MappingProxyType(ratios),
    )
