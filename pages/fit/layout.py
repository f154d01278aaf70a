"""Fit as it opens: its controls, and the places for its results."""

from dataclasses import replace
from typing import Any

from dash import html

from ...components.charts.observed import MOST_SERIES
from ...components.controls import choices, inputs, sidebar
from ...components.controls.data_card import data_card, paste_dialog
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes
from ...models.common.errors import InputError
from ...models.data.cells import max_megabytes
from ...models.fit.fitting import MAX_STARTS, suggestion
from ...models.formats import links
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout
from .request import ERRORS, checked, default_view


def layout(model_name: str, query: str) -> Layout:
    reading = links.read_query(model_name, query)
    if reading.scenario.calibration:
        dropped = InputError(
            "Its calibration, since a fit holds the rates constant.", code="calibration-dropped"
        )
        reading = replace(
            reading,
            scenario=reading.scenario.replace(calibration=None),
            errors=[*reading.errors, dropped],
        )
    scenario, model = reading.scenario, reading.scenario.model
    return address.settings_layout(
        "Fit",
        reading,
        default_view(scenario),
        checked,
        _sidebar(scenario),
        _results(),
        inputs=inputs.specs(scenario),
        series=[(s.name, words.series(s)) for s in model.series if s.name not in model.flags]
        + [(part.name, words.series(part)) for s in model.series for part in s.parts],
        daily=[name for name, s in model.series_by_name.items() if s.daily],
        suggested=suggestion(scenario).series,
        mostSeries=MOST_SERIES,
        megabytes=max_megabytes(),
    )


def _sidebar(scenario: Scenario) -> list[Any]:
    group = sidebar.group
    usual = html.Button("Reset", className="quiet", **attributes(data_reset="free"))
    match = html.Button("Match the data", className="quiet", id="match")
    parts = [
        inputs.summary(scenario),
        group("What the data measure", html.Div(id="mapping")),
        group("Period", *sidebar.period(), tools=[match]),
        group(
            "Free inputs, and their bounds", inputs.range_list("free", "Also free…"), tools=[usual]
        ),
        group(
            "Method",
            choices.view_choice("errors", "Error model", ERRORS.items()),
            sidebar.count("starts", "Starts", 1, MAX_STARTS),
            sidebar.count("seed", "Seed", 0, 2**32 - 1),
        ),
    ]
    return sidebar.sheet("Settings", parts)


def _results() -> list[Any]:
    intervals = (
        "Intervals assume that the model is right and that the errors are independent. “All at "
        "once” is wide enough to hold every estimate together."
    )
    pattern = (
        "They should scatter evenly around 0. A pattern means that the model misses something."
    )
    parts = [
        *(cards.chart_card(f"fit-{k}", "", "lines whole") for k in range(MOST_SERIES)),
        cards.table_card("estimates", "Estimates", intervals),
        cards.chart_card(
            "residuals", "", "lines whole", below=[html.P(pattern, className="caption")]
        ),
    ]
    return [
        cards.heading("Fit", "Which values make the model follow your data?"),
        html.Div(id="notices", role="alert"),
        data_card(),
        cards.job_bar("Fit", html.Button("Use these values in Explore", id="use", hidden=True)),
        cards.result("fit", parts, advice=True),
        cards.dialog("table"),
        paste_dialog(),
    ]
