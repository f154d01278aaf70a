"""Decide's long work: bringing every option up to newer data, or weighing the doubts."""

from collections.abc import Sequence
from typing import Any

from ...components.cache import private_cache
from ...components.comparison.solved import SolvedComparison
from ...components.decision import advice, situation
from ...components.decision.money import Money
from ...components.text.markup import markup
from ...components.text.wording import PageWording
from ...models.analysis.progress import Progress
from ...models.calibrate.run import CalibrationSettings, review
from ...models.calibrate.track_record import objections
from ...models.decision.updating import newest
from ...models.description.stored_calibration import WARM_UP
from ...models.formats import files
from ...models.scenario.comparison import Comparison
from ..contract import Reply
from .findings import findings
from .request import Request


class UpdateReply(Reply, total=False):
    """The answer to a newer file. It has `updated`, or else the other two."""

    #: What `link_to` returns, and the `trackRecord` of the forecast before.
    updated: dict[str, Any]
    #: Why the file may be the wrong one, which the user must overrule before it is used.
    objections: list[str]
    #: Whether one of those is a day that looks like a backlog.
    hasBacklog: bool


class InformationReply(Reply):
    """What the doubts come to."""

    #: The fields of an `Advice`. The browser sends them back with an export.
    advice: dict[str, str]


def work(request: Request, progress: Progress) -> Reply:
    """Updates the decision if the request has data, and otherwise weighs its doubts."""
    if request.observed:
        return _update(request, progress)
    return _weigh_doubts(request, progress)


def _weigh_doubts(request: Request, progress: Progress) -> InformationReply:
    """Returns what to find out first, and the finding with its odds."""
    solved = SolvedComparison(request.decision, [], private_cache())
    table = None
    in_words = advice.Advice("Give a price, or no worth, to see what to find out first.", caveat="")
    if advice.has_advice(solved):
        # The odds that follow take a quarter as many runs, and report no progress.
        information = solved.comparison.information(progress=lambda share: progress(0.8 * share))
        in_words = advice.Advice.of(solved, information)
        table = advice.information_table(solved, information)
    parts = findings(solved, Money(solved), in_words.caveat)
    return {
        "advice": in_words._asdict(),
        "texts": parts["texts"] | {"advice": in_words.text},
        "markup": parts["markup"] | {"information": markup(table)},
    }


def _update(request: Request, progress: Progress) -> UpdateReply:
    """Calibrates every option to the request's data, for as many weeks as last time."""
    comparison = request.comparison or Comparison([request.scenario])
    before = newest(comparison.scenarios)
    settings: dict[str, Any] = {"backlog": request.backlog}
    if before.calibration:
        weeks_before = before.calibration.weeks - WARM_UP  # it is fewer if the data were short
        settings |= {
            "last": max(weeks_before, CalibrationSettings.last),
            "ahead": before.calibration.ahead,
        }
    observed = {column.series: column.data for column in request.observed}
    if not request.is_confirmed:
        data = review(before, observed, CalibrationSettings(**settings))
        unsettled = [finding for finding in data.findings if finding.is_unsettled]
        if doubts := [*objections(before, observed), *(one.statement for one in unsettled)]:
            return {
                "objections": [PageWording(before)(doubt) for doubt in doubts],
                "hasBacklog": any(finding.kind == "backlog" for finding in unsettled),
            }
    updated = comparison.calibrate(observed, progress=progress, **settings)
    result = link_to(request, updated.comparison, updated.warnings)
    return {
        "updated": result | {"trackRecord": situation.track_record(before, updated.track_record)}
    }


def link_to(request: Request, decision: Comparison, notes: Sequence[str]) -> dict[str, Any]:
    """Returns the `link` that opens a changed decision, and `notes` on it as a page words them.

    A link carries no data, so the `scenario` that holds them comes too.
    """
    carried = decision.scenarios[decision.reference].replace(name="")
    name = files.model_name(decision.model)
    return {
        "link": f"/compare/{name}?{request.query_of(carried, decision)}",
        "scenario": files.to_dict(carried),
        "notes": [PageWording(carried)(note) for note in notes],
    }
