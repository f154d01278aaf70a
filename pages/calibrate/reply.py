"""Forecast's answers: to an edit, to its two kinds of long work, and to an export."""

from ...components.cache import Cache
from ...components.charts.observed import reading_options
from ...models.analysis.progress import Progress
from ...models.calibrate.options import now_or_later
from ...models.formats import code
from ...models.formats.files import from_dict
from ...models.scenario.comparison import Comparison
from .. import address
from ..contract import Reply, Subject, objection
from . import questions, views
from .request import LINKED_DEFAULTS, Request


def reply(request: Request, _: Cache) -> Reply:
    """Returns the page's address and, for any data, questions and any reason not to calibrate."""
    scenario = request.scenario
    answer = Reply(
        query=address.query(scenario, request.view, LINKED_DEFAULTS), basis=request.basis
    )
    answer |= questions.reply(request)
    if not request.observed:
        return answer
    return answer | objection(scenario, request.calibrate)


def work(request: Request, progress: Progress) -> Reply:
    """Calibrates, or runs the backtest if the browser asked for that, as a job."""
    if request.wants_backtest:
        return views.backtest_reply(request.backtest(progress))
    answer = views.calibration_reply(request.calibrate(progress), request.labels)
    answer["basis"] = request.basis
    return answer


def subject(request: Request) -> Subject:
    """Returns the calibrated scenario, or the plain one before there is a result.

    Its report compares the options of `now_or_later`: no new measures, acting now and acting later.
    """
    scenario = from_dict(request.result_file) if request.result_file else request.scenario
    columns = {column.series: column.data.column for column in request.observed}
    settings = {key: value for key, value in request.settings.items() if value}
    if settings["late"] == LINKED_DEFAULTS["late"]:
        del settings["late"]
    reproduction = code.of_calibration(
        request.scenario, columns, reading_options(request.file_options), settings
    )
    briefed = Comparison(now_or_later(scenario)) if scenario.calibration else None
    return Subject(Comparison([scenario]), reproduction, briefed)
