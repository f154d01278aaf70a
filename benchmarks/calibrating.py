"""What a calibration takes, and a move on its scenario."""

import statistics
import sys
from pathlib import Path

from measuring import report, seconds
from outbreak import move_times

from epilever import Scenario, read
from epilever.models.calibrate.synthetic import simulated

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.shared_data import FOLDER


def main():
    italy = Scenario("outbreak", place="Italy", set={"beds": 40000})
    observed = simulated(italy, ["hospital", "new_deaths"], 11, ahead=0).observed
    until, what = None, "simulated data"
    if (path := FOLDER / "downloads" / "dpc-covid19-ita-andamento-nazionale.csv").exists():
        observed = {
            "hospital": read(path, "totale_ospedalizzati"),
            "new_deaths": read(path, "deceduti").daily(),
        }
        until, what = "2020-11-01", "Italy, 1 November 2020"
    times = [seconds(lambda: italy.calibrate(observed, until=until)) for _ in range(4)]
    later = f"{statistics.median(times[1:]):.2g} s when repeated"
    report(f"Calibration with 64 draws, {what}", times[0], "s", at_most=5, beside=later)
    curves, bars = move_times(italy.calibrate(observed, until=until).scenario)
    beside = f"its bars follow in {bars:.0f} ms"
    report("Uncached move on it, with bands", curves, "ms", at_most=60, beside=beside)


if __name__ == "__main__":
    main()
