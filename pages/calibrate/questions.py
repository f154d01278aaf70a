"""What was found in the data, as plain questions beside a chart that marks the days in doubt.

An answer is a button. Its `data-answer` is JSON that assets/js/calibrate/questions.mjs applies:
keys of the `view`, or fields of the `match` between this series and its column.
"""

import json
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from dash import html

from ...components.charts import curves, theme
from ...components.charts.curves import ChartLine
from ...components.charts.observed import MOST_SERIES
from ...components.text import words
from ...components.text.markup import attributes, markup
from ...components.text.wording import PageWording
from ...models.calibrate.reports.finding import Finding
from ...models.calibrate.run import CalibrationSettings, review
from ...models.calibrate.weeks import by_day, find_today
from ...models.common.errors import InputError
from ...models.data.observations import Observations
from ...models.data.rates import people_per_rate
from ...models.scenario import Scenario
from ..contract import Reply
from .request import Request

#: The weeks that a chart shows: of daily data, and of weekly data.
_WEEKS_OF_DAYS = 5
_WEEKS_OF_WEEKS = 12
#: The time axis goes on for this many days, so that the last point is not cut in half.
_DAYS_OF_MARGIN = 2


class Answer(NamedTuple):
    label: str
    #: What it sets, under "view" or "match".
    change: Mapping[str, Mapping[str, Any]]
    is_in_force: bool = False


class Question(NamedTuple):
    text: str
    answers: list[Answer]
    #: Another way to answer, in a sentence.
    hint: str = ""


def reply(request: Request) -> Reply:
    """Returns a card of questions for each series that has findings, and hides the other cards."""
    hidden = {f"doubts-{k}": True for k in range(MOST_SERIES)}
    if not request.observed:
        return {"hidden": hidden}
    scenario = request.scenario
    try:
        data = review(scenario, request.observations, CalibrationSettings(**request.settings))
    except InputError:  # the calibration's own objection will say why
        return {"hidden": hidden}

    figures = {}
    questions = {}
    until = request.settings["until"]
    for k, (name, reported) in enumerate(data.reported.items()):
        findings = [finding for finding in data.findings if finding.series == name]
        if not findings:
            continue
        end = find_today({name: reported}, date.fromisoformat(until) if until else None)
        hidden[f"doubts-{k}"] = False
        figures[f"doubts-{k}"] = _chart(scenario, name, reported, end, findings)
        questions[f"questions-{k}"] = markup([_item(scenario, k, finding) for finding in findings])
    return {"figures": figures, "markup": questions, "hidden": hidden}


def _item(scenario: Scenario, match_number: int, finding: Finding) -> html.Li:
    question = _question(scenario, finding)
    buttons = [
        html.Button(
            answer.label,
            **attributes(
                data_answer=json.dumps(answer.change),
                data_match=match_number,
                aria_pressed=str(answer.is_in_force).lower(),
            ),
        )
        for answer in question.answers
    ]
    parts = [
        html.H3(question.text),
        html.P(f"{PageWording(scenario)(finding.statement)} {question.hint}".strip()),
        html.Div(
            buttons, className="answers", role="group", **attributes(aria_label=question.text)
        ),
    ]
    return html.Li(parts, className="unsettled" if finding.is_unsettled else None)


def _question(scenario: Scenario, finding: Finding) -> Question:
    """Returns the question for a finding of any of the kinds in models/calibrate/reports/."""
    kind = finding.kind
    week_before = str(finding.dates[0] - timedelta(weeks=1)) if finding.dates else ""

    def setting(label: str, in_force_for: str, **view: str) -> Answer:
        return Answer(label, {"view": view}, is_in_force=kind == in_force_for)

    def keeping(label: str, **view: str) -> Answer:
        return Answer(label, {"view": view}, is_in_force=not finding.is_unsettled)

    match kind:
        case "late-days" | "late-days-kept":
            count = len(finding.dates)
            days = f"last {count} days" if count > 1 else "last day"
            answers = [
                setting("Yes: leave out", "late-days", late="correct"),
                setting("No: use as reported", "late-days-kept", late="keep"),
            ]
            return Question(f"Are reports for the {days} still coming in?", answers)
        case "backlog" | "backlog-replaced" | "backlog-kept":
            answers = [
                setting("Yes: use the usual figure", "backlog-replaced", backlog="replace"),
                setting("No: it is real", "backlog-kept", backlog="keep"),
            ]
            day = PageWording().date(finding.dates[0])
            return Question(f"Is {day} a backlog of older reports?", answers)
        case "revisions" | "revisions-kept":
            answers = [
                setting("Yes: correct them", "revisions", late="correct"),
                setting("No: use as reported", "revisions-kept", late="keep"),
            ]
            return Question("Will the last weeks be revised like earlier ones?", answers)
        case "completeness-stated":
            answers = [
                setting("Yes: correct them", kind),
                setting("No: forget those shares", "", complete=""),
            ]
            return Question("Are the last weeks as incomplete as you said?", answers)
        case "last-week-low":
            answers = [
                setting("Yes: end a week earlier", "", until=week_before),
                keeping("No: it is complete", late="keep"),
            ]
            hint = "Or say how complete it is, in the settings."
            return Question("Are reports for the last week still coming in?", answers, hint)
        case "last-week-high":
            answers = [
                setting("Yes: end a week earlier", "", until=week_before),
                keeping("No: it is real", backlog="keep"),
            ]
            return Question("Does the last week hold a backlog of older reports?", answers)
        case "few-versions":
            shares = ", ".join(finding.statement.arguments["shares"])
            answers = [
                setting("Yes: correct by those shares", "", complete=shares),
                keeping("No: use as reported", late="keep"),
            ]
            return Question("Will the last weeks be revised like earlier ones?", answers)
        case "missing-dates":
            answers = [
                Answer("They had none", {"match": {"absent": "zero"}}),
                Answer(
                    "The next report has them",
                    {"match": {"treatment": "Counts since the last report"}},
                ),
            ]
            hint = (
                "If they have rows with empty cells, say what a blank means, under the file’s name."
            )
            return Question("What happened on the dates with no row?", answers, hint)
        case "maybe-a-total":
            answers = [
                Answer("Yes: use its rise", {"match": {"treatment": "Running total to daily"}})
            ]
            return Question("Is this a running total?", answers)
    return _question_of_units(scenario, finding.statement.arguments["column"])


def _question_of_units(scenario: Scenario, column: str) -> Question:
    answers = [Answer("No: it counts people", {"match": {"times": 1}})]
    if people := people_per_rate(column):
        factor = float(f"{scenario.population / people:.4g}")
        label = f"Yes, for {people:,} of {scenario.place or 'the people'}: multiply by {factor:,g}"
        answers.insert(0, Answer(label, {"match": {"times": factor}}))
    hint = "“Multiply by”, in the settings, takes the number of people that a 1 stands for."
    return Question(f"Is “{column}” a rate or a share?", answers, hint)


def _chart(
    scenario: Scenario, name: str, reported: Observations, end: date, findings: Sequence[Finding]
) -> dict[str, Any]:
    """Returns the last weeks of a series up to `end`, by day or by week as the file has them."""
    series = scenario.model.series_by_name[name]
    is_weekly = series.daily and reported.span[-1] >= 7
    is_sparse = is_weekly or reported.rhythm != "day"
    days = 7 * (_WEEKS_OF_WEEKS if is_sparse else _WEEKS_OF_DAYS)
    start = end - timedelta(days)
    values = by_day(reported, start, days, end)
    in_doubt = np.full(days, np.nan)
    expected = np.full(days, np.nan)
    for finding in findings:
        for number, last_day in enumerate(finding.dates):
            stop = max((last_day - start).days, 0)
            stretch = slice(max(stop - finding.span, 0), stop)
            in_doubt[stretch] = np.nan_to_num(values[stretch])
            if finding.expected and finding.span == 1:
                expected[stretch] = finding.expected[number]
            elif finding.expected and finding.reported[number]:
                growth = finding.expected[number] / finding.reported[number]
                expected[stretch] = growth * values[stretch]

    lines = [
        ChartLine("Reported", np.where(np.isnan(in_doubt), values, np.nan), theme.INK, "points"),
        ChartLine("In doubt", in_doubt, theme.RED, "points"),
        ChartLine("Expected", expected, theme.BLUE, "points"),
    ]
    lines = [lines[0], *(line for line in lines[1:] if np.isfinite(line.values).any())]
    timeline = Scenario(scenario.model, start_date=start, days=days + _DAYS_OF_MARGIN)
    title = f"{words.series(series)} in the file"
    if not is_weekly:
        return curves.lines(timeline, title, series.unit, lines, every=1)
    weekly = [line._replace(values=line.values.reshape(-1, 7).sum(axis=1)) for line in lines]
    return curves.lines(timeline, title, series.unit.replace("a day", "a week"), weekly, every=7)
