"""Scenario files: JSON that spells out every value."""

import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from ..catalog import is_shipped, model_names
from ..common.errors import InputError, require_name
from ..common.messages import Message
from ..declaration import Model
from ..language.declaring import parse_model
from ..language.files import MAX_BYTES, read_bytes
from ..scenario import Scenario

#: The newest. A scenario is written in the oldest that can hold it, so older releases open it.
FORMAT = 2
MAX_FILE_BYTES = MAX_BYTES  # a file is read before its kind is known
KEYS = ("format", "name", "model", "preset", "days", "start_date", "set", "changes")
#: Those that format 2 adds.
NEWER_KEYS = ("measures", "place", "year", "calibration", "text")

Built = TypeVar("Built")


def model_name(model: Model) -> str:
    """Files and links hold only a model's name, which must not open another model."""
    if model.name in model_names() and not is_shipped(model):
        raise InputError(
            "This model is not the {name:quoted} that a file or a link would open. Give it a "
            "name of its own.",
            "model",
            code="name-taken",
            name=model.name,
        )
    return model.name


def to_dict(scenario: Scenario) -> dict[str, Any]:
    """The content of a scenario's file."""
    newer: dict[str, Any] = (
        {"place": scenario.place, "year": scenario.year} if scenario.place else {}
    )
    if scenario.measures:
        newer["measures"] = [measure.to_dict() for measure in scenario.measures]
    newer |= scenario.past.file_fields()
    if scenario.model.text:
        newer["text"] = scenario.model.text
    return {
        "format": FORMAT if newer else 1,
        "name": scenario.name,
        "model": model_name(scenario.model),
        "preset": scenario.preset,
        "days": scenario.days,
        "start_date": scenario.start_date.isoformat() if scenario.start_date else None,
        "set": dict(scenario.values),
        "changes": [{"day": change.day, "set": dict(change.set)} for change in scenario.changes],
        **newer,
    }


def require_format(version: object) -> None:
    if isinstance(version, bool) or version not in (1, FORMAT):
        newer = isinstance(version, int) and version > FORMAT
        upgrade = Message("It comes from a newer EpiLever: upgrade to open it.", code="upgrade")
        raise InputError(
            "The scenario has format {version:quoted}; only the numbers 1 to {known} are known."
            "{advice:then}",
            "format",
            code="unknown-format",
            version=version,
            known=FORMAT,
            advice=[upgrade] if newer else [],
        )


def from_dict(content: object) -> Scenario:
    """The scenario that a file's content describes."""
    if not isinstance(content, Mapping):
        raise InputError(
            "A scenario is a JSON object, not {content:quoted}.",
            code="scenario-not-an-object",
            content=content,
        )
    for key in ("format", "model"):
        if key not in content:
            raise InputError(
                "The scenario does not give its '{key}'.", key, code="missing-key", key=key
            )
    require_format(content["format"])
    fields = {
        require_name(key, (*KEYS, *NEWER_KEYS), "key"): value for key, value in content.items()
    }
    if fields.pop("format") == 1 and (newer := [key for key in NEWER_KEYS if fields.get(key)]):
        raise InputError(
            "A scenario with {keys:list} has format 2, not 1.",
            "format",
            code="needs-format-2",
            keys=newer,
        )
    if "text" in fields:  # the name only stands for it
        fields["model"] = parse_model(fields.pop("text"))
    return Scenario(**fields)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value and value == value:
            raise InputError(
                "{key:quoted} is given twice, with different values.",
                key,
                code="repeated-key",
                key=key,
            )
    return found


def parse(data: bytes, name: object, build: Callable[[Any], Built]) -> Built:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError(
                "This is a workbook, not a scenario file. If EpiLever exported it, the link on its "
                "sheet “About” opens the scenario.",
                code="workbook-not-scenario",
            )
        if len(data) > MAX_FILE_BYTES:
            raise InputError(
                "It is over 1 MB, the limit for a scenario file.", code="scenario-file-too-large"
            )
        return build(json.loads(data, object_pairs_hook=_without_repeats))
    except InputError as error:
        raise error.within(name) from None
    except json.JSONDecodeError as error:
        cause = f"it is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
        cause += "" if data.strip() else ": it is empty"
    except UnicodeDecodeError:
        cause = "it is not text in UTF-8 or UTF-16. Save it again as UTF-8"
    except (RecursionError, ValueError):
        cause = "its JSON is nested too deeply, or holds a number with thousands of digits"
    raise InputError("Cannot read {name}: {cause}.", code="cannot-read", name=name, cause=cause)


def read_path(path: Path, build: Callable[[Any], Built]) -> Built:
    return parse(read_bytes(path), path, build)


def read_file(path: Path) -> Scenario:
    return read_path(path, from_dict)


def encode(content: Mapping[str, Any]) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario file, in UTF-8."""
    Path(path).write_bytes(encode(to_dict(scenario)))
