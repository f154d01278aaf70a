"""Explore: drag a lever, and see what happens and which lever matters most.

assets/page_explore.js is the browser's side.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import urlencode

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ..components import about, bars, cards, choices, controls, exchange, inputs, observed
from ..components.bands import bands
from ..components.cache import Cache, summary_of
from ..components.curves import Drawing, Spread, curves
from ..components.equations import equations
from ..components.markup import attributes, markup
from ..components.observed import Observed
from ..components.sharing import Subject
from ..components.view import View, checked, default_view, options, read_view
from ..models.analysis.precomputed import strongest
from ..models.analysis.progress import Progress
from ..models.analysis.ranges import study_ranges
from ..models.analysis.sampling import require_runnable
from ..models.analysis.summary import step_of
from ..models.catalog import get_model
from ..models.comparison import Comparison
from ..models.declaration import Headline, Model
from ..models.description import MAX_CHANGES
from ..models.errors import InputError
from ..models.formats import code, links
from ..models.formats.files import from_dict, to_dict
from ..models.scenario import Scenario

BASELINE = "baseline."


def layout(model_name: str, query: str) -> html.Div:
    reading = links.read_query(model_name, query)
    scenario, model = reading.scenario, reading.scenario.model
    errors = []

    view = default_view(model)
    pinned = {}
    for key, value in reading.view.items():
        try:
            if key.startswith(BASELINE):
                pinned[key.removeprefix(BASELINE)] = value
            else:
                inputs.read_ranges(scenario, value if key == "ranges" else "")
                view[key] = checked(model, key, value)
        except InputError as error:
            errors.append(error)
    baseline = links.read_query(model_name, urlencode(pinned))

    start = {
        "state": {
            "scenario": to_dict(scenario),
            "baseline": to_dict(baseline.scenario) if pinned else None,
            "view": view,
        },
        "presets": {preset.name: to_dict(Scenario(model, preset.name)) for preset in model.presets},
        "policies": {policy.name: dict(policy.values) for policy in model.policies},
        "strongest": strongest(scenario)[:3],
        "levers": [lever.name for lever in model.levers],
        "inputs": inputs.specs(scenario.replace(changes=[])),
        "title": f"{model.title} · EpiLever",
        "notices": exchange.link_notices(reading, [*errors, *baseline.errors]),
        "changeable": controls.changeable(model),
        "mostChanges": MAX_CHANGES,
        "markup": _markup(model),
    }
    stores = [dcc.Store(id=f"explore-{name}") for name in ("models-asked", "models")]
    formulas = html.Details(
        [
            html.Summary("Equations", id="equations-asked"),
            html.Div(id="equations", className="scrolls", tabIndex=0),
        ]
    )
    described = html.Section(
        [html.Div(id="overview"), formulas, html.Div(id="parameters")], className="card about"
    )
    extra = (dcc.Store(id="explore-model", data=model.name), *stores)
    return exchange.shell("explore", start, "Levers and assumptions", described, extra=extra)


@cache
def _markup(model: Model) -> dict[str, str]:
    """The parts of the page that no callback touches, by the id of their place."""
    parts = {
        "sidebar": _sidebar(model),
        "results": _results(model),
        "overview": about.overview(model),
        "parameters": about.parameter_table(model),
    }
    return {id: markup(part) for id, part in parts.items()}


def _sidebar(model: Model) -> list[Any]:
    presets = choices.choice("preset", "Preset", [(p.name, p.label) for p in model.presets])
    hint = (
        "Give any assumption a low and a high value. The charts then show where 50% and 90% of "
        "256 runs fall. The bands reflect these ranges; they are not forecasts."
    )
    ranges = [html.P(hint, className="hint"), inputs.range_list("ranges", "Add a range to…")]
    parts = [
        presets,
        choices.policies(model),
        *(controls.measure(model, section) for section in model.sections if section.levers),
        controls.timeline(),
        controls.assumptions(model),
        html.Details([html.Summary("Uncertainty"), *ranges], id="uncertainty"),
    ]
    return controls.sheet("Levers", parts)


def _results(model: Model) -> list[Any]:
    actions = [
        html.Span(id="baseline-name"),
        html.Button("Pin as baseline", id="pin", title="Compare from now on with this scenario"),
        html.Button("Unpin", id="unpin", hidden=True),
        html.Button("Undo", id="undo"),
        html.Button("Redo", id="redo"),
        html.Button("Reset", id="reset", title="Return every value to the preset"),
    ]
    chooser = html.Button("Change model", id="choose-model", **attributes(aria_haspopup="dialog"))
    title = html.Div(
        [html.H1(model.title), chooser, html.P([html.Bdi(id="scenario-name"), model.question])],
        className="title",
    )
    board = "board few" if len(model.levers) <= 8 else "board"
    unfold = attributes(aria_controls="chart-options", aria_expanded="false")
    main = cards.chart_card(
        "chart-0",
        model.charts[0].title,
        "major",
        tools=[
            html.Button("Remove data", id="forget", className="quiet"),
            html.Button("Options", className="quiet", **unfold),
        ],
        above=[choices.chart_options(model)],
        below=[html.Div(id="flags")],
    )
    minors = [
        cards.chart_card(f"chart-{i}", c.title, "minor") for i, c in enumerate(model.charts) if i
    ]
    goal = choices.view_choice("goal", "Outcome", options(model)["goal"].items())
    local = cards.chart_card(
        "local",
        "What matters most here",
        "local bars",
        above=[
            html.P(id="best-move", className="finding"),
            html.Div([goal, choices.segments(model, "bars", "Bars")], className="options"),
        ],
        below=[html.P(id="local-caption", className="caption")],
    )
    overall = cards.chart_card(
        "global",
        "What matters across all plausible policies",
        "global bars",
        above=[html.P(id="global-caption", className="caption"), html.P(id="global-warning")],
        below=[cards.job_bar("Recompute for my scenario")],
    )
    return [
        html.Header([title, html.Div(actions, className="actions")], className="heading"),
        html.Div(id="notices", role="alert"),
        cards.tiles(model),
        html.Div([main, local, html.Div(minors, className="minors")], className=board),
        overall,
        cards.dialog("table"),
        cards.dialog("models", "Choose a model"),
    ]


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked."""

    scenario: Scenario
    pinned: Scenario | None
    view: View
    #: Data that a fit has brought along.
    observed: Sequence[Observed] = ()

    @classmethod
    def read(cls, state: Any) -> "Request":
        scenario, view = exchange.read_state(state)
        pinned = None if state.get("baseline") is None else from_dict(state["baseline"])
        if pinned and pinned.model is not scenario.model:
            raise InputError(
                "The baseline must be a scenario of the same model.", code="other-model-pinned"
            )
        seen = observed.from_browser(scenario, state.get("observed", []))
        return cls(scenario, pinned, read_view(scenario.model, view), seen)

    @property
    def goal(self) -> Headline:
        return next(g for g in self.scenario.model.goals if g.outcome == self.view["goal"])

    @property
    def baseline(self) -> Scenario:
        """Over the scenario's own horizon, so that their figures compare."""
        baseline, days = self.pinned or self.scenario.untouched, self.scenario.days
        baseline = baseline if baseline.days == days else baseline.replace(days=days)
        if self.pinned:
            require_runnable([baseline])
        return baseline

    @property
    def basis(self) -> str:
        """All that global sensitivity over the study ranges rests on."""
        scenario, ranges = self.scenario, study_ranges(self.scenario)
        fixed = [value for name, value in scenario.values.items() if name not in ranges]
        return repr((ranges, fixed, scenario.days, scenario.changes))

    @property
    def query(self) -> str:
        view = exchange.changed(self.view, default_view(self.scenario.model))
        if self.pinned:
            view |= {BASELINE + key: value for key, value in links.to_pairs(self.pinned).items()}
        return links.to_query(self.scenario, view)


def _spread(request: Request, drawings: list[Drawing], cache: Cache) -> Spread:
    """Uncertainty bands, if any input has a range."""
    scenario, ranges = (
        request.scenario,
        inputs.read_ranges(request.scenario, request.view["ranges"]),
    )
    series = [*dict.fromkeys(name for drawing in drawings for name in drawing.banded)]
    if not ranges or not series:
        return {}

    def compute() -> Spread:
        return {name: dict(found) for name, found in scenario.bands(ranges, series).series.items()}

    return cache(("spread", scenario.key, tuple(ranges.items()), tuple(series)), compute)


def work(state: object, progress: Progress) -> dict[str, Any]:
    """The global bars for the user's own scenario, as a job."""
    request = Request.read(state)
    result = request.scenario.global_sensitivity(request.goal.outcome, progress=progress)
    figure, caption = bars.typical_moves(request.scenario, result, request.goal)
    caption += " Computed for your scenario."
    return {"figure": figure, "caption": caption, "goal": result.outcome, "basis": request.basis}


def subject(state: object) -> Subject:
    """The report sets the scenario beside its baseline, if they differ."""
    request = Request.read(state)
    scenario, baseline = request.scenario, request.baseline
    ranges = inputs.read_ranges(scenario, request.view["ranges"])
    named = scenario.replace(name=scenario.name or "This scenario")
    pair = [baseline.replace(name=baseline.name or "Baseline")] * (baseline.key != scenario.key)
    series = scenario.model.series_by_name[request.view["series"].split(",")[0]]
    briefed = Comparison([*pair, named], ranges=ranges)
    own = Comparison([scenario], ranges=ranges)
    return Subject(own, code.of_scenario(scenario, ranges), briefed, request.goal, series)


def reply(request: Request, cache: Cache) -> dict[str, Any]:
    """Everything that the page shows: figures, texts and tones by id, and its address."""
    scenario, goal, model = request.scenario, request.goal, request.scenario.model
    drawings = [Drawing.chosen(model, request.view), *map(Drawing, model.charts[1:])]
    series = [*dict.fromkeys(name for d in drawings for name in d.needs(model)), *model.flags]
    with ThreadPoolExecutor(1) as pool:  # the draws' kernels run beside the Python below
        drawn = request.view["ranges"] and pool.submit(
            copy_context().run, _spread, request, drawings, cache
        )
        now, baseline = (
            summary_of(s, goal.outcome, series, cache) for s in (scenario, request.baseline)
        )
    spread = drawn.result() if drawn else {}
    texts, tones = cards.tile_texts(scenario, now, baseline)
    marks = bands(scenario, now)
    seen = {one.series: one.points(scenario) for one in request.observed}
    figures = {
        f"chart-{i}": curves(
            drawing, scenario, now, baseline, spread if drawing.banded else None, seen
        )
        | {"bands": marks}
        for i, drawing in enumerate(drawings)
    }

    texts["best-move"] = bars.best_move(now.best and step_of(scenario, now.best), goal)
    if request.view["bars"] == "step":
        figures["local"] = bars.step_bars(model, [step_of(scenario, m) for m in now.moves], goal)
        texts["local-caption"] = "Linear estimates, for one lever moved at a time."
    else:
        key = ("gradient", scenario.key, goal.outcome)
        gradient = cache(key, lambda: dict(scenario.local(goal.outcome).gradient))
        figures["local"] = bars.gradient_bars(model, gradient, goal)
        texts["local-caption"] = "Exact slopes for each unit of a lever; for shares, 1 is 100%."
    if scenario.changes:
        texts["local-caption"] += " A move lasts until a dated change sets that lever."

    figures["global"], texts["global-caption"], texts["global-warning"] = bars.global_bars(
        scenario, goal
    )
    texts["baseline-name"] = f"Baseline: {'pinned' if request.pinned else 'the preset'}"
    shown = {"figures": figures, "texts": texts, "tones": tones}
    return shown | {"query": request.query, "basis": request.basis}


def register(app: Dash, cache: Cache) -> None:
    exchange.register(app, "explore", lambda state: reply(Request.read(state), cache))

    # Both of these wait to be asked: one imports every model, and the other loads MathJax.
    @app.callback(
        Output("explore-models", "data"),
        Input("explore-models-asked", "data"),
        prevent_initial_call=True,
    )
    def list_models(_: object) -> str:
        return markup(about.model_list(app.get_relative_path(links.EXPLORE)))

    app.clientside_callback(
        ClientsideFunction("explore", "listModels"),
        Input("explore-models", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("equations", "children"),
        Input("equations-asked", "n_clicks"),
        State("explore-model", "data"),
        prevent_initial_call=True,
    )
    def typeset(_: object, model_name: str) -> Any:
        try:
            return dcc.Markdown(equations(get_model(model_name)), mathjax=True)
        except InputError as error:
            return str(error)
