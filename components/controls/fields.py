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
    """Returns the placeholder for the control that `spec` describes, as `field_spec` does."""
    return html.Div(className=f"field {spec['kind']}", **attributes(data_field=json.dumps(spec)))


def field_spec(parameter: Parameter) -> dict[str, Any]:
    """Returns what the browser needs to know about a parameter.

    A typed value may go from `low` to `high`, whereas a slider goes only between its `ends`.
    """
    low, high = parameter.limits
    return {
        "name": parameter.name,
        "title": parameter.title,
        "kind": _kind_of_control(parameter),
        "low": low,
        "high": high,
        "unit": parameter.unit,
        "ends": parameter.slider or parameter.limits,
        "scale": parameter.scale,
    }


def _kind_of_control(parameter: Parameter) -> str:
    if parameter.is_switch:
        return "switch"
    return "slider" if parameter.lever else "box"


def unit_of(parameter: Parameter) -> html.Span:
    """Returns the unit to show after a parameter's label.

    It is empty if the label already has the unit, and for a share or a switch.
    """
    is_implied = parameter.unit in ("share", "switch") or parameter.unit in parameter.label.lower()
    return html.Span("" if is_implied else parameter.unit, className="unit")
