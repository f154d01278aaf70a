"""Charts of an optimum: its schedule, its effect on a series, and what more budget would buy."""

import math
from typing import Any

import numpy as np

from ...components.charts import curves, maps, theme
from ...components.charts.curves import ChartLine
from ...components.charts.observed import calibrated_points
from ...components.controls import inputs
from ...components.text import words
from ...models.analysis.smooth import drawn_curve
from ...models.common.arrays import Floats
from ...models.optimise.levels import daily_levels
from ...models.optimise.result import Optimum
from ...models.scenario import Scenario
from .sentences import budget_title, goal_label

#: A limit of this many times the curves' peak or more is left out, since it would flatten them.
_MOST_LIMIT_OVER_PEAK = 4
#: The width of the widest line of a schedule, in pixels.
_WIDEST_LINE = 6


def _lever_colours(scenario: Scenario, optimum: Optimum) -> dict[str, str]:
    """Returns a different colour for each lever of the schedule.

    If all are in one section and each is for an age group, each has its group's colour. Otherwise
    each has its section's, unless an earlier lever has taken that.
    """
    levers = [scenario.parameter(name) for name in optimum.schedule]
    group_by_lever = {lever.name: lever.group for lever in levers if lever.group}
    if len(group_by_lever) == len(levers) and len({lever.section for lever in levers}) == 1:
        return {
            name: theme.group_colour(scenario.model, group)
            for name, group in group_by_lever.items()
        }
    colours: dict[str, str] = {}
    for name in optimum.schedule:
        candidates = (inputs.colour(scenario, name), *theme.SPARE, *theme.graded(len(levers)))
        colours[name] = next(colour for colour in candidates if colour not in colours.values())
    return colours


def _daily_levels(scenario: Scenario, lever: str) -> Floats:
    """Returns a lever's level on each day, as a percentage if it is a share."""
    levels = daily_levels(scenario, lever)
    return 100 * levels if scenario.parameter(lever).unit == "share" else levels


def schedule_chart(baseline: Scenario, optimum: Optimum) -> dict[str, Any]:
    """Returns the levers' levels over time, with a panel for each unit.

    Levers that cannot change during a run, such as a start day, are left out.
    """
    colours = _lever_colours(baseline, optimum)
    levers_by_unit: dict[str, list[str]] = {}
    for lever in filter(baseline.can_change, optimum.schedule):
        unit = baseline.parameter(lever).unit
        levers_by_unit.setdefault("%" if unit == "share" else unit, []).append(lever)

    panels = []
    for unit, levers in levers_by_unit.items():
        best_lines = []
        baseline_lines = []
        for lever in levers:
            title = words.title(baseline, lever)
            colour = colours[lever]
            best_lines.append(ChartLine(title, _daily_levels(optimum.scenario, lever), colour))
            baseline_lines.append(
                ChartLine(f"{title}, now", _daily_levels(baseline, lever), colour, "dot")
            )
        (panel,) = curves.lines(baseline, "", unit, best_lines + baseline_lines)["panels"]
        for trace in panel["data"]:
            _style_as_steps(trace)
        panels.append(panel)
    return {"title": "The schedule", "panels": panels}


def _style_as_steps(trace: dict[str, Any]) -> None:
    """Makes a trace a step line. Those drawn behind are wider, to show where lines coincide."""
    line = trace["line"]
    line["shape"] = "hv"
    if line["dash"] == "dot":
        trace["legendgroup"] = "baseline"
        line["width"] = 1
    else:
        line["width"] = min(2 + 2 * trace["legendrank"], _WIDEST_LINE)


def effect_chart(
    baseline: Scenario, optimum: Optimum, name: str, cap: float | None
) -> dict[str, Any]:
    """Returns one series with the schedule and without, beside its `cap` or else its limit.

    A calibrated scenario also shows its data, and bands over its draws.
    """
    best = optimum.scenario
    series = baseline.model.series_by_name[name]
    colour = theme.series_colours([series])[name]
    lines = [
        ChartLine.over(best.days, "Best found", drawn_curve(best, name), colour),
        ChartLine.over(baseline.days, "Baseline", drawn_curve(baseline, name), theme.MUTED, "dash"),
    ]
    if cap is not None:
        lines.append(ChartLine("Cap", np.full(baseline.days + 1, cap), theme.BLUE, "dot"))
    elif series.limit:
        limit = best.run([series.limit.name]).series[series.limit.name]
        daily_peak = np.nanmax([line.values[:: line.each_day] for line in lines])
        if limit.min() < _MOST_LIMIT_OVER_PEAK * daily_peak:
            lines.append(ChartLine(series.limit.label, limit, theme.BLUE, "dot"))

    points = calibrated_points(baseline)
    if name in points:
        lines.append(points[name])
    bands = {}
    if best.past.draw_count:
        bands[0] = curves.ribbons_of(best.outlook([name], ()).series[name], loose=True)
    return curves.lines(baseline, words.series(series), series.unit, lines, bands=bands)


def gains_chart(baseline: Scenario, optimum: Optimum) -> dict[str, Any]:
    """Returns a line for each budget: how far the goal falls as that budget is scaled."""
    colours = _lever_colours(baseline, optimum)
    traces = []
    table = [["Budget", "Of today's", "Best found", "Gain", "Average treatment effect"]]
    for name, gains in optimum.gains.items():
        title = budget_title(baseline, name)
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": title,
                "x": gains.scale.tolist(),
                "y": [None if math.isnan(gain) else gain for gain in gains.gain.tolist()],
                "line": {"color": colours.get(name, theme.BLUE), "width": 2},
            }
        )
        for scale, *numbers in zip(gains.scale, gains.optimum, gains.gain, gains.ate, strict=True):
            table.append([title, f"{scale:.0%}", *(words.number(number, 4) for number in numbers)])
    return {
        "unit": f"fall in “{goal_label(baseline, optimum)}”",
        "data": traces,
        "layout": maps.free_layout("Budget, as a share of today's effort", True, tickformat=",.0%"),
        "table": table,
    }
