"""Explore as it opens: its controls, and the places for its results."""

from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ...components.about.equations import typeset_model
from ...components.controls import choices, inputs, sidebar
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes, markup
from ...models.catalog import DEFAULT_MODEL, OWN_MODEL
from ...models.common.errors import InputError
from ...models.declaration import Model
from ...models.description import MAX_CHANGES
from ...models.formats import links
from ...models.formats.files import to_dict
from ...models.sensitivity.precomputed import strongest
from .. import address
from ..contract import Layout
from . import about, levers, place
from .chart_options import chart_options, segments
from .reply import bars_follow
from .request import BASELINE
from .tiles import tiles
from .view import checked, default_view, options


def layout(model_name: str, query: str) -> Layout:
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
    baseline = links.read_query(model, urlencode(pinned))

    given = {
        "site": place.site_of(scenario),
        "siting": place.siting(model),
        "barsFollow": bars_follow(model),
        "policyLevers": scenario.policy_levers,
        "policies": {policy.name: dict(policy.values) for policy in model.policies},
        "strongest": strongest(scenario)[:3],
        "levers": [lever.name for lever in model.levers],
        "inputs": inputs.specs(scenario.replace(changes=[], measures=[])),
        "changeable": levers.changeable(model),
        "mostChanges": MAX_CHANGES,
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
    return Layout(
        title=model.title,
        scenario=scenario,
        view=view,
        markup=_markup(model, scenario.calibration and words.day(scenario, scenario.today)),
        sidebar_label="Levers and assumptions",
        notices=address.link_notices(reading, [*errors, *baseline.errors]),
        own={"baseline": to_dict(baseline.scenario) if pinned else None},
        given=given,
        below=[described, dcc.Store(id="explore-model", data=[model.name, model.text]), *stores],
    )


@lru_cache(maxsize=64)
def _markup(model: Model, today: str | None) -> dict[str, str]:
    """The parts of the page that no callback touches, by the id of their place. `today` is a
    calibration's."""
    parts = {
        "sidebar": _sidebar(model, today),
        "results": _results(model, today),
        "overview": about.overview(model),
        "parameters": about.parameter_table(model),
    }
    return {id: markup(part) for id, part in parts.items()}


def _sidebar(model: Model, today: str | None) -> list[Any]:
    presets = choices.choice(
        "preset", model.preset_kind, [(p.name, p.label) for p in model.presets]
    )
    hint = (
        "Give any assumption a low and a high value. The charts then show where 50% and 90% of "
        "256 runs fall. The bands reflect these ranges; they are not forecasts."
    )
    ranges = [html.P(hint, className="hint"), inputs.range_list("ranges", "Add a range to…")]
    parts = [
        place.choosers(model, presets) if model.siting else presets,
        today
        and html.P(
            f"The past is fixed. Levers act from today, {today}, on top of what is in force now: "
            f"the calibration has absorbed that.",
            className="from-today",
        ),
        levers.policies(model),
        *(levers.measure(model, section) for section in model.sections if section.levers),
        html.Details([html.Summary("Measures"), html.Div(id="measure-list")], id="measures"),
        levers.timeline(),
        levers.assumptions(model),
        html.Details([html.Summary("Uncertainty"), *ranges], id="uncertainty"),
    ]
    return sidebar.sheet("Levers", parts)


def _results(model: Model, today: str | None) -> list[Any]:
    actions = [
        html.Span(id="baseline-name"),
        html.Button("Pin as baseline", id="pin", title="Compare from now on with this scenario"),
        html.Button("Unpin", id="unpin", hidden=True),
        html.Button("Undo", id="undo"),
        html.Button("Redo", id="redo"),
        html.Button("Reset", id="reset", title="Return every value to the preset"),
    ]
    chooser = html.Button("Change model", id="choose-model", **attributes(aria_haspopup="dialog"))
    own = html.A("Model your own outbreak", id="own-outbreak", **attributes(data_model=OWN_MODEL))
    edit = html.A("Edit this model", **attributes(data_page="editor")) if model.text else None
    ways = html.Div([chooser, own if model.name == DEFAULT_MODEL else edit], className="ways")
    title = html.Div(
        [html.H1(model.title), ways, html.P([html.Bdi(id="scenario-name"), model.question])],
        className="title",
    )
    board = "board few" if len(model.levers) <= 8 else "board"
    unfold = attributes(aria_controls="chart-options", aria_expanded="false")
    main = cards.chart_card(
        "chart-0",
        model.charts[0].title,
        "major",
        tools=[
            html.Button("Add a measure", id="to-measures", className="quiet"),
            html.Button("Remove data", id="forget", className="quiet"),
            html.Button("Options", className="quiet", **unfold),
        ],
        above=[chart_options(model)],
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
            html.Div([goal, segments(model, "bars", "Bars")], className="options"),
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
        html.P(id="own-cautions", className="warning"),
        html.P(id="contradictions", className="warning", role="status"),
        tiles(model),
        html.P(
            [
                html.Span(id="tile-notes"),
                html.Button("Run longer", id="longer", className="quiet", hidden=True),
            ],
            className="tile-notes",
        ),
        _calibrated() if today else None,
        place.guess_line() if model.siting else None,
        html.Div([main, local, html.Div(minors, className="minors")], className=board),
        overall,
        *(place.pictures(model) if model.siting else ()),
        cards.dialog("table"),
        cards.dialog("models", "Choose a model"),
    ]


def _calibrated() -> html.Div:
    link = attributes(data_page="calibrate")
    stale = html.P(
        [html.Span(id="calibration-stale"), html.A("Calibrate again", **link)], className="guesses"
    )
    return html.Div(
        [html.P([html.Span(id="calibrated"), " ", html.A("Update with new data", **link)]), stale],
        className="calibrated",
    )


def add_callbacks(app: Dash) -> None:
    """Both wait to be asked: one imports every model, and the other loads MathJax."""

    @app.callback(
        Output("explore-models", "data"),
        Input("explore-models-asked", "data"),
        prevent_initial_call=True,
    )
    def list_models(_: object) -> str:
        return markup(about.model_list(app.get_relative_path(links.EXPLORE)))

    app.clientside_callback(
        ClientsideFunction("page", "listModels"),
        Input("explore-models", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("equations", "children"),
        Input("equations-asked", "n_clicks"),
        State("explore-model", "data"),
        prevent_initial_call=True,
    )
    def typeset(_: object, model: object) -> Any:
        return typeset_model(model)
