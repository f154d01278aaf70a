"""Measures in words and dates."""

import math
from collections.abc import Sequence

from ...models.declaration import Measure
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from . import words

Periods = Sequence[tuple[float, float | None]]


def _days(count: float) -> str:
    if count >= 14 and not count % 7:
        return f"{count / 7:,.0f} weeks"
    return "1 day" if count == 1 else f"{words.number(count, 4)} days"


def _date(scenario: Scenario, day: float) -> str:
    return words.day(scenario, math.floor(day))


def rule(scenario: Scenario, measure: Measure) -> str:
    """When it is in force, and what it sets."""
    terms = measure.terms
    sets = words.settings(scenario, measure.set) if measure.set else "It sets nothing."
    if not measure.when:
        return f"From {_date(scenario, terms['day'])}, for {_days(terms['length'])}. {sets}"
    series, delay = words.series(scenario.model.series_by_name[measure.when]), _days(measure.delay)
    start = f"From {delay} after “{series}” reaches {words.figure(terms['above'])}"
    if measure.below is None:
        return f"{start}, for good. {sets}"
    least = f", and for at least {_days(measure.least)}" if measure.least else ""
    return f"{start}, until {delay} after it falls to {words.figure(measure.below)}{least}. {sets}"


def summary(scenario: Scenario, measure: Measure, periods: Periods) -> str:
    """Such as "In force twice, 65 days in all, first from 1 Mar 2022."."""
    if measure.off:
        return "Switched off."
    if not periods:
        return (
            "Never triggered in this run." if measure.when else "Not in force within the horizon."
        )
    total = round(sum((scenario.days if end is None else end) - start for start, end in periods))
    days, first = f"{total:,} day{'s' * (total != 1)}", _date(scenario, periods[0][0])
    last = " It is still in force at the end." if periods[-1][1] is None else ""
    if len(periods) == 1:
        return f"In force for {days}, from {first}.{last}"
    times = "twice" if len(periods) == 2 else f"{len(periods)} times"
    return f"In force {times}, {days} in all, first from {first}.{last}"


def described(scenario: Scenario, periods: Sequence[Periods]) -> list[tuple[str, str, str]]:
    """For each measure: its name, its rule and its summary."""
    pairs = zip(scenario.measures, periods, strict=True)
    return [(one.name, rule(scenario, one), summary(scenario, one, own)) for one, own in pairs]


def measure_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    """The same for a whole comparison, each after its scenario's name."""
    named = zip(comparison.names, comparison.scenarios, strict=True)
    return [
        (name, *row) for name, s in named if s.measures for row in described(s, s.run([]).periods)
    ]
