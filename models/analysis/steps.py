"""What a realistic move of each lever would do, estimated from its slope."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..engine.solve import solve
from ..quantities import Parameter
from .run import Run, checked_series, listed

if TYPE_CHECKING:
    from ..scenario import Scenario


@dataclass(frozen=True)
class Step:
    lever: Parameter
    #: The signed move, in the lever's own unit. It never leaves the lever's limits.
    move: float
    #: The linear estimate of the change in the outcome, from the slope in the move's direction.
    effect: float


@dataclass(frozen=True, eq=False)
class Steps:
    run: Run
    outcome: str
    value: float
    #: Largest effect first.
    ranked: tuple[Step, ...]


def usual_move(lever: Parameter, value: float) -> float:
    """The lever's declared step, or else a tenth of its value, or of its range if it is at 0."""
    low, high = lever.limits
    return lever.step or abs(value) / 10 or (high - low) / 10


def possible_move(lever: Parameter, value: float) -> float:
    """The usual move, cut short at a limit. A lever already on that limit moves the other way."""
    low, high = lever.limits
    wanted = usual_move(lever, value)
    forwards, backwards = (min(max(m, low - value), high - value) for m in (wanted, -wanted))
    return forwards if abs(forwards) > 1e-9 * abs(wanted) else backwards


def estimate(scenario: "Scenario", text: str | None, series: Sequence[str]) -> Steps:
    outcome = scenario.outcome(text)
    outcome.require_derivative()
    levers = scenario.model.levers
    moves = [possible_move(lever, scenario.values[lever.name]) for lever in levers]
    curves = solve(
        scenario.runs,
        listed([*checked_series(scenario, series), *outcome.reads]),
        range(scenario.days + 1),
        [lever.name for lever in levers],
        sides=[1 if move > 0 else -1 for move in moves],
        slopes_of=outcome.reads,
    )
    run = Run.of(scenario, curves)
    slopes = outcome.gradient(curves.values, curves.slopes, run.day)[0].tolist()
    found = [
        Step(lever, m, m * slope) for lever, m, slope in zip(levers, moves, slopes, strict=True)
    ]
    ranked = tuple(sorted(found, key=lambda step: -abs(step.effect)))
    return Steps(run, outcome.text, run.outcome(text), ranked)
