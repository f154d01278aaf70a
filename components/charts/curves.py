"""Charts of series, as a plotly figure to each panel. assets/js/charts/curves.js draws them.

`curves` draws one of a model's charts for a scenario and its baseline. `lines` draws any lines on
a scenario's time axis. Pages also import from here the types that those two take.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from ...models.declaration import Series
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary
from . import axes
from .drawing import AXIS_SCALES, Drawing
from .panel import CurvePanel
from .traces import ChartLine, Ribbon, Spread, line_trace, ribbon_traces, ribbons_of

__all__ = [
    "AXIS_SCALES",
    "ChartLine",
    "Drawing",
    "Ribbon",
    "Spread",
    "curves",
    "lines",
    "ribbons_of",
]


def curves(
    drawing: Drawing,
    scenario: Scenario,
    summary: Summary,
    baseline: Summary,
    spread: Spread | None = None,
    observed: Mapping[str, ChartLine] | None = None,
) -> dict[str, Any]:
    """Returns a chart of the scenario's `summary` beside the `baseline`'s.

    `spread` has any bands and `observed` any data points, by the name of their series.
    """
    figures = []
    for members in _series_by_panel(drawing, scenario):
        panel = CurvePanel(drawing, members, scenario, summary)
        panel.add_series()
        panel.add_baseline(baseline)
        panel.add_bands(spread or {})
        panel.add_observed(observed or {})
        figures.append(panel.figure())
    return {"title": drawing.chart.title, "panels": figures}


def _series_by_panel(drawing: Drawing, scenario: Scenario) -> list[list[Series]]:
    """Returns the series of each panel. Series in different units never share one."""
    panels: dict[str, list[Series]] = {}
    for name in drawing.chart.series:
        series = scenario.model.series_by_name[name]
        panel_key = series.name if drawing.panels == "apart" else series.unit
        panels.setdefault(panel_key, []).append(series)
    return list(panels.values())


def lines(
    scenario: Scenario,
    title: str,
    unit: str,
    drawn: Sequence[ChartLine],
    every: int = 0,
    include: Sequence[float] = (),
    axis: str = "linear",
    ribbons: Sequence[Ribbon] = (),
    bands: Mapping[int, Sequence[Ribbon]] | None = None,
) -> dict[str, Any]:
    """Returns a chart of one panel, with the lines `drawn` on the scenario's time axis.

    The lines have a value a day from day 0 or, given `every`, on day `every` and its multiples.
    The vertical axis reaches the levels in `include`, and `axis` is "linear" or "log". `ribbons`
    take the first line's colour, and the legend calls them its 95% intervals. `bands` holds other
    ribbons, by the index of their line: its 50% and 90% bands, or its 90% band alone.
    """
    first_day = every
    days_apart = every or 1
    x_values = axes.trace_times(scenario, first_day, days_apart)
    traces = [
        line_trace(f"line{k}", line, x_values) | {"legendrank": k} for k, line in enumerate(drawn)
    ]
    traces += ribbon_traces(
        "line", ribbons, x_values, legend="95% intervals of the curve", colour=drawn[0].colour
    )
    for k, line_bands in (bands or {}).items():
        legend = "50% and 90% bands" if len(line_bands) > 1 else "90% bands"
        traces += ribbon_traces(
            f"line{k}", line_bands, x_values, legend=legend, colour=drawn[k].colour
        )

    layout = axes.panel_layout(scenario, scale=axis, identity=f"{title} {unit} {axis}")
    layout["meta"] |= {
        "unit": unit,
        "include": list(include),
        "first": first_day,
        "every": days_apart,
    }
    panel = {"data": traces[::-1], "layout": layout}  # plotly draws the last on top
    return {"title": title, "panels": [panel]}
