"""Data to try at once: a synthetic example, the data folder, and Johns Hopkins' time series."""

import http.client
import os
import re
import urllib.error
import urllib.request
from pathlib import Path

import numpy as np
import platformdirs

from ..analysis.fit import suggestion
from ..errors import InputError, quote
from ..scenario import Scenario
from .cells import max_megabytes
from .observations import Observations
from .picking import open_table, pick

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")
JHU = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/"
    "csse_covid_19_data/csse_covid_19_time_series"
)
CREDIT = (
    "COVID-19 Data Repository by the Center for Systems Science and Engineering (CSSE) at Johns "
    "Hopkins University (CC BY 4.0): https://github.com/CSSEGISandData/COVID-19"
)
KINDS = ("confirmed", "recovered", "deaths")


def example_truth(scenario: Scenario) -> dict[str, float]:
    """The values behind the example: the scenario's, moved by a tenth up and down in turn."""
    truth = {}
    for k, (name, bounds) in enumerate(suggestion(scenario).free.items()):
        pivot = scenario.parameter(name).scale == "near-one"  # such a value moves by its gap to 1
        moved = float(f"{(scenario[name] - pivot) * (0.9 if k % 2 else 1.1):.3g}") + pivot
        truth[name] = float(np.clip(moved, *bounds))
    return truth


def example(scenario: Scenario) -> str:
    """A CSV file of the suggested series with noise, on the days when it stands above the noise."""
    truth, series = example_truth(scenario), suggestion(scenario).series
    run = scenario.replace(set=truth).run()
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


def data_folder() -> Path:
    return Path(
        os.environ.get("EPILEVER_DATA_DIR") or platformdirs.user_data_dir("epilever", False)
    )


def data_files() -> dict[str, Path]:
    """The tables in the data folder itself, by name."""
    try:
        found = sorted(data_folder().iterdir())
    except OSError:
        return {}
    tables = (
        p for p in found if p.suffix.lower() in ENDINGS and not p.name.startswith((".", "~$"))
    )
    return {path.name: path for path in tables if path.is_file()}


def _fetch(source: str, kind: str, country: str) -> Observations:
    address = f"{source.rstrip('/')}/time_series_covid19_{kind}_global.csv"
    try:
        with urllib.request.urlopen(address, timeout=60) as response:
            data = response.read(max_megabytes() * 2**20 + 1)
            if response.length and len(data) <= max_megabytes() * 2**20:
                raise http.client.IncompleteRead(b"", response.length)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"Cannot download {address}: {getattr(error, 'reason', error)}.") from None
    return pick(open_table(data, day_first=False), where={"Country/Region": country}, total=True)


def download(country: str, source: str = JHU) -> Path:
    """Write a country's confirmed, recovered, dead and active cases into the data folder."""
    if not source.startswith(("http://", "https://")):
        raise InputError(f"--source must start with http:// or https://, not {quote(source)}.")
    found = [_fetch(source, kind, country) for kind in KINDS]
    totals = [
        dict(zip(np.asarray(one.date).tolist(), one.value.tolist(), strict=True)) for one in found
    ]
    lines, most = [f"# Source: {CREDIT}", f"date,{','.join(KINDS)},active"], 0.0
    for day in sorted(set(totals[0]).intersection(*totals)):
        confirmed, recovered, deaths = (total[day] for total in totals)
        most = max(most, recovered)
        # The source stopped counting recoveries, and gives 0 from then on.
        counted = recovered > 0 or most < 100
        cells = (recovered, confirmed - recovered - deaths)
        shown, active = (f"{cell:.0f}" if counted else "" for cell in cells)
        lines.append(f"{day},{confirmed:.0f},{shown},{deaths:.0f},{active}")
    name = "-".join(re.findall(r"\w+", country.lower()))
    path = data_folder() / f"{name}-jhu.csv"
    draft = path.with_name(f".{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return path
