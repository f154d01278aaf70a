"""The versions of some observations, in the short form in which a browser holds them.

A version is its date, and its values from the first that differs from the latest up to its last:

    {"as_of": "2025-01-11", "first": 8, "value": [96, 52]}
"""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from ...models.common.errors import InputError
from ...models.data.observations import Observations
from ...models.data.revisions import MOST_VERSIONS
from ...models.data.versions import Versions
from ...models.description.stored_calibration import MOST_WEEKS

#: The most values that are sent for one series, so that a request with four stays under its limit.
MOST_VALUES = 10_000


def versions_to_browser(data: Observations) -> list[dict[str, Any]]:
    """Returns as many versions as fit, the oldest first.

    A calibration compares versions that are whole weeks apart. So those on the latest one's weekday
    are chosen first, and among them the newest. Values too old for any calibration are left out.
    """
    assert data.versions
    as_of, values = data.versions
    days_old = (as_of[-1] - as_of).astype(int)
    chosen = {}
    room = MOST_VALUES
    for index in np.lexsort((days_old, days_old % 7 != 0)).tolist():
        known = np.flatnonzero(np.isfinite(values[index]))
        stop = int(known[-1]) + 1 if len(known) else 0
        oldest = np.searchsorted(data.day, data.day[stop - 1] - 7 * (MOST_WEEKS + 1)) if stop else 0
        is_same = np.isclose(values[index, oldest:stop], data.value[oldest:stop], rtol=1e-12)
        first = stop if is_same.all() else int(oldest + is_same.argmin())
        room -= stop - first
        if room < 0:
            break
        chosen[index] = {
            "as_of": str(as_of[index]),
            "first": first,
            "value": [
                float(f"{value:.10g}") if np.isfinite(value) else None
                for value in values[index, first:stop]
            ],
        }
    return [chosen[index] for index in sorted(chosen)]


def with_browser_versions(data: Observations, entries: Any) -> Observations:
    """Returns the observations with the versions that the browser sent, or raises InputError."""
    try:
        if not isinstance(entries, list) or not 0 < len(entries) <= MOST_VERSIONS:
            raise ValueError("They are not a short list.")
        as_of = np.array([date.fromisoformat(entry["as_of"]) for entry in entries], "datetime64[D]")
        values = np.full((len(entries), len(data.value)), np.nan)
        for row, entry in zip(values, entries, strict=True):
            first = entry["first"]
            row[:first] = data.value[:first]
            row[first : first + len(entry["value"])] = np.array(entry["value"], float)
        if (np.diff(as_of).astype(int) <= 0).any() or np.isinf(values).any():
            raise ValueError("Their dates do not rise, or a value has no bound.")
    except (ValueError, TypeError, KeyError, OverflowError):
        raise InputError("The data's versions are malformed.", code="malformed-versions") from None
    return replace(data, versions=Versions(as_of, values))
