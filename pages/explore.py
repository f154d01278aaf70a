"""Explore: drag a lever, and see what happens and which lever matters most.

The browser owns the scenario and sends all of it with each request, so the server keeps nothing
about a visitor. assets/live.js keeps one request in flight, and assets/explore.js shows the reply.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ..components import about, bars, cards, choices, controls, theme
from ..components.bands import bands
from ..components.curves import Drawing, curves
from ..components.equations import equations
from ..components.markup import attributes, markup
from ..components.solution import Cache, solved, step_of
from ..components.view import View, checked, default_view, options, read_view
from ..models.catalog import get_model
from ..models.declaration import Headline, Model
from ..models.errors import InputError, quote
from ..models.formats import links
from ..models.formats.files import from_dict, to_dict
from ..models.scenario import MAX_CHANGES, Scenario

BASELINE = "baseline."
STORES = ("started", "edited", "request", "reply", "models-asked", "models")


def layout(model_name: str, query: str) -> html.Div:
    reading = links.read_query(model_name, query)
    scenario, model = reading.scenario, reading.scenario.model
    notices = [links.CUT_OFF] if reading.cut_off else []
    errors = list(reading.errors)

    view = default_view(model)
    pinned = {}
    for key, value in reading.view.items():
        try:
            if key.startswith(BASELINE):
                pinned[key.removeprefix(BASELINE)] = value
            else:
                view[key] = checked(model, key, value)
        except InputError as error:
            errors.append(error)
    baseline = links.read_query(model_name, urlencode(pinned))
    notices += [f"Left out of the link: {error}" for error in (*errors, *baseline.errors)]

    start = {
        "state": {
            "scenario": to_dict(scenario),
            "baseline": to_dict(baseline.scenario) if pinned else None,
            "view": view,
        },
        "presets": {preset.name: to_dict(Scenario(model, preset.name)) for preset in model.presets},
        "policies": {policy.name: dict(policy.values) for policy in model.policies},
        "levers": [lever.name for lever in model.levers],
        "path": f"{links.EXPLORE.lstrip('/')}{model.name}",
        "title": f"{model.title} · EpiLever",
        "notices": notices,
        "dark": theme.DARK,
        "changeable": controls.changeable(model),
        "mostChanges": MAX_CHANGES,
        "markup": _markup(model),
    }
    stores = [dcc.Store(id=f"explore-{name}") for name in STORES]
    formulas = html.Details(
        [
            html.Summary("Equations", id="equations-asked"),
            html.Div(id="equations", className="scrolls", tabIndex=0),
        ]
    )
    described = html.Section(
        [html.Div(id="overview"), formulas, html.Div(id="parameters")], className="card about"
    )
    sidebar = html.Aside(id="sidebar", **attributes(aria_label="Levers and assumptions"))
    return html.Div(
        [
            html.Div([sidebar, html.Main([html.Div(id="results"), described])], id="explore"),
            dcc.Store(id="explore-start", data=start),
            dcc.Store(id="explore-model", data=model.name),
            *stores,
        ]
    )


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
    return [
        html.Button(
            "Levers", id="sheet", **attributes(aria_expanded="true", aria_controls="levers")
        ),
        html.Div(
            [
                presets,
                choices.policies(model),
                *(controls.measure(model, section) for section in model.sections if section.levers),
                controls.timeline(),
                controls.assumptions(model),
            ],
            id="levers",
        ),
    ]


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
    title = html.Div([html.H1(model.title), chooser, html.P(model.question)], className="title")
    board = "board few" if len(model.levers) <= 8 else "board"
    unfold = attributes(aria_controls="chart-options", aria_expanded="false")
    main = cards.chart_card(
        "chart-0",
        model.charts[0].title,
        "major",
        tools=[html.Button("Options", className="quiet", **unfold)],
        above=[choices.chart_options(model)],
        below=[html.Div(id="flags")],
    )
    minors = [
        cards.chart_card(f"chart-{i}", c.title, "minor") for i, c in enumerate(model.charts) if i
    ]
    goal = choices.choice("goal", "Outcome", options(model)["goal"].items())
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

    @classmethod
    def read(cls, state: object) -> "Request":
        if not isinstance(state, Mapping) or not isinstance(view := state.get("view"), Mapping):
            raise InputError(f"A request holds a scenario and a view, not {quote(state)}.")
        scenario = from_dict(state.get("scenario"))
        pinned = None if state.get("baseline") is None else from_dict(state["baseline"])
        if pinned and pinned.model is not scenario.model:
            raise InputError("The baseline must be a scenario of the same model.")
        return cls(scenario, pinned, read_view(scenario.model, view))

    @property
    def goal(self) -> Headline:
        return next(g for g in self.scenario.model.goals if g.outcome == self.view["goal"])

    @property
    def baseline(self) -> Scenario:
        """Over the scenario's own horizon, so that their figures compare."""
        baseline, days = self.pinned or self.scenario.untouched, self.scenario.days
        return baseline if baseline.days == days else baseline.replace(days=days)

    @property
    def query(self) -> str:
        defaults = default_view(self.scenario.model)
        view = {key: value for key, value in self.view.items() if value != defaults[key]}
        if self.pinned:
            pairs = parse_qsl(links.to_query(self.pinned))
            view |= {BASELINE + key: value for key, value in pairs if key != "format"}
        return links.to_query(self.scenario, view)


def reply(request: Request, cache: Cache) -> dict[str, Any]:
    """Everything that the page shows: figures, texts and tones by id, and its address."""
    scenario, goal, model = request.scenario, request.goal, request.scenario.model
    drawings = [Drawing.chosen(model, request.view), *map(Drawing, model.charts[1:])]
    series = [*dict.fromkeys(name for d in drawings for name in d.needs(model)), *model.flags]
    now, baseline = (solved(s, goal.outcome, series, cache) for s in (scenario, request.baseline))
    texts, tones = cards.tile_texts(scenario, now, baseline)
    marks = bands(scenario, now)
    figures = {
        f"chart-{i}": curves(drawing, scenario, now, baseline) | {"bands": marks}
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
    return {"figures": figures, "texts": texts, "tones": tones, "query": request.query}


def register(app: Dash, cache: Cache) -> None:
    # Without an output, Dash would not call it when the page appears.
    app.clientside_callback(
        ClientsideFunction("explore", "start"),
        Output("explore-started", "data"),
        Input("explore-start", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("explore", "exchange"),
        Input("explore-edited", "data"),
        Input("explore-reply", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("explore-reply", "data"), Input("explore-request", "data"), prevent_initial_call=True
    )
    def answer(message: object) -> dict[str, Any]:
        sent = message if isinstance(message, dict) else {}
        number = sent["number"] if isinstance(sent.get("number"), int) else None
        try:
            return {"number": number, **reply(Request.read(sent.get("state")), cache)}
        except InputError as error:
            return {"number": number, "error": str(error), "names": error.names}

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
