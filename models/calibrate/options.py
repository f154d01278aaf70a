"""Builds options from today, and finds the assumptions that their ranking depends on.

An option is a calibrated scenario with levers moved, changes or measures. The "lead" of the best
option is how much lower its outcome is than the next one's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.run import simulate
from ..common.errors import InputError
from ..declaration import MAX_DAYS, Measure, Parameter
from ..description import AnyScenario, Description
from ..description.changes import Change
from ..description.stored_calibration import WARM_UP, Calibration
from ..sensitivity.moves import usual_move
from .inference import LEAST_NOISE, Posterior
from .problem import LEAST_SIZE, CalibrationProblem
from .setup import choose_plan, scaled_series
from .storing import apply_calibration, fill_calibration
from .weeks import WeeklyData, whole_week_weights

#: The length in days of the measure that `now_or_later` offers to a user who has no option yet.
OFFERED_LENGTH = 56
#: An option's name is cut to this length, so that with " in two weeks" added it is still within
#: `MAX_NAME_LENGTH` in common/errors.py.
LONGEST_NAME = 150
#: One doubt is that the options are weaker than planned: each lever is then moved this share of the
#: way back to its level up to today.
SHARE_WEAKER = 0.2
#: To doubt an assumption is to try it at another value, this many of its `usual_move` away.
MOVES_DOUBTED = 2
#: The most steps that `_refit` takes. A few are enough, since it starts from the drift that the
#: calibration found.
REFIT_STEPS = 4


def moved_levers(scenario: Description) -> dict[str, float]:
    """Returns the values of the levers that are not as they have been up to today."""
    return {
        name: scenario.values[name]
        for name in scenario.policy_levers
        if scenario.values[name] != scenario.past.values[name] and scenario.can_change(name)
    }


def delayed(scenario: AnyScenario, days: float) -> AnyScenario:
    """Returns the option with every lever, change and measure starting this many days later."""
    levers = moved_levers(scenario)
    changes = list(scenario.changes)
    if levers:
        changes.insert(0, Change(scenario.today, levers))
    return scenario.replace(
        set={name: scenario.past.values[name] for name in levers},
        changes=[Change(min(change.day + days, MAX_DAYS), change.set) for change in changes],
        measures=[_delay_measure(measure, days) for measure in scenario.measures],
    )


def _delay_measure(measure: Measure, days: float) -> Measure:
    """Returns the measure starting this many days later.

    A timed measure keeps its last day. Were that moved too, the delay would also push the wave
    after it past the horizon, and so seem to save lives.
    """
    if measure.day is None or measure.length is None:  # it is triggered
        return replace(measure, delay=measure.delay + days)
    return replace(
        measure, day=min(measure.day + days, MAX_DAYS), length=max(measure.length - days, 0)
    )


def now_or_later(scenario: AnyScenario) -> list[AnyScenario]:
    """Returns three options: no new measures, acting now, and acting in two weeks.

    The action is the scenario's own, or else the last measure that the model declares, which is
    taken to be its strongest. With neither, only the first option is returned.
    """
    nothing = scenario.doing_nothing()
    if scenario.key != nothing.key:
        name = scenario.name or "My option"
        option = scenario
    elif scenario.model.measures:
        strongest = scenario.model.measures[-1]
        name = strongest.name
        offered = Measure(name, strongest.set, day=scenario.today, length=OFFERED_LENGTH)
        option = scenario.replace(measures=[offered])
    else:
        return [nothing]
    name = name[:LONGEST_NAME]
    return [
        nothing,
        option.replace(name=f"{name} now"),
        delayed(option, days=14).replace(name=f"{name} in two weeks"),
    ]


@dataclass(frozen=True)
class Doubt:
    """What happens to the lead of the best option if one assumption is otherwise."""

    #: None stands for the strength of the options themselves.
    parameter: Parameter | None
    #: The parameter's other value, or the share by which the options are weaker.
    value: float
    #: The lead then. Under 0, the next option has become the better one.
    lead: float


def rank_doubts(best: Description, second: Description, outcome: str) -> list[Doubt]:
    """Returns a `Doubt` for each assumption, with those that move the lead most first.

    The two options share one calibration.
    """
    present_lead = _lead(best, second, outcome)
    lead_if_weaker = _lead(_weaken(best), _weaken(second), outcome)
    all_doubts = [Doubt(None, SHARE_WEAKER, lead_if_weaker)]
    for parameter in _assumptions(best):
        value = _doubted_value(parameter, best.values[parameter.name])
        try:
            refitted_best, refitted_second = _refit([best, second], {parameter.name: value})
            lead = _lead(refitted_best, refitted_second, outcome)
        except InputError:  # the model cannot be run with that value
            continue
        all_doubts.append(Doubt(parameter, value, lead))
    return sorted(all_doubts, key=lambda doubt: -abs(doubt.lead - present_lead))


def _lead(best: Description, second: Description, outcome: str) -> float:
    return _run_outcome(second, outcome) - _run_outcome(best, outcome)


def _run_outcome(scenario: Description, outcome: str) -> float:
    return simulate(scenario, scenario.outcome(outcome).reads).outcome(outcome)


def _weaken(option: Description) -> Description:
    """Returns the option with each lever `SHARE_WEAKER` of the way back to where it has been."""
    levers = option.policy_levers

    def weaken_values(values: Mapping[str, float]) -> dict[str, float]:
        weaker = dict(values)
        for name, value in values.items():
            if name in levers:
                weaker[name] = value + SHARE_WEAKER * (option.past.values[name] - value)
        return weaker

    return option.replace(
        set=weaken_values(moved_levers(option)),
        changes=[Change(change.day, weaken_values(change.set)) for change in option.changes],
        measures=[replace(measure, set=weaken_values(measure.set)) for measure in option.measures],
    )


def _assumptions(scenario: Description) -> list[Parameter]:
    """Returns the parameters to doubt: those that are neither levers nor estimated.

    It also leaves out those for a single group of the population, those that are only 0 or 1, and
    any whose value is 0, unless its unit is a share.
    """
    calibration = scenario.calibration
    assert calibration
    estimated = {calibration.size}
    for factor in calibration.factors:
        estimated.update(factor.names)
    assumptions = []
    for parameter in scenario.model.parameters:
        if parameter.lever or parameter.group or parameter.is_switch or parameter.name in estimated:
            continue
        if scenario.values[parameter.name] != 0 or parameter.unit == "share":
            assumptions.append(parameter)
    return assumptions


def _doubted_value(parameter: Parameter, value: float) -> float:
    """Returns a higher value to three digits, or a lower one if the limits allow no higher."""
    low, high = parameter.limits
    move = MOVES_DOUBTED * usual_move(parameter, value)
    other = value + move if value + move <= high else max(value - move, low)
    return float(f"{other:.3g}")


def _refit(options: Sequence[Description], assumed: Mapping[str, float]) -> list[Description]:
    """Returns the options with the `assumed` values, calibrated again to give the same past.

    The original run up to today stands in for the data, so no observations are needed. If the drift
    can make up for an assumption entirely, changing that assumption then has no effect.
    """
    nothing = options[0].doing_nothing()
    calibration = nothing.calibration
    assert calibration
    data = _past_as_data(nothing, calibration)
    scaled = scaled_series(choose_plan(nothing), list(data))
    blank_factors = tuple(
        factor._replace(logs=(0.0,) * len(factor.logs)) for factor in calibration.factors
    )
    blank = replace(calibration, factors=blank_factors)
    problem = CalibrationProblem(nothing.replace(calibration=blank, set=assumed), data, scaled)
    _centre_priors_on(problem, calibration, size=nothing.values[calibration.size])

    posterior = Posterior(problem, (LEAST_NOISE,) * len(data))
    best = posterior.descend(problem.centre, report_step=lambda: None, most_steps=REFIT_STEPS)
    refitted = fill_calibration(problem, best.unknowns)
    return [apply_calibration(option.replace(set=assumed), refitted) for option in options]


def _past_as_data(scenario: Description, calibration: Calibration) -> dict[str, WeeklyData]:
    """Returns the weekly data that the scenario's run up to today would match exactly."""
    curves = simulate(scenario, list(calibration.reporting)).series
    data = {}
    for name, share in calibration.reporting.items():
        weights = whole_week_weights(calibration.weeks, scenario.model.series_by_name[name].daily)
        days = curves[name][1 : calibration.day + 1].reshape(-1, 7)
        values = share * (weights * days).sum(axis=1)
        values[:WARM_UP] = np.nan
        data[name] = WeeklyData(values, weights, faulty_weeks=[])
    return data


def _centre_priors_on(problem: CalibrationProblem, calibration: Calibration, size: float) -> None:
    """Moves the centres of the problem's priors, in place, to what a calibration found.

    Then a refit in which no assumption has changed stays where it starts.
    """
    logs = problem.summing @ problem.centre
    logs[: len(calibration.slots)] = [np.log(max(size, LEAST_SIZE)), *calibration.logs]
    problem.centre = np.linalg.solve(problem.summing, logs)
    for name, walk in problem.share_walks.items():
        problem.centre[walk.places[0]] = np.log(calibration.reporting[name])
