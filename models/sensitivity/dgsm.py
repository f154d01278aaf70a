"""Derivative-based global sensitivity measures (DGSM), by quasi-Monte Carlo or the trapezoid rule.

For an outcome y and an input p_i, the measure omega_i is the mean of (dy/dp_i)^2 over independent
uniform inputs. It bounds the total Sobol index: S_i <= (high - low)^2 omega_i / (pi^2 Var y)
(Sobol and Kucherenko, 2009).

A "node" here is one of the evenly spaced values that the trapezoid rule gives an input, and has
nothing to do with the engine's nodes.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..analysis import batches, sampling
from ..analysis.progress import Progress
from ..analysis.ranges import Ranges, checked_ranges
from ..common.arrays import Floats
from ..common.errors import InputError, require_number
from ..description import Description
from ..description.outcomes import Outcome, needs
from ..engine.runs import Runs
from ..engine.solve import solve

DEFAULT_SAMPLES = 1024


@dataclass(frozen=True)
class DgsmIndex:
    """How much one input matters, over its range from `low` to `high`."""

    low: float
    high: float
    #: The mean squared derivative, in (outcome units / input units)^2.
    dgsm: float
    #: An upper bound on the total Sobol index. It has no unit, so it compares any two inputs.
    total_bound: float


@dataclass(frozen=True, eq=False)
class Dgsm:
    """The derivative-based measures of one outcome."""

    outcome: str
    #: The number of runs.
    samples: int
    seed: int
    #: The outcome's mean and variance over the ranges.
    mean: float
    variance: float
    #: By the input's name.
    indices: Mapping[str, DgsmIndex]
    #: The nodes on each axis, if the trapezoid rule was used. `samples` is then the grid's size.
    nodes: int | None = None


class _Quadrature(NamedTuple):
    """A rule for taking a mean over the ranges."""

    #: (points, inputs).
    points: Floats
    #: (points,).
    weights: Floats
    #: The nodes on each axis, if the points are a grid.
    nodes: int | None = None


def compute_indices(
    scenario: Description,
    outcomes: Sequence[Outcome],
    vary: Mapping[str, tuple[float, float]] | None = None,
    *,
    samples: int | None = None,
    seed: int = sampling.DEFAULT_SEED,
    nodes: int | None = None,
    progress: Progress | None = None,
) -> list[Dgsm]:
    """Returns the measures of each outcome, all from one set of runs.

    `Scenario.global_sensitivity` documents the arguments.
    """
    for outcome in outcomes:
        outcome.require_derivative()
    ranges = checked_ranges(scenario, vary)
    inputs = list(ranges)
    rule = _quadrature(ranges, samples, seed, nodes)
    sampling.require_room(len(rule.points) * len(outcomes) * (len(inputs) + 1))
    series, days = needs(outcomes)

    def evaluate(runs: Runs) -> Floats:
        """Returns (runs, outcomes, 1 + inputs): each outcome's value, then its squared slopes."""
        curves = solve(runs, series, days, inputs)
        values = [outcome.value(curves.values, days) for outcome in outcomes]
        gradients = [outcome.gradient(curves.values, curves.slopes, days) for outcome in outcomes]
        return np.dstack([np.transpose(values), np.square(gradients).swapaxes(0, 1)])

    def checked_tables(chunks: list[Floats]) -> Floats:
        """Returns (outcomes, runs, 1 + inputs), or raises if any outcome does not vary."""
        tables = np.concatenate(chunks).swapaxes(0, 1)
        for outcome, table in zip(outcomes, tables, strict=True):
            batches.require_variation(outcome.text, table[:, 0])
        return tables

    chunks = batches.run_in_chunks(
        scenario,
        inputs,
        rule.points,
        evaluate,
        days_kept=len(days),
        lanes=len(inputs),
        last_day=days[-1],
        progress=progress,
        # The first runs can show early that an outcome is constant. Not so on a grid, where they
        # all lie in one corner of the ranges.
        check_pilot=None if rule.nodes else checked_tables,
    )
    return [
        _measures_of(outcome, table, ranges, rule, seed)
        for outcome, table in zip(outcomes, checked_tables(chunks), strict=True)
    ]


def _quadrature(ranges: Ranges, samples: int | None, seed: int, nodes: int | None) -> _Quadrature:
    """Returns the trapezoid rule if `nodes` is given, and otherwise quasi-random points."""
    if nodes is None:
        samples = sampling.checked_samples(samples, DEFAULT_SAMPLES)
        return _Quadrature(sampling.sobol_points(ranges, samples, seed), np.ones(samples))
    if samples is not None:
        raise InputError(
            "Give samples or nodes, not both.", "samples", "nodes", code="samples-and-nodes"
        )
    nodes = int(require_number("nodes", nodes, 2, sampling.MAX_SAMPLES, whole=True))
    return _trapezoid_rule(ranges, nodes)


def _trapezoid_rule(ranges: Ranges, nodes: int) -> _Quadrature:
    """Returns the tensor trapezoid rule with `nodes` on each axis. Its weights sum to 1."""
    input_count = len(ranges)
    if nodes**input_count > sampling.MAX_SAMPLES:
        raise InputError(
            "{nodes:,} nodes on each of {inputs} inputs make more than the {most:,} runs allowed. "
            "Use fewer nodes or inputs, or quasi-random samples.",
            "nodes",
            code="grid-too-large",
            nodes=nodes,
            inputs=input_count,
            most=sampling.MAX_SAMPLES,
        )
    # (inputs, points): the number of each point's node on each axis.
    node_numbers = np.indices((nodes,) * input_count, np.int32).reshape(input_count, -1)
    columns = [
        np.linspace(low, high, nodes)[numbers]
        for (low, high), numbers in zip(ranges.values(), node_numbers, strict=True)
    ]
    # A point's weight is halved for each axis on which it lies at an end.
    axes_at_an_end = ((node_numbers == 0) | (node_numbers == nodes - 1)).sum(axis=0)
    weights = 0.5**axes_at_an_end / (nodes - 1) ** input_count
    return _Quadrature(np.column_stack(columns), weights, nodes)


def _measures_of(
    outcome: Outcome, table: Floats, ranges: Ranges, rule: _Quadrature, seed: int
) -> Dgsm:
    """Returns one outcome's measures. A row of `table` is a run's value and its squared slopes."""
    mean, *omegas = np.average(table, axis=0, weights=rule.weights).tolist()
    values = table[:, 0]
    variance = float(np.average((values - mean) ** 2, weights=rule.weights))
    indices = {}
    for (name, (low, high)), omega in zip(ranges.items(), omegas, strict=True):
        total_bound = (high - low) ** 2 * omega / (math.pi**2 * variance)
        indices[name] = DgsmIndex(low, high, dgsm=omega, total_bound=total_bound)
    return Dgsm(
        outcome=outcome.text,
        samples=len(rule.points),
        seed=seed,
        mean=mean,
        variance=variance,
        indices=MappingProxyType(indices),
        nodes=rule.nodes,
    )
