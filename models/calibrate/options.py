"""Options from today: the same one later, and the assumptions that their ranking rests on."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.run import simulate
from ..common.errors import InputError
from ..declaration import MAX_DAYS, Measure, Parameter
from ..description import Description
from ..description.stored_calibration import WARM_UP
from ..sensitivity.moves import usual_move
from .inference import Posterior
from .problem import Problem
from .run import settled
from .setup import Own, calibrating, factors_for
from .weeks import Weekly

#: How long the measure lasts that is offered to a user who has none.
USUAL_LENGTH = 56
#: How much of an option's strength is doubted, and how many usual moves of an assumption.
WEAKER, MOVES = 0.2, 2


def moved_levers(scenario: Description) -> dict[str, float]:
    """Those that are not as they have been up to today."""
    own, past = scenario.values, scenario.past_values
    return {
        n: own[n] for n in scenario.policy_levers if own[n] != past[n] and scenario.can_change(n)
    }


def delayed(scenario: Own, days: float) -> Own:
    """Every lever, change and measure of an option, starting so many days later.

    A timed measure keeps its last day. Were that moved too, the delay would also push the wave
    after it past the horizon, and so seem to save lives.
    """
    moved = moved_levers(scenario)
    changes = [(scenario.today, moved)] * bool(moved) + list(scenario.changes)

    def later(one: Measure) -> Measure:
        if one.day is None or one.length is None:
            return replace(one, delay=one.delay + days)
        return replace(one, day=min(one.day + days, MAX_DAYS), length=max(one.length - days, 0))

    measures = list(map(later, scenario.measures))
    return scenario.replace(
        set={name: scenario.past_values[name] for name in moved},
        changes=[(min(day + days, MAX_DAYS), values) for day, values in changes],
        measures=measures,
    )


def now_or_later(scenario: Own) -> list[Own]:
    """No new measures; the scenario's own option, or else the model's strongest measure; and that
    two weeks later."""
    nothing, name = scenario.doing_nothing(), scenario.name or "My option"
    if scenario.key == nothing.key:
        if not scenario.model.measures:
            return [nothing]
        name, values = scenario.model.measures[-1].name, scenario.model.measures[-1].set
        scenario = scenario.replace(
            measures=[Measure(name, values, day=scenario.today, length=USUAL_LENGTH)]
        )
    return [
        nothing,
        scenario.replace(name=f"{name[:150]} now"),
        delayed(scenario, 14).replace(name=f"{name[:150]} in two weeks"),
    ]


@dataclass(frozen=True)
class Doubt:
    """What happens to the lead of the best option if one assumption is otherwise."""

    #: None stands for the strength of the options themselves.
    parameter: Parameter | None
    value: float
    #: How much lower the outcome then is in the best option than in the next. Under 0, it is not.
    lead: float


def _outcome(scenario: Description, text: str) -> float:
    return simulate(scenario, scenario.outcome(text).reads).outcome(text)


def _weakened(scenario: Description) -> Description:
    def nearer(own: Mapping[str, float]) -> dict[str, float]:
        return {
            n: x + WEAKER * (scenario.past_values[n] - x) if n in scenario.policy_levers else x
            for n, x in own.items()
        }

    return scenario.replace(
        set=nearer(moved_levers(scenario)),
        changes=[(day, nearer(values)) for day, values in scenario.changes],
        measures=[replace(one, set=nearer(one.set)) for one in scenario.measures],
    )


def _refitted(
    options: Sequence[Description], parameter: Parameter, value: float
) -> list[Description]:
    """With another value, and with the drift solved again to give the same past. So this needs no
    observations, and an assumption that the data would absorb shows no effect."""
    plain = options[0].doing_nothing()
    past = plain.calibration
    assert past
    curves, data = simulate(plain, list(past.reporting)).series, {}
    for name, share in past.reporting.items():
        weights = np.full((past.weeks, 7), 1 if plain.model.series_by_name[name].daily else 1 / 7)
        weeks = share * (weights * curves[name][1 : past.day + 1].reshape(-1, 7)).sum(axis=1)
        weeks[:WARM_UP] = np.nan
        data[name] = Weekly(weeks, weights, [])
    scaled = [*factors_for(calibrating(plain, None, None), list(data), past.weeks, past.ahead)][1:]
    blank = replace(
        past, factors=tuple(f._replace(logs=(0.0,) * len(f.logs)) for f in past.factors)
    )
    problem = Problem(plain.replace(calibration=blank, set={parameter.name: value}), data, scaled)
    logs = problem.summing @ problem.centre
    logs[: len(past.slots)] = [np.log(max(plain.values[past.size], 1e-9)), *past.logs]
    # The priors are centred on what was found, so that with no change nothing would move.
    problem.centre = np.linalg.solve(problem.summing, logs)
    for name in problem.shared:
        problem.centre[problem.paths[name].places[0]] = np.log(past.reporting[name])
    best, *_ = Posterior(problem, (0.03,) * len(data)).descend(problem.centre, lambda: None, 4)
    return [settled(one.replace(set={parameter.name: value}), problem, best) for one in options]


def doubts(best: Description, second: Description, outcome: str) -> list[Doubt]:
    """For two options with one calibration. Those that move the lead most come first."""
    model, past = best.model, best.calibration
    assert past

    def lead(pair: Sequence[Description]) -> float:
        return _outcome(pair[1], outcome) - _outcome(pair[0], outcome)

    usual, found = (
        lead([best, second]),
        [Doubt(None, WEAKER, lead([_weakened(best), _weakened(second)]))],
    )
    fitted = {past.size, *(name for factor in past.factors for name in factor.names)}
    for parameter in model.parameters:
        value, (low, high) = best.values[parameter.name], parameter.limits
        if (
            parameter.lever
            or parameter.group
            or parameter.is_switch
            or parameter.name in fitted
            or not (value or parameter.unit == "share")
        ):
            continue
        step = MOVES * usual_move(parameter, value)
        other = float(f"{value + step if value + step <= high else max(value - step, low):.3g}")
        with contextlib.suppress(InputError):
            found.append(Doubt(parameter, other, lead(_refitted([best, second], parameter, other))))
    return sorted(found, key=lambda doubt: -abs(doubt.lead - usual))
