"""Sensitivity's answers. Quick tabs are answered at once. For a slow one the reply only checks
the settings, and the browser has `work` done as a job.
"""

from collections.abc import Callable

from ...components.cache import Cache
from ...components.controls import inputs
from ...models.analysis.progress import Progress, check
from ...models.analysis.run import checked_series
from ...models.common.errors import InputError
from ...models.scenario.comparison import Comparison
from ...models.sensitivity import precomputed
from .. import address
from ..contract import Basis, Reply, Subject
from . import global_views, local_views
from .request import Request, default_view


class TabResult(Reply):
    tab: str


class TabReply(TabResult, total=False):
    """With the tab's `result`, or else perhaps a `preview` that was computed in advance."""

    result: TabResult
    preview: TabResult | None
    #: Whether the job should start by itself.
    automatic: bool


def _local(request: Request, progress: Progress) -> Reply:
    scenario, outcome, scale = request.scenario, request.outcome, request["scale"]
    outcome.require_derivative()
    progress(0.0)
    series = [*checked_series(scenario, None), local_views.shown_series(scenario, outcome).name]
    curves = scenario.local_curves(series, request.inputs)
    return local_views.local(scenario.local(outcome.text, request.inputs), curves, scale)


def _sweep(request: Request, progress: Progress) -> Reply:
    scenario, outcome = request.scenario, request.outcome
    series = local_views.shown_series(scenario, outcome)
    outcomes = [outcome.text, f"{series.name}:auc"]
    result = scenario.sweep(dict([request["sweep"]]), outcomes, progress=progress)
    return local_views.sweep(scenario, result, outcome, series)


def _map(request: Request, progress: Progress) -> Reply:
    axes = dict([request["x"], request["y"]])
    if len(axes) < 2:
        raise InputError("Choose two different inputs.", code="same-input-twice")
    slope_by = None if request["shows"] == "outcome" else request[request["shows"]][0]
    scenario, outcome = request.scenario, request.outcome
    result = scenario.sweep(axes, [outcome.text], elasticities=bool(slope_by), progress=progress)
    logs = [request.view[key].endswith(":log") for key in "xy"]
    return local_views.plane(scenario, result, outcome, logs, slope_by)


def _global(request: Request, progress: Progress) -> Reply:
    scenario, options = request.scenario, request.global_options
    result = scenario.global_sensitivity(
        request.outcome.text, request.ranges, progress=progress, **options
    )
    return global_views.indices(scenario, result)


def _time(request: Request, progress: Progress) -> Reply:
    result = request.scenario.sobol_over_time(
        local_views.shown_series(request.scenario, request.outcome).name,
        request.ranges,
        every=request["every"],
        samples=int(request["samples"]),
        seed=request["seed"],
        progress=progress,
    )
    return global_views.over_time(request.scenario, result)


#: For each tab: its question, how to answer it, and the settings that the answer rests on.
TABS: dict[str, tuple[str, Callable[[Request, Progress], Reply], str]] = {
    "local": ("What would a small change do, from here?", _local, "inputs scale"),
    "sweep": ("What happens over the range of one input?", _sweep, "sweep"),
    "map": ("How do two inputs act together?", _map, "x y shows"),
    "global": ("What matters across whole ranges?", _global, "method ranges samples nodes seed"),
    "time": ("What matters early, and what matters late?", _time, "ranges samples every seed"),
}
SETTINGS = {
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


def _basis(request: Request) -> Basis:
    keys = ["outcome", *TABS[request["tab"]][2].split()]
    return {SETTINGS[key]: request.view[key] for key in keys}


def _preview(request: Request) -> TabResult | None:
    """The precomputed result, if there is one for this outcome."""
    result = precomputed.look_up(request.scenario, request.outcome.text)
    if result is None:
        return None
    ranges = inputs.ranges_text({name: (i.low, i.high) for name, i in result.indices.items()})
    rested = {"outcome": result.outcome, "method": "dgsm", "ranges": ranges}
    basis: Basis = {SETTINGS[key]: value for key, value in rested.items()}
    if precomputed.untested_changes(request.scenario):
        basis["the scenario"] = "the preset"
    return {**global_views.indices(request.scenario, result), "basis": basis, "tab": "global"}


def work(request: Request, progress: Progress) -> TabResult:
    shown = TABS[request["tab"]][1](request, progress)
    return {**shown, "tab": request["tab"], "basis": _basis(request)}


def subject(request: Request) -> Subject:
    return Subject(Comparison([request.scenario]), request.code())


def reply(request: Request, _: Cache) -> TabReply:
    scenario, tab = request.scenario, request["tab"]
    query = address.query(scenario, request.view, default_view(scenario))
    found: TabReply = {"query": query, "tab": tab, "basis": _basis(request)}
    found["texts"] = {"question": TABS[tab][0]}
    if tab in ("local", "sweep"):
        return {**found, "result": work(request, lambda _: None)}
    check(lambda progress: work(request, progress))
    preview = _preview(request) if tab == "global" else None
    return {**found, "automatic": tab == "map", "preview": preview}
