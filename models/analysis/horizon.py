"""Checking what the horizon hides, by running a scenario for longer.

A policy that only delays a wave until after the last day seems to prevent it. So if the epidemic is
not over by then, results also give the outcome over a longer run. On the last day an epidemic is
one of three things:

- raging, if infections are rising or are still over a hundredth of their peak;
- smouldering, if it is not raging but someone is still infected, so that it may come back;
- over.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..declaration import MAX_DAYS
from ..description import Description
from ..description.outcomes import Outcome, needs
from ..engine.solve import solve
from .run import Run, simulate

#: The usual names of series of infected people who are not counted in the series `active`.
NOT_ACTIVE = ("exposed", "undetected")
#: In a model with no series `active`, those of these series that it has are added up instead.
ACTIVE_PARTS = ("infectious", "asymptomatic", "unreported", "reported", "quarantined")
#: An epidemic rages while its infections are over this share of their peak.
RAGING_SHARE = 0.01
#: A rise in infections counts only once they are over this share of one person.
LEAST_RISING = 1e-3
#: A smouldering epidemic matters if a longer run changes the outcome by more than this share.
NOTABLE_CHANGE = 0.01
#: A longer run lasts at least this many days from today.
LEAST_LONGER_DAYS = 365


class Beyond(NamedTuple):
    """An outcome over a longer run, in which every lever keeps its last level."""

    #: The longer run's horizon.
    days: int
    #: The outcome without the policy or move that is being judged.
    before: float
    #: The outcome with it.
    after: float


def infected_series(scenario: Description) -> list[str]:
    """Returns the names of the series whose sum is everyone infected.

    A model that uses none of the usual names gets the series of its first headline that is a peak.
    """
    model = scenario.model
    model_series = model.series_by_name
    active = ("active",) if "active" in model_series else ACTIVE_PARTS
    names = [name for name in (*NOT_ACTIVE, *active) if name in model_series]
    if names:
        return names
    for headline in model.headlines:
        if headline.outcome.endswith(":peak"):
            return [headline.outcome.removesuffix(":peak")]
    return []


def infected_curve(scenario: Description, curves: Mapping[str, Floats] | None = None) -> Floats:
    """Returns the number of people infected on each day.

    It runs the scenario, unless `curves` already holds its `infected_series`.
    """
    names = infected_series(scenario)
    if curves is None:
        curves = simulate(scenario, names).series
    return sum((curves[name] for name in names), np.zeros(scenario.days + 1))


def _one_person(infections: Floats) -> float:
    """Returns the size of one person: 1, or a thousandth of the peak if that is less.

    The second serves a model that counts in shares of its people, where 1 would be everyone.
    """
    return min(1, float(infections.max()) / 1000)


def _is_raging(infections: Floats) -> bool:
    """Returns whether infections on the last day are rising, or still a hundredth of their peak."""
    day_before, last_day = infections[-2:]
    one_person = _one_person(infections)
    is_rising = last_day > max(day_before, LEAST_RISING * one_person)
    is_high = last_day > max(RAGING_SHARE * infections.max(), one_person)
    return bool(is_rising or is_high)


def longer_days(scenario: Description) -> int:
    """Returns a longer run's horizon.

    It is twice as far from today as the scenario's, and at least a year from today, but it never
    passes `MAX_DAYS`.
    """
    days_ahead = max(2 * (scenario.days - scenario.today), LEAST_LONGER_DAYS)
    return min(scenario.today + days_ahead, MAX_DAYS)


def _longer_outcome(scenario: Description, text: str) -> Outcome | None:
    """Returns the outcome that `text` names, with its horizon moved to `longer_days`.

    Returns None if the horizon cannot be any longer, or if the outcome is a series' value on one
    day, such as "hospital:day=30". The final value of a running total, such as "deaths:final", does
    have a longer form.
    """
    outcome = scenario.outcome(text)
    days = longer_days(scenario)
    is_running_total = outcome.series.name in scenario.model.running_totals
    reads_one_day = ":day=" in text or (outcome.day is not None and not is_running_total)
    if reads_one_day or days == scenario.days:
        return None
    return Outcome.parse(text, scenario.model, days, scenario.today)


def over_longer_run(
    scenario: Description, text: str, moved: Mapping[str, float] = {}
) -> Beyond | None:
    """Returns the outcome `text` over a longer run, as it is and with the inputs in `moved` set.

    With nothing moved, the two figures are the same. Returns None if it cannot be computed.
    """
    outcome = _longer_outcome(scenario, text)
    if outcome is None:
        return None
    rows = [[scenario[name] for name in moved]]
    if moved:
        rows.append(list(moved.values()))
    series, days = needs([outcome])
    try:
        runs = scenario.runs.varied(list(moved), np.array(rows))
        values = outcome.value(solve(runs, series, days).values, days)
    except InputError:
        return None
    return Beyond(outcome.horizon, before=float(values[0]), after=float(values[-1]))


def if_unfinished(run: Run, text: str, moved: Mapping[str, float] = {}) -> Beyond | None:
    """Returns what `over_longer_run` does, or None if the horizon hides nothing.

    It hides something if the epidemic rages on the last day, or if it smoulders then and the longer
    run changes the outcome by a hundredth. `run` must hold the `infected_series`.
    """
    infections = infected_curve(run.scenario, run.series)
    if _is_raging(infections):
        return over_longer_run(run.scenario, text, moved)
    is_smouldering = infections[-1] > _one_person(infections)
    if not is_smouldering:
        return None
    longer = over_longer_run(run.scenario, text, moved)
    if longer is None:
        return None
    at_horizon = run.outcome(text)
    if abs(longer.before - at_horizon) > NOTABLE_CHANGE * abs(at_horizon):
        return longer
    return None


def placeholder_if_raging(run: Run, text: str) -> Beyond | None:
    """Returns a quick stand-in for `if_unfinished`, which makes no longer run.

    So its figures are NaN, and an epidemic that only smoulders counts as over.
    """
    if not _is_raging(infected_curve(run.scenario, run.series)):
        return None
    outcome = _longer_outcome(run.scenario, text)
    if outcome is None:
        return None
    return Beyond(outcome.horizon, before=math.nan, after=math.nan)


def compare_over_longer_run(before: Description, after: Description, text: str) -> Beyond | None:
    """Returns the outcome `text` over a longer run, in the scenarios `before` and `after` a policy.

    Returns None if the epidemic is over by the horizon in both, or if they have no longer runs of
    the same length.
    """
    series = [*infected_series(after), *after.outcome(text).reads]
    without_policy = if_unfinished(simulate(before, series), text)
    with_policy = if_unfinished(simulate(after, series), text)
    if without_policy is None and with_policy is None:
        return None
    if without_policy is None:
        without_policy = over_longer_run(before, text)
    if with_policy is None:
        with_policy = over_longer_run(after, text)
    if without_policy is None or with_policy is None or without_policy.days != with_policy.days:
        return None
    # Nothing was moved within either run, so each has its outcome as `before`.
    return Beyond(with_policy.days, before=without_policy.before, after=with_policy.before)
