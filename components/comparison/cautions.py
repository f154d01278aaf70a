"""What could mislead the reader of a comparison, in sentences."""

import math
from collections.abc import Iterable

from ...models.decision.doubts import rewriting_the_past
from ...models.decision.ranges import inputs_meant
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ..text import calibration, words
from ..text.measures import Periods
from ..text.wording import PageWording, contradictions
from .solved import SolvedComparison

#: How a sentence names each of `Comparison.situation_differences` that is no parameter.
SITUATION_FIELDS = {
    "place": "the place",
    "year": "the year",
    "calibration": "the calibration",
    "start_date": "the start date",
    "days": "the horizon",
}


def range_title(comparison: Comparison, name: str) -> str:
    """Returns the title of the input that a range is of, such as "Schools close: first day"."""
    option, meant = first_with_input(comparison, name)
    labels = {doubt.name: doubt.label for doubt in option.model.deciding.doubts}
    return labels.get(name) or words.title(option, meant)


def first_with_input(comparison: Comparison, name: str) -> tuple[Scenario, str]:
    """Returns the first option that a range applies to, and the input that it varies there."""
    return next(
        (option, meant) for option in comparison.options for meant in inputs_meant(option, name)
    )


def differences(solved: SolvedComparison) -> str:
    """Returns how the scenarios' situations differ, which is said before anything else, or ""."""
    comparison = solved.comparison
    first = solved.scenarios[0]
    if not comparison.shares_data:
        dates = dict.fromkeys(calibration.calibrated_up_to(one) for one in solved.scenarios)
        which = f" ({'; '.join(dates)})" if len(dates) > 1 else ""
        return (
            f"These options rest on different data{which}, so they get no verdict. Their totals "
            "start from different points."
        )
    differing = comparison.situation_differences
    if not differing:
        return ""
    labels = {"preset": f"the {first.model.preset_kind.lower()}", **SITUATION_FIELDS}
    named = [labels.get(name) or f"“{words.title(first, name)}”" for name in differing]
    sentences = [
        f"These scenarios differ in {words.listing(named, most=5, separator=', ')}, and not only "
        "in what is done. So a gap between them is not the effect of a choice alone."
    ]
    if "days" in differing:
        sentences.append(
            "All are counted to the same day."
            if comparison.until
            else "The horizons differ, so the table's totals cover different periods."
        )
    if "start_date" in differing:
        sentences.append("The start dates differ, so days are counted from each start.")
    return " ".join(sentences)


def cautions(solved: SolvedComparison) -> str:
    """Returns all else that could mislead, or "" if nothing could."""
    scenarios = solved.scenarios
    sentences = [
        *_about_ranges(solved),
        *(_loosened_by_backstop(solved, index) for index in range(len(scenarios))),
        *_distinct(words.guesses(scenario) for scenario in scenarios),
        *_about_each(solved, [contradictions(scenario) for scenario in scenarios]),
        *_distinct(_run_warnings(solved, index) for index in range(len(scenarios))),
        *_distinct(calibration.staleness(scenario) for scenario in scenarios),
    ]
    return " ".join(sentence for sentence in sentences if sentence)


def _distinct(texts: Iterable[str]) -> list[str]:
    """Returns texts without repeats, so that what holds for several scenarios is said once."""
    return list(dict.fromkeys(texts))


def _about_each(solved: SolvedComparison, texts: list[str]) -> list[str]:
    """Returns a text that all scenarios share once, and any other with its scenario's name."""
    if len(set(texts)) == 1:
        return texts[:1]
    named = zip(solved.names, texts, strict=True)
    return [f"In “{name}”: {text}" for name, text in named if text]


def _about_ranges(solved: SolvedComparison) -> list[str]:
    """Returns warnings of ranges that hide a difference, miss the assumption or undo the past."""
    comparison = solved.comparison
    ranges = dict(comparison.ranges)

    def titles(names: list[str]) -> str:
        return words.listing([f"“{range_title(comparison, name)}”" for name in names])

    sentences = []
    if overridden := [name for name in ranges if _differs(comparison, name)]:
        sentences.append(
            f"The options differ in {titles(overridden)}, but the range gives them all the same "
            "value, which hides that difference."
        )
    if outside := [name for name in ranges if _lies_outside(comparison, name)]:
        sentences.append(
            f"The range of {titles(outside)} leaves out the value that is assumed, so the chances "
            "are about another situation than the figures are."
        )
    first = solved.scenarios[0]
    key = ("rewriting", first.key, tuple(ranges.items()))
    if rewriting := solved.cache(key, lambda: rewriting_the_past(first, ranges)):
        sentences.append(
            f"The range of {titles(rewriting)} also changes the weeks that your data have settled, "
            "so it overstates the doubt."
        )
    return sentences


def _loosened_by_backstop(solved: SolvedComparison, index: int) -> str:
    """Returns a warning if the backstop, while in force, replaces an option's stricter values."""
    backstop = solved.comparison.afterwards
    if not backstop:
        return ""
    option = solved.scenarios[index]
    *own_periods, backstop_periods = solved.summaries[index].periods
    overruled = [option.values] if backstop_periods else []
    for measure, periods in zip(option.measures, own_periods, strict=False):
        if _overlap(periods, backstop_periods):
            overruled.append(measure.set)
    titles = []
    for name, value in backstop.set.items():
        usual = option.past.values[name]
        # A value is stricter if it lies further from the usual one, in the same direction.
        if any((own.get(name, value) - value) * (value - usual) > 0 for own in overruled):
            titles.append(f"“{words.title(option, name)}”")
    if not titles:
        return ""
    return (
        f"While “{backstop.name}” is in force it replaces the stricter {words.listing(titles)} of "
        f"“{solved.names[index]}”."
    )


def _overlap(first: Periods, second: Periods) -> bool:
    """Returns whether any period of one list shares some time with any of the other."""
    return any(
        max(start, other_start) < min(end or math.inf, other_end or math.inf)
        for start, end in first
        for other_start, other_end in second
    )


def _lies_outside(comparison: Comparison, name: str) -> bool:
    """Returns whether every option that has a range's input assumes a value outside that range."""
    low, high = comparison.ranges[name]
    options = comparison.options
    return not any(
        low <= one[meant] <= high for one in options for meant in inputs_meant(one, name)
    )


def _differs(comparison: Comparison, name: str) -> bool:
    """Returns whether the options that have a range's input give it different values."""
    values = {
        option[meant] for option in comparison.options for meant in inputs_meant(option, name)
    }
    return len(values) > 1


def _run_warnings(solved: SolvedComparison, index: int) -> str:
    wording = PageWording(solved.scenarios[index])
    return " ".join(wording(warning) for warning in solved.warnings(index))
