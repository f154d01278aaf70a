"""SciPy as the independent solver, restarted at every dated change."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp


def values_on(scenario, time):
    values = dict(scenario.values, time=time)
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if change.day <= time:
            values |= change.set
    return values


def integrate(scenario, prepare, initial, rates, breaks=(), atol=1e-22):
    """The state and the prepared inputs on each whole day."""
    cuts = {*(change.day for change in scenario.changes), *breaks}
    cuts = sorted({0, scenario.days, *(day for day in cuts if day < scenario.days)})
    y = np.array(initial(prepare(dict(scenario.values, time=0))), float)
    states = [y]
    for start, end in pairwise(cuts):
        inputs = prepare(values_on(scenario, start))
        days = np.arange(np.floor(start) + 1, np.floor(end) + 1)
        solution = solve_ivp(
            lambda _, y, inputs=inputs: rates(y, inputs),
            (start, end),
            y,
            method="DOP853",
            t_eval=np.union1d(days, [end]),
            rtol=1e-10,
            atol=atol,
            max_step=1,
        )
        assert solution.success
        states += list(solution.y.T[: len(days)])
        y = solution.y[:, -1]
    return [(state, prepare(values_on(scenario, day))) for day, state in enumerate(states)]


def worst_error(found, expected):
    """The series that is furthest off, and by what share of its maximum."""
    errors = {}
    for name in found.keys() & expected.keys():
        assert (np.isnan(found[name]) == np.isnan(expected[name])).all(), name
        size = np.nanmax(np.abs(expected[name]), initial=1e-3)
        errors[name] = np.nanmax(np.abs(found[name] - expected[name]), initial=0) / size
    name = max(errors, key=errors.get)
    return name, errors[name]
