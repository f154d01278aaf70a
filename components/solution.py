"""What pages keep of a solved scenario: small, and cheap to cache."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..models.analysis.steps import Step
from ..models.scenario import Scenario

Value = TypeVar("Value")


class Cache(Protocol):
    def __call__(self, key: tuple[object, ...], compute: Callable[[], Value]) -> Value: ...


@dataclass(frozen=True)
class Solution:
    #: Single precision is plenty for drawing, and half as much to keep and to send.
    series: dict[str, NDArray[np.float32]]
    outcomes: dict[str, float]
    #: (lever, move, effect), largest effect first.
    moves: list[tuple[str, float, float]]

    def steps(self, scenario: Scenario) -> list[Step]:
        return [Step(scenario.parameter(name), move, effect) for name, move, effect in self.moves]


def solved(scenario: Scenario, goal: str, series: Sequence[str], cache: Cache) -> Solution:
    """The given series, the headline figures, and each lever's effect on `goal`."""

    def compute() -> Solution:
        figures = [scenario.outcome(headline.outcome) for headline in scenario.model.headlines]
        figures += [
            scenario.outcome(f"{o.series.name}:peak_day") for o in figures if o.kind == "peak"
        ]
        steps = scenario.steps(goal, [*series, *(name for o in figures for name in o.reads)])
        curves = steps.run.series
        with np.errstate(over="ignore"):
            drawn = {name: curves[name].astype(np.float32) for name in series}
        return Solution(
            drawn,
            {outcome.text: steps.run.outcome(outcome.text) for outcome in figures},
            [(step.lever.name, step.move, step.effect) for step in steps.ranked],
        )

    return cache(("solution", scenario.key, goal, tuple(series)), compute)
