"""A lesson's chart: the sliders' curve and, once the class has voted, one for each choice.

A lesson's `judge` says what its choices are (docs/teaching.md). Under "lowest" and "fall" each is
a scenario, and is drawn as a curve. Under "global" and "narrowest" each is an input, and is drawn
as a 90% band.
"""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ...components.cache import Cache
from ...components.charts import theme
from ...components.charts.curves import ChartLine, Drawing, Ribbon, curves, lines
from ...components.charts.periods import periods
from ...components.text import words
from ...models.analysis.ranges import study_ranges
from ...models.analysis.run import Run
from ...models.common.arrays import Floats
from ...models.declaration import Chart
from ...models.lessons.lesson import Lesson, LessonChoice
from ...models.scenario.summary import Summary

#: The colour of each choice, in its curves and its bar.
CHOICE_COLOURS = theme.SCENARIOS[1:]
#: How the chart's title ends, for the judges whose choices are inputs.
_TITLE_ENDINGS = {
    "global": "as each varies, with the rest in mid-range",
    "narrowest": "with each one known exactly",
}


class _ChoiceCurve(NamedTuple):
    """One series under one choice, by day."""

    #: The line to draw: the curve itself, or the upper edge of a band.
    line: Floats
    #: The lower edge, if the choice is a band.
    lower_edge: Floats | None = None


def chart_before_vote(lesson: Lesson, current: Run, start: Run) -> dict[str, Any]:
    """Returns the lesson's series with the sliders as they are, against where they started."""
    scenario = current.scenario
    title = "With your sliders" if len(lesson.series) > 1 else _first_series_label(lesson)
    drawing = Drawing(Chart(title, lesson.series), panels="apart")
    series = drawing.needs(scenario.model)
    summary = _as_summary(current, series)
    figure = curves(drawing, scenario, summary, _as_summary(start, series), lesson.bands(scenario))
    return figure | {"periods": periods(scenario, summary)}


def _first_series_label(lesson: Lesson) -> str:
    return words.series(lesson.scenario.model.series_by_name[lesson.series[0]])


def _as_summary(run: Run, series: list[str]) -> Summary:
    """Returns a run's curves in the form that charts take, without any outcomes or moves."""
    return Summary(
        series={name: run.series[name] for name in (*series, *run.scenario.model.flags)},
        outcomes={},
        population=run.scenario.population,
        moves=[],
        best=None,
        periods=run.periods,
    )


def chart_after_vote(lesson: Lesson, current: Run, cache: Cache) -> dict[str, Any]:
    """Returns a panel for each of the lesson's series, with the sliders' curve and every choice."""
    choices = list(lesson.choices)
    # The uncertain inputs (`doubts`) vary around their present values, so the bands must be made
    # from the scenario as the sliders have it.
    if lesson.judge == "narrowest":
        choices = [replace(choice, scenario=current.scenario) for choice in choices]
    lesson_key = ("tried", lesson.series, lesson.judge, *lesson.doubts.items())
    curves_by_choice = []
    for choice in choices:
        key = (*lesson_key, choice.scenario.key, choice.input)
        curves_by_choice.append(cache(key, partial(_choice_curves, lesson, choice)))
    panels = [
        _panel(lesson, current, name, [by_series[name] for by_series in curves_by_choice])
        for name in lesson.series
    ]
    subject = "What happens" if len(panels) > 1 else _first_series_label(lesson)
    ending = _TITLE_ENDINGS.get(lesson.judge, "for each choice")
    return {"title": f"{subject}, {ending}", "panels": panels}


def _choice_curves(lesson: Lesson, choice: LessonChoice) -> dict[str, _ChoiceCurve]:
    """Returns what to draw of one choice, by series."""
    if lesson.judge == "narrowest":
        bands = lesson.bands(choice.scenario, choice.input)
    elif lesson.judge == "global":
        # The other inputs are held in the middle of their ranges. Holding them at the lesson's own
        # values would show what matters there, and not what matters across the ranges.
        ranges = study_ranges(lesson.scenario)
        midpoints = {name: (low + high) / 2 for name, (low, high) in ranges.items()}
        middle = lesson.scenario.replace(set=midpoints)
        bands = middle.bands({choice.input: ranges[choice.input]}, lesson.series).series
    else:
        run = choice.scenario.run(lesson.series)
        return {name: _ChoiceCurve(run.series[name]) for name in lesson.series}
    if not bands:  # nothing else is in doubt, so the band has no width
        run = choice.scenario.run(lesson.series)
        return {name: _ChoiceCurve(run.series[name], run.series[name]) for name in lesson.series}
    return {name: _ChoiceCurve(bands[name][95], bands[name][5]) for name in lesson.series}


def _panel(
    lesson: Lesson, current: Run, name: str, choice_curves: list[_ChoiceCurve]
) -> dict[str, Any]:
    """Returns one series' panel. A choice that is a band is drawn by its upper edge, and shaded."""
    scenario = current.scenario
    series = scenario.model.series_by_name[name]
    drawn = [ChartLine("Your sliders", current.series[name], theme.INK, "dash")]
    bands = {}
    for choice, curve, colour in zip(lesson.choices, choice_curves, CHOICE_COLOURS, strict=False):
        if curve.lower_edge is not None:
            bands[len(drawn)] = [Ribbon(f"{choice.text}, 90% band", curve.lower_edge, curve.line)]
        drawn.append(ChartLine(choice.text, curve.line, colour))
    # Each place has its own limit, so one line would not do for choices of place.
    if series.limit and all(choice.scenario.place == scenario.place for choice in lesson.choices):
        limit = current.series[series.limit.name]
        drawn.append(ChartLine(series.limit.label, limit, theme.MUTED, "dot"))
    panel: dict[str, Any] = lines(scenario, "", series.unit, drawn, bands=bands)["panels"][0]
    panel["layout"]["meta"]["title"] = words.series(series)
    return panel
