"""A solved comparison in sentences: which scenario does best, and what to beware of."""

from collections.abc import Iterable

import numpy as np

from ..text import calibration, horizon, words
from ..text.wording import PageWording, contradictions
from .solved import SolvedComparison

#: Scenarios are tied if their goals are within this share of the reference's.
TIE_TOLERANCE = 1e-9


def finding(solved: SolvedComparison) -> str:
    """Returns the main result: where the goal is lowest, by how much, and in how many draws."""
    goal = solved.difference(solved.goal.outcome)
    label = words.headline(solved.clock, solved.goal)
    best = solved.best
    reference = solved.reference
    lowest = words.figure(goal.value[best])
    if len(solved.scenarios) == 1:
        return f"“{label}” comes to {lowest}."
    if np.ptp(goal.value) <= TIE_TOLERANCE * abs(goal.value[reference]):
        return f"“{label}” is {lowest} in all these scenarios."

    text = f"“{label}” is lowest in “{solved.names[best]}”, at {lowest}"
    if best != reference and goal.change[best]:
        lead = words.difference(-goal.change[best])
        share = words.relative(goal.value[best], goal.value[reference]).lstrip(words.MINUS)
        if share:
            lead += f" ({share})"
        text += f": {lead} below “{solved.names[reference]}”"
    text += "."
    if solved.odds:
        text += f" It is lowest in {solved.odds.best[best]:.0%} of the draws."
    return text


def cautions(solved: SolvedComparison) -> str:
    """Returns all that could mislead a reader of the comparison, or "" if nothing could."""
    scenarios = solved.scenarios
    sentences = [
        _rebound(solved),
        *_mismatches(solved),
        *_distinct(words.guesses(scenario) for scenario in scenarios),
        *_distinct(contradictions(scenario) for scenario in scenarios),
        *_distinct(_run_warnings(solved, index) for index in range(len(scenarios))),
        *_distinct(calibration.staleness(scenario) for scenario in scenarios),
    ]
    return " ".join(sentence for sentence in sentences if sentence)


def _distinct(texts: Iterable[str]) -> list[str]:
    """Returns texts without repeats, so that what holds for several scenarios is said once."""
    return list(dict.fromkeys(texts))


def _rebound(solved: SolvedComparison) -> str:
    """Returns what becomes of the best scenario's lead over a longer run, if there is one."""
    reference = solved.scenarios[solved.reference]
    best_name = f"“{solved.names[solved.best]}”"
    return horizon.rebound(reference, solved.goal.label, solved.lead_over_longer_run(), best_name)


def _mismatches(solved: SolvedComparison) -> list[str]:
    """Returns warnings that the scenarios' periods differ, or that the draws hide a difference.

    The draws hide one if the scenarios differ in an input that also has a range.
    """
    sentences = []
    if "days" in solved.differing:
        sentences.append("The horizons differ, so totals cover different periods.")
    if "start_date" in solved.differing:
        sentences.append("The start dates differ, so the charts count days from each start.")
    overridden = [name for name in solved.comparison.ranges if name in solved.differing]
    if overridden:
        titles = [f"“{words.title(solved.scenarios[0], name)}”" for name in overridden]
        sentences.append(
            f"In the draws, one range replaces each scenario's own {words.listing(titles)}."
        )
    return sentences


def _run_warnings(solved: SolvedComparison, index: int) -> str:
    wording = PageWording(solved.scenarios[index])
    return " ".join(wording(warning) for warning in solved.warnings(index))
