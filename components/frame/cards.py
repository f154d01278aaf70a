"""The boxes that results are shown in. The browser fills them by id (assets/js/frame/page.js).

`when` shows a box only in some views, and is a condition as `shown_when` takes it, such as
"tab=local". Users' own pages may import this module, so its public names and their arguments must
not change (tests/released.json).
"""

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
    hidden: bool = False,
) -> html.Section:
    """Returns a card for the chart that a reply has under `id` in its `figures`.

    `kind` is the card's CSS classes, by which assets/js/charts/charts.js chooses how to draw:
    "bars" for ranked bars, "figure" for a whole plotly figure, and otherwise curves. Inside a
    `result`, "whole" gives it the full width. `tools` go in its header, and `above` and `below` on
    either side of the chart. A `hidden` card waits for a reply to show it.
    """
    title_id = f"{id}-title"
    table_button = html.Button(
        "Table",
        className="quiet tabulate",
        **attributes(aria_describedby=title_id, aria_haspopup="dialog"),
    )
    header = [
        html.H2(title, id=title_id),
        html.Span(className="unit"),
        html.Button("Reset zoom", className="quiet unzoom", hidden=True),
        *tools,
        table_button,
    ]
    plot = html.Div(id=id, className="plot", role="group", **attributes(aria_labelledby=title_id))
    parts = [html.Header(header), *above, plot, *below]
    return html.Section(parts, className=f"card {kind}", hidden=hidden, **shown_when(when))


def table_card(
    id: str, title: str, caption: str = "", *, below: Sequence[Any] = ()
) -> html.Section:
    """Returns a card for a table that the server sends as markup, with any parts `below` it."""
    title_id = f"{id}-title"
    header = html.Header(html.H2(title, id=title_id))
    holder = html.Div(
        id=id, className="scrolls", tabIndex=0, role="group", **attributes(aria_labelledby=title_id)
    )
    parts = [header, holder, *below, html.P(caption, className="caption")]
    return html.Section(parts, className="card whole")


def result(name: str, parts: Sequence[Any], when: str = "", advice: bool = False) -> html.Section:
    """Returns the place for a finding, and for any `advice`, above the cards in `parts`.

    A finding is the result in a sentence or two, and advice is its warnings. A reply gives them as
    the texts `NAME-finding` and `NAME-advice`. All of it is hidden until there is a result, and
    dims when that is out of date.
    """
    paragraphs = [html.P(id=f"{name}-finding", className="finding", role="status")]
    if advice:
        paragraphs.append(html.P(id=f"{name}-advice", className="warning"))
    return html.Section(
        [*paragraphs, *parts], id=f"{name}-result", className="result", **shown_when(when)
    )


def job_bar(label: str = "", *actions: Any) -> html.Div:
    """Returns a bar where long work is started, followed and cancelled (assets/js/jobs/bar.js)."""
    parts = [
        html.Button(label, id="job-start", className="primary"),
        html.Progress(id="job-share", max="1", hidden=True, **attributes(aria_label="Progress")),
        html.Button("Cancel", id="job-stop", hidden=True),
        *actions,
        html.P(id="job-status", role="status"),
    ]
    return html.Div(parts, id="job")


def dialog(id: str, title: str = "", parts: Sequence[Any] = ()) -> html.Dialog:
    """Returns a dialog with a button to close it. Without `parts`, the browser fills it."""
    title_id = f"{id}-title"
    header = html.Header([html.H2(title, id=title_id), html.Button("Close", className="close")])
    # A body with no controls must take the focus itself, so that keys can scroll it.
    body = html.Div(list(parts), id=f"{id}-body", tabIndex=None if parts else 0)
    return html.Dialog([header, body], id=id, **attributes(aria_labelledby=title_id))


def table(heads: Sequence[Any], rows: list[list[Any]], kind: str) -> html.Table:
    """Returns a table of the class `kind`. A head is a text or a cell, and a row is its cells."""
    head_cells = [html.Th(head, scope="col") if isinstance(head, str) else head for head in heads]
    parts = [html.Thead(html.Tr(head_cells)), html.Tbody([html.Tr(row) for row in rows])]
    return html.Table(parts, className=kind)


def heading(title: str, question: str, *tools: Any) -> html.Header:
    """Returns a page's title above the question that it answers, with any `tools` beside them."""
    titles = html.Div([html.H1(title), html.P(question, id="question")], className="title")
    return html.Header([titles, *tools], className="heading")
