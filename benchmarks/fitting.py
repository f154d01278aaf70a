"""The Germany fit beside SciPy with difference Jacobians, and reading large files."""

import os
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from measuring import best_times, report, seconds
from scipy.integrate import solve_ivp

from epilever import Scenario, read
from epilever.models.analysis.fit import DEFAULT_STARTS, search, starting_points
from epilever.models.analysis.residuals import Problem
from epilever.models.analysis.sampling import DEFAULT_SEED, cores
from epilever.models.published.wijaya import BOUNDS as GERMANY_BOUNDS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.shared_data import FOLDER

# Far from the preset, which is itself the result of this fit.
START = Scenario("masks", set={"beta_0": 1, "awareness": 0.3, "dark_figure": 2})


def active(values):
    """The masks model, written out for solve_ivp."""
    s0, i0, beta_0, ratio, waning, dark, u0, u1, v0, v1, w = values
    mu, gamma = 1 / (365 * 80), 1 / 14.3

    def rates(_, state, masks):
        s, i = state
        new = beta_0 * (1 - (1 - ratio) * w * i / (1 - w + w * i)) * (1 - masks) ** 2 * s * i
        ill = (1 + dark) * i
        return mu * ill - new + waning * (1 - s - ill), new / (1 + dark) - (gamma + mu) * i

    state, curve = (s0, i0), [i0]
    for first, last, masks in ((0, 202, u0 * v0), (202, 234, u1 * v1)):
        days = np.arange(first + 1, last + 1)
        found = solve_ivp(
            rates, (first, last), state, t_eval=days, args=(masks,), rtol=1e-6, atol=1e-12
        )
        state, curve = found.y[:, -1], [*curve, *found.y[1]]
    return START["population"] * np.array(curve)


def germany():
    data = {"active": read(FOLDER / "germany_jhu.csv", "active")}
    ours = best_times({"fit": lambda: START.fit(data, GERMANY_BOUNDS)}, 4)["fit"]
    rmse = START.fit(data, GERMANY_BOUNDS).rmse
    report(
        "The Germany fit, 11 inputs and 8 starts", ours, "s", at_most=3, beside=f"RMSE {rmse:,.0f}"
    )

    problem = Problem(START, data, GERMANY_BOUNDS)
    points, ends = starting_points(problem, DEFAULT_STARTS, DEFAULT_SEED), []

    def by_differences(values):
        problem.runs(values[None]).require_possible()
        curve, steps = active(values), np.diag(1e-7 * problem.stretch(values))
        return curve - problem.data, np.transpose(
            [(active(values + h) - curve) / h.sum() for h in steps]
        )

    peer = seconds(lambda: ends.extend(search(problem, by_differences, points)[1]))
    beside = f"the peer {peer:.1f} s, RMSE {np.sqrt(min(ends) / 235):,.0f}; {cores()} cores"
    report(
        "Beside solve_ivp with differences, same starts",
        peer / ours,
        "x",
        at_least=20,
        beside=beside,
    )


def large_file(what, columns):
    """20 MB, with a row for each region and day."""
    random, days = np.random.default_rng(1), [date(2020, 1, 1) + timedelta(k) for k in range(1000)]
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "large.csv")).open("w") as file:
            print("date,region", *(f"n{k}" for k in range(columns)), sep=",", file=file)
            while file.tell() < 20e6:
                region = f"R{file.tell()}"
                for day, row in zip(
                    days, random.lognormal(6, 2, (1000, columns)).round(1).tolist(), strict=True
                ):
                    print(day, region, *row, sep=",", file=file)
        started = time.perf_counter()
        command = [sys.executable, "-m", "epilever", "read", path, "--column", "n0", "--sum"]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        took = time.perf_counter() - started
        assert status == 0
        plain = "import csv, sys; list(csv.reader(open(sys.argv[1])))"
        peer = seconds(lambda: subprocess.run([sys.executable, "-c", plain, path], check=True))
    report(
        f"Reading and summing 20 MB, {what}",
        took,
        "s",
        at_most=5,
        beside=f"{took / peer:.2g} x csv.reader",
    )
    report("Its peak memory", usage.ru_maxrss / 1000, "MB", at_most=500)


if __name__ == "__main__":
    large_file("3 columns", 1)
    large_file("62 columns", 60)
    if FOLDER.is_dir():
        germany()
    else:
        print("The Germany fit needs ../shared/data/germany_jhu.csv.")
