"""Controls that choose among a few values.

A page's "view" is its settings, as text by key. A control that names a key of the view changes
that key with no code of the page's own. Users' own pages may import this module, so its public
names and their arguments must not change (tests/released.json).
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
    """Returns a drop-down list of (value, label) pairs. The page's script must listen to it."""
    return html.Select(_options(values), id=id, **attributes(aria_label=title))


def view_choice(
    key: str, title: str, values: Iterable[tuple[str, str]], when: str = ""
) -> html.Select:
    """Returns a drop-down list of (value, label) pairs that sets one key of the view.

    `when` shows it only in some views, and is a condition as `shown_when` takes it.
    """
    return html.Select(
        _options(values),
        id=key,
        **attributes(aria_label=title, data_choice=key),
        **shown_when(when),
    )


def _options(values: Iterable[tuple[str, str]]) -> list[html.Option]:
    return [html.Option(label, value=value) for value, label in values]
