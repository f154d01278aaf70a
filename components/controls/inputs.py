"""Choosing a scenario's inputs, ranges for them and an outcome, on the pages that analyse it."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from ...models.analysis.ranges import Ranges, continuous, is_lever, suggested_range
from ...models.formats import links
from ...models.scenario import Scenario
from ..charts import theme
from ..text import words
from ..text.markup import attributes
from . import fields
from .choices import choice


def colour(scenario: Scenario, name: str) -> str:
    return theme.measure_colour(scenario.model, scenario.parameter(name).section)


def specs(scenario: Scenario, names: Iterable[str] | None = None) -> dict[str, dict[str, Any]]:
    """What the browser needs to offer each input, and a range to start from."""
    found = {}
    for name in continuous(scenario) if names is None else names:
        parameter = scenario.parameter(name)
        found[name] = fields.field_spec(parameter) | {
            "name": name,
            "title": words.title(scenario, name),
            "kind": "box",
            "section": parameter.section.label if parameter.name == name else "Dated changes",
            "lever": is_lever(scenario, name),
            "colour": theme.css_colour(colour(scenario, name)),
            "range": suggested_range(scenario, name),
        }
    return found


def read_ranges(scenario: Scenario, text: object) -> Ranges:
    """A view's ranges, within their inputs' limits. The analysis checks their order."""
    ranges = links.read_ranges(text)
    for name, ends in ranges.items():
        for end in ends:
            scenario.parameter(name).checked(end, name)
    return ranges


def ranges_text(ranges: Ranges) -> str:
    """Without the dust that taking a quarter off a value leaves."""
    tidy = {n: (float(f"{low:.14g}"), float(f"{high:.14g}")) for n, (low, high) in ranges.items()}
    return links.ranges_text(tidy)


def range_list(key: str, prompt: str) -> html.Div:
    """A place for the list of ranges in a view's `key` (assets/js/controls/range-list.js)."""
    return html.Div(className="range-list", **attributes(data_ranges=key, data_prompt=prompt))


def outcome_picker(scenario: Scenario, more: Mapping[str, str] | None = None) -> html.Div:
    """A series, and how to sum it up. `more` labels further named outcomes."""
    model = scenario.model
    labels = {outcome.name: outcome.label for outcome in model.outcomes} | dict(more or {})
    named = [html.Option(text, value=n, **attributes(data_named=1)) for n, text in labels.items()]
    series = [html.Option(words.series(s), value=name) for name, s in model.series_by_name.items()]
    day = {"name": "outcome-day", "title": "Day", "kind": "box", "unit": "days", "whole": True}
    return html.Div(
        [
            html.Select([*named, *series], id="outcome-series", **attributes(aria_label="Series")),
            choice("outcome-kind", "Summary of the series", words.KINDS.items()),
            html.Div(
                id="outcome-day",
                className="field box",
                **attributes(data_spec=json.dumps(day | {"low": 0, "high": scenario.days})),
            ),
        ],
        id="outcome",
    )


def summary(scenario: Scenario) -> html.Section:
    """Which scenario a page is about."""
    edits = words.edits(scenario)
    preset = words.preset(scenario)
    lines = [preset, *edits[:3], *([f"and {len(edits) - 3} more"] if edits[3:] else [])]
    link = html.A("Edit in Explore", **attributes(data_page="explore"))
    return html.Section(
        [
            html.Header([html.H2(scenario.name or scenario.model.title), link]),
            *(html.P(line) for line in lines),
        ],
        className="scenario",
    )
