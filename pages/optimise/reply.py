"""Optimise's answers: to an edit, to “Optimise”, and to an export."""

import time

from ...components.cache import Cache
from ...components.text import words
from ...models.optimise.result import Optimum
from .. import address
from ..contract import Reply, Report, Subject, objection
from .request import Request, default_view
from .views import views


def reply(request: Request, _: Cache) -> Reply:
    scenario = request.scenario
    query = address.query(request.given, request.view, default_view(request.given))
    return Reply(query=query, basis=request.basis) | objection(scenario, request.optimise)


def work(request: Request, report: Report) -> Reply:
    """Progress carries the best schedule so far, which the browser keeps on cancelling."""
    caps, unshown, due = request.options.get("caps", {}), list[Optimum](), 0.0

    def shown(result: Optimum) -> Reply:
        found = views(request.judged, result, caps)
        if request.supposed:
            said = words.settings(request.given, request.supposed)
            found["texts"]["optimise-finding"] += f" Both figures suppose: {said}"
        return found | {"basis": request.basis}

    def progress(share: float) -> None:
        nonlocal due
        if unshown and time.monotonic() > due:
            report(share, shown(unshown[-1]))
            unshown.clear()
            due = time.monotonic() + 0.5
        else:
            report(share)

    return shown(request.optimise(progress, unshown.append))


def subject(request: Request) -> Subject:
    return Subject.of_result(request.judged, request.found, "Optimised", request.code())
