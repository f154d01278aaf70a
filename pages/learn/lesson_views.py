"""A lesson's controls, and its charts and words for the sliders' present values."""

import re
from dataclasses import replace
from typing import Any

from dash import html

from ...components.cache import Cache
from ...components.charts import bars, theme
from ...components.controls import fields, inputs
from ...components.frame import cards
from ...components.text import horizon, words
from ...components.text.markup import attributes, markup
from ...models.analysis.horizon import beyond
from ...models.analysis.run import Run
from ...models.declaration import Headline
from ...models.description.measures import in_measure
from ...models.lessons.lesson import NUMBER, Lesson
from ...models.scenario import Scenario
from ..contract import Reply
from .lesson_chart import COLOURS, chart


def sliders(lesson: Lesson) -> list[html.Div]:
    scenario, rows = lesson.scenario, []
    for name in lesson.sliders:
        parameter = scenario.parameter(name)
        spec = fields.field_spec(parameter) | {"kind": "slider"}
        if name in scenario.model.timings or name.startswith(("day@", "length@")):
            spec |= {"scale": "days", "ends": (0, scenario.days)}
        elif name.startswith("above@"):
            below = scenario.measures[in_measure(name) - 1].below or 0
            spec |= {"scale": "linear", "ends": (below + scenario[name] / 90, 2 * scenario[name])}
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
    ruling = html.P(id="ruling", className="finding", role="status")
    asked = html.Section(
        [html.H2("Predict"), html.P(lesson.prediction, className="lead"), group, ruling],
        id="asked",
        className="card whole prose",
    )
    live = [html.P(id="live-finding", className="finding", role="status")]
    steps = cards.chart_card("slopes", "Small steps from here", "bars whole")
    later = html.P(id="scores-caption", className="caption")
    answer = [
        cards.chart_card("scores", "", "bars", below=[later]),
        html.Section([html.H2("Why"), html.Div(id="why")], className="card prose"),
    ]
    tried = [
        cards.chart_card("live", "", "lines", above=live),
        *[steps] * (lesson.judge == "global"),
    ]
    return [asked, html.Div(tried, id="tried"), html.Div(answer, id="answer")]


def _score_text(lesson: Lesson, score: float) -> str:
    return f"{score:.0%}" if lesson.judge == "global" else words.figure(score)


def _filled(text: str, lesson: Lesson, runs: dict[str, Run], scores: list[float]) -> str:
    scenario = runs["now"].scenario

    def number(match: re.Match[str]) -> str:
        kind, what = match.groups()
        if kind == "choice":
            k, _, outcome = what.partition(" ")
            if not outcome:
                return _score_text(lesson, scores[int(k) - 1])
            tried = lesson.choices[int(k) - 1].scenario
            run = tried.run(tried.outcome(outcome).reads)
            return words.figure(run.outcomes([outcome])[outcome])
        if kind == "value":
            return words.amount(scenario.parameter(what), scenario[what])
        return words.figure(runs[kind].outcomes([what])[what])

    return NUMBER.sub(number, text)


def views(lesson: Lesson, scenario: Scenario, guess: int, cache: Cache) -> Reply:
    """`guess` counts from 1. With none, the answer and the explanation stay hidden."""
    model, label = scenario.model, words.outcome(scenario, scenario.outcome(lesson.outcome))
    runs = {"now": scenario.run(), "start": lesson.scenario.run()}
    value, before = (run.outcomes([lesson.outcome])[lesson.outcome] for run in runs.values())
    moved = (
        f", against {words.figure(before)} before you moved a slider."
        if words.change(value, before)[0]
        else "."
    )
    tried = ((choice.scenario.key, choice.before.key, choice.input) for choice in lesson.choices)
    scores = cache(
        (
            "scores",
            lesson.scenario.key,
            lesson.outcome,
            lesson.judge,
            *lesson.doubts.items(),
            *tried,
        ),
        lesson.scores,
    )
    figures = {"live": chart(lesson, runs["now"], runs["start"], bool(guess), cache)}
    texts = {
        "live-finding": f"{label}: {words.figure(value)}{moved}",
        "ruling": "",
        "task": _filled(lesson.task, lesson, runs, scores),
    }
    if lesson.judge == "global":
        steps = [
            step
            for step in scenario.steps(lesson.outcome).ranked
            if step.lever.name in lesson.sliders
        ]
        steps = [replace(step, cost=None) for step in steps]  # there is no room for prices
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
            COLOURS[k],
            _score_text(lesson, score),
            [words.number(score, 4)],
        )
        for k, (c, score) in enumerate(zip(lesson.choices, scores, strict=True))
    ]
    title = {
        "lowest": label,
        "fall": f"Fall in “{label}”",
        "narrowest": f"Width of the 90% band of “{label}”",
        "global": f"Part in the variance of “{label}”",
    }[lesson.judge]
    figures["scores"] = {"title": title, "bars": rows, "columns": ["Choice", title]}
    verdict = "Right" if scores[guess - 1] == scores[answer] else "Not in this model"
    right = lesson.choices[answer]
    texts["ruling"] = f"{verdict}. The answer is “{right.text}”."
    if not right.input and right.scenario.place == right.before.place:
        key = ("beyond", right.before.key, right.scenario.key, lesson.outcome)
        later = cache(key, lambda: beyond(right.before, right.scenario, lesson.outcome))
        what = "the answer, beside the lesson's starting values,"
        texts["scores-caption"] = horizon.rebound(scenario, label, later, what)
    paragraphs = _filled(lesson.explanation, lesson, runs, scores).split("\n\n")
    return found | {"markup": {"why": markup([html.P(text) for text in paragraphs])}}
