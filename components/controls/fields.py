"""Controls for a model's parameters, built from its declaration.

Each control is a placeholder that describes itself, and assets/js/controls/fields.js puts native
inputs in it. Unlike `dcc.Slider` they have accessible names, keep a typed value as typed, and cost
no Dash update while a thumb moves.
"""

import json
from typing import Any

from dash import html

from ...models.declaration import Parameter
from ..text.markup import attributes


def field(spec: dict[str, Any]) -> html.Div:
    return html.Div(className=f"field {spec['kind']}", **attributes(data_field=json.dumps(spec)))


def field_spec(parameter: Parameter) -> dict[str, Any]:
    """What assets/js/controls/fields.js needs to know about a parameter."""
    return {
        "name": parameter.name,
        "title": parameter.title,
        "kind": "switch" if parameter.is_switch else "slider" if parameter.lever else "box",
        "low": parameter.limits[0],
        "high": parameter.limits[1],
        "unit": parameter.unit,
        "ends": parameter.slider or parameter.limits,
        "scale": parameter.scale,
    }


def unit_of(parameter: Parameter) -> html.Span:
    """To follow its label, unless that or its box says it."""
    implied = parameter.unit in ("share", "switch") or parameter.unit in parameter.label.lower()
    return html.Span("" if implied else parameter.unit, className="unit")
