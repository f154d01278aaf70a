"""Data to try at once: the data folder, and Johns Hopkins' time series."""

import http.client
import os
import re
import urllib.error
import urllib.request
from pathlib import Path

import numpy as np
import platformdirs

from ..common.errors import InputError, file_error
from .cells import max_megabytes
from .observations import Observations
from .opening import ENDINGS
from .picking import open_table, pick
from .times import Timing

JHU = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/"
    "csse_covid_19_data/csse_covid_19_time_series"
)
CREDIT = (
    "COVID-19 Data Repository by the Center for Systems Science and Engineering (CSSE) at Johns "
    "Hopkins University (CC BY 4.0): https://github.com/CSSEGISandData/COVID-19"
)
KINDS = ("confirmed", "recovered", "deaths")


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
        raise InputError(
            "Cannot download {address}: {cause}.",
            code="cannot-download",
            address=address,
            cause=str(getattr(error, "reason", error)),
        ) from None
    return pick(
        open_table(data, Timing(day_first=False)),
        where={"Country/Region": country},
        total=True,
        totals="keep",
    )


def download(country: str, source: str = JHU) -> Path:
    """Write a country's confirmed, recovered, dead and active cases into the data folder."""
    if not source.startswith(("http://", "https://")):
        raise InputError(
            "--source must start with http:// or https://, not {source:quoted}.",
            code="source-not-http",
            source=source,
        )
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
        raise file_error("write", path, error) from None
    return path
