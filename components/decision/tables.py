"""A decision's tables: the options at two dates, and the forecast that they start from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from dash import html

from ...models.calibrate.track_record import forecast_of
from ...models.decision.situation import contested_levers
from ...models.decision.timeline import limited_series
from ...models.decision.verdict import Verdict
from ...models.declaration import Series
from ...models.scenario import Scenario
from ..comparison.solved import SolvedComparison
from ..comparison.tables import scenario_heading
from ..frame import cards
from ..text import words
from ..text.markup import attributes
from ..text.measures import timing
from .money import Money
from .phrases import RoundedColumn, harm_column

#: The brief shows this many weeks of the forecast.
FORECAST_WEEKS = 4


class _Column(NamedTuple):
    """The parts of a column's heading, and its cell for each option."""

    heading: list[Any]
    cells: Sequence[Any]


def option_table(solved: SolvedComparison, money: Money, with_prices: bool = False) -> html.Table:
    """Returns each option's harm by the date and over the longer run, its beds and its burden.

    `with_prices`, a priced decision has its value for money here too, in place of a second table.
    """
    verdict = solved.verdict
    assert verdict
    clock = solved.clock
    indices = range(len(solved.scenarios))
    columns = [_Column(["Option"], [_option_heading(solved, index) for index in indices])]
    for day in sorted({verdict.until, verdict.longer_days}):
        harms = harm_column(solved, day)
        cells = [_harm_cell(solved, harms, index) for index in indices]
        columns.append(_Column(_by_date(solved, solved.goal.label, day), cells))

    series = limited_series(clock.model)
    if series and series.limit and series.limit.name not in clock.past.unset_limits:
        heading: list[Any] = [f"{series.limit.label} run out"]
        if clock.past.is_calibrated:
            heading.append(html.Small("in the most likely run"))
        columns.append(_Column(heading, [_limit_cell(solved, verdict, series, k) for k in indices]))
    if (money.burden and not money.is_effort) or (with_prices and not money.burden):
        columns.append(_cost_column(solved, verdict, money))
    if with_prices and not money.burden:
        columns.append(_Column([money.step_heading], [money.step_cell(k) for k in indices]))

    heads = [html.Th(column.heading, scope="col") for column in columns]
    rows = [[column.cells[index] for column in columns] for index in indices]
    return cards.table(heads, rows, "outcomes choices")


def _cost_column(solved: SolvedComparison, verdict: Verdict, money: Money) -> _Column:
    """Returns the cost by the date and, where it goes on growing, over the longer run too."""
    value = money.value
    costs = RoundedColumn(value.cost, whole=bool(money.burden))
    heading = _by_date(solved, money.cost_label, verdict.until)
    cells: list[list[Any]] = [[costs.figure(index)] for index in range(len(value.cost))]
    if value.longer_cost is not None and not np.allclose(value.longer_cost, value.cost, rtol=0.005):
        longer = RoundedColumn(value.longer_cost, whole=bool(money.burden))
        heading.append(html.Small(f"and by {words.day(solved.clock, verdict.longer_days)}"))
        for index, cell in enumerate(cells):
            cell.append(html.Small(longer.figure(index), className="aside"))
    return _Column(heading, [html.Td(cell, className="figure") for cell in cells])


def _by_date(solved: SolvedComparison, label: str, day: int) -> list[Any]:
    """Returns a column's heading, such as "Deaths by 13 Dec 2020", whose date stays on one line."""
    return [f"{label} ", html.Span(f"by {words.day(solved.clock, day)}", className="figure")]


def _option_heading(solved: SolvedComparison, index: int) -> html.Th:
    """Returns an option's name, above how long it acts, if that can be said in a line."""
    heading = scenario_heading(solved, index, "row")
    options = solved.comparison.scenarios
    option = options[index]
    measures = [measure for measure in option.measures if not measure.off]
    # A lever in a window's section, such as the doses, acts only while that is open.
    in_windows = {window.start.section for window in option.model.windows}
    lasting = [
        name
        for name in contested_levers(options)
        if option[name] != option.past.values[name]
        and option.parameter(name).section not in in_windows
    ]
    when = ""
    if lasting and not option.changes and not measures:
        when = f"From {words.day(option, option.today)}, with no end"
    elif len(measures) == 1 and not (measures[0].when or lasting or option.contradictions):
        when = timing(option, measures[0])
    if when:
        heading.children.append(html.Small(when, className="aside"))
    return heading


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
        by_date, _, _ = words.day(clock, verdict.until).rpartition(" ")  # headings have the year
        parts.append(html.Small(f"chance by {by_date}: {chance}", className="aside"))
    return html.Td(parts)


def forecast_table(scenario: Scenario) -> html.Table:
    """Returns a row for each observed series, and a column for each of the next weeks."""
    rows = []
    week_count = 0
    for name, weeks in forecast_of(scenario).items():
        series = scenario.model.series_by_name[name]
        label = words.series(series) if series.daily else f"{words.series(series)} (mean)"
        cells = [
            html.Td(
                [
                    html.Strong(words.number(week.median, 2)),
                    " ",
                    html.Small(f"{words.number(week.low, 2)} to {words.number(week.high, 2)}"),
                ]
            )
            for week in weeks[:FORECAST_WEEKS]
        ]
        week_count = len(cells)
        rows.append([html.Th(label, scope="row"), *cells])
    last_days = [words.day(scenario, scenario.today + 7 * (k + 1)) for k in range(week_count)]
    return cards.table(["Week ending", *last_days], rows, "outcomes forecast")
