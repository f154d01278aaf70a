"""The brief: one HTML file with no script and no outside resource, made to be printed."""

from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

from dash import html
from markupsafe import Markup

from ... import __version__
from ...models.analysis.summary import step_of
from ...models.comparison import Comparison
from ...models.declaration import Headline, Series
from ...models.formats.links import LONGEST_SAFE_LINK
from ...models.scenario import Scenario
from ..charts import bars
from ..text import words
from ..text.markup import markup
from ..text.places import place_sources
from .comparison import SolvedComparison, usual_series
from .svg_chart import svg_chart

STYLE = Path(__file__).with_name("brief.css")
PAGE = Markup("""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}</title><style>{}</style></head>
<body>{}</body></html>
""")


def _section(title: str, *parts: Any, kind: str = "") -> html.Section:
    return html.Section([html.H2(title), *parts], className=kind)


def _charts(solved: SolvedComparison, drawn: list[Series]) -> list[Any]:
    comparison, figures = solved.comparison, []
    keys: dict[str, str] = {}
    alone = len(comparison.scenarios) == 1 and comparison.ranges
    names = [series.name for series in drawn]
    spread = comparison.scenarios[0].bands(comparison.ranges, names).series if alone else {}
    for series in drawn:
        lines = solved.lines(series)
        keys |= {
            line.name: f"2pt {line.dash.replace('dot', 'dotted')} {line.colour}" for line in lines
        }
        caption: list[Any] = [words.series(series), " ", html.Small(series.unit)]
        chart = svg_chart(series.label, solved.clock, lines, spread.get(series.name))
        figures.append(html.Figure([html.Figcaption(caption), chart]))
    legend = [
        html.Span([html.Span(className="swatch", style={"border-top": stroke}), html.Bdi(name)])
        for name, stroke in keys.items()
    ]
    legend += [html.Span("Shaded: 50% and 90% of the draws")] * bool(alone)
    return [html.Div(figures, className="charts"), html.P(legend, className="legend")]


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
                bars.best_move(s.model, own.best and step_of(s, own.best), goal),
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
    for (section, label), members in groupby(model.parameters, lambda p: (p.section, p.label)):
        family = list(members)
        shared = (len({s[p.name] for s in comparison.scenarios}) == 1 for p in family)
        if section.folded or not any(shared):
            continue
        unit = "" if family[0].unit in ("share", "switch") else family[0].unit
        values = (
            "varies"
            if len({s[p.name] for s in comparison.scenarios}) > 1
            else words.amount(p, scenario[p.name]).removesuffix(unit).strip()
            for p in family
        )
        if last != (last := "Levers" if section.levers else section.label):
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
    return f"{scenario.days:,} days{start}"


def report(
    comparison: Comparison,
    link: str,
    goal: Headline | None = None,
    series: Series | None = None,
    title: str = "",
) -> str:
    """`goal` is what the scenarios are judged by, and `series` is drawn first."""
    model = comparison.model
    drawn = [*{s.name: s for s in (series, *usual_series(model)) if s}.values()][:2]
    solved = SolvedComparison(
        comparison, goal or model.goals[0], drawn, lambda _, compute: compute()
    )
    today, several = date.today(), len(comparison.scenarios) > 1
    title = title or model.question
    periods = " or ".join(dict.fromkeys(map(_period, comparison.scenarios)))
    sited = " or ".join(dict.fromkeys(map(words.preset, comparison.scenarios)))
    subject, measures = sited if model.siting else model.title, solved.measure_table()
    made = f"{today.day} {today:%B %Y}"
    address: Any = "The link is too long to print or to send. Ask for the scenario file."
    if len(link) <= LONGEST_SAFE_LINK:
        address = html.A(link, href=link)
    draws = (
        "Every scenario was run with the same 256 draws from the ranges under Assumptions. "
        "The intervals reflect those ranges, and no others."
    )
    body = [
        html.Header(
            [
                html.P(f"EpiLever brief · {made}", className="kicker"),
                html.H1(title),
                html.P(f"{subject}, {periods}. These are scenarios, not forecasts."),
            ]
        ),
        html.P(solved.finding(), className="finding"),
        html.P(solved.cautions(), className="caption"),
        _section("Headline figures", solved.outcome_table()),
        html.Section(_charts(solved, drawn)),
        _section("Measures", measures, kind="long") if measures else None,
        solved.odds
        and _section("How sure", solved.odds_table(), html.P(draws, className="caption")),
        _section("What differs", solved.input_table(), kind="long") if several else None,
        _section("The levers that matter most", *_levers(solved)),
        _section("Assumptions", *_assumptions(comparison), kind="small long"),
        _section(
            "Limits",
            html.Ul([html.Li(note) for note in model.notes]),
            html.P(f"Source: {model.source}"),
            kind="small long",
        ),
        _section(
            f"Open it in EpiLever {__version__}", html.P(address, className="link"), kind="small"
        ),
    ]
    return str(PAGE.format(title, Markup(STYLE.read_text(encoding="utf-8")), Markup(markup(body))))
