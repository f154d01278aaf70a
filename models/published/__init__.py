"""The source papers' experiments, computed by the API and set beside what was printed.

Their results are stored in `results/`, so that the gallery opens at once.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from ..common.errors import file_error
from .entry import Check, Entry, Finding, MissingData

FOLDER = Path(__file__).with_name("results")


@cache
def papers() -> dict[str, list[Entry]]:
    """By the paper's title. Importing them builds every model, so that waits until now."""
    from . import antonov, hante_meng, khoshnaw, ma, wijaya

    return {paper.PAPER: paper.ENTRIES for paper in (hante_meng, antonov, wijaya, khoshnaw, ma)}


def entries() -> dict[str, Entry]:
    return {entry.name: entry for found in papers().values() for entry in found}


def to_json(finding: Finding) -> Any:
    """With five digits, so that another processor's rounding seldom shows as a change."""
    charts = json.loads(json.dumps(finding.charts), parse_float=lambda x: float(f"{float(x):.5g}"))
    checks = [check._replace(ours=float(f"{check.ours:.8g}")) for check in finding.checks]
    return {"checks": checks, "charts": charts}


@cache
def shipped(name: str) -> Finding:
    stored = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    return Finding(stored["charts"], [Check(*check) for check in stored["checks"]])


def write(entry: Entry) -> Path | None:
    """Store the result afresh. None if its data are missing, and the stored one stays."""
    path = FOLDER / f"{entry.name}.json"
    try:
        content = to_json(entry.compute(entry.scenario))
        path.write_text(json.dumps(content, separators=(",", ":")) + "\n", encoding="utf-8")
    except MissingData:
        return None
    except OSError as error:
        raise file_error("write", path, error) from None
    return path
