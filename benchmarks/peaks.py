"""Times what finding the top of a curve adds to a run in a batch, on one core."""

import numpy as np
from measuring import best_times, one_core, report

from epilever import Scenario
from epilever.models.description.outcomes import needs
from epilever.models.engine.solve import solve

BATCH = 256
ROUNDS = 40
#: A model, one of its series, and the lever that differs between the runs.
CASES = (
    ("sir", "infectious", "beta"),
    ("age-policy", "severe", "contact_adult"),
    ("hospital-econ", "severe", "quarantine_start"),
    ("outbreak", "hospital", "contact_work"),
    ("sir", "new_infections", "beta"),
    ("outbreak", "new_admissions", "contact_work"),
)


def measure(model, series, lever):
    """Times a batch's peaks, with all its Python, beside the same batch read on whole days."""
    scenario = Scenario(model)
    values = scenario[lever] * np.random.default_rng(0).uniform(0.5, 1, (BATCH, 1))
    runs = scenario.runs.varied([lever], values)

    def batch_of(kind):
        outcome = scenario.outcome(f"{series}:{kind}")
        wanted, days = needs([outcome])
        return lambda: outcome.value(solve(runs, wanted, days).values, days)

    batches = {kind: batch_of(kind) for kind in ("peak", "daily_peak", "final", "auc")}
    with one_core():
        times = best_times(batches, ROUNDS)
    added = {kind: 100 * (times["peak"] / time - 1) for kind, time in times.items()}
    beside = (
        f"{times['peak'] / BATCH * 1e6:.3g} us a run; {added['final']:.0f}% beside :final, to "
        f"which :auc adds {100 * (times['auc'] / times['final'] - 1):.0f}%"
    )
    report(f"A true peak of {series}, {model}", added["daily_peak"], "%", at_most=15, beside=beside)


if __name__ == "__main__":
    for model, series, lever in CASES:
        measure(model, series, lever)
