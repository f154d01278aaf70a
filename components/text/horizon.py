"""Sentences on what a benefit comes to over a longer run, for an epidemic that is not over."""

import math

from ...models.analysis.horizon import Beyond
from ...models.scenario import Scenario
from . import words


def _until(scenario: Scenario, days: int) -> str:
    if scenario.start_date:
        return f"up to {words.day(scenario, days)}"
    return f"over {days:,} {scenario.model.time_unit}s"


def _not_over(scenario: Scenario) -> str:
    return f"The epidemic is not over on {words.day(scenario, scenario.days)}."


def _gap(found: Beyond) -> float:
    """0 if it is within the integration's own error."""
    gap = found.after - found.before
    return gap if abs(gap) > 1e-6 * abs(found.before) else 0


def rebound(scenario: Scenario, label: str, found: Beyond | None, what: str) -> str:
    """Of `what`, which is a policy, on the outcome with this label."""
    if not found:
        return ""
    gap, share = _gap(found), words.relative(found.after, found.before).lstrip(f"+{words.MINUS}")
    effect = f"{'lowers' if gap < 0 else 'raises'} “{label}” by {words.number(abs(gap), 2)}"
    effect = effect + f" ({share})" * bool(share) if gap else "makes no difference"
    return f"{_not_over(scenario)} Counted {_until(scenario, found.days)}, {what} {effect}."


def of_move(scenario: Scenario, noun: str, found: Beyond | None) -> str:
    """To follow what a move does within the horizon."""
    if not found:
        return ""
    if math.isnan(found.before):
        return "The epidemic is not over, so a longer run may give another figure."
    gap, less, more = _gap(found), *(("fewer", "more") if noun else ("lower", "higher"))
    size = f"about {words.number(abs(gap), 2)} {less if gap < 0 else more}" if gap else "no change"
    return f"The epidemic is not over: counted {_until(scenario, found.days)}, {size}."


def of_total(scenario: Scenario, label: str, days: int, value: float, baseline: float) -> str:
    """A headline figure over a longer run. The baseline's is NaN if it has none."""
    if math.isnan(value):
        return f"{_not_over(scenario)} The server is too busy to add the figures for a longer run."
    change = words.change(value, baseline)[0]
    said = f"“{label}” {_until(scenario, days)}: {words.figure(value)}"
    said += f", {change} vs baseline" * bool(change)
    return f"{_not_over(scenario)} {said}. Other levers may lead by then."
