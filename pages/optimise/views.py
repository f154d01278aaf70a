"""An optimisation's result, as figures, tables and sentences by id."""

import math
from typing import Any

import numpy as np
from dash import html

from ...components.charts import curves, maps, theme
from ...components.charts.curves import Line
from ...components.charts.observed import calibrated_points
from ...components.controls import inputs
from ...components.frame import cards
from ...components.text import horizon, words
from ...components.text.markup import markup
from ...components.text.wording import PageWording, contradictions
from ...models.analysis.horizon import Beyond, beyond
from ...models.analysis.smooth import drawn_curve
from ...models.analysis.trade_off import EFFORT
from ...models.common.arrays import Floats
from ...models.formats import files, links
from ...models.optimise.goal import SHARED, daily_levels, levels_of
from ...models.optimise.result import Optimum
from ...models.scenario import Scenario
from ..contract import Reply


def _colours(scenario: Scenario, levers: list[str]) -> dict[str, str]:
    """A lever's measure's colour, or its age group's if all are of one measure."""
    parameters = [scenario.parameter(name) for name in levers]
    if len({p.section for p in parameters}) == 1 and all(p.group for p in parameters):
        return {p.name: theme.group_colour(scenario.model, p.group) for p in parameters if p.group}
    colours: dict[str, str] = {}
    for name in levers:
        wanted = (inputs.colour(scenario, name), *theme.SPARE, *theme.graded(len(levers)))
        colours[name] = next(colour for colour in wanted if colour not in colours.values())
    return colours


def _daily(scenario: Scenario, lever: str) -> Floats:
    found = daily_levels(scenario, lever)
    return 100 * found if scenario.parameter(lever).unit == "share" else found


def _schedule(before: Scenario, result: Optimum, colours: dict[str, str]) -> dict[str, Any]:
    """A panel for each unit. Lines further back are wider, so that they show at the same level."""
    by_unit: dict[str, list[Line]] = {}
    for name in filter(before.can_change, result.schedule):
        unit, title = before.parameter(name).unit, words.title(before, name)
        lines = by_unit.setdefault("%" if unit == "share" else unit, [])
        lines.append(Line(title, _daily(result.scenario, name), colours[name]))
        lines.append(Line(f"{title}, now", _daily(before, name), colours[name], "dot"))
    by_unit = {unit: lines[::2] + lines[1::2] for unit, lines in by_unit.items()}
    panels = [curves.lines(before, "", unit, lines)["panels"][0] for unit, lines in by_unit.items()]
    for trace in (trace for panel in panels for trace in panel["data"]):
        trace["line"] |= {"shape": "hv", "width": min(2 + 2 * trace["legendrank"], 6)}
        if trace["line"]["dash"] == "dot":
            trace["legendgroup"], trace["line"]["width"] = "baseline", 1
    return {"title": "The schedule", "panels": panels}


def _effect(before: Scenario, result: Optimum, name: str, cap: float | None) -> dict[str, Any]:
    series = before.model.series_by_name[name]
    new, old = (scenario.run().series for scenario in (result.scenario, before))
    colour = theme.series_colours([series])[name]
    lines = [
        Line.over(result.scenario.days, "Best found", drawn_curve(result.scenario, name), colour),
        Line.over(before.days, "Baseline", drawn_curve(before, name), theme.MUTED, "dash"),
    ]
    if cap is not None:
        lines.append(Line("Cap", np.full(before.days + 1, cap), theme.BLUE, "dot"))
    elif series.limit and new[series.limit.name].min() < 4 * np.nanmax([new[name], old[name]]):
        lines.append(Line(series.limit.label, new[series.limit.name], theme.BLUE, "dot"))
    if not before.calibration:
        return curves.lines(before, words.series(series), series.unit, lines)
    lines += filter(None, [calibrated_points(before).get(name)])
    bands = {0: curves.ribbons_of(result.scenario.outlook([name], ()).series[name], True)}
    return curves.lines(before, words.series(series), series.unit, lines, bands=bands)


def _stretches(scenario: Scenario, lever: str) -> str:
    parameter, ((_, first), *later) = scenario.parameter(lever), levels_of(scenario, lever)
    steps = (
        f"{words.amount(parameter, level)} from "
        + (
            words.day(scenario, day)
            if scenario.calibration
            else f"day {words.number(day, 3 + (day >= 100))}"
        )
        for day, level in later
    )
    return "\n".join([words.level(scenario, lever, first) + (" at first" if later else ""), *steps])


def _budget_title(scenario: Scenario, name: str) -> str:
    return "All levers together" if name == SHARED else words.title(scenario, name)


def _tables(before: Scenario, result: Optimum) -> list[Any]:
    rows = [
        [
            html.Th(words.title(before, name), scope="row"),
            html.Td(_stretches(before, name), className="same"),
            html.Td(_stretches(result.scenario, name)),
        ]
        for name in result.schedule
    ]
    spending = [
        [
            html.Th(_budget_title(before, name), scope="row"),
            *(html.Td(words.number(x, 4)) for x in (found.before, found.budget, found.spent)),
            html.Td(f"{found.spent / found.budget:.0%}" if found.budget else ""),
        ]
        for name, found in result.spending.items()
    ]
    return [
        cards.table(["Lever", "Now", "Best found"], rows, "inputs"),
        cards.table(["Effort", "Now", "Budget", "Spent", "Of budget"], spending, "spending"),
    ]


def _gains(
    before: Scenario, result: Optimum, label: str, colours: dict[str, str]
) -> dict[str, Any]:
    data, table = [], [["Budget", "Of today's", "Best found", "Gain", "Average treatment effect"]]
    for name, found in result.gains.items():
        title = _budget_title(before, name)
        gain = [None if math.isnan(x) else x for x in found.gain.tolist()]
        line = {
            "type": "scatter",
            "mode": "lines+markers",
            "name": title,
            "x": found.scale.tolist(),
        }
        data.append(
            line | {"y": gain, "line": {"color": colours.get(name, theme.BLUE), "width": 2}}
        )
        for scale, *numbers in zip(*vars(found).values(), strict=True):
            table.append([title, f"{scale:.0%}", *(words.number(x, 4) for x in numbers)])
    layout = maps.free_layout("Budget, as a share of today's effort", True, tickformat=",.0%")
    return {"unit": f"fall in “{label}”", "data": data, "layout": layout, "table": table}


def _finding(before: Scenario, result: Optimum, label: str, later: Beyond | None) -> str:
    old, new = words.figure(result.baseline), words.figure(result.optimum)
    if result.scenario.key == before.key:
        return f"The current schedule is the best found in this model: “{label}” stays at {old}."
    share = f" ({own})" if (own := words.relative(result.optimum, result.baseline, 3)) else ""
    said = f"The best schedule found, in this model, takes “{label}” from {old} to {new}{share}."
    if result.outcome[0] != "-" and len(result.schedule) <= 2 and _is_level(result):
        values = (
            f"“{words.title(before, n)}” at {_stretches(result.scenario, n)}"
            for n in result.schedule
        )
        said += f" It has {' and '.join(values)}."
    elif len({before.parameter(n).label for n in result.schedule}) == 1 and _is_level(result):
        ranked = sorted(result.schedule, key=lambda name: -result.scenario[name])
        groups = (group.people for n in ranked if (group := before.parameter(n).group))
        kind = before.parameter(ranked[0]).label
        said += f" “{kind}” is highest for {', then '.join(groups)}." * (len(ranked) > 2)
    what = "the schedule with its last levels kept"
    return f"{said}{_average(before, result)} {horizon.rebound(before, label, later, what)}".strip()


def _is_level(result: Optimum) -> bool:
    return all(len(levels) == 1 for levels in result.schedule.values())


def _average(before: Scenario, result: Optimum) -> str:
    """A running total has no average day. Where the average and the outcome part ways, it says
    so."""
    if not result.series or not result.ate or result.series in before.model.running_totals:
        return ""
    series, size = words.series(before.model.series_by_name[result.series]), abs(result.ate)
    if words.is_under_one_person(before, f"{result.series}:final", size):
        return ""
    agrees = (result.ate > 0) == (result.optimum < result.baseline)
    lead = "On" if agrees else "By another count it does the opposite: on"
    unit = before.model.time_unit
    way = "lower" if result.ate > 0 else "higher"
    return f" {lead} an average {unit}, “{series}” is {words.number(size)} {way}."


def views(before: Scenario, result: Optimum, caps: dict[str, float | None]) -> Reply:
    model, levers = before.model, list(result.schedule)
    if result.outcome.startswith("-"):
        label = words.title(before, result.outcome[1:])
    else:
        label = (
            "Effort"
            if result.outcome == EFFORT
            else words.outcome(before, before.outcome(result.outcome))
        )
    colours = _colours(before, levers)
    shown = [*dict.fromkeys(filter(None, [*caps, result.series, model.charts[0].series[0]]))][:2]
    figures = {f"effect-{k}": _effect(before, result, n, caps.get(n)) for k, n in enumerate(shown)}
    schedule = _schedule(before, result, colours)
    figures |= {"steps": schedule} if schedule["panels"] else {}
    figures |= {"gains": _gains(before, result, label, colours)} if result.gains else {}
    advice = [*map(PageWording(before), result.warnings), *filter(None, [contradictions(before)])]
    if free := [n for n in levers if before.parameter(n).idle is None and before.can_change(n)]:
        titles = words.listing([f"“{words.title(before, name)}”" for name in free])
        advice.append(f"No budget holds back {titles}, so this is not the same effort as now.")
    changed = result.ate is not None and result.scenario.key != before.key
    later = beyond(before, result.scenario, result.outcome) if changed else None
    if later and later.after > 1.001 * later.before and result.optimum < result.baseline:
        advice.insert(0, "Over the longer run this schedule does more harm than the current one.")
    found = result.scenario.replace(name="Optimised")
    return {
        "figures": figures,
        "texts": {
            "optimise-finding": _finding(before, result, label, later),
            "optimise-advice": "\n".join(advice),
        },
        "markup": dict(
            zip(("schedule", "spending"), map(markup, _tables(before, result)), strict=True)
        ),
        "hidden": {id: id not in figures for id in ("steps", "effect-1", "gains")}
        | {"spending": not result.spending},
        "scenario": files.to_dict(found),
        "link": links.to_link(found, ""),
    }
