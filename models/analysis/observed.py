"""The checks on observed data that a fit and a calibration share.

This module decides what counts as a fault. fit/cautions.py and calibrate/cautions.py each word
their own warnings about it, since their remedies differ.
"""

from collections.abc import Mapping

import numpy as np

from ..common.errors import InputError, require_name
from ..data.guessing import is_running_total
from ..data.observations import Observations
from ..declaration import Model

#: In a real running total, each day's rise is a noisy count, so the rises often shrink. Data are
#: taken for a total only if more than this share of their rises are smaller than the rise before.
LEAST_SHARE_SLOWING = 0.25
#: A real total falls only when it is corrected, which is on no more than this share of its days.
MOST_SHARE_FALLING = 0.2


def require_observations(model: Model, observed: Mapping[str, Observations]) -> None:
    """Raises InputError unless `observed` gives `Observations` for one or more of the series."""
    if not isinstance(observed, Mapping) or not observed:
        raise InputError(
            "Name at least one series, with its observations.", "observe", code="nothing-observed"
        )
    for name, observations in observed.items():
        require_name(name, model.series_by_name, "series")
        if not isinstance(observations, Observations):
            raise InputError(
                "{name:series} needs Observations, not {found:quoted}.",
                name,
                code="not-observations",
                name=name,
                found=observations,
            )


def is_total_taken_for_counts(counts: Observations) -> bool:
    """Returns whether data that were given as daily counts look like a running total.

    Never falling is not enough, because counts that grow smoothly and ever faster never fall.
    """
    if not is_running_total(counts):
        return False
    share_slowing = (np.diff(counts.value, 2) < 0).mean()
    return bool(share_slowing > LEAST_SHARE_SLOWING)


def is_counts_taken_for_total(total: Observations) -> bool:
    """Returns whether data that were given as a running total fall as often as counts do."""
    falls = int((np.diff(total.value) < 0).sum())
    return falls > max(MOST_SHARE_FALLING * len(total.value), 1)
