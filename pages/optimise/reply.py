"""Optimise's answers: to an edit, to “Optimise”, and to an export."""

import time
from dataclasses import replace

from ...components.cache import Cache
from ...components.text import words
from ...models.analysis.horizon import compare_over_longer_run
from ...models.optimise.result import Optimum
from .. import address
from ..contract import Reply, Report, Subject, objection
from .reproduction import reproduction
from .request import Request, default_view
from .views import optimum_reply

#: The least time between two showings of the best schedule so far, since each costs some runs.
_SECONDS_BETWEEN_PREVIEWS = 0.5


def reply(request: Request, _: Cache) -> Reply:
    """Returns the page's address, and any reason why the search could not start."""
    scenario = request.scenario
    query = address.query(request.opened, request.view, default_view(request.opened))
    return Reply(query=query, basis=request.basis) | objection(scenario, request.optimise)


def work(request: Request, report: Report) -> Reply:
    """Searches for the best schedule, as a job.

    Its reports of progress carry the best schedule so far, which the browser keeps on cancelling.
    """
    unshown_best: Optimum | None = None
    next_preview_time = 0.0

    def note_improvement(best: Optimum) -> None:
        nonlocal unshown_best
        unshown_best = best

    def report_progress(share: float) -> None:
        nonlocal unshown_best, next_preview_time
        if unshown_best is None or time.monotonic() <= next_preview_time:
            report(share)
            return
        report(share, _reply_for(request, _with_longer_run(request, unshown_best)))
        unshown_best = None
        next_preview_time = time.monotonic() + _SECONDS_BETWEEN_PREVIEWS

    return _reply_for(request, request.optimise(report_progress, note_improvement))


def _with_longer_run(request: Request, best: Optimum) -> Optimum:
    """Adds the longer run to the best schedule so far. A search makes one only for its result."""
    baseline = request.baseline
    has_outcome = best.series is not None  # false if the goal is the effort or a threshold
    if not has_outcome or best.scenario.key == baseline.key:
        return best
    return replace(best, beyond=compare_over_longer_run(baseline, best.scenario, best.outcome))


def _reply_for(request: Request, optimum: Optimum) -> Reply:
    """Returns what the page shows of a schedule, with anything that the question supposed."""
    answer = optimum_reply(request.baseline, optimum, request.options.get("caps", {}))
    if request.supposed:
        values = words.settings(request.opened, request.supposed)
        answer["texts"]["optimise-finding"] += f" Both figures suppose: {values}"
    return answer | {"basis": request.basis}


def subject(request: Request) -> Subject:
    baseline = request.baseline
    return Subject.of_result(baseline, request.result_file, "Optimised", reproduction(request))
