"""Warnings about an optimum: where it should not be taken at its word."""

from collections.abc import Iterator

import numpy as np

from ..analysis.horizon import infected_curve, longer_days
from ..analysis.run import simulate
from ..common.errors import InputError
from ..common.messages import Message
from ..description import Description
from ..description.changes import Change
from ..description.measures import in_measure
from ..description.outcomes import Outcome
from ..sensitivity.sweep import sweep
from .caps import worst_moments
from .goal import Goal
from .levels import levels_of
from .scoring import score_scenario

#: After the last day, a series is warned of only if it passes this multiple of its cap.
LARGEST_LATER_RATIO = 1.01
#: To see whether a lever has any effect, it is held at this many levels across its bounds.
LEVELS_TRIED = 5
#: It has none if no level moves the outcome by more than this share.
LEAST_EFFECT = 1e-7


def about_optimum(goal: Goal, best: Description, value: float) -> Iterator[Message]:
    """Yields the warnings about the `best` scenario, in which what is minimised has this value."""
    yield from _about_schedule(goal, best, value)
    yield from _about_caps_broken_later(goal, best)
    yield from _about_unused_measures(goal, best)
    for lever in goal.bounds:
        yield from _about_lever(goal, best, lever, value)


def _about_schedule(goal: Goal, best: Description, value: float) -> Iterator[Message]:
    """Yields the warnings that come from comparing the best scenario with the current one."""
    is_new = best is not goal.scenario
    infections = infected_curve(best)
    if not is_new:
        yield Message(
            "No schedule of this kind was found that does better than the current one.",
            code="nothing-better",
        )
    elif ((infections < 1) & (infected_curve(goal.scenario) >= 1)).any():
        yield Message(
            "This schedule drives infections below one person, where the equations no longer "
            "describe people: a real outbreak would end there, or restart from imported cases.",
            code="below-one-person",
        )
    current = score_scenario(goal, goal.scenario)
    if current.excess and value > current.value:
        yield Message(
            "It does worse than the current scenario, which breaks a bound, budget or cap.",
            code="worse-but-feasible",
        )
    day_before, last_day = infections[-2:]
    if is_new and last_day > max(day_before, 1):
        yield Message(
            "Infections are rising on the last day. The search ignores what follows, "
            "so let it look further past the schedule.",
            code="rising-at-horizon",
        )


def _about_caps_broken_later(goal: Goal, best: Description) -> Iterator[Message]:
    """Yields a warning for each cap that is passed in a longer run, with the last levels kept."""
    if not goal.caps:
        return
    days = longer_days(best)
    if days == best.days:
        return
    try:
        moments = worst_moments(goal, best.replace(days=days))
    except InputError:  # it cannot be computed that far
        return
    for name, worst in moments.items():
        if worst.ratio > LARGEST_LATER_RATIO:
            yield Message(
                "The cap holds only up to the last day. With the last levels kept, "
                "{name:series} passes it on day {wait:,} after that, and reaches {most:,.0f}.",
                code="cap-broken-later",
                name=name,
                wait=worst.first_day_over - best.days,
                most=worst.value,
            )


def _about_unused_measures(goal: Goal, best: Description) -> Iterator[Message]:
    """Yields a warning for each measure that was optimised, and then never comes into force."""
    optimised = {in_measure(lever) for lever in goal.bounds}
    periods = simulate(best).periods
    for number, measure in enumerate(best.measures, 1):
        if number in optimised and not periods[number - 1]:
            yield Message(
                "With these values {name:quoted} never comes into force: over this horizon, "
                "the result needs no such measure.",
                code="measure-not-needed",
                name=measure.name,
            )


def _about_lever(goal: Goal, best: Description, lever: str, value: float) -> Iterator[Message]:
    """Yields the warnings about one lever's schedule."""
    if any(lever in measure.set and not measure.off for measure in best.measures):
        yield Message(
            "A measure overrides {name:input} while it is in force. "
            "The schedule and its effort leave that out.",
            code="lever-overridden",
            name=lever,
        )
    if goal.outcome and not _has_effect(best, lever, goal.bounds[lever], goal.outcome, value):
        yield Message(
            "{name:input} has no effect on this outcome here, so its level means nothing.",
            code="idle-lever",
            name=lever,
        )
        return
    has_switches = len(levels_of(best, lever, goal.schedule_end)) > 1
    if has_switches and lever in goal.prices and _acts_only_in_window(best, lever):
        yield Message(
            "{name:input} acts only during its measure, but its effort counts on every day.",
            code="effort-outside-measure",
            name=lever,
        )


def _has_effect(
    scenario: Description, lever: str, bounds: tuple[float, float], outcome: Outcome, value: float
) -> bool:
    """Returns whether holding the lever at some level in bounds moves the outcome off `value`."""
    other_changes = []
    for change in scenario.changes:
        others = {name: level for name, level in change.set.items() if name != lever}
        other_changes.append(Change(change.day, others))
    levels = {lever: np.linspace(*bounds, LEVELS_TRIED)}
    try:
        swept = sweep(scenario.replace(changes=other_changes), levels, [outcome.text])
    except InputError:  # some level cannot be run, which is an effect
        return True
    return bool(np.abs(swept.outcomes[outcome.text] - value).max() > LEAST_EFFECT * abs(value))


def _acts_only_in_window(scenario: Description, lever: str) -> bool:
    """Returns whether the lever belongs to one of the model's windows, such as a quarantine."""
    section = scenario.parameter(lever).section
    return any(window.start.section == section for window in scenario.model.windows)
