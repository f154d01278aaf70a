"""The checks and corrections that apply to one count."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from ...analysis.observed import is_total_taken_for_counts
from ...common.arrays import Floats
from ...data.observations import Observations
from ..weeks import days_in_week, last_days, missing_dates, week_total
from . import completeness, daily_faults, wording
from .choices import LEAST_COMPLETE, ReportChoices
from .finding import Finding

#: If no week has a correction this large, the versions show no late reports worth correcting.
LEAST_CORRECTION = 0.005
#: Versions that are too few to correct by are mentioned if they suggest at least this factor.
LEAST_ROUGH_CORRECTION = 1.03
#: The last week is compared with the trend of this many, itself included.
WEEKS_OF_TREND = 12
#: A last week is queried as too high if its growth is this much more than the week's before, on the
#: log scale, and it is over `LEAST_JUMP` times that week. Real waves speed up, so this is strict.
LEAST_UPWARD_BEND = 0.5
LEAST_JUMP = 1.5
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
        self._keeps_late = choices.late == "keep"
        self._start = counts.start
        self._as_of = counts.versions.as_of[-1].item() if counts.versions else None
        self._end_day = (end - counts.start).days

    def check_for_total(self) -> None:
        is_long_enough = len(self.counts.day) > TOO_FEW_TO_TELL_A_TOTAL
        if is_long_enough and is_total_taken_for_counts(self.counts):
            self.findings.append(wording.maybe_a_total(self.name))

    def check_for_missing_dates(self, weeks: int) -> None:
        if dates := missing_dates(self.counts, self.end, weeks):
            self.findings.append(wording.missing_dates(self.name, dates))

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
        for fault in daily_faults.backlogs(values):
            day = self.end - timedelta(len(values) - 1 - fault.day)
            self.findings.append(wording.backlog(self.name, day, values[fault.day], fault, choice))
            if choice == "replace":
                replaced = self.counts.value.copy()
                replaced[first + fault.day] = fault.replacement
                self.counts = replace(self.counts, value=replaced)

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
        is_kept = self._keeps_late and not stated
        weeks = (self.end - timedelta(weeks=back) for back in range(len(factors)))
        counts = [float(self.counts.value @ days_in_week(self.counts, week)) for week in weeks]
        self.findings.append(
            wording.incomplete_weeks(
                self.name, self.end, counts, factors, is_stated=bool(stated), is_kept=is_kept
            )
        )
        if not is_kept:
            self.counts = completeness.grown(self.counts, self.end, factors)
            self.doubts = [growth.doubt for growth in growths]
        return True

    def _check_last_days(self) -> bool:
        """Leaves out last days that look incomplete, unless told to keep them. Says if any do."""
        values, first = self._unbroken_days()
        usual = daily_faults.late_days(values)
        if not usual:
            return False
        late_values = values[-len(usual) :].tolist()
        self.findings.append(
            wording.late_days(self.name, self.end, late_values, usual, self._keeps_late)
        )
        if not self._keeps_late:
            self.counts = self.counts.subset(np.arange(first + len(values) - len(usual)))
            self.last_complete_day = self.end - timedelta(len(usual))
        return True

    def _check_few_versions(self) -> bool:
        """Says, and returns, whether versions too few to correct by show that reports come late."""
        factors = completeness.growth_so_far(self.counts, self.end)
        if not factors or factors[0] < LEAST_ROUGH_CORRECTION:
            return False
        shares = np.clip(np.reciprocal(factors), LEAST_COMPLETE, 1).tolist()
        self.findings.append(wording.few_versions(self.name, self.end, shares, self._keeps_late))
        return True

    def _check_last_week(self) -> None:
        """Adds a finding if the last week is far under or over what the weeks before suggest."""
        ends = (self.end - timedelta(weeks=back) for back in reversed(range(WEEKS_OF_TREND)))
        totals = np.array([week_total(self.counts, end) for end in ends], float)  # None gives NaN
        bend = _sharp_last_bend(np.where(totals < 0, np.nan, totals))
        before, count = totals[-2:]
        has_backlog = any(finding.kind.startswith("backlog") for finding in self.findings)
        if bend < 0 and count < before:
            self.findings.append(
                wording.last_week_low(self.name, self.end, before, count, self._keeps_late)
            )
        elif bend > LEAST_UPWARD_BEND and count > LEAST_JUMP * before and not has_backlog:
            is_kept = self.choices.backlog == "keep"
            self.findings.append(
                wording.last_week_high(self.name, self.end, before, count, is_kept)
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
