"""Compare as it opens: its controls, and the places for its results."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from dash import html

from ...components.charts import theme
from ...components.controls import choices, inputs, sidebar
from ...components.frame import cards
from ...components.text.markup import attributes, markup
from ...models.declaration import Model
from ...models.formats import comparisons, links
from ...models.formats.files import to_dict
from ...models.scenario.comparison import MAX_SCENARIOS
from .. import address
from ..contract import Layout
from .ready_sets import ready_sets
from .request import checked_view_value, default_view, view_options

RANGES_HINT = "Give assumptions a low and a high value, to see whether the differences hold."
ODDS_CAPTION = (
    "Every scenario gets the same draws, from your ranges or its calibration. An interval that "
    "excludes 0 is a difference that holds across them. It covers no other doubt."
)
LEVERS_CAPTION = (
    "Each bar is a run of that scenario with one lever moved. The table has every lever."
)


def layout(model_name: str, query: str) -> Layout:
    """Returns the page as a link opens it. The link may hold a comparison."""
    reading = comparisons.read_query(model_name, query)
    comparison = reading.comparison
    scenario = reading.rest.scenario
    model = scenario.model

    view, errors = address.linked_view(reading.rest, default_view(model), checked_view_value)
    if comparison:
        view["reference"] = str(comparison.reference + 1)
        view["ranges"] = links.ranges_text(comparison.ranges)
        members = [to_dict(member) for member in comparison.scenarios]
    else:
        view["reference"] = "1"
        view["ranges"] = ""
        members = []

    sets = {
        label: [to_dict(member) for member in scenarios]
        for label, scenarios in ready_sets(scenario).items()
    }
    for_the_browser = {
        "sets": sets,
        "most": MAX_SCENARIOS,
        "colours": [theme.css_colour(colour) for colour in theme.SCENARIOS],
        "inputs": inputs.specs(scenario.replace(changes=[])),
    }
    return Layout(
        title=f"Compare · {model.title}",
        scenario=scenario,
        view=view,
        markup=_markup(model, tuple(sets)),
        sidebar_label="Scenarios",
        notices=address.link_notices(reading.rest, errors),
        own={"members": members},
        given=for_the_browser,
    )


@lru_cache(maxsize=64)
def _markup(model: Model, set_labels: tuple[str, ...]) -> dict[str, str]:
    """Returns the HTML of the sidebar and of the results, with a button for each ready set."""
    set_buttons = [html.Button(label, **attributes(data_set=label)) for label in set_labels]
    results = [
        cards.heading("Compare", f"{model.title}: which scenario does best, and why?"),
        html.Div(id="notices", role="alert"),
        _empty_card(set_buttons),
        cards.result("compare", _result_cards(model)),
        cards.dialog("table"),
    ]
    settings = sidebar.sheet("Settings", _settings(model, set_buttons))
    return {"sidebar": markup(settings), "results": markup(results)}


def _settings(model: Model, set_buttons: Sequence[html.Button]) -> list[html.Section]:
    """Returns the sidebar's groups. The browser lists the saved scenarios, which only it has."""
    goals = view_options(model)["goal"]
    return [
        sidebar.group(
            "Scenarios",
            html.Ul(id="library"),
            html.Button("Add the scenario from Explore", id="add-current"),
            *set_buttons,
            tools=[html.Span(id="count", className="hint")],
        ),
        sidebar.group("Reference", choices.view_choice("reference", "Reference", ())),
        sidebar.group("Judge by", choices.view_choice("goal", "Outcome", goals.items())),
        sidebar.group(
            "Uncertainty",
            html.P(RANGES_HINT, className="hint"),
            inputs.range_list("ranges", "Add a range to…"),
        ),
    ]


def _empty_card(set_buttons: Sequence[html.Button]) -> html.Section:
    """Returns the card that shows in place of the results while no scenario is chosen."""
    how_to_start = "Set the levers in Explore and press Save, once for each scenario."
    parts: list[Any] = [
        html.H2("Nothing to compare yet"),
        html.P(f"{how_to_start} They appear here."),
        html.Div([*set_buttons, html.A("Go to Explore", **attributes(data_page="explore"))]),
    ]
    return html.Section(parts, id="empty", className="card empty", hidden=True)


def _result_cards(model: Model) -> list[Any]:
    """Returns the empty cards that `reply.py` fills by their ids."""
    options = view_options(model)
    chart_options = [
        choices.view_choice("series", "Series", options["series"].items()),
        choices.buttons("axis", "Axis", options["axis"]),
    ]
    burden_choice = choices.view_choice("burden", "Against", options["burden"].items())
    sweep_choice = choices.view_choice("sweep", "Fill in by sweeping", ())
    trade_off_options = [
        html.Label(["Against", burden_choice]),
        html.Label(["Fill in by sweeping", sweep_choice]),
    ]
    return [
        html.P(id="cautions", className="warning"),
        cards.table_card("outcomes", "Headline figures"),
        cards.table_card("odds", "How sure is the difference?", ODDS_CAPTION),
        cards.chart_card(
            "chosen", "", "lines", above=[html.Div(chart_options, className="options")]
        ),
        cards.chart_card("second", "", "lines"),
        cards.chart_card(
            "trade-off",
            "",
            "figure whole",
            above=[html.Div(trade_off_options, className="options trade")],
            below=[html.P(id="verdict", className="caption")],
        ),
        cards.table_card("measures", "Measures"),
        cards.table_card("differing", "What differs"),
        cards.chart_card(
            "leverage",
            "What matters most in each",
            "bars grouped whole",
            below=[html.P(LEVERS_CAPTION, className="caption")],
        ),
    ]
