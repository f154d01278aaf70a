"""Observations as pages hold them and draw them. The server keeps none of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ..models.data.observations import Observations
from ..models.engine.evaluate import Floats
from ..models.errors import InputError, quote, require_name, require_number
from ..models.scenario import Scenario
from . import theme, words
from .curves import Line

MOST_SERIES, MOST_VALUES = 4, 10_000
OPTIONS = {
    "day_first": bool,
    "date_column": str,
    "sheet": str,
    "encoding": str,
    "decimal": str,
    "total": bool,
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
        """A value or NaN for each of the scenario's days."""
        day, values = self.data.days_from(scenario.start_date), np.full(scenario.days + 1, np.nan)
        inside = (day >= 0) & (day <= scenario.days)
        values[day[inside]] = self.data.value[inside]
        return values

    def points(self, scenario: Scenario) -> Line:
        """To draw beside the whole series, so scaled up if only a share is reported."""
        share = self.reporting or 1
        name = self.data.column + (f" ÷ {words.number(100 * share)}% reported" if share < 1 else "")
        return Line(f"Data: {name}", self.on_days(scenario) / share, theme.MUTED, "points")


def reading_options(options: object) -> Mapping[str, Any]:
    """How the browser wants a table read, checked."""
    if not isinstance(options, dict):
        raise InputError(f"The options are an object, not {quote(options)}.")
    for key, value in options.items():
        if not isinstance(value, OPTIONS[require_name(key, OPTIONS, "option")]):
            raise InputError(f"{key} cannot be {quote(value)}.")
    columns, wanted = options.get("columns", []), options.get("where", {}).values()
    if (
        len(columns) > MOST_SERIES
        or not all(isinstance(c, dict) for c in columns)
        or not all(isinstance(w, str) for w in wanted)
    ):
        raise InputError("The columns or the filters are malformed.")
    return options


def to_browser(data: Observations) -> dict[str, Any]:
    if len(data.day) > MOST_VALUES:
        raise InputError(f"The page takes {MOST_VALUES:,} days, and this has {len(data.day):,}.")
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
        raise InputError(f"A page holds up to {MOST_SERIES} observed series, not {quote(given)}.")
    found = []
    for item in given:
        if not isinstance(item, Mapping):
            raise InputError(f"Observations are an object, not {quote(item)}.")
        try:
            start = date.fromisoformat(item["start"]) if item.get("start") else None
        except (TypeError, ValueError):
            raise InputError(f"{quote(item['start'])} is not a date.") from None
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
        raise InputError("Each series can be matched to one column only.")
    return found
