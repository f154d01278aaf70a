"""Times the Germany fit beside SciPy with difference Jacobians, and the reading of large files."""

import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
from measuring import report, seconds, timed
from scipy.integrate import solve_ivp
from xlsxwriter import Workbook

from epilever import Scenario, read
from epilever.models.analysis.sampling import DEFAULT_SEED
from epilever.models.common.machine import cores
from epilever.models.fit.fitting import DEFAULT_STARTS
from epilever.models.fit.residuals import FitProblem
from epilever.models.fit.search import search, starting_points
from epilever.models.published.wijaya import FIT_BOUNDS as GERMANY_BOUNDS
from epilever.web.factory import create_app

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.shared_data import FOLDER

# Far from the preset, which is itself the result of this fit.
START = Scenario("masks", set={"beta_0": 1, "awareness": 0.3, "dark_figure": 2})
#: The day of the preset's dated change, and its last day.
CHANGE_DAY = 202
LAST_DAY = 234
#: The large files have a row for each of these days, in each of many regions.
DATES = [date(2020, 1, 1) + timedelta(day) for day in range(1000)]
#: The index of XFD, the last column that a sheet can have.
LAST_COLUMN = 16_383


def peer_active_cases(values):
    """Returns the daily active cases of `masks`, which is written out here for solve_ivp.

    `values` are those of the fitted inputs, in the order of `GERMANY_BOUNDS`.
    """
    inputs = dict(zip(GERMANY_BOUNDS, values, strict=True))
    beta_0, ratio, w = inputs["beta_0"], inputs["beta_ratio"], inputs["awareness"]
    waning, p = inputs["waning"], inputs["dark_figure"]
    mu, gamma = 1 / (365 * 80), 1 / 14.3

    def rates(_, state, masking):
        s, i = state
        beta = beta_0 * (1 - (1 - ratio) * w * i / (1 - w + w * i))
        infections = beta * (1 - masking) ** 2 * s * i
        ill = (1 + p) * i
        return mu * ill - infections + waning * (1 - s - ill), infections / (1 + p) - (
            gamma + mu
        ) * i

    state = (inputs["start_susceptible"], inputs["start_active"])
    active = [inputs["start_active"]]
    for first, last, masking in (
        (0, CHANGE_DAY, inputs["mask_efficacy"] * inputs["mask_usage"]),
        (CHANGE_DAY, LAST_DAY, inputs["mask_efficacy@1"] * inputs["mask_usage@1"]),
    ):
        days = np.arange(first + 1, last + 1)
        solution = solve_ivp(
            rates, (first, last), state, t_eval=days, args=(masking,), rtol=1e-6, atol=1e-12
        )
        _, active_in_stretch = solution.y
        active.extend(active_in_stretch)
        state = solution.y[:, -1]
    return START["population"] * np.array(active)


def report_germany_fit():
    """Times our fit, and then the same search from the same starts on the peer's curves."""
    observed = {"active": read(FOLDER / "germany_jhu.csv", "active")}
    our_seconds = min(seconds(lambda: START.fit(observed, GERMANY_BOUNDS)) for _ in range(4))
    beside = f"RMSE {START.fit(observed, GERMANY_BOUNDS).rmse:,.0f}"
    report("The Germany fit, 11 inputs and 8 starts", our_seconds, "s", at_most=3, beside=beside)

    problem = FitProblem(START, observed, GERMANY_BOUNDS)
    points = starting_points(problem, DEFAULT_STARTS, DEFAULT_SEED)

    def residuals_and_jacobian(values):
        problem.runs(values[None]).require_possible()
        curve = peer_active_cases(values)
        steps = np.diag(1e-7 * problem.stretch(values))  # each row moves one input
        slopes = [(peer_active_cases(values + step) - curve) / step.sum() for step in steps]
        return curve - problem.data, np.transpose(slopes)

    peer_seconds, (_, sums_of_squares) = timed(
        lambda: search(problem, residuals_and_jacobian, points)
    )
    peer_rmse = np.sqrt(min(sums_of_squares) / (LAST_DAY + 1))
    beside = f"the peer {peer_seconds:.1f} s, RMSE {peer_rmse:,.0f}; {cores()} cores"
    report(
        "Beside solve_ivp with differences, same starts",
        peer_seconds / our_seconds,
        "x",
        at_least=20,
        beside=beside,
    )


class CommandCost(NamedTuple):
    """What a command and its children took, and the status with which it ended."""

    seconds: float
    peak_megabytes: float
    status: int


def run_read_command(path, *flags):
    """Runs `epilever read` on a file in a process of its own, and returns what that took."""
    command = [sys.executable, "-m", "epilever", "read", path, *flags]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    return CommandCost(time.perf_counter() - started, usage.ru_maxrss / 1000, status)


def random_counts(rng, rows, columns):
    return rng.lognormal(6, 2, (rows, columns)).round(1).tolist()


def report_large_workbook(folder):
    """Times uploading a workbook beside openpyxl, and then asking for another of its columns."""
    rng = np.random.default_rng(1)
    path = folder / "large.xlsx"
    with Workbook(path, {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "region", *(f"n{k}" for k in range(12))])
        for index, counts in enumerate(random_counts(rng, rows=118_000, columns=12)):
            region, day = divmod(index, len(DATES))
            sheet.write_row(index + 1, 0, [DATES[day], f"R{region}", *counts])
    client = create_app().server.test_client()
    content = path.read_bytes()

    def read_column(column):
        options = json.dumps({"total": True, "columns": [{"column": column}]}).encode()
        assert "observed" in client.post("/tools/read", data=options + b"\n" + content).json

    first = seconds(lambda: read_column("n0"))
    again = seconds(lambda: read_column("n1"))
    peer = seconds(lambda: list(openpyxl.load_workbook(path, read_only=True).active.values))
    what = f"Reading a workbook of {len(content) / 1e6:.1f} MB"
    report(what, first, "s", at_most=5, beside=f"{first / peer:.2g} x openpyxl")
    report("The same with another option", again, "s", beside=f"{again / first:.2g} x the first")


def report_padded_files(folder):
    """Measures reading files that hold little data among a great many empty cells."""
    with Workbook(folder / "padded.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row in range(3000):
            sheet.write_row(row, 0, ["day", "n"] if row == 0 else [row, row])
            sheet.write(row, LAST_COLUMN, " ")
    (folder / "commas.csv").write_text("day,n\n1,2\n" + "," * 4_000_000 + "x\n2,3\n")
    for what, name in (
        ("A sheet padded to column XFD", "padded.xlsx"),
        ("Four million commas", "commas.csv"),
    ):
        cost = run_read_command(folder / name)
        report(what, cost.seconds, "s", at_most=2, beside="read" if cost.status == 0 else "refused")
        report("Its peak memory", cost.peak_megabytes, "MB", at_most=300)


def write_large_csv(path, count_columns):
    """Writes 20 MB, with a row for each region and day."""
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        print("date,region", *(f"n{k}" for k in range(count_columns)), sep=",", file=file)
        while file.tell() < 20e6:
            region = f"R{file.tell()}"
            rows = random_counts(rng, len(DATES), count_columns)
            for day, counts in zip(DATES, rows, strict=True):
                print(day, region, *counts, sep=",", file=file)


def report_large_csv(count_columns):
    """Measures summing one column of a large file over its regions, beside csv.reader."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        write_large_csv(path, count_columns)
        cost = run_read_command(path, "--column", "n0", "--sum")
        assert cost.status == 0
        peer_script = "import csv, sys; list(csv.reader(open(sys.argv[1])))"
        peer = seconds(
            lambda: subprocess.run([sys.executable, "-c", peer_script, path], check=True)
        )
    what = f"Reading and summing 20 MB, {count_columns + 2} columns"  # with the date and region
    report(what, cost.seconds, "s", at_most=5, beside=f"{cost.seconds / peer:.2g} x csv.reader")
    report("Its peak memory", cost.peak_megabytes, "MB", at_most=500)


def main():
    with tempfile.TemporaryDirectory() as folder:
        report_padded_files(Path(folder))  # first, since a child's peak counts its parent's memory
        report_large_csv(count_columns=1)
        report_large_csv(count_columns=60)
        report_large_workbook(Path(folder))
    if FOLDER.is_dir():
        report_germany_fit()
    else:
        print("The Germany fit needs ../shared/data/germany_jhu.csv.")


if __name__ == "__main__":
    main()
