"""The result of a calibration, as `Scenario.calibrate` returns it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats
from ..description import Described
from .reports.finding import Finding

#: The levels of the 23 quantiles that forecasting hubs usually ask for.
QUANTILE_LEVELS = (0.01, 0.025, *(round(0.05 * k, 2) for k in range(1, 20)), 0.975, 0.99)


@dataclass(frozen=True, eq=False)
class WeeklyQuantiles:
    """One series by week. Each array has an entry for each week, which is dated by its last day.

    A week's value is the sum of a count, such as deaths, or the mean of a level, such as patients.
    """

    date: NDArray[np.datetime64] = field(repr=False)
    #: NaN where the data have none. Past today they were not used, and serve as a check.
    observed: Floats = field(repr=False)
    #: For each of `QUANTILE_LEVELS`, (weeks,).
    quantiles: Mapping[float, Floats] = field(repr=False)

    def __getitem__(self, percent: float) -> Floats:
        """Returns each week's value at a percentile, so `weeks[50]` are the medians."""
        return self.quantiles[percent / 100]


@dataclass(frozen=True, eq=False)
class Calibrated(Generic[Described]):
    """Where an outbreak stands and where it is going. Every mapping except `rt` is by series."""

    #: The scenario that follows the data up to `today`. Its levers act from then.
    scenario: Described
    today: date
    #: Rt by percentile, on the day before today. It is empty for a model with no `rt`.
    rt: Mapping[int, float]
    #: The days in which new infections double. Negative days mean halving.
    doubling_days: float
    #: What the data should have shown up to today, without noise.
    fitted: Mapping[str, WeeklyQuantiles]
    #: What they should show in the weeks ahead, with noise. Growth fades in it (see fading.py).
    forecast: Mapping[str, WeeklyQuantiles]
    #: The model's daily values if transmission stays as it is, for each series and percentile.
    projection: Mapping[str, Mapping[int, Floats]] = field(repr=False)
    #: For each series, the share of the model's value that the data count today.
    reporting: Mapping[str, float]
    #: For each series that is fitted by scaling parameters, such as the risk of death, the factor
    #: on those parameters today.
    severity: Mapping[str, float]
    #: Each series' scatter from week to week, on the log scale.
    noise: Mapping[str, float]
    #: How well the run follows the data: "good", "rough" or "poor".
    quality: str
    warnings: tuple[str, ...]
    #: What was found in the data, and done about it. Each is also among the `warnings`.
    findings: tuple[Finding, ...] = ()
    #: Each fitted week as the file has it. `fitted[SERIES].observed` has it after any correction.
    reported: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    #: Each week ahead's median if growth did not fade. It is empty if the model has no fade.
    without_fade: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    #: By percentile, the daily Rt behind the fit and the forecast, from day 0.
    rt_forecast: Mapping[int, Floats] = field(default_factory=dict, repr=False)
    #: The forecast for weeks that end on Saturdays, as the hubs' do.
    hub_forecast: Mapping[str, WeeklyQuantiles] = field(default_factory=dict, repr=False)
