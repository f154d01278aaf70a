"""Scenario files: JSON that spells out every value.

`to_dict` and `from_dict` go between a scenario and a file's content. `encode` and `parse` go
between content and bytes, for a comparison's file too.
"""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from ..catalog import is_shipped, model_names
from ..common.errors import InputError, require_name
from ..common.messages import Message
from ..declaration import Model
from ..language.declaring import parse_model
from ..language.files import MAX_BYTES
from ..scenario import Scenario

#: The newest format. A file is written in the oldest that can hold it, so that older releases open
#: it. assets/js/frame/library.js has the same number.
FORMAT = 3
MAX_FILE_BYTES = MAX_BYTES  # the same as a model's, since a file is read before its kind is known
FORMAT_1_KEYS = ("format", "name", "model", "preset", "days", "start_date", "set", "changes")
#: The keys that format 2 adds. A link that has any of them is of format 2 as well.
FORMAT_2_KEYS = ("measures", "place", "year", "calibration", "text")
#: The first bytes of an .xlsx file and of an .xls file.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
#: A first line with cells, and none of JSON's brackets before them.
_TABLE_START = re.compile(rb"[^{\[\n]*[,;\t][^\n]*\n")

#: Whatever a caller of `parse` builds from the content.
Built = TypeVar("Built")


def model_name(model: Model) -> str:
    """Returns the name by which files and links open a model.

    Raises InputError if that name would open another model.
    """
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
    """Returns the content of a scenario's file."""
    format_2_fields = _format_2_fields(scenario)
    version = 2 if format_2_fields else 1
    return {
        "format": 3 if _needs_format_3(scenario) else version,
        "name": scenario.name,
        "model": model_name(scenario.model),
        "preset": scenario.preset,
        "days": scenario.days,
        "start_date": scenario.start_date.isoformat() if scenario.start_date else None,
        "set": dict(scenario.values),
        "changes": [{"day": change.day, "set": dict(change.set)} for change in scenario.changes],
        **format_2_fields,
    }


def _needs_format_3(scenario: Scenario) -> bool:
    """Returns whether a scenario has a threshold that is a share of a limit."""
    return any(measure.of_limit for measure in scenario.measures)


def _format_2_fields(scenario: Scenario) -> dict[str, Any]:
    """Returns the fields that format 1 cannot hold. Many scenarios have none."""
    fields: dict[str, Any] = {}
    if scenario.place:
        fields["place"] = scenario.place
        fields["year"] = scenario.year
    if scenario.measures:
        fields["measures"] = [measure.to_dict() for measure in scenario.measures]
    fields |= scenario.past.file_fields()
    if scenario.model.text:
        fields["text"] = scenario.model.text
    return fields


def require_format(version: object) -> None:
    """Raises InputError unless this release can read the format of this number."""
    if isinstance(version, bool) or version not in range(1, FORMAT + 1):
        is_newer = isinstance(version, int) and version > FORMAT
        upgrade = Message("It comes from a newer EpiLever: upgrade to open it.", code="upgrade")
        raise InputError(
            "The scenario has format {version:quoted}; only the numbers 1 to {known} are known."
            "{advice:then}",
            "format",
            code="unknown-format",
            version=version,
            known=FORMAT,
            advice=[upgrade] if is_newer else [],
        )


def from_dict(content: object) -> Scenario:
    """Returns the scenario that a file's content describes."""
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
    for key in content:
        require_name(key, FORMAT_1_KEYS + FORMAT_2_KEYS, "key")

    fields = dict(content)  # all but "format" and "text" are arguments of `Scenario`
    version = fields.pop("format")
    require_format_for([key for key in FORMAT_2_KEYS if fields.get(key)], needed=2, stated=version)
    if "text" in fields:  # the text is the model, so the name under "model" is ignored
        fields["model"] = parse_model(fields.pop("text"))
    scenario = Scenario(**fields)
    if _needs_format_3(scenario):
        require_format_for(["a percentage as a threshold"], needed=3, stated=version)
    return scenario


def require_format_for(features: Sequence[str], needed: int, stated: int) -> None:
    """Raises InputError if a file has any of these features, but states too old a format."""
    if features and stated < needed:
        raise InputError(
            "A file with {keys:list} has format {needed}, not {stated}.",
            "format",
            code="needs-format-2",  # released under this code, when there was no later format
            keys=features,
            needed=needed,
            stated=stated,
        )


def encode(content: Mapping[str, Any]) -> bytes:
    """Returns a file's bytes: indented JSON in UTF-8."""
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def parse(data: bytes, name: object, build: Callable[[Any], Built]) -> Built:
    """Returns what `build` makes of a file's JSON. Any refusal starts with the file's `name`.

    The file may be in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
    """
    try:
        if data.startswith(_WORKBOOK_SIGNATURES):
            raise InputError(
                "This is a workbook, not a scenario file. If EpiLever exported it, the link on its "
                "sheet “About” opens the scenario.",
                code="workbook-not-scenario",
            )
        if len(data) > MAX_FILE_BYTES:
            raise InputError(
                "It is over 1 MB, the limit for a scenario file.", code="scenario-file-too-large"
            )
        return build(json.loads(data, object_pairs_hook=_object_without_repeats))
    except InputError as error:
        raise error.within(name) from None
    except json.JSONDecodeError as error:
        cause = f"it is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
        if not data.strip():
            cause += ": it is empty"
        elif _TABLE_START.match(data):
            cause += ". If it is a table of data, give it to a forecast or a fit"
    except UnicodeDecodeError:
        cause = "it is not text in UTF-8 or UTF-16. Save it again as UTF-8"
    except (RecursionError, ValueError):
        cause = "its JSON is nested too deeply, or holds a number with thousands of digits"
    raise InputError("Cannot read {name}: {cause}.", code="cannot-read", name=name, cause=cause)


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Returns a JSON object's mapping. Unchecked, the last value of a repeated key would win."""
    content: dict[str, Any] = {}
    for key, value in pairs:
        first_value = content.setdefault(key, value)
        is_nan = value != value  # it differs even from itself, and is refused later by its name
        if value != first_value and not is_nan:
            raise repeated_key_error(key)
    return content


def repeated_key_error(key: str) -> InputError:
    """Returns the error for a key to which a file or a link gives two values."""
    return InputError(
        "{key:quoted} is given twice, with different values.", key, code="repeated-key", key=key
    )
