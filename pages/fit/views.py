"""Data and fits, as figures, tables and sentences by id."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from ...components.charts import curves, theme
from ...components.charts.curves import Line, Ribbon
from ...components.charts.observed import MOST_SERIES, Observed
from ...components.frame import cards
from ...components.text import words
from ...components.text.markup import markup
from ...components.text.wording import PageWording
from ...models.common.arrays import Floats, Ints
from ...models.declaration import Series
from ...models.fit.cautions import mismatches
from ...models.fit.fitting import Fit
from ...models.fit.intervals import Estimate
from ...models.fit.residuals import REPORTING
from ...models.formats import files, links
from ...models.scenario import Scenario
from ..contract import Reply

SCALES = {
    "gaussian": "observed less fitted",
    "poisson": "deviance",
    "log": "log of observed over fitted",
}


VERDICTS = {
    "good": "A close fit.",
    "rough": "Only a rough fit: look at the residuals.",
    "poor": "A poor fit: do not use these estimates.",
}


class FitReply(Reply):
    #: For each observed series, the share of it that the data count.
    reporting: list[float]


def _colour(series: Series) -> str:
    own = theme.series_colours([series])[series.name]
    return theme.BLUE if own == theme.INK else own  # the observations are in ink


def _hidden(count: int) -> dict[str, bool]:
    return {f"fit-{k}": k >= count for k in range(MOST_SERIES)}


def before(scenario: Scenario, observed: Sequence[Observed]) -> Reply:
    """The data beside the scenario as it stands."""
    run, figures = scenario.run([one.series for one in observed]), {}
    for k, one in enumerate(observed):
        series = scenario.model.series_by_name[one.series]
        points, curve = one.on_days(scenario), run.series[one.series]
        lines = [Line(one.data.column, points, theme.INK, "points")]
        if (
            np.nan_to_num(curve).max() / 20 <= np.nan_to_num(points).max()
        ):  # or the data would vanish
            lines.append(Line("Your scenario, before fitting", curve, _colour(series), "dash"))
        figures[f"fit-{k}"] = curves.lines(scenario, words.series(series), series.unit, lines)
    doubts = mismatches(scenario, {one.series: one.data for one in observed})
    return {
        "figures": figures,
        "texts": {"fit-finding": "", "fit-advice": "\n".join(map(PageWording(scenario), doubts))},
        "hidden": _hidden(len(observed)) | {"estimates": True, "residuals": True},
    }


def _title(scenario: Scenario, name: str) -> str:
    if not name.startswith(f"{REPORTING}_"):
        return words.title(scenario, name)
    series = scenario.model.series_by_name[name.removeprefix(f"{REPORTING}_")]
    return f"Share reported, {words.series(series).lower()}"


def _row(scenario: Scenario, name: str, estimate: Estimate) -> list[Any]:
    share = replace(scenario.model.parameters[0], unit="share")
    parameter = scenario.parameter(name) if name in scenario.inputs else share
    cells = [html.Td(html.Strong(words.amount(parameter, estimate.value)))]
    if estimate.pointwise and estimate.simultaneous:
        cells += [
            html.Td(words.span(parameter, *ends))
            for ends in (estimate.pointwise, estimate.simultaneous)
        ]
    else:
        cells += [html.Td(estimate.status, className="same") for _ in range(2)]
    was = words.amount(parameter, scenario[name]) if name in scenario.inputs else ""
    return [html.Th(_title(scenario, name), scope="row"), html.Td(was, className="same"), *cells]


class _Wording(PageWording):
    def label(self, scenario: Scenario, kind: str, name: str) -> str | None:
        """A fit's inputs include the shares that are reported."""
        return _title(scenario, name) if kind == "input" else super().label(scenario, kind, name)


def after(scenario: Scenario, observed: Sequence[Observed], result: Fit) -> FitReply:
    fitted, figures, residuals = result.scenario, {}, []

    def on_days(day: Ints, values: Floats) -> Floats:
        daily = np.full(fitted.days + 1, np.nan)
        daily[day] = values
        return daily

    for k, one in enumerate(observed):
        series, found = fitted.model.series_by_name[one.series], result.series[one.series]
        label, colour, curve = words.series(series), _colour(series), found.curve
        widths = {"95%, pointwise": found.pointwise, "95%, simultaneous": found.simultaneous}
        ribbons = [
            Ribbon(name, np.maximum(curve - half, 0), curve + half) for name, half in widths.items()
        ]
        lines = [
            Line("Fitted", curve, colour),
            Line(one.data.column, one.on_days(fitted), theme.INK, "points"),
        ]
        figures[f"fit-{k}"] = curves.lines(fitted, label, series.unit, lines, ribbons=ribbons)
        residuals.append(Line(label, on_days(found.day, found.residual), colour, "points"))
    figures["residuals"] = curves.lines(fitted, "Residuals", SCALES[result.errors], residuals)

    settled = sum(estimate.se is not None for estimate in result.estimates.values())
    finding = (
        f"{VERDICTS[result.quality]} The fit misses the {result.observations:,} observations by "
        f"{words.number(result.rmse)} typically (RMSE). The data give intervals for {settled} of "
        f"the {len(result.estimates)} free inputs."
    )
    if result.left_out:
        finding += f" It leaves out {result.left_out:,} as outside the horizon, or impossible here."
    rows = [_row(scenario, name, estimate) for name, estimate in result.estimates.items()]
    heads = ["Input", "Before", "Estimate", "95% interval", "95%, all at once"]
    # Explore lists whole series, and draws their parts by age.
    wholes = {part.name: s.name for s in fitted.model.series for part in s.parts}
    view = {"series": ",".join(dict.fromkeys(wholes.get(name, name) for name in result.series))}
    if fitted.model.groups:
        view["split"] = "groups" if wholes.keys() & result.series else "total"
    return {
        "figures": figures,
        "texts": {
            "fit-finding": finding,
            "fit-advice": "\n".join(map(_Wording(scenario), result.warnings)),
        },
        "tones": {"fit-finding": "worse" if result.quality == "poor" else ""},
        "markup": {"estimates": markup(cards.table(heads, rows, "estimates"))},
        "hidden": _hidden(len(observed)) | {"estimates": False, "residuals": False},
        "link": f"{links.EXPLORE}{fitted.model.name}?{links.to_query(fitted, view)}",
        "scenario": files.to_dict(fitted),
        "reporting": [result.series[one.series].reporting for one in observed],
    }
