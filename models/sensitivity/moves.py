"""What a realistic move of each lever does to an outcome.

A move is a change to one lever of about the size that a policy might make, such as a tenth more
tracing. A slope can promise far more than such a move delivers, so every move is really run, up and
down, all in one batch. The slope's linear estimate is reported beside the effect.

The public API calls a move with its effect a `Step`, and all of a scenario's together `Steps`.
They have nothing to do with the engine's steps in time.
"""

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple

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
from ..engine.solve import solve
from .dgsm import Dgsm

#: A change of less than this share of an outcome is within the integration's own error. `_step`
#: reports it as 0, unless the slope bears it out.
NOISE = 1e-6
#: A change of less than this share is only rounding error, whatever the slope says.
ROUNDING = 1e-10
#: `typical_lever_moves` reports an effect as 0 if it is under this share of the outcome's standard
#: deviation over the ranges.
TYPICAL_NOISE = 1e-4
#: A move is dropped if the lever's limits leave no more than this share of it.
LEAST_SHARE_OF_MOVE = 1e-9
#: In a model from text, a move that changes the number of people by more than this share is never
#: named as the best: see `_advisable`.
MAX_POPULATION_CHANGE = 0.01


@dataclass(frozen=True)
class Step:
    """One lever's realistic move, and its effect on an outcome."""

    lever: Parameter
    #: The signed move, in the lever's own unit. It never leaves the lever's limits.
    move: float
    #: The change in the outcome when the move is made.
    effect: float
    #: The linear estimate of that, from the slope in the move's direction, if there is a slope.
    estimate: float | None = None
    #: The change in the model's first burden, such as days of restriction, if it has one.
    cost: float | None = None


@dataclass(frozen=True, eq=False)
class Steps(Generic[Described]):
    """The realistic moves of all of a scenario's levers, and their effects on one outcome."""

    #: The run in which nothing is moved.
    run: Run[Described]
    #: The outcome's name.
    outcome: str
    #: The outcome's value in that run.
    value: float
    #: Each lever's usual move, or its reverse if only that is possible, largest effect first.
    ranked: tuple[Step, ...]
    #: The move that lowers the outcome most, which may be the reverse of a ranked one.
    best: Step | None
    #: The opposite of each ranked move, where it is possible. None of these has an `estimate`,
    #: unless it is also `best`.
    reverses: tuple[Step, ...] = ()


class _Move(NamedTuple):
    """A change to one lever, by a signed amount in its own unit."""

    lever: Parameter
    size: float


class _Scores(NamedTuple):
    """The outcome in one run, and the model's first burden there if it has one."""

    outcome: float
    burden: float | None = None


def usual_move(lever: Parameter, value: float) -> float:
    """Returns a realistic move, with its sign, for a lever that is at `value`.

    A lever that is only 0 or 1 moves by 1, and one that declares a `step` moves by that, which may
    be negative. Any other moves by a tenth of its value or, on the scale "near-one", a tenth of its
    gap to 1. If that is 0, it moves by a tenth of its slider's range or, if the slider is not
    linear, by the slider's lowest value.

    These are rounded to two digits, so that the move that a page names is the one that was made.
    """
    if lever.is_switch:
        return 1
    if lever.step:
        return lever.step
    magnitude = 1 - value if lever.scale == "near-one" else abs(value)
    if not magnitude:
        low, high = lever.slider or lever.limits
        magnitude = high - low if lever.scale == "linear" else 10 * low
    return float(f"{magnitude / 10:.2g}")


def moved_to(scenario: Description, lever: Parameter, move: float) -> float:
    """Returns the lever's value after a move, which rounding must not take past a limit."""
    low, high = lever.limits
    return min(max(scenario[lever.name] + move, low), high)


def try_moves(
    scenario: Description,
    text: str | None,
    series: Sequence[str],
    slopes: bool = True,
    figures: Sequence[Figure] = (),
) -> Steps:
    """Makes each lever's moves, and returns their effects on the outcome that `text` names.

    The result's run holds `series` and `figures` too. Without `slopes`, no move has an estimate.
    """
    outcome = scenario.outcome(text)
    series = [require_name(name, scenario.runs.system.series, "series") for name in listed(series)]
    # These are the fields of `_Scores`, in order.
    scored = [outcome, *(scenario.outcome(burden.outcome) for burden in scenario.model.burdens[:1])]

    scores_after = _score_moves(scenario, scored, _candidate_moves(scenario))
    shown_moves = _first_of_each_lever(scores_after)
    best_move = min(
        _advisable(scenario, list(scores_after)),
        key=lambda move: scores_after[move].outcome,
        default=None,
    )
    to_estimate: list[_Move] = []
    if slopes:
        to_estimate += shown_moves
        if best_move and best_move not in shown_moves:
            to_estimate.append(best_move)

    wanted = _wanted_of_run(scenario, scored, series, figures)
    run, estimates = _run_with_estimates(scenario, outcome, wanted, to_estimate)
    before = _Scores(*(run.outcome(score.text) for score in scored))
    step_by_move = {
        move: _step(scenario, move, before, after, estimates.get(move))
        for move, after in scores_after.items()
    }

    best = None
    if best_move and step_by_move[best_move].effect < 0:
        best = step_by_move[best_move]
    shown = [step_by_move.pop(move) for move in shown_moves]  # which leaves the reverses
    return Steps(
        run=run,
        outcome=outcome.text,
        value=before.outcome,
        ranked=tuple(sorted(shown, key=lambda step: -abs(step.effect))),
        best=best,
        reverses=tuple(step_by_move.values()),
    )


def _candidate_moves(scenario: Description) -> list[_Move]:
    """Returns each lever's usual move and then its reverse, cut short at the lever's limits."""
    moves = []
    for lever in scenario.levers:
        value = scenario[lever.name]
        low, high = lever.limits
        usual_size = usual_move(lever, value)
        for full_size in (usual_size, -usual_size):
            size = min(max(full_size, low - value), high - value)
            if abs(size) > LEAST_SHARE_OF_MOVE * abs(full_size):
                moves.append(_Move(lever, size))
    return moves


def _lever_values(scenario: Description, moves: list[_Move]) -> tuple[list[str], Floats]:
    """Returns the levers' names, and (moves, levers): their values after each move."""
    names = [lever.name for lever in scenario.levers]
    points = np.array([[scenario[name] for name in names]]).repeat(len(moves), axis=0)
    for point, move in zip(points, moves, strict=True):
        point[names.index(move.lever.name)] = moved_to(scenario, move.lever, move.size)
    return names, points


def _score_moves(
    scenario: Description, scored: list[Outcome], moves: list[_Move]
) -> dict[_Move, _Scores]:
    """Returns the scores after each move, leaving out moves to a scenario that cannot be run."""
    if not moves:
        return {}
    names, points = _lever_values(scenario, moves)
    series, days = needs(scored)

    def score_batch(batch: Floats) -> list[_Scores]:
        runs = scenario.runs.varied(names, batch)
        runs.require_possible()
        curves = solve(runs, series, days).values
        columns = [outcome.value(curves, days).tolist() for outcome in scored]
        return [_Scores(*row) for row in zip(*columns, strict=True)]

    all_scores = where_runnable(score_batch, points, otherwise=_Scores(outcome=math.nan))
    return {
        move: scores
        for move, scores in zip(moves, all_scores, strict=True)
        if not math.isnan(scores.outcome)
    }


def _first_of_each_lever(moves: Iterable[_Move]) -> list[_Move]:
    """Returns each lever's usual move or, if it cannot make that, its move back."""
    move_by_lever: dict[str, _Move] = {}
    for move in moves:
        move_by_lever.setdefault(move.lever.name, move)
    return list(move_by_lever.values())


def _advisable(scenario: Description, moves: list[_Move]) -> list[_Move]:
    """Returns the moves that could be recommended.

    In a model from text every parameter is a lever, but having fewer people is no advice.
    """
    if scenario.model.origin.has_chosen_levers or not moves:
        return moves
    names, points = _lever_values(scenario, moves)
    runs = scenario.runs.varied(names, points)
    people_after = runs.at_start([runs.system.population])[:, 0]
    people_before = scenario.population
    return [
        move
        for move, people in zip(moves, people_after, strict=True)
        if abs(people - people_before) <= MAX_POPULATION_CHANGE * people_before
    ]


def _wanted_of_run(
    scenario: Description, scored: list[Outcome], series: list[str], figures: Sequence[Figure]
) -> list[Wanted]:
    """Returns all that the unmoved run must hold, each once."""
    wanted: list[Wanted] = list(series)
    for outcome in scored:
        wanted += outcome.reads
    wanted += [*switch_names(scenario), *figures_of(scored), *figures]
    return list(dict.fromkeys(wanted))


def _run_with_estimates(
    scenario: Description, outcome: Outcome, wanted: list[Wanted], moves: list[_Move]
) -> tuple[Run, Mapping[_Move, float]]:
    """Returns the unmoved run, and from the same pass the linear estimate of each move's effect.

    A lever that is only 0 or 1 has no estimate. No move has one if the outcome or the run has no
    derivative.
    """
    days = np.arange(scenario.days + 1)
    if moves and outcome.kind not in COUNTS_DAYS:
        names = [move.lever.name for move in moves]
        # At a kink the slope depends on the direction, so each is taken in that of its move.
        sides = [1 if move.size > 0 else -1 for move in moves]
        differentiated, _ = needs([outcome])
        with contextlib.suppress(NoDerivative):
            curves = solve(
                scenario.runs, wanted, days, names, sides=sides, slopes_of=differentiated
            )
            slopes = outcome.gradient(curves.values, curves.slopes, days)[0].tolist()
            estimates = {
                move: move.size * slope + 0.0  # adding 0.0 turns -0.0 into 0.0
                for move, slope in zip(moves, slopes, strict=True)
                if not move.lever.is_switch
            }
            return Run.of(scenario, curves), estimates
    return Run.of(scenario, solve(scenario.runs, wanted, days)), {}


def _step(
    scenario: Description, move: _Move, before: _Scores, after: _Scores, estimate: float | None
) -> Step:
    """Returns a move with its effect and cost. Changes that are only numerical error become 0."""
    effect = after.outcome - before.outcome
    noise = NOISE * abs(before.outcome)
    # Any move shifts the last digits of the outcome, so a tiny effect is usually reported as 0. It
    # is kept if the linear estimate agrees with it, except for a lever that is a day or a length of
    # time.
    if abs(effect) <= noise:
        is_real = _slope_agrees(effect, estimate, before.outcome)
        if not is_real or is_timing(scenario, move.lever.name):
            effect = 0.0
            if estimate is not None and abs(estimate) <= noise:
                estimate = 0.0

    cost = None
    if before.burden is not None and after.burden is not None:
        cost = after.burden - before.burden
        if abs(cost) <= NOISE * (1 + abs(before.burden)):
            cost = 0.0
    return Step(move.lever, move.size, effect, estimate, cost)


def _slope_agrees(effect: float, estimate: float | None, outcome_value: float) -> bool:
    """Returns whether an effect is more than rounding error, and within half of its estimate."""
    if estimate is None or abs(effect) <= ROUNDING * abs(outcome_value):
        return False
    return abs(estimate - effect) < abs(effect) / 2


def typical_lever_moves(scenario: Description, result: Dgsm) -> list[Step]:
    """Returns each input's usual move, with its root mean square effect over the ranges.

    That puts DGSM, whose unit differs from input to input, into the outcome's unit for all.
    """
    noise = TYPICAL_NOISE * math.sqrt(result.variance)
    typical_moves = []
    for name, index in result.indices.items():
        lever = scenario.parameter(name)
        size = usual_move(lever, scenario[name])
        effect = math.sqrt(index.dgsm) * abs(size)
        typical_moves.append(Step(lever, size, effect if effect >= noise else 0))
    return typical_moves
