"""Dash's HTML components as markup, for the parts of a page that no callback touches.

Every update in Dash costs time for each component that it has mounted: with Explore's thousand
or so, about 90 ms a slider move. So a page hands such parts to the browser as plain HTML.
"""

from html import escape
from typing import Any

from dash.development.base_component import Component

RENAMED = {"className": "class", "htmlFor": "for"}
EMPTY_TAGS = {"br", "hr", "img"}


def attributes(**named: object) -> dict[str, Any]:
    """HTML attributes whose names have hyphens: `aria_label` gives `aria-label`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def markup(node: Any) -> str:
    """Text is escaped, so it stays text. Styles take CSS names."""
    if node is None:
        return ""
    if isinstance(node, list | tuple):
        return "".join(map(markup, node))
    if not isinstance(node, Component):
        return escape(str(node))
    described = node.to_plotly_json()
    tag, props = described["type"].lower(), described["props"]
    inside, opening = markup(props.pop("children", None)), tag
    for name, value in props.items():
        if isinstance(value, dict):
            value = ";".join(f"{key}:{item}" for key, item in value.items())
        if value is not None and value is not False:
            opening += f' {RENAMED.get(name, name).lower()}="{escape(str(value))}"'
    return f"<{opening}>" if tag in EMPTY_TAGS else f"<{opening}>{inside}</{tag}>"
