"""The checks and corrections that apply to one count, and the words for what they find."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from ...analysis.observed import is_total_taken_for_counts
from ...common.arrays import Floats
from ...common.messages import Message
from ...data.observations import Observations
from ..weeks import days_in_week, last_days, missing_dates
from . import completeness, daily_faults
from .choices import LEAST_COMPLETE, ReportChoices
from .finding import Finding

#: If no week has a correction this large, the versions show no late reports worth correcting.
LEAST_CORRECTION = 0.005
#: Versions that are too few to correct by are mentioned if they suggest at least this factor.
LEAST_ROUGH_CORRECTION = 1.03
#: A last week is queried as too high if its growth is this much more than the week's before, on the
#: log scale, and it is over `LEAST_JUMP` times that week. Real waves speed up, so this is strict.
LEAST_UPWARD_BEND = 0.5
LEAST_JUMP = 1.5
#: What the days before a backlog lack is mentioned if it is over this share of its usual figure.
NOTABLE_SHARE_OWED = 0.2
#: Days are complete if the file goes on for this many after them.
DAYS_TO_COMPLETE = 7
#: Daily counts are suspected of being a running total only if there are more of them than this,
#: since a short run of counts may never fall just by chance.
TOO_FEW_TO_TELL_A_TOTAL = 28


class CountReview:
    """The checks on one count up to `end`. Each may add findings, and change `counts`."""

    def __init__(self, name: str, counts: Observations, end: date, choices: ReportChoices) -> None:
        assert counts.start
        self.name = name
        self.counts = counts
        self.end = end
        self.choices = choices
        self.findings: list[Finding] = []
        #: The day before any that were left out as incomplete.
        self.last_complete_day: date | None = None
        #: As in `review.ReviewedData.doubts`.
        self.doubts: list[float] = []
        self._start = counts.start
        self._as_of = counts.versions.as_of[-1].item() if counts.versions else None
        self._end_day = (end - counts.start).days

    def check_for_total(self) -> None:
        if len(self.counts.day) > TOO_FEW_TO_TELL_A_TOTAL and is_total_taken_for_counts(
            self.counts
        ):
            statement = Message(
                "The data for {name:series} never fall, like a running total. They are taken as "
                "counts of what is new.",
                code="maybe-a-total",
                name=self.name,
            )
            advice = "If they are a running total, say so with --total."
            self.findings.append(Finding(self.name, statement, advice))

    def check_for_missing_dates(self, weeks: int) -> None:
        dates = missing_dates(self.counts, self.end, weeks)
        if not dates:
            return
        statement = Message(
            "The data for {name:series} have no value on {count} of their recent days, most lately "
            "on {last:date}. A week that lacks a day is left out.",
            code="missing-dates",
            name=self.name,
            count=len(dates),
            last=dates[-1],
        )
        advice = (
            "If a date with no row had no cases, say --absent zero. If each value counts the days "
            "since the last, say --since-last."
        )
        self.findings.append(Finding(self.name, statement, advice, tuple(dates)))

    def _unbroken_days(self) -> tuple[Floats, int]:
        """Returns the counts of the consecutive single days up to `end`, and the first's index."""
        counts = self.counts
        stop = int(np.searchsorted(last_days(counts), self._end_day, side="right"))
        is_in_step = counts.day[:stop] == np.arange(self._end_day - stop + 1, self._end_day + 1)
        breaks = np.flatnonzero(~is_in_step | (counts.span[:stop] > 1))
        first = int(breaks[-1]) + 1 if len(breaks) else 0
        return counts.value[first:stop], first

    def check_for_backlogs(self) -> None:
        values, first = self._unbroken_days()
        choice = self.choices.backlog
        for day, replacement, owed in daily_faults.backlogs(values):
            when = self.end - timedelta(len(values) - 1 - day)
            facts = {"name": self.name, "date": when, "count": values[day], "usual": replacement}
            opening = (
                "On {date:date} the data for {name:series} show {count:,.0f}, where {usual:,.0f} "
                "at most would be usual."
            )
            if owed > NOTABLE_SHARE_OWED * replacement:
                opening += " That allows for {owed:,.0f} which the days before lack."
                facts["owed"] = owed
            if choice == "replace":
                template = (
                    f"{opening} The rest is taken for a backlog, and the usual figure is used."
                )
                statement = Message(template, code="backlog-replaced", **facts)
                advice = ""
                replaced = self.counts.value.copy()
                replaced[first + day] = replacement
                self.counts = replace(self.counts, value=replaced)
            elif choice == "keep":
                statement = Message(f"{opening} It is taken as real.", code="backlog-kept", **facts)
                advice = ""
            else:
                template = f"{opening} If the rest is a backlog of older reports, Rt is too high."
                statement = Message(template, code="backlog", **facts)
                advice = (
                    "--backlog replace uses the usual figure, and --backlog keep says it is real."
                )
            self.findings.append(
                Finding(
                    self.name,
                    statement,
                    advice,
                    dates=(when,),
                    reported=(values[day],),
                    expected=(replacement,),
                    is_unsettled=choice is None,
                )
            )

    def check_for_late_reports(self, stated: list[float]) -> None:
        """Corrects the last weeks or else the last days, and asks if they still look too low."""
        is_corrected = self._correct_last_weeks(stated)
        if stated or self._has_had_time():
            return
        if is_corrected or not (self._check_last_days() or self._check_few_versions()):
            self._check_last_week()

    def _has_had_time(self) -> bool:
        """Returns whether the data were made so long after `end` that its reports must be in."""
        last_in_file = self._start + timedelta(int(last_days(self.counts)[-1]))
        return bool(((self._as_of or last_in_file) - self.end).days >= DAYS_TO_COMPLETE)

    def _correct_last_weeks(self, stated: list[float]) -> bool:
        """Raises the last weeks as the user or the versions say. Returns whether either does."""
        growths = [completeness.Growth(1 / share) for share in stated]
        growths = growths or completeness.usual_growth(self.counts, self.end)
        factors = [growth.factor for growth in growths]
        if not factors or max(abs(factor - 1) for factor in factors) < LEAST_CORRECTION:
            return False
        dates = [self.end - timedelta(weeks=back) for back in range(len(factors))]
        totals = [float(self.counts.value @ days_in_week(self.counts, day)) for day in dates]
        expected = [factor * total for factor, total in zip(factors, totals, strict=True)]
        facts = {
            "name": self.name,
            "shares": [f"{1 / factor:.0%}" for factor in factors],
            "date": self.end,
            "count": totals[0],
            "expected": expected[0],
        }
        raised = "So that week is taken as {expected:,.0f}, not the {count:,.0f} reported."
        by_versions = (
            "By the file's earlier versions, the week to {date:date} and those before it have "
            "{shares:list} of their final counts of {name:series}."
        )
        advice = ""
        if stated:
            template = (
                "The week to {date:date} and any before it are said to have {shares:list} of their "
                f"final counts of {{name:series}}. {raised}"
            )
            statement = Message(template, code="completeness-stated", **facts)
        elif self.choices.late == "keep":
            template = f"{by_versions} They are used as reported all the same."
            statement = Message(template, code="revisions-kept", **facts)
        else:
            statement = Message(f"{by_versions} {raised}", code="revisions", **facts)
            advice = "--late keep uses them as reported."
        if statement.code != "revisions-kept":
            self.counts = completeness.grown(self.counts, self.end, factors)
            self.doubts = [growth.doubt for growth in growths]
        self.findings.append(
            Finding(
                self.name, statement, advice, tuple(dates), tuple(totals), tuple(expected), span=7
            )
        )
        return True

    def _check_last_days(self) -> bool:
        """Leaves out last days that look incomplete, unless told to keep them. Says if any do."""
        values, first = self._unbroken_days()
        usual = daily_faults.late_days(values)
        if not usual:
            return False
        dates = tuple(self.end - timedelta(back) for back in reversed(range(len(usual))))
        late_values = values[-len(usual) :]
        facts = {
            "name": self.name,
            "first": dates[0],
            "last": dates[-1],
            "count": late_values.sum(),
            "usual": sum(usual),
        }
        days = "From {first:date} to {last:date}" if len(dates) > 1 else "On {last:date}"
        opening = (
            days + " the data for {name:series} show {count:,.0f}, where {usual:,.0f} or more "
            "would be usual."
        )
        if self.choices.late == "keep":
            statement = Message(f"{opening} That is taken as real.", code="late-days-kept", **facts)
            advice = ""
        else:
            template = (
                f"{opening} Reports seem to be still coming in, and that stretch is left out."
            )
            statement = Message(template, code="late-days", **facts)
            advice = "--late keep keeps it."
            self.counts = self.counts.subset(np.arange(first + len(values) - len(usual)))
            self.last_complete_day = dates[0] - timedelta(1)
        self.findings.append(
            Finding(self.name, statement, advice, dates, tuple(late_values.tolist()), tuple(usual))
        )
        return True

    def _check_few_versions(self) -> bool:
        """Says, and returns, whether versions too few to correct by show that reports come late."""
        factors = completeness.growth_so_far(self.counts, self.end)
        if not factors or factors[0] < LEAST_ROUGH_CORRECTION:
            return False
        shares = [f"{np.clip(1 / factor, LEAST_COMPLETE, 1):.0%}" for factor in factors]
        is_kept = self.choices.late == "keep"
        statement = Message(
            "The file has too few versions for a sound correction, so {name:series} is used as "
            "reported. But they suggest that the week to {date:date} and those before it have only "
            "{shares:list} of their final counts, which would make Rt too low.",
            code="few-versions-kept" if is_kept else "few-versions",
            name=self.name,
            date=self.end,
            shares=shares,
        )
        advice = "" if is_kept else f"--complete {','.join(shares)} corrects them."
        self._ask_about_last_week(statement, advice, is_settled=is_kept)
        return True

    def _check_last_week(self) -> None:
        """Adds a finding if the last week is far under or over what the weeks before suggest."""
        weeks = [days_in_week(self.counts, self.end - timedelta(weeks=k)) for k in range(12)][::-1]
        totals = np.array(
            [self.counts.value @ week if week.sum() == 7 else np.nan for week in weeks]
        )
        bend = _sharp_last_bend(np.where(totals < 0, np.nan, totals))
        before, count = totals[-2:]
        facts = {"name": self.name, "count": count, "before": before}
        has_backlog = any(finding.kind.startswith("backlog") for finding in self.findings)
        if bend < 0 and count < before:
            is_kept = self.choices.late == "keep"
            statement = Message(
                "The last week of {name:series} looks under-reported, with {count:,.0f} after "
                "{before:,.0f}. It is taken as real.",
                code="last-week-kept" if is_kept else "last-week-low",
                **facts,
            )
            advice = (
                "If reports are still coming in, say how complete it is with --complete, or end a "
                "week earlier with --until. --late keep says that it is complete."
            )
        elif bend > LEAST_UPWARD_BEND and count > LEAST_JUMP * before and not has_backlog:
            is_kept = self.choices.backlog == "keep"
            statement = Message(
                "The last week of {name:series} jumps to {count:,.0f}, from {before:,.0f}. It is "
                "taken as real. If it holds a backlog of older reports, Rt is too high.",
                code="last-week-high-kept" if is_kept else "last-week-high",
                **facts,
            )
            advice = "--until can end a week earlier, and --backlog keep says that it is real."
        else:
            return
        self._ask_about_last_week(statement, "" if is_kept else advice, is_settled=is_kept)

    def _ask_about_last_week(self, statement: Message, advice: str, is_settled: bool) -> None:
        self.findings.append(
            Finding(self.name, statement, advice, (self.end,), span=7, is_unsettled=not is_settled)
        )


def _sharp_last_bend(counts: Floats) -> float:
    """Returns the last change in the weekly rate of growth if it is unusually large, and else 0."""
    bends = np.diff(np.log1p(counts), 2)
    if not np.isfinite(bends[-1]):
        return 0
    earlier_bends = bends[:-1][np.isfinite(bends[:-1])]
    # 1.5 times the median size estimates a standard deviation, and ignores outliers.
    deviation = 1.5 * np.median(np.abs(earlier_bends)) if len(earlier_bends) else 0
    # The bend must be large in three ways: over 0.3 on the log scale, over 3 standard deviations of
    # the earlier bends, and over 4 times the Poisson error of a log count.
    threshold = max(0.3, 3 * deviation, 4 / np.sqrt(1 + counts[-2]))
    return float(bends[-1]) if abs(bends[-1]) > threshold else 0
