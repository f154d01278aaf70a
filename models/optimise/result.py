"""What an optimisation found, all of it measured by running the scenario that it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Generic

import numpy as np

from ..analysis.horizon import Beyond, infected, longer_days
from ..analysis.run import simulate
from ..analysis.smooth import on_whole_days
from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.messages import Message
from ..description import Described, Description
from ..description.measures import in_measure
from ..description.outcomes import needs
from ..engine.solve import solve
from ..sensitivity.sweep import sweep
from .caps import cap_peaks, cap_ratios, worst_moments
from .descent import End
from .goal import Goal, levels_of, priced_effort


@dataclass(frozen=True)
class Spending:
    """Priced effort: a lever's distance from doing nothing, times days."""

    before: float
    spent: float
    budget: float


@dataclass(frozen=True, eq=False)
class Gains:
    """The best found as one budget is scaled. NaN where no schedule keeps the constraints."""

    #: The budget, as multiples of what the scenario spends.
    scale: Floats
    optimum: Floats
    #: The baseline less the optimum.
    gain: Floats
    ate: Floats


@dataclass(frozen=True, eq=False)
class Optimum(Generic[Described]):
    #: With the schedule in place.
    scenario: Described
    outcome: str
    baseline: float
    optimum: float
    #: Optimum over baseline. NaN if the baseline is 0.
    ratio: float
    #: The daily mean of baseline less optimal, for `series`. None when minimising the effort.
    ate: float | None
    series: str | None
    #: For each lever, (first day, level) of each stretch.
    schedule: Mapping[str, tuple[tuple[float, float], ...]]
    #: For each budget: a lever's name, or "shared".
    spending: Mapping[str, Spending]
    #: The largest excess over a budget, as a share of it.
    overspend: float
    warnings: tuple[str, ...] = ()
    #: For each budget, if asked for.
    gains: Mapping[str, Gains] = field(default_factory=dict)
    #: If the epidemic is not over: the baseline and the optimum over a longer run.
    beyond: Beyond | None = None


def _overspend(goal: Goal, scenario: Description) -> float:
    shares = ((b.spent(scenario) - b.amount) / (b.amount or 1) for b in goal.budgets.values())
    return max(0.0, *shares, 0.0)


def judged(goal: Goal, scenario: Description) -> End:
    """Its excess is infinite if it breaks a budget or a bound."""
    wanted, _ = needs([goal.outcome] if goal.outcome else [])
    days = np.arange(scenario.days + 1)
    curves = solve(scenario.runs, [*wanted, *cap_peaks(goal).values()], days).values
    if goal.outcome:
        value = float(goal.outcome.value(curves, days)[0])
    else:
        value = (
            goal.shortfall(scenario[goal.highest])
            if goal.highest
            else priced_effort(scenario, goal.prices, goal.until)
        )
    inside = all(
        low <= level <= high
        for n, (low, high) in goal.bounds.items()
        for _, level in levels_of(scenario, n, goal.until)
    )
    if not inside or _overspend(goal, scenario) > 1e-9:
        return End(np.inf, value)
    ratios = cap_ratios(goal, curves).values()
    return End(max(0.0, *(float(ratio.max()) - 1 for ratio in ratios), 0.0), value)


def _has_effect(goal: Goal, scenario: Description, lever: str, value: float) -> bool:
    """Whether holding the lever anywhere within its bounds moves the outcome."""
    others = [
        (day, {n: v for n, v in sets.items() if n != lever}) for day, sets in scenario.changes
    ]
    assert goal.outcome
    try:
        levels = {lever: np.linspace(*goal.bounds[lever], 5)}
        swept = sweep(scenario.replace(changes=others), levels, [goal.outcome.text])
    except InputError:
        return True
    return bool(np.abs(swept.outcomes[goal.outcome.text] - value).max() > 1e-7 * abs(value))


def _caps_broken_later(goal: Goal, scenario: Description) -> list[Message]:
    if not goal.caps or (days := longer_days(scenario)) == scenario.days:
        return []
    try:
        breaches = worst_moments(goal, scenario.replace(days=days))
    except InputError:  # it cannot be computed that far
        return []
    return [
        Message(
            "The cap holds only up to the last day. With the last levels kept, {name:series} "
            "passes "
            "it on day {wait:,} after that, and reaches {most:,.0f}.",
            code="cap-broken-later",
            name=name,
            wait=breach.first_day - scenario.days,
            most=breach.value,
        )
        for name, breach in breaches.items()
        if breach.ratio > 1.01
    ]


def cautions(goal: Goal, scenario: Description, value: float) -> list[Message]:
    said, model = [], scenario.model
    if scenario is goal.scenario:
        said.append(
            Message(
                "No schedule of this kind was found that does better than the current one.",
                code="nothing-better",
            )
        )
    elif ((infected(scenario) < 1) & (infected(goal.scenario) >= 1)).any():
        said.append(
            Message(
                "This schedule drives infections below one person, where the equations no longer "
                "describe people: a real outbreak would end there, or restart from imported cases.",
                code="below-one-person",
            )
        )
    if (before := judged(goal, goal.scenario)).excess and value > before.value:
        said.append(
            Message(
                "It does worse than the current scenario, which breaks a bound, budget or cap.",
                code="worse-but-feasible",
            )
        )
    *_, earlier, last = infected(scenario)
    if scenario is not goal.scenario and last > max(earlier, 1):
        said.append(
            Message(
                "Infections are rising on the last day. The search ignores what follows, so let it "
                "look further past the schedule.",
                code="rising-at-horizon",
            )
        )
    said += _caps_broken_later(goal, scenario)
    periods = simulate(scenario).periods
    for k in sorted({in_measure(name) for name in goal.bounds} - {0}):
        if not periods[k - 1]:
            said.append(
                Message(
                    "With these values {name:quoted} never comes into force: over this horizon, "
                    "the result needs no such measure.",
                    code="measure-not-needed",
                    name=scenario.measures[k - 1].name,
                )
            )
    for name in goal.bounds:
        if any(name in measure.set and not measure.off for measure in scenario.measures):
            said.append(
                Message(
                    "A measure overrides {name:input} while it is in force. The schedule and its "
                    "effort leave that out.",
                    code="lever-overridden",
                    name=name,
                )
            )
        if goal.outcome and not _has_effect(goal, scenario, name, value):
            said.append(
                Message(
                    "{name:input} has no effect on this outcome here, so its level means nothing.",
                    code="idle-lever",
                    name=name,
                )
            )
        elif (
            len(levels_of(scenario, name, goal.until)) > 1
            and name in goal.prices
            and any(
                window.start.section == scenario.parameter(name).section for window in model.windows
            )
        ):
            said.append(
                Message(
                    "{name:input} acts only during its measure, but its effort counts on "
                    "every day.",
                    code="effort-outside-measure",
                    name=name,
                )
            )
    return said


def _average_effect(baseline: Description, optimal: Description, series: str) -> float:
    """The mean of baseline less optimal over the days from today. Where whole days would hide a
    wave, it is the mean over all that time."""
    before, hidden_before = on_whole_days(baseline, series)
    after, hidden_after = on_whole_days(optimal, series)
    if not hidden_before and not hidden_after:
        return float(np.nanmean((before - after)[optimal.today :]))
    areas = [simulate(one, []).outcome(f"{series}:auc") for one in (baseline, optimal)]
    return (areas[0] - areas[1]) / (optimal.days - optimal.today)


def summary(goal: Goal, scenario: Description) -> Optimum:
    baseline, optimum = (
        s[goal.highest] if goal.highest else judged(goal, s).value
        for s in (goal.scenario, scenario)
    )
    series, ate, known = None, None, scenario.model.series_by_name
    if goal.outcome:
        options = (goal.outcome.series.name, "active", scenario.model.charts[0].series[0])
        series = next(name for name in options if name in known)
        ate = _average_effect(goal.scenario, scenario, series)
    spending = {
        n: Spending(b.current, b.spent(scenario), b.amount) for n, b in goal.budgets.items()
    }
    return Optimum(
        scenario=scenario,
        outcome=goal.text,
        baseline=baseline,
        optimum=optimum,
        ratio=optimum / baseline if baseline else np.nan,
        ate=ate,
        series=series,
        schedule=MappingProxyType({name: tuple(levels_of(scenario, name)) for name in goal.bounds}),
        spending=MappingProxyType(spending),
        overspend=_overspend(goal, scenario),
    )
