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
from ..models.quantities import MAX_DAYS, Parameter, Section
from . import theme, words
from .markup import attributes


def field(name: str, title: str, kind: str, **options: Any) -> html.Div:
    spec = json.dumps({"name": name, "title": title, "kind": kind, **options})
    return html.Div(className=f"field {kind}", **attributes(data_field=spec))


def parameter_field(parameter: Parameter) -> html.Div:
    kind = "switch" if parameter.is_switch else "slider" if parameter.lever else "box"
    low, high = parameter.limits
    return field(parameter.name, parameter.title, kind, low=low, high=high, unit=parameter.unit)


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


def _help(family: Sequence[Parameter]) -> tuple[html.Button, html.P]:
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
        [first.help, html.Br(), *details], id=id, className="help-text", hidden=True
    )


def _families(parameters: Iterable[Parameter]) -> list[list[Parameter]]:
    """Runs of parameters that differ only in their group."""
    return [list(family) for _, family in groupby(parameters, lambda p: p.label)]


def _row(label: Any, parameter: Parameter) -> html.Div:
    return html.Div(
        [html.Span(label, className="label"), parameter_field(parameter)], className="row"
    )


def measure(model: Model, section: Section) -> html.Section:
    """The sliders of one measure."""
    title: list[Any] = [html.H2(section.label)]
    rows: list[Any] = []
    for family in _families(model.sections[section]):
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
            rows += [_row([family[0].label, button], family[0]), text]
    return html.Section(
        [html.Header(title), html.P(section.hint, className="hint"), *rows],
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
            unit = (
                "" if first.unit in ("share", "switch") or first.unit in first.label else first.unit
            )
            label: list[Any] = [first.label, html.Span(unit, className="unit"), button]
            if len(family) > 1:
                boxes = html.Div([parameter_field(p) for p in family], className="columns")
                parts += [
                    html.Div([html.Span(label, className="label"), boxes], className="family"),
                    text,
                ]
            else:
                parts += [_row(label, first), text]
    return html.Details(parts, id="assumptions")


def timeline() -> html.Details:
    days = field("days", "Horizon in days", "box", low=1, high=MAX_DAYS, unit="days", whole=True)
    rows: Any = (
        (["Horizon", html.Span("days", className="unit")], days),
        ("Start date", field("start_date", "Start date", "date")),
    )
    return html.Details(
        [
            html.Summary("Timeline"),
            *(
                html.Div([html.Span(label, className="label"), box], className="row")
                for label, box in rows
            ),
        ],
        id="timeline",
    )


def choice(id: str, title: str, options: Iterable[tuple[str, str]]) -> html.Select:
    items = [html.Option(label, value=value) for value, label in options]
    return html.Select(items, id=id, **attributes(aria_label=title))


def policies(model: Model) -> html.Div:
    buttons = [
        html.Button(
            policy.label,
            title=policy.help,
            **attributes(
                data_policy=policy.name, aria_pressed="false", aria_description=policy.help
            ),
        )
        for policy in model.policies
    ]
    return html.Div(
        buttons, className="segments", role="group", **attributes(aria_label="Published policies")
    )
