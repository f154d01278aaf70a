"""A lesson's controls, and its charts and words for the sliders' present values."""

import re
from typing import Any

from dash import html

from ...components.cache import Cache
from ...components.charts import bars, theme
from ...components.charts.curves import Drawing, curves
from ...components.charts.periods import periods
from ...components.controls import fields, inputs
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import attributes, markup
from ...models.analysis.run import Run
from ...models.analysis.summary import Summary
from ...models.declaration import Chart, Headline
from ...models.lesson import NUMBER, Lesson
from ...models.scenario import Scenario
from ..contract import Reply


def sliders(lesson: Lesson) -> list[html.Div]:
    scenario, rows = lesson.scenario, []
    for name in lesson.sliders:
        parameter = scenario.parameter(name)
        spec = fields.field_spec(parameter) | {"kind": "slider"}
        if name in scenario.model.timings:
            spec |= {"scale": "days", "ends": (0, scenario.days)}
        elif not parameter.slider and parameter.limits[1] > 100 * scenario[name] > 0:
            spec |= {"scale": "linear", "ends": (parameter.limits[0], 4 * scenario[name])}
        label: list[Any] = [words.title(scenario, name), fields.unit_of(parameter)]
        style = {"--measure": theme.css_colour(inputs.colour(scenario, name))}
        row = [html.Span(label, className="label"), fields.field(spec)]
        rows.append(html.Div(row, className="row wide", style=style))
    return rows


def parts(lesson: Lesson) -> list[Any]:
    options = [
        html.Button(
            choice.text,
            className="chip",
            **attributes(data_view="guess", data_value=k, aria_pressed="false"),
        )
        for k, choice in enumerate(lesson.choices, 1)
    ]
    group = html.Div(
        options, id="questions", role="group", **attributes(aria_label="Your prediction")
    )
    asked = html.Section(
        [html.H2("Predict"), html.P(lesson.prediction, className="lead"), group],
        className="card whole prose",
    )
    live = [html.P(id="live-finding", className="finding", role="status")]
    steps = cards.chart_card("slopes", "Small steps from here", "bars whole")
    ruling = html.P(id="ruling", className="finding", role="status")
    answer = [
        cards.chart_card("scores", "", "bars", above=[ruling]),
        html.Section([html.H2("Why"), html.Div(id="why")], className="card prose"),
    ]
    tried = [steps] * (lesson.judge == "global") + [
        cards.chart_card("live", "", "lines", above=live)
    ]
    return [asked, html.Div(answer, id="answer"), html.Div(tried, id="tried")]


def _score_text(lesson: Lesson, score: float) -> str:
    return f"{score:.0%}" if lesson.judge == "global" else words.figure(score)


def _filled(text: str, lesson: Lesson, runs: dict[str, Run], scores: list[float]) -> str:
    scenario = runs["now"].scenario

    def number(match: re.Match[str]) -> str:
        kind, what = match.groups()
        if kind == "choice":
            return _score_text(lesson, scores[int(what) - 1])
        if kind == "value":
            return words.amount(scenario.parameter(what), scenario[what])
        return words.figure(runs[kind].outcomes([what])[what])

    return NUMBER.sub(number, text)


def _summary(lesson: Lesson, run: Run, series: list[str]) -> Summary:
    scenario = run.scenario
    shown = {name: run.series[name] for name in (*series, *scenario.model.flags)}
    return Summary(
        shown, run.outcomes([lesson.outcome]), scenario.population, [], None, periods=run.periods
    )


def views(lesson: Lesson, scenario: Scenario, guess: int, cache: Cache) -> Reply:
    """`guess` counts from 1. With none, the answer and the explanation stay hidden."""
    model, label = scenario.model, words.outcome(scenario, scenario.outcome(lesson.outcome))
    title = words.series(model.series_by_name[lesson.series[0]])
    drawing = Drawing(
        Chart("With your sliders" if lesson.series[1:] else title, lesson.series), panels="apart"
    )
    runs = {"now": scenario.run(), "start": lesson.scenario.run()}
    now, start = (_summary(lesson, run, drawing.needs(model)) for run in runs.values())
    value, before = (found.outcomes[lesson.outcome] for found in (now, start))
    moved = (
        f", against {words.figure(before)} at the start." if words.change(value, before)[0] else "."
    )
    tried = ((choice.scenario.key, choice.before.key, choice.input) for choice in lesson.choices)
    scores = cache(
        ("scores", lesson.scenario.key, lesson.outcome, lesson.judge, *tried), lesson.scores
    )
    figures = {"live": curves(drawing, scenario, now, start) | {"periods": periods(scenario, now)}}
    texts = {
        "live-finding": f"{label}: {words.figure(value)}{moved}",
        "task": _filled(lesson.task, lesson, runs, scores),
    }
    if lesson.judge == "global":
        steps = [
            step
            for step in scenario.steps(lesson.outcome).ranked
            if step.lever.name in lesson.sliders
        ]
        figures["slopes"] = bars.step_bars(model, steps, Headline(lesson.outcome, label))
        figures["slopes"]["unit"] = f"change in {label.lower()}"
    found: Reply = {
        "figures": figures,
        "texts": texts,
        "hidden": {"scores": not guess, "why": not guess},
    }
    if not guess:
        return found
    answer = lesson.answer(scores)
    rows = [
        bars.bar(
            c.text,
            score,
            theme.GREEN if k == answer else theme.MUTED,
            _score_text(lesson, score),
            [words.number(score, 4)],
        )
        for k, (c, score) in enumerate(zip(lesson.choices, scores, strict=True))
    ]
    title = {
        "lowest": label,
        "fall": f"Fall in “{label}”",
        "global": f"Part in the variance of “{label}”",
    }[lesson.judge]
    figures["scores"] = {"title": title, "bars": rows, "columns": ["Choice", title]}
    verdict = "Right" if scores[guess - 1] == scores[answer] else "Not in this model"
    texts["ruling"] = f"{verdict}. The answer is “{lesson.choices[answer].text}”."
    paragraphs = _filled(lesson.explanation, lesson, runs, scores).split("\n\n")
    return found | {"markup": {"why": markup([html.P(text) for text in paragraphs])}}
