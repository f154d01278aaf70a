"""The card that takes a user's table. assets/js/data/source.js works it."""

from dash import html

from ...models.data.cells import max_megabytes
from ...models.data.sources import data_files
from ..frame import cards
from ..text.markup import attributes
from . import choices


def data_card() -> html.Section:
    names = [(name, name) for name in data_files()]
    folder = names and choices.choice(
        "data-folder", "A file on the server", [("", "From the data folder…"), *names]
    )
    buttons = [
        html.Button("Choose a file", id="data-choose"),
        html.Button("Paste", id="data-paste"),
        html.Button("Try a synthetic example", id="data-example"),
        folder or None,
    ]
    hint = (
        "Drop a CSV file, a workbook or JSON here, as you downloaded it, of up to "
        f"{max_megabytes()} MB. It needs dates, weeks, months or day numbers. The server stores "
        "none of it."
    )
    preview = html.Div(
        id="data-rows",
        className="scrolls",
        tabIndex=0,
        role="group",
        **attributes(aria_label="First rows"),
    )
    return html.Section(
        [
            html.Header(
                [html.H2("Your data", id="data-name"), html.Div(buttons, className="actions")]
            ),
            html.P(hint, id="data-summary", className="caption", role="status"),
            html.Div(id="data-options"),
            html.P(id="data-error", className="warning", role="alert"),
            html.P(id="data-doubts", className="warning"),
            html.Details(
                [html.Summary(id="data-skipped"), html.Ul(id="data-notes"), preview],
                id="data-preview",
                hidden=True,
            ),
        ],
        id="data",
        className="card",
    )


def paste_dialog() -> html.Dialog:
    box = html.Textarea(
        id="paste-text", rows=10, spellCheck="false", **attributes(aria_label="Pasted table")
    )
    return cards.dialog(
        "paste",
        "Paste a table, with its header",
        [box, html.Button("Read", id="paste-read", className="primary")],
    )
