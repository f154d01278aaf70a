"""Offers data to try at once: the data folder, and Johns Hopkins University's COVID-19 series."""

import http.client
import os
import re
import urllib.error
import urllib.request
from datetime import date
from pathlib import Path

import numpy as np
import platformdirs

from ..common.errors import InputError, file_error
from .cells import max_bytes
from .opening import TABLE_ENDINGS
from .picking import open_table, pick
from .times import TimeOptions

#: The folder of Johns Hopkins University's time series.
JHU_ADDRESS = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/"
    "csse_covid_19_data/csse_covid_19_time_series"
)
CREDIT = (
    "COVID-19 Data Repository by the Center for Systems Science and Engineering (CSSE) at Johns "
    "Hopkins University (CC BY 4.0): https://github.com/CSSEGISandData/COVID-19"
)
TIMEOUT_SECONDS = 60
#: Johns Hopkins stopped counting recoveries, and gives 0 from then on. Once a country's count has
#: reached this number, a later 0 is taken to mean that the count is unknown.
MIN_RECOVERED_BEFORE_STOP = 100
#: The names of hidden files, and of Excel's lock files, start so.
HIDDEN_PREFIXES = (".", "~$")

RunningTotals = dict[date, float]


def data_folder() -> Path:
    """Returns the folder whose tables every visitor is offered."""
    return Path(
        os.environ.get("EPILEVER_DATA_DIR") or platformdirs.user_data_dir("epilever", False)
    )


def data_files() -> dict[str, Path]:
    """Returns the tables in the data folder by name. Folders inside it are not searched."""
    try:
        paths = sorted(data_folder().iterdir())
    except OSError:
        return {}
    return {path.name: path for path in paths if _is_visible_table(path)}


def _is_visible_table(path: Path) -> bool:
    is_hidden = path.name.startswith(HIDDEN_PREFIXES)
    return path.suffix.lower() in TABLE_ENDINGS and not is_hidden and path.is_file()


def download(country: str, source: str = JHU_ADDRESS) -> Path:
    """Writes a country's confirmed, recovered, dead and active cases into the data folder.

    `source` is `JHU_ADDRESS`, or the address of a mirror. Returns the path of the new file.
    """
    if not source.startswith(("http://", "https://")):
        raise InputError(
            "--source must start with http:// or https://, not {source:quoted}.",
            code="source-not-http",
            source=source,
        )
    text = _as_csv(
        confirmed=_fetch_totals(source, "confirmed", country),
        recovered=_fetch_totals(source, "recovered", country),
        deaths=_fetch_totals(source, "deaths", country),
    )
    name = "-".join(re.findall(r"\w+", country.lower()))
    path = data_folder() / f"{name}-jhu.csv"
    # The file is hidden until it is whole, so that a running server never offers half of it.
    draft = path.with_name(f".{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise file_error("write", path, error) from None
    return path


def _fetch_totals(source: str, series: str, country: str) -> RunningTotals:
    """Downloads one series, and returns its running totals summed over a country's provinces."""
    address = f"{source.rstrip('/')}/time_series_covid19_{series}_global.csv"
    try:
        with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as response:
            content = response.read(max_bytes() + 1)
            # A read with a limit does not notice by itself that the connection broke off.
            bytes_missing = response.length
            if bytes_missing and len(content) <= max_bytes():
                raise http.client.IncompleteRead(b"", bytes_missing)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(
            "Cannot download {address}: {cause}.",
            code="cannot-download",
            address=address,
            cause=str(getattr(error, "reason", error)),
        ) from None
    table = open_table(content, TimeOptions(day_first=False))
    totals = pick(table, where={"Country/Region": country}, total=True, totals="keep")
    return dict(zip(np.asarray(totals.date).tolist(), totals.value.tolist(), strict=True))


def _as_csv(confirmed: RunningTotals, recovered: RunningTotals, deaths: RunningTotals) -> str:
    """Returns a table of the dates that all three series have, with the active cases added.

    Recovered and active cases are blank once the source stops counting recoveries.
    """
    lines = [f"# Source: {CREDIT}", "date,confirmed,recovered,deaths,active"]
    most_recovered = 0.0
    for day in sorted(confirmed.keys() & recovered.keys() & deaths.keys()):
        most_recovered = max(most_recovered, recovered[day])
        recovered_cell = active_cell = ""
        if recovered[day] > 0 or most_recovered < MIN_RECOVERED_BEFORE_STOP:
            recovered_cell = f"{recovered[day]:.0f}"
            active_cell = f"{confirmed[day] - recovered[day] - deaths[day]:.0f}"
        lines.append(f"{day},{confirmed[day]:.0f},{recovered_cell},{deaths[day]:.0f},{active_cell}")
    return "\n".join(lines) + "\n"
