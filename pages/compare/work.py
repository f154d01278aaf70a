"""Decide's long work: bringing every option up to newer data, or the value of information."""

from collections.abc import Sequence
from typing import Any

from ...components.cache import private_cache
from ...components.comparison.solved import SolvedComparison
from ...components.decision import advice, situation
from ...components.text.markup import markup
from ...components.text.wording import PageWording
from ...models.analysis.progress import Progress
from ...models.calibrate.run import CalibrationSettings
from ...models.calibrate.track_record import objections
from ...models.decision.updating import newest
from ...models.description.stored_calibration import WARM_UP
from ...models.formats import files
from ...models.scenario.comparison import Comparison
from ..contract import Reply
from .request import Request


class UpdateReply(Reply, total=False):
    """The answer to a newer file. It has one of these two."""

    #: What `link_to` returns, and the `trackRecord` of the forecast before.
    updated: dict[str, Any]
    #: Why the file may be the wrong one, which the user must overrule before it is used.
    objections: list[str]


class InformationReply(Reply):
    """What to find out first."""

    #: The fields of an `Advice`. The browser sends them back with an export.
    advice: dict[str, str]


def work(request: Request, progress: Progress) -> Reply:
    """Updates the decision if the request has data, and otherwise says what to find out first."""
    if request.observed:
        return _update(request, progress)
    solved = SolvedComparison(request.decision, [], private_cache())
    information = solved.comparison.information(progress=progress)
    in_words = advice.Advice.of(solved, information)
    answer: InformationReply = {
        "advice": in_words._asdict(),
        "texts": {"advice": in_words.text},
        "markup": {"information": markup(advice.information_table(solved, information))},
    }
    return answer


def _update(request: Request, progress: Progress) -> UpdateReply:
    """Calibrates every option to the request's data, for as many weeks as last time."""
    comparison = request.comparison or Comparison([request.scenario])
    before = newest(comparison.scenarios)
    settings = {}
    if before.calibration:
        weeks_before = before.calibration.weeks - WARM_UP  # it is fewer if the data were short
        settings = {
            "last": max(weeks_before, CalibrationSettings.last),
            "ahead": before.calibration.ahead,
        }
    observed = {column.series: column.data for column in request.observed}
    if not request.is_confirmed and (doubts := objections(before, observed)):
        return {"objections": [PageWording(before)(doubt) for doubt in doubts]}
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
