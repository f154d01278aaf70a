"""Fit's answers: to an edit, to “Fit”, and to an export."""

from dataclasses import replace

from ...components.cache import Cache
from ...components.charts.observed import reading_options
from ...models.analysis.progress import Progress
from ...models.formats import code
from .. import address
from ..contract import Reply, Subject, objection
from . import views
from .request import Request, default_view


def reply(request: Request, _: Cache) -> Reply:
    scenario = request.scenario
    query = address.query(scenario, request.view, default_view(scenario))
    found: Reply = {"query": query, "basis": request.basis}
    if not request.observed:
        return found
    return found | views.before(scenario, request.observed) | objection(scenario, request.fit)


def work(request: Request, progress: Progress) -> views.FitReply:
    shown = views.after(request.scenario, request.observed, request.fit(progress))
    return {**shown, "basis": request.basis}


def subject(request: Request) -> Subject:
    columns = {one.series: one.data.column for one in request.observed}
    reading = reading_options(request.reading)
    reproduced = code.of_fit(request.scenario, columns, reading, request.free, request.options)
    found = Subject.of_result(request.scenario, request.found, "Fitted", reproduced)
    fitted, known = found.comparison.scenarios[0], request.scenario.model.series_by_name
    seen = {one.series: one.points(fitted) for one in request.observed if one.reporting}
    return replace(found, seen=seen, series=next((known[name] for name in seen), None))
