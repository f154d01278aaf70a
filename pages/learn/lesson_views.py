"""A lesson's controls, and its charts and words for the sliders' present values.

A lesson asks the class to guess which of its choices does best. Each choice has a "score", which
the lesson's `judge` defines, and the best score is the answer. See docs/teaching.md.
"""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from dash import html

from ...components.cache import Cache
from ...components.charts import bars, theme
from ...components.controls import fields, inputs
from ...components.frame import cards
from ...components.text import horizon, words
from ...components.text.markup import attributes, markup
from ...models.analysis.horizon import compare_over_longer_run
from ...models.analysis.run import Run
from ...models.declaration import Headline
from ...models.description.measures import in_measure
from ...models.lessons.lesson import PLACEHOLDER, Lesson
from ...models.scenario import Scenario
from ..contract import Reply
from .lesson_chart import CHOICE_COLOURS, chart_after_vote, chart_before_vote


class _LessonNumbers(NamedTuple):
    """What a lesson's texts can quote."""

    #: The run with the sliders as they are.
    current: Run
    #: The run with the lesson's own values.
    start: Run
    #: The score of each choice.
    scores: list[float]


# The page as it opens


def sliders(lesson: Lesson) -> list[html.Div]:
    """Returns a labelled slider for each input that the lesson lets the class move."""
    scenario = lesson.scenario
    rows = []
    for name in lesson.sliders:
        parameter = scenario.parameter(name)
        spec = fields.field_spec(parameter) | {"kind": "slider"} | _slider_span(scenario, name)
        label: list[Any] = [words.title(scenario, name), fields.unit_of(parameter)]
        style = {"--measure": theme.css_colour(inputs.colour(scenario, name))}
        row = [html.Span(label, className="label"), fields.field(spec)]
        rows.append(html.Div(row, className="row wide", style=style))
    return rows


def _slider_span(scenario: Scenario, name: str) -> dict[str, Any]:
    """Returns a scale and ends for an input whose own limits are too wide to slide over.

    It is empty for any other input.
    """
    parameter = scenario.parameter(name)
    value = scenario[name]
    if name in scenario.model.timings or name.startswith(("day@", "length@")):
        return {"scale": "days", "ends": (0, scenario.days)}
    if name.startswith("above@"):
        # A measure's threshold for starting must stay a little over its threshold for ending.
        below = scenario.measures[in_measure(name) - 1].below or 0
        return {"scale": "linear", "ends": (below + value / 90, 2 * value)}
    low, high = parameter.limits
    # A value under 1% of its upper limit would leave the slider's thumb at the very end.
    if not parameter.slider and 0 < 100 * value < high:
        return {"scale": "linear", "ends": (low, 4 * value)}
    return {}


def result_cards(lesson: Lesson) -> list[Any]:
    """Returns the lesson's three steps from top to bottom: predict, try, and see the answer."""
    choice_buttons = [
        html.Button(
            choice.text,
            className="chip",
            **attributes(data_view="guess", data_value=number, aria_pressed="false"),
        )
        for number, choice in enumerate(lesson.choices, 1)
    ]
    prediction = html.Section(
        [
            html.H2("Predict"),
            html.P(lesson.prediction, className="lead"),
            html.Div(
                choice_buttons,
                id="questions",
                role="group",
                **attributes(aria_label="Your prediction"),
            ),
            html.P(id="ruling", className="finding", role="status"),
        ],
        id="asked",
        className="card whole prose",
    )
    live_finding = html.P(id="live-finding", className="finding", role="status")
    trial_cards = [cards.chart_card("live", "", "lines", above=[live_finding])]
    if lesson.judge == "global":
        trial_cards.append(cards.chart_card("slopes", "Small steps from here", "bars whole"))
    scores_caption = html.P(id="scores-caption", className="caption")
    answer_cards = [
        cards.chart_card("scores", "", "bars", below=[scores_caption]),
        html.Section([html.H2("Why"), html.Div(id="why")], className="card prose"),
    ]
    return [prediction, html.Div(trial_cards, id="tried"), html.Div(answer_cards, id="answer")]


# Replies


def lesson_reply(lesson: Lesson, scenario: Scenario, guess: int, cache: Cache) -> Reply:
    """Returns the lesson's charts and texts for the sliders' values, which `scenario` holds.

    `guess` is the number of the class's choice, from 1. While it is 0, the answer and the
    explanation stay hidden.
    """
    label = words.outcome(scenario, scenario.outcome(lesson.outcome))
    numbers = _LessonNumbers(scenario.run(), lesson.scenario.run(), _scores(lesson, cache))
    figures = {}
    texts = {
        "live-finding": _live_finding(lesson, numbers, label),
        "ruling": "",
        "task": _with_numbers(lesson.task, lesson, numbers),
    }
    if lesson.judge == "global":
        figures["slopes"] = _slider_bars(lesson, scenario, label)
    if not guess:
        figures["live"] = chart_before_vote(lesson, numbers.current, numbers.start)
        return {"figures": figures, "texts": texts, "hidden": {"scores": True, "why": True}}

    figures["live"] = chart_after_vote(lesson, numbers.current, cache)
    figures["scores"] = _score_bars(lesson, numbers.scores, label)
    texts |= _ruling_texts(lesson, numbers, guess, label, cache)
    paragraphs = _with_numbers(lesson.explanation, lesson, numbers).split("\n\n")
    return {
        "figures": figures,
        "texts": texts,
        "hidden": {"scores": False, "why": False},
        "markup": {"why": markup([html.P(paragraph) for paragraph in paragraphs])},
    }


def _scores(lesson: Lesson, cache: Cache) -> list[float]:
    """Returns the choices' scores.

    The cache's key holds all that they rest on, and not the lesson's name, since the lesson's file
    may be edited while the server runs.
    """
    choices = [(choice.scenario.key, choice.before.key, choice.input) for choice in lesson.choices]
    rules = (lesson.outcome, lesson.judge, *lesson.doubts.items())
    return cache(("scores", lesson.scenario.key, *rules, *choices), lesson.scores)


def _score_text(lesson: Lesson, score: float) -> str:
    return f"{score:.0%}" if lesson.judge == "global" else words.figure(score)


def _outcome_or_nan(run: Run, outcome: str) -> float:
    """Returns an outcome of a run. Unlike `Run.outcome`, it does not raise if that is undefined."""
    return run.outcomes([outcome])[outcome]


def _live_finding(lesson: Lesson, numbers: _LessonNumbers, label: str) -> str:
    """Returns the lesson's outcome as it is and, if that differs, as it was at the start."""
    value = _outcome_or_nan(numbers.current, lesson.outcome)
    start_value = _outcome_or_nan(numbers.start, lesson.outcome)
    finding = f"{label}: {words.figure(value)}"
    change, _ = words.change(value, start_value)
    if change:
        finding += f", against {words.figure(start_value)} before you moved a slider"
    return f"{finding}."


def _with_numbers(text: str, lesson: Lesson, numbers: _LessonNumbers) -> str:
    """Returns a lesson's text with each placeholder, such as `{now deaths:final}`, filled in."""
    scenario = numbers.current.scenario

    def fill(placeholder: re.Match[str]) -> str:
        kind, argument = placeholder.groups()
        if kind == "choice":
            return _choice_number(lesson, numbers.scores, argument)
        if kind == "value":
            return words.amount(scenario.parameter(argument), scenario[argument])
        run = numbers.current if kind == "now" else numbers.start
        return words.figure(_outcome_or_nan(run, argument))

    return PLACEHOLDER.sub(fill, text)


def _choice_number(lesson: Lesson, scores: list[float], argument: str) -> str:
    """Returns a choice's score for an argument such as "2", or its outcome for "2 deaths:final"."""
    number, _, outcome = argument.partition(" ")
    k = int(number) - 1
    if not outcome:
        return _score_text(lesson, scores[k])
    scenario = lesson.choices[k].scenario
    run = scenario.run(scenario.outcome(outcome).reads)
    return words.figure(_outcome_or_nan(run, outcome))


def _slider_bars(lesson: Lesson, scenario: Scenario, label: str) -> dict[str, Any]:
    """Returns what a small step of each slider does from here, to set against the global view."""
    steps = [
        replace(step, cost=None)  # there is no room for prices
        for step in scenario.steps(lesson.outcome).ranked
        if step.lever.name in lesson.sliders
    ]
    figure = bars.step_bars(scenario.model, steps, Headline(lesson.outcome, label))
    return figure | {"unit": f"change in {label.lower()}"}


def _score_bars(lesson: Lesson, scores: list[float], label: str) -> dict[str, Any]:
    """Returns a bar of each choice's score."""
    title_by_judge = {
        "lowest": label,
        "fall": f"Fall in “{label}”",
        "narrowest": f"Width of the 90% band of “{label}”",
        "global": f"Part in the variance of “{label}”",
    }
    title = title_by_judge[lesson.judge]
    rows = [
        bars.bar(choice.text, score, colour, _score_text(lesson, score), [words.number(score, 4)])
        for choice, score, colour in zip(lesson.choices, scores, CHOICE_COLOURS, strict=False)
    ]
    return {"title": title, "bars": rows, "columns": ["Choice", title]}


def _ruling_texts(
    lesson: Lesson, numbers: _LessonNumbers, guess: int, label: str, cache: Cache
) -> dict[str, str]:
    """Returns, by id, whether the guess was right, and how the answer fares in a longer run."""
    scores = numbers.scores
    answer_index = lesson.answer(scores)
    answer = lesson.choices[answer_index]
    verdict = "Right" if scores[guess - 1] == scores[answer_index] else "Not in this model"
    texts = {"ruling": f"{verdict}. The answer is “{answer.text}”."}
    is_policy = not answer.input and answer.scenario.place == answer.before.place
    if is_policy:
        key = ("beyond", answer.before.key, answer.scenario.key, lesson.outcome)
        longer = cache(
            key, lambda: compare_over_longer_run(answer.before, answer.scenario, lesson.outcome)
        )
        subject = "the answer, beside the lesson's starting values,"
        texts["scores-caption"] = horizon.rebound(numbers.current.scenario, label, longer, subject)
    return texts
