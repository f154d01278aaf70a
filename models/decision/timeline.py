"""Outcomes against the date that they are counted to: one run gives them for every date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats
from ..declaration import Model, Series
from ..description import Description
from ..description.outcomes import Outcome
from ..engine.figures import Area, Peak, Wanted
from ..engine.solve import solve


@dataclass(frozen=True, eq=False)
class Timeline:
    """One option's outcomes, as they would be with each day from 0 on as the horizon."""

    #: By outcome, (days,).
    outcomes: Mapping[str, Floats]
    #: The same if immunity never waned. They are `outcomes` if the model does not say how.
    without_waning: Mapping[str, Floats]
    #: The first day from today on which the `limited_series` is over its limit, if it ever is.
    day_over_limit: int | None


def limited_series(model: Model) -> Series | None:
    """Returns the series whose limit can run out, such as the patients, who need beds."""
    names = [headline.outcome.partition(":")[0] for headline in (*model.goals, *model.headlines)]
    shown = [model.series_by_name[name] for name in names if name in model.series_by_name]
    return next((series for series in shown if series.limit), None)


def timeline_of(option: Description, texts: Sequence[str], until: int, last_day: int) -> Timeline:
    """Returns some outcomes by each day up to `last_day`.

    Areas are exact on that day and on the day `until`, and are interpolated on the others.
    """
    model = option.model
    outcomes = [Outcome.parse(text, model, last_day, option.today) for text in texts]
    exact_days = sorted({until, last_day})
    wanted: list[Wanted] = []
    for outcome in outcomes:
        wanted += [*outcome.reads, *_figures(outcome, exact_days)]
    limited = limited_series(model)
    if limited and limited.limit:
        wanted += [limited.name, limited.limit.name]

    # The second run, without waning, shares a batch with the first and so costs next to nothing.
    lasting = model.deciding.lasting_immunity
    rows = [[option.values[name] for name in lasting]]
    if lasting:
        rows.append(list(lasting.values()))
    runs = option.runs.varied(list(lasting), np.array(rows))
    curves = solve(runs, list(dict.fromkeys(wanted)), range(last_day + 1)).values

    by_day = {outcome.text: _by_day(outcome, curves, exact_days) for outcome in outcomes}
    day_over_limit = None
    if limited and limited.limit:
        is_over = (curves[limited.name][0] > curves[limited.limit.name][0])[option.today :]
        if is_over.any():
            day_over_limit = option.today + int(is_over.argmax())
    return Timeline(
        outcomes={text: values[0] for text, values in by_day.items()},
        without_waning={text: values[-1] for text, values in by_day.items()},
        day_over_limit=day_over_limit,
    )


def _figures(outcome: Outcome, exact_days: Sequence[int]) -> list[Peak | Area]:
    """Returns what the engine must find between whole days: each day's top, or some areas."""
    figure = outcome.figure
    if isinstance(figure, Peak):
        return [Peak(figure.series, tuple(range(outcome.since, outcome.horizon + 1)))]
    if isinstance(figure, Area):
        return [Area(figure.series, figure.first_day, day, figure.power) for day in exact_days]
    return []


def _by_day(outcome: Outcome, curves: Mapping[Wanted, Floats], exact_days: Sequence[int]) -> Floats:
    """Returns (runs, days): the outcome with each day as the horizon. See `Outcome.value`."""
    curve = curves[outcome.series.name]
    days = np.arange(curve.shape[1])
    since = outcome.since
    counted = np.where(days >= since, curve, np.nan)
    if ":day=" in outcome.text:  # it reads one day, whatever the horizon
        return np.repeat(curve[:, [outcome.day or 0]], len(days), axis=1)
    if outcome.kind == "day":
        return np.asarray(curve - curve[:, [since]]) if since else curve
    if outcome.kind == "days_over":
        limit = curves[outcome.series.limit.name] if outcome.series.limit else 0
        return np.cumsum(counted > limit, axis=1, dtype=float)
    if outcome.kind == "peak":
        (tops,) = _figures(outcome, exact_days)
        counted[:, since + 1 :] = curves[tops]
    if outcome.kind in ("peak", "daily_peak"):
        return np.asarray(np.fmax.accumulate(counted, axis=1))
    if outcome.kind == "peak_day":
        highest = np.maximum.accumulate(np.nan_to_num(counted, nan=-np.inf), axis=1)
        is_record = np.ones(curve.shape, bool)
        is_record[:, 1:] = highest[:, 1:] > highest[:, :-1]
        return np.maximum.accumulate(np.where(is_record, days, 0), axis=1).astype(float)
    return _area_by_day(outcome, curves, exact_days)


def _area_by_day(
    outcome: Outcome, curves: Mapping[Wanted, Floats], exact_days: Sequence[int]
) -> Floats:
    """Returns `_by_day` for `auc` and `auc_squared`."""
    heights = np.nan_to_num(curves[outcome.series.name])
    if outcome.kind == "auc_squared":
        heights = heights**2
    days = np.arange(heights.shape[1])
    areas = np.cumsum(np.where(days > outcome.since, heights, 0), axis=1)
    # A daily count covers its whole day. For a level, the trapezoid rule takes half of each end,
    # and the slopes there remove most of its error (Euler and Maclaurin).
    if not outcome.series.daily:
        ends = heights / 2 + np.gradient(heights, axis=1) / 12
        areas += np.where(days > outcome.since, ends[:, [outcome.since]] - ends, 0)
    if figures := _figures(outcome, exact_days):
        # What is still missing on the exact days is shared out as the area itself accrues.
        for run, area in enumerate(areas):
            errors = [curves[figure][run, 0] - area[figure.last_day] for figure in figures]
            accrued = np.cumsum(np.where(days > outcome.since, np.abs(heights[run]), 0))
            area += np.interp(accrued, [0, *accrued[list(exact_days)]], [0, *errors])
    return areas
