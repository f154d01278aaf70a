"""Observations as pages hold them and draw them.

The server keeps none of them. It reads a user's table, sends the values to the browser, and checks
them again each time that they come back with a request.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ...models.common.arrays import Floats
from ...models.common.errors import InputError, require_name, require_number
from ...models.data.observations import DAYS_TO_MIDWEEK, Observations
from ...models.scenario import Scenario
from ..text import words
from . import theme
from .observed_versions import versions_to_browser, with_browser_versions
from .traces import ChartLine

#: The most observed series that a page holds. Fit and Forecast lay out a card for each.
MOST_SERIES = 4
#: The most values of one series that are sent to the browser.
MOST_VALUES = 10_000
#: The fields of `Observations` that say what the values are. They are sent only if they are set.
DESCRIPTIONS = ("period", "week_side", "is_rate")
#: The options for reading a table that the browser may send, each with its type.
OPTION_TYPES = {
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
class ObservedSeries:
    """Observations, with the name of the model's series that they are matched to."""

    series: str
    data: Observations
    #: The share of the series that the data count, or None if a fit is to estimate it.
    reporting: float | None

    def on_days(self, scenario: Scenario) -> Floats:
        """Returns a value for each day of the scenario's run, with NaN where there is none."""
        return self.data.on_days(scenario.start_date, scenario.days)

    def points(self, scenario: Scenario) -> ChartLine:
        """Returns the data to draw beside the series, scaled up if only a share is reported."""
        share = self.reporting or 1
        name = f"Data: {self.data.column}"
        # The legend in report/parts.py looks for the "÷" to tell scaled data from plain.
        if share != 1:
            name += f" ÷ {words.number(100 * share)}% reported"
        return ChartLine(name, self.on_days(scenario) / share, theme.MUTED, "points")


def reading_options(options: object) -> Mapping[str, Any]:
    """Returns the browser's options for reading a table, or raises InputError."""
    if not isinstance(options, dict):
        raise InputError(
            "The options are an object, not {options:quoted}.",
            code="malformed-options",
            options=options,
        )
    for key, value in options.items():
        expected_type = OPTION_TYPES[require_name(key, OPTION_TYPES, "option")]
        if not isinstance(value, expected_type):
            raise InputError(
                "{key} cannot be {value:quoted}.", code="malformed-option", key=key, value=value
            )
    columns = options.get("columns", [])
    filter_values = options.get("where", {}).values()
    if (
        len(columns) > MOST_SERIES
        or not all(isinstance(column, dict) for column in columns)
        or not all(isinstance(value, str) for value in filter_values)
    ):
        raise InputError("The columns or the filters are malformed.", code="malformed-columns")
    return options


def to_browser(data: Observations) -> dict[str, Any]:
    """Returns observations as JSON can hold them, or raises InputError if there are too many."""
    if len(data.day) > MOST_VALUES:
        raise InputError(
            "The page takes {most:,} days, and this has {count:,}.",
            code="too-many-days-observed",
            most=MOST_VALUES,
            count=len(data.day),
        )
    return {
        "column": data.column,
        "start": data.start.isoformat() if data.start else None,
        "day": data.day.tolist(),
        "value": data.value.tolist(),
        "span": data.span.tolist(),
        **{key: value for key in DESCRIPTIONS if (value := getattr(data, key))},
        **({"versions": versions_to_browser(data)} if data.versions else {}),
    }


def from_browser(scenario: Scenario, entries: object) -> list[ObservedSeries]:
    """Returns the observations that the browser sent back, or raises InputError.

    `entries` should be a list of what `to_browser` gives, each with its `series` and `reporting`.
    """
    if not isinstance(entries, list) or len(entries) > MOST_SERIES:
        raise InputError(
            "A page holds up to {most} observed series, not {given:quoted}.",
            code="too-many-observed",
            most=MOST_SERIES,
            given=entries,
        )
    all_observed = [_read_entry(scenario, entry) for entry in entries]
    if len({observed.series for observed in all_observed}) < len(all_observed):
        raise InputError(
            "Each series can be matched to one column only.", code="series-matched-twice"
        )
    return all_observed


def _read_entry(scenario: Scenario, entry: object) -> ObservedSeries:
    """Returns one series' observations from the browser, or raises InputError."""
    if not isinstance(entry, Mapping):
        raise InputError(
            "Observations are an object, not {item:quoted}.",
            code="malformed-observations",
            item=entry,
        )
    try:
        start = date.fromisoformat(entry["start"]) if entry.get("start") else None
    except (TypeError, ValueError):
        raise InputError(
            "{start:quoted} is not a date.", code="start-not-a-date", start=entry["start"]
        ) from None
    series = require_name(entry.get("series"), scenario.model.series_by_name, "series")
    observations = Observations(
        day=entry.get("day", ()),
        value=entry.get("value", ()),
        start=start,
        column=str(entry.get("column")),
        span=entry.get("span", 1),
        period=require_name(entry.get("period", ""), ("", "week", "month"), "period"),
        week_side=require_name(entry.get("week_side", ""), ("", *DAYS_TO_MIDWEEK), "kind of week"),
        is_rate=bool(entry.get("is_rate")),
    )
    if "versions" in entry and len(observations.day) <= MOST_VALUES:
        observations = with_browser_versions(observations, entry["versions"])
    share = entry.get("reporting", 1)
    if share is not None:
        share = require_number("reporting", share, 1e-9, 1)
    return ObservedSeries(series, observations, share)


def calibrated_points(scenario: Scenario) -> dict[str, ChartLine]:
    """Returns the data that a scenario was calibrated to, by series.

    There are none if it is not calibrated, or if it came from a link, which carries no data.
    """
    past = scenario.past
    points_by_series = {}
    for name, observations in past.observed.items():
        points = ObservedSeries(name, observations, past.reporting[name]).points(scenario)
        points.values[past.today + 1 :] = np.nan  # the calibration did not use those
        points_by_series[name] = points
    return points_by_series
