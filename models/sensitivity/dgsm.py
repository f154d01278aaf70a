"""Derivative-based global sensitivity measures, by quasi-Monte Carlo or the trapezoid rule.

omega_i is the mean of (dy/dp_i)^2 over independent uniform inputs. It bounds the total Sobol
index: S_i <= (high - low)^2 omega_i / (pi^2 Var y) (Sobol and Kucherenko, 2009).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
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
    low: float
    high: float
    #: The mean squared derivative, in (outcome units / input units)^2.
    dgsm: float
    #: An upper bound on the total Sobol index. It has no unit, so it compares any two inputs.
    total_bound: float


@dataclass(frozen=True, eq=False)
class Dgsm:
    outcome: str
    samples: int
    seed: int
    mean: float
    variance: float
    indices: Mapping[str, DgsmIndex]
    #: The nodes on each axis, if the trapezoid rule was used. `samples` is then the grid's size.
    nodes: int | None = None


def trapezoid_grid(ranges: Ranges, nodes: int) -> tuple[Floats, Floats]:
    """The points of the tensor trapezoid rule, and their weights, which sum to 1."""
    inputs = len(ranges)
    if nodes**inputs > sampling.MAX_SAMPLES:
        raise InputError(
            "{nodes:,} nodes on each of {inputs} inputs make more than the {most:,} runs allowed. "
            "Use fewer nodes or inputs, or quasi-random samples.",
            "nodes",
            code="grid-too-large",
            nodes=nodes,
            inputs=inputs,
            most=sampling.MAX_SAMPLES,
        )
    places = np.indices((nodes,) * inputs, np.int32).reshape(inputs, -1).T
    ends = ((places == 0) | (places == nodes - 1)).sum(axis=1)
    axes = [np.linspace(low, high, nodes) for low, high in ranges.values()]
    points = np.column_stack([axis[place] for axis, place in zip(axes, places.T, strict=True)])
    return points, 0.5**ends / (nodes - 1) ** inputs


def measure(
    scenario: Description,
    outcomes: Sequence[Outcome],
    vary: Mapping[str, tuple[float, float]] | None = None,
    samples: int | None = None,
    seed: int = sampling.DEFAULT_SEED,
    nodes: int | None = None,
    progress: Progress | None = None,
) -> list[Dgsm]:
    """The measures of several outcomes, from one set of runs: on a grid, if `nodes` is given."""
    for outcome in outcomes:
        outcome.require_derivative()
    ranges = checked_ranges(scenario, vary)
    if nodes is None:
        samples = sampling.checked_samples(samples, DEFAULT_SAMPLES)
        points, weights = sampling.sobol_points(ranges, samples, seed), np.ones(samples)
    elif samples is None:
        nodes = int(require_number("nodes", nodes, 2, sampling.MAX_SAMPLES, whole=True))
        points, weights = trapezoid_grid(ranges, nodes)
    else:
        raise InputError(
            "Give samples or nodes, not both.", "samples", "nodes", code="samples-and-nodes"
        )
    sampling.require_room(len(points) * len(outcomes) * (len(ranges) + 1))
    series, days = needs(outcomes)

    def evaluate(runs: Runs) -> Floats:
        """(runs, outcomes, 1 + inputs): each outcome's value, then its squared slopes."""
        curves = solve(runs, series, days, list(ranges))
        values = [outcome.value(curves.values, days) for outcome in outcomes]
        gradients = [outcome.gradient(curves.values, curves.slopes, days) for outcome in outcomes]
        return np.dstack([np.transpose(values), np.square(gradients).swapaxes(0, 1)])

    def joined(chunks: list[Floats]) -> Floats:
        found = np.concatenate(chunks)
        for outcome, values in zip(outcomes, found[..., 0].T, strict=True):
            sampling.require_variation(outcome.text, values)
        return found

    chunks = sampling.in_chunks(
        scenario,
        list(ranges),
        points,
        len(days),
        evaluate,
        len(ranges),
        until=days[-1],
        progress=progress,
        pilot=None if nodes else joined,  # a grid's first runs are all in one corner
    )
    results = []
    for outcome, found in zip(outcomes, joined(chunks).swapaxes(0, 1), strict=True):
        mean, *omegas = np.average(found, axis=0, weights=weights).tolist()
        variance = float(np.average((found[:, 0] - mean) ** 2, weights=weights))
        indices = {
            name: DgsmIndex(low, high, omega, (high - low) ** 2 * omega / (math.pi**2 * variance))
            for (name, (low, high)), omega in zip(ranges.items(), omegas, strict=True)
        }
        fields = (len(points), seed, mean, variance, MappingProxyType(indices), nodes)
        results.append(Dgsm(outcome.text, *fields))
    return results
