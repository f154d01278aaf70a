"""Charts of series over time, as plotly figures. assets/curves.js draws them."""

import base64
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..models.declaration import Chart, Model, Series
from ..models.scenario import Scenario
from . import theme
from .solution import Solution

DAY_MILLISECONDS = 86_400_000


def drawn_series(model: Model, chart: Chart) -> list[Series]:
    """The chart's series, each followed by its parts and its limit."""
    found: list[Series] = []
    for series in (model.series_by_name[name] for name in chart.series):
        found += [series, *(series.parts if chart.by_group else ())]
        found += [series.limit] if series.limit else []
    return found


def _packed(values: NDArray[np.float32]) -> dict[str, str]:
    return {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}


def _time_axis(scenario: Scenario) -> dict[str, Any]:
    start, days = scenario.start_date, scenario.days
    axis = theme.axis(showgrid=False, ticks="outside", ticklen=4, tickcolor=theme.GRID, tickangle=0)
    if start is None:
        return axis | {"type": "linear", "range": [0, days], "tickprefix": "day "}
    return axis | {
        "type": "date",
        "range": [start.isoformat(), (start + timedelta(days)).isoformat()],
        "tickformat": "%-d %b" if days <= 270 else "%b %Y",
        "hoverformat": "%-d %b %Y",
    }


def curves(chart: Chart, scenario: Scenario, now: Solution, baseline: Solution) -> dict[str, Any]:
    """The chart's series, over the baseline's totals as dashed lines."""
    model, start = scenario.model, scenario.start_date and scenario.start_date.isoformat()
    time = {"x0": start, "dx": DAY_MILLISECONDS} if start else {"x0": 0, "dx": 1}
    traces: list[dict[str, Any]] = []

    def line(uid: str, name: str, values: NDArray[np.float32], **style: Any) -> None:
        trace = {"type": "scatter", "mode": "lines", "uid": uid, "name": name, **time}
        trace |= {"y": _packed(values), "line": style | {"simplify": False}}
        traces.append(trace | {"legendrank": len(traces)})

    drawn = drawn_series(model, chart)
    for series in drawn:
        values, colour = now.series[series.name], theme.series_colour(model, series)
        if series.name in chart.series:
            line(
                series.name,
                "All ages" if chart.by_group else series.label,
                values,
                color=colour,
                width=2.5,
            )
        elif series.group:
            line(series.name, series.group.label, values, color=colour, width=1.5)
        else:
            line(series.name, series.label, values, color=theme.RED, width=1.5, dash="dot")
    for name in chart.series:
        line(
            f"baseline_{name}",
            "Baseline",
            baseline.series[name],
            color=theme.MUTED,
            width=1.5,
            dash="5px,4px",
        )

    marks = [] if chart.mark is None else [chart.mark]
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    rule["line"] = {"color": theme.MUTED, "width": 1}
    return {
        "data": traces[::-1],  # the last is drawn on top
        "layout": theme.layout(
            margin={"l": 40, "r": 16, "t": 8, "b": 24},
            hovermode="x unified",
            legend={"traceorder": "reversed"},
            uirevision=f"{start} {scenario.days}",
            xaxis=_time_axis(scenario),
            yaxis=theme.axis(
                nticks=6, ticklabelstandoff=4, hoverformat=",.0f" if drawn[0].unit else ",.3~r"
            ),
            shapes=[rule | {"y0": mark, "y1": mark} for mark in marks],
            meta={"unit": drawn[0].unit, "start": start, "include": marks},
        ),
    }
