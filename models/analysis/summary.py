"""A run in brief: some series, the headline figures, and what each lever would do."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..arrays import Floats
from ..description import Description
from . import moves
from .moves import Step

#: The fields of a `Step`, with the lever by name.
Move = tuple[str, float, float, float | None]


@dataclass(frozen=True)
class Summary:
    """Plain numbers, which are cheap to cache."""

    series: dict[str, Floats]
    outcomes: dict[str, float]
    population: float
    #: Largest effect first.
    moves: list[Move]
    best: Move | None
    reverses: Sequence[Move] = ()
    #: As `Run.periods` gives them.
    periods: Sequence[Sequence[tuple[float, float | None]]] = ()

    def towards(self, lever: str, direction: float) -> Move | None:
        """The lever's move that has this sign, if it can go that way."""
        own = (move for move in (*self.moves, *self.reverses) if move[0] == lever)
        return next((move for move in own if move[1] * direction > 0), None)


def step_of(scenario: Description, move: Move) -> Step:
    return Step(scenario.parameter(move[0]), *move[1:])


def _move(step: Step) -> Move:
    return step.lever.name, step.move, step.effect, step.estimate


def summarise(scenario: Description, goal: str, series: Sequence[str]) -> Summary:
    """The given series, the headline figures, and each lever's effect on `goal`."""
    figures = [scenario.outcome(headline.outcome) for headline in scenario.model.headlines]
    figures.append(scenario.outcome(goal))
    peak_days = [f"{figure.text}_day" for figure in figures if figure.kind == "peak"]
    steps = moves.take(scenario, goal, [*series, *(name for o in figures for name in o.reads)])
    curves = steps.run.series
    return Summary(
        {name: curves[name] for name in series},
        steps.run.outcomes([*(figure.text for figure in figures), *peak_days]),
        scenario.population,
        [_move(step) for step in steps.ranked],
        _move(steps.best) if steps.best else None,
        [_move(step) for step in steps.reverses],
        steps.run.periods,
    )
