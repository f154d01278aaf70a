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
from .request import AXIS_SIZES, OPTIONS, default_view, read_setting

_LARGEST_SEED = 2**32 - 1
#: The settings under which an analysis draws random samples. See `markup.shown_when`.
_WHEN_SAMPLING = "tab=time method=dgsm,sobol,pairs,efast"


def layout(model_name: str, query: str) -> Layout:
    """Returns Sensitivity as it opens on a link."""
    reading = links.read_query(model_name, query)
    scenario = reading.scenario
    specs = inputs.specs(scenario)
    return address.settings_layout(
        "Sensitivity",
        reading,
        defaults=default_view(scenario),
        check=read_setting,
        settings=_sidebar(scenario),
        results=_results(),
        inputs={
            name: spec | {"sweep": sweep_range(scenario, name)} for name, spec in specs.items()
        },
    )


def _buttons(key: str, title: str) -> html.Div:
    return choices.buttons(key, title, OPTIONS[key])


def _axis_control(key: str, title: str) -> html.Div:
    """Returns a place for the browser to build the choice of a swept input and its values."""
    spec = attributes(data_axis=key, data_title=title, data_most=AXIS_SIZES[key].most)
    return html.Div(className="axis", **spec)


def _sidebar(scenario: Scenario) -> list[Any]:
    """Returns the settings of all the tabs. The browser shows each only `when` it applies."""
    reset_button = html.Button("Reset", className="quiet", **attributes(data_reset="ranges"))
    settings = [
        inputs.summary(scenario),
        sidebar.group("Outcome", inputs.outcome_picker(scenario)),
        sidebar.group("Inputs", _buttons("inputs", "Inputs"), when="tab=local"),
        sidebar.group("Scale", _buttons("scale", "Scale"), when="tab=local"),
        sidebar.group("Sweep", _axis_control("sweep", "Swept input"), when="tab=sweep"),
        sidebar.group("Across", _axis_control("x", "Input across"), when="tab=map"),
        sidebar.group("Up", _axis_control("y", "Input up"), when="tab=map"),
        sidebar.group(
            "Show",
            choices.view_choice("shows", "Show", OPTIONS["shows"].items()),
            _buttons("shape", "Shape"),
            when="tab=map",
        ),
        sidebar.group("Method", *_method_settings(scenario), when="tab=global,time"),
        sidebar.group(
            "Ranges",
            inputs.range_list("ranges", "Also vary…"),
            tools=[reset_button],
            when="tab=global,time",
        ),
    ]
    return sidebar.sheet("Settings", settings)


def _method_settings(scenario: Scenario) -> list[Any]:
    """Returns the choice of a global method, and the numbers that each method takes."""
    sample_counts = [
        (count, OPTIONS["samples"][count]) for count in sorted(OPTIONS["samples"], key=int)
    ]
    samples_chooser = choices.view_choice("samples", "Samples", sample_counts)
    return [
        choices.view_choice("method", "Method", OPTIONS["method"].items(), when="tab=global"),
        sidebar.setting("Samples", samples_chooser, when=_WHEN_SAMPLING),
        sidebar.count("nodes", "Nodes an axis", 2, MAX_SAMPLES, when="tab=global&method=trapezoid"),
        sidebar.count("every", "Days between points", 1, scenario.days, when="tab=time"),
        sidebar.count("seed", "Seed", 0, _LARGEST_SEED, when=_WHEN_SAMPLING),
    ]


def _card(
    chart_id: str, css_classes: str, title: str = "", caption: str = "", when: str = ""
) -> html.Section:
    """Returns a card for a chart, above a caption that a reply may replace."""
    below = [html.P(caption, id=f"{chart_id}-caption", className="caption")]
    return cards.chart_card(chart_id, title, css_classes, below=below, when=when)


def _results() -> list[Any]:
    """Returns the main area: the tabs' buttons, and a section of empty cards for each tab."""
    heat_caption = (
        "The root mean square over all days, so the size of each effect and not its direction. "
        "Stronger colours are larger. A blank is a series that is always 0."
    )
    pairs_caption = (
        "What two inputs explain together, beyond what each does alone, with its 95% interval."
    )
    cards_by_tab = {
        "local": [
            _card("local-bars", "bars"),
            _card("local-curves", "lines"),
            _card("local-heat", "figure whole", "Every series against every input", heat_caption),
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
            _card("pairs", "bars global whole", "The strongest pairs", pairs_caption),
        ],
        "time": [
            _card("totals", "lines whole"),
            _card("firsts", "lines whole", caption="The share that each input explains alone."),
        ],
    }
    sections = [
        cards.result(tab, parts, when=f"tab={tab}", advice=tab in ("global", "time"))
        for tab, parts in cards_by_tab.items()
    ]
    return [
        cards.heading("Sensitivity", "", _buttons("tab", "Analysis")),
        html.Div(id="notices", role="alert"),
        cards.job_bar(),
        *sections,
        cards.dialog("table"),
    ]
