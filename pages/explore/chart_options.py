"""The controls that say what the main chart shows, and how."""

from dash import html

from ...components.controls.choices import buttons, view_choice
from ...components.text.markup import attributes
from ...models.declaration import Model
from .view import MAX_SERIES, options


def view_buttons(model: Model, key: str, title: str) -> html.Div:
    """Returns a row of buttons, one for each value that the view's `key` can have."""
    return buttons(key, title, options(model)[key])


def chart_options(model: Model) -> html.Div:
    """Returns the panel that the main chart's "Options" button unfolds."""
    labels = options(model)
    chips = [
        html.Button(label, className="chip", **attributes(data_series=name, aria_pressed="false"))
        for name, label in labels["series"].items()
    ]
    series_picker = html.Div(
        chips, role="group", **attributes(aria_label="Series", data_most=MAX_SERIES)
    )
    against = view_choice("against", "Horizontal axis", labels["against"].items())
    settings = [
        view_buttons(model, "panels", "Panels"),
        view_buttons(model, "values", "Values"),
        view_buttons(model, "axis", "Axis"),
        html.Label(["Against", against], title="Choose a series for a phase plane"),
    ]
    if model.groups:
        settings.insert(0, view_buttons(model, "split", "Groups"))
    return html.Div([series_picker, html.Div(settings)], id="chart-options", hidden=True)
