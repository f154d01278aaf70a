"""Sensitivity: what matters here, along one or two inputs, across whole ranges, and over time.

Quick tabs are answered at once. For a slow one the reply only checks the settings, and the browser
(assets/page_sensitivity.js) has `work` done as a job.
"""

from collections.abc import Callable
from typing import Any

from dash import html

from ..components import cards, choices, controls, exchange, global_views, inputs, local_views
from ..components.markup import attributes
from ..components.sharing import Subject
from ..components.study import AXES, OPTIONS, Study, checked, default_view
from ..models.analysis import precomputed
from ..models.analysis.progress import Progress, check
from ..models.analysis.ranges import sweep_range
from ..models.analysis.run import checked_series
from ..models.analysis.sampling import MAX_SAMPLES
from ..models.comparison import Comparison
from ..models.errors import InputError
from ..models.formats import links
from ..models.scenario import Scenario

Reply = dict[str, Any]


def layout(model_name: str, query: str) -> html.Div:
    reading = links.read_query(model_name, query)
    scenario = reading.scenario
    specs = inputs.specs(scenario)
    return exchange.settings_page(
        "sensitivity",
        reading,
        default_view(scenario),
        checked,
        _sidebar(scenario),
        _results(),
        inputs={n: spec | {"sweep": sweep_range(scenario, n)} for n, spec in specs.items()},
    )


def _sidebar(scenario: Scenario) -> list[Any]:
    group, row = controls.group, controls.setting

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
            controls.count("nodes", "Nodes an axis", 2, MAX_SAMPLES, "tab=global&method=trapezoid"),
            controls.count("every", "Days between points", 1, scenario.days, "tab=time"),
            controls.count("seed", "Seed", 0, 2**32 - 1, "tab=time method=dgsm,sobol,pairs,efast"),
            when="tab=global,time",
        ),
        group(
            "Ranges",
            inputs.range_list("ranges", "Also vary…"),
            tools=[usual],
            when="tab=global,time",
        ),
    ]
    return controls.sheet("Settings", settings)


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


def _local(study: Study, progress: Progress) -> Reply:
    scenario, outcome, scale = study.scenario, study.outcome, study["scale"]
    outcome.require_derivative()
    progress(0.0)
    series = [*checked_series(scenario, None), local_views.shown_series(scenario, outcome).name]
    curves = scenario.local_curves(series, study.inputs)
    return local_views.local(scenario.local(outcome.text, study.inputs), curves, scale)


def _sweep(study: Study, progress: Progress) -> Reply:
    scenario, outcome = study.scenario, study.outcome
    series = local_views.shown_series(scenario, outcome)
    outcomes = [outcome.text, f"{series.name}:auc"]
    result = scenario.sweep(
        dict([study["sweep"]]), outcomes, curves=[series.name], progress=progress
    )
    return local_views.sweep(scenario, result, outcome, series)


def _map(study: Study, progress: Progress) -> Reply:
    axes = dict([study["x"], study["y"]])
    if len(axes) < 2:
        raise InputError("Choose two different inputs.", code="same-input-twice")
    slope_by = None if study["shows"] == "outcome" else study[study["shows"]][0]
    scenario, outcome = study.scenario, study.outcome
    result = scenario.sweep(axes, [outcome.text], elasticities=bool(slope_by), progress=progress)
    logs = [study.view[key].endswith(":log") for key in "xy"]
    return local_views.plane(scenario, result, outcome, logs, slope_by)


def _global(study: Study, progress: Progress) -> Reply:
    scenario, options = study.scenario, study.global_options
    result = scenario.global_sensitivity(
        study.outcome.text, study.ranges, progress=progress, **options
    )
    return global_views.indices(scenario, result)


def _time(study: Study, progress: Progress) -> Reply:
    result = study.scenario.sobol_over_time(
        local_views.shown_series(study.scenario, study.outcome).name,
        study.ranges,
        every=study["every"],
        samples=int(study["samples"]),
        seed=study["seed"],
        progress=progress,
    )
    return global_views.over_time(study.scenario, result)


#: For each tab: its question, how to answer it, and the settings that the answer rests on.
TABS: dict[str, tuple[str, Callable[[Study, Progress], Reply], str]] = {
    "local": ("What would a small change do, from here?", _local, "inputs scale"),
    "sweep": ("What happens over the range of one input?", _sweep, "sweep"),
    "map": ("How do two inputs act together?", _map, "x y shows"),
    "global": ("What matters across whole ranges?", _global, "method ranges samples nodes seed"),
    "time": ("What matters early, and what matters late?", _time, "ranges samples every seed"),
}
SETTINGS = {
    "outcome": "the outcome",
    "inputs": "the inputs",
    "scale": "the scale",
    "sweep": "the swept values",
    "x": "the input across",
    "y": "the input up",
    "shows": "what is shown",
    "method": "the method",
    "ranges": "the ranges",
    "samples": "the number of samples",
    "nodes": "the number of nodes",
    "every": "the days",
    "seed": "the seed",
}


def _read(state: object) -> Study:
    scenario, view = exchange.read_state(state)
    return Study(scenario, default_view(scenario) | dict(view))


def _basis(study: Study) -> dict[str, Any]:
    """What a tab's result rests on, by the words for it. The browser says which have changed."""
    keys = ["outcome", *TABS[study["tab"]][2].split()]
    return {SETTINGS[key]: study.view[key] for key in keys}


def _preview(study: Study) -> Reply | None:
    """The precomputed result, if there is one for this outcome."""
    result = precomputed.look_up(study.scenario, study.outcome.text)
    if result is None:
        return None
    ranges = inputs.ranges_text({name: (i.low, i.high) for name, i in result.indices.items()})
    rested = {"outcome": result.outcome, "method": "dgsm", "ranges": ranges}
    basis = {SETTINGS[key]: value for key, value in rested.items()}
    if precomputed.untested_changes(study.scenario):
        basis["the scenario"] = "the preset"
    return global_views.indices(study.scenario, result) | {"basis": basis, "tab": "global"}


def _answer(study: Study, progress: Progress) -> Reply:
    return TABS[study["tab"]][1](study, progress) | {"tab": study["tab"], "basis": _basis(study)}


def work(state: object, progress: Progress) -> Reply:
    return _answer(_read(state), progress)


def subject(state: object) -> Subject:
    study = _read(state)
    return Subject(Comparison([study.scenario]), study.code())


def reply(state: object) -> Reply:
    study = _read(state)
    scenario, tab = study.scenario, study["tab"]
    query = exchange.query(scenario, study.view, default_view(scenario))
    found: Reply = {"query": query, "tab": tab, "basis": _basis(study)}
    found["texts"] = {"question": TABS[tab][0]}
    # Derivatives by assumptions or by a change's day need a kernel that is slow to compile.
    if tab == "sweep" or (tab == "local" and study["inputs"] == "levers" and not scenario.changes):
        return found | {"result": _answer(study, lambda _: None)}
    check(lambda progress: _answer(study, progress))
    preview = _preview(study) if tab == "global" else None
    return found | {"automatic": tab in ("local", "map"), "preview": preview}
