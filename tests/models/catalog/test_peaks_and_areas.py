"""The search for peaks, and the carried areas, against a fine grid on every shipped model."""

import numpy as np
import pytest
from support.random_scenarios import random_scenario
from support.seeds import seeds

from epilever import InputError, model_names
from epilever.models.engine.solve import solve_between_days

DAYS = 30
POINTS_PER_DAY = 512


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(quick=0, usual=2))
@pytest.mark.parametrize("name", model_names())
def test_no_point_of_a_curve_passes_its_peak_and_the_points_add_up_to_its_area(name, seed):
    scenario = random_scenario(name, seed, days=DAYS)
    scenario = scenario.replace(measures=scenario.ready_measures[-2:])
    try:
        run = scenario.run()
    except InputError as error:  # its rate grows with the population
        assert name == "unreported" and "beta" in error.names
        return
    model = scenario.model
    rng = np.random.default_rng(seed)
    offered = [series for series in model.series if series.name not in model.flags]
    for index in rng.permutation(len(offered))[:3]:
        series = offered[index]
        if np.isnan(run.series[series.name][1:]).any():
            continue
        first_day = 1 if np.isnan(run.series[series.name][0]) else 0
        times = np.arange(first_day * POINTS_PER_DAY, DAYS * POINTS_PER_DAY + 1) / POINTS_PER_DAY
        (curve,) = solve_between_days(scenario.runs, [series.name], times)[series.name]
        size = np.nanmax(np.abs(curve))
        # The grid may miss about as much as the curve moves from one point to the next.
        grid_error = np.nanmax(np.abs(np.diff(curve)))
        excess = run.outcome(f"{series.name}:peak") - np.nanmax(curve)
        assert -1e-5 * size - 1e-9 <= excess <= grid_error + 1e-5 * size + 1e-9, series.name
        if not series.daily:
            area = np.trapezoid(np.nan_to_num(curve), times)
            tolerance = 1e-5 * size * DAYS + 4 * grid_error / POINTS_PER_DAY
            assert run.outcome(f"{series.name}:auc") == pytest.approx(area, abs=tolerance), (
                series.name
            )
