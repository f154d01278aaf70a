"""The forecast that a calibrated scenario carries, and how it has done against newer data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ..analysis.sampling import DEFAULT_SEED, uncertain_points
from ..analysis.uncertainty import percentiles
from ..common.messages import Message
from ..data.observations import Observations
from ..description import Description
from ..description.stored_calibration import Calibration, ForecastWeek
from ..engine.solve import solve
from .reports.spacing import prepare_observations
from .weeks import find_today, weekly_data, whole_week_weights

#: Newer data are probably of something else if, in the weeks that both cover, they add up to over
#: this many times the earlier data, or the other way round. Revisions are seldom so large.
LARGEST_REVISION = 1.25


@dataclass(frozen=True)
class CheckedWeek:
    """One week of one series: what was forecast, and what was then reported.

    A count is the week's sum, and a level its mean.
    """

    series: str
    #: The week's last day.
    date: date
    #: The forecast's 5th, 50th and 95th percentiles.
    low: float
    median: float
    high: float
    observed: float

    @property
    def inside(self) -> bool:
        """Whether the data fell within the forecast's 90% interval."""
        return self.low <= self.observed <= self.high


def forecast_of(scenario: Description) -> Mapping[str, Sequence[ForecastWeek]]:
    """Returns a calibrated scenario's forecast, by observed series.

    If it stores none, the forecast is made again from its draws. That lacks the data's own scatter,
    so its intervals are narrower than the original's.
    """
    calibration = scenario.calibration
    assert calibration
    if calibration.forecast:
        return calibration.forecast
    nothing = scenario.doing_nothing()
    draws = uncertain_points(nothing, {}, nothing.past.draw_count, DEFAULT_SEED)
    days = range(calibration.day + 1, calibration.day + 7 * calibration.ahead + 1)
    runs = nothing.runs.varied(draws.inputs, draws.values)
    curves = solve(runs, list(calibration.reporting), days).values
    forecast = {}
    for name, share in calibration.reporting.items():
        weights = whole_week_weights(calibration.ahead, scenario.model.series_by_name[name].daily)
        by_week = share * (curves[name].reshape(len(runs), -1, 7) * weights).sum(axis=2)
        by_percent = percentiles(by_week.T)
        ends = np.column_stack([by_percent[5], by_percent[50], by_percent[95]])
        forecast[name] = [ForecastWeek(*week) for week in ends.tolist()]
    return forecast


def check_forecast(
    scenario: Description, observed: Mapping[str, Observations], today: date
) -> list[CheckedWeek]:
    """Returns each week of the scenario's forecast that `observed` covers, up to `today`.

    There are none if the scenario is not calibrated.
    """
    calibration = scenario.calibration
    if not calibration:
        return []
    observed, _ = prepare_observations(scenario, observed)
    checked = []
    for name, weeks in forecast_of(scenario).items():
        if name not in observed:
            continue
        is_count = scenario.model.series_by_name[name].daily
        reported = weekly_data(observed[name], calibration, is_count).value[calibration.weeks :]
        for number, (week, value) in enumerate(zip(weeks, reported.tolist(), strict=True), 1):
            last_day = calibration.today + timedelta(weeks=number)
            if last_day <= today and np.isfinite(value):
                checked.append(CheckedWeek(name, last_day, *week, observed=value))
    return checked


def objections(
    scenario: Description, observed: Mapping[str, Observations], until: date | None = None
) -> list[Message]:
    """Returns reasons to doubt that these data follow on from those that a scenario rests on.

    They may end earlier, or be of another size. `until` is as for a calibration.
    """
    calibration = scenario.calibration
    if not calibration:
        return []
    observed, _ = prepare_observations(scenario, observed)
    warnings = []
    today = find_today(observed, until)
    if today < calibration.today:
        warnings.append(
            Message(
                "These data end on {today}, which is before the earlier ones do, on {before}.",
                code="data-older",
                today=today,
                before=calibration.today,
            )
        )
    for name in calibration.observed:
        if name not in observed:
            continue
        is_count = scenario.model.series_by_name[name].daily
        before, now = _shared_totals(calibration, name, observed[name], is_count)
        if max(before, now) > LARGEST_REVISION * min(before, now):
            warnings.append(
                Message(
                    "In the weeks that both cover, the new data for {name:series} come to "
                    "{now:,.0f} and the earlier ones to {before:,.0f}. Check that the file is of "
                    "the same place and the same thing.",
                    code="data-disagree",
                    name=name,
                    now=now,
                    before=before,
                )
            )
    return warnings


def _shared_totals(
    calibration: Calibration, name: str, newer: Observations, is_count: bool
) -> tuple[float, float]:
    """Returns the sums of the stored and of the newer weekly values, over the weeks in both."""
    past = slice(calibration.weeks)
    before = weekly_data(calibration.observed[name], calibration, is_count).value[past]
    now = weekly_data(newer, calibration, is_count).value[past]
    in_both = np.isfinite(before) & np.isfinite(now)
    return float(before[in_both].sum()), float(now[in_both].sum())
