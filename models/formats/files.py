"""Scenario files: JSON that spells out every value."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, quote, require_name
from ..scenario import Scenario

FORMAT = 1
MAX_FILE_BYTES = 2**20
KEYS = ("format", "name", "model", "preset", "days", "start_date", "set", "changes")


def to_dict(scenario: Scenario) -> dict[str, Any]:
    """The content of a scenario's file."""
    return {
        "format": FORMAT,
        "name": scenario.name,
        "model": scenario.model.name,
        "preset": scenario.preset,
        "days": scenario.days,
        "start_date": scenario.start_date.isoformat() if scenario.start_date else None,
        "set": dict(scenario.values),
        "changes": [{"day": change.day, "set": dict(change.set)} for change in scenario.changes],
    }


def require_format(version: object) -> None:
    if isinstance(version, bool) or version != FORMAT:
        newer = isinstance(version, int) and version > FORMAT
        advice = " It comes from a newer EpiLever: upgrade to open it." if newer else ""
        raise InputError(
            f"The scenario has format {quote(version)}; only the number {FORMAT} is known.{advice}",
            "format",
        )


def from_dict(content: object) -> Scenario:
    """The scenario that a file's content describes."""
    if not isinstance(content, Mapping):
        raise InputError(f"A scenario is a JSON object, not {quote(content)}.")
    for key in ("format", "model"):
        if key not in content:
            raise InputError(f"The scenario does not give its '{key}'.", key)
    require_format(content["format"])
    fields = {require_name(key, KEYS, "key"): value for key, value in content.items()}
    del fields["format"]
    return Scenario(**fields)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value and value == value:
            raise InputError(f"{quote(key)} is given twice, with different values.", key)
    return found


def read_file(path: Path) -> Scenario:
    """Open a file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise InputError("It is over 1 MB, the limit for a scenario file.")
        return from_dict(json.loads(data, object_pairs_hook=_without_repeats))
    except InputError as error:
        raise InputError(f"{path}: {error}", *error.names) from None
    except OSError as error:
        cause = error.strerror
    except json.JSONDecodeError as error:
        cause = f"it is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
    except UnicodeDecodeError:
        cause = "it is not text in UTF-8 or UTF-16. Save it again as UTF-8"
    except (RecursionError, ValueError):
        cause = "its JSON is nested too deeply, or holds a number with thousands of digits"
    raise InputError(f"Cannot read {path}: {cause}.")


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario file, in UTF-8."""
    text = json.dumps(to_dict(scenario), indent=2, ensure_ascii=False)
    Path(path).write_text(text + "\n", encoding="utf-8")
