"""Optimise as it opens: its controls, and the places for its results."""

from typing import Any

from dash import html

from ...components.controls import choices, inputs, sidebar
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes, shown_when
from ...models.analysis.ranges import sweep_range
from ...models.analysis.trade_off import EFFORT
from ...models.formats import links
from ...models.optimise.questions import questions, supposed
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout
from .request import OPTIONS, checked, default_view, view_of


def layout(model_name: str, query: str) -> Layout:
    reading = links.read_query(model_name, query)
    scenario, model = reading.scenario, reading.scenario.model
    specs = inputs.specs(scenario)
    return address.settings_layout(
        "Optimise",
        reading,
        default_view(scenario),
        checked,
        _sidebar(scenario),
        _results(scenario),
        questions=[view_of(question) for question in questions(scenario)],
        inputs={
            p.name: specs[p.name]
            | {"range": sweep_range(scenario, p.name), "priced": p.idle is not None}
            for p in scenario.levers
            if p.name in specs
        },
        limits={name: s.limit.label for name, s in model.series_by_name.items() if s.limit},
    )


def _sidebar(scenario: Scenario) -> list[Any]:
    group = sidebar.group
    series = [
        (name, f"Cap: {words.series(s)}") for name, s in scenario.model.series_by_name.items()
    ]
    together = choices.view_choice(
        "together", "Switch days", OPTIONS["together"].items(), "switches=1,2,3,4"
    )
    thresholds = (p for p in scenario.levers if p.name.startswith("above@"))
    highest = {f"-{p.name}": f"The highest threshold for “{p.section.label}”" for p in thresholds}
    effort = "Effort is the distance from doing nothing, times days. 100% is today's effort."
    afterwards = "In those days the levers go back to what they would have been."
    parts = [
        inputs.summary(scenario),
        group(
            "Goal" if highest else "Minimise",
            inputs.outcome_picker(scenario, {EFFORT: "Effort, under a cap", **highest}),
        ),
        group(
            "Supposing",
            html.P(words.settings(scenario, values), className="hint"),
            choices.buttons("suppose", "Supposing", OPTIONS["suppose"]),
        )
        if (values := supposed(scenario))
        else None,
        group(
            "Days after the schedule that also count",
            choices.buttons("after", "Days after the schedule that also count", OPTIONS["after"]),
            html.P(afterwards, className="hint", **shown_when("after=30,90,180,365")),
        ),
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
    return sidebar.sheet("Settings", parts)


def _results(scenario: Scenario) -> list[Any]:
    chips = [
        html.Button(
            question.label, className="chip", **attributes(data_question=k, aria_pressed="false")
        )
        for k, question in enumerate(questions(scenario))
    ]
    actions = [
        html.Button("Open in Explore", id="use", hidden=True),
        html.Button("Add to Compare", id="add", hidden=True),
    ]
    priced = any(lever.idle is not None for lever in scenario.levers)
    asked = (
        "With the effort already being spent, what timing does best?"
        if priced
        else "Within your bounds, what values and timing do best?"
    )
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
        cards.heading("Optimise", asked),
        html.Div(id="notices", role="alert"),
        html.Div(chips, id="questions", role="group", **attributes(aria_label="Questions")),
        cards.job_bar("Optimise", *actions),
        cards.result("optimise", parts, advice=True),
        cards.dialog("table"),
    ]
