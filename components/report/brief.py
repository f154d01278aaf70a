"""The brief: one HTML file with no script and no outside resource, made to be printed."""

from collections.abc import Mapping
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

from dash import html
from markupsafe import Markup

from ...models.declaration import Headline, Series
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ...models.scenario.summary import step_of
from ..charts import bars
from ..charts.curves import Line
from ..text import words
from ..text.markup import markup
from ..text.places import place_sources
from .comparison import SolvedComparison, usual_series
from .decision import decision
from .parts import charts, limits, opening, section

STYLE = Path(__file__).with_name("brief.css")
PAGE = Markup("""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}</title><style>{}</style></head>
<body>{}</body></html>
""")


def _levers(solved: SolvedComparison) -> list[Any]:
    """The strongest levers in the reference, and each scenario's best move."""
    comparison, goal = solved.comparison, solved.goal
    scenario = comparison.scenarios[comparison.reference]
    steps = [step_of(scenario, move) for move in solved.summaries[comparison.reference].moves[:6]]
    reach = max((abs(step.effect) for step in steps), default=0) or 1
    rows = []
    for bar in bars.step_bars(comparison.model, steps, goal)["bars"]:
        width = 50 * abs(bar["value"]) / reach
        left = 50 - width * (bar["value"] < 0)
        fill = {
            "margin-left": f"{left:.1f}%",
            "width": f"{width:.1f}%",
            "background": bar["colour"],
        }
        track = html.Td(html.Div(style=fill), className="track")
        cells = [html.Td(bar["detail"]), track, html.Td(bar["text"])]
        cells += [html.Td(bar["price"])] * bool(comparison.model.burdens)
        rows.append(html.Tr([html.Th(bar["name"], scope="row"), *cells]))
    best = [
        html.Li(
            [
                html.Strong(html.Bdi(name)),
                ". ",
                bars.best_move(s, own, goal),
            ]
        )
        for name, s, own in zip(solved.names, comparison.scenarios, solved.summaries, strict=True)
    ]
    reference = solved.names[comparison.reference]
    caption = f"{goal.label} in “{reference}”: each bar is a run with that one lever moved."
    caption += bars.price_key(comparison.model)
    return [
        html.P(caption, className="caption"),
        html.Table(rows, className="levers"),
        html.Ul(best),
    ]


def _assumptions(comparison: Comparison) -> list[Any]:
    """The inputs that all the scenarios share. Those that differ only by group share a line."""
    scenario, model, differing = comparison.scenarios[0], comparison.model, comparison.differing
    items, last = [], ""
    for (part, label), members in groupby(model.parameters, lambda p: (p.section, p.label)):
        family = list(members)
        shared = (len({s[p.name] for s in comparison.scenarios}) == 1 for p in family)
        if part.folded or not any(shared):
            continue
        unit = "" if family[0].unit in ("share", "switch") else family[0].unit
        values = (
            "varies"
            if len({s[p.name] for s in comparison.scenarios}) > 1
            else words.amount(p, scenario[p.name]).removesuffix(unit).strip()
            for p in family
        )
        if last != (last := "Levers" if part.levers else part.label):
            items.append(html.Li(last, className="group"))
        items.append(html.Li([html.Span(label), f"{' / '.join(values)} {unit}".strip()]))
    groups = " / ".join(group.label.lower() for group in model.groups)
    notes = [f"Values by age are in the order {groups}."] * bool(groups)
    notes += dict.fromkeys(map(place_sources, comparison.scenarios)) if model.siting else []
    if "changes" not in differing and scenario.changes:
        notes.append(f"Dated changes: {'; '.join(words.changes(scenario))}.")
    spans = (
        f"{words.title(having, name)}: {words.span(having.parameter(name), *ends)}"
        for name, ends in comparison.ranges.items()
        for having in [next(s for s in comparison.scenarios if name in s.inputs)]
    )
    notes += [f"Ranges for the draws. {'; '.join(spans)}."] * bool(comparison.ranges)
    return [html.P(" ".join(notes), className="caption"), html.Ul(items, className="assumptions")]


def _period(scenario: Scenario) -> str:
    start = f" from {words.day(scenario, 0)}" if scenario.start_date else ""
    return f"{scenario.days:,} {scenario.model.time_unit}s{start}"


def _scenarios(
    solved: SolvedComparison, drawn: list[Series], seen: Mapping[str, Line]
) -> list[Any]:
    """The report's body, for scenarios that are not calibrated alike."""
    comparison, measures = solved.comparison, solved.measure_table()
    draws = (
        "Every scenario was run with the same draws, from the ranges under Assumptions or from its "
        "calibration. The intervals cover no other doubt."
    )
    return [
        html.P(solved.finding(), className="finding"),
        html.P(solved.cautions(), className="caption"),
        section("Headline figures", solved.outcome_table()),
        charts(solved, drawn, seen),
        section("Measures", measures, kind="long") if measures else None,
        solved.odds
        and section("How sure", solved.odds_table(), html.P(draws, className="caption")),
        section("What differs", solved.input_table(), kind="long") if solved.names[1:] else None,
        section("The levers that matter most", *_levers(solved)),
        section("Assumptions", *_assumptions(comparison), kind="small long"),
        limits(comparison),
    ]


def report(
    comparison: Comparison,
    link: str,
    goal: Headline | None = None,
    series: Series | None = None,
    title: str = "",
    seen: Mapping[str, Line] | None = None,
) -> str:
    """`goal` is what the scenarios are judged by, and `series` is drawn first, with any data
    `seen`."""
    model, first, today = comparison.model, comparison.scenarios[0], date.today()
    calibrated = bool(first.calibration) and "calibration" not in comparison.differing
    if first.calibration and calibrated:  # the chart is to show the data
        observed = [model.series_by_name[name] for name in first.calibration.reporting]
        series = series if series in observed else observed[0]
    drawn = [*{s.name: s for s in (series, *usual_series(model)) if s}.values()][:2]
    solved = SolvedComparison(
        comparison, goal or model.goals[0], drawn, lambda _, compute: compute()
    )
    title = title or (
        "Where are we, and what would each option change?" if calibrated else model.question
    )
    sited = " or ".join(dict.fromkeys(map(words.preset, comparison.scenarios)))
    periods = " or ".join(dict.fromkeys(map(_period, comparison.scenarios)))
    about = (
        f"Data up to {words.day(first, first.today)}."
        if calibrated
        else f"{periods}. These are scenarios, not forecasts."
    )
    heading = [
        html.P(f"EpiLever brief · {today.day} {today:%B %Y}", className="kicker"),
        html.H1(title),
        html.P(f"{sited if model.siting else model.title}{'.' if calibrated else ','} {about}"),
    ]
    content = decision(solved, drawn[0]) if calibrated else _scenarios(solved, drawn, seen or {})
    body = [html.Header(heading), *content, opening(link)]
    return str(PAGE.format(title, Markup(STYLE.read_text(encoding="utf-8")), Markup(markup(body))))
