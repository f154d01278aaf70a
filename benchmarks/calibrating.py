"""Times a calibration, and then the move of a slider on the calibrated scenario."""

import statistics
import sys
from pathlib import Path

from measuring import report, seconds
from outbreak import move_times

from epilever import Scenario, read
from epilever.models.calibrate.synthetic import simulate_data

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.shared_data import FOLDER

ITALIAN_DATA = FOLDER / "downloads" / "dpc-covid19-ita-andamento-nazionale.csv"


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


if __name__ == "__main__":
    main()
