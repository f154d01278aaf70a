"""Compare's answers: to an edit, and to an export."""

from dash import html

from ...components.cache import Cache
from ...components.charts import curves
from ...components.charts.curves import Ribbon
from ...components.report.comparison import SolvedComparison, usual_series
from ...components.text import words
from ...components.text.markup import markup
from ...models.declaration import Series
from ...models.formats import code
from ...models.scenario.comparison import Comparison
from ..contract import Reply, Subject
from . import trade_off
from .request import Request


def _bands(solved: SolvedComparison, series: Series) -> dict[int, list[Ribbon]]:
    """Many would hide each other, so only up to three scenarios have them."""
    found = solved.bands(series) if len(solved.names) <= 3 else {}
    return {k: curves.ribbons_of(own, True, f"{solved.names[k]}, ") for k, own in found.items()}


def reply(request: Request, cache: Cache) -> Reply:
    if not request.comparison:
        return {"query": request.query}
    model, chosen = request.scenario.model, request.series
    second = next(s for s in (*usual_series(model), *model.series) if s.name != chosen.name)
    solved = SolvedComparison(request.comparison, request.goal, [chosen, second], cache)
    clock, axis = solved.clock, request.view["axis"]
    figures = {
        id: curves.lines(
            clock,
            words.series(s),
            s.unit,
            [*solved.lines(s), *solved.points(s)],
            axis=axis,
            bands=_bands(solved, s),
        )
        for id, s in (("chosen", chosen), ("second", second))
    }
    tables = {
        "outcomes": solved.outcome_table(),
        "odds": solved.odds_table(),
        "measures": solved.measure_table(),
        "differing": solved.input_table(),
    }
    figures["trade-off"], verdict = trade_off.chart(request, request.comparison, cache)
    offered = {"": "No sweep", **trade_off.sweeps(request.comparison)}
    choices = [html.Option(label, value=value) for value, label in offered.items()]
    return {
        "query": request.query,
        "figures": figures | {"leverage": solved.lever_bars()},
        "texts": {
            "compare-finding": solved.finding(),
            "cautions": solved.cautions(),
            "verdict": verdict,
        },
        "markup": {id: markup(table) for id, table in (tables | {"sweep": choices}).items()},
        "hidden": {
            "measures": not tables["measures"],
            "odds": not solved.odds,
            "differing": len(solved.names) == 1,
        },
    }


def subject(request: Request) -> Subject:
    comparison = request.comparison or Comparison([request.scenario])
    return Subject(comparison, code.of_comparison(comparison), None, request.goal, request.series)
