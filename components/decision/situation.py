"""What a decision's options share, in words: what follows them, and how the last forecast did."""

from collections.abc import Sequence
from itertools import groupby

from ...models.calibrate.track_record import CheckedWeek
from ...models.scenario import Scenario
from ..comparison.solved import SolvedComparison
from ..text import words
from ..text.measures import rule


def afterwards(solved: SolvedComparison) -> str:
    """Returns what is assumed to happen besides each option: nothing, or the backstop."""
    backstop = solved.comparison.afterwards
    if not backstop or backstop.off:
        return "Nothing is assumed to follow any option, however high the numbers then go."
    return f"Every option is backed by “{backstop.name}”. {rule(solved.clock, backstop)}"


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
