"""A calibration and its check, as figures, tables and sentences by id."""

import csv
import io
from datetime import timedelta
from typing import Any

import numpy as np
from dash import html

from ...components.charts import curves, theme
from ...components.charts.curves import Line
from ...components.charts.observed import MOST_SERIES
from ...components.frame import cards
from ...components.text import calibration, words
from ...components.text.markup import markup
from ...components.text.wording import PageWording
from ...models.analysis.uncertainty import PERCENTILES
from ...models.calibrate.checking import Backtest
from ...models.calibrate.hub import hub_rows
from ...models.calibrate.options import now_or_later
from ...models.calibrate.result import Calibrated, Weeks
from ...models.common.arrays import Floats
from ...models.formats import comparisons, files, links
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from ..contract import Reply


class CalibrateReply(Reply):
    #: The link that compares acting now with acting later, and the hubverse table.
    comparison: str
    hub: str


def _on_weeks(clock: Scenario, *parts: tuple[Weeks, Floats]) -> Floats:
    """Values by the weeks of a chart, with NaN in the others."""
    found = np.full(clock.days // 7, np.nan)
    for weeks, values in parts:
        places = (
            np.rint((weeks.date - np.datetime64(clock.start_date)).astype(int) / 7).astype(int) - 1
        )
        inside = (places >= 0) & (places < len(found))
        found[places[inside]] = values[inside]
    return found


def _weekly(clock: Scenario, name: str, lines: list[Line], bands: dict[int, Any]) -> dict[str, Any]:
    series = clock.model.series_by_name[name]
    unit = series.unit.replace("a day", "a week") if series.daily else f"{series.unit}, weekly mean"
    return curves.lines(clock, words.series(series), unit, lines, every=7, bands=bands)


def _fan(clock: Scenario, name: str, fitted: Weeks, ahead: Weeks) -> dict[str, Any]:
    both = {p: _on_weeks(clock, (fitted, fitted[p]), (ahead, ahead[p])) for p in PERCENTILES}
    lines = [
        Line("Fit and forecast", both[50], theme.BLUE),
        Line("Data", _on_weeks(clock, (fitted, fitted.observed)), theme.INK, "points"),
    ]
    if np.isfinite(ahead.observed).any():
        lines.append(
            Line(
                "Later data, not used",
                _on_weeks(clock, (ahead, ahead.observed)),
                theme.RED,
                "points",
            )
        )
    return _weekly(clock, name, lines, {0: curves.ribbons_of(both, True)})


def _forecast(result: Calibrated[Scenario]) -> html.Table:
    known, rows = result.scenario.model.series_by_name, []
    for k in range(len(next(iter(result.forecast.values())).date)):
        row: list[Any] = [
            html.Th(words.day(result.scenario, result.scenario.today + 7 * (k + 1)), scope="row")
        ]
        for weeks in result.forecast.values():
            span = calibration.interval({p: weeks[p][k] for p in (5, 95)})
            row.append(
                html.Td(
                    [
                        html.Strong(words.number(weeks[50][k], 2)),
                        html.Small(f"90%: {span}", className="when"),
                    ]
                )
            )
        rows.append(row)
    heads = (
        f"{words.series(known[n])}, {'in the week' if known[n].daily else 'mean'}"
        for n in result.forecast
    )
    return cards.table(["Week ending", *heads], rows, "outcomes")


def calibrated(result: Calibrated[Scenario]) -> CalibrateReply:
    scenario, count = result.scenario, len(result.forecast)
    assert scenario.calibration
    clock = scenario.replace(days=scenario.today + 7 * scenario.calibration.ahead)
    figures = {
        f"weeks-{k}": _fan(clock, n, result.fitted[n], result.forecast[n])
        for k, n in enumerate(result.forecast)
    }
    if "rt" in result.projection:
        rt = {p: own[: clock.days + 1] for p, own in result.projection["rt"].items()}
        lines = [
            Line("Rt", rt[50], theme.INK),
            Line("1: neither growing nor shrinking", np.ones(clock.days + 1), theme.MUTED, "dot"),
        ]
        figures["rt"] = curves.lines(
            clock, "Reproduction number", "", lines, bands={0: curves.ribbons_of(rt, False)}
        )
    csv.writer(hub := io.StringIO()).writerows(hub_rows(result))
    view = {"series": next(iter(result.forecast))}
    options = links.to_pairs(scenario) | comparisons.to_pairs(Comparison(now_or_later(scenario)))
    compared = links.encode(scenario.model, options, view)
    return {
        "figures": figures,
        "texts": {
            "calibrate-finding": calibration.standing(scenario),
            "calibrate-advice": "\n".join(map(PageWording(scenario), result.warnings)),
            "check-finding": "",
        },
        "tones": {"calibrate-finding": "worse" if result.quality == "poor" else ""},
        "markup": {"forecast": markup(_forecast(result))},
        "hidden": {"rt": "rt" not in figures}
        | {f"weeks-{k}": k >= count for k in range(MOST_SERIES)}
        | {f"check-{k}": True for k in range(MOST_SERIES)},
        "scenario": files.to_dict(scenario),
        "link": f"{links.EXPLORE}{scenario.model.name}?{links.to_query(scenario, view)}",
        "comparison": f"/compare/{scenario.model.name}?{compared}",
        "hub": hub.getvalue(),
    }


def checked(tried: Backtest) -> Reply:
    first, last = tried.origins[0].scenario, tried.origins[-1].scenario
    start = first.start_date + timedelta(first.today - 35)
    clock = Scenario(
        first.model,
        start_date=start,
        days=(last.start_date - start).days + last.today + 7 * last.calibration.ahead,
    )
    figures, said = {}, []
    for k, (name, score) in enumerate(tried.score.items()):
        parts = [
            (w, w.observed) for one in tried.origins for w in (one.fitted[name], one.forecast[name])
        ]
        seen = np.fmax.reduce([_on_weeks(clock, part) for part in parts])
        lines, bands = [Line("Data", seen, theme.INK, "points")], {}
        for one, colour in zip(tried.origins, theme.graded(len(tried.origins)), strict=True):
            fitted, ahead = one.fitted[name], one.forecast[name]
            today = np.where(fitted.date == fitted.date[-1], 1, np.nan)
            fan = {
                p: _on_weeks(clock, (fitted, today * fitted[p]), (ahead, ahead[p]))
                for p in PERCENTILES
            }
            bands[len(lines)] = curves.ribbons_of(fan, True)[1:]
            lines.append(
                Line(f"From {words.day(one.scenario, one.scenario.today)}", fan[50], colour)
            )
        figures[f"check-{k}"] = _weekly(clock, name, lines, bands)
        label = words.series(first.model.series_by_name[name]).lower()
        verdict = f"erred {1 - score:.0%} less than" if score < 0.95 else "did no better than"
        said.append(
            f"For {label} it {verdict} assuming no change (score {score:.2f}), "
            f"and its 90% band held {tried.coverage[name]:.0%} of the weeks."
        )
    return {
        "figures": figures,
        "texts": {
            "check-finding": " ".join(
                [f"It was tried from {len(tried.origins)} earlier dates.", *said]
            )
        },
        "tones": {"check-finding": "worse" if max(tried.score.values()) >= 0.95 else ""},
        "hidden": {f"check-{k}": k >= len(figures) for k in range(MOST_SERIES)},
    }
