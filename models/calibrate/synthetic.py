"""Simulates data from a model whose transmission drifts, to try a calibration on and to test it."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..data.observations import Observations
from ..declaration import Model
from ..description import Description
from ..engine.solve import solve
from .setup import choose_plan

#: The days for which the outbreak runs before the first observation.
UNSEEN_DAYS = 42
#: On day 0, one in this many people is infected.
PEOPLE_PER_FIRST_CASE = 5000
#: Over a week, a daily count swings by this share either way.
WEEKDAY_SWING = 0.3
#: The example file has these series, in a model that has them.
EXAMPLE_SERIES: Sequence[str] = ("hospital", "new_deaths")


class SimulatedData(NamedTuple):
    """Synthetic observations, and the truth behind them."""

    #: By series, daily values up to today and for some weeks after.
    observed: dict[str, Observations]
    today: date
    #: The true Rt in the week that ends today, or NaN if the model has none.
    rt: float


def simulate_data(
    scenario: Description,
    series: Sequence[str],
    seed: int,
    *,
    step: float = 0.12,
    noise: float = 0.05,
    weeks: int = 16,
    ahead: int = 4,
    today: date = date(2025, 3, 2),
    first_rt: float = 1.1,
) -> SimulatedData:
    """Returns data for `weeks` up to today and `ahead` more, from an outbreak at `first_rt`.

    `step` is the standard deviation of transmission's weekly steps, and `noise` that of each week's
    error in reporting. Both are on the log scale.
    """
    rng = np.random.default_rng(seed)
    model_series = scenario.model.series_by_name
    has_rt = "rt" in model_series
    day_of_today = UNSEEN_DAYS + 7 * weeks
    horizon = day_of_today + 7 * ahead
    drifting = _drifting_scenario(scenario, horizon, first_rt, step, rng)
    wanted = [*series, "rt"] if has_rt else list(series)
    curves = solve(drifting.runs, wanted, range(horizon + 1)).values

    start = today - timedelta(day_of_today)
    days = np.arange(UNSEEN_DAYS + 1, horizon + 1)
    observed = {}
    for name in series:
        values = _report(curves[name][0, days], days, model_series[name].daily, noise, rng)
        observed[name] = Observations(days, values, start, f"synthetic_{name}")
    rt = float(curves["rt"][0, day_of_today - 7 : day_of_today].mean()) if has_rt else np.nan
    return SimulatedData(observed, today, rt)


def _drifting_scenario(
    scenario: Description, days: int, first_rt: float, step: float, rng: np.random.Generator
) -> Description:
    """Returns the scenario with no measures, and transmission that takes a random step each week.

    The steps fall on a random weekday, so they need not line up with a calibration's weeks.
    """
    plan = choose_plan(scenario)
    values = {}
    # A calibration lifts any limit that is only guessed, such as the beds, so this does too.
    for name in scenario.guessed:
        _, highest = scenario.parameter(name).limits
        values[name] = highest
    values[plan.size] = scenario.population / PEOPLE_PER_FIRST_CASE
    steady = scenario.replace(calibration=None, changes=[], measures=[], days=days, set=values)

    steady_rt = first_rt
    if "rt" in scenario.model.series_by_name:
        steady_rt = float(solve(steady.runs, ["rt"], [0, 1]).values["rt"][0, 0])
    step_days = np.arange(UNSEEN_DAYS + rng.integers(7), days, 7)
    walk = np.exp(np.cumsum([0, *rng.normal(0, step, len(step_days))]))
    levels = steady[plan.drift] * first_rt / steady_rt * walk
    first_level, *later_levels = levels.clip(*scenario.parameter(plan.drift).limits).tolist()
    changes = [
        (int(day), {plan.drift: level}) for day, level in zip(step_days, later_levels, strict=True)
    ]
    return steady.replace(set={plan.drift: first_level}, changes=changes)


def _report(
    truth: Floats, days: Ints, is_count: bool, noise: float, rng: np.random.Generator
) -> Floats:
    """Returns daily values with weekly noise, Poisson's errors, and a count's weekday pattern."""
    swing = WEEKDAY_SWING if is_count else 0.0
    weekday_pattern = 1 + swing * np.sin(2 * np.pi * days / 7)
    weekly_error = np.exp(rng.normal(0, noise, len(days) // 7)).repeat(7)
    counts = rng.poisson(np.maximum(truth, 0) * weekday_pattern * weekly_error)
    return np.asarray(counts, float)


def example_table(scenario: Description) -> str:
    """Returns a CSV file of a wave that is rising."""
    series = _example_series(scenario.model)
    observed = simulate_data(scenario, series, seed=11, step=0.05, ahead=0, first_rt=1.15).observed
    header = ["date", *(observations.column for observations in observed.values())]
    dates = np.asarray(observed[series[0]].date).astype(str)
    columns = [observations.value.astype(int).tolist() for observations in observed.values()]
    rows = [header, *zip(dates, *columns, strict=True)]
    lines = ["# SYNTHETIC DATA from the model itself", *(",".join(map(str, row)) for row in rows)]
    return "\n".join(lines) + "\n"


def _example_series(model: Model) -> list[str]:
    """Returns patients and deaths, or else the first daily count, or else the first one charted."""
    preferred = [name for name in EXAMPLE_SERIES if name in model.series_by_name]
    if preferred:
        return preferred
    for name, series in model.series_by_name.items():
        if series.daily:
            return [name]
    return [model.charts[0].series[0]]
