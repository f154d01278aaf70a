"""Compare as it opens: its controls, and the places for its results."""

from functools import lru_cache
from typing import Any

from dash import html

from ...components.charts import theme
from ...components.controls import choices, inputs, sidebar
from ...components.frame import cards
from ...components.text.markup import attributes, markup
from ...models.calibrate.options import now_or_later
from ...models.declaration import Model
from ...models.formats import comparisons, links
from ...models.formats.files import to_dict
from ...models.scenario import Scenario
from ...models.scenario.comparison import MAX_SCENARIOS
from .. import address
from ..contract import Layout
from .request import checked, default_view, options


def _sets(scenario: Scenario) -> dict[str, list[dict[str, Any]]]:
    """The comparisons that one click loads, by the label of their button."""
    model, sets = scenario.model, {}
    preset = (
        scenario.doing_nothing() if model.siting or scenario.calibration else scenario.untouched
    )
    if scenario.calibration:
        sets["Act now, or in two weeks"] = now_or_later(scenario)
    elif model.siting and preset.key != scenario.key:
        sets["My scenario against doing nothing"] = [
            preset,
            scenario.replace(name=scenario.name or "My scenario"),
        ]
    if model.policies:
        policies = [preset.with_policy(p.name).replace(name=p.label) for p in model.policies]
        sets[f"The {len(policies)} {'ready-made' if model.siting else 'published'} policies"] = (
            policies
        )
    if len(model.presets) > 1 and not scenario.calibration:
        site: dict[str, Any] = {"place": scenario.place, "year": scenario.year}
        presets = [Scenario(model, p.name, name=p.label, **site) for p in model.presets]
        pair = " against ".join(p.name.capitalize() for p in model.presets)
        sets[f"The {len(presets)} {model.preset_kind.lower()}s" if presets[2:] else pair] = presets
    return {label: [to_dict(s) for s in found[:MAX_SCENARIOS]] for label, found in sets.items()}


def layout(model_name: str, query: str) -> Layout:
    reading = comparisons.read_query(model_name, query)
    scenario, comparison, model = (
        reading.rest.scenario,
        reading.comparison,
        reading.rest.scenario.model,
    )
    view, errors = address.linked_view(reading.rest, default_view(model), checked)
    view["reference"] = str(comparison.reference + 1 if comparison else 1)
    view["ranges"] = links.ranges_text(comparison.ranges if comparison else {})
    members = [to_dict(member) for member in comparison.scenarios] if comparison else []
    sets = _sets(scenario)
    given = {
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
        given=given,
    )


@lru_cache(maxsize=64)
def _markup(model: Model, sets: tuple[str, ...]) -> dict[str, str]:
    known, group = options(model), sidebar.group
    loaders = [html.Button(label, **attributes(data_set=label)) for label in sets]
    hint = "Give assumptions a low and a high value, to see whether the differences hold."
    settings = [
        group(
            "Scenarios",
            html.Ul(id="library"),
            html.Button("Add the scenario from Explore", id="add-current"),
            *loaders,
            tools=[html.Span(id="count", className="hint")],
        ),
        group("Reference", choices.view_choice("reference", "Reference", ())),
        group("Judge by", choices.view_choice("goal", "Outcome", known["goal"].items())),
        group(
            "Uncertainty",
            html.P(hint, className="hint"),
            inputs.range_list("ranges", "Add a range to…"),
        ),
    ]
    chooser = choices.view_choice("series", "Series", known["series"].items())
    axis = choices.buttons("axis", "Axis", known["axis"])
    axes = [
        html.Label(["Against", choices.view_choice("burden", "Against", known["burden"].items())]),
        html.Label(
            ["Fill in by sweeping", choices.view_choice("sweep", "Fill in by sweeping", ())]
        ),
    ]
    draws = (
        "Every scenario gets the same draws, from your ranges or its calibration. An interval that "
        "excludes 0 is a difference that holds across them. It covers no other doubt."
    )
    slopes = "Each bar is a run of that scenario with one lever moved. The table has every lever."
    parts = [
        html.P(id="cautions", className="warning"),
        cards.table_card("outcomes", "Headline figures"),
        cards.table_card("odds", "How sure is the difference?", draws),
        cards.chart_card(
            "chosen", "", "lines", above=[html.Div([chooser, axis], className="options")]
        ),
        cards.chart_card("second", "", "lines"),
        cards.chart_card(
            "trade-off",
            "",
            "figure whole",
            above=[html.Div(axes, className="options trade")],
            below=[html.P(id="verdict", className="caption")],
        ),
        cards.table_card("measures", "Measures"),
        cards.table_card("differing", "What differs"),
        cards.chart_card(
            "leverage",
            "What matters most in each",
            "bars grouped whole",
            below=[html.P(slopes, className="caption")],
        ),
    ]
    empty: list[Any] = [
        html.H2("Nothing to compare yet"),
        html.P(
            "Set the levers in Explore and press Save, once for each scenario. They appear here."
        ),
        html.Div([*loaders, html.A("Go to Explore", **attributes(data_page="explore"))]),
    ]
    results = [
        cards.heading("Compare", f"{model.title}: which scenario does best, and why?"),
        html.Div(id="notices", role="alert"),
        html.Section(empty, id="empty", className="card empty", hidden=True),
        cards.result("compare", parts),
        cards.dialog("table"),
    ]
    return {"sidebar": markup(sidebar.sheet("Settings", settings)), "results": markup(results)}
