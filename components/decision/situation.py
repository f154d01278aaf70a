"""What a decision's options share, in words: what follows them, and how the last forecast did."""

from collections.abc import Sequence
from itertools import groupby

from ...models.calibrate.track_record import CheckedWeek
from ...models.common.errors import InputError
from ...models.decision.terms import usual_backstop
from ...models.scenario import Scenario
from ..comparison.solved import SolvedComparison
from ..text import words
from ..text.measures import rule, threshold
from .phrases import long_date, quoted_name


def afterwards(solved: SolvedComparison) -> str:
    """Returns what is assumed to happen besides each option: nothing, or the backstop."""
    backstop = solved.comparison.afterwards
    if not backstop or backstop.off:
        return "No further measures are assumed in any option, however high the numbers go."
    return f"Every option is backed by “{backstop.name}”. {rule(solved.clock, backstop)}"


def dependence_on_backstop(solved: SolvedComparison) -> str:
    """Returns who would be lowest with the usual backstop or, if there is one, without it.

    It is "" if that cannot be tried, as when the beds are not known.
    """
    comparison = solved.comparison
    verdict = solved.verdict
    assert verdict
    other = None if comparison.afterwards else usual_backstop(solved.clock)
    if not comparison.afterwards and (not other or solved.clock.past.unset_limits):
        return ""
    try:
        otherwise = comparison.replace(afterwards=other, ranges={}).verdict()
    except InputError:  # an option has no room for it, or that is too much work
        return ""
    supposing = "Without it"
    if other:
        level = threshold(solved.clock, other, other.terms["above"])
        supposing = f"With an emergency brake at {level}"
    winners = {
        verdict.until: (verdict.lead.best, otherwise.lead.best, otherwise.lead.level),
        verdict.longer_days: (verdict.longer_best, otherwise.longer_best, ()),
    }
    changes = [
        f"{quoted_name(solved, instead)} would be lowest by {long_date(solved, day)}"
        for day, (winner, instead, level) in winners.items()
        if winner not in (instead, *level)
    ]
    if not changes:
        return f"{supposing}, the lowest option at each of the two dates would be the same."
    return f"That matters. {supposing}, {', and '.join(changes)}."


def track_record(before: Scenario, weeks: Sequence[CheckedWeek]) -> str:
    """Returns how the forecast of the scenario `before` did, in a sentence for each series."""
    if not before.calibration:
        return ""
    made = words.day(before, before.today)
    if not weeks:
        return f"The data hold no full week after {made}, so that forecast cannot be checked yet."
    sentences = [f"How the forecast of {made} did:"]
    for name, group in groupby(weeks, key=lambda week: week.series):
        checked = list(group)
        last = checked[-1]
        series = before.model.series_by_name[name]
        kind = "in" if series.daily else "on average in"
        place = "inside" if last.inside else ("above" if last.observed > last.high else "below")
        text = (
            f"It gave about {words.number(last.median, 2)} {words.series(series).lower()} {kind} "
            f"the week to {last.date.day} {last.date:%b}, and the data show "
            f"{words.figure(last.observed)}. That is {place} its 90% range of "
            f"{words.number(last.low)} to {words.number(last.high)}."
        )
        if len(checked) > 1:
            inside_count = sum(week.inside for week in checked)
            text += f" {inside_count} of its {len(checked)} weeks so far were inside."
        sentences.append(text)
    if not before.calibration.forecast:
        sentences.append("Those ranges leave out the data's own scatter, so they are too narrow.")
    return " ".join(sentences)
