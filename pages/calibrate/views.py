"""A calibration and its backtest, as figures, tables and sentences by id.

Charts take their time axis from a scenario. A `timeline` here is one that serves only for that: its
start date and horizon span the weeks to be drawn. A "fan" is a forecast's percentiles. An "origin"
is one of a backtest's calibrations, made as if an earlier date were today.
"""

from datetime import timedelta
from typing import Any

import numpy as np
from dash import html

from ...components.charts import curves, theme
from ...components.charts.curves import ChartLine
from ...components.charts.observed import MOST_SERIES
from ...components.frame import cards
from ...components.text import calibration, words
from ...components.text.markup import markup
from ...components.text.wording import PageWording
from ...models.analysis.uncertainty import PERCENTILES
from ...models.calibrate.checking import Backtest
from ...models.calibrate.fading import WHY_FORECAST_FADES
from ...models.calibrate.hub import hub_rows
from ...models.calibrate.labels import DataLabels
from ...models.calibrate.options import now_or_later
from ...models.calibrate.result import Calibrated, WeeklyQuantiles
from ...models.common.arrays import Floats
from ...models.formats import comparisons, files, links
from ...models.formats.sheets import csv_text
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ..contract import Reply

#: A backtest's score is its error as a share of that of assuming no change. Under this, it is
#: said to do better.
_USEFUL_SCORE = 0.95
#: How many days of data a backtest's chart shows before the first forecast.
_DAYS_BEFORE_BACKTEST = 35


class CalibrateReply(Reply):
    """The answer to "Calibrate"."""

    #: The link that compares acting now with acting later.
    comparison: str
    #: The forecast as a CSV table in the hubverse's format.
    hub: str


def _on_weeks(timeline: Scenario, *parts: tuple[WeeklyQuantiles, Floats]) -> Floats:
    """Returns a value for each week of the timeline, or NaN where no part has one.

    Each part is a pair: the weeks, whose `date`s are their last days, and a value for each week.
    Where parts overlap, the later one's values are used.
    """
    by_week = np.full(timeline.days // 7, np.nan)
    for weeks, values in parts:
        last_days = (weeks.date - np.datetime64(timeline.start_date)).astype(int)
        indices = np.rint(last_days / 7).astype(int) - 1  # the first week ends on day 7
        inside = (indices >= 0) & (indices < len(by_week))
        by_week[indices[inside]] = values[inside]
    return by_week


def _weekly_chart(
    timeline: Scenario, name: str, lines: list[ChartLine], bands: dict[int, Any]
) -> dict[str, Any]:
    """Returns a chart of one series by week. `bands` are keyed by the index of their line."""
    series = timeline.model.series_by_name[name]
    unit = series.unit.replace("a day", "a week") if series.daily else f"{series.unit}, weekly mean"
    return curves.lines(timeline, words.series(series), unit, lines, every=7, bands=bands)


# The calibration


def calibration_reply(result: Calibrated[Scenario], labels: DataLabels) -> CalibrateReply:
    """Returns the forecast's charts, table and sentences, and the links onward from it."""
    scenario = result.scenario
    timeline = scenario.replace(days=scenario.past.forecast_end)
    figures = {
        f"weeks-{k}": _forecast_chart(timeline, result, name)
        for k, name in enumerate(result.forecast)
    }
    if result.rt_forecast:
        figures["rt"] = _rt_chart(timeline, result)
    hidden = {"rt": "rt" not in figures}
    for k in range(MOST_SERIES):
        hidden[f"weeks-{k}"] = k >= len(result.forecast)
        hidden[f"check-{k}"] = True  # any backtest was of an earlier calibration

    view = {"series": next(iter(result.forecast))}
    options = Comparison(now_or_later(scenario))
    compare_pairs = links.to_pairs(scenario) | comparisons.to_pairs(options)
    compare_query = links.encode(scenario.model, compare_pairs, view)
    # Findings about the data are shown as questions.
    asked = {finding.warning for finding in result.findings}
    warnings = [warning for warning in result.warnings if warning not in asked]
    warnings += labels.warnings(scenario)
    return {
        "figures": figures,
        "texts": {
            "calibrate-finding": calibration.standing(scenario),
            "calibrate-advice": "\n".join(map(PageWording(scenario), warnings)),
            "fade-note": WHY_FORECAST_FADES if result.without_fade else "",
            "beds-finding": calibration.limits_ahead(scenario),
            "check-finding": "",
        },
        "tones": {"calibrate-finding": "worse" if result.quality == "poor" else ""},
        "markup": {"forecast": markup(_forecast_table(result))},
        "hidden": hidden,
        "scenario": files.to_dict(scenario),
        "link": f"{links.EXPLORE}{scenario.model.name}?{links.to_query(scenario, view)}",
        "comparison": f"/compare/{scenario.model.name}?{compare_query}",
        "hub": csv_text(hub_rows(result, labels)),
    }


def _forecast_chart(timeline: Scenario, result: Calibrated[Scenario], name: str) -> dict[str, Any]:
    """Returns one series' data, with a fan over the fitted weeks and the weeks ahead."""
    fitted = result.fitted[name]
    ahead = result.forecast[name]
    fan = {
        percent: _on_weeks(timeline, (fitted, fitted[percent]), (ahead, ahead[percent]))
        for percent in PERCENTILES
    }
    lines = [
        ChartLine("Fit and forecast", fan[50], theme.BLUE),
        ChartLine("Data", _on_weeks(timeline, (fitted, fitted.observed)), theme.INK, "points"),
    ]
    is_corrected = np.abs(result.reported[name] - fitted.observed) > 1e-9 * fitted.observed
    if is_corrected.any():
        before = _on_weeks(
            timeline, (fitted, np.where(is_corrected, result.reported[name], np.nan))
        )
        lines.append(ChartLine("Before correction", before, theme.AMBER, "points"))
    if result.without_fade:
        today = np.where(fitted.date == fitted.date[-1], fitted[50], np.nan)
        held = _on_weeks(timeline, (fitted, today), (ahead, result.without_fade[name]))
        lines.append(ChartLine("With today’s transmission", held, theme.MUTED, "dash"))
    if np.isfinite(ahead.observed).any():
        later_data = _on_weeks(timeline, (ahead, ahead.observed))
        lines.append(ChartLine("Later data, not used", later_data, theme.RED, "points"))
    return _weekly_chart(timeline, name, lines, {0: curves.ribbons_of(fan, loose=True)})


def _rt_chart(timeline: Scenario, result: Calibrated[Scenario]) -> dict[str, Any]:
    """Returns the reproduction number by day, with its bands, against a line at 1."""
    day_count = timeline.days + 1
    fan = result.rt_forecast
    lines = [
        ChartLine("Rt", fan[50], theme.INK),
        ChartLine("1: neither growing nor shrinking", np.ones(day_count), theme.MUTED, "dot"),
    ]
    bands = {0: curves.ribbons_of(fan, loose=False)}
    return curves.lines(timeline, "Reproduction number", "", lines, bands=bands)


def _forecast_table(result: Calibrated[Scenario]) -> html.Table:
    """Returns a row for each week ahead, and a column for each series."""
    scenario = result.scenario
    headings = ["Week ending"]
    for name in result.forecast:
        series = scenario.model.series_by_name[name]
        headings.append(f"{words.series(series)}, {'in the week' if series.daily else 'mean'}")
    first_forecast, *_ = result.forecast.values()
    rows = []
    for k in range(len(first_forecast.date)):
        last_day = words.day(scenario, scenario.today + 7 * (k + 1))
        cells = [_forecast_cell(weeks, k) for weeks in result.forecast.values()]
        rows.append([html.Th(last_day, scope="row"), *cells])
    return cards.table(headings, rows, "outcomes")


def _forecast_cell(weeks: WeeklyQuantiles, k: int) -> html.Td:
    """Returns the median and the 90% interval of the week with index `k`."""
    interval = calibration.interval({percent: weeks[percent][k] for percent in (5, 95)})
    median = words.number(weeks[50][k], 2)
    return html.Td([html.Strong(median), html.Small(f"90%: {interval}", className="when")])


# The backtest


def backtest_reply(backtest: Backtest) -> Reply:
    """Returns a chart of the earlier forecasts of each series, and how well they did."""
    timeline = _backtest_timeline(backtest)
    figures = {}
    sentences = [f"It was tried from {len(backtest.origins)} earlier dates."]
    for k, (name, score) in enumerate(backtest.score.items()):
        figures[f"check-{k}"] = _backtest_chart(timeline, backtest, name)
        label = words.series(timeline.model.series_by_name[name]).lower()
        if score < _USEFUL_SCORE:
            verdict = f"erred {1 - score:.0%} less than"
        else:
            verdict = "did no better than"
        sentences.append(
            f"For {label} it {verdict} assuming no change (score {score:.2f}), "
            f"and its 90% band held {backtest.coverage[name]:.0%} of the weeks."
        )
    worst_score = max(backtest.score.values())
    return {
        "figures": figures,
        "texts": {"check-finding": " ".join(sentences)},
        "tones": {"check-finding": "worse" if worst_score >= _USEFUL_SCORE else ""},
        "hidden": {f"check-{k}": k >= len(figures) for k in range(MOST_SERIES)},
    }


def _backtest_timeline(backtest: Backtest) -> Scenario:
    """Returns a timeline from some weeks before the first forecast to the end of the last."""
    first = backtest.origins[0].scenario
    last = backtest.origins[-1].scenario
    start = first.start_date + timedelta(first.today - _DAYS_BEFORE_BACKTEST)
    end = last.start_date + timedelta(last.past.forecast_end)
    return Scenario(first.model, start_date=start, days=(end - start).days)


def _backtest_chart(timeline: Scenario, backtest: Backtest, name: str) -> dict[str, Any]:
    """Returns one series' data, with the median and the 90% band of each earlier forecast."""
    data_by_origin = []
    for origin in backtest.origins:
        for weeks in (origin.fitted[name], origin.forecast[name]):
            data_by_origin.append(_on_weeks(timeline, (weeks, weeks.observed)))
    lines = [ChartLine("Data", np.fmax.reduce(data_by_origin), theme.INK, "points")]

    bands = {}
    for origin, colour in zip(backtest.origins, theme.graded(len(backtest.origins)), strict=True):
        fan = _fan_from_today(timeline, origin.fitted[name], origin.forecast[name])
        _, band_90 = curves.ribbons_of(fan, loose=True)
        bands[len(lines)] = [band_90]
        today = words.day(origin.scenario, origin.scenario.today)
        lines.append(ChartLine(f"From {today}", fan[50], colour))
    return _weekly_chart(timeline, name, lines, bands)


def _fan_from_today(
    timeline: Scenario, fitted: WeeklyQuantiles, ahead: WeeklyQuantiles
) -> dict[int, Floats]:
    """Returns a forecast's percentiles, starting at the last fitted week so that it joins on."""
    is_last_week = fitted.date == fitted.date[-1]
    fan = {}
    for percent in PERCENTILES:
        last_fitted = np.where(is_last_week, fitted[percent], np.nan)
        fan[percent] = _on_weeks(timeline, (fitted, last_fitted), (ahead, ahead[percent]))
    return fan
