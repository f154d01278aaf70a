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
from ...models.optimise.questions import questions, supposed_values
from ...models.scenario import Scenario
from .. import address
from ..contract import Layout
from .request import MAXIMISE, OPTIONS, default_view, read_setting, view_of


def layout(model_name: str, query: str) -> Layout:
    """Returns Optimise as it opens on a link."""
    reading = links.read_query(model_name, query)
    scenario = reading.scenario
    all_series = scenario.model.series_by_name
    return address.settings_layout(
        "Optimise",
        reading,
        defaults=default_view(scenario),
        check=read_setting,
        settings=_sidebar(scenario),
        results=_results(scenario),
        questions=[view_of(question) for question in questions(scenario)],
        inputs=_lever_specs(scenario),
        limits={name: series.limit.label for name, series in all_series.items() if series.limit},
    )


def _lever_specs(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """Returns the spec of each lever that can have bounds, with the bounds that it starts with."""
    specs = inputs.specs(scenario)
    lever_specs = {}
    for lever in scenario.levers:
        if lever.name in specs:
            lever_specs[lever.name] = specs[lever.name] | {
                "range": sweep_range(scenario, lever.name),
                "priced": lever.idle is not None,
            }
    return lever_specs


def _sidebar(scenario: Scenario) -> list[Any]:
    """Returns the settings, from the goal down to the cap."""
    after_title = "Days after the schedule that also count"
    after_hint = "In those days the levers go back to what they would have been."
    effort_hint = "Effort is the distance from doing nothing, times days. 100% is today's effort."
    caps = [("", "None")]
    for name, series in scenario.model.series_by_name.items():
        caps.append((name, f"Cap: {words.series(series)}"))
    parts = [
        inputs.summary(scenario),
        _goal_group(scenario),
        _supposing_group(scenario),
        sidebar.group(
            after_title,
            choices.buttons("after", after_title, OPTIONS["after"]),
            html.P(after_hint, className="hint", **shown_when("after=30,90,180,365")),
        ),
        sidebar.group("Levers, and their bounds", inputs.range_list("levers", "Add a lever…")),
        sidebar.group(
            "Switches",
            choices.buttons("switches", "Switches", OPTIONS["switches"]),
            choices.view_choice(
                "together", "Switch days", OPTIONS["together"].items(), when="switches=1,2,3,4"
            ),
        ),
        sidebar.group(
            "Budgets",
            choices.buttons("budget", "Budgets", OPTIONS["budget"]),
            html.Div(id="budgets"),
            html.P(effort_hint, className="hint", **shown_when("budget=each,shared")),
        ),
        sidebar.group(
            "Cap", choices.view_choice("cap", "Capped series", caps), html.Div(id="level")
        ),
    ]
    return sidebar.sheet("Settings", parts)


def _goal_group(scenario: Scenario) -> html.Section:
    """Returns the choice of goal: to lower an outcome or the effort, or to raise a threshold."""
    threshold_goals = {
        MAXIMISE + lever.name: f"The highest threshold for “{lever.section.label}”"
        for lever in scenario.levers
        if lever.name.startswith("above@")
    }
    picker = inputs.outcome_picker(scenario, {EFFORT: "Effort, under a cap", **threshold_goals})
    return sidebar.group("Goal" if threshold_goals else "Minimise", picker)


def _supposing_group(scenario: Scenario) -> html.Section | None:
    """Returns the choice of whether to add values that a question needs, such as vaccine doses."""
    values = supposed_values(scenario)
    if not values:
        return None
    return sidebar.group(
        "Supposing",
        html.P(words.settings(scenario, values), className="hint"),
        choices.buttons("suppose", "Supposing", OPTIONS["suppose"]),
    )


def _results(scenario: Scenario) -> list[Any]:
    """Returns the main area: the ready-made questions, and empty cards for the result."""
    chips = [
        html.Button(
            question.label, className="chip", **attributes(data_question=k, aria_pressed="false")
        )
        for k, question in enumerate(questions(scenario))
    ]
    actions = [
        html.Button("Open in Explore", id="use", hidden=True),
        html.Button("Add to Decide", id="add", hidden=True),
    ]
    if any(lever.idle is not None for lever in scenario.levers):
        subtitle = "With the effort already being spent, what timing does best?"
    else:
        subtitle = "Within your bounds, what values and timing do best?"
    gains_caption = (
        "Each point is a search of its own, with one budget changed and any others as they are."
    )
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
            below=[html.P(gains_caption, className="caption")],
        ),
    ]
    return [
        cards.heading("Optimise", subtitle),
        html.Div(id="notices", role="alert"),
        html.Div(chips, id="questions", role="group", **attributes(aria_label="Questions")),
        cards.job_bar("Optimise", *actions),
        cards.result("optimise", parts, advice=True),
        cards.dialog("table"),
    ]
