"""Turns a calibration's draws into weekly quantiles, and into where the outbreak stands today.

`draws` is (draws, unknowns) throughout, as `draws.py` gives it.
"""

from calendar import SATURDAY
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..analysis.uncertainty import percentiles
from ..common.arrays import Floats, frozen
from ..description.stored_calibration import WARM_UP
from ..engine.solve import solve
from .fading import rt_today, with_fade
from .inference import DEGREES_OF_FREEDOM, Posterior
from .problem import CalibrationProblem
from .result import QUANTILE_LEVELS, WeeklyQuantiles
from .weeks import whole_week_weights

#: A forecast uses each draw this many times, each time with other random errors of observation.
ERRORS_PER_DRAW = 16
#: Student's t distribution has long tails, so an error on the log scale is held within this of 0,
#: to avoid overflow.
LARGEST_ERROR = 20
#: The doubling time is that of the last this many days.
GROWTH_DAYS = 3


class OutbreakToday(NamedTuple):
    """Where the outbreak stands. `Calibrated` describes `rt` and `doubling_days`."""

    rt: dict[int, float]
    doubling_days: float
    #: How many people the model infects up to today, or 0 if it does not count them.
    infected: float


class WeeklyResults(NamedTuple):
    """The fields of `Calibrated` that have these names."""

    fitted: dict[str, WeeklyQuantiles]
    forecast: dict[str, WeeklyQuantiles]
    hub_forecast: dict[str, WeeklyQuantiles]
    without_fade: dict[str, Floats]
    rt_forecast: dict[int, Floats]


def fit_and_forecast(
    posterior: Posterior, draws: Floats, rng: np.random.Generator
) -> WeeklyResults:
    """Returns the fitted weeks up to today, and the forecast weeks.

    The fitted weeks show only how uncertain the model is. The forecast also has the noise of the
    data, since it predicts what will be reported.
    """
    problem = posterior.problem
    blank = problem.blank
    all_weeks = blank.weeks + blank.ahead
    past = slice(WARM_UP, blank.weeks)
    ahead = slice(blank.weeks, None)
    last_dates = np.datetime64(blank.start_date) + 7 * np.arange(1, all_weeks + 1)
    faded = with_fade(problem, draws)
    forecast_draws = draws if faded is None else faded
    curves = problem.daily_curves(forecast_draws, all_weeks)
    expected = problem.weekly(curves)

    results = WeeklyResults({}, {}, {}, {}, {})
    for noise, (name, values) in zip(posterior.noise, expected.items(), strict=True):
        observed = problem.data[name].value
        results.fitted[name] = _quantiles(last_dates[past], observed[past], values[:, past])
        noisy = _add_noise(values[:, ahead], noise, rng)
        results.forecast[name] = _quantiles(last_dates[ahead], observed[ahead], noisy)
    for noise, name in zip(posterior.noise, expected, strict=True):
        results.hub_forecast[name] = (
            results.forecast[name]
            if blank.today.weekday() == SATURDAY
            else _weeks_to_saturdays(problem, name, curves[name], noise, rng)
        )
    if faded is not None:
        for name, values in problem.weekly(problem.daily_curves(draws, all_weeks)).items():
            results.without_fade[name] = frozen(np.median(values[:, ahead], axis=0))
    if "rt" in problem.scenario.model.series_by_name:
        runs = problem.runs(forecast_draws @ problem.summing.T)
        rt_curves = solve(runs, ["rt"], range(7 * all_weeks + 1)).values["rt"]
        results.rt_forecast.update(percentiles(rt_curves.T))
    return results


def _weeks_to_saturdays(
    problem: CalibrationProblem, name: str, curves: Floats, noise: float, rng: np.random.Generator
) -> WeeklyQuantiles:
    """Returns a forecast for the weeks that end on the Saturdays after today, which is not one."""
    blank = problem.blank
    days_to_saturday = (SATURDAY - blank.today.weekday()) % 7
    first_day = blank.day + days_to_saturday - 6
    days = curves[:, first_day : first_day + 7 * blank.ahead].reshape(len(curves), blank.ahead, 7)
    weights = whole_week_weights(blank.ahead, problem.scenario.model.series_by_name[name].daily)
    noisy = _add_noise(np.maximum((np.nan_to_num(days) * weights).sum(axis=2), 0), noise, rng)
    saturdays = np.datetime64(blank.today) + days_to_saturday + 7 * np.arange(blank.ahead)
    return _quantiles(saturdays, np.full(blank.ahead, np.nan), noisy)


def _add_noise(expected: Floats, noise: float, rng: np.random.Generator) -> Floats:
    """Returns `ERRORS_PER_DRAW` copies of (draws, weeks), each with errors like the data's."""
    y = np.tile(expected, (ERRORS_PER_DRAW, 1))
    errors = rng.standard_t(DEGREES_OF_FREEDOM, y.shape) * np.sqrt(noise**2 + 1 / (1 + y))
    noisy: Floats = np.expm1(np.log1p(y) + errors.clip(-LARGEST_ERROR, LARGEST_ERROR))
    return np.maximum(noisy, 0)


def _quantiles(
    last_dates: NDArray[np.datetime64], observed: Floats, samples: Floats
) -> WeeklyQuantiles:
    """Returns some weeks of a series, from (samples, those weeks)."""
    quantiles = np.quantile(samples, QUANTILE_LEVELS, axis=0)
    return WeeklyQuantiles(
        date=frozen(last_dates),
        observed=frozen(observed),
        quantiles=dict(zip(QUANTILE_LEVELS, map(frozen, quantiles), strict=True)),
    )


def outbreak_today(problem: CalibrationProblem, draws: Floats) -> OutbreakToday:
    """Returns today's Rt and doubling time, and the infections so far."""
    model_series = problem.scenario.model.series_by_name
    today = problem.blank.day
    runs = problem.runs(draws @ problem.summing.T)

    growing = problem.growing_series
    counts_infections = growing == "new_infections"
    curves = solve(runs, [growing], range(today + 1)).values[growing]
    with np.errstate(all="ignore"):  # a curve may be flat, or at 0
        growth = np.median(np.log(curves[:, today] / curves[:, today - GROWTH_DAYS]))
        doubling_days = float(GROWTH_DAYS * np.log(2) / growth)
    infected = float(np.median(np.nansum(curves, axis=1))) if counts_infections else 0

    rt = {}
    if "rt" in model_series:
        rt_by_draw = rt_today(problem, draws)[None]
        rt = {percent: float(value) for percent, (value,) in percentiles(rt_by_draw).items()}
    return OutbreakToday(rt, doubling_days, infected)
