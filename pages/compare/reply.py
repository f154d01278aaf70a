"""Compare's answers: to an edit, and to an export. The ids are those of `layout.py`."""

from typing import Any

from dash import html

from ...components.cache import Cache
from ...components.charts import curves
from ...components.comparison import charts, sentences, tables
from ...components.comparison.solved import SolvedComparison, usual_series
from ...components.text import words
from ...components.text.markup import markup
from ...models.declaration import Model, Series
from ...models.formats import code
from ...models.scenario.comparison import Comparison
from ..contract import Reply, Subject
from . import trade_off
from .request import Request


def reply(request: Request, cache: Cache) -> Reply:
    """Returns everything that the page shows, and its address."""
    comparison = request.comparison
    if not comparison:
        return {"query": request.query}
    chosen = request.series
    second = _second_series(comparison.model, chosen)
    solved = SolvedComparison(comparison, request.goal, [chosen, second], cache)

    axis = request.view["axis"]
    trade_off_figure, verdict = trade_off.chart(request, comparison, cache)
    measure_table = tables.measure_table(solved)
    return {
        "query": request.query,
        "figures": {
            "chosen": _series_chart(solved, chosen, axis),
            "second": _series_chart(solved, second, axis),
            "trade-off": trade_off_figure,
            "leverage": charts.lever_bars(solved),
        },
        "texts": {
            "compare-finding": sentences.finding(solved),
            "cautions": sentences.cautions(solved),
            "verdict": verdict,
        },
        "markup": {
            "outcomes": markup(tables.outcome_table(solved)),
            "odds": markup(tables.odds_table(solved)),
            "measures": markup(measure_table),
            "differing": markup(tables.input_table(solved)),
            "sweep": markup(_sweep_options(comparison)),
        },
        "hidden": {
            "measures": measure_table is None,
            "odds": solved.odds is None,
            "differing": len(comparison.scenarios) == 1,
        },
    }


def _second_series(model: Model, chosen: Series) -> Series:
    """Returns the series to draw beside the user's: the first of the usual ones that is another."""
    candidates = (*usual_series(model), *model.series)
    return next(series for series in candidates if series.name != chosen.name)


def _series_chart(solved: SolvedComparison, series: Series, axis: str) -> dict[str, Any]:
    """Returns the chart of one series in every scenario, with a calibration's data and bands."""
    lines = [*charts.scenario_lines(solved, series), *charts.data_points(solved, series)]
    bands = {}
    if charts.has_room_for_bands(solved):
        for index, percentiles in solved.bands_over_draws(series).items():
            name = f"{solved.names[index]}, "
            bands[index] = curves.ribbons_of(percentiles, loose=True, name=name)
    title = words.series(series)
    return curves.lines(solved.clock, title, series.unit, lines, axis=axis, bands=bands)


def _sweep_options(comparison: Comparison) -> list[html.Option]:
    labels = {"": "No sweep", **trade_off.sweep_labels(comparison)}
    return [html.Option(label, value=value) for value, label in labels.items()]


def subject(request: Request) -> Subject:
    """Returns what is exported: the comparison or, while there is none, the user's scenario."""
    comparison = request.comparison or Comparison([request.scenario])
    return Subject(
        comparison, code.of_comparison(comparison), goal=request.goal, series=request.series
    )
