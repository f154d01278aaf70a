"""The dialogs behind Open, Save, Share and Export.

assets/js/frame/sharing.js fills them and handles their buttons. It also replaces the empty spans
`save-name` and `report-title` with text boxes, and holds both to the first one's `data-most`
characters.
"""

from functools import cache
from typing import Any

from dash import html

from ...models.common.errors import MAX_NAME_LENGTH
from ..text.markup import attributes, markup
from .cards import dialog


@cache
def dialogs() -> str:
    """Returns the HTML of the dialogs, which are the same on every page."""
    return markup([_open_dialog(), _save_dialog(), _share_dialog(), _export_dialog()])


def _open_dialog() -> html.Dialog:
    """Returns the dialog in which the browser lists what it has saved (compare/open-list.mjs)."""
    from_file = html.P([html.Strong("From a file"), "A decision, a scenario or a model."])
    parts: list[Any] = [
        html.Div([from_file, html.Button("Browse…", id="open-browse")], className="offer"),
        html.Div(id="open-list"),
        _status_line("open"),
    ]
    return dialog("open", "Open", parts)


def _save_dialog() -> html.Dialog:
    """Returns the dialog that names a scenario and keeps it in the browser."""
    explanation = (
        "Name this scenario to keep it and to compare it. It stays in this browser, and nothing is "
        "stored on the server."
    )
    name_box = html.Span(
        id="save-name", **attributes(aria_label="Scenario name", data_most=MAX_NAME_LENGTH)
    )
    parts: list[Any] = [
        html.P(explanation, className="caption"),
        html.Form([name_box, html.Button("Save", className="primary")]),
        _status_line("save"),
        html.P(html.A("Compare saved scenarios in Decide", **attributes(data_page="compare"))),
    ]
    return dialog("save", "Save scenario", parts)


def _share_dialog() -> html.Dialog:
    """Returns the dialog with the link and the file. The browser hides a link that is too long."""
    link = [
        html.P("The link holds the scenario and the settings.", className="caption"),
        html.Pre(id="share-link", tabIndex=0),
        html.Button("Copy link", className="primary", **attributes(data_copy="share-link")),
    ]
    too_long = "This link is too long for some proxies and mail programs. Send the file instead."
    parts = [
        html.Div(link, id="share-short"),
        html.P(too_long, id="share-long", className="warning"),
        _file_offer(button="Download file"),
        _status_line("share"),
    ]
    return dialog("share", "Share", parts)


def _export_dialog() -> html.Dialog:
    """Returns the dialog of all exports. The browser adds an offer for each chart on the page."""
    about_report = "A brief for A4 or Letter. The file works offline."
    about_numbers = "Every series by day. Excel adds outcomes and inputs."
    parts = [
        html.Label(["Title of the report", html.Span(id="report-title")], className="titled"),
        _offer("Report", about_report, {"print": "Print", "report": "HTML"}),
        _offer("Numbers", about_numbers, {"csv": "CSV", "xlsx": "Excel"}),
        _file_offer(button="JSON"),
        html.Div(id="export-charts"),
        _code_listing("python", "Python that reproduces these numbers"),
        _code_listing("command", "The same on the command line"),
        _status_line("export"),
    ]
    return dialog("export", "Export", parts)


def _offer(title: str, explanation: str, label_by_export: dict[str, str]) -> html.Div:
    """Returns a row that says what can be exported, with a button for each form of it."""
    buttons = [
        html.Button(label, **attributes(data_export=export, aria_description=title))
        for export, label in label_by_export.items()
    ]
    return html.Div([html.P([html.Strong(title), explanation]), *buttons], className="offer")


def _file_offer(button: str) -> html.Div:
    return _offer("Scenario file", "For “Open” here, and for the command line.", {"file": button})


def _code_listing(language: str, title: str) -> html.Details:
    """Returns a folded place for code, with a button that copies it."""
    code_id = f"export-{language}"
    copy = html.Button("Copy", **attributes(data_copy=code_id, aria_description=title))
    return html.Details([html.Summary(title), html.Pre(id=code_id, tabIndex=0), copy])


def _status_line(dialog_id: str) -> html.P:
    """Returns the place where the browser says what came of a dialog's action."""
    return html.P(id=f"{dialog_id}-said", className="said", role="status")
