"""The brief: one HTML file with no script and no outside resource, made to be printed.

This module makes the page and its heading. A decision gets a first page from `decision.py`, and
then the details: from `calibrated.py` if its options share a calibration, and otherwise from
`overview.py`. Any other comparison, such as a scenario beside its baseline, gets only the overview.
"""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from dash import html
from markupsafe import Markup

from ...models.declaration import Headline, Series
from ...models.scenario.comparison import Comparison
from ..cache import private_cache
from ..charts.traces import ChartLine
from ..comparison import cautions
from ..comparison.solved import SolvedComparison, usual_series
from ..text import calibration, words
from ..text.markup import markup
from . import calibrated, overview
from .decision import BriefNotes, DecisionPage
from .parts import closing_link

#: How many series are solved. `overview.py` draws them all, and its `CHART_SIZE` suits two.
MOST_CHARTS = 2
STYLE = Path(__file__).with_name("brief.css")
PAGE = Markup("""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{style}</style></head>
<body>{body}</body></html>
""")


def report(
    comparison: Comparison,
    link: str,
    goal: Headline | None = None,
    series: Series | None = None,
    title: str = "",
    seen: Mapping[str, ChartLine] | None = None,
    notes: BriefNotes | None = None,
) -> str:
    """Returns the brief on a comparison, as HTML.

    It is a decision's brief if the comparison has a date to count to, or is calibrated.
    `link` opens the scenarios in EpiLever. They are judged by `goal`, and `series` is drawn first;
    the model has defaults for both. `seen` has any observed data to draw, by series. `notes` are
    what a page has already found.
    """
    title = title or comparison.title
    if goal:
        comparison = comparison.replace(harm=goal.outcome)
    is_calibrated = calibrated.applies_to(comparison)
    if is_calibrated:
        comparison = comparison.dated()
        series = calibrated.charted_series(comparison, series)
    solved = _solve(comparison, series)

    if is_calibrated:
        period = f"Data up to {calibration.calibrated_up_to(solved.clock)}."
    else:
        period = overview.period_note(comparison)
    subtitle = html.P(f"{_setting(comparison)}. {period}")
    differences = html.P(cautions.differences(solved), className="differences")
    if not (comparison.until and solved.verdict):
        title = title or comparison.model.question
        header = html.Header([_kicker(""), html.H1(title), subtitle])
        return _page(title, [header, differences, *overview.body(solved, seen or {})], link)

    first_page = DecisionPage(solved, notes or BriefNotes())
    header = html.Header([_kicker(title), differences, first_page.title_line(), subtitle])
    details = calibrated.appendix(solved) if is_calibrated else overview.details(solved, seen or {})
    kind = "front dense" if first_page.is_dense else "front"
    content = [
        html.Div([header, *first_page.sections()], className=kind),
        html.Div(details, className="appendix"),
    ]
    return _page(title or comparison.model.question, content, link)


def _setting(comparison: Comparison) -> str:
    """Returns the scenarios' presets and places or, if they have no place, their model's title."""
    if not comparison.scenarios[0].place:
        return comparison.model.title
    return " or ".join(dict.fromkeys(words.preset(scenario) for scenario in comparison.scenarios))


def _solve(comparison: Comparison, first: Series | None) -> SolvedComparison:
    """Solves a comparison for as many series as are drawn: any `first`, then the usual ones."""
    candidates = usual_series(comparison.model)
    if first:
        candidates = [first, *(series for series in candidates if series.name != first.name)]
    return SolvedComparison(comparison, candidates[:MOST_CHARTS], private_cache())


def _kicker(title: str) -> html.P:
    """Returns the line above the heading: any title of the user's, and today's date."""
    today = date.today()
    credit = f"EpiLever brief · {today.day} {today:%B %Y}"
    return html.P([html.Bdi(title), html.Span(credit)] if title else credit, className="kicker")


def _page(title: str, content: list[Any], link: str) -> str:
    """Returns the whole HTML file."""
    style = Markup(STYLE.read_text(encoding="utf-8"))
    body = Markup(markup([*content, closing_link(link)]))
    return str(PAGE.format(title=title, style=style, body=body))
