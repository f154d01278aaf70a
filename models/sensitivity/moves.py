"""What a realistic move of each lever does: each is really taken, all in one batch."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np

from ..analysis.ranges import is_timing
from ..analysis.run import Run, figures_of, switch_names
from ..analysis.sampling import where_runnable
from ..common.arrays import Floats
from ..common.errors import NoDerivative, listed, require_name
from ..declaration import Parameter
from ..description import Described, Description
from ..description.outcomes import COUNTS_DAYS, Outcome, needs
from ..engine.figures import Figure, Wanted
from ..engine.solve import Curves, solve
from .dgsm import Dgsm

#: A share of an outcome that is within the integration's own error.
NOISE = 1e-6


@dataclass(frozen=True)
class Step:
    lever: Parameter
    #: The signed move, in the lever's own unit. It never leaves the lever's limits.
    move: float
    #: The change in the outcome when the move is taken.
    effect: float
    #: The linear estimate of that, from the slope in the move's direction, if there is a slope.
    estimate: float | None = None
    #: The change in the model's first burden, such as days of restriction, if it has one.
    cost: float | None = None


@dataclass(frozen=True, eq=False)
class Steps(Generic[Described]):
    run: Run[Described]
    outcome: str
    value: float
    #: One for each lever that can move, largest effect first.
    ranked: tuple[Step, ...]
    #: The move that lowers the outcome most, which may be the reverse of a ranked one.
    best: Step | None
    #: The opposite moves, where they are possible. Only the best has an estimate.
    reverses: tuple[Step, ...] = ()


def usual_move(lever: Parameter, value: float) -> float:
    """The lever's declared step, or else a tenth of its value, or of its range if it is at 0.

    It has two digits, so that the move that a sentence names is the one that was taken.
    """
    if lever.is_switch:
        return 1
    low, high = lever.slider or lever.limits
    size = 1 - value if lever.scale == "near-one" else abs(value)
    return lever.step or float(
        f"{(size or (high - low if lever.scale == 'linear' else 10 * low)) / 10:.2g}"
    )


def _candidates(scenario: Description) -> list[tuple[Parameter, float]]:
    """Each lever's usual move and its reverse, cut short at a limit."""
    found = []
    for lever in scenario.levers:
        value, (low, high) = scenario[lever.name], lever.limits
        usual = usual_move(lever, value)
        for move in (usual, -usual):
            if abs(possible := min(max(move, low - value), high - value)) > 1e-9 * abs(move):
                found.append((lever, possible))
    return found


def moved_to(scenario: Description, lever: Parameter, move: float) -> float:
    """The lever's value after a move, which rounding must not take past a limit."""
    low, high = lever.limits
    return min(max(scenario[lever.name] + move, low), high)


def _points(
    scenario: Description, moves: list[tuple[Parameter, float]]
) -> tuple[list[str], Floats]:
    """The levers' names, and a row of their values for each move."""
    names = [lever.name for lever in scenario.levers]
    points = np.array([[scenario[name] for name in names]]).repeat(len(moves), axis=0)
    for point, (lever, move) in zip(points, moves, strict=True):
        point[names.index(lever.name)] = moved_to(scenario, lever, move)
    return names, points


def _taken(
    scenario: Description, outcomes: list[Outcome], moves: list[tuple[Parameter, float]]
) -> list[list[float]]:
    """The outcomes after each move, or NaN if it leads to a scenario that cannot be run."""
    names, points = _points(scenario, moves)
    series, days = needs(outcomes)

    def values(rows: Floats) -> list[list[float]]:
        runs = scenario.runs.varied(names, rows)
        runs.require_possible()
        found = solve(runs, series, days).values
        return list(np.transpose([outcome.value(found, days) for outcome in outcomes]).tolist())

    return where_runnable(values, points, [math.nan]) if moves else []


def _sloped(
    scenario: Description,
    outcome: Outcome,
    series: Sequence[Wanted],
    moves: list[tuple[Parameter, float]],
) -> tuple[Curves, list[float | None]]:
    """The run itself, and each move's estimate. An outcome or a run with no derivative has none."""
    days, smooth = np.arange(scenario.days + 1), outcome.kind not in COUNTS_DAYS
    if smooth and moves:
        names, sides = (
            [lever.name for lever, _ in moves],
            [1 if move > 0 else -1 for _, move in moves],
        )
        with contextlib.suppress(NoDerivative):
            sloped, _ = needs([outcome])
            curves = solve(scenario.runs, series, days, names, sides=sides, slopes_of=sloped)
            slopes = outcome.gradient(curves.values, curves.slopes, days)[0].tolist()
            return curves, [
                None if lever.is_switch else move * slope + 0.0
                for (lever, move), slope in zip(moves, slopes, strict=True)
            ]
    return solve(scenario.runs, series, days), [None] * len(moves)


def _advisable(
    scenario: Description, moves: list[tuple[Parameter, float]]
) -> list[tuple[Parameter, float]]:
    """In a model from text every parameter is a lever, but having fewer people is no advice."""
    if scenario.model.origin.has_chosen_levers or not moves:
        return moves
    runs = scenario.runs.varied(*_points(scenario, moves))
    people, usual = runs.at_start([runs.system.population])[:, 0], scenario.population
    return [move for move, n in zip(moves, people, strict=True) if abs(n - usual) <= 0.01 * usual]


def take(
    scenario: Description,
    text: str | None,
    series: Sequence[str],
    slopes: bool = True,
    figures: Sequence[Figure] = (),
) -> Steps:
    """Each lever's move. The result's run holds `series` and `figures` too."""
    outcome = scenario.outcome(text)
    series = [require_name(n, scenario.runs.system.series, "series") for n in listed(series)]
    moves = _candidates(scenario)
    burdens = [scenario.outcome(burden.outcome) for burden in scenario.model.burdens[:1]]
    taken = dict(zip(moves, _taken(scenario, [outcome, *burdens], moves), strict=True))
    after = {move: ys[0] for move, ys in taken.items() if not math.isnan(ys[0])}
    # A lever that cannot make its usual move shows the move back.
    firsts = list({lever: (lever, move) for lever, move in reversed(after)}.values())[::-1]
    lowest = min(_advisable(scenario, [*after]), key=after.__getitem__, default=None)
    sloped = list(dict.fromkeys(filter(None, [*firsts, lowest]))) if slopes else []
    read = (name for one in (outcome, *burdens) for name in one.reads)
    wanted: list[Wanted] = [*series, *read, *switch_names(scenario)]
    wanted += [*figures_of([outcome, *burdens]), *figures]
    curves, found = _sloped(scenario, outcome, list(dict.fromkeys(wanted)), sloped)
    run, estimates = Run.of(scenario, curves), dict(zip(sloped, found, strict=True))
    value = run.outcome(text)

    steps, borne = {}, [run.outcome(burden.text) for burden in burdens]
    for move, y in after.items():
        effect, estimate = y - value, estimates.get(move)
        # Any move shifts the last digits. A tiny effect counts if its slope agrees.
        agreed = (
            estimate is not None
            and abs(estimate - effect) < abs(effect) / 2
            and abs(effect) > 1e-10 * abs(value)
        )
        if abs(effect) <= NOISE * abs(value) and not (
            agreed and not is_timing(scenario, move[0].name)
        ):
            effect, estimate = (
                0.0,
                estimate and estimate * (abs(estimate) > NOISE * abs(value)) + 0.0,
            )
        costs = [new - old for new, old in zip(taken[move][1:], borne, strict=True)]
        costs = [cost * (abs(cost) > NOISE * (1 + abs(borne[0]))) + 0.0 for cost in costs]
        steps[move] = Step(*move, effect, estimate, *costs)
    best = steps[lowest] if lowest and steps[lowest].effect < 0 else None
    ranked = sorted((steps.pop(move) for move in firsts), key=lambda step: -abs(step.effect))
    return Steps(run, outcome.text, value, tuple(ranked), best, tuple(steps.values()))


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
