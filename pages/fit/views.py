"""Data and fits, as figures, tables and sentences by id."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from ...components.charts import curves, theme
from ...components.charts.curves import ChartLine, Ribbon
from ...components.charts.observed import MOST_SERIES, ObservedSeries
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import markup
from ...components.text.wording import PageWording
from ...models.declaration import Series
from ...models.fit.cautions import mismatches
from ...models.fit.fitting import Fit
from ...models.fit.intervals import Estimate
from ...models.fit.residuals import REPORTING
from ...models.formats import files, links
from ...models.scenario import Scenario
from ..contract import Reply

#: What a residual is, under each error model.
RESIDUAL_UNITS = {
    "gaussian": "observed less fitted",
    "poisson": "deviance",
    "log": "log of observed over fitted",
}
#: The first sentence of the finding, for each quality of fit.
VERDICTS = {
    "good": "A close fit.",
    "rough": "Only a rough fit: look at the residuals.",
    "poor": "A poor fit: do not use these estimates.",
}
#: An unfitted curve more than this many times as high as the data is left out, since the data
#: would vanish beneath it.
_MOST_CURVE_OVER_DATA = 20
#: A fit may estimate the share of a series that the data count. That input's name is this prefix
#: and then the series' name.
_REPORTING_PREFIX = f"{REPORTING}_"


class FitReply(Reply):
    """The answer to "Fit"."""

    #: For each observed series, the share of it that the data count.
    reporting: list[float]


class _FitWording(PageWording):
    """Words messages as any page does, and also has labels for the shares that are reported."""

    def label(self, scenario: Scenario, kind: str, name: str) -> str | None:
        if kind == "input":
            return _input_title(scenario, name)
        return super().label(scenario, kind, name)


def _input_title(scenario: Scenario, name: str) -> str:
    """Returns the title of one of a scenario's inputs, or of a share that is reported."""
    if not name.startswith(_REPORTING_PREFIX):
        return words.title(scenario, name)
    series = scenario.model.series_by_name[name.removeprefix(_REPORTING_PREFIX)]
    return f"Share reported, {words.series(series).lower()}"


def _curve_colour(series: Series) -> str:
    colour = theme.series_colours([series])[series.name]
    return theme.BLUE if colour == theme.INK else colour  # the observations are in ink


def _hidden_cards(series_count: int, is_fitted: bool) -> dict[str, bool]:
    """Returns, by id, whether each card has nothing to show."""
    hidden = {f"fit-{k}": k >= series_count for k in range(MOST_SERIES)}
    return hidden | {"estimates": not is_fitted, "residuals": not is_fitted}


def data_reply(scenario: Scenario, observed: Sequence[ObservedSeries]) -> Reply:
    """Returns charts of the data beside the unfitted scenario, and warnings of any mismatch."""
    run = scenario.run([column.series for column in observed])
    figures = {}
    for k, column in enumerate(observed):
        series = scenario.model.series_by_name[column.series]
        points = column.on_days(scenario)
        curve = run.series[column.series]
        lines = [ChartLine(column.data.column, points, theme.INK, "points")]
        if np.nan_to_num(curve).max() / _MOST_CURVE_OVER_DATA <= np.nan_to_num(points).max():
            colour = _curve_colour(series)
            lines.append(ChartLine("Your scenario, before fitting", curve, colour, "dash"))
        figures[f"fit-{k}"] = curves.lines(scenario, words.series(series), series.unit, lines)
    doubts = mismatches(scenario, {column.series: column.data for column in observed})
    return {
        "figures": figures,
        "texts": {"fit-finding": "", "fit-advice": "\n".join(map(PageWording(scenario), doubts))},
        "hidden": _hidden_cards(len(observed), is_fitted=False),
    }


def fit_reply(scenario: Scenario, observed: Sequence[ObservedSeries], fit: Fit) -> FitReply:
    """Returns a fit's charts, estimates and sentences. `scenario` is the one before fitting."""
    figures = {f"fit-{k}": _fitted_chart(fit, column) for k, column in enumerate(observed)}
    figures["residuals"] = _residuals_chart(fit, observed)
    headings = ["Input", "Before", "Estimate", "95% interval", "95%, all at once"]
    rows = [_estimate_row(scenario, name, estimate) for name, estimate in fit.estimates.items()]
    return {
        "figures": figures,
        "texts": {
            "fit-finding": _finding(fit),
            "fit-advice": "\n".join(map(_FitWording(scenario), fit.warnings)),
        },
        "tones": {"fit-finding": "worse" if fit.quality == "poor" else ""},
        "markup": {"estimates": markup(cards.table(headings, rows, "estimates"))},
        "hidden": _hidden_cards(len(observed), is_fitted=True),
        "link": _explore_link(fit),
        "scenario": files.to_dict(fit.scenario),
        "reporting": [fit.series[column.series].reporting for column in observed],
    }


def _fitted_chart(fit: Fit, column: ObservedSeries) -> dict[str, Any]:
    """Returns one column of data, with the fitted curve and its two 95% intervals.

    The pointwise interval holds for each day by itself, and the simultaneous one for all at once.
    """
    scenario = fit.scenario
    series = scenario.model.series_by_name[column.series]
    fitted = fit.series[column.series]
    half_widths = {"95%, pointwise": fitted.pointwise, "95%, simultaneous": fitted.simultaneous}
    ribbons = [
        Ribbon(name, np.maximum(fitted.curve - half_width, 0), fitted.curve + half_width)
        for name, half_width in half_widths.items()
    ]
    lines = [
        ChartLine("Fitted", fitted.curve, _curve_colour(series)),
        ChartLine(column.data.column, column.on_days(scenario), theme.INK, "points"),
    ]
    return curves.lines(scenario, words.series(series), series.unit, lines, ribbons=ribbons)


def _residuals_chart(fit: Fit, observed: Sequence[ObservedSeries]) -> dict[str, Any]:
    """Returns the residuals of every column, as points on the days that were observed."""
    scenario = fit.scenario
    lines = []
    for column in observed:
        series = scenario.model.series_by_name[column.series]
        fitted = fit.series[column.series]
        by_day = np.full(scenario.days + 1, np.nan)
        by_day[fitted.day] = fitted.residual
        lines.append(ChartLine(words.series(series), by_day, _curve_colour(series), "points"))
    return curves.lines(scenario, "Residuals", RESIDUAL_UNITS[fit.errors], lines)


def _estimate_row(scenario: Scenario, name: str, estimate: Estimate) -> list[Any]:
    """Returns one free input's cells: its title, its old value, its estimate and two intervals."""
    if name in scenario.inputs:
        parameter = scenario.parameter(name)
        old_value = words.amount(parameter, scenario[name])
    else:
        # A reported share is not a parameter. Any parameter with the unit "share" can stand in,
        # since it is only used to write the numbers as percentages.
        parameter = replace(scenario.model.parameters[0], unit="share")
        old_value = ""
    if estimate.pointwise and estimate.simultaneous:
        intervals = [
            html.Td(words.span(parameter, *estimate.pointwise)),
            html.Td(words.span(parameter, *estimate.simultaneous)),
        ]
    else:
        why_none = html.Td(estimate.status, className="same")
        intervals = [why_none, why_none]
    return [
        html.Th(_input_title(scenario, name), scope="row"),
        html.Td(old_value, className="same"),
        html.Td(html.Strong(words.amount(parameter, estimate.value))),
        *intervals,
    ]


def _finding(fit: Fit) -> str:
    """Returns how close the fit is, and how many inputs the data settle."""
    settled_count = sum(estimate.se is not None for estimate in fit.estimates.values())
    finding = (
        f"{VERDICTS[fit.quality]} The fit misses the {fit.observations:,} observations by "
        f"{words.number(fit.rmse)} typically (RMSE). The data give intervals for {settled_count} "
        f"of the {len(fit.estimates)} free inputs."
    )
    if fit.left_out:
        finding += f" It leaves out {fit.left_out:,} as outside the horizon, or impossible here."
    return finding


def _explore_link(fit: Fit) -> str:
    """Returns a link to the fitted scenario in Explore, with the fitted series on its chart."""
    model = fit.scenario.model
    # Explore lists whole series, and draws their parts by age.
    whole_by_part = {part.name: whole.name for whole in model.series for part in whole.parts}
    wholes = dict.fromkeys(whole_by_part.get(name, name) for name in fit.series)
    view = {"series": ",".join(wholes)}
    if model.groups:
        has_parts = any(name in whole_by_part for name in fit.series)
        view["split"] = "groups" if has_parts else "total"
    return f"{links.EXPLORE}{model.name}?{links.to_query(fit.scenario, view)}"
