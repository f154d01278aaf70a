"""The controls that say what the main chart shows, and how."""

from dash import html

from ...components.controls.choices import buttons, view_choice
from ...components.text.markup import attributes
from ...models.declaration import Model
from .view import MAX_SERIES, options


def segments(model: Model, key: str, title: str) -> html.Div:
    return buttons(key, title, options(model)[key])


def chart_options(model: Model) -> html.Div:
    known = options(model)
    series = [
        html.Button(label, className="chip", **attributes(data_series=name, aria_pressed="false"))
        for name, label in known["series"].items()
    ]
    switches = [("split", "Groups")] * bool(model.groups)
    switches += [("panels", "Panels"), ("values", "Values"), ("axis", "Axis")]
    against = view_choice("against", "Horizontal axis", known["against"].items())
    return html.Div(
        [
            html.Div(series, role="group", **attributes(aria_label="Series", data_most=MAX_SERIES)),
            html.Div(
                [
                    *(segments(model, key, title) for key, title in switches),
                    html.Label(["Against", against], title="Choose a series for a phase plane"),
                ]
            ),
        ],
        id="chart-options",
        hidden=True,
    )
