"""A model's source and limits."""

from dash import html

from ..models.declaration import Model


def about(model: Model) -> html.Section:
    return html.Section(
        [
            html.Header(html.H2("About this model")),
            html.H3("Source"),
            html.P(model.source),
            html.H3("Limits and corrections"),
            html.Ul([html.Li(note) for note in model.notes]),
        ],
        className="card about",
    )
