"""Sentences on what a benefit comes to over a longer run, for an epidemic that is not over.

A policy that only delays a wave past the horizon seems to prevent it. `models/analysis/horizon.py`
makes the longer run, and gives None if the epidemic is over. Then there is nothing to say.
"""

import math

from ...models.analysis.horizon import Beyond
from ...models.scenario import Scenario
from . import words

#: A change of no more than this share of an outcome is within the integration's own error.
TOLERANCE = 1e-6


def _until(scenario: Scenario, days: int) -> str:
    if scenario.start_date:
        return f"up to {words.day(scenario, days)}"
    return f"over {days:,} {scenario.model.time_unit}s"


def _not_over(scenario: Scenario) -> str:
    return f"The epidemic is not over on {words.day(scenario, scenario.days)}."


def _change(longer_run: Beyond) -> float:
    """Returns what the policy adds to the outcome, or 0 if that is within the tolerance."""
    change = longer_run.after - longer_run.before
    return change if abs(change) > TOLERANCE * abs(longer_run.before) else 0


def rebound(scenario: Scenario, label: str, longer_run: Beyond | None, policy: str) -> str:
    """Returns sentences on what a policy does to an outcome over the longer run, or "" if none.

    `label` is the outcome's. `policy` is the phrase that stands before "lowers" or "raises".
    """
    if not longer_run:
        return ""
    change = _change(longer_run)
    if change:
        verb = "lowers" if change < 0 else "raises"
        effect = f"{verb} “{label}” by {words.number(abs(change), 2)}"
        share = words.relative(longer_run.after, longer_run.before).lstrip(f"+{words.MINUS}")
        if share:
            effect += f" ({share})"
    else:
        effect = "makes no difference"
    return f"{_not_over(scenario)} Counted {_until(scenario, longer_run.days)}, {policy} {effect}."


def move_over_longer_run(scenario: Scenario, noun: str, longer_run: Beyond | None) -> str:
    """Returns what a lever's move does over the longer run, to follow what it does in this one.

    `noun` is what the outcome counts, or "" if it is not a count.
    """
    if not longer_run:
        return ""
    if math.isnan(longer_run.before):  # the server was too busy to make the run
        return "The epidemic is not over, so a longer run may give another figure."
    change = _change(longer_run)
    if change:
        less, more = ("fewer", "more") if noun else ("lower", "higher")
        effect = f"about {words.number(abs(change), 2)} {less if change < 0 else more}"
    else:
        effect = "no change"
    return f"The epidemic is not over: counted {_until(scenario, longer_run.days)}, {effect}."


def total_over_longer_run(
    scenario: Scenario, label: str, days: int, value: float, baseline: float
) -> str:
    """Returns a headline figure over a longer run of this many days, beside the baseline's.

    `value` is NaN if the run was not made, and `baseline` is NaN if there is no baseline.
    """
    if math.isnan(value):
        return f"{_not_over(scenario)} The server is too busy to add the figures for a longer run."
    total = f"“{label}” {_until(scenario, days)}: {words.figure(value)}"
    change, _ = words.change(value, baseline)
    if change:
        total += f", {change} vs baseline"
    return f"{_not_over(scenario)} {total}. Other levers may lead by then."
