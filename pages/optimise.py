"""Optimise: the best schedule for the same budget. The browser's side is page_optimise.js."""

import time
from typing import Any

from dash import html

from ..components import cards, choices, controls, exchange, inputs, schedule_views, words
from ..components.markup import attributes, shown_when
from ..components.plan import OPTIONS, Plan, checked, default_view, view_of
from ..components.sharing import Subject
from ..models.analysis.progress import check
from ..models.analysis.ranges import sweep_range
from ..models.errors import InputError
from ..models.formats import links
from ..models.optimise.goal import EFFORT
from ..models.optimise.result import Optimum
from ..models.scenario import Scenario


def layout(model_name: str, query: str) -> html.Div:
    reading = links.read_query(model_name, query)
    scenario, model = reading.scenario, reading.scenario.model
    specs = inputs.specs(scenario)
    return exchange.settings_page(
        "optimise",
        reading,
        default_view(scenario),
        checked,
        _sidebar(scenario),
        _results(scenario),
        questions=[view_of(question) for question in model.questions],
        inputs={
            p.name: specs[p.name]
            | {"range": sweep_range(scenario, p.name), "priced": p.idle is not None}
            for p in model.levers
            if p.name in specs
        },
        limits={name: s.limit.label for name, s in model.series_by_name.items() if s.limit},
    )


def _sidebar(scenario: Scenario) -> list[Any]:
    group = controls.group
    series = [
        (name, f"Cap: {words.series(s)}") for name, s in scenario.model.series_by_name.items()
    ]
    together = choices.view_choice(
        "together", "Switch days", OPTIONS["together"].items(), "switches=1,2,3,4"
    )
    effort = "Effort is the distance from doing nothing, times days. 100% is today's effort."
    parts = [
        inputs.summary(scenario),
        group("Minimise", inputs.outcome_picker(scenario, {EFFORT: "Effort, under a cap"})),
        group("Levers, and their bounds", inputs.range_list("levers", "Add a lever…")),
        group("Switches", choices.buttons("switches", "Switches", OPTIONS["switches"]), together),
        group(
            "Budgets",
            choices.buttons("budget", "Budgets", OPTIONS["budget"]),
            html.Div(id="budgets"),
            html.P(effort, className="hint", **shown_when("budget=each,shared")),
        ),
        group(
            "Cap",
            choices.view_choice("cap", "Capped series", [("", "None"), *series]),
            html.Div(id="level"),
        ),
    ]
    return controls.sheet("Settings", parts)


def _results(scenario: Scenario) -> list[Any]:
    questions = [
        html.Button(
            question.label, className="chip", **attributes(data_question=k, aria_pressed="false")
        )
        for k, question in enumerate(scenario.model.questions)
    ]
    actions = [
        html.Button("Open in Explore", id="use", hidden=True),
        html.Button("Add to Compare", id="add", hidden=True),
    ]
    gains = "Each point is a search of its own, with one budget changed and any others as they are."
    parts = [
        cards.chart_card("steps", "", "lines whole"),
        cards.chart_card("effect-0", "", "lines whole"),
        cards.chart_card("effect-1", "", "lines whole"),
        cards.table_card("schedule", "The schedule in numbers"),
        cards.table_card("spending", "Spending against budget"),
        cards.chart_card(
            "gains",
            "What more budget would buy",
            "figure whole",
            below=[html.P(gains, className="caption")],
        ),
    ]
    return [
        cards.heading("Optimise", "With the effort already being spent, what timing does best?"),
        html.Div(id="notices", role="alert"),
        html.Div(questions, id="questions", role="group", **attributes(aria_label="Questions")),
        cards.job_bar("Optimise", *actions),
        cards.result("optimise", parts, advice=True),
        cards.dialog("table"),
    ]


def _read(state: object) -> Plan:
    scenario, view = exchange.read_state(state)
    return Plan(scenario, default_view(scenario) | dict(view))


def _optimise(plan: Plan, **watchers: Any) -> Optimum:
    return plan.scenario.optimise(
        plan["outcome"], plan.levers, gains=True, **plan.options, **watchers
    )


def work(state: object, report: exchange.Report) -> dict[str, Any]:
    """Progress carries the best schedule so far, which the browser keeps on cancelling."""
    plan, due = _read(state), 0.0
    caps, unshown = plan.options.get("caps", {}), list[Optimum]()

    def progress(share: float) -> None:
        nonlocal due
        if unshown and time.monotonic() > due:
            report(share, schedule_views.views(plan.scenario, unshown[-1], caps))
            unshown.clear()
            due = time.monotonic() + 0.5
        else:
            report(share)

    result = _optimise(plan, progress=progress, improved=unshown.append)
    return schedule_views.views(plan.scenario, result, caps)


def reply(state: object) -> dict[str, Any]:
    plan = _read(state)
    found = {"query": exchange.query(plan.scenario, plan.view, default_view(plan.scenario))}
    try:
        check(lambda progress: _optimise(plan, progress=progress))
    except InputError as error:
        return found | {"objection": str(error)}
    return found


def subject(state: Any) -> Subject:
    plan = _read(state)
    return Subject.of_result(plan.scenario, state.get("found"), "Optimised", plan.code())
