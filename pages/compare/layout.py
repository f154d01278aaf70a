"""Decide as it opens: its controls, and the places for its results.

Empty elements with an id are filled by the browser (assets/js/compare/) or by a reply.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from ...components.charts import theme
from ...components.comparison.solved import headline_of
from ...components.controls import choices, inputs, sidebar
from ...components.controls.data_card import calibration_constants, data_card, paste_dialog
from ...components.frame import cards
from ...components.text.markup import attributes, markup
from ...models.declaration import Model
from ...models.formats import comparisons, links
from ...models.formats.files import to_dict
from ...models.scenario import Scenario
from ...models.scenario.comparison import MAX_SCENARIOS
from .. import address
from ..contract import Layout
from . import offers
from .frontier import HOW_TO_READ
from .ready_sets import ready_sets
from .request import checked_view_value, default_view, view_options

TIMELINE_CAPTION = (
    "Higher is better. Where two lines cross, the ranking changes. Move the date to count to:"
)
ODDS_CAPTION = (
    "Every option is run on the same plausible cases, from your ranges or its calibration. If a "
    "range excludes 0, the difference holds across them. Doubts that have no range are left out."
)
LEVERS_CAPTION = "Each bar is a run of that option with one lever moved. The table has every lever."


def layout(model_name: str, query: str) -> Layout:
    """Returns the page as a link opens it. The link may hold a decision."""
    reading = comparisons.read_query(model_name, query)
    comparison = reading.comparison
    scenario = reading.rest.scenario
    model = scenario.model

    view, errors = address.linked_view(reading.rest, default_view(model), checked_view_value)
    view |= {"reference": "1", "ranges": ""}
    members = []
    decision = {}
    if comparison:
        members = [to_dict(member) for member in comparison.scenarios]
        decision = comparison.decision_fields
        view["goal"] = decision.pop("harm", view["goal"])
        view["reference"] = str(comparison.reference + 1)
        view["ranges"] = links.ranges_text(comparison.ranges)
        if scenario == Scenario(model):  # the link has no scenario besides its options
            scenario = comparison.scenarios[comparison.reference].replace(name="")

    sets = {
        label: [to_dict(member) for member in scenarios]
        for label, scenarios in ready_sets(scenario).items()
    }
    goals = view_options(model)["goal"] | {view["goal"]: headline_of(scenario, view["goal"]).label}
    set_buttons = [html.Button(label, **attributes(data_set=label)) for label in sets]
    return Layout(
        title=f"Decide · {model.title}",
        scenario=scenario,
        view=view,
        markup={
            "sidebar": markup(sidebar.sheet("The decision", _settings(goals, set_buttons))),
            "results": markup(_results(model, set_buttons)),
        },
        sidebar_label="The decision",
        notices=address.link_notices(reading.rest, errors),
        own={"members": members, "decision": decision},
        given={"sets": sets, **_script_constants(scenario)},
    )


def _script_constants(scenario: Scenario) -> dict[str, Any]:
    """Returns what the page's script needs besides its state."""
    model = scenario.model
    specs = inputs.specs(scenario.replace(changes=[], measures=[]))
    for doubt in model.deciding.doubts:
        specs[doubt.name]["title"] = doubt.label
    return {
        "most": MAX_SCENARIOS,
        "colours": [theme.css_colour(colour) for colour in theme.SCENARIOS],
        "defaults": default_view(model),
        "inputs": specs,
        "costs": offers.costs(scenario),
        "timeUnit": model.time_unit,
        **calibration_constants(model),  # for reading a newer file
    }


def _settings(goals: Mapping[str, str], set_buttons: Sequence[html.Button]) -> list[html.Section]:
    """Returns the sidebar's groups. The browser lists the saved scenarios, which only it has."""
    return [
        sidebar.group(
            "Situation",
            html.Div(id="decision-title"),
            html.P(id="situation"),
            html.Div(id="guesses"),
            tools=[html.Button("Edit", id="edit-situation", className="quiet")],
        ),
        sidebar.group(
            "Options",
            html.Ul(id="library"),
            html.P(id="undo-line", role="status"),
            choices.choice("add-option", "Add an option", ()),
            html.Details([html.Summary("Or start from a ready set"), *set_buttons], id="sets"),
            tools=[html.Span(id="count", className="hint")],
        ),
        sidebar.group(
            "How to judge them",
            sidebar.setting("Harm", choices.view_choice("goal", "Harm", goals.items())),
            sidebar.setting("Counted to", html.Div(id="until")),
            sidebar.setting("Reference", choices.view_choice("reference", "Reference", ())),
            sidebar.setting("Afterwards", choices.choice("afterwards", "Afterwards", ())),
            html.Div(id="backstop"),
        ),
        sidebar.group(
            "Prices",
            html.P("Price what you can. A blank is not counted.", className="hint"),
            html.Div(id="worksheet"),
        ),
        sidebar.group(
            "Doubts",
            html.P("Give a low and a high value, to see what to find out first.", className="hint"),
            html.Div(id="doubts", className="range-list"),
        ),
    ]


def _results(model: Model, set_buttons: Sequence[html.Button]) -> list[Any]:
    """Returns the main area, from top to bottom."""
    actions = [
        html.Span(id="saved-note", className="hint"),
        html.Button("New decision", id="new-decision"),
        html.Button("Print", id="print-brief", hidden=True),
        html.Button("Brief", id="brief", className="primary", **attributes(aria_pressed="false")),
    ]
    newer_data = html.Details(
        [html.Summary(id="newer-summary"), data_card(), html.Div(id="mapping")],
        id="newer-data",
        hidden=True,
    )
    mismatch = [
        html.P(id="differences"),
        html.Button("Move all to the newest data", id="to-newest", hidden=True),
    ]
    return [
        cards.heading(
            "Decide",
            "Which option does best, for how long, and at what price?",
            html.Div(actions, className="tools"),
        ),
        html.Div(id="notices", role="alert"),
        newer_data,
        html.Div(id="last-update", role="status"),
        html.Div(mismatch, id="mismatch", className="notice", hidden=True),
        _empty_card(set_buttons),
        html.Section(html.P(id="brief-status", role="status"), id="brief-view", hidden=True),
        cards.result("compare", [*_verdict_cards(model), *_detail_cards(model)]),
        cards.dialog("table"),
        paste_dialog(),
    ]


def _empty_card(set_buttons: Sequence[html.Button]) -> html.Section:
    """Returns the card that shows in place of the results while there is no option."""
    parts: list[Any] = [
        html.H2("No options yet"),
        html.P("Add an option in the side panel, or start from one of these."),
        html.Div([*set_buttons, html.A("Build one in Explore", **attributes(data_page="explore"))]),
        html.A(id="last-decision", hidden=True),
    ]
    return html.Section(parts, id="empty", className="card empty", hidden=True)


def _verdict_cards(model: Model) -> list[Any]:
    """Returns the empty cards that answer the page's question, which `reply.py` fills."""
    burdens = choices.view_choice("burden", "Against", view_options(model)["burden"].items())
    sweeps = choices.view_choice("sweep", "Fill in by sweeping", ())
    frontier_options = [
        html.Label(["Against", burdens]),
        html.Label(["Fill in by sweeping", sweeps]),
    ]
    information = [
        html.Header(html.H2("What to find out first")),
        html.P(id="advice", role="status"),
        html.Div(id="information", className="scrolls"),
        cards.job_bar("Work it out"),
    ]
    return [
        html.P(id="weighing", className="hint", role="status"),
        html.P(id="cautions", className="warning"),
        cards.table_card("options", "The options", below=[html.P(id="support")]),
        cards.chart_card(
            "timeline",
            "",
            "lines whole",
            below=[html.P(TIMELINE_CAPTION, className="caption"), html.Div(id="until-slider")],
        ),
        cards.table_card("value", "Value for money", below=[html.P(id="frontier")]),
        cards.chart_card(
            "trade-off",
            "",
            "figure whole",
            above=[html.Div(frontier_options, id="frontier-options", className="options trade")],
            below=[html.P(HOW_TO_READ, className="caption")],
        ),
        html.Section(information, className="card whole"),
    ]


def _detail_cards(model: Model) -> list[Any]:
    """Returns the empty cards that show each option's run and inputs."""
    options = view_options(model)
    chart_options = [
        choices.view_choice("series", "Series", options["series"].items()),
        choices.buttons("axis", "Axis", options["axis"]),
    ]
    show_levers = html.Button(
        "Show which levers matter most in each option",
        **attributes(data_view="levers", data_value="shown"),
    )
    return [
        cards.chart_card(
            "chosen", "", "lines", above=[html.Div(chart_options, className="options")]
        ),
        cards.chart_card("second", "", "lines"),
        cards.table_card("outcomes", "Headline figures"),
        cards.table_card("odds", "How sure is the difference?", ODDS_CAPTION),
        cards.table_card("measures", "Measures"),
        cards.table_card("differing", "What differs"),
        html.P(show_levers, **attributes(data_when="levers=hidden")),
        cards.chart_card(
            "leverage",
            "What matters most in each",
            "bars grouped whole",
            below=[html.P(LEVERS_CAPTION, className="caption")],
            when="levers=shown",
        ),
    ]
