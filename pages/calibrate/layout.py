"""Calibrate as it opens: its controls, and the places for its results."""

import json
from dataclasses import replace
from typing import Any

from dash import html

from ...components.charts.observed import MOST_SERIES
from ...components.controls import choices, inputs, sidebar
from ...components.controls.data_card import data_card, paste_dialog
from ...components.controls.fields import field_spec
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes
from ...models.calibrate.weeks import FEWEST_WEEKS
from ...models.catalog import OWN_MODEL
from ...models.data.cells import max_megabytes
from ...models.description.stored_calibration import MOST_AHEAD, MOST_WEEKS
from ...models.formats import links
from ...models.places.store import locations
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout
from .request import checked, default_view


def layout(model_name: str, query: str) -> Layout:
    """A model that cannot be calibrated gives way to the one for any outbreak."""
    reading = links.read_query(model_name, query)
    if not reading.scenario.model.calibrating:
        reading = replace(reading, scenario=Scenario(OWN_MODEL), errors=[])
    scenario, model = reading.scenario, reading.scenario.model
    offered = [
        s
        for s in model.series
        if s.name not in model.flags and s.name not in model.running_totals and s.name != "rt"
    ]
    return address.settings_layout(
        "Calibrate",
        reading,
        default_view(scenario),
        checked,
        _sidebar(scenario),
        _results(scenario),
        series=[(s.name, words.series(s)) for s in offered],
        daily=[s.name for s in offered if s.daily],
        suggested=next((s.name for s in offered if s.daily), offered[0].name),
        mostSeries=MOST_SERIES,
        megabytes=max_megabytes(),
        example="example?drifting",
    )


def _optional(title: str, spec: dict[str, Any]) -> html.Div:
    """A field of the view that may be blank (assets/js/calibrate/page.mjs)."""
    return sidebar.setting(
        title,
        html.Div(className=f"field {spec['kind']}", **attributes(data_optional=json.dumps(spec))),
    )


def _sidebar(scenario: Scenario) -> list[Any]:
    model, group, setting = scenario.model, sidebar.group, sidebar.setting
    about: list[Any] = [
        setting(
            model.preset_kind,
            choices.view_choice(
                "preset", model.preset_kind, ((p.name, p.label) for p in model.presets)
            ),
        )
    ]
    if model.siting:
        about.insert(
            0,
            setting(
                "Place",
                choices.view_choice(
                    "place", "Place", ((one.name, one.name) for one in locations())
                ),
            ),
        )
        for parameter in map(scenario.parameter, model.siting.guesses):
            about.append(_optional(parameter.label, field_spec(parameter) | {"kind": "box"}))
        about.append(
            html.P("Without the beds, no chance of running out can be given.", className="hint")
        )
    parts = [
        inputs.summary(scenario) if words.edits(scenario) else None,
        group("The outbreak", *about),
        group("What the data measure", html.Div(id="mapping")),
        group(
            "Period",
            _optional("Today", {"name": "until", "title": "Today", "kind": "date"}),
            html.P(
                "Blank means the last date. Later rows serve only as a check.", className="hint"
            ),
            sidebar.count("last", "Weeks of data to use", FEWEST_WEEKS, MOST_WEEKS),
            sidebar.count("ahead", "Weeks to forecast", 1, MOST_AHEAD),
        ),
    ]
    return sidebar.sheet("Settings", parts)


def _results(scenario: Scenario) -> list[Any]:
    actions = [
        html.Button(label, id=id, hidden=True)
        for id, label in (
            ("now-or-later", "Compare acting now or in two weeks"),
            ("use", "Try options in Explore"),
            ("check", "How well would this have done?"),
            ("hub", "Hubverse CSV"),
        )
    ]
    forecast = "What the data should show with no new measures, their usual scatter included."
    tried = (
        "Each fan is a forecast from an earlier date, made without the data after it. The file has "
        "revised figures, which flatters any method a little."
    )
    parts = [
        html.P(id="check-finding", className="finding", role="status"),
        *(
            cards.chart_card(
                f"check-{k}", "", "lines whole", below=[html.P(tried, className="caption")]
            )
            for k in range(MOST_SERIES)
        ),
        *(cards.chart_card(f"weeks-{k}", "", "lines") for k in range(MOST_SERIES)),
        cards.chart_card("rt", "", "lines"),
        cards.table_card("forecast", "The weeks ahead", forecast),
    ]
    return [
        cards.heading("Calibrate", "Where are we now, and where is it going?"),
        html.Div(id="notices", role="alert"),
        data_card(),
        cards.job_bar("Update with these data" if scenario.calibration else "Calibrate", *actions),
        cards.result("calibrate", parts, advice=True),
        cards.dialog("table"),
        paste_dialog(),
    ]
