"""What pages keep of a solved scenario: plain numbers, which are cheap to cache."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from ..models.analysis.steps import Step
from ..models.engine.evaluate import Floats
from ..models.scenario import Scenario

Value = TypeVar("Value")
#: (lever, move, effect).
Move = tuple[str, float, float]


class Cache(Protocol):
    def __call__(self, key: tuple[object, ...], compute: Callable[[], Value]) -> Value: ...


@dataclass(frozen=True)
class Solution:
    series: dict[str, Floats]
    outcomes: dict[str, float]
    population: float
    #: Largest effect first.
    moves: list[Move]
    best: Move | None


def step_of(scenario: Scenario, move: Move) -> Step:
    return Step(scenario.parameter(move[0]), *move[1:])


def _move(step: Step) -> Move:
    return step.lever.name, step.move, step.effect


def solved(scenario: Scenario, goal: str, series: Sequence[str], cache: Cache) -> Solution:
    """The given series, the headline figures, and each lever's effect on `goal`."""

    def compute() -> Solution:
        figures = [scenario.outcome(headline.outcome) for headline in scenario.model.headlines]
        figures.append(scenario.outcome(goal))
        peak_days = [f"{figure.text}_day" for figure in figures if figure.kind == "peak"]
        steps = scenario.steps(goal, [*series, *(name for o in figures for name in o.reads)])
        curves = steps.run.series
        return Solution(
            {name: curves[name] for name in series},
            steps.run.outcomes([*(figure.text for figure in figures), *peak_days]),
            scenario.population,
            [_move(step) for step in steps.ranked],
            _move(steps.best) if steps.best else None,
        )

    return cache(("solution", scenario.key, goal, tuple(series)), compute)
