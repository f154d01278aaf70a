"""The rows and groups that a page's settings stand in.

`when` shows one only in some views, and is a condition as `shown_when` takes it, such as
"tab=local". Users' own pages may import this module, so its public names and their arguments must
not change (tests/released.json).
"""

import json
from collections.abc import Sequence
from typing import Any

from dash import html

from ...models.declaration import MAX_DAYS
from ..text.markup import attributes, shown_when
from .fields import field


def sheet(title: str, parts: Sequence[Any]) -> list[Any]:
    """Returns a sidebar's content, under the button that folds it away on a phone.

    Every page gives that content the id "levers", whatever it holds.
    """
    folding = attributes(aria_expanded="true", aria_controls="levers")
    return [html.Button(title, id="sheet", **folding), html.Div(list(parts), id="levers")]


def group(title: str, *parts: Any, tools: Sequence[Any] = (), when: str = "") -> html.Section:
    """Returns settings under a heading, which has any `tools` beside it."""
    heading = html.Header([html.H2(title), *tools])
    return html.Section([heading, *parts], className="group", **shown_when(when))


def setting(label: Any, control: Any, when: str = "") -> html.Div:
    """Returns a row with a control beside its label."""
    parts = [html.Span(label, className="label"), control]
    return html.Div(parts, className="row", **shown_when(when))


def count(key: str, title: str, low: int, high: int, when: str = "") -> html.Div:
    """Returns a row with a box for the whole number in a view's `key`."""
    spec = {"name": key, "title": title, "kind": "box", "whole": True, "low": low, "high": high}
    box = html.Div(className="field box", **attributes(data_number=json.dumps(spec)))
    return setting(title, box, when)


def period() -> list[html.Div]:
    """Returns the rows that set the scenario's horizon and its start date."""
    horizon_label: list[Any] = ["Horizon", html.Span("days", className="unit")]
    horizon = {
        "name": "days",
        "title": "Horizon in days",
        "kind": "box",
        "unit": "days",
        "whole": True,
        "low": 1,
        "high": MAX_DAYS,
    }
    start_date = {"name": "start_date", "title": "Start date", "kind": "date"}
    return [setting(horizon_label, field(horizon)), setting("Start date", field(start_date))]
