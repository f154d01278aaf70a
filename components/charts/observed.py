"""Observations as pages hold them and draw them. The server keeps none of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ...models.common.arrays import Floats
from ...models.common.errors import InputError, require_name, require_number
from ...models.data.observations import Observations
from ...models.scenario import Scenario
from ..text import words
from . import theme
from .curves import Line

MOST_SERIES, MOST_VALUES = 4, 10_000
OPTIONS = {
    "day_first": bool,
    "date_column": str,
    "sheet": str,
    "encoding": str,
    "decimal": str,
    "total": bool,
    "count": bool,
    "totals": str,
    "blank": str,
    "calendar": str,
    "year": int,
    "monthly": bool,
    "where": dict,
    "columns": list,
}


@dataclass(frozen=True)
class Observed:
    series: str
    data: Observations
    #: The share of the series that the data count, or None if a fit is to estimate it.
    reporting: float | None

    def on_days(self, scenario: Scenario) -> Floats:
        return self.data.on_days(scenario.start_date, scenario.days)

    def points(self, scenario: Scenario) -> Line:
        """To draw beside the whole series, so scaled up if only a share is reported."""
        share = self.reporting or 1
        name = self.data.column + (
            f" ÷ {words.number(100 * share)}% reported" if share != 1 else ""
        )
        return Line(f"Data: {name}", self.on_days(scenario) / share, theme.MUTED, "points")


def reading_options(options: object) -> Mapping[str, Any]:
    """How the browser wants a table read, checked."""
    if not isinstance(options, dict):
        raise InputError(
            "The options are an object, not {options:quoted}.",
            code="malformed-options",
            options=options,
        )
    for key, value in options.items():
        if not isinstance(value, OPTIONS[require_name(key, OPTIONS, "option")]):
            raise InputError(
                "{key} cannot be {value:quoted}.", code="malformed-option", key=key, value=value
            )
    columns, wanted = options.get("columns", []), options.get("where", {}).values()
    if (
        len(columns) > MOST_SERIES
        or not all(isinstance(c, dict) for c in columns)
        or not all(isinstance(w, str) for w in wanted)
    ):
        raise InputError("The columns or the filters are malformed.", code="malformed-columns")
    return options


def to_browser(data: Observations) -> dict[str, Any]:
    if len(data.day) > MOST_VALUES:
        raise InputError(
            "The page takes {most:,} days, and this has {count:,}.",
            code="too-many-days-observed",
            most=MOST_VALUES,
            count=len(data.day),
        )
    start = data.start and data.start.isoformat()
    return {
        "column": data.column,
        "start": start,
        "day": data.day.tolist(),
        "value": data.value.tolist(),
        "span": data.span.tolist(),
    }


def from_browser(scenario: Scenario, given: object) -> list[Observed]:
    """A list of what `to_browser` gives, each with its `series` and `reporting`."""
    if not isinstance(given, list) or len(given) > MOST_SERIES:
        raise InputError(
            "A page holds up to {most} observed series, not {given:quoted}.",
            code="too-many-observed",
            most=MOST_SERIES,
            given=given,
        )
    found = []
    for item in given:
        if not isinstance(item, Mapping):
            raise InputError(
                "Observations are an object, not {item:quoted}.",
                code="malformed-observations",
                item=item,
            )
        try:
            start = date.fromisoformat(item["start"]) if item.get("start") else None
        except (TypeError, ValueError):
            raise InputError(
                "{start:quoted} is not a date.", code="start-not-a-date", start=item["start"]
            ) from None
        share = item.get("reporting", 1)
        found.append(
            Observed(
                require_name(item.get("series"), scenario.model.series_by_name, "series"),
                Observations(
                    item.get("day", ()),
                    item.get("value", ()),
                    start,
                    str(item.get("column")),
                    span=item.get("span", 1),
                ),
                None if share is None else require_number("reporting", share, 1e-9, 1),
            )
        )
    if len({one.series for one in found}) < len(found):
        raise InputError(
            "Each series can be matched to one column only.", code="series-matched-twice"
        )
    return found


def calibrated_points(scenario: Scenario) -> dict[str, Line]:
    """A calibration's data by series, where it has them. Those after today were not used."""
    past = scenario.calibration
    seen = (
        (Observed(name, data, past.reporting[name]) for name, data in past.observed.items())
        if past
        else ()
    )
    found = {one.series: one.points(scenario) for one in seen}
    for line in found.values():
        line.values[scenario.today + 1 :] = np.nan
    return found
