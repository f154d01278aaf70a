"""`Drawing`: one of a model's charts, with the user's choices of how to draw it."""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Floats
from ...models.declaration import Chart, Model, Series

AXIS_SCALES = {"linear": "Linear", "log": "Log"}


@dataclass(frozen=True)
class Drawing:
    """A chart, and the way to draw it. The choices are named as in Explore's view."""

    chart: Chart
    #: "together", or "apart" for a panel to each series.
    panels: str = "together"
    #: "level", "per100k", or "change" for the change from the day before.
    values: str = "level"
    #: One of `AXIS_SCALES`.
    axis: str = "linear"
    #: "time", or the name of the series along the bottom of a phase plane.
    against: str = "time"
    #: Whether it is Explore's main chart, which has room to label today and the forecast's end.
    major: bool = False

    @property
    def shows_levels_over_time(self) -> bool:
        """Whether limits, thresholds and bands mean something in it.

        A daily change in a percentile, for one, is no percentile of the daily change.
        """
        return self.against == "time" and self.values != "change"

    @property
    def banded(self) -> tuple[str, ...]:
        """The names of the series that get uncertainty bands."""
        return self.chart.series if self.shows_levels_over_time else ()

    def companions(self, series: Series) -> list[Series]:
        """Returns what is drawn beside a series: its parts by group, and its limit."""
        companions = list(series.parts) if self.chart.by_group else []
        if series.limit and self.shows_levels_over_time:
            companions.append(series.limit)
        return [companion for companion in companions if companion.name not in self.chart.series]

    def needs(self, model: Model) -> list[str]:
        """Returns the names of all the series that must be solved to draw this."""
        names = []
        for name in self.chart.series:
            names.append(name)
            names += [companion.name for companion in self.companions(model.series_by_name[name])]
        if self.against != "time":
            names.append(self.against)
        return names

    def unit(self, series: Series) -> str:
        """Returns the unit of a series as it is drawn."""
        if self.values == "change":
            return f"daily change in {series.unit}" if series.unit else "daily change"
        if self.values == "per100k" and series.unit:
            return f"{series.unit} per 100,000"
        return series.unit

    def scaled(self, series: Series, values: Floats, population: float) -> Floats:
        """Returns values of a series in the unit in which it is drawn."""
        if self.values == "change":
            return np.diff(values, prepend=np.nan)
        if self.values == "per100k" and series.unit:
            return values * (100_000 / population)
        return values
