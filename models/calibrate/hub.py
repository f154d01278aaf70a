"""A forecast as a hubverse model-output table: task columns, then `output_type`, its id and a
value."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..places.place import locate
from .result import Calibrated

HEADER = (
    "reference_date",
    "target",
    "horizon",
    "target_end_date",
    "location",
    "output_type",
    "output_type_id",
    "value",
)
#: The names that hubs use for weekly counts. Other series keep their own.
TARGETS = {
    "new_cases": "wk inc case",
    "new_admissions": "wk inc hosp",
    "new_deaths": "wk inc death",
}


def hub_rows(found: Calibrated) -> Iterator[Sequence[Any]]:
    """With the header first. A horizon counts weeks from today, and a location is an ISO-2 code."""
    scenario = found.scenario
    location = locate(scenario.place).iso2 if scenario.place else scenario.model.name
    yield HEADER
    for name, weeks in found.forecast.items():
        summed = scenario.model.series_by_name[name].daily
        target = TARGETS.get(name, f"wk {'inc' if summed else 'mean'} {name.removeprefix('new_')}")
        for k, end in enumerate(weeks.date.astype(str).tolist()):
            for level, values in weeks.quantiles.items():
                value = float(f"{values[k]:.6g}")
                yield (
                    found.today.isoformat(),
                    target,
                    k + 1,
                    end,
                    location,
                    "quantile",
                    level,
                    value,
                )
