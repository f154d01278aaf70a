"""Explore as it opens: its controls, and the places for its results."""

from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ...components.about.equations import typeset_model
from ...components.controls import choices, inputs, sidebar
from ...components.frame import cards
from ...components.text.framing import framing_of
from ...components.text.markup import attributes, markup
from ...models.catalog import DEFAULT_MODEL, OUTBREAK_MODEL
from ...models.common.errors import InputError
from ...models.declaration import Model
from ...models.description import MAX_CHANGES
from ...models.formats import links
from ...models.formats.files import to_dict
from ...models.scenario import Scenario
from ...models.sensitivity.precomputed import levers_by_strength
from .. import address
from ..contract import Layout, View
from . import about, calibrated, levers, place
from .chart_options import chart_options, view_buttons
from .local_bars import bars_follow
from .request import BASELINE_PREFIX
from .tiles import tiles
from .view import default_view, options, read_setting

#: With no more levers than this, the bars are short and the charts are arranged around them.
_FEW_LEVERS = 8
#: How many of the strongest levers Present mode shows.
_STRONGEST_COUNT = 3


class _LinkedSettings(NamedTuple):
    """What a link to Explore holds beside its scenario."""

    view: View
    #: The keys and values of the pinned baseline's own link. Empty if none is pinned.
    baseline_pairs: dict[str, str]
    #: Why any settings were left out.
    errors: list[InputError]


def layout(model_name: str, query: str) -> Layout:
    """Returns Explore as it opens on a link."""
    reading = links.read_query(model_name, query)
    scenario = reading.scenario
    model = scenario.model
    linked = _read_settings(reading)
    baseline = links.read_query(model, urlencode(linked.baseline_pairs))
    return Layout(
        title=model.title,
        scenario=scenario,
        view=linked.view,
        markup=_markup(model, calibrated.today_text(scenario), framing_of(scenario).policies_label),
        sidebar_label="Levers and assumptions",
        notices=address.link_notices(reading, [*linked.errors, *baseline.errors]),
        own={"baseline": to_dict(baseline.scenario) if linked.baseline_pairs else None},
        given=_script_constants(scenario),
        below=_dash_components(model),
    )


def _read_settings(reading: links.LinkContents) -> _LinkedSettings:
    """Separates a link's view from its pinned baseline, and leaves out any faulty setting."""
    model = reading.scenario.model
    view = default_view(model)
    baseline_pairs = {}
    errors = []
    for key, value in reading.view.items():
        if key.startswith(BASELINE_PREFIX):
            baseline_pairs[key.removeprefix(BASELINE_PREFIX)] = value
            continue
        try:
            if key == "ranges":  # only a scenario can check these
                inputs.read_ranges(reading.scenario, value)
            view[key] = read_setting(model, key, value)
        except InputError as error:
            errors.append(error)
    return _LinkedSettings(view, baseline_pairs, errors)


def _script_constants(scenario: Scenario) -> dict[str, Any]:
    """Returns what assets/js/explore/ needs to run the controls without asking the server."""
    model = scenario.model
    return {
        "site": place.site_constants(scenario),
        "siting": place.siting_constants(model),
        "barsFollow": bars_follow(model),
        "policyLevers": scenario.policy_levers,
        "policies": {policy.name: dict(policy.values) for policy in model.policies},
        "strongest": levers_by_strength(scenario)[:_STRONGEST_COUNT],
        "levers": [lever.name for lever in model.levers],
        "inputs": inputs.specs(scenario.replace(changes=[], measures=[])),
        "windows": [
            {"start": window.start.name, "amounts": [amount.name for amount in window.amounts]}
            for window in model.windows
        ],
        "changeable": levers.changeable_fields(model),
        "mostChanges": MAX_CHANGES,
    }


def _dash_components(model: Model) -> list[Any]:
    """Returns the "About" card and the stores, which Dash mounts for `add_callbacks` to use."""
    equations = html.Details(
        [
            html.Summary("Equations", id="equations-asked"),
            html.Div(id="equations", className="scrolls", tabIndex=0),
        ]
    )
    about_card = html.Section(
        [html.Div(id="overview"), equations, html.Div(id="parameters")], className="card about"
    )
    return [
        about_card,
        dcc.Store(id="explore-model", data=[model.name, model.text]),
        dcc.Store(id="explore-models-asked"),
        dcc.Store(id="explore-models"),
    ]


@lru_cache(maxsize=64)
def _markup(model: Model, today: str | None, policies_label: str) -> dict[str, str]:
    """Returns the HTML that no Dash callback touches, by the id of the element that it fills.

    It takes only the few things that it depends on, so that most scenarios share one cached copy.
    `today` is from `calibrated.today_text`.
    """
    parts = {
        "sidebar": _sidebar(model, today, policies_label),
        "results": _results(model, today),
        "overview": about.overview(model),
        "parameters": about.parameter_table(model),
    }
    return {element_id: markup(part) for element_id, part in parts.items()}


def _sidebar(model: Model, today: str | None, policies_label: str) -> list[Any]:
    """Returns the controls: preset, policies, measures, levers, and then the sections that fold."""
    preset_labels = [(preset.name, preset.label) for preset in model.presets]
    preset_chooser = choices.choice("preset", model.preset_kind, preset_labels)
    # The 256 is `DEFAULT_DRAWS` in models/analysis/uncertainty.py.
    hint = (
        "Give any assumption a low and a high value. The charts then show where 50% and 90% of "
        "256 runs fall. The bands reflect these ranges; they are not forecasts."
    )
    ranges = [html.P(hint, className="hint"), inputs.range_list("ranges", "Add a range to…")]
    parts = [
        place.with_place_chooser(model, preset_chooser),
        calibrated.sidebar_note(today),
        levers.policy_buttons(model, policies_label),
        levers.measure_section(),
        *(levers.lever_section(model, section) for section in model.sections if section.levers),
        levers.timeline(),
        levers.assumptions(model),
        html.Details([html.Summary("Uncertainty"), *ranges], id="uncertainty"),
    ]
    return sidebar.sheet("Levers", parts)


def _results(model: Model, today: str | None) -> list[Any]:
    """Returns the main area from top to bottom, with empty elements for a reply to fill."""
    tile_notes = html.P(
        [
            html.Span(id="tile-notes"),
            html.Button("Run longer", id="longer", className="quiet", hidden=True),
        ],
        className="tile-notes",
    )
    global_bars_card = cards.chart_card(
        "global",
        "What matters across all plausible policies",
        "global bars",
        above=[html.P(id="global-caption", className="caption"), html.P(id="global-warning")],
        below=[cards.job_bar("Recompute for my scenario")],
    )
    return [
        _ways_in(model),
        _heading(model),
        html.Div(id="notices", role="alert"),
        html.P(id="own-cautions", className="warning"),
        html.P(id="contradictions", className="warning", role="status"),
        tiles(model),
        tile_notes,
        calibrated.status_lines(today),
        place.guess_line(model),
        _board(model),
        global_bars_card,
        *place.people_and_contacts(model),
        html.Div(id="measure-menu", role="group", **attributes(aria_label="Choose a measure")),
        cards.dialog("table"),
        cards.dialog("models", "Choose a model"),
    ]


def _ways_in(model: Model) -> html.Div | None:
    """Returns the front page's row of links to other tasks, or None for any other model.

    The browser puts the server's prefix before each `data-path`, and fills in the last link.
    """
    if model.name != DEFAULT_MODEL:
        return None
    paths = {
        "Your own outbreak": f"explore/{OUTBREAK_MODEL}",
        "This week's data": f"calibrate/{OUTBREAK_MODEL}",
        "Your own model": "editor/",
    }
    ways = [html.A(label, **attributes(data_path=path)) for label, path in paths.items()]
    return html.Div(
        [html.Span("Start from"), *ways, html.A(id="last-decision", hidden=True)],
        id="ways-in",
        role="group",
        **attributes(aria_label="Ways to start"),
    )


def _heading(model: Model) -> html.Header:
    """Returns the model's title and question, the ways to another model, and the actions."""
    chooser = html.Button("Change model", id="choose-model", **attributes(aria_haspopup="dialog"))
    title = html.Div(
        [
            html.H1(model.title),
            html.Div([chooser, _onward_link(model)], className="ways"),
            html.P([html.Bdi(id="scenario-name"), model.question]),
        ],
        className="title",
    )
    actions = [
        html.Span(id="baseline-name"),
        html.Button("Pin as baseline", id="pin", title="Compare from now on with this scenario"),
        html.Button("Unpin", id="unpin", hidden=True),
        html.Button("Undo", id="undo"),
        html.Button("Redo", id="redo"),
        html.Button("Reset", id="reset", title="Return every value to the preset"),
    ]
    return html.Header([title, html.Div(actions, className="actions")], className="heading")


def _onward_link(model: Model) -> html.A | None:
    """Returns the link beside "Change model", if this model has an obvious next step."""
    if model.text:  # the link sends the text to the Editor
        return html.A("Edit this model", **attributes(data_page="editor"))
    return None


def _board(model: Model) -> html.Div:
    """Returns the grid of the main chart, the local bars and the model's smaller charts."""
    main_chart, *minor_charts = model.charts
    unfolds_options = attributes(aria_controls="chart-options", aria_expanded="false")
    main_card = cards.chart_card(
        "chart-0",
        main_chart.title,
        "major",
        tools=[
            html.Button("Add a measure", id="to-measures", className="quiet"),
            html.Button("Remove data", id="forget", className="quiet"),
            html.Button("Options", className="quiet", **unfolds_options),
        ],
        above=[chart_options(model)],
        below=[html.Div(id="flags")],
    )
    goal_chooser = choices.view_choice("goal", "Outcome", options(model)["goal"].items())
    local_bars_card = cards.chart_card(
        "local",
        "What matters most here",
        "local bars",
        above=[
            html.P(id="best-move", className="finding"),
            html.Div([goal_chooser, view_buttons(model, "bars", "Bars")], className="options"),
        ],
        below=[html.P(id="local-caption", className="caption")],
    )
    minor_cards = [
        cards.chart_card(f"chart-{i}", chart.title, "minor")
        for i, chart in enumerate(minor_charts, 1)
    ]
    return html.Div(
        [main_card, local_bars_card, html.Div(minor_cards, className="minors")],
        className="board few" if len(model.levers) <= _FEW_LEVERS else "board",
    )


def add_callbacks(app: Dash) -> None:
    """Registers the callbacks that list the models and typeset the equations.

    Both wait to be asked, since one imports every model and the other loads MathJax.
    """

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
    def typeset(_: object, name_and_text: object) -> Any:
        return typeset_model(name_and_text)
