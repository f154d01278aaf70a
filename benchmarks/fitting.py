"""The Germany fit beside SciPy with difference Jacobians, and reading large files."""

import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import openpyxl
from measuring import best_times, report, seconds
from scipy.integrate import solve_ivp
from xlsxwriter import Workbook

from epilever import Scenario, read
from epilever.models.analysis.sampling import DEFAULT_SEED
from epilever.models.common.machine import cores
from epilever.models.fit.fitting import DEFAULT_STARTS, search, starting_points
from epilever.models.fit.residuals import Problem
from epilever.models.published.wijaya import BOUNDS as GERMANY_BOUNDS
from epilever.web.factory import create_app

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


def read_alone(path, *flags):
    """The seconds and the peak megabytes of the command and its children, and its status."""
    started, quiet = time.perf_counter(), subprocess.DEVNULL
    command = [sys.executable, "-m", "epilever", "read", path, *flags]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=quiet, stderr=quiet).pid, 0)
    return time.perf_counter() - started, usage.ru_maxrss / 1000, status


def large_workbook(folder):
    random, path = np.random.default_rng(1), folder / "large.xlsx"
    with Workbook(path, {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "region", *(f"n{k}" for k in range(12))])
        for r, row in enumerate(random.lognormal(6, 2, (118_000, 12)).round(1).tolist()):
            sheet.write_row(
                r + 1, 0, [date(2020, 1, 1) + timedelta(r % 1000), f"R{r // 1000}", *row]
            )
    client, data = create_app().server.test_client(), path.read_bytes()

    def ask(column):
        options = json.dumps({"total": True, "columns": [{"column": column}]}).encode()
        assert "observed" in client.post("/tools/read", data=options + b"\n" + data).json

    first, again = seconds(lambda: ask("n0")), seconds(lambda: ask("n1"))
    peer = seconds(lambda: list(openpyxl.load_workbook(path, read_only=True).active.values))
    what = f"Reading a workbook of {len(data) / 1e6:.1f} MB"
    report(what, first, "s", at_most=5, beside=f"{first / peer:.2g} x openpyxl")
    report("The same with another option", again, "s", beside=f"{again / first:.2g} x the first")


def padded_files(folder):
    with Workbook(folder / "padded.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for r in range(3000):
            sheet.write_row(r, 0, [r, r] if r else ["day", "n"])
            sheet.write(r, 16_383, " ")
    (folder / "commas.csv").write_text("day,n\n1,2\n" + "," * 4_000_000 + "x\n2,3\n")
    for what, name in (
        ("A sheet padded to column XFD", "padded.xlsx"),
        ("Four million commas", "commas.csv"),
    ):
        took, megabytes, status = read_alone(folder / name)
        report(what, took, "s", at_most=2, beside="refused" if status else "read")
        report("Its peak memory", megabytes, "MB", at_most=300)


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
        took, megabytes, status = read_alone(path, "--column", "n0", "--sum")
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
    report("Its peak memory", megabytes, "MB", at_most=500)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        padded_files(Path(scratch))  # first, since a child's peak counts its parent's memory
        large_file("3 columns", 1)
        large_file("62 columns", 60)
        large_workbook(Path(scratch))
    if FOLDER.is_dir():
        germany()
    else:
        print("The Germany fit needs ../shared/data/germany_jhu.csv.")
