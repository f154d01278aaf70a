"""Turns a calibration's draws into weekly quantiles, and into where the outbreak stands today.

`draws` is (draws, unknowns) throughout, as `draws.py` gives it.
"""

from typing import NamedTuple

import numpy as np

from ..analysis.uncertainty import percentiles
from ..common.arrays import Floats, frozen
from ..description.stored_calibration import WARM_UP
from ..engine.solve import solve
from .inference import DEGREES_OF_FREEDOM, Posterior
from .problem import CalibrationProblem
from .result import QUANTILE_LEVELS, WeeklyQuantiles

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


def fit_and_forecast(
    posterior: Posterior, draws: Floats, rng: np.random.Generator
) -> tuple[dict[str, WeeklyQuantiles], dict[str, WeeklyQuantiles]]:
    """Returns two mappings by series: the fitted weeks up to today, and the forecast weeks.

    The fitted weeks show only how uncertain the model is. The forecast also has the noise of the
    data, since it predicts what will be reported.
    """
    problem = posterior.problem
    weeks_of_data = slice(WARM_UP, problem.weeks)
    weeks_ahead = slice(problem.weeks, None)
    expected = problem.expected(draws, problem.weeks + problem.blank.ahead)
    fitted = {}
    forecast = {}
    for noise, (name, values) in zip(posterior.noise, expected.items(), strict=True):
        fitted[name] = _quantiles_by_week(problem, name, weeks_of_data, values[:, weeks_of_data])
        noisy = _add_noise(values[:, weeks_ahead], noise, rng)
        forecast[name] = _quantiles_by_week(problem, name, weeks_ahead, noisy)
    return fitted, forecast


def _add_noise(expected: Floats, noise: float, rng: np.random.Generator) -> Floats:
    """Returns `ERRORS_PER_DRAW` copies of (draws, weeks), each with errors like the data's."""
    y = np.tile(expected, (ERRORS_PER_DRAW, 1))
    errors = rng.standard_t(DEGREES_OF_FREEDOM, y.shape) * np.sqrt(noise**2 + 1 / (1 + y))
    noisy: Floats = np.expm1(np.log1p(y) + errors.clip(-LARGEST_ERROR, LARGEST_ERROR))
    return np.maximum(noisy, 0)


def _quantiles_by_week(
    problem: CalibrationProblem, name: str, weeks: slice, samples: Floats
) -> WeeklyQuantiles:
    """Returns some `weeks` of a series, from (samples, those weeks)."""
    blank = problem.blank
    last_dates = np.datetime64(blank.start_date) + 7 * np.arange(1, blank.weeks + blank.ahead + 1)
    quantiles = np.quantile(samples, QUANTILE_LEVELS, axis=0)
    return WeeklyQuantiles(
        date=frozen(last_dates[weeks]),
        observed=frozen(problem.data[name].value[weeks]),
        quantiles=dict(zip(QUANTILE_LEVELS, map(frozen, quantiles), strict=True)),
    )


def outbreak_today(problem: CalibrationProblem, draws: Floats) -> OutbreakToday:
    """Returns today's Rt and doubling time, and the infections so far."""
    model_series = problem.scenario.model.series_by_name
    today = problem.blank.day
    runs = problem.runs(draws @ problem.summing.T)

    counts_infections = "new_infections" in model_series
    growing = "new_infections" if counts_infections else next(iter(problem.data))
    curves = solve(runs, [growing], range(today + 1)).values[growing]
    with np.errstate(all="ignore"):  # a curve may be flat, or at 0
        growth = np.median(np.log(curves[:, today] / curves[:, today - GROWTH_DAYS]))
        doubling_days = float(GROWTH_DAYS * np.log(2) / growth)
    infected = float(np.median(np.nansum(curves, axis=1))) if counts_infections else 0

    rt = {}
    if "rt" in model_series:
        # Today itself already has the next week's drift, so Rt is read on the day before.
        rt_by_draw = solve(runs, ["rt"], [today - 1]).values["rt"]
        rt = {percent: float(value) for percent, (value,) in percentiles(rt_by_draw.T).items()}
    return OutbreakToday(rt, doubling_days, infected)
