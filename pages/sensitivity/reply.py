"""Sensitivity's answers.

Quick tabs are answered at once. For a slow one the reply only checks the settings, and the browser
has `work` done as a job.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...components.cache import Cache
from ...components.controls import inputs
from ...models.analysis.progress import Progress, check_without_running
from ...models.analysis.run import checked_series
from ...models.common.errors import InputError
from ...models.scenario.comparison import Comparison
from ...models.sensitivity import precomputed
from .. import address
from ..contract import Basis, Reply, Subject
from . import global_views, local_views, sweep_views
from .reproduction import reproduction
from .request import Request, default_view


class TabResult(Reply):
    """The figures and sentences of one tab."""

    #: The tab's key in `TABS`.
    tab: str


class TabReply(TabResult, total=False):
    """The answer to an edit."""

    #: A quick tab's result.
    result: TabResult
    #: For the global tab, any result that was computed in advance, to show until a job has run.
    preview: TabResult | None
    #: Whether a slow tab's job should start by itself.
    automatic: bool


def _answer_local(request: Request, progress: Progress) -> Reply:
    """Differentiates the outcome, and every series on every day, by the chosen inputs."""
    scenario = request.scenario
    outcome = request.outcome
    scale = request["scale"]
    outcome.require_derivative()
    progress(0.0)
    series = [*checked_series(scenario, None), request.series.name]
    daily_slopes = scenario.local_curves(series, request.inputs)
    slopes = scenario.local(outcome.text, request.inputs)
    return local_views.local_reply(slopes, daily_slopes, request.series, scale)


def _answer_sweep(request: Request, progress: Progress) -> Reply:
    """Runs the scenario for each value of one input."""
    scenario = request.scenario
    outcomes = [request.outcome.text, f"{request.series.name}:auc"]
    sweep = scenario.sweep(request.axes("sweep"), outcomes, progress=progress)
    return sweep_views.sweep_reply(scenario, sweep, request.outcome, request.series)


def _answer_map(request: Request, progress: Progress) -> Reply:
    """Runs the scenario for each pair of values of two inputs."""
    axes = request.axes("x", "y")
    if len(axes) < 2:
        raise InputError("Choose two different inputs.", code="same-input-twice")
    shows = request["shows"]  # "outcome", or else the key of an axis
    elasticity_to = None if shows == "outcome" else request[shows].input
    scenario = request.scenario
    outcome = request.outcome
    sweep = scenario.sweep(
        axes, [outcome.text], elasticities=bool(elasticity_to), progress=progress
    )
    log_axes = [request.view[key].endswith(":log") for key in ("x", "y")]
    return sweep_views.map_reply(scenario, sweep, outcome, log_axes, elasticity_to)


def _answer_global(request: Request, progress: Progress) -> Reply:
    """Computes the outcome's global sensitivity indices, by the chosen method."""
    options = request.global_options
    analysis = request.scenario.global_sensitivity(
        request.outcome.text, request.ranges, progress=progress, **options
    )
    return global_views.indices_reply(request.scenario, analysis)


def _answer_over_time(request: Request, progress: Progress) -> Reply:
    """Computes Sobol indices of the outcome's series, every few days."""
    analysis = request.scenario.sobol_over_time(
        request.series.name,
        request.ranges,
        every=request["every"],
        samples=int(request["samples"]),
        seed=request["seed"],
        progress=progress,
    )
    return global_views.over_time_reply(request.scenario, analysis)


class Tab(NamedTuple):
    """One of the page's analyses."""

    #: What the page's heading asks while this tab is shown.
    question: str
    #: Runs the analysis, and returns what to show.
    answer: Callable[[Request, Progress], Reply]
    #: The keys of the view that the answer rests on, beside the outcome.
    settings: tuple[str, ...]
    #: Whether it is answered at once, and not as a job.
    is_quick: bool = False


TABS = {
    "local": Tab(
        "What would a small change do, from here?",
        _answer_local,
        settings=("inputs", "scale"),
        is_quick=True,
    ),
    "sweep": Tab(
        "What happens over the range of one input?",
        _answer_sweep,
        settings=("sweep",),
        is_quick=True,
    ),
    "map": Tab("How do two inputs act together?", _answer_map, settings=("x", "y", "shows")),
    "global": Tab(
        "What matters across whole ranges?",
        _answer_global,
        settings=("method", "ranges", "samples", "nodes", "seed"),
    ),
    "time": Tab(
        "What matters early, and what matters late?",
        _answer_over_time,
        settings=("ranges", "samples", "every", "seed"),
    ),
}
#: What each setting is called when a result is said to be out of date.
SETTING_NAMES = {
    "outcome": "the outcome",
    "inputs": "the inputs",
    "scale": "the scale",
    "sweep": "the swept values",
    "x": "the input across",
    "y": "the input up",
    "shows": "what is shown",
    "method": "the method",
    "ranges": "the ranges",
    "samples": "the number of samples",
    "nodes": "the number of nodes",
    "every": "the days",
    "seed": "the seed",
}


def reply(request: Request, _: Cache) -> TabReply:
    """Returns a quick tab's result. For a slow tab, it raises InputError if a job would."""
    scenario = request.scenario
    name = request["tab"]
    answer = TabReply(
        query=address.query(scenario, request.view, default_view(scenario)),
        tab=name,
        basis=_basis(request),
        texts={"question": TABS[name].question},
    )
    if TABS[name].is_quick:
        answer["result"] = work(request, lambda _: None)
        return answer
    check_without_running(lambda progress: work(request, progress))
    answer["automatic"] = name == "map"
    answer["preview"] = _preview(request) if name == "global" else None
    return answer


def work(request: Request, progress: Progress) -> TabResult:
    """Runs the present tab's analysis, and returns what to show."""
    name = request["tab"]
    return {**TABS[name].answer(request, progress), "tab": name, "basis": _basis(request)}


def _basis(request: Request) -> Basis:
    keys = ["outcome", *TABS[request["tab"]].settings]
    return {SETTING_NAMES[key]: request.view[key] for key in keys}


def _preview(request: Request) -> TabResult | None:
    """Returns the global result that was computed in advance, if this outcome has one.

    Its basis is the settings that it was computed with, so the browser can say what differs.
    """
    dgsm = precomputed.look_up(request.scenario, request.outcome.text)
    if dgsm is None:
        return None
    ranges = {name: (index.low, index.high) for name, index in dgsm.indices.items()}
    basis: Basis = {
        SETTING_NAMES["outcome"]: dgsm.outcome,
        SETTING_NAMES["method"]: "dgsm",
        SETTING_NAMES["ranges"]: inputs.ranges_text(ranges),
    }
    if precomputed.untested_changes(request.scenario):
        basis["the scenario"] = "the preset"
    return {**global_views.indices_reply(request.scenario, dgsm), "basis": basis, "tab": "global"}


def subject(request: Request) -> Subject:
    return Subject(Comparison([request.scenario]), reproduction(request))
