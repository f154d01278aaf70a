"""A lesson's chart: the sliders' curve and, once the class has voted, one for each choice."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...components.cache import Cache
from ...components.charts import theme
from ...components.charts.curves import Drawing, Line, Ribbon, curves, lines
from ...components.charts.periods import periods
from ...components.text import words
from ...models.analysis.ranges import study_ranges
from ...models.analysis.run import Run
from ...models.common.arrays import Floats
from ...models.declaration import Chart
from ...models.lessons.lesson import Choice, Lesson
from ...models.scenario.summary import Summary

#: Of the choices, in their curves and their bars.
COLOURS = theme.SCENARIOS[1:]
EACH = {
    "global": "as each varies, with the rest in mid-range",
    "narrowest": "with each one known exactly",
}


def _summary(run: Run, series: list[str]) -> Summary:
    shown = {name: run.series[name] for name in (*series, *run.scenario.model.flags)}
    return Summary(shown, {}, run.scenario.population, [], None, periods=run.periods)


def _tried(lesson: Lesson, choice: Choice) -> dict[str, list[Floats]]:
    """For each series: its curve and, if the choice is an input, the two edges of its band."""
    run = choice.scenario.run(lesson.series).series
    found = {name: [run[name]] for name in lesson.series}
    if lesson.judge == "narrowest":
        bands = lesson.bands(choice.scenario, choice.input)
    elif lesson.judge == "global":
        # From the middle of all ranges. From the lesson's own values it would be a local view.
        ranges = study_ranges(lesson.scenario)
        middle = lesson.scenario.replace(set={n: sum(ends) / 2 for n, ends in ranges.items()})
        bands = middle.bands({choice.input: ranges[choice.input]}, lesson.series).series
    else:
        return found
    return {
        n: [*own, *(bands[n][p] if bands else own[0] for p in (5, 95))] for n, own in found.items()
    }


def _voted(lesson: Lesson, now: Run, name: str, tried: list[list[Floats]]) -> dict[str, Any]:
    """One series' panel. A choice that is a band is drawn by its upper edge, and shaded."""
    scenario, series = now.scenario, now.scenario.model.series_by_name[name]
    drawn = [Line("Your sliders", now.series[name], theme.INK, "dash")]
    drawn += [
        Line(choice.text, own[-1], colour)
        for choice, own, colour in zip(lesson.choices, tried, COLOURS, strict=False)
    ]
    bands = {
        k: [Ribbon(f"{drawn[k].name}, 90% band", own[1], own[2])]
        for k, own in enumerate(tried, 1)
        if own[1:]
    }
    if series.limit and all(choice.scenario.place == scenario.place for choice in lesson.choices):
        drawn.append(Line(series.limit.label, now.series[series.limit.name], theme.MUTED, "dot"))
    panel: dict[str, Any] = lines(scenario, "", series.unit, drawn, bands=bands)["panels"][0]
    panel["layout"]["meta"]["title"] = words.series(series)
    return panel


def chart(lesson: Lesson, now: Run, start: Run, voted: bool, cache: Cache) -> dict[str, Any]:
    scenario, model = now.scenario, now.scenario.model
    title = words.series(model.series_by_name[lesson.series[0]])
    if voted:
        key = ("tried", lesson.series, lesson.judge, *lesson.doubts.items())
        # Doubts are around the sliders' values, so those bands follow them.
        moved = (replace(c, scenario=scenario) for c in lesson.choices)
        choices = moved if lesson.judge == "narrowest" else lesson.choices
        tried = [
            cache((*key, c.scenario.key, c.input), partial(_tried, lesson, c)) for c in choices
        ]
        panels = [_voted(lesson, now, n, [own[n] for own in tried]) for n in lesson.series]
        each = EACH.get(lesson.judge, "for each choice")
        return {
            "title": f"{'What happens' if panels[1:] else title}, {each}",
            "panels": panels,
        }
    drawing = Drawing(
        Chart("With your sliders" if lesson.series[1:] else title, lesson.series), panels="apart"
    )
    own, before = (_summary(run, drawing.needs(model)) for run in (now, start))
    figure = curves(drawing, scenario, own, before, lesson.bands(scenario))
    return figure | {"periods": periods(scenario, own)}
