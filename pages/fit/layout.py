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
from ...models.declaration import Model
from ...models.fit.fitting import MAX_STARTS, suggested_fit
from ...models.formats import links
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout
from .request import ERROR_MODELS, default_view, read_setting

_LARGEST_SEED = 2**32 - 1


def layout(model_name: str, query: str) -> Layout:
    """Returns Fit as it opens on a link."""
    reading = _without_past(links.read_query(model_name, query))
    scenario = reading.scenario
    model = scenario.model
    return address.settings_layout(
        "Fit constants",
        reading,
        defaults=default_view(scenario),
        check=read_setting,
        settings=_sidebar(scenario),
        results=_results(),
        inputs=inputs.specs(scenario),
        series=_observable_series(model),
        daily=[name for name, series in model.series_by_name.items() if series.daily],
        suggested=suggested_fit(scenario).series,
        mostSeries=MOST_SERIES,
        megabytes=max_megabytes(),
    )


def _without_past(reading: links.LinkContents) -> links.LinkContents:
    """Returns a link's contents without any calibration, and with a notice if it had one."""
    scenario = reading.scenario.without_past()
    if scenario is reading.scenario:
        return reading
    dropped = InputError(
        "Its calibration, since a fit holds the rates constant.", code="calibration-dropped"
    )
    return replace(reading, scenario=scenario, errors=[*reading.errors, dropped])


def _observable_series(model: Model) -> list[tuple[str, str]]:
    """Returns the name and label of each series that data may measure, with age groups last."""
    wholes = [series for series in model.series if series.name not in model.flags]
    parts = [part for series in model.series for part in series.parts]
    return [(series.name, words.series(series)) for series in (*wholes, *parts)]


def _sidebar(scenario: Scenario) -> list[Any]:
    """Returns the settings: what the data measure, the period, the free inputs and the method."""
    reset_button = html.Button("Reset", className="quiet", **attributes(data_reset="free"))
    match_button = html.Button("Match the data", className="quiet", id="match")
    parts = [
        inputs.summary(scenario),
        sidebar.group("What the data measure", html.Div(id="mapping")),
        sidebar.group("Period", *sidebar.period(), tools=[match_button]),
        sidebar.group(
            "Free inputs, and their bounds",
            inputs.range_list("free", "Also free…"),
            tools=[reset_button],
        ),
        sidebar.group(
            "Method",
            choices.view_choice("errors", "Error model", ERROR_MODELS.items()),
            sidebar.count("starts", "Starts", 1, MAX_STARTS),
            sidebar.count("seed", "Seed", 0, _LARGEST_SEED),
        ),
    ]
    return sidebar.sheet("Settings", parts)


def _results() -> list[Any]:
    """Returns the main area, with a card `fit-K` for each series that data may have."""
    estimates_caption = (
        "Intervals assume that the model is right and that the errors are independent. “All at "
        "once” is wide enough to hold every estimate together."
    )
    residuals_caption = (
        "They should scatter evenly around 0. A pattern means that the model misses something."
    )
    parts = [
        *(cards.chart_card(f"fit-{k}", "", "lines whole") for k in range(MOST_SERIES)),
        cards.table_card("estimates", "Estimates", estimates_caption),
        cards.chart_card(
            "residuals", "", "lines whole", below=[html.P(residuals_caption, className="caption")]
        ),
    ]
    return [
        cards.heading("Fit constants", "Which values make the model follow your data?"),
        html.Div(id="notices", role="alert"),
        data_card(),
        cards.job_bar("Fit", html.Button("Use these values in Explore", id="use", hidden=True)),
        cards.result("fit", parts, advice=True),
        cards.dialog("table"),
        paste_dialog(),
    ]
