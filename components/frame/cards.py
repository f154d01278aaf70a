"""The boxes that results are shown in. The browser fills them by id (assets/js/frame/page.js)."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ..text.markup import attributes, shown_when


def chart_card(
    id: str,
    title: str,
    kind: str,
    *,
    tools: Sequence[Any] = (),
    above: Sequence[Any] = (),
    below: Sequence[Any] = (),
    when: str = "",
) -> html.Section:
    """A card for curves or, if `kind` includes "bars" or "figure", for bars or a plotly figure."""
    tabulate = html.Button(
        "Table",
        className="quiet tabulate",
        **attributes(aria_describedby=f"{id}-title", aria_haspopup="dialog"),
    )
    unzoom = html.Button("Reset zoom", className="quiet unzoom", hidden=True)
    top = [html.H2(title, id=f"{id}-title"), html.Span(className="unit"), unzoom, *tools, tabulate]
    plot = html.Div(
        id=id, className="plot", role="group", **attributes(aria_labelledby=f"{id}-title")
    )
    parts = [html.Header(top), *above, plot, *below]
    return html.Section(parts, className=f"card {kind}", **shown_when(when))


def table_card(id: str, title: str, caption: str = "") -> html.Section:
    """A card for a table that the server sends as markup."""
    named = attributes(aria_labelledby=f"{id}-title")
    place = html.Div(id=id, className="scrolls", tabIndex=0, role="group", **named)
    top = html.Header(html.H2(title, id=f"{id}-title"))
    return html.Section([top, place, html.P(caption, className="caption")], className="card whole")


def result(name: str, parts: Sequence[Any], when: str = "", advice: bool = False) -> html.Section:
    """A finding above its cards. It is hidden until there is one, and dims when out of date."""
    said = [html.P(id=f"{name}-finding", className="finding", role="status")]
    said += [html.P(id=f"{name}-advice", className="warning")] * advice
    return html.Section(
        [*said, *parts], id=f"{name}-result", className="result", **shown_when(when)
    )


def job_bar(label: str = "", *actions: Any) -> html.Div:
    """Where long work is started, followed and cancelled (assets/js/jobs/bar.js)."""
    return html.Div(
        [
            html.Button(label, id="job-start", className="primary"),
            html.Progress(
                id="job-share", max="1", hidden=True, **attributes(aria_label="Progress")
            ),
            html.Button("Cancel", id="job-stop", hidden=True),
            *actions,
            html.P(id="job-status", role="status"),
        ],
        id="job",
    )


def dialog(id: str, title: str = "", parts: Sequence[Any] = ()) -> html.Dialog:
    top = html.Header([html.H2(title, id=f"{id}-title"), html.Button("Close", className="close")])
    body = html.Div(list(parts), id=f"{id}-body", tabIndex=None if parts else 0)
    return html.Dialog([top, body], id=id, **attributes(aria_labelledby=f"{id}-title"))


def table(heads: Sequence[Any], rows: list[list[Any]], kind: str) -> html.Table:
    cells = [html.Th(head, scope="col") if isinstance(head, str) else head for head in heads]
    parts = [html.Thead(html.Tr(cells)), html.Tbody([html.Tr(row) for row in rows])]
    return html.Table(parts, className=kind)


def heading(title: str, question: str, *tools: Any) -> html.Header:
    named = html.Div([html.H1(title), html.P(question, id="question")], className="title")
    return html.Header([named, *tools], className="heading")
