"""Controls that choose among a few things."""

from collections.abc import Iterable, Mapping

from dash import html

from ..text.markup import attributes, shown_when


def buttons(key: str, title: str, labels: Mapping[str, str]) -> html.Div:
    """Buttons for the values of one key of the view."""
    parts = [
        html.Button(label, **attributes(data_view=key, data_value=value, aria_pressed="false"))
        for value, label in labels.items()
    ]
    return html.Div(parts, className="segments", role="group", **attributes(aria_label=title))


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
