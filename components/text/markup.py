"""Dash's HTML components as markup, for the parts of a page that no callback touches.

Every update in Dash costs time for each component that it has mounted: Explore's thousand
or so would add about 80 ms to a slider move. So a page delivers such parts as plain HTML.
"""

from typing import Any

from dash.development.base_component import Component
from markupsafe import escape

#: The attributes for which Dash has names of its own.
HTML_NAMES = {"className": "class", "htmlFor": "for"}
#: The elements that have no content and no closing tag.
EMPTY_TAGS = {"br", "hr", "img"}


def attributes(**named: object) -> dict[str, Any]:
    """Returns HTML attributes with hyphens in their names: `aria_label` gives `aria-label`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def shown_when(condition: str) -> dict[str, Any]:
    """Returns the attribute that shows an element only in some views, or none for "".

    In the condition, `tab=a,b` holds if the view's `tab` is either value, `&` is "and", and a space
    is "or". So "tab=time tab=global&method=sobol" holds on one tab, and on another for one method.
    """
    return attributes(data_when=condition) if condition else {}


def markup(node: Any) -> str:
    """Turns a Dash component, a text, None or a list of those into HTML.

    Text is escaped, unless it is `Markup`. The keys of a `style` are CSS's names, not React's.
    """
    if node is None:
        return ""
    if isinstance(node, list | tuple):
        return "".join(map(markup, node))
    if not isinstance(node, Component):
        return str(escape(node))

    component = node.to_plotly_json()
    tag = component["type"].lower()
    properties = component["props"]
    content = markup(properties.pop("children", None))
    opening = tag
    for name, value in properties.items():
        if isinstance(value, dict):  # a style
            value = ";".join(f"{key}:{setting}" for key, setting in value.items())
        if value is not None and value is not False:
            opening += f' {HTML_NAMES.get(name, name).lower()}="{escape(value)}"'
    return f"<{opening}>" if tag in EMPTY_TAGS else f"<{opening}>{content}</{tag}>"
