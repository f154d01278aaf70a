"""Calibrate's answers: to an edit, to its two kinds of long work, and to an export."""

from ...components.cache import Cache
from ...components.charts.observed import reading_options
from ...models.analysis.progress import Progress
from ...models.calibrate.options import now_or_later
from ...models.formats import code
from ...models.formats.files import from_dict
from ...models.scenario.comparison import Comparison
from .. import address
from ..contract import Reply, Subject, objection
from . import views
from .request import SETTINGS, Request


def reply(request: Request, _: Cache) -> Reply:
    scenario = request.scenario
    found: Reply = {
        "query": address.query(scenario, request.view, SETTINGS),
        "basis": request.basis,
    }
    if not request.observed:
        return found
    return found | objection(
        scenario,
        lambda progress: scenario.calibrate(request.data, progress=progress, **request.settings),
    )


def work(request: Request, progress: Progress) -> Reply:
    scenario, data, settings = request.scenario, request.data, request.settings
    if request.checking:
        return views.checked(scenario.backtest(data, progress=progress, **settings))
    found = views.calibrated(scenario.calibrate(data, progress=progress, **settings))
    found["basis"] = request.basis
    return found


def subject(request: Request) -> Subject:
    """The report sets no new measures beside acting now, and acting later."""
    found = from_dict(request.found) if request.found else request.scenario
    columns = {one.series: one.data.column for one in request.observed}
    settings = {key: value for key, value in request.settings.items() if value}
    reproduced = code.of_calibration(
        request.scenario, columns, reading_options(request.reading), settings
    )
    briefed = Comparison(now_or_later(found)) if found.calibration else None
    return Subject(Comparison([found]), reproduced, briefed)
