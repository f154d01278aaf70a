"""Measures in words and dates: the rule that each follows, and what that came to in a run."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...models.declaration import Measure, Series
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from . import words

#: The (start, end) of each stretch of time in which a measure is in force, in days that need not
#: be whole. The end is None if the stretch outlasts the horizon.
Periods = Sequence[tuple[float, float | None]]


class MeasureText(NamedTuple):
    """One measure in words."""

    name: str
    #: When it is to be in force, and what it sets.
    rule: str
    #: When it was in force in one run.
    summary: str


def _duration(days: float) -> str:
    """Returns a number of days in words, as weeks if it is two or more whole ones."""
    if days >= 14 and days % 7 == 0:
        return f"{days / 7:,.0f} weeks"
    return "1 day" if days == 1 else f"{words.number(days, 4)} days"


def _whole_day(scenario: Scenario, day: float) -> str:
    return words.day(scenario, math.floor(day))


def rule(scenario: Scenario, measure: Measure) -> str:
    """Returns two sentences: when a measure is in force, and what it sets."""
    sets = words.settings(scenario, measure.set) if measure.set else "It sets nothing."
    return f"{timing(scenario, measure)}. {sets}"


def timing(scenario: Scenario, measure: Measure) -> str:
    """Returns when a measure starts and ends, by its dates or by its trigger."""
    terms = measure.terms
    if not measure.when:
        return f"From {_whole_day(scenario, terms['day'])}, for {_duration(terms['length'])}"
    watched = words.series(scenario.model.series_by_name[measure.when])
    delay = _duration(measure.delay)
    text = f"From {delay} after “{watched}” reaches {threshold(scenario, measure, terms['above'])}"
    if measure.below is None:
        return f"{text}, for good"
    text += f", until {delay} after it falls to {threshold(scenario, measure, measure.below)}"
    if measure.least:
        text += f", and for at least {_duration(measure.least)}"
    return text


def threshold(scenario: Scenario, measure: Measure, level: float) -> str:
    """Returns a level of a triggered measure's threshold, such as "8,000" or "80% of the beds"."""
    limit = scenario.model.series_by_name[str(measure.when)].limit
    if measure.of_limit and limit:
        return f"{words.number(100 * level, 4)}% of the {limit_noun(limit)}"
    return words.figure(level)


def limit_noun(limit: Series) -> str:
    """Returns a limit's label as it reads inside a sentence, such as "beds" or "ICU beds"."""
    return " ".join(word if word.isupper() else word.lower() for word in limit.label.split())


def summary(scenario: Scenario, measure: Measure, periods: Periods) -> str:
    """Returns what a measure came to: "In force twice, 65 days in all, first from 1 Mar 2022."."""
    if measure.off:
        return "Switched off."
    if not periods:
        if measure.when:
            return "Never triggered in this run."
        return "Not in force within the horizon."

    lengths = [(scenario.days if end is None else end) - start for start, end in periods]
    total_days = round(sum(lengths))
    total = "1 day" if total_days == 1 else f"{total_days:,} days"
    first_start, _ = periods[0]
    _, last_end = periods[-1]
    first_day = _whole_day(scenario, first_start)
    if len(periods) == 1:
        text = f"In force for {total}, from {first_day}."
    else:
        times = "twice" if len(periods) == 2 else f"{len(periods)} times"
        text = f"In force {times}, {total} in all, first from {first_day}."
    if last_end is None:
        text += " It is still in force at the end."
    return text


def measure_texts(scenario: Scenario, periods_by_measure: Sequence[Periods]) -> list[MeasureText]:
    """Returns each of a scenario's measures in words, given the periods of its run."""
    return [
        MeasureText(measure.name, rule(scenario, measure), summary(scenario, measure, periods))
        for measure, periods in zip(scenario.measures, periods_by_measure, strict=True)
    ]


def measure_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    """Runs a comparison, and returns a row for each measure: its scenario's name and its texts."""
    rows: list[tuple[str, ...]] = []
    for name, scenario in zip(comparison.names, comparison.options, strict=True):
        if scenario.measures:
            periods = scenario.run([]).periods
            rows += [(name, *texts) for texts in measure_texts(scenario, periods)]
    return rows
