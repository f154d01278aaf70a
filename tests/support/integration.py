"""Solves a scenario with SciPy, as a solver independent of the engine, and compares the two."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp


def values_on(scenario, time):
    """Returns the parameters' values in force at a time, and that time as "time"."""
    values = dict(scenario.values, time=time)
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if change.day <= time:
            values |= change.set
    return values


def integrate(scenario, prepare, initial, rates, breaks=(), atol=1e-22):
    """Returns (state, inputs) for each whole day.

    `prepare(values)` turns the result of `values_on` into the inputs of `initial(inputs)` and
    `rates(state, inputs)`. The solver restarts, with fresh inputs, at each dated change and on each
    of the days in `breaks`.
    """
    switch_days = {*(change.day for change in scenario.changes), *breaks}
    boundaries = sorted({0, scenario.days, *(day for day in switch_days if day < scenario.days)})
    state = np.array(initial(prepare(dict(scenario.values, time=0))), float)
    daily_states = [state]
    for start, end in pairwise(boundaries):
        inputs = prepare(values_on(scenario, start))
        whole_days = np.arange(np.floor(start) + 1, np.floor(end) + 1)
        solution = solve_ivp(
            lambda _, y, inputs=inputs: rates(y, inputs),
            (start, end),
            state,
            method="DOP853",
            t_eval=np.union1d(whole_days, [end]),
            rtol=1e-10,
            atol=atol,
            max_step=1,
        )
        assert solution.success
        daily_states.extend(solution.y.T[: len(whole_days)])
        state = solution.y[:, -1]
    return [(state, prepare(values_on(scenario, day))) for day, state in enumerate(daily_states)]


def as_curves(days):
    """Turns a dict of values for each day into one array for each name."""
    return {name: np.array([day[name] for day in days], float) for name in days[0]}


def daily_rise(running_total):
    """Returns the rise over the day ending then, which is undefined on day 0."""
    return np.diff(running_total, prepend=np.nan)


def worst_error(computed, expected):
    """Returns the name of the series that is furthest off, and by what share of its maximum."""
    errors = {}
    for name in computed.keys() & expected.keys():
        assert (np.isnan(computed[name]) == np.isnan(expected[name])).all(), name
        size = np.nanmax(np.abs(expected[name]), initial=1e-3)
        errors[name] = np.nanmax(np.abs(computed[name] - expected[name]), initial=0) / size
    worst = max(errors, key=errors.get)
    return worst, errors[worst]
