"""The brief: one HTML file with no script and no outside resource, made to be printed.

This module makes the page and its heading. The body is from `decision.py` for scenarios that share
a calibration, and from `overview.py` for any others.
"""

from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from dash import html
from markupsafe import Markup

from ...models.declaration import Headline, Series
from ...models.scenario.comparison import Comparison
from ..cache import Value
from ..charts.traces import ChartLine
from ..comparison.solved import SolvedComparison, usual_series
from ..text import words
from ..text.markup import markup
from . import decision, overview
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
) -> str:
    """Returns the brief on a comparison, as HTML.

    `link` opens the scenarios in EpiLever. They are judged by `goal`, and `series` is drawn first;
    the model has defaults for both. `seen` has any observed data to draw, by series.
    """
    setting = _setting(comparison)
    if decision.applies_to(comparison):
        solved = _solve(comparison, goal, decision.charted_series(comparison, series))
        title = title or decision.QUESTION
        subtitle = f"{setting}. {decision.period_note(comparison)}"
        body = decision.body(solved)
    else:
        solved = _solve(comparison, goal, series)
        title = title or comparison.model.question
        subtitle = f"{setting}, {overview.period_note(comparison)}"
        body = overview.body(solved, seen or {})
    return _page(title, subtitle, [*body, closing_link(link)])


def _setting(comparison: Comparison) -> str:
    """Returns the scenarios' presets and places or, if they have no place, their model's title."""
    if not comparison.scenarios[0].place:
        return comparison.model.title
    return " or ".join(dict.fromkeys(words.preset(scenario) for scenario in comparison.scenarios))


def _no_cache(key: tuple[object, ...], compute: Callable[[], Value]) -> Value:
    return compute()


def _solve(comparison: Comparison, goal: Headline | None, first: Series | None) -> SolvedComparison:
    """Solves a comparison for as many series as are drawn: any `first`, then the usual ones."""
    model = comparison.model
    candidates = usual_series(model)
    if first:
        candidates = [first, *(series for series in candidates if series.name != first.name)]
    return SolvedComparison(comparison, goal or model.goals[0], candidates[:MOST_CHARTS], _no_cache)


def _page(title: str, subtitle: str, content: list[Any]) -> str:
    """Returns the whole HTML file, with today's date in its heading."""
    today = date.today()
    kicker = html.P(f"EpiLever brief · {today.day} {today:%B %Y}", className="kicker")
    header = html.Header([kicker, html.H1(title), html.P(subtitle)])
    style = Markup(STYLE.read_text(encoding="utf-8"))
    return str(PAGE.format(title=title, style=style, body=Markup(markup([header, *content]))))
