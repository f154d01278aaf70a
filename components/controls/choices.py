"""Controls that choose among a few values.

A page's "view" is its settings, as text by key. A control that names a key of the view changes
that key with no code of the page's own. This module is released, so its public names and their
arguments stay.
"""

from collections.abc import Iterable, Mapping

from dash import html

from ..text.markup import attributes, shown_when


def buttons(key: str, title: str, labels: Mapping[str, str]) -> html.Div:
    """Returns a row of buttons that set one key of the view. `labels` are by value."""
    segments = [
        html.Button(label, **attributes(data_view=key, data_value=value, aria_pressed="false"))
        for value, label in labels.items()
    ]
    return html.Div(segments, className="segments", role="group", **attributes(aria_label=title))


def choice(id: str, title: str, values: Iterable[tuple[str, str]]) -> html.Select:
    """Returns a list of (value, label) pairs, which the page's own script must listen to."""
    return html.Select(_options(values), id=id, **attributes(aria_label=title))


def view_choice(
    key: str, title: str, values: Iterable[tuple[str, str]], when: str = ""
) -> html.Select:
    """Returns a list of (value, label) pairs that sets one key of the view."""
    return html.Select(
        _options(values),
        id=key,
        **attributes(aria_label=title, data_choice=key),
        **shown_when(when),
    )


def _options(values: Iterable[tuple[str, str]]) -> list[html.Option]:
    return [html.Option(label, value=value) for value, label in values]
