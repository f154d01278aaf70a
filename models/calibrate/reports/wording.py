"""Makes the `Finding` for each thing that a review can find, with its words and its advice.

`name` is the series throughout. `is_kept` says that the user has asked for the data as reported.
"""

from collections.abc import Sequence
from datetime import date, timedelta

from ...common.messages import Message
from .daily_faults import Backlog
from .finding import Finding

#: What the days before a backlog lack is mentioned if it is over this share of its usual figure.
NOTABLE_SHARE_OWED = 0.2


def not_people(name: str, column: str) -> Finding:
    statement = Message(
        "{column:quoted} looks like a rate or a share, but it is taken as a number of people. "
        "Until it is turned into people, neither Rt nor the forecast can be relied on.",
        code="not-people",
        column=column,
    )
    return Finding(name, statement, "--times N multiplies it.", is_unsettled=True)


def maybe_a_total(name: str) -> Finding:
    statement = Message(
        "The data for {name:series} never fall, like a running total. They are taken as counts of "
        "what is new.",
        code="maybe-a-total",
        name=name,
    )
    return Finding(name, statement, "If they are a running total, say so with --total.")


def missing_dates(name: str, dates: Sequence[date]) -> Finding:
    statement = Message(
        "The data for {name:series} have no value on {count} of their recent days, most lately on "
        "{last:date}. A week that lacks a day is left out.",
        code="missing-dates",
        name=name,
        count=len(dates),
        last=dates[-1],
    )
    advice = (
        "If a date with no row had no cases, say --absent zero. If each value counts the days "
        "since the last, say --since-last."
    )
    return Finding(name, statement, advice, tuple(dates))


def backlog(name: str, day: date, count: float, fault: Backlog, choice: str | None) -> Finding:
    """Returns the finding of a backlog. `choice` is the user's, if they have made one."""
    remarks = []
    if fault.owed > NOTABLE_SHARE_OWED * fault.replacement:
        remarks.append(
            Message(
                "That allows for {owed:,.0f} which the days before lack.",
                code="backlog-owed",
                owed=fault.owed,
            )
        )
    found = Message(
        "On {day:date} the data for {name:series} show {count:,.0f}, where {usual:,.0f} at most "
        "would be usual.{remarks:then}",
        code="day-far-over-usual",
        day=day,
        name=name,
        count=count,
        usual=fault.replacement,
        remarks=remarks,
    )
    advice = ""
    if choice == "replace":
        statement = Message(
            "{found} The rest is taken for a backlog, and the usual figure is used.",
            code="backlog-replaced",
            found=found,
        )
    elif choice == "keep":
        statement = Message("{found} It is taken as real.", code="backlog-kept", found=found)
    else:
        statement = Message(
            "{found} If the rest is a backlog of older reports, Rt is too high.",
            code="backlog",
            found=found,
        )
        advice = "--backlog replace uses the usual figure, and --backlog keep says it is real."
    return Finding(
        name, statement, advice, (day,), (count,), (fault.replacement,), is_unsettled=not choice
    )


def late_days(
    name: str, end: date, counts: Sequence[float], usual: Sequence[float], is_kept: bool
) -> Finding:
    """Returns the finding that the `counts` of the days up to `end` are far under the `usual`."""
    dates = tuple(end - timedelta(back) for back in reversed(range(len(usual))))
    days = Message("On {day:date}", code="on-day", day=end)
    if len(dates) > 1:
        days = Message("From {first:date} to {last:date}", code="on-days", first=dates[0], last=end)
    found = Message(
        "{days} the data for {name:series} show {count:,.0f}, where {usual:,.0f} or more would be "
        "usual.",
        code="days-far-under-usual",
        days=days,
        name=name,
        count=sum(counts),
        usual=sum(usual),
    )
    if is_kept:
        statement = Message("{found} That is taken as real.", code="late-days-kept", found=found)
    else:
        statement = Message(
            "{found} Reports seem to be still coming in, and that stretch is left out.",
            code="late-days",
            found=found,
        )
    advice = "" if is_kept else "--late keep keeps it."
    return Finding(name, statement, advice, dates, tuple(counts), tuple(usual))


def incomplete_weeks(
    name: str,
    end: date,
    counts: Sequence[float],
    factors: Sequence[float],
    *,
    is_stated: bool,
    is_kept: bool,
) -> Finding:
    """Returns the finding that the last weeks' `counts` will grow by `factors`, the latest first.

    `is_stated` says that the user gave those, and not the file's versions.
    """
    expected = tuple(factor * count for factor, count in zip(factors, counts, strict=True))
    found = Message(
        "the week to {end:date} and those before it have {shares:list} of their final counts of "
        "{name:series}",
        code="shares-of-weeks",
        end=end,
        shares=[f"{1 / factor:.0%}" for factor in factors],
        name=name,
    )
    raised = Message(
        "So that week is taken as {expected:,.0f}, not the {count:,.0f} reported.",
        code="week-raised",
        expected=expected[0],
        count=counts[0],
    )
    advice = ""
    if is_stated:
        statement = Message(
            "As you stated, {found}. {raised}",
            code="completeness-stated",
            found=found,
            raised=raised,
        )
    elif is_kept:
        statement = Message(
            "By the file's earlier versions, {found}. They are used as reported all the same.",
            code="revisions-kept",
            found=found,
        )
    else:
        statement = Message(
            "By the file's earlier versions, {found}. {raised}",
            code="revisions",
            found=found,
            raised=raised,
        )
        advice = "--late keep uses them as reported."
    dates = tuple(end - timedelta(weeks=back) for back in range(len(factors)))
    return Finding(name, statement, advice, dates, tuple(counts), expected, span=7)


def few_versions(name: str, end: date, shares: Sequence[float], is_kept: bool) -> Finding:
    """Returns the finding that a few versions suggest these `shares` of the last weeks."""
    percentages = [f"{share:.0%}" for share in shares]
    statement = Message(
        "The file has too few versions for a sound correction, so {name:series} is used as "
        "reported. But they suggest that the week to {end:date} and those before it have only "
        "{shares:list} of their final counts, which would make Rt too low.",
        code="few-versions",
        name=name,
        end=end,
        shares=percentages,
    )
    advice = f"--complete {','.join(percentages)} corrects them."
    return _about_last_week(name, end, statement, advice, is_kept)


def last_week_low(name: str, end: date, before: float, count: float, is_kept: bool) -> Finding:
    statement = Message(
        "The last week of {name:series} looks under-reported, with {count:,.0f} after "
        "{before:,.0f}. It is taken as real.",
        code="last-week-low",
        name=name,
        count=count,
        before=before,
    )
    advice = (
        "If reports are still coming in, say how complete it is with --complete, or end a week "
        "earlier with --until. --late keep says that it is complete."
    )
    return _about_last_week(name, end, statement, advice, is_kept)


def last_week_high(name: str, end: date, before: float, count: float, is_kept: bool) -> Finding:
    statement = Message(
        "The last week of {name:series} jumps to {count:,.0f}, from {before:,.0f}. It is taken as "
        "real. If it holds a backlog of older reports, Rt is too high.",
        code="last-week-high",
        name=name,
        count=count,
        before=before,
    )
    advice = "--until can end a week earlier, and --backlog keep says that it is real."
    return _about_last_week(name, end, statement, advice, is_kept)


def _about_last_week(
    name: str, end: date, statement: Message, advice: str, is_kept: bool
) -> Finding:
    """Returns a finding that changes nothing, and is unsettled until the user keeps the week."""
    return Finding(
        name, statement, "" if is_kept else advice, (end,), span=7, is_unsettled=not is_kept
    )
