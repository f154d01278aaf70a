"""Reviews a calibration's data: finds today, corrects what can be, and says what is in doubt."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from ...common.messages import Message
from ...data.observations import Observations
from ...description import Description
from ..weeks import find_today
from . import completeness, wording
from .choices import ReportChoices, checked_completeness
from .count_review import CountReview
from .finding import Finding
from .spacing import prepare_observations


class ReviewedData(NamedTuple):
    """A calibration's data, by series, with what there is to say about them."""

    today: date
    #: What the file showed on that day, with dates.
    reported: dict[str, Observations]
    #: The same after any corrections. The calibration follows these.
    corrected: dict[str, Observations]
    #: The standard deviation, on the log scale, of the correction to each of the last weeks. The
    #: latest is first.
    doubts: dict[str, list[float]]
    findings: list[Finding]
    #: What else was assumed.
    notes: list[Message]

    @property
    def may_mislead(self) -> bool:
        """Whether a question is still open, or the counts are too far apart to show a trend."""
        has_long_spans = any(note.code == "long-spans" for note in self.notes)
        return has_long_spans or any(finding.is_unsettled for finding in self.findings)


def review_data(
    scenario: Description,
    observed: Mapping[str, Observations],
    until: date | None,
    weeks: int,
    choices: ReportChoices,
) -> ReviewedData:
    """Returns the data up to `until`, of which a calibration is to use the last `weeks`."""
    stated = checked_completeness(choices)
    reported, notes = prepare_observations(scenario, observed)
    today = find_today(reported, until)
    if until and until != today:
        notes.append(
            Message(
                "The data up to {until} end on {today}, so that is today.",
                code="today-earlier",
                until=until,
                today=today,
            )
        )
    reported = {name: completeness.as_known_on(data, today) for name, data in reported.items()}

    corrected = dict(reported)
    doubts: dict[str, list[float]] = {name: [] for name in reported}
    findings: list[Finding] = []
    last_complete_day = today
    for number, (name, data) in enumerate(reported.items()):
        if data.is_rate:
            findings.append(wording.not_people(name, data.column))
        if not scenario.model.series_by_name[name].daily:
            continue
        review = CountReview(name, data, find_today({name: data}, today), choices)
        review.check_for_total()
        review.check_for_missing_dates(weeks)
        # A backlog goes first, because it would raise what is usual for the days after it.
        review.check_for_backlogs()
        review.check_for_late_reports(stated)
        corrected[name] = review.counts
        doubts[name] = review.doubts
        findings += review.findings
        # The first series drives Rt, so its last week must be whole. Another may lose its own.
        if number == 0 and review.last_complete_day:
            last_complete_day = review.last_complete_day
    return ReviewedData(last_complete_day, reported, corrected, doubts, findings, notes)
