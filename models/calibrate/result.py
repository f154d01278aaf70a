"""What a calibration found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats
from ..description import Described

#: The quantiles that forecasting hubs usually ask for.
LEVELS = (0.01, 0.025, *(round(0.05 * k, 2) for k in range(1, 20)), 0.975, 0.99)


@dataclass(frozen=True, eq=False)
class Weeks:
    """One series by week, each dated by its last day: a count's sum, or a level's mean."""

    date: NDArray[np.datetime64] = field(repr=False)
    #: NaN where the data have none. Past today they were not used, and serve as a check.
    observed: Floats = field(repr=False)
    #: For each of `LEVELS`, (weeks,).
    quantiles: Mapping[float, Floats] = field(repr=False)

    def __getitem__(self, percent: float) -> Floats:
        return self.quantiles[percent / 100]


@dataclass(frozen=True, eq=False)
class Calibrated(Generic[Described]):
    scenario: Described
    today: date
    #: By percentile, in the week that ends today. It is empty for a model with no `rt`.
    rt: Mapping[int, float]
    #: Of new infections. Negative days mean halving.
    doubling_days: float
    #: What the data should have shown, without noise; and what they should show, with it.
    fitted: Mapping[str, Weeks]
    forecast: Mapping[str, Weeks]
    #: The model's daily values with no new measures, for each series and percentile.
    projection: Mapping[str, Mapping[int, Floats]] = field(repr=False)
    #: For each series, the share of the model's that the data count today.
    reporting: Mapping[str, float]
    #: For the series that were met by scaling a risk, today's factor on it.
    severity: Mapping[str, float]
    #: Each series' scatter from week to week, on the log scale.
    noise: Mapping[str, float]
    #: "good", "rough" or "poor".
    quality: str
    warnings: tuple[str, ...]
