"""Sensitivity as it opens: its controls, and the places for its results."""

from typing import Any

from dash import html

from ...components.controls import choices, inputs, sidebar
from ...components.frame import cards
from ...components.text.markup import attributes
from ...models.analysis.ranges import sweep_range
from ...models.analysis.sampling import MAX_SAMPLES
from ...models.formats import links
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout
from .request import AXES, OPTIONS, checked, default_view


def layout(model_name: str, query: str) -> Layout:
    reading = links.read_query(model_name, query)
    scenario = reading.scenario
    specs = inputs.specs(scenario)
    return address.settings_layout(
        "Sensitivity",
        reading,
        default_view(scenario),
        checked,
        _sidebar(scenario),
        _results(),
        inputs={n: spec | {"sweep": sweep_range(scenario, n)} for n, spec in specs.items()},
    )


def _sidebar(scenario: Scenario) -> list[Any]:
    group, row = sidebar.group, sidebar.setting

    def buttons(key: str, title: str) -> html.Div:
        return choices.buttons(key, title, OPTIONS[key])

    def axis(key: str, title: str) -> html.Div:
        data = attributes(data_axis=key, data_title=title, data_most=AXES[key][1])
        return html.Div(className="axis", **data)

    samples = sorted(OPTIONS["samples"].items(), key=lambda item: int(item[0]))
    usual = html.Button("Reset", className="quiet", **attributes(data_reset="ranges"))
    settings = [
        inputs.summary(scenario),
        group("Outcome", inputs.outcome_picker(scenario)),
        group("Inputs", buttons("inputs", "Inputs"), when="tab=local"),
        group("Scale", buttons("scale", "Scale"), when="tab=local"),
        group("Sweep", axis("sweep", "Swept input"), when="tab=sweep"),
        group("Across", axis("x", "Input across"), when="tab=map"),
        group("Up", axis("y", "Input up"), when="tab=map"),
        group(
            "Show",
            choices.view_choice("shows", "Show", OPTIONS["shows"].items()),
            buttons("shape", "Shape"),
            when="tab=map",
        ),
        group(
            "Method",
            choices.view_choice("method", "Method", OPTIONS["method"].items(), when="tab=global"),
            row(
                "Samples",
                choices.view_choice("samples", "Samples", samples),
                when="tab=time method=dgsm,sobol,pairs,efast",
            ),
            sidebar.count("nodes", "Nodes an axis", 2, MAX_SAMPLES, "tab=global&method=trapezoid"),
            sidebar.count("every", "Days between points", 1, scenario.days, "tab=time"),
            sidebar.count("seed", "Seed", 0, 2**32 - 1, "tab=time method=dgsm,sobol,pairs,efast"),
            when="tab=global,time",
        ),
        group(
            "Ranges",
            inputs.range_list("ranges", "Also vary…"),
            tools=[usual],
            when="tab=global,time",
        ),
    ]
    return sidebar.sheet("Settings", settings)


def _card(id: str, kind: str, title: str = "", caption: str = "", when: str = "") -> html.Section:
    below = [html.P(caption, id=f"{id}-caption", className="caption")]
    return cards.chart_card(id, title, kind, below=below, when=when)


def _results() -> list[Any]:
    heat = (
        "The root mean square over all days, so the size of each effect and not its direction. "
        "Stronger colours are larger. A blank is a series that is always 0."
    )
    pairs = "What two inputs explain together, beyond what each does alone, with its 95% interval."
    tabs = {
        "local": [
            _card("local-bars", "bars"),
            _card("local-curves", "lines"),
            _card("local-heat", "figure whole", "Every series against every input", heat),
        ],
        "sweep": [
            _card("fan", "lines whole"),
            _card("sweep-bars", "bars"),
            _card("areas", "bars", caption="The area under each curve: its size times its days."),
        ],
        "map": [
            _card("heat", "figure whole tall", when="shape=heat"),
            _card("surface", "figure whole tall", caption="Drag to turn it.", when="shape=surface"),
        ],
        "global": [
            _card("indices", "bars global whole"),
            _card("pairs", "bars global whole", "The strongest pairs", pairs),
        ],
        "time": [
            _card("totals", "lines whole"),
            _card("firsts", "lines whole", caption="The share that each input explains alone."),
        ],
    }
    sections = [
        cards.result(tab, parts, when=f"tab={tab}", advice=tab in ("global", "time"))
        for tab, parts in tabs.items()
    ]
    return [
        cards.heading("Sensitivity", "", choices.buttons("tab", "Analysis", OPTIONS["tab"])),
        html.Div(id="notices", role="alert"),
        cards.job_bar(),
        *sections,
        cards.dialog("table"),
    ]
