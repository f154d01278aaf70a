"""Controls that choose among a few things: presets, policies, and how a chart is drawn."""

from collections.abc import Iterable, Mapping

from dash import html

from ..models.declaration import Model
from .markup import attributes, shown_when
from .view import MAX_SERIES, options


def segments(model: Model, key: str, title: str) -> html.Div:
    return buttons(key, title, options(model)[key])


def buttons(key: str, title: str, labels: Mapping[str, str]) -> html.Div:
    """Buttons for the values of one key of the view."""
    parts = [
        html.Button(label, **attributes(data_view=key, data_value=value, aria_pressed="false"))
        for value, label in labels.items()
    ]
    return html.Div(parts, className="segments", role="group", **attributes(aria_label=title))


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


def choice(id: str, title: str, values: Iterable[tuple[str, str]]) -> html.Select:
    items = [html.Option(label, value=value) for value, label in values]
    return html.Select(items, id=id, **attributes(aria_label=title))


def view_choice(
    key: str, title: str, values: Iterable[tuple[str, str]], when: str = ""
) -> html.Select:
    """A list of the values of one key of the view."""
    items = [html.Option(label, value=value) for value, label in values]
    return html.Select(
        items, id=key, **attributes(aria_label=title, data_choice=key), **shown_when(when)
    )


def policies(model: Model) -> html.Div:
    buttons = [
        html.Button(
            policy.label,
            title=policy.help,
            **attributes(
                data_policy=policy.name, aria_pressed="false", aria_description=policy.help
            ),
        )
        for policy in model.policies
    ]
    return html.Div(
        buttons, className="segments", role="group", **attributes(aria_label="Published policies")
    )
