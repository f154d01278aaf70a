"""Controls for a model's parameters, built from its declaration.

Each control is a placeholder that describes itself, and assets/fields.js puts native inputs in
it. Unlike `dcc.Slider` they have accessible names, keep a typed value as typed, and cost no Dash
update while a thumb moves.
"""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from dash import html

from ..models.declaration import Model
from ..models.quantities import MAX_DAYS, Parameter, Section, Window
from . import theme, words
from .markup import attributes, shown_when


def field(spec: dict[str, Any]) -> html.Div:
    return html.Div(className=f"field {spec['kind']}", **attributes(data_field=json.dumps(spec)))


def field_spec(parameter: Parameter) -> dict[str, Any]:
    """What assets/fields.js needs to know about a parameter."""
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


def parameter_field(parameter: Parameter) -> html.Div:
    return field(field_spec(parameter))


def _window(window: Window) -> list[Any]:
    """A range slider over the horizon, above boxes for the start and the length."""
    spec = {"title": window.label, "start": window.start.name, "length": window.length.name}
    button, text = _help([window.start], f"{window.start.help} {window.length.help}")
    start, length = (field(field_spec(p) | {"kind": "box"}) for p in (window.start, window.length))
    boxes: list[Any] = [
        html.Span("From day", className="label"),
        start,
        "for",
        length,
        "days",
        button,
    ]
    return [
        html.Div(className="range", **attributes(data_window=json.dumps(spec))),
        html.Div(boxes, className="row timing"),
        text,
    ]


def symbol(latex: str) -> html.I:
    """A simple LaTeX symbol as HTML, which spares the page MathJax."""

    def letter(match: re.Match[str]) -> str:
        name = match[1].upper().replace("LAMBDA", "LAMDA")
        case = "CAPITAL" if match[1][0].isupper() else "SMALL"
        return unicodedata.lookup(f"GREEK {case} LETTER {name}")

    text = re.sub(r"\\(\w+?)(?![a-z])", letter, re.sub(r"\\mathrm\{(\w+)\}", r"\1", latex))
    tags: dict[str, Any] = {"_": html.Sub, "^": html.Sup, "": str}
    parts = re.findall(r"([_^]?)(?:\{([^}]*)\}|(.))", text)
    return html.I([tags[mark](braced or single) for mark, braced, single in parts])


def _help(family: Sequence[Parameter], meaning: str = "") -> tuple[html.Button, html.P]:
    """A "?" button and the paragraph that it opens."""
    first = family[0]
    id = f"help-{first.name}"
    name = f"{first.name}, …" if len(family) > 1 else first.name
    span = words.span(first, *first.limits)
    symbol_text = re.sub(r"_\{\d+\}$", "", first.symbol) if first.group else first.symbol
    details: list[Any] = [
        symbol(symbol_text),
        " · ",
        html.Code(name),
        "" if first.is_switch else f" · {span}",
    ]
    button = html.Button(
        "?",
        className="help",
        **attributes(aria_label=f"About “{first.label}”", aria_controls=id, aria_expanded="false"),
    )
    return button, html.P(
        [meaning or first.help, html.Br(), *details], id=id, className="help-text", hidden=True
    )


def _families(parameters: Iterable[Parameter]) -> list[list[Parameter]]:
    """Runs of parameters that differ only in their group."""
    return [list(family) for _, family in groupby(parameters, lambda p: p.label)]


def _row(label: Any, parameter: Parameter, kind: str = "") -> html.Div:
    return html.Div(
        [html.Span(label, className="label"), parameter_field(parameter)], className=f"row {kind}"
    )


def unit_of(parameter: Parameter) -> html.Span:
    """To follow its label, unless that or its box says it."""
    implied = parameter.unit in ("share", "switch") or parameter.unit in parameter.label.lower()
    return html.Span("" if implied else parameter.unit, className="unit")


def _label(parameter: Parameter, button: html.Button) -> list[Any]:
    return [parameter.label, unit_of(parameter), button]


def measure(model: Model, section: Section) -> html.Section:
    """The sliders of one measure."""
    title: list[Any] = [html.H2(section.label)]
    windows = [window for window in model.windows if window.start.section == section]
    rows: list[Any] = [part for window in windows for part in _window(window)]
    for family in _families(p for p in model.sections[section] if p.name not in model.timings):
        button, text = _help(family)
        if len(family) > 1:
            together = html.Button(
                "all ages",
                className="chip",
                title="Move these sliders together",
                **attributes(
                    data_together=" ".join(lever.name for lever in family),
                    aria_pressed="false",
                    aria_label=f"{section.label}: move all ages together",
                ),
            )
            title += [button, together]
            rows += [text, *(_row(lever.group.label, lever) for lever in family if lever.group)]
        else:
            rows += [_row(_label(family[0], button), family[0], "wide"), text]
    return html.Section(
        [html.Header([*title, html.P(section.hint, className="hint")]), *rows],
        className="measure",
        style={"--measure": theme.css_colour(theme.measure_colour(model, section))},
    )


def assumptions(model: Model) -> html.Details:
    """A number box for every parameter that is not a lever."""
    parts: list[Any] = [html.Summary("Assumptions")]
    for section, parameters in model.sections.items():
        if section.levers:
            continue
        parts.append(html.H3(section.label))
        if parameters[0].group:
            heads = [html.Span(group.label) for group in model.groups]
            parts.append(html.Div(heads, className="columns heads"))
        for family in _families(parameters):
            button, text = _help(family)
            first = family[0]
            label = _label(first, button)
            if len(family) > 1:
                boxes = html.Div([parameter_field(p) for p in family], className="columns")
                parts += [
                    html.Div([html.Span(label, className="label"), boxes], className="family"),
                    text,
                ]
            else:
                parts += [_row(label, first), text]
    return html.Details(parts, id="assumptions")


def period() -> list[html.Div]:
    """The horizon and the start date."""
    days = {"name": "days", "title": "Horizon in days", "kind": "box", "unit": "days"}
    start = {"name": "start_date", "title": "Start date", "kind": "date"}
    horizon: list[Any] = ["Horizon", html.Span("days", className="unit")]
    limits = {"whole": True, "low": 1, "high": MAX_DAYS}
    return [setting(horizon, field(days | limits)), setting("Start date", field(start))]


def timeline() -> html.Details:
    """The period, and a place for the dated changes (assets/timeline.js)."""
    return html.Details(
        [html.Summary("Timeline"), *period(), html.Div(id="changes")], id="timeline"
    )


def changeable(model: Model) -> dict[str, dict[str, Any]]:
    """The fields that a dated change may hold, by name."""
    return {
        p.name: field_spec(p) | {"colour": theme.css_colour(theme.measure_colour(model, p.section))}
        for p in model.parameters
        if model.can_change(p.name)
    }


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
