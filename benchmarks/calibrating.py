"""Times a calibration, a move on the calibrated scenario, and what a file's versions add."""

import statistics
import sys
from datetime import date, timedelta
from pathlib import Path

from measuring import best_times, report, seconds
from outbreak import move_times

from epilever import Scenario, read
from epilever.models.calibrate.synthetic import simulate_data

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.shared_data import FOLDER

ITALIAN_DATA = FOLDER / "downloads" / "dpc-covid19-ita-andamento-nazionale.csv"


def file_of_versions(versions, regions=10, weeks=200):
    """Returns a hub's archive, in which each weekly version repeats every region's every week."""
    lines = ["as_of,week_ending,region,admissions"]
    for version in range(weeks - versions, weeks):
        as_of = date(2021, 1, 6) + timedelta(weeks=version)
        for week in range(version + 1):
            saturday = date(2021, 1, 2) + timedelta(weeks=week)
            count = 100 * 1.02**week * (1 - 0.3 ** (version - week + 1))
            lines += [f"{as_of},{saturday},R{region},{count:.0f}" for region in range(regions)]
    return "\n".join(lines).encode()


def time_versions():
    scenario = Scenario("outbreak", "flu-2009", place="USA")

    def read_and_calibrate(file):
        return lambda: scenario.calibrate({"new_admissions": read(file, total=True)})

    files = {count: file_of_versions(count) for count in (1, 100)}
    times = best_times({count: read_and_calibrate(file) for count, file in files.items()}, rounds=3)
    beside = f"{files[100].count(b'R'):,} rows; {times[1]:.2g} s with the latest version alone"
    report("Added by 100 versions", times[100] - times[1], "s", at_most=1, beside=beside)


def main():
    italy = Scenario("outbreak", place="Italy", set={"beds": 40000})
    # Simulated even if there are real data, so that the same work precedes the first timing.
    observed = simulate_data(italy, ["hospital", "new_deaths"], 11, ahead=0).observed
    until = None
    data_label = "simulated data"
    if ITALIAN_DATA.exists():
        observed = {
            "hospital": read(ITALIAN_DATA, "totale_ospedalizzati"),
            "new_deaths": read(ITALIAN_DATA, "deceduti").daily(),
        }
        until = "2020-11-01"
        data_label = "Italy, 1 November 2020"

    def calibrate():
        return italy.calibrate(observed, until=until)

    first, *repeats = (seconds(calibrate) for _ in range(4))
    beside = f"{statistics.median(repeats):.2g} s when repeated"
    report(f"Calibration with 64 draws, {data_label}", first, "s", at_most=5, beside=beside)
    curves_ms, bars_ms = move_times(calibrate().scenario)
    beside = f"its bars follow in {bars_ms:.0f} ms"
    report("Uncached move on it, with bands", curves_ms, "ms", at_most=60, beside=beside)
    time_versions()


if __name__ == "__main__":
    main()
