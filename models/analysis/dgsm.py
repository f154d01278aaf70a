"""Derivative-based global sensitivity measures, by quasi-Monte Carlo.

omega_i is the mean of (dy/dp_i)^2 over independent uniform inputs. It bounds the total Sobol
index: S_i <= (high - low)^2 omega_i / (pi^2 Var y) (Sobol and Kucherenko, 2009).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from ..engine.evaluate import Floats
from ..engine.runs import Runs
from ..engine.solve import solve
from ..errors import InputError, require_number
from ..outcomes import Outcome, needs
from . import sampling

if TYPE_CHECKING:
    from ..scenario import Scenario

DEFAULT_SAMPLES = 1024


class ConstantOutcome(InputError):
    """The outcome is the same all over the ranges, so any indices would be rounding error."""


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


def measure(
    scenario: "Scenario",
    outcomes: Sequence[Outcome],
    vary: Mapping[str, tuple[float, float]] | None = None,
    samples: int | None = None,
    seed: int = sampling.DEFAULT_SEED,
) -> list[Dgsm]:
    """The measures of several outcomes, from one set of runs."""
    for outcome in outcomes:
        outcome.require_derivative()
    ranges = sampling.checked_ranges(scenario, vary)
    samples = DEFAULT_SAMPLES if samples is None else samples
    samples = int(require_number("samples", samples, 2, sampling.MAX_SAMPLES, whole=True))
    series, days = needs(outcomes)

    def evaluate(runs: Runs) -> tuple[Floats, Floats]:
        curves = solve(runs, series, days, list(ranges))
        values = [outcome.value(curves.values, days) for outcome in outcomes]
        gradients = [outcome.gradient(curves.values, curves.slopes, days) for outcome in outcomes]
        return np.array(values), np.square(gradients).sum(axis=1)

    points = sampling.sobol_points(ranges, samples, seed)
    chunks = sampling.in_chunks(scenario, list(ranges), points, len(days), evaluate, len(ranges))
    values = np.concatenate([chunk[0] for chunk in chunks], axis=1)
    omegas = np.sum([chunk[1] for chunk in chunks], axis=0) / samples
    return [
        _summarise(outcome.text, ranges, y, omega, seed)
        for outcome, y, omega in zip(outcomes, values, omegas, strict=True)
    ]


def _summarise(
    outcome: str, ranges: sampling.Ranges, values: Floats, omegas: Floats, seed: int
) -> Dgsm:
    mean, variance = float(values.mean()), float(values.var())
    # Moving a switch that changes nothing still moves the steps, and so the last digits.
    if math.sqrt(variance) <= 1e-9 * abs(mean):
        raise ConstantOutcome(
            f"{outcome} does not vary over these ranges (it stays at {mean:,.6g}), "
            "so no input matters more than another.",
            outcome,
        )
    indices = {
        name: DgsmIndex(low, high, omega, (high - low) ** 2 * omega / (math.pi**2 * variance))
        for (name, (low, high)), omega in zip(ranges.items(), omegas.tolist(), strict=True)
    }
    return Dgsm(outcome, len(values), seed, mean, variance, MappingProxyType(indices))
