"""Compare: up to eight scenarios side by side. assets/page_compare.js is the browser's side."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from dash import html

from ..components import cards, choices, controls, curves, exchange, inputs, theme, words
from ..components.cache import Cache
from ..components.contrast import Contrast
from ..components.markup import attributes, markup
from ..components.report import usual_series
from ..components.sharing import Subject
from ..components.view import View, options
from ..models.analysis.sampling import require_runnable
from ..models.comparison import MAX_SCENARIOS, Comparison
from ..models.declaration import Headline, Model, Series
from ..models.errors import InputError, read_number, require_name
from ..models.formats import code, comparisons, links
from ..models.formats.files import FORMAT, to_dict
from ..models.scenario import Scenario


def _options(model: Model) -> dict[str, dict[str, str]]:
    series = {name: words.series(s) for name, s in model.series_by_name.items()}
    first = model.charts[0].series[0]
    known = options(model)
    return {"goal": known["goal"], "series": {first: "", **series}, "axis": known["axis"]}


def _default_view(model: Model) -> View:
    return {key: next(iter(values)) for key, values in _options(model).items()}


def _checked(scenario: Scenario, key: str, value: object) -> str:
    known = _options(scenario.model)
    return require_name(value, known[require_name(key, known, "view")], key)


def _sets(scenario: Scenario) -> dict[str, list[dict[str, Any]]]:
    """The comparisons that one click loads, by the label of their button."""
    model, preset, sets = scenario.model, scenario.untouched, {}
    if model.policies:
        policies = [preset.with_policy(p.name).replace(name=p.label) for p in model.policies]
        sets[f"The {len(policies)} published policies"] = policies
    if len(model.presets) > 1:
        presets = [Scenario(model, p.name, name=p.label) for p in model.presets]
        sets[" against ".join(p.name.capitalize() for p in model.presets)] = presets
    return {label: [to_dict(s) for s in found[:MAX_SCENARIOS]] for label, found in sets.items()}


def layout(model_name: str, query: str) -> html.Div:
    reading = comparisons.read_query(model_name, query)
    scenario, comparison, model = (
        reading.rest.scenario,
        reading.comparison,
        reading.rest.scenario.model,
    )
    view, errors = exchange.linked_view(reading.rest, _default_view(model), _checked)
    view["reference"] = str(comparison.reference + 1 if comparison else 1)
    view["ranges"] = links.ranges_text(comparison.ranges if comparison else {})
    members = [to_dict(member) for member in comparison.scenarios] if comparison else []
    sets = _sets(scenario)
    start = {
        "state": {"scenario": to_dict(scenario), "members": members, "view": view},
        "sets": sets,
        "most": MAX_SCENARIOS,
        "colours": [theme.css_colour(colour) for colour in theme.SCENARIOS],
        "inputs": inputs.specs(scenario.replace(changes=[])),
        "title": f"Compare · {model.title} · EpiLever",
        "notices": exchange.link_notices(reading.rest, errors),
        "markup": _markup(model, tuple(sets)),
    }
    return exchange.shell("compare", start, "Scenarios")


@cache
def _markup(model: Model, sets: tuple[str, ...]) -> dict[str, str]:
    known, group = _options(model), controls.group
    loaders = [html.Button(label, **attributes(data_set=label)) for label in sets]
    hint = "Give assumptions a low and a high value, to see whether the differences hold."
    sidebar = [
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
    draws = (
        "Every scenario gets the same 256 draws from your ranges. An interval that excludes 0 is a "
        "difference that holds across them. They reflect those ranges, and are not forecasts."
    )
    slopes = "Linear estimates: each scenario's slope times the move. The table has every lever."
    parts = [
        html.P(id="cautions", className="warning"),
        cards.table_card("outcomes", "Headline figures"),
        cards.table_card("odds", "How sure is the difference?", draws),
        cards.chart_card(
            "chosen", "", "lines", above=[html.Div([chooser, axis], className="options")]
        ),
        cards.chart_card("second", "", "lines"),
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
    return {"sidebar": markup(controls.sheet("Settings", sidebar)), "results": markup(results)}


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked. `scenario` is the one that follows between pages."""

    scenario: Scenario
    comparison: Comparison | None
    view: View

    @classmethod
    def read(cls, state: Any) -> "Request":
        scenario, given = exchange.read_state(state)
        usual = _default_view(scenario.model).items()
        view = {key: _checked(scenario, key, given.get(key, value)) for key, value in usual}
        if not state.get("members"):
            return cls(scenario, None, view)
        content = {
            "format": FORMAT,
            "scenarios": state["members"],
            "reference": read_number("reference", str(given.get("reference", 1))),
            "ranges": links.read_ranges(given.get("ranges", "")),
        }
        comparison = comparisons.from_dict(content)
        require_runnable(comparison.scenarios)
        if comparison.model is not scenario.model:
            raise InputError(
                "This page compares scenarios of {model} only.",
                code="other-model-compared",
                model=scenario.model.name,
            )
        return cls(scenario, comparison, view)

    @property
    def goal(self) -> Headline:
        return next(g for g in self.scenario.model.goals if g.outcome == self.view["goal"])

    @property
    def series(self) -> Series:
        return self.scenario.model.series_by_name[self.view["series"]]

    @property
    def query(self) -> str:
        view = exchange.changed(self.view, _default_view(self.scenario.model))
        own: Mapping[str, str] = comparisons.to_pairs(self.comparison) if self.comparison else {}
        return links.encode({**links.to_pairs(self.scenario), **own}, view)


def reply(state: object, cache: Cache) -> dict[str, Any]:
    request = Request.read(state)
    if not request.comparison:
        return {"query": request.query}
    model, chosen = request.scenario.model, request.series
    second = next(s for s in (*usual_series(model), *model.series) if s.name != chosen.name)
    contrast = Contrast(request.comparison, request.goal, [chosen, second], cache)
    clock, axis = contrast.clock, request.view["axis"]
    figures = {
        id: curves.lines(clock, words.series(s), s.unit, contrast.lines(s), axis=axis)
        for id, s in (("chosen", chosen), ("second", second))
    }
    tables = {
        "outcomes": contrast.outcome_table(),
        "odds": contrast.odds_table(),
        "differing": contrast.input_table(),
    }
    return {
        "query": request.query,
        "figures": figures | {"leverage": contrast.lever_bars()},
        "texts": {"compare-finding": contrast.finding(), "cautions": contrast.cautions()},
        "markup": {id: markup(table) for id, table in tables.items()},
        "hidden": {"odds": not contrast.odds, "differing": len(contrast.names) == 1},
    }


def subject(state: object) -> Subject:
    request = Request.read(state)
    comparison = request.comparison or Comparison([request.scenario])
    return Subject(comparison, code.of_comparison(comparison), None, request.goal, request.series)
