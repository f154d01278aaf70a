"""Explore's sidebar: a model's levers, assumptions and timeline, from its declaration.

A "family" is a run of parameters that differ only in their age group, and so share a label. A
"window" is a pair of parameters that say when something, such as a quarantine, starts and how long
it lasts. A "section" is a heading that the model lists parameters under. The CSS calls a section
of levers a "measure", but it is not one of a scenario's measures.
"""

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
from ...components.text.measures import limit_noun
from ...models.declaration import Model, Parameter, Section, Window
from ...models.description.measures import MAX_MEASURES
from ...models.scenario import Scenario
from .view import options

#: How many number boxes fit across the sidebar.
BOXES_ACROSS = 3


# Parts that levers and assumptions share


def _families(parameters: Iterable[Parameter]) -> list[list[Parameter]]:
    """Returns the parameters in families. One that has no age group is a family by itself."""
    return [list(family) for _, family in groupby(parameters, lambda parameter: parameter.label)]


def _help(family: Sequence[Parameter], meaning: str = "") -> tuple[html.Button, html.P]:
    """Returns a "?" button and the paragraph that it opens. `meaning` replaces the usual help."""
    first = family[0]
    paragraph_id = f"help-{first.name}"
    name = f"{first.name}, …" if len(family) > 1 else first.name
    limits = "" if first.is_switch else f" · {words.span(first, *first.limits)}"
    # A family's symbol is shown without the index of its group.
    symbol_text = re.sub(r"_\{\d+\}$", "", first.symbol) if first.group else first.symbol
    button = html.Button(
        "?",
        className="help",
        **attributes(
            aria_label=f"About “{first.label}”", aria_controls=paragraph_id, aria_expanded="false"
        ),
    )
    paragraph = html.P(
        [meaning or first.help, html.Br(), symbol(symbol_text), " · ", html.Code(name), limits],
        id=paragraph_id,
        className="help-text",
        hidden=True,
    )
    return button, paragraph


def _label(parameter: Parameter, help_button: html.Button) -> list[Any]:
    return [parameter.label, unit_of(parameter), help_button]


def _row(label: Any, parameter: Parameter, css_class: str = "") -> html.Div:
    """Returns a label beside the parameter's slider, box or switch."""
    parts = [html.Span(label, className="label"), field(field_spec(parameter))]
    return html.Div(parts, className=f"row {css_class}")


def _section_colour(model: Model, section: Section) -> str:
    return theme.css_colour(theme.section_colour(model, section))


# Levers


def policy_buttons(model: Model, label: str) -> html.Div:
    """Returns a button for each of the model's named policies. `label` is for screen readers."""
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
        buttons, className="segments policies", role="group", **attributes(aria_label=label)
    )


def lever_section(model: Model, section: Section) -> html.Section:
    """Returns the sliders of one section of levers, such as tracing, under their heading."""
    header: list[Any] = [html.H2(section.label)]
    rows: list[Any] = []
    for window in model.windows:
        if window.start.section == section:
            rows += _window_rows(window)
    levers = [lever for lever in model.sections[section] if lever.name not in model.timings]
    for family in _families(levers):
        help_button, help_text = _help(family)
        if len(family) == 1:
            (lever,) = family
            rows += [_row(_label(lever, help_button), lever, "wide"), help_text]
        else:
            header += [help_button, _all_ages_button(section, family)]
            rows.append(help_text)
            rows += [_row(lever.group.label, lever) for lever in family if lever.group]
    if _parameters_in_hint(model, section.hint):
        header.append(html.P(id=f"hint-{section.name}", className="hint"))  # see `hint_texts`
    else:
        header.append(html.P(section.hint, className="hint"))
    return html.Section(
        [html.Header(header), *rows],
        className="measure",
        style={"--measure": _section_colour(model, section)},
    )


def _window_rows(window: Window) -> list[Any]:
    """Returns a range slider over the horizon, above boxes for the start and the length."""
    spec = {"title": window.label, "start": window.start.name, "length": window.length.name}
    help_button, help_text = _help([window.start], f"{window.start.help} {window.length.help}")
    boxes: list[Any] = [
        html.Span("From day", className="label"),
        field(field_spec(window.start) | {"kind": "box"}),
        "for",
        field(field_spec(window.length) | {"kind": "box"}),
        "days",
        help_button,
    ]
    return [
        html.Div(className="range", **attributes(data_window=json.dumps(spec))),
        html.Div(boxes, className="row timing"),
        help_text,
    ]


def _all_ages_button(section: Section, family: Sequence[Parameter]) -> html.Button:
    """Returns the toggle that makes a family's sliders move together."""
    return html.Button(
        "all ages",
        className="chip",
        title="Move these sliders together",
        **attributes(
            data_together=" ".join(lever.name for lever in family),
            aria_pressed="false",
            aria_label=f"{section.label}: move all ages together",
        ),
    )


@lru_cache(maxsize=256)
def _parameters_in_hint(model: Model, hint: str) -> list[str]:
    """Returns the parameters whose values a section's hint quotes, each written as `{name}`."""
    return [name for name in re.findall(r"\{(\w+)\}", hint) if name in model.parameter_by_name]


def hint_texts(scenario: Scenario) -> dict[str, str]:
    """Returns, by id, the hints that quote a parameter, with the scenario's values filled in."""
    model = scenario.model
    texts = {}
    for section in model.sections:
        if not (section.levers and _parameters_in_hint(model, section.hint)):
            continue
        hint = section.hint
        for name in _parameters_in_hint(model, section.hint):
            amount = words.amount(scenario.parameter(name), scenario[name])
            hint = hint.replace("{" + name + "}", amount)
        texts[f"hint-{section.name}"] = hint
    return texts


# Assumptions


def assumptions(model: Model) -> html.Details:
    """Returns a folded list with a number box for every parameter that is not a lever."""
    parts: list[Any] = [html.Summary("Assumptions")]
    for section, parameters in model.sections.items():
        if section.levers:
            continue
        rows = _assumption_rows(model, parameters)
        if section.folded:
            parts.append(html.Details([html.Summary(section.label), *rows], className="folded"))
        else:
            parts += [html.H3(section.label), *rows]
    return html.Details(parts, id="assumptions")


def _assumption_rows(model: Model, parameters: Sequence[Parameter]) -> list[Any]:
    """Returns one section's rows, under the names of the age groups if those fit on one line."""
    rows: list[Any] = []
    if parameters[0].group and len(model.groups) <= BOXES_ACROSS:
        headings = [html.Span(group.label) for group in model.groups]
        rows.append(html.Div(headings, className="columns heads"))
    for family in _families(parameters):
        help_button, help_text = _help(family)
        label = _label(family[0], help_button)
        row = _row(label, family[0]) if len(family) == 1 else _family_row(model, label, family)
        rows += [row, help_text]
    return rows


def _family_row(model: Model, label: list[Any], family: Sequence[Parameter]) -> html.Div:
    """Returns a label above a box for each age group."""
    boxes: list[Any] = [field(field_spec(parameter)) for parameter in family]
    if len(family) > BOXES_ACROSS:  # they take several lines, so each needs its own heading
        boxes = [
            html.Div([html.Span(group.label, className="heads"), box])
            for group, box in zip(model.groups, boxes, strict=True)
        ]
    parts = [html.Span(label, className="label"), html.Div(boxes, className="columns")]
    return html.Div(parts, className="family")


# Dated changes and measures, whose controls the browser builds


def timeline() -> html.Details:
    """Returns the period, and a place for the dated changes (assets/js/explore/timeline.js)."""
    return html.Details(
        [html.Summary("Timeline"), *period(), html.Div(id="changes")], id="timeline"
    )


def changeable_fields(model: Model) -> dict[str, dict[str, Any]]:
    """Returns, by name, the spec of each field that a dated change may hold."""
    specs = {}
    for parameter in model.parameters:
        if model.can_change(parameter.name):
            colour = _section_colour(model, parameter.section)
            specs[parameter.name] = field_spec(parameter) | {"colour": colour}
    return specs


def measure_section() -> html.Section:
    """Returns the place for the measures' cards, and for the choice of one to add."""
    header = html.Header([html.H2("Measures")], id="measure-adder")
    return html.Section([header, html.Div(id="measure-list")], id="measures")


def ready_measures(scenario: Scenario) -> list[dict[str, Any]]:
    """Returns each ready-made `measure` as a file has it, with the starts of windows it `opens`."""
    offers = map(scenario.offer, scenario.model.measures)
    return [{"measure": measure.to_dict(), "opens": openings} for measure, openings in offers]


@lru_cache(maxsize=64)
def measure_choices(preset: Scenario) -> dict[str, Any]:
    """Returns what assets/js/explore/measures.mjs offers: ready measures, and series to watch.

    A series' `level` is the threshold at which a new trigger starts: half its peak in the preset,
    to two digits. Its `limit` is what a threshold can be a share of, such as "beds".
    """
    model = preset.model
    run = preset.run(list(options(model)["series"]))
    levels = {}
    for name, curve in run.series.items():
        half_peak = np.nan_to_num(curve).max() / 2
        levels[name] = float(f"{half_peak:.2g}")
    return {
        "ready": ready_measures(preset),
        "series": {
            name: {
                "label": words.series(series),
                "unit": series.unit,
                "level": levels.get(name),
                "limit": limit_noun(series.limit) if series.limit else None,
            }
            for name, series in model.series_by_name.items()
        },
        "colours": [theme.css_colour(theme.colour_of_measure(k + 1)) for k in range(MAX_MEASURES)],
    }
