"""A decision's tables: the options at two dates, and the forecast that they start from."""

from typing import Any

from dash import html

from ...models.calibrate.track_record import forecast_of
from ...models.decision.timeline import limited_series
from ...models.decision.verdict import Verdict
from ...models.declaration import Series
from ...models.scenario import Scenario
from ..comparison.solved import SolvedComparison
from ..comparison.tables import scenario_heading
from ..frame import cards
from ..text import words
from ..text.markup import attributes
from . import phrases
from .money import Money
from .phrases import RoundedColumn, harm_column

#: The brief shows this many weeks of the forecast.
FORECAST_WEEKS = 4


def option_table(solved: SolvedComparison, money: Money) -> html.Table:
    """Returns each option's harm by the date and over the longer run, its beds and its burden."""
    verdict = solved.verdict
    assert verdict
    clock = solved.clock
    days = sorted({verdict.until, verdict.longer_days})
    heads = ["Option", *(f"{solved.goal.label} by {words.day(clock, day)}" for day in days)]
    rows: list[list[Any]] = [
        [scenario_heading(solved, index, "row")] for index in range(len(solved.scenarios))
    ]
    for day in days:
        column = harm_column(solved, day)
        for index, row in enumerate(rows):
            row.append(_harm_cell(solved, column, index))

    series = limited_series(clock.model)
    if series and series.limit and series.limit.name not in clock.past.unset_limits:
        heads.append(f"{series.limit.label} run out")
        for index, row in enumerate(rows):
            row.append(_limit_cell(solved, verdict, series, index))
    if money.burden and not money.is_effort:
        heads.append(f"{money.burden.label} by {words.day(clock, verdict.until)}")
        burdens = RoundedColumn(money.value.cost, whole=True)
        for index, row in enumerate(rows):
            row.append(html.Td(burdens.figure(index)))
    return cards.table(heads, rows, "outcomes verdict")


def _harm_cell(solved: SolvedComparison, column: RoundedColumn, index: int) -> html.Td:
    """Returns an option's harm, in bold if it is lowest, above its change from the reference."""
    is_lowest = column.values[index] == min(column.values) < max(column.values)
    figure = html.Strong if is_lowest else html.Span
    parts: list[Any] = [figure(column.figure(index), className="figure")]
    if index != solved.reference:
        gap = column.gap(index, solved.reference)
        tone = "better" if gap < 0 else "worse"
        change = column.change(index, solved.reference)
        parts.append(html.Small(change, **attributes(data_tone=tone if gap else "")))
    return html.Td(parts)


def _limit_cell(solved: SolvedComparison, verdict: Verdict, series: Series, index: int) -> html.Td:
    """Returns when an option's beds run out and, if it is calibrated, the chance by the date."""
    clock = solved.clock
    day = verdict.days_over_limit[index]
    if day is None:
        text = f"not by {words.day(clock, verdict.longer_days)}"
    else:
        text = "from the start" if day == verdict.today else words.day(clock, day)
    parts: list[Any] = [html.Span(text)]
    outlook = solved.counted_outlooks[index]
    if outlook and series.name in outlook.passing:
        chance = words.chance(outlook.passing[series.name].chance)
        by_date = words.day(clock, verdict.until)
        parts.append(html.Small(f"chance by {by_date}: {chance}", className="aside"))
    return html.Td(parts)


def forecast_table(scenario: Scenario) -> html.Table:
    """Returns a row for each observed series, and a column for each of the next weeks."""
    rows = []
    week_count = 0
    for name, weeks in forecast_of(scenario).items():
        series = scenario.model.series_by_name[name]
        label = f"{words.series(series)}, {'in the week' if series.daily else 'weekly mean'}"
        cells = [
            html.Td(
                [
                    html.Strong(words.number(week.median, 2)),
                    html.Small(f"{words.number(week.low, 2)} to {words.number(week.high, 2)}"),
                ]
            )
            for week in weeks[:FORECAST_WEEKS]
        ]
        week_count = len(cells)
        rows.append([html.Th(label, scope="row"), *cells])
    last_days = [words.day(scenario, scenario.today + 7 * (k + 1)) for k in range(week_count)]
    return cards.table(["Week ending", *last_days], rows, "outcomes forecast")
