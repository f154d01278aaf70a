"""Forecast as it opens: its controls, and the places for its results."""

import json
from dataclasses import replace
from typing import Any

from dash import html

from ...components.charts.observed import MOST_SERIES
from ...components.controls import choices, inputs, sidebar
from ...components.controls.data_card import calibration_constants, data_card, paste_dialog
from ...components.controls.fields import field_spec
from ...components.frame import cards
from ...components.text import words
from ...components.text.framing import framing_of
from ...components.text.markup import attributes
from ...models.calibrate.weeks import FEWEST_WEEKS
from ...models.catalog import OUTBREAK_MODEL
from ...models.description.stored_calibration import MOST_AHEAD, MOST_WEEKS
from ...models.formats import links
from ...models.places.store import locations
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout
from .request import default_view, read_setting


def layout(model_name: str, query: str) -> Layout:
    """Returns the page. If the link's model cannot be calibrated, it opens on `OUTBREAK_MODEL`."""
    reading = links.read_query(model_name, query)
    if not reading.scenario.model.calibrating:
        reading = replace(reading, scenario=Scenario(OUTBREAK_MODEL), errors=[])
    scenario = reading.scenario
    return address.settings_layout(
        "Forecast",
        reading,
        defaults=default_view(scenario),
        check=read_setting,
        settings=_sidebar(scenario),
        results=_results(scenario),
        **calibration_constants(scenario.model),
        isPlaceChosen=_is_place_chosen(scenario),
        guesses=list(scenario.site.guesses),
        # The route of the synthetic example, in web/http/uploads.py.
        example="example?drifting",
    )


def _is_place_chosen(scenario: Scenario) -> bool:
    """Returns whether a scenario has a place other than the default, or its own people."""
    site = scenario.site
    return scenario.place != site.default_place or any(
        scenario.values[name] != default
        for name, default in scenario.of_place.items()
        if name not in site.guesses
    )


def _place_question() -> html.Div:
    """Returns the line on which country the data are from (assets/js/calibrate/place.mjs)."""
    options = [html.Option("Choose…", value="", disabled=True)]
    options += [html.Option(location.name, value=location.name) for location in locations()]
    parts = [
        html.Span(id="data-place-note", role="status"),
        html.Select(options, id="data-place-list", **attributes(aria_label="Country of the data")),
        html.Button(id="data-place-offer", hidden=True),
    ]
    return html.Div(parts, id="data-place", hidden=True)


def _optional_field(title: str, spec: dict[str, Any]) -> html.Div:
    """Returns a field of the view that may be blank (assets/js/calibrate/page.mjs)."""
    box = html.Div(className=f"field {spec['kind']}", **attributes(data_optional=json.dumps(spec)))
    return sidebar.setting(title, box)


def _sidebar(scenario: Scenario) -> list[Any]:
    """Returns the settings: the outbreak, what the data measure, and the period."""
    parts = [
        inputs.summary(scenario) if words.edits(scenario) else None,
        sidebar.group("The outbreak", *_outbreak_settings(scenario)),
        sidebar.group("What the data measure", html.Div(id="mapping")),
        sidebar.group(
            "Period",
            _optional_field("Today", {"name": "until", "title": "Today", "kind": "date"}),
            html.P(
                "Blank means the last date. Later rows serve only as a check.", className="hint"
            ),
            sidebar.count("last", "Weeks of data to use", FEWEST_WEEKS, MOST_WEEKS),
            sidebar.count("ahead", "Weeks to forecast", 1, MOST_AHEAD),
            sidebar.setting("Reported so far", html.Div(id="complete")),
            html.P(
                "If the last weeks are incomplete, give their shares, the latest first: 70%, 90%.",
                className="hint",
            ),
        ),
    ]
    return sidebar.sheet("Settings", parts)


def _outbreak_settings(scenario: Scenario) -> list[Any]:
    """Returns the chooser of presets and, if there is a place, its chooser and its beds."""
    model = scenario.model
    presets = [(preset.name, preset.label) for preset in model.presets]
    preset_row = sidebar.setting(
        model.preset_kind, choices.view_choice("preset", model.preset_kind, presets)
    )
    if not scenario.place:
        return [preset_row]
    places = [(location.name, location.name) for location in locations()]
    guess_rows = [
        _optional_field(parameter.label, field_spec(parameter) | {"kind": "box"})
        for parameter in map(scenario.parameter, scenario.site.guesses)
    ]
    return [
        sidebar.setting("Place", choices.view_choice("place", "Place", places)),
        preset_row,
        *guess_rows,
        html.P("Needed for the chance that beds run out.", className="hint"),
    ]


def _question_card(k: int) -> html.Section:
    """Returns the card for questions about the `k`-th observed series. It starts hidden."""
    questions = html.Ul(id=f"questions-{k}", className="data-questions")
    return cards.chart_card(f"doubts-{k}", "", "lines doubts", above=[questions], hidden=True)


def _results(scenario: Scenario) -> list[Any]:
    """Returns the main area. Its cards `weeks-K` and `check-K` are for the K-th observed series.

    So are `doubts-K` and its `questions-K`, which `questions.py` fills.
    "check" in an id means the backtest. `views.py` fills the cards, and hides those left over.
    """
    actions = [
        html.Button("Decide: act now or in two weeks", id="now-or-later", hidden=True),
        html.Button("Try options in Explore", id="use", hidden=True),
        html.Button("How well would this have done?", id="check", hidden=True),
        html.Button("Hubverse CSV", id="hub", hidden=True),
    ]
    backtest_caption = html.P(
        "Each fan is a forecast from an earlier date, made without the data after it. Unless the "
        "file has versions, its figures are as later revised, which flatters any method a little.",
        className="caption",
    )
    backtest_cards = [
        cards.chart_card(f"check-{k}", "", "lines whole", below=[backtest_caption])
        for k in range(MOST_SERIES)
    ]
    fade_caption = html.P(id="fade-note", className="caption")
    forecast_cards = [
        cards.chart_card(f"weeks-{k}", "", "lines", below=[] if k else [fade_caption])
        for k in range(MOST_SERIES)
    ]
    parts = [
        html.P(id="beds-finding", className="finding", role="status"),
        html.P(id="check-finding", className="finding", role="status"),
        *backtest_cards,
        *forecast_cards,
        cards.chart_card("rt", "", "lines"),
        cards.table_card(
            "forecast",
            "The weeks ahead",
            "What the data should show, their usual scatter included.",
        ),
    ]
    column_question = html.Ul(id="column-question", className="data-questions")
    return [
        cards.heading("Forecast", "Where are we now, and where is it going?"),
        html.Div(id="notices", role="alert"),
        data_card(column_question, _place_question() if scenario.place else None),
        cards.job_bar(framing_of(scenario).calibrate_button, *actions),
        *map(_question_card, range(MOST_SERIES)),
        cards.result("calibrate", parts, advice=True),
        cards.dialog("table"),
        paste_dialog(),
    ]
