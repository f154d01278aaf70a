"""Explore: drag a lever, and see what happens and which lever matters most.

The browser owns the scenario and sends all of it with each request, so the server keeps nothing
about a visitor. assets/live.js keeps one request in flight, and assets/explore.js shows the reply.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from ..components import bars, cards, controls, curves, theme
from ..components.about import about
from ..components.markup import attributes, markup
from ..components.solution import Cache, solved
from ..models.declaration import Headline, Model
from ..models.errors import InputError, quote, require_name
from ..models.formats import links
from ..models.formats.files import from_dict, to_dict
from ..models.scenario import Scenario

BARS = {"step": "Realistic move", "gradient": "Raw gradient"}
BASELINE = "baseline."


def choices(model: Model) -> dict[str, list[str]]:
    """The options of the view, each with its default first."""
    return {"goal": [goal.outcome for goal in model.goals], "bars": list(BARS)}


def default_view(model: Model) -> dict[str, str]:
    return {key: options[0] for key, options in choices(model).items()}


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
                view[key] = require_name(
                    value, choices(model)[require_name(key, view, "view")], key
                )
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
        "markup": _markup(model),
    }
    stores = [dcc.Store(id=f"explore-{name}") for name in ("started", "edited", "request", "reply")]
    return html.Div([html.Div(id="explore"), dcc.Store(id="explore-start", data=start), *stores])


@cache
def _markup(model: Model) -> str:
    return markup([_sidebar(model), _results(model)])


def _sidebar(model: Model) -> html.Aside:
    presets = [(preset.name, preset.label) for preset in model.presets]
    return html.Aside(
        [
            html.Button(
                "Levers", id="sheet", **attributes(aria_expanded="true", aria_controls="levers")
            ),
            html.Div(
                [
                    controls.choice("preset", "Preset", presets),
                    controls.policies(model),
                    *(controls.measure(model, s) for s in model.sections if s.levers),
                    controls.timeline(),
                    controls.assumptions(model),
                ],
                id="levers",
            ),
        ],
        **attributes(aria_label="Levers and assumptions"),
    )


def _results(model: Model) -> html.Main:
    actions = [
        html.Span(id="baseline-name"),
        html.Button("Pin as baseline", id="pin", title="Compare from now on with this scenario"),
        html.Button("Unpin", id="unpin", hidden=True),
        html.Button("Undo", id="undo"),
        html.Button("Redo", id="redo"),
        html.Button("Reset", id="reset", title="Return every value to the preset"),
    ]
    scales = [
        html.Button(label, **attributes(data_view="bars", data_value=value, aria_pressed="false"))
        for value, label in BARS.items()
    ]
    local = cards.chart_card(
        "local",
        "What matters most here",
        "local bars",
        above=[
            html.P(id="best-move", className="finding"),
            html.Div(
                [
                    controls.choice("goal", "Outcome", [(g.outcome, g.label) for g in model.goals]),
                    html.Div(scales, className="segments"),
                ],
                className="options",
            ),
        ],
        below=[html.P(id="local-caption", className="caption")],
    )
    first, *others = (
        cards.chart_card(f"chart-{i}", chart.title, "minor" if i else "major")
        for i, chart in enumerate(model.charts)
    )
    overall = cards.chart_card(
        "global",
        "What matters across all plausible policies",
        "global bars",
        above=[html.P(id="global-caption", className="caption"), html.P(id="global-warning")],
    )
    return html.Main(
        [
            html.Header(
                [
                    html.Div([html.H1(model.title), html.P(model.question)]),
                    html.Div(actions, className="actions"),
                ],
                className="heading",
            ),
            html.Div(id="notices", role="alert"),
            cards.tiles(model),
            html.Div([first, local, html.Div(others, className="minors")], className="board"),
            overall,
            about(model),
            cards.table_dialog(),
        ]
    )


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked."""

    scenario: Scenario
    pinned: Scenario | None
    view: dict[str, str]

    @classmethod
    def read(cls, state: object) -> "Request":
        if not isinstance(state, Mapping) or not isinstance(view := state.get("view"), Mapping):
            raise InputError(f"A request holds a scenario and a view, not {quote(state)}.")
        scenario = from_dict(state.get("scenario"))
        pinned = None if state.get("baseline") is None else from_dict(state["baseline"])
        if pinned and pinned.model is not scenario.model:
            raise InputError("The baseline must be a scenario of the same model.")
        options = choices(scenario.model).items()
        return cls(
            scenario,
            pinned,
            {key: require_name(view.get(key), known, key) for key, known in options},
        )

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
    series = [s.name for chart in model.charts for s in curves.drawn_series(model, chart)]
    now, baseline = (solved(s, goal.outcome, series, cache) for s in (scenario, request.baseline))
    texts, tones = cards.tile_texts(scenario, now, baseline)
    figures = {
        f"chart-{i}": curves.curves(chart, scenario, now, baseline)
        for i, chart in enumerate(model.charts)
    }

    steps = now.steps(scenario)
    texts["best-move"] = bars.best_move(steps, goal)
    if request.view["bars"] == "step":
        figures["local"] = bars.step_bars(model, steps, goal)
        texts["local-caption"] = "Linear estimates, for one lever moved at a time."
    else:
        key = ("gradient", scenario.key, goal.outcome)
        gradient = cache(key, lambda: dict(scenario.local(goal.outcome).gradient))
        figures["local"] = bars.gradient_bars(model, gradient, goal)
        texts["local-caption"] = "Exact slopes for each unit of a lever; for shares, 1 is 100%."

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
