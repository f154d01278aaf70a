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
    """Returns the page's address and, once there are data, their charts and any objection."""
    scenario = request.scenario
    query = address.query(scenario, request.view, default_view(scenario))
    answer = Reply(query=query, basis=request.basis)
    if not request.observed:
        return answer
    return answer | views.data_reply(scenario, request.observed) | objection(scenario, request.fit)


def work(request: Request, progress: Progress) -> views.FitReply:
    """Fits the free inputs to the data, as a job."""
    answer = views.fit_reply(request.scenario, request.observed, request.fit(progress))
    return {**answer, "basis": request.basis}


def subject(request: Request) -> Subject:
    """Returns the fitted scenario, if there is one yet, with the data for the report to draw."""
    scenario = request.scenario
    columns = {column.series: column.data.column for column in request.observed}
    file_options = reading_options(request.file_options)
    reproduction = code.of_fit(scenario, columns, file_options, request.free, request.options)
    without_data = Subject.of_result(scenario, request.result_file, "Fitted", reproduction)
    (fitted,) = without_data.comparison.scenarios
    # Data cannot be drawn to scale while the share that they report is still to be estimated.
    points = {
        column.series: column.points(fitted) for column in request.observed if column.reporting
    }
    if not points:
        return without_data
    first_name, *_ = points
    return replace(without_data, seen=points, series=scenario.model.series_by_name[first_name])
