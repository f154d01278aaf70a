"""Explore's sidebar: a model's levers, assumptions and timeline, from its declaration."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from dash import html

from ...components.about.symbols import symbol
from ...components.charts import theme
from ...components.controls.fields import field, field_spec, unit_of
from ...components.controls.sidebar import period
from ...components.text import words
from ...components.text.markup import attributes
from ...models.declaration import Model, Parameter, Section, Window
from ...models.description.measures import MAX_MEASURES
from ...models.scenario import Scenario
from .view import options

#: Of boxes, in the sidebar.
COLUMNS = 3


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


def _label(parameter: Parameter, button: html.Button) -> list[Any]:
    return [parameter.label, unit_of(parameter), button]


@lru_cache(maxsize=256)
def _named_in(model: Model, hint: str) -> list[str]:
    return [name for name in re.findall(r"\{(\w+)\}", hint) if name in model.parameter_by_name]


def hints(scenario: Scenario) -> dict[str, str]:
    """By id, those that give a parameter's value."""
    found: dict[str, str] = {}
    for section in (section for section in scenario.model.sections if section.levers):
        for name in _named_in(scenario.model, section.hint):
            id, value = (
                f"hint-{section.name}",
                words.amount(scenario.parameter(name), scenario[name]),
            )
            found[id] = found.get(id, section.hint).replace(f"{{{name}}}", value)
    return found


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
    hint = html.P(section.hint, className="hint")
    if _named_in(model, section.hint):
        hint = html.P(id=f"hint-{section.name}", className="hint")
    return html.Section(
        [html.Header([*title, hint]), *rows],
        className="measure",
        style={"--measure": theme.css_colour(theme.measure_colour(model, section))},
    )


def assumptions(model: Model) -> html.Details:
    """A number box for every parameter that is not a lever."""
    parts: list[Any] = [html.Summary("Assumptions")]
    for section, parameters in model.sections.items():
        if section.levers:
            continue
        rows: list[Any] = []
        for family in _families(parameters):
            button, text = _help(family)
            label = _label(family[0], button)
            if len(family) == 1:
                rows += [_row(label, family[0]), text]
                continue
            boxes: list[Any] = [parameter_field(p) for p in family]
            if len(family) > COLUMNS:  # they take several lines, so each needs its own heading
                boxes = [
                    html.Div([html.Span(group.label, className="heads"), box])
                    for group, box in zip(model.groups, boxes, strict=True)
                ]
            named = [html.Span(label, className="label"), html.Div(boxes, className="columns")]
            rows += [html.Div(named, className="family"), text]
        if parameters[0].group and len(model.groups) <= COLUMNS:
            heads = [html.Span(group.label) for group in model.groups]
            rows.insert(0, html.Div(heads, className="columns heads"))
        if section.folded:
            parts.append(html.Details([html.Summary(section.label), *rows], className="folded"))
        else:
            parts += [html.H3(section.label), *rows]
    return html.Details(parts, id="assumptions")


def timeline() -> html.Details:
    """The period, and a place for the dated changes (assets/js/explore/timeline.js)."""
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
        buttons,
        className="segments policies",
        role="group",
        **attributes(aria_label="Policies" if model.siting else "Published policies"),
    )


@lru_cache(maxsize=64)
def measure_choices(preset: Scenario) -> dict[str, Any]:
    """What assets/js/explore/measures.mjs offers. A new trigger starts at half its series' peak."""
    model = preset.model
    run = preset.run(list(options(model)["series"]))
    peaks = {
        name: float(f"{np.nan_to_num(curve).max() / 2:.2g}") for name, curve in run.series.items()
    }
    return {
        "ready": [measure.to_dict() for measure in preset.ready_measures],
        "series": {
            name: {"label": words.series(s), "unit": s.unit, "level": peaks.get(name)}
            for name, s in model.series_by_name.items()
        },
        "colours": [theme.css_colour(theme.package_colour(k + 1)) for k in range(MAX_MEASURES)],
    }
