"""Decide's charts over time: the harm avoided by each date, and a series in every option."""

from typing import Any

import numpy as np

from ...components.charts import axes, curves, theme
from ...components.charts.traces import ChartLine
from ...components.comparison import charts
from ...components.comparison.solved import SolvedComparison
from ...components.decision.phrases import quoted_name, things
from ...components.text import words
from ...models.declaration import Series
from ...models.scenario import Scenario


def avoided_chart(solved: SolvedComparison) -> dict[str, Any]:
    """Returns each option's harm avoided beside the reference, against the date counted to."""
    verdict = solved.verdict
    assert verdict
    clock = solved.clock.replace(days=verdict.longer_days)
    avoided = verdict.by_day[solved.reference] - verdict.by_day
    avoided[:, : verdict.today] = np.nan
    lines = [
        ChartLine(name, avoided[index], theme.SCENARIOS[index])
        for index, name in enumerate(solved.names)
    ]
    goal = solved.goal
    title = f"{goal.label} avoided" if goal.noun else f"Fall in {things(goal)}"
    title += f" beside {quoted_name(solved, solved.reference)}, by the date counted to"
    chart = curves.lines(clock, title, "", lines)
    (panel,) = chart["panels"]
    axes.show_from(panel["layout"], clock, verdict.today)
    _mark_date(panel["layout"], clock, verdict.until)
    return chart


def series_chart(solved: SolvedComparison, series: Series, axis: str) -> dict[str, Any]:
    """Returns the chart of one series in every option, with a calibration's data and bands."""
    lines = [*charts.scenario_lines(solved, series), *charts.data_points(solved, series)]
    bands = {}
    if charts.has_room_for_bands(solved):
        for index, percentiles in solved.bands_over_draws(series).items():
            name = f"{solved.names[index]}, "
            bands[index] = curves.ribbons_of(percentiles, loose=True, name=name)
    title = words.series(series)
    return curves.lines(solved.clock, title, series.unit, lines, axis=axis, bands=bands)


def _mark_date(layout: dict[str, Any], clock: Scenario, day: int) -> None:
    """Rules a chart at the date that harm is counted to."""
    label = f"Counted to {words.day(clock, day)}"
    has_room_on_the_right = day - clock.today < 0.7 * (clock.days - clock.today)
    axes.add_mark(layout, clock, axes.TimeMark(day, label, label, has_room_on_the_right))
