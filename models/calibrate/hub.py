"""Writes a forecast as a hubverse model-output table, which forecasting hubs collect."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..places.place import locate
from .result import Calibrated

#: The names that hubs use for weekly counts. Other series keep their own.
TARGETS = {
    "new_cases": "wk inc case",
    "new_admissions": "wk inc hosp",
    "new_deaths": "wk inc death",
}


class HubRow(NamedTuple):
    """One quantile of one week. The names of these fields are the table's header."""

    reference_date: str
    target: str
    #: Weeks from today, so the first week ahead is 1.
    horizon: int
    target_end_date: str
    #: The country's ISO-2 code, or the name of a model that has no place.
    location: str
    output_type: str
    #: The quantile's level.
    output_type_id: float
    value: float


def hub_rows(calibrated: Calibrated) -> Iterator[Sequence[Any]]:
    """Yields the header, and then a row for each series, week ahead and quantile."""
    scenario = calibrated.scenario
    location = locate(scenario.place).iso2 if scenario.place else scenario.model.name
    yield HubRow._fields
    for name, weeks in calibrated.forecast.items():
        # Hubs write "inc" for incidence, which is a count of new events.
        kind = "inc" if scenario.model.series_by_name[name].daily else "mean"
        target = TARGETS.get(name, f"wk {kind} {name.removeprefix('new_')}")
        for week, last_date in enumerate(weeks.date.astype(str).tolist()):
            for level, values in weeks.quantiles.items():
                yield HubRow(
                    reference_date=calibrated.today.isoformat(),
                    target=target,
                    horizon=week + 1,
                    target_end_date=last_date,
                    location=location,
                    output_type="quantile",
                    output_type_id=level,
                    value=float(f"{values[week]:.6g}"),
                )
