"""Choosing a scenario's inputs, ranges for them and an outcome, on the pages that analyse it.

A "spec" is the dict from which the browser builds a control: see `fields.field_spec`. Users' own
pages may import this module, so its public names and their arguments must not change
(tests/released.json).
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from ...models.analysis.ranges import Ranges, continuous_input_names, is_lever, suggested_range
from ...models.formats import links
from ...models.scenario import Scenario
from ..charts import theme
from ..text import words
from ..text.markup import attributes
from . import fields
from .choices import choice

#: How many of a scenario's edits its summary spells out.
_MOST_EDITS = 3


def colour(scenario: Scenario, name: str) -> str:
    """Returns the colour of an input, which is that of its section."""
    return theme.section_colour(scenario.model, scenario.parameter(name).section)


def specs(scenario: Scenario, names: Iterable[str] | None = None) -> dict[str, dict[str, Any]]:
    """Returns, by name, what the browser needs to offer each input, with a range to start from.

    The default is all the inputs that vary continuously.
    """
    if names is None:
        names = continuous_input_names(scenario)
    return {name: _spec(scenario, name) for name in names}


def _spec(scenario: Scenario, name: str) -> dict[str, Any]:
    """Returns an input's `field_spec` as a box, with what a list of inputs shows beside it."""
    parameter = scenario.parameter(name)
    is_of_a_change = parameter.name != name  # `beta@1` has the declaration of `beta`
    return fields.field_spec(parameter) | {
        "name": name,
        "title": words.title(scenario, name),
        "kind": "box",
        "section": "Dated changes" if is_of_a_change else parameter.section.label,
        "lever": is_lever(scenario, name),
        "colour": theme.css_colour(colour(scenario, name)),
        "range": suggested_range(scenario, name),
    }


def read_ranges(scenario: Scenario, text: object) -> Ranges:
    """Returns a view's ranges, or raises InputError if an end is outside its input's limits.

    Whether the ends are in order is left to the analysis.
    """
    ranges = links.read_ranges(text)
    for name, ends in ranges.items():
        for end in ends:
            scenario.parameter(name).checked(end, name)
    return ranges


def ranges_text(ranges: Ranges) -> str:
    """Returns ranges as a view holds them: `NAME:LOW:HIGH` for each, with commas between."""
    rounded = {name: (_rounded(low), _rounded(high)) for name, (low, high) in ranges.items()}
    return links.ranges_text(rounded)


def _rounded(value: float) -> float:
    """Drops floating-point error in the last digits, so that 0.22499999999999998 is 0.225."""
    return float(f"{value:.14g}")


def range_list(key: str, prompt: str) -> html.Div:
    """Returns a place to list the ranges in a view's `key` (assets/js/controls/range-list.js)."""
    return html.Div(className="range-list", **attributes(data_ranges=key, data_prompt=prompt))


def outcome_picker(scenario: Scenario, more: Mapping[str, str] | None = None) -> html.Div:
    """Returns the controls that choose an outcome: a series, how to sum it up, and perhaps a day.

    The model's named outcomes come before the series. `more` labels further ones, by name.
    """
    model = scenario.model
    labels = {outcome.name: outcome.label for outcome in model.outcomes} | dict(more or {})
    options = [
        html.Option(label, value=name, **attributes(data_named=1)) for name, label in labels.items()
    ]
    options += [
        html.Option(words.series(series), value=name)
        for name, series in model.series_by_name.items()
    ]
    day_spec = {
        "name": "outcome-day",
        "title": "Day",
        "kind": "box",
        "unit": "days",
        "whole": True,
        "low": 0,
        "high": scenario.days,
    }
    controls = [
        html.Select(options, id="outcome-series", **attributes(aria_label="Series")),
        choice("outcome-kind", "Summary of the series", words.KINDS.items()),
        html.Div(
            id="outcome-day", className="field box", **attributes(data_spec=json.dumps(day_spec))
        ),
    ]
    return html.Div(controls, id="outcome")


def summary(scenario: Scenario) -> html.Section:
    """Returns the box that says which scenario a page is about: its preset and its first edits."""
    edits = words.edits(scenario)
    lines = [words.preset(scenario), *edits[:_MOST_EDITS]]
    if len(edits) > _MOST_EDITS:
        lines.append(f"and {len(edits) - _MOST_EDITS} more")
    link = html.A("Edit in Explore", **attributes(data_page="explore"))
    header = html.Header([html.H2(scenario.name or scenario.model.title), link])
    return html.Section([header, *(html.P(line) for line in lines)], className="scenario")
