"""The rows and groups that a page's settings stand in."""

import json
from collections.abc import Sequence
from typing import Any

from dash import html

from ...models.declaration import MAX_DAYS
from ..text.markup import attributes, shown_when
from .fields import field


def sheet(title: str, parts: Sequence[Any]) -> list[Any]:
    """A sidebar's content, under the button that folds it away on a phone."""
    fold = attributes(aria_expanded="true", aria_controls="levers")
    return [html.Button(title, id="sheet", **fold), html.Div(list(parts), id="levers")]


def group(title: str, *parts: Any, tools: Sequence[Any] = (), when: str = "") -> html.Section:
    """Settings under a heading."""
    heading = html.Header([html.H2(title), *tools])
    return html.Section([heading, *parts], className="group", **shown_when(when))


def setting(label: Any, control: Any, when: str = "") -> html.Div:
    parts = [html.Span(label, className="label"), control]
    return html.Div(parts, className="row", **shown_when(when))


def count(key: str, title: str, low: int, high: int, when: str = "") -> html.Div:
    """A box for a whole number in the view."""
    spec = {"name": key, "title": title, "kind": "box", "whole": True, "low": low, "high": high}
    box = html.Div(className="field box", **attributes(data_number=json.dumps(spec)))
    return setting(title, box, when)


def period() -> list[html.Div]:
    """The horizon and the start date."""
    days = {"name": "days", "title": "Horizon in days", "kind": "box", "unit": "days"}
    start = {"name": "start_date", "title": "Start date", "kind": "date"}
    horizon: list[Any] = ["Horizon", html.Span("days", className="unit")]
    limits = {"whole": True, "low": 1, "high": MAX_DAYS}
    return [setting(horizon, field(days | limits)), setting("Start date", field(start))]
