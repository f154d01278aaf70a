"""Writes a forecast as a hubverse model-output table, in the form of the US CDC's hubs.

Their weeks run from Sunday to Saturday. The reference date is the Saturday that ends the first week
not wholly observed, and that week is horizon 0.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..places.place import locate
from .labels import NO_LABELS, DataLabels, disease_of
from .result import Calibrated

#: The names that hubs use for weekly counts. Other series keep their own.
TARGETS = {"new_cases": "case", "new_admissions": "hosp", "new_deaths": "death"}


class HubRow(NamedTuple):
    """One quantile of one week. The names of these fields are the table's header."""

    reference_date: str
    target: str
    #: Weeks from the reference date.
    horizon: int
    target_end_date: str
    #: The data's own label of a region, the country's ISO-2 code, or the name of a model that has
    #: no place.
    location: str
    output_type: str
    #: The quantile's level.
    output_type_id: float
    value: float


def hub_rows(calibrated: Calibrated, labels: DataLabels = NO_LABELS) -> Iterator[Sequence[Any]]:
    """Yields the header, and then a row for each series, week ahead and quantile."""
    scenario = calibrated.scenario
    location = locate(scenario.place).iso2 if scenario.place else scenario.model.name
    disease = labels.disease or disease_of(scenario)
    yield HubRow._fields
    for name, weeks in calibrated.hub_forecast.items():
        # Hubs write "inc" for incidence, which is a count of new events.
        kind = "inc" if scenario.model.series_by_name[name].daily else "mean"
        target = " ".join(
            filter(None, ["wk", kind, disease, TARGETS.get(name, name.removeprefix("new_"))])
        )
        last_dates = weeks.date.astype(str).tolist()
        for week, last_date in enumerate(last_dates):
            for level, values in weeks.quantiles.items():
                yield HubRow(
                    reference_date=last_dates[0],
                    target=target,
                    horizon=week,
                    target_end_date=last_date,
                    location=labels.region or location,
                    output_type="quantile",
                    output_type_id=level,
                    value=float(f"{values[week]:.6g}"),
                )
