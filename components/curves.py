"""Charts of series, as plotly figures, one for each panel. assets/curves.js draws them."""

import base64
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np

from ..models.declaration import Chart, Model, Series
from ..models.engine.evaluate import Floats
from ..models.scenario import Scenario
from . import theme
from .solution import Solution
from .view import View

DAY_MILLISECONDS = 86_400_000


@dataclass(frozen=True)
class Drawing:
    """A chart, and the way to draw it. The fields are those of a view."""

    chart: Chart
    panels: str = "together"
    values: str = "level"
    axis: str = "linear"
    against: str = "time"

    @classmethod
    def chosen(cls, model: Model, view: View) -> "Drawing":
        """The main chart, as the user wants it."""
        names, chart = tuple(view["series"].split(",")), model.charts[0]
        if set(names) != set(chart.series):
            title = model.series_by_name[names[0]].label if len(names) == 1 else "Chosen series"
            chart = Chart(title, names, mark=1 if names == ("rt",) else None)
        if view["against"] != "time":
            chart = replace(chart, title="Phase plane")
        chart = replace(chart, by_group=view["split"] == "groups")
        return cls(chart, view["panels"], view["values"], view["axis"], view["against"])

    def companions(self, series: Series) -> list[Series]:
        """What is drawn beside a series: its parts, and its limit where that means something."""
        limited = series.limit and self.values != "change" and self.against == "time"
        limits = [series.limit] if series.limit and limited else []
        parts = series.parts if self.chart.by_group else ()
        return [extra for extra in (*parts, *limits) if extra.name not in self.chart.series]

    def needs(self, model: Model) -> list[str]:
        chosen = (model.series_by_name[name] for name in self.chart.series)
        names = [s.name for series in chosen for s in (series, *self.companions(series))]
        return names + ([] if self.against == "time" else [self.against])

    def unit(self, series: Series) -> str:
        if self.values == "change":
            return f"daily change in {series.unit}" if series.unit else "daily change"
        scaled = self.values == "per100k" and series.unit
        return f"{series.unit} per 100,000" if scaled else series.unit

    def curve(self, series: Series, solution: Solution) -> dict[str, str]:
        """A series as plotly's packed array. Single precision is plenty for drawing."""
        values: Floats = solution.series[series.name]
        if self.values == "change":
            values = np.diff(values, prepend=np.nan)
        elif self.values == "per100k" and series.unit:
            values = values * (100_000 / solution.population)
        with np.errstate(over="ignore"):  # the browser leaves a gap at an infinite value
            data = values.astype("<f4").tobytes()
        return {"dtype": "f4", "bdata": base64.b64encode(data).decode()}


def curves(
    drawing: Drawing, scenario: Scenario, now: Solution, baseline: Solution
) -> dict[str, Any]:
    """The chart's panels. Series in different units never share one."""
    panels: dict[str, list[Series]] = {}
    for series in (scenario.model.series_by_name[name] for name in drawing.chart.series):
        panels.setdefault(series.name if drawing.panels == "apart" else series.unit, []).append(
            series
        )
    figures = [_panel(drawing, members, scenario, now, baseline) for members in panels.values()]
    return {"title": drawing.chart.title, "panels": figures}


def _time_axis(scenario: Scenario) -> dict[str, Any]:
    start, days = scenario.start_date, scenario.days
    if start is None:
        return {
            "type": "linear",
            "range": [0, days],
            "tickprefix": "day ",
            "showtickprefix": "first",
        }
    return {
        "type": "date",
        "range": [start.isoformat(), (start + timedelta(days)).isoformat()],
        "tickformat": "%-d %b" if days <= 200 else "%b %Y",
        "hoverformat": "%-d %b %Y",
    }


def _panel(
    drawing: Drawing, members: list[Series], scenario: Scenario, now: Solution, baseline: Solution
) -> dict[str, Any]:
    model, start = scenario.model, scenario.start_date and scenario.start_date.isoformat()
    across = None if drawing.against == "time" else model.series_by_name[drawing.against]
    time = {"x0": start, "dx": DAY_MILLISECONDS} if start else {"x0": 0, "dx": 1}
    alone = len(members) == 1
    traces: list[dict[str, Any]] = []

    def line(series: Series, role: str, name: str, colour: str, **style: Any) -> None:
        """Lines of one `legendgroup` have one entry in the legend."""
        solution = baseline if role == "baseline" else now
        uid = f"baseline_{series.name}" if role == "baseline" else series.name
        traces.append(
            {"type": "scatter", "mode": "lines", "uid": uid, "name": name, "meta": role}
            | ({"x": drawing.curve(across, solution)} if across else time)
            | {"y": drawing.curve(series, solution), "legendrank": len(traces)}
            | {"legendgroup": "baseline" if role == "baseline" else uid}
            | {"line": {"color": colour, "width": 1.5, "simplify": False, **style}}
        )

    colours = theme.series_colours(members)
    for series in members:
        split = drawing.chart.by_group and bool(series.parts)
        colours[series.name] = theme.INK if split and alone else colours[series.name]
        line(
            series,
            "total",
            "All ages" if split and alone else series.label,
            colours[series.name],
            width=2.5,
        )
        for extra in drawing.companions(series):
            if extra.group is None:
                line(extra, "limit", extra.label, theme.BLUE, dash="dot")
            elif alone:
                line(extra, "part", extra.group.label, theme.group_colour(model, extra.group))
            else:  # the colour names the series, so the width must name the group
                width = 0.6 + 0.5 * model.groups.index(extra.group)
                line(extra, "part", extra.label, colours[series.name], width=width)
    for series in members:
        name = "Baseline" if alone else f"{series.label}, baseline"
        line(
            series,
            "baseline",
            name,
            theme.MUTED if alone else colours[series.name],
            dash="5px,4px",
            width=1.2,
        )

    xaxis = theme.axis(
        showgrid=bool(across), ticks="outside", ticklen=4, tickcolor=theme.GRID, tickangle=0
    )
    if across:
        title = ", ".join(filter(None, [across.label, drawing.unit(across)]))
        xaxis |= {
            "type": drawing.axis,
            "title": {"text": title, "font": {"size": 12}, "standoff": 4},
        }
    else:
        xaxis |= _time_axis(scenario)
    marks = [] if drawing.chart.mark is None or drawing.values == "change" else [drawing.chart.mark]
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    style = {"line": {"color": theme.MUTED, "width": 1}}
    return {
        "data": traces[::-1],  # the last is drawn on top
        "layout": theme.layout(
            margin={"l": 44, "r": 16, "t": 8, "b": 42 if across else 24},
            hovermode="closest" if across else "x unified",
            legend={"traceorder": "reversed"},
            uirevision=f"{start} {scenario.days} {drawing} {members[0].name}",
            xaxis=xaxis,
            yaxis=theme.axis(
                type=drawing.axis, nticks=6, separatethousands=True, ticklabelstandoff=4
            ),
            shapes=[rule | style | {"y0": mark, "y1": mark} for mark in marks],
            meta={
                "title": members[0].label if alone else "",
                "unit": drawing.unit(members[0]),
                "start": start,
                "include": marks,
                "across": across and across.label,
            },
        ),
    }
