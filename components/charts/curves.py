"""Charts of series, as a plotly figure a panel. assets/js/charts/curves.js draws them."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from ...models.common.arrays import Floats
from ...models.declaration import Chart, Model, Series
from ...models.description.stored_calibration import WARM_UP
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary
from ..text import words
from . import theme

DAY_MILLISECONDS = 86_400_000
AXIS_SCALES = {"linear": "Linear", "log": "Log"}


@dataclass(frozen=True)
class Drawing:
    """A chart, and the way to draw it. The fields are those of a view."""

    chart: Chart
    panels: str = "together"
    values: str = "level"
    axis: str = "linear"
    against: str = "time"
    #: Whether it has room for notes.
    major: bool = False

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

    @property
    def banded(self) -> tuple[str, ...]:
        """The series that get uncertainty bands. A daily change of percentiles would be none."""
        return self.chart.series if self.against == "time" and self.values != "change" else ()

    def unit(self, series: Series) -> str:
        if self.values == "change":
            return f"daily change in {series.unit}" if series.unit else "daily change"
        scaled = self.values == "per100k" and series.unit
        return f"{series.unit} per 100,000" if scaled else series.unit

    def curve(self, series: Series, summary: Summary) -> dict[str, str]:
        return packed(self.scaled(series, summary.series[series.name], summary))

    def scaled(self, series: Series, values: Floats, summary: Summary) -> Floats:
        if self.values == "change":
            return np.diff(values, prepend=np.nan)
        if self.values == "per100k" and series.unit:
            return values * (100_000 / summary.population)
        return values


class Line(NamedTuple):
    name: str
    values: Floats
    colour: str
    #: One of plotly's, or "points".
    dash: str = "solid"
    #: How many of its values there are to a day. Its table has only those of whole days.
    each_day: int = 1

    @classmethod
    def over(cls, days: int, name: str, values: Floats, colour: str, dash: str = "solid") -> "Line":
        """From values at even steps from day 0 to `days`."""
        return cls(name, values, colour, dash, (len(values) - 1) // days)


class Ribbon(NamedTuple):
    name: str
    low: Floats
    high: Floats
    #: Whether it may run off the top, so that it does not flatten the lines.
    loose: bool = False
    each_day: int = 1


#: For some series, their percentiles: on each day, or at even steps of less.
Spread = Mapping[str, Mapping[int, Floats]]


def packed(values: Floats) -> dict[str, str]:
    """As plotly's packed array. Single precision is plenty for drawing."""
    with np.errstate(over="ignore"):  # the browser leaves a gap at an infinite value
        data = values.astype("<f4").tobytes()
    return {"dtype": "f4", "bdata": base64.b64encode(data).decode()}


def _drawn(values: Floats, each_day: int) -> dict[str, Any]:
    """A trace's values on whole days, and all of them if there are more."""
    return {"y": packed(values[::each_day])} | ({"smooth": packed(values)} if each_day > 1 else {})


def ribbons_of(percentiles: Mapping[int, Floats], loose: bool, name: str = "") -> list[Ribbon]:
    """The 50% band, and the 90% band."""
    return [
        Ribbon(f"{name}{100 - 2 * p}% band", percentiles[p], percentiles[100 - p], loose and p == 5)
        for p in (25, 5)
    ]


def lines(
    scenario: Scenario,
    title: str,
    unit: str,
    drawn: Sequence[Line],
    every: int = 0,
    include: Sequence[float] = (),
    axis: str = "linear",
    ribbons: Sequence[Ribbon] = (),
    bands: Mapping[int, Sequence[Ribbon]] | None = None,
) -> dict[str, Any]:
    """A chart of lines with a value a day from day 0, or else one on each `every`-th day.

    `ribbons` are intervals of the first line, and `bands` those over draws of any, by its place.
    """
    time = _steps(scenario, every, every or 1)
    traces = [_trace(f"line{i}", line, time) | {"legendrank": i} for i, line in enumerate(drawn)]
    traces += _ribbons("line", "95% intervals of the curve", drawn[0].colour, ribbons, time)
    for k, own in (bands or {}).items():
        group = "50% and 90% bands" if own[1:] else "90% bands"
        traces += _ribbons(f"line{k}", group, drawn[k].colour, own, time)
    layout = _layout(scenario, _time_axis(scenario), axis, f"{title} {unit} {axis}", [])
    layout["meta"] |= {"unit": unit, "include": list(include), "first": every, "every": every or 1}
    return {"title": title, "panels": [{"data": traces[::-1], "layout": layout}]}


def curves(
    drawing: Drawing,
    scenario: Scenario,
    now: Summary,
    baseline: Summary,
    spread: Spread | None = None,
    seen: Mapping[str, Line] | None = None,
) -> dict[str, Any]:
    """The chart's panels, with any observations that are `seen` of a series. Series in different
    units never share a panel."""
    panels: dict[str, list[Series]] = {}
    for series in (scenario.model.series_by_name[name] for name in drawing.chart.series):
        panels.setdefault(series.name if drawing.panels == "apart" else series.unit, []).append(
            series
        )
    figures = [
        _panel(drawing, each, scenario, now, baseline, spread or {}, seen or {})
        for each in panels.values()
    ]
    return {"title": drawing.chart.title, "panels": figures}


def first_shown(scenario: Scenario) -> int:
    """A calibration's warm-up has no data to follow, so charts leave it out."""
    return 7 * WARM_UP if scenario.calibration else 0


def _today(scenario: Scenario, labelled: bool) -> dict[str, list[dict[str, Any]]]:
    """Lines at today, and where the forecast ends."""
    if not (past := scenario.calibration):
        return {"shapes": [], "annotations": []}
    marks = [(past.today, "Today", "right", "solid")]
    if scenario.days > past.day + 7 * past.ahead:
        marks.append(
            (
                past.today + timedelta(weeks=past.ahead),
                "Not a forecast",
                "left",
                "dot",
            )
        )
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    label = {"yref": "paper", "y": 1, "yanchor": "top", "showarrow": False, "font": {"size": 11}}
    return {
        "shapes": [
            line
            | {"x0": str(x), "x1": str(x), "line": {"color": theme.MUTED, "width": 1, "dash": dash}}
            for x, _, _, dash in marks
        ],
        "annotations": [
            label | {"x": str(x), "text": text, "xanchor": side}
            for x, text, side, _ in marks
            if labelled
        ],
    }


def _time_axis(scenario: Scenario) -> dict[str, Any]:
    start, days = scenario.start_date, scenario.days
    if start is None:
        return {
            "type": "linear",
            "range": [0, days],
            "tickprefix": f"{scenario.model.time_unit} ",
            "showtickprefix": "first",
        }
    return {
        "type": "date",
        "range": [(start + timedelta(day)).isoformat() for day in (first_shown(scenario), days)],
        "tickformat": "%-d %b" if days - first_shown(scenario) <= 200 else "%b %Y",
        "hoverformat": "%-d %b %Y",
    }


def _steps(scenario: Scenario, first: int = 0, every: int = 1) -> dict[str, Any]:
    """Where a trace's values lie on the time axis."""
    if scenario.start_date is None:
        return {"x0": first, "dx": every}
    return {
        "x0": (scenario.start_date + timedelta(first)).isoformat(),
        "dx": every * DAY_MILLISECONDS,
    }


def _uid(name: str) -> str:
    """It becomes part of a CSS class, and a user's names may have dots."""
    return re.sub(r"[^A-Za-z0-9_]", lambda mark: f"-{ord(mark[0])}-", name)


def _trace(uid: str, line: Line, time: dict[str, Any]) -> dict[str, Any]:
    trace = {
        "type": "scatter",
        "mode": "lines",
        "uid": _uid(uid),
        "name": line.name,
        "meta": "total",
    }
    values = time | _drawn(line.values, line.each_day) | {"legendgroup": f"line {line.name}"}
    style = {"color": line.colour, "width": 2, "dash": line.dash, "simplify": False}
    if line.dash != "points":
        return trace | values | {"line": style}
    size = 7 if np.isfinite(line.values).sum() <= 50 else 4.5
    dots = {"mode": "markers", "marker": {"color": line.colour, "size": size, "opacity": 0.65}}
    return trace | values | dots | {"line": style | {"dash": "dot"}}


def _ribbons(
    uid: str, group: str, colour: str, ribbons: Sequence[Ribbon], time: dict[str, Any]
) -> list[dict[str, Any]]:
    """For each, an upper edge that fills down to a lower one. `group` names them in the legend."""
    return [
        {"type": "scatter", "mode": "lines", "uid": _uid(f"{edge}{k}_{uid}"), "meta": "band"}
        | {"name": f"{ribbon.name}, {edge}", "band": ribbon.name, "legendgroup": group}
        | ({"loose": True} if ribbon.loose else {})
        | time
        | _drawn(values, ribbon.each_day)
        | {"line": {"color": colour, "width": 0, "simplify": False}}
        | ({"fill": "tonexty", "fillcolor": f"{colour}24"} if edge == "high" else {})
        for k, ribbon in enumerate(ribbons)
        for edge, values in (("high", ribbon.high), ("low", ribbon.low))
    ]


def _panel(
    drawing: Drawing,
    members: list[Series],
    scenario: Scenario,
    now: Summary,
    baseline: Summary,
    spread: Spread,
    seen: Mapping[str, Line],
) -> dict[str, Any]:
    model = scenario.model
    across = None if drawing.against == "time" else model.series_by_name[drawing.against]
    time = _steps(scenario)
    alone = len(members) == 1
    traces: list[dict[str, Any]] = []

    def line(series: Series, role: str, name: str, colour: str, **style: Any) -> None:
        """Lines of one `legendgroup` have one entry in the legend."""
        summary = baseline if role == "baseline" else now
        uid = _uid(f"baseline_{series.name}" if role == "baseline" else series.name)
        fine = None if across or drawing.values == "change" else summary.smooth.get(series.name)
        traces.append(
            {"type": "scatter", "mode": "lines", "uid": uid, "name": name, "meta": role}
            | ({"x": drawing.curve(across, summary)} if across else time)
            | {"y": drawing.curve(series, summary), "legendrank": len(traces)}
            | ({} if fine is None else {"smooth": packed(drawing.scaled(series, fine, summary))})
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
            if scenario.calibration and extra.name in scenario.guessed:
                continue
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

    for series in (series for series in members if series.name in spread):
        bounds = {p: drawing.scaled(series, v, now) for p, v in spread[series.name].items()}
        name = "" if alone else f"{series.label}, "
        each_day = (len(bounds[50]) - 1) // scenario.days
        pairs = ribbons_of(bounds, bool(scenario.calibration), name)
        pairs = [ribbon._replace(each_day=each_day) for ribbon in pairs]
        traces += _ribbons(series.name, "50% and 90% bands", colours[series.name], pairs, time)
    for series in (extra for shown in members for extra in (shown, *drawing.companions(shown))):
        if series.name in seen and not across:
            points = seen[series.name]
            points = points._replace(values=drawing.scaled(series, points.values, now))
            traces.insert(0, _trace(f"observed_{series.name}", points, time))

    xaxis = _time_axis(scenario)
    if across:
        title = ", ".join(filter(None, [across.label, drawing.unit(across)]))
        heading = {"text": title, "font": {"size": 12}, "standoff": 4}
        xaxis = {"type": drawing.axis, "showgrid": True, "title": heading}
    marks = [] if drawing.chart.mark is None or drawing.values == "change" else [drawing.chart.mark]
    layout = _layout(
        scenario, xaxis, drawing.axis, f"{drawing} {members[0].name}", marks, drawing.major
    )
    thresholds = _thresholds(drawing, scenario, members, now)
    layout["meta"] |= {
        "thresholds": thresholds,
        "include": [*marks, *(line["value"] * line["scale"] for line in thresholds)],
        "title": members[0].label if alone else "",
        "unit": drawing.unit(members[0]),
        "across": across and across.label,
    }
    return {"data": traces[::-1], "layout": layout}  # the last is drawn on top


def _thresholds(
    drawing: Drawing, scenario: Scenario, members: list[Series], now: Summary
) -> list[dict[str, Any]]:
    """The levels at which measures start and end, if they watch one of these series."""
    found = []
    for k, measure in enumerate(scenario.measures, 1):
        watched = next((series for series in members if series.name == measure.when), None)
        if watched and not measure.off and drawing.banded:
            scale = float(drawing.scaled(watched, np.ones(1), now)[0])
            for key, value in measure.terms.items():
                verb = "starts" if key == "above" else "ends"
                label = f"{measure.name} {verb}: {words.figure(value * scale)}"
                bounds = {"over": measure.below} if key == "above" else {"under": measure.above}
                found.append(
                    {
                        "name": f"{key}@m{k}",
                        "label": label,
                        "value": value,
                        "scale": scale,
                        "colour": theme.package_colour(k),
                        **bounds,
                    }
                )
    return found


def _layout(
    scenario: Scenario,
    xaxis: dict[str, Any],
    scale: str,
    identity: str,
    marks: list[float],
    labelled: bool = True,
) -> dict[str, Any]:
    """Zooming lasts while `identity` does. `marks` are levels to rule lines at."""
    start, phase = scenario.start_date and scenario.start_date.isoformat(), "title" in xaxis
    ticks = {"ticks": "outside", "ticklen": 4, "tickcolor": theme.GRID, "tickangle": 0}
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    style = {"line": {"color": theme.MUTED, "width": 1}}
    today = _today(scenario, labelled) if not phase else {"shapes": [], "annotations": []}
    return theme.layout(
        margin={"l": 44, "r": 16, "t": 8, "b": 42 if phase else 24},
        hovermode="closest" if phase else "x unified",
        legend={"traceorder": "reversed"},
        uirevision=f"{start} {scenario.days} {identity}",
        xaxis=theme.axis(showgrid=False, **ticks) | xaxis,
        yaxis=theme.axis(type=scale, nticks=6, separatethousands=True, ticklabelstandoff=4),
        shapes=[rule | style | {"y0": mark, "y1": mark} for mark in marks] + today["shapes"],
        annotations=today["annotations"],
        meta={"start": start, "include": marks},
    )
