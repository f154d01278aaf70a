"""What a realistic move of each lever would do, estimated from its slope."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np

from ..description import Described, Description
from ..engine.solve import Curves, solve
from ..errors import listed, require_name
from ..outcomes import Outcome
from ..quantities import Parameter
from .dgsm import Dgsm
from .run import Run


@dataclass(frozen=True)
class Step:
    lever: Parameter
    #: The signed move, in the lever's own unit. It never leaves the lever's limits.
    move: float
    #: The linear estimate of the change in the outcome, from the slope in the move's direction.
    effect: float


@dataclass(frozen=True, eq=False)
class Steps(Generic[Described]):
    run: Run[Described]
    outcome: str
    value: float
    #: Largest effect first.
    ranked: tuple[Step, ...]
    #: The move that lowers the outcome most, which may be the reverse of a ranked one.
    best: Step | None


def usual_move(lever: Parameter, value: float) -> float:
    """The lever's declared step, or else a tenth of its value, or of its range if it is at 0."""
    low, high = lever.slider or lever.limits
    size = 1 - value if lever.scale == "near-one" else abs(value)
    return lever.step or size / 10 or (high - low if lever.scale == "linear" else 10 * low) / 10


def _within_limits(lever: Parameter, value: float, move: float) -> float:
    """The move, cut short at a limit."""
    low, high = lever.limits
    possible = min(max(move, low - value), high - value)
    return possible if abs(possible) > 1e-9 * abs(move) else 0


def _effects(
    scenario: Description, outcome: Outcome, series: Sequence[str], moves: dict[Parameter, float]
) -> tuple[Curves, list[Step]]:
    days = np.arange(scenario.days + 1)
    curves = solve(
        scenario.runs,
        listed([*series, *outcome.reads]),
        days,
        [lever.name for lever in moves],
        sides=[1 if move > 0 else -1 for move in moves.values()],
        slopes_of=outcome.reads,
    )
    slopes = outcome.gradient(curves.values, curves.slopes, days)[0].tolist()
    # Moving a switch that changes nothing still moves the steps, and so the last digits.
    noise = 1e-10 * abs(outcome.value(curves.values, days)[0])
    effects = (move * slope for move, slope in zip(moves.values(), slopes, strict=True))
    pairs = zip(moves.items(), effects, strict=True)
    return curves, [Step(*pair, effect if abs(effect) > noise else 0.0) for pair, effect in pairs]


def estimate(scenario: Description, text: str | None, series: Sequence[str]) -> Steps:
    outcome = scenario.outcome(text)
    outcome.require_derivative()
    moves, reverses = {}, {}
    for lever in scenario.model.levers:
        value = scenario.values[lever.name]
        usual = usual_move(lever, value)
        forwards, backwards = (_within_limits(lever, value, move) for move in (usual, -usual))
        moves[lever] = forwards or backwards  # a lever on its limit can only move back
        reverses[lever] = backwards if forwards else 0
    series = [require_name(n, scenario.runs.system.series, "series") for n in listed(series)]
    curves, steps = _effects(scenario, outcome, series, moves)

    # A harmful move may be the best one when reversed. Its slope that way takes a second run.
    gain = max(0, *(-step.effect for step in steps))
    rivals = {s.lever: back for s in steps if (back := reverses[s.lever]) and s.effect > gain}
    reversed_steps = _effects(scenario, outcome, (), rivals)[1] if rivals else []
    best = min([*steps, *reversed_steps], key=lambda step: step.effect)
    run = Run.of(scenario, curves)
    ranked = tuple(sorted(steps, key=lambda step: -abs(step.effect)))
    return Steps(run, outcome.text, run.outcome(text), ranked, best if best.effect < 0 else None)


def typical_steps(scenario: Description, result: Dgsm) -> list[Step]:
    """DGSM as the root mean square effect of each lever's usual move, which is one unit for all."""
    steps = []
    for name, index in result.indices.items():
        lever = scenario.parameter(name)
        move = usual_move(lever, scenario[name])
        effect = math.sqrt(index.dgsm) * abs(move)
        noise = 1e-4 * math.sqrt(result.variance)  # the integration's own error
        steps.append(Step(lever, move, effect if effect >= noise else 0))
    return steps
