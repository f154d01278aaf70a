"""The source papers' experiments, computed by the API and set beside what was printed.

There is a file for each paper, which lists its experiments as `ENTRIES`. `entry.py` says what an
experiment is. Their results are stored in `results/`, so that the gallery opens at once, and
`epilever precompute` rewrites them.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from ..common.errors import file_error
from .entry import Check, Experiment, ExperimentResult, MissingData

FOLDER = Path(__file__).with_name("results")
#: Results are stored with few significant digits, so that another processor's rounding seldom
#: shows as a change.
CHART_DIGITS = 5
CHECK_DIGITS = 8


@cache
def papers() -> dict[str, list[Experiment]]:
    """Returns each paper's experiments, by the paper's title."""
    # Importing the papers builds every model, so it waits until they are needed.
    from . import antonov, hante_meng, khoshnaw, ma, wijaya

    return {paper.PAPER: paper.ENTRIES for paper in (hante_meng, antonov, wijaya, khoshnaw, ma)}


def entries() -> dict[str, Experiment]:
    """Returns the experiments of all the papers, by name."""
    return {entry.name: entry for experiments in papers().values() for entry in experiments}


def to_json(finding: ExperimentResult) -> Any:
    """Returns a result as it is stored: rounded, and as plain data."""
    charts = json.loads(
        json.dumps(finding.charts), parse_float=lambda text: _rounded(float(text), CHART_DIGITS)
    )
    checks = [check._replace(ours=_rounded(check.ours, CHECK_DIGITS)) for check in finding.checks]
    return {"checks": checks, "charts": charts}


@cache
def stored_result(name: str) -> ExperimentResult:
    """Returns the stored result of an experiment."""
    stored = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    return ExperimentResult(stored["charts"], [Check(*check) for check in stored["checks"]])


def write(entry: Experiment) -> Path | None:
    """Computes an experiment, stores its result, and returns the file.

    Returns None if the experiment's data are missing. The stored result then stays as it is.
    """
    path = FOLDER / f"{entry.name}.json"
    try:
        content = to_json(entry.compute(entry.scenario))
        path.write_text(json.dumps(content, separators=(",", ":")) + "\n", encoding="utf-8")
    except MissingData:
        return None
    except OSError as error:
        raise file_error("write", path, error) from None
    return path


def _rounded(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")
