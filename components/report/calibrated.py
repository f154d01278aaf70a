"""What the brief adds for options that share a calibration: a delay, the assumptions, the method.

An "option" is something that could be done from today.
"""

from typing import Any

import numpy as np
from dash import html

from ...models.calibrate.options import rank_doubts
from ...models.decision.situation import doing_nothing_new
from ...models.declaration import Series
from ...models.description.stored_calibration import WARM_UP
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ..comparison.solved import SolvedComparison
from ..decision.phrases import about, amount, harm_column, long_date, quoted_name
from ..text import calibration, words
from ..text.places import place_sources
from . import parts
from .svg_chart import ChartSize

LIMITS = (
    "The options are scenarios, not forecasts: transmission is held as it is, whereas people and "
    "governments react. Real outbreaks seldom run the course that “no new measures” shows.",
    "What a measure achieves is assumed, not estimated from the data. It acts on top of all that "
    "is in force today. Unless it is given a range, that doubt is left out.",
)
#: One chart of this size fills the page's width.
CHART_SIZE = ChartSize(width=690, height=215)
#: It is this low if the Method has findings about the data too, so that the page still holds all.
LOW_CHART_SIZE = ChartSize(width=690, height=150)
#: The delay whose cost is reported. The sentences below call it "a week".
DELAY_DAYS = 7
#: How many assumptions are listed under "The assumptions that move the lead most".
MOST_DOUBTS = 3


def applies_to(comparison: Comparison) -> bool:
    """Returns whether all the scenarios are calibrated, and have the same calibration."""
    return bool(comparison.scenarios[0].calibration) and "calibration" not in comparison.differing


def charted_series(comparison: Comparison, wanted: Series | None) -> Series:
    """Returns the series to draw, which must have data: `wanted`, or else the first that has."""
    series_by_name = comparison.model.series_by_name
    observed = [series_by_name[name] for name in comparison.scenarios[0].past.reporting]
    return wanted if wanted and wanted in observed else observed[0]


def appendix(solved: SolvedComparison) -> list[Any]:
    """Returns what follows the brief's first page. Only the first of the solved series is drawn."""
    size = LOW_CHART_SIZE if calibration.about_the_data(solved.clock) else CHART_SIZE
    content = [parts.charts(solved, solved.series[:1], {}, size), _what_each_does(solved)]
    if len(solved.scenarios) > 1:
        if cost_of_delay := _cost_of_delay(solved):
            content.append(parts.section("What a week's delay costs", html.P(cost_of_delay)))
        content.append(_doubts(solved))
    return [*content, _method(solved.clock), parts.limits(solved.comparison, *LIMITS)]


def _what_each_does(solved: SolvedComparison) -> html.Section:
    lines = [
        html.Li([html.Strong(html.Bdi(name)), ". ", calibration.option(scenario, name)])
        for name, scenario in zip(solved.names, solved.comparison.scenarios, strict=True)
    ]
    return parts.section("What each option does", html.Ul(lines), kind="long")


# Delay and doubts


def _ranking(solved: SolvedComparison) -> list[int]:
    """Returns the options' indices, from the least harm by the date up."""
    assert solved.verdict
    return sorted(range(len(solved.scenarios)), key=solved.verdict.value.__getitem__)


def _cost_of_delay(solved: SolvedComparison) -> str:
    """Returns what a week's delay would cost at both dates, or "" if there is nothing to delay.

    It is about the best of the options that differ from doing nothing.
    """
    comparison = solved.comparison
    idle = doing_nothing_new(comparison.scenarios)
    acting = [index for index in _ranking(solved) if index not in idle]
    if not acting:
        return ""
    option = comparison.scenarios[acting[0]]
    delayed = option.delayed(DELAY_DAYS)
    if delayed.key == option.key:
        return ""
    pair = comparison.replace(scenarios=[option, delayed], reference=0, ranges={}).verdict()

    def effect(day: int) -> str:
        on_time, late = pair.by_day[:, day]
        verb = "adds" if late >= on_time else "avoids"
        return f"{verb} about {amount(solved.goal, late - on_time)} by {long_date(solved, day)}"

    text = f"Starting {quoted_name(solved, acting[0])} a week later"
    if any(measure.day is not None for measure in option.measures):
        text += ", to end on the same day,"
    is_reversed = np.prod(np.diff(pair.by_day[:, [pair.until, pair.longer_days]], axis=0)) < 0
    later = "But the date matters: the delay" if is_reversed else "It"
    return f"{text} {effect(pair.until)}. {later} {effect(pair.longer_days)}."


def _doubts(solved: SolvedComparison) -> html.Section:
    """Returns the section on the assumptions that most move the best option's lead."""
    assert solved.verdict
    best, second, *_ = _ranking(solved)
    second_name = quoted_name(solved, second)
    lead = amount(solved.goal, harm_column(solved, solved.verdict.until).gap(second, best))

    best_option = solved.counted[best]
    doubts = rank_doubts(best_option, solved.counted[second], solved.goal.outcome)
    lines = []
    for doubt in doubts[:MOST_DOUBTS]:
        if doubt.lead >= 0:
            consequence = f"the lead is {about(doubt.lead)}"
        else:
            consequence = f"{second_name} leads instead, by {about(doubt.lead)}"
        lines.append(html.Li(f"{calibration.supposition(best_option, doubt)}, {consequence}."))
    return parts.section(
        "The assumptions that move the lead most",
        html.P(
            f"By {long_date(solved, solved.verdict.until)}, {quoted_name(solved, best)} leads "
            f"{second_name} by about {lead}."
        ),
        html.Ul(lines),
    )


# The method


def _method(scenario: Scenario) -> html.Section:
    """Returns the section on how the scenario was calibrated, and from which assumptions."""
    stored = scenario.calibration
    assert stored
    sources = words.listing(_data_sources(scenario), most=4, separator=", ")
    method = (
        f"The model follows {stored.weeks - WARM_UP} weeks of {sources}, up to "
        f"{words.day(scenario, scenario.today)}. Transmission may change from week to week, which "
        "absorbs the measures and behaviour so far. What the data leave open is carried in "
        f"{scenario.past.draw_count} draws. In each, transmission drifts on for {stored.ahead} "
        "weeks and then holds. All options share the draws. Lines and large figures are the most "
        "probable run."
    )
    edited = _edited_assumptions(scenario, estimated=stored.size)
    edits = words.settings(scenario, edited) if edited else ""
    start = f"Starting assumptions: {words.preset(scenario)}. {edits} {place_sources(scenario)}"
    paragraphs = [
        method,
        calibration.about_the_data(scenario),
        f"{calibration.scale(scenario)} {start}",
    ]
    return parts.section("Method", *map(html.P, filter(None, paragraphs)), kind="method")


def _data_sources(scenario: Scenario) -> list[str]:
    """Returns each observed series' label, with its column if the scenario still holds the data."""
    past = scenario.past
    sources = []
    for name in past.reporting:
        source = words.series(scenario.model.series_by_name[name]).lower()
        if name in past.observed:
            source += f" (the column “{past.observed[name].column}”)"
        sources.append(source)
    return sources


def _edited_assumptions(scenario: Scenario, estimated: str) -> dict[str, float]:
    """Returns the assumptions that differ from the preset's, outside any folded section.

    `estimated` names the parameter that the calibration itself set, which is left out too.
    """
    preset_values = scenario.untouched.values
    not_assumed = {estimated, *scenario.policy_levers, *scenario.model.timings}
    return {
        name: value
        for name, value in scenario.values.items()
        if value != preset_values[name]
        and name not in not_assumed
        and not scenario.parameter(name).section.folded
    }
