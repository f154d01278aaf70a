"""Made-up data from a scenario, to try a fit on."""

import numpy as np

from ..analysis.run import simulate
from ..description import Description
from .fitting import suggested_fit

#: The standard deviation of the noise, as a share of the curve's peak.
NOISE_SHARE = 0.02
#: A day is kept only if the curve is at least this many of those standard deviations above 0.
LEAST_SIGNAL = 3


def example_truth(scenario: Description) -> dict[str, float]:
    """Returns the true values behind the example data, for the inputs that `suggested_fit` frees.

    They are the scenario's values, with the first a tenth higher, the second a tenth lower and so
    on, so that a fit has something to find.
    """
    truth = {}
    for k, (name, (low, high)) in enumerate(suggested_fit(scenario).free.items()):
        factor = 1.1 if k % 2 == 0 else 0.9
        # A value near 1 moves by a tenth of its gap to 1.
        origin = 1 if scenario.parameter(name).scale == "near-one" else 0
        offset = float(f"{(scenario[name] - origin) * factor:.3g}")
        truth[name] = float(np.clip(origin + offset, low, high))
    return truth


def example_data(scenario: Description) -> str:
    """Returns CSV text of the suggested series with noise added.

    Days on which the noise would swamp the curve are left out. The first line says that the data
    are synthetic, and gives the true values.
    """
    truth = example_truth(scenario)
    series = suggested_fit(scenario).series
    run = simulate(scenario.replace(set=truth))
    true_curve = np.nan_to_num(run.series[series])
    noise = NOISE_SHARE * true_curve.max()
    noisy_curve = true_curve + np.random.default_rng(1).normal(0, noise, len(true_curve))

    settings = " ".join(f"{name}={value:g}" for name, value in truth.items())
    time_column = "day" if run.date is None else "date"
    times = run.day if run.date is None else run.date
    lines = [f"# SYNTHETIC DATA. Made with {settings}", f"{time_column},synthetic_{series}"]
    for time, noisy_value, true_value in zip(times, noisy_curve, true_curve, strict=True):
        if true_value >= LEAST_SIGNAL * noise:
            lines.append(f"{time},{noisy_value:.0f}")
    return "\n".join(lines) + "\n"
