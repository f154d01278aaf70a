"""The finding: which option does least harm by the date, and whether that holds at later dates.

No sentence here depends on which option is the reference.
"""

from ...models.decision.timeline import limited_series
from ...models.decision.verdict import Verdict
from ..comparison.solved import SolvedComparison
from ..text import words
from ..text.measures import limit_noun
from . import phrases
from .phrases import about, harm_column, long_date, quoted_name

#: The finding itself says how likely the winner is to be lowest, if that is under this chance.
FAIRLY_SURE = 0.8


def finding(solved: SolvedComparison) -> str:
    """Returns the finding with every caveat that could change the advice, or "" if it has none."""
    verdict = solved.verdict
    if not verdict:
        return ""
    if len(solved.scenarios) == 1:
        return _total(solved, verdict)
    if verdict.lead.rival is None:
        return f"{_no_difference(solved, verdict)} {_first_difference(solved, verdict)}".strip()
    sentences = [_winner(solved, verdict, verdict.lead.rival), *_later(solved, verdict)]
    odds = solved.odds(verdict.lead.best)
    if odds:
        chance = sum(odds.best[k] for k in (verdict.lead.best, *verdict.lead.level))
        if chance < FAIRLY_SURE:
            sentences.append(
                f"Given the doubts, the chance that {_lowest(solved)} with "
                f"{quoted_name(solved, verdict.lead.best)} by {long_date(solved, verdict.until)} "
                f"is {words.chance(chance)}."
            )
    return " ".join(sentences)


def _lowest(solved: SolvedComparison, when: str = "") -> str:
    """Returns "the fewest deaths [when] come" or, for a harm that is no count, the like."""
    goal = solved.goal
    if goal.noun:
        return " ".join(filter(None, [f"the fewest {goal.noun}", when, "come"]))
    return " ".join(filter(None, [f"the lowest “{goal.label}”", when, "comes"]))


def _less(solved: SolvedComparison, gap: float) -> str:
    size = f"about {about(gap)}" if gap else "slightly"
    return f"{size} {'fewer' if solved.goal.noun else 'less'}"


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _total(solved: SolvedComparison, verdict: Verdict) -> str:
    """Returns what a lone scenario comes to."""
    goal = solved.goal
    value = words.measured(solved.clock, goal, float(verdict.value[0]))
    label = words.headline(solved.clock, goal)
    return f"{label}, counted to {long_date(solved, verdict.until)}: {value}."


def _no_difference(solved: SolvedComparison, verdict: Verdict) -> str:
    value = words.measured(solved.clock, solved.goal, float(verdict.value[0]))
    return (
        f"Up to {long_date(solved, verdict.until)} the options do not differ in "
        f"{phrases.things(solved.goal)}: {value} in each."
    )


def _first_difference(solved: SolvedComparison, verdict: Verdict) -> str:
    """Returns which of several level options is lowest later, or "" if none ever is."""
    later = [stretch for stretch in verdict.lead.stretches if stretch.last_day > verdict.until]
    if not later:
        return ""
    last = later[-1]
    highest = int(verdict.by_day[:, last.last_day].argmax())
    gap = harm_column(solved, last.last_day).gap(highest, last.option)
    return (
        f"Counted to {long_date(solved, last.last_day)}, {_lowest(solved)} with "
        f"{quoted_name(solved, last.option)}: {_less(solved, gap)} than with "
        f"{quoted_name(solved, highest)}."
    )


def _winner(solved: SolvedComparison, verdict: Verdict, rival: int) -> str:
    lead = verdict.lead
    winners = " or ".join(quoted_name(solved, option) for option in (lead.best, *lead.level))
    gap = harm_column(solved, verdict.until).gap(rival, lead.best)
    when = f"by {long_date(solved, verdict.until)}"
    return (
        f"{_capitalised(_lowest(solved, when))} with {winners}: {_less(solved, gap)} than with "
        f"{quoted_name(solved, rival)}."
    )


def _later(solved: SolvedComparison, verdict: Verdict) -> list[str]:
    """Returns what becomes of the winner's lead if the harm is counted to a later date."""
    lead = verdict.lead
    end = long_date(solved, verdict.longer_days)
    if verdict.longer_days == verdict.until:
        return ["It could not be checked at any later date."]
    if lead.lasts:
        if lead.level:
            return [f"No option does better than {quoted_name(solved, lead.best)} up to {end}."]
        return [f"It stays ahead up to {end}."]
    sentences = [_cause(verdict)]
    if lead.shrunk and (lead.shrunk.over == lead.rival or not lead.overtaken):
        sentences.append(_what_is_left(solved, verdict))
    if lead.overtaken:
        sentences.append(_new_leader(solved, verdict))
    return [sentence for sentence in sentences if sentence]


def _cause(verdict: Verdict) -> str:
    lead = verdict.lead
    if verdict.cause == "waning":
        return "But that changes as immunity wanes."
    if verdict.cause == "late-benefit":
        return "But another option's benefit comes later."
    if lead.shrunk and lead.shrunk.over == verdict.status_quo:
        return "But that only buys time, since the wave is postponed."
    return "But part of that is only a postponed wave."


def _what_is_left(solved: SolvedComparison, verdict: Verdict) -> str:
    """Returns how far the lead shrinks, or "" if it reverses, which `_new_leader` then says."""
    lead = verdict.lead
    assert lead.shrunk
    over, day = lead.shrunk
    gap = harm_column(solved, day).gap(over, lead.best)
    if gap <= 0 and lead.overtaken and over in (lead.overtaken.by, lead.overtaken.at_end):
        return ""
    which = "that gap" if over == lead.rival else f"its lead over {quoted_name(solved, over)}"
    left = f"down to about {about(gap)}" if gap > 0 else "gone"
    if day == verdict.longer_days:
        return f"By {long_date(solved, day)} {which} is {left}."
    last_gap = harm_column(solved, verdict.longer_days).gap(over, lead.best)
    return (
        f"Around {long_date(solved, day)} {which} is {left} for a time, and by "
        f"{long_date(solved, verdict.longer_days)} it is about {about(last_gap)} again."
    )


def _new_leader(solved: SolvedComparison, verdict: Verdict) -> str:
    """Returns who overtakes the winner, and when."""
    lead = verdict.lead
    assert lead.overtaken
    day, first, at_end = lead.overtaken
    start = long_date(solved, day)
    end = long_date(solved, verdict.longer_days)
    claim = f"{_lowest(solved)} with {quoted_name(solved, first)}"
    if first != at_end:
        again = " again" if at_end == lead.best else ""
        return (
            f"Counted to {start}, {claim}, and to {end} with {quoted_name(solved, at_end)}{again}."
        )
    last_stretch = lead.stretches[-1]
    if day == verdict.longer_days:
        return f"Counted to {end}, {claim}."
    if last_stretch.option == first and last_stretch.first_day <= day:
        return f"Counted to any date from {start} to {end}, {claim}."
    return f"Counted to {start} or to {end}, {claim}."


# What supports the finding


def support(solved: SolvedComparison) -> str:
    """Returns how sure the gap is, which option comes next, and the time that is bought."""
    verdict = solved.verdict
    if not verdict or verdict.lead.rival is None:
        return ""
    sentences = [
        _spread(solved, verdict),
        _runner_up(solved, verdict),
        time_bought(solved, verdict, verdict.lead.rival),
    ]
    return " ".join(sentence for sentence in sentences if sentence)


def _runner_up(solved: SolvedComparison, verdict: Verdict) -> str:
    """Returns how far behind the next option is, unless that is the one that the finding names."""
    lead = verdict.lead
    behind = [k for k in range(len(solved.scenarios)) if k not in (lead.best, *lead.level)]
    second = min(behind, key=verdict.value.__getitem__)
    if second == lead.rival:
        return ""
    gap = harm_column(solved, verdict.until).gap(second, lead.best)
    more = f"about {about(gap)} more" if gap else "slightly more"
    when = long_date(solved, verdict.until)
    return f"The next best by {when} is {quoted_name(solved, second)}, with {more}."


def _spread(solved: SolvedComparison, verdict: Verdict) -> str:
    """Returns the 90% interval of the winner's lead, or "" if nothing is uncertain."""
    lead = verdict.lead
    odds = solved.odds(lead.best)
    if not odds or lead.rival is None:
        return ""
    low, high = odds.low[lead.rival], odds.high[lead.rival]
    ends = f"{words.number(low, 2)} to {words.number(high, 2)}"
    avoided = f"avoids {ends} {solved.goal.noun}" if solved.goal.noun else f"is {ends} lower"
    text = (
        f"Given the doubts, there is a 90% chance that {quoted_name(solved, lead.best)} {avoided} "
        f"by {long_date(solved, verdict.until)}, beside {quoted_name(solved, lead.rival)}."
    )
    return text + (" A figure under 0 favours the other option." if low < 0 else "")


def time_bought(solved: SolvedComparison, verdict: Verdict, rival: int) -> str:
    """Returns how much later the beds run out with the winner, or "" if neither runs out."""
    series = limited_series(solved.comparison.model)
    best = verdict.lead.best
    with_best, with_rival = verdict.days_over_limit[best], verdict.days_over_limit[rival]
    if not series or not series.limit or (with_best is None and with_rival is None):
        return ""
    beds = limit_noun(series.limit)

    def outcome(day: int | None) -> str:
        if day is None:
            return f"last up to {long_date(solved, verdict.longer_days)}"
        if day == verdict.today:
            return "be short from the start"
        return f"run out around {long_date(solved, day)}"

    if with_best == with_rival:
        return f"With either, {beds} would {outcome(with_best)}."
    text = (
        f"With {quoted_name(solved, rival)}, {beds} would {outcome(with_rival)}. With "
        f"{quoted_name(solved, best)} they would {outcome(with_best)}."
    )
    if with_best is not None and with_rival is not None and with_best > with_rival > verdict.today:
        text += f" That buys {phrases.duration(solved, with_best - with_rival)}."
    return text


def dependence_on_date(solved: SolvedComparison) -> str:
    """Returns which option is lowest for each stretch of dates that harm could be counted to."""
    verdict = solved.verdict
    assert verdict
    end = long_date(solved, verdict.longer_days)
    stretches = verdict.lead.stretches
    if not stretches:
        return f"The options do not differ at any date up to {end}."
    if len(stretches) == 1:
        name = quoted_name(solved, stretches[0].option)
        return (
            f"No option does better than {name} at any date up to {end}. Later ones are unchecked."
        )
    parts = [
        f"{quoted_name(solved, stretch.option)} up to {long_date(solved, stretch.last_day)}"
        for stretch in stretches
    ]
    if len(parts) > 5:
        parts = [*parts[:2], f"others in turn, {len(parts) - 3} times", parts[-1]]
    return (
        f"{_capitalised(_lowest(solved))} with {', then '.join(parts)}. Later dates are unchecked."
    )
