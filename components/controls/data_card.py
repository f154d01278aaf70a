"""The card that takes a user's table. Its behaviour is in assets/js/data/source.js."""

from typing import Any

from dash import html

from ...models.data.cells import max_megabytes
from ...models.data.sources import data_files
from ...models.declaration import Model
from ..charts.observed import MOST_SERIES
from ..frame import cards
from ..text import words
from ..text.markup import attributes
from . import choices


def data_card(*page_parts: Any) -> html.Section:
    """Returns the card, with empty places for what is read from a table and for its faults.

    Any `page_parts` come under the options for reading the table.
    """
    header = html.Header([html.H2("Your data", id="data-name"), _sources()])
    hint = (
        "Drop a CSV file, a workbook, JSON, parquet or an R file here, as you downloaded it, "
        "of up to "
        f"{max_megabytes()} MB. It needs dates, weeks, months or day numbers. The server stores "
        "none of it."
    )
    parts = [
        header,
        html.P(hint, id="data-summary", className="caption", role="status"),
        html.Div(id="data-options"),
        *page_parts,
        html.P(id="data-error", className="warning", role="alert"),
        html.P(id="data-doubts", className="warning"),
        _preview(),
    ]
    return html.Section(parts, id="data", className="card")


def _sources() -> html.Div:
    """Returns a control for each way to bring a table, the server's data folder among them."""
    controls: list[Any] = [
        html.Button("Choose a file", id="data-choose"),
        html.Button("Paste", id="data-paste"),
        html.Button("Try a synthetic example", id="data-example"),
    ]
    if file_names := data_files():
        options = [("", "From the data folder…"), *((name, name) for name in file_names)]
        controls.append(choices.choice("data-folder", "A file on the server", options))
    return html.Div(controls, className="actions")


def _preview() -> html.Details:
    """Returns the folded place for notes on what was skipped, and for the table's first rows."""
    first_rows = html.Div(
        id="data-rows",
        className="scrolls",
        tabIndex=0,
        role="group",
        **attributes(aria_label="First rows"),
    )
    parts = [html.Summary(id="data-skipped"), html.Ul(id="data-notes"), first_rows]
    return html.Details(parts, id="data-preview", hidden=True)


def paste_dialog() -> html.Dialog:
    """Returns the dialog behind the card's Paste button."""
    box = html.Textarea(
        id="paste-text", rows=10, spellCheck="false", **attributes(aria_label="Pasted table")
    )
    read_button = html.Button("Read", id="paste-read", className="primary")
    return cards.dialog("paste", "Paste a table, with its header", [box, read_button])


def calibration_constants(model: Model) -> dict[str, Any]:
    """Returns what a page's script needs in order to match a table's columns for a calibration."""
    unobservable = {"rt", *model.flags, *model.running_totals}
    observable = [series for series in model.series if series.name not in unobservable]
    daily_counts = [series.name for series in observable if series.daily]
    return {
        "series": [(series.name, words.series(series)) for series in observable],
        "daily": daily_counts,
        "suggested": next(iter(daily_counts or [series.name for series in observable]), ""),
        "mostSeries": MOST_SERIES,
        "megabytes": max_megabytes(),
        "findsCountry": bool(model.siting),
    }
