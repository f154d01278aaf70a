"""An optimum in words: what it achieves, what its schedule is, and what to beware of."""

from ...components.text import horizon, words
from ...components.text.framing import framing_of
from ...components.text.measures import threshold
from ...components.text.wording import PageWording, contradictions
from ...models.analysis.trade_off import EFFORT
from ...models.description.measures import in_measure
from ...models.optimise.goal import SHARED
from ...models.optimise.levels import levels_of
from ...models.optimise.result import Optimum
from ...models.scenario import Scenario
from .request import MAXIMISE

#: The finding gives the values of up to this many levers. More are left to the table.
_MOST_LEVERS_QUOTED = 2
#: Over the longer run, a schedule does harm if its outcome is more than this times the baseline's.
_HARMFUL_RATIO = 1.001


def goal_label(baseline: Scenario, optimum: Optimum) -> str:
    """Returns the label of what was optimised: an input, the effort or an outcome."""
    if optimum.outcome.startswith(MAXIMISE):
        return words.title(baseline, optimum.outcome.removeprefix(MAXIMISE))
    if optimum.outcome == EFFORT:
        return "Effort"
    return words.outcome(baseline, baseline.outcome(optimum.outcome))


def _goal_figure(baseline: Scenario, optimum: Optimum, value: float) -> str:
    """Returns a value of what was optimised. A threshold may be a share, as "50% of the beds"."""
    name = optimum.outcome.removeprefix(MAXIMISE)
    if optimum.outcome.startswith(MAXIMISE) and name.startswith(("above@m", "below@m")):
        return threshold(baseline, baseline.measures[in_measure(name) - 1], value)
    return words.figure(value)


def budget_title(scenario: Scenario, name: str) -> str:
    return "All levers together" if name == SHARED else words.title(scenario, name)


def levels_text(scenario: Scenario, lever: str) -> str:
    """Returns a lever's levels with one to a line, such as "80% at first" and "40% from day 12"."""
    (_, first_level), *switches = levels_of(scenario, lever)
    first_line = words.level(scenario, lever, first_level)
    if not switches:
        return first_line
    parameter = scenario.parameter(lever)
    lines = [f"{first_line} at first"]
    for day, level in switches:
        lines.append(f"{words.amount(parameter, level)} from {_switch_day(scenario, day)}")
    return "\n".join(lines)


def _switch_day(scenario: Scenario, day: float) -> str:
    """Returns a date, or else a day's number with enough digits to show that it is not whole."""
    if framing_of(scenario).shows_dates:
        return words.day(scenario, day)
    digits = 4 if day >= 100 else 3
    return f"day {words.number(day, digits)}"


def finding(baseline: Scenario, optimum: Optimum) -> str:
    """Returns what the schedule does for the goal: at the horizon, on average, and later."""
    label = goal_label(baseline, optimum)
    old = _goal_figure(baseline, optimum, optimum.baseline)
    new = _goal_figure(baseline, optimum, optimum.optimum)
    if optimum.scenario.key == baseline.key:
        return f"The current schedule is the best found in this model: “{label}” stays at {old}."
    relative_change = words.relative(optimum.optimum, optimum.baseline, 3)
    if relative_change and "%" not in new:  # a percentage of a percentage would confuse
        new += f" ({relative_change})"
    sentences = [
        f"The best schedule found, in this model, takes “{label}” from {old} to {new}.",
        _constant_levels(baseline, optimum),
        _average_effect(baseline, optimum),
        horizon.rebound(baseline, label, optimum.beyond, "the schedule with its last levels kept"),
    ]
    return " ".join(filter(None, sentences))


def _constant_levels(baseline: Scenario, optimum: Optimum) -> str:
    """Returns a sentence on a schedule that has no switches, if it is simple enough, or else "".

    It gives the values of a few levers, or ranks the age groups of one lever.
    """
    best = optimum.scenario
    levers = list(optimum.schedule)
    if any(len(levels) != 1 for levels in optimum.schedule.values()):
        return ""
    if len(levers) <= _MOST_LEVERS_QUOTED:
        if optimum.outcome.startswith(MAXIMISE):
            return ""  # the value is the goal, which the first sentence gave
        values = [
            f"“{words.title(baseline, lever)}” at {levels_text(best, lever)}" for lever in levers
        ]
        return f"It has {' and '.join(values)}."
    labels = {baseline.parameter(lever).label for lever in levers}
    if len(labels) > 1:
        return ""
    (label,) = labels
    highest_first = sorted(levers, key=lambda lever: -best[lever])
    groups = [baseline.parameter(lever).group for lever in highest_first]
    people = [group.people for group in groups if group]
    return f"“{label}” is highest for {', then '.join(people)}."


def _average_effect(baseline: Scenario, optimum: Optimum) -> str:
    """Returns the effect on an average day, and says so if that goes against the outcome.

    It is "" for a running total, which has no average day, or for an effect of under one person.
    """
    model = baseline.model
    if not optimum.series or not optimum.ate or optimum.series in model.running_totals:
        return ""
    size = abs(optimum.ate)
    if words.is_under_one_person(baseline, f"{optimum.series}:final", size):
        return ""
    label = words.series(model.series_by_name[optimum.series])
    lower_on_average = optimum.ate > 0
    outcome_falls = optimum.optimum < optimum.baseline
    lead = (
        "On" if lower_on_average == outcome_falls else "By another count it does the opposite: on"
    )
    direction = "lower" if lower_on_average else "higher"
    return f"{lead} an average {model.time_unit}, “{label}” is {words.number(size)} {direction}."


def advice(baseline: Scenario, optimum: Optimum) -> list[str]:
    """Returns the warnings that go with a schedule, the gravest first."""
    warnings = []
    longer = optimum.beyond
    outcome_falls = optimum.optimum < optimum.baseline
    if outcome_falls and longer and longer.after > _HARMFUL_RATIO * longer.before:
        warnings.append("Over the longer run this schedule does more harm than the current one.")
    warnings += map(PageWording(baseline), optimum.warnings)
    contradiction = contradictions(optimum.scenario)
    if contradiction:
        warnings.append(contradiction)
    unbudgeted = [
        f"“{words.title(baseline, lever)}”"
        for lever in optimum.schedule
        if baseline.parameter(lever).idle is None and baseline.can_change(lever)
    ]
    if unbudgeted:
        titles = words.listing(unbudgeted)
        warnings.append(f"No budget holds back {titles}, so this is not the same effort as now.")
    return warnings
