"""Dash's HTML components as markup, for the parts of a page that no callback touches.

Every update in Dash costs time for each component that it has mounted: Explore's thousand
or so would add about 80 ms to a slider move. So a page delivers such parts as plain HTML.
"""

from typing import Any

from dash.development.base_component import Component
from markupsafe import escape

RENAMED = {"className": "class", "htmlFor": "for"}
EMPTY_TAGS = {"br", "hr", "img"}


def attributes(**named: object) -> dict[str, Any]:
    """HTML attributes whose names have hyphens: `aria_label` gives `aria-label`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def shown_when(condition: str) -> dict[str, Any]:
    """Show an element only for some views: `tab=a,b` is either value, `&` is and, a space is or."""
    return attributes(data_when=condition) if condition else {}


def markup(node: Any) -> str:
    """Text is escaped, so it stays text, unless it is `Markup`. Styles take CSS names."""
    if node is None:
        return ""
    if isinstance(node, list | tuple):
        return "".join(map(markup, node))
    if not isinstance(node, Component):
        return str(escape(node))
    described = node.to_plotly_json()
    tag, props = described["type"].lower(), described["props"]
    inside, opening = markup(props.pop("children", None)), tag
    for name, value in props.items():
        if isinstance(value, dict):
            value = ";".join(f"{key}:{item}" for key, item in value.items())
        if value is not None and value is not False:
            opening += f' {RENAMED.get(name, name).lower()}="{escape(value)}"'
    return f"<{opening}>" if tag in EMPTY_TAGS else f"<{opening}>{inside}</{tag}>"
