"""Made-up data from a scenario, to try a fit on."""

import numpy as np

from ..analysis.run import simulate
from ..description import Description
from .fitting import suggestion


def example_truth(scenario: Description) -> dict[str, float]:
    """The values behind the example: the scenario's, moved by a tenth up and down in turn."""
    truth = {}
    for k, (name, bounds) in enumerate(suggestion(scenario).free.items()):
        pivot = scenario.parameter(name).scale == "near-one"  # such a value moves by its gap to 1
        moved = float(f"{(scenario[name] - pivot) * (0.9 if k % 2 else 1.1):.3g}") + pivot
        truth[name] = float(np.clip(moved, *bounds))
    return truth


def example_data(scenario: Description) -> str:
    """A CSV file of the suggested series with noise, on the days when it stands above the noise."""
    truth, series = example_truth(scenario), suggestion(scenario).series
    run = simulate(scenario.replace(set=truth))
    curve = np.nan_to_num(run.series[series])
    noise = 0.02 * curve.max()
    values = curve + np.random.default_rng(1).normal(0, noise, len(curve))
    times = run.day if run.date is None else run.date
    made = " ".join(f"{name}={value:g}" for name, value in truth.items())
    rows = [
        f"{time},{value:.0f}"
        for time, value, true in zip(times, values, curve, strict=True)
        if true >= 3 * noise
    ]
    header = f"{'day' if run.date is None else 'date'},synthetic_{series}"
    return "\n".join([f"# SYNTHETIC DATA. Made with {made}", header, *rows, ""])
