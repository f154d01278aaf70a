"""The dialogs behind Save, Share and Export. assets/js/frame/sharing.js works them."""

from functools import cache
from typing import Any

from dash import html

from ...models.common.errors import MAX_NAME_LENGTH
from ..text.markup import attributes, markup
from .cards import dialog


def _row(title: str, meaning: str, **buttons: str) -> html.Div:
    actions = [
        html.Button(label, **attributes(data_export=kind, aria_description=title))
        for kind, label in buttons.items()
    ]
    return html.Div([html.P([html.Strong(title), meaning]), *actions], className="offer")


def _code(id: str, title: str) -> html.Details:
    text = html.Pre(id=f"export-{id}", tabIndex=0)
    copy = html.Button("Copy", **attributes(data_copy=f"export-{id}", aria_description=title))
    return html.Details([html.Summary(title), text, copy])


def _said(id: str) -> html.P:
    return html.P(id=f"{id}-said", className="said", role="status")


@cache
def dialogs() -> str:
    kept = "It stays in this browser, and nothing is stored on the server."
    name = attributes(aria_label="Scenario name", data_most=MAX_NAME_LENGTH)
    save: list[Any] = [
        html.P(f"Name this scenario to keep it and to compare it. {kept}", className="caption"),
        html.Form([html.Span(id="save-name", **name), html.Button("Save", className="primary")]),
        _said("save"),
        html.P(html.A("See saved scenarios in Compare", **attributes(data_page="compare"))),
    ]
    share = [
        html.Div(
            [
                html.P("The link holds the scenario and the settings.", className="caption"),
                html.Pre(id="share-link", tabIndex=0),
                html.Button("Copy link", className="primary", **attributes(data_copy="share-link")),
            ],
            id="share-short",
        ),
        html.P(
            "This link is too long for some proxies and mail programs. Send the file instead.",
            id="share-long",
            className="warning",
        ),
        _row("Scenario file", "For “Open” here, and for the command line.", file="Download file"),
        _said("share"),
    ]
    export = [
        html.Label(["Title of the report", html.Span(id="report-title")], className="titled"),
        _row(
            "Report",
            "A brief for A4 or Letter. The file works offline.",
            print="Print",
            report="HTML",
        ),
        _row(
            "Numbers",
            "Every series by day. Excel adds outcomes and inputs.",
            csv="CSV",
            xlsx="Excel",
        ),
        _row("Scenario file", "For “Open” here, and for the command line.", file="JSON"),
        html.Div(id="export-charts"),
        _code("python", "Python that reproduces these numbers"),
        _code("command", "The same on the command line"),
        _said("export"),
    ]
    parts = {
        "save": ("Save scenario", save),
        "share": ("Share", share),
        "export": ("Export", export),
    }
    return markup([dialog(id, title, body) for id, (title, body) in parts.items()])
