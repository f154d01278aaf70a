"""Scenarios and comparisons as files, links, spreadsheets and code.

This module opens whatever a user names, and saves or links to a scenario or a comparison alike. It
works out which kind of thing it has, and hands that on:

1. `files.py` writes a scenario as JSON, and reads it back.
2. `links.py` does the same with a link, which holds only what differs from the preset.
3. `comparisons.py` builds a comparison's file and link out of those of its scenarios.

Files and links are released formats, so every later version must open them: see docs/scenarios.md.
The other modules only write:

- `sheets.py` gives a comparison's results as rows, and rows as CSV.
- `workbook.py` puts those rows into an Excel workbook.
- `code.py` gives the Python and the command that reproduce what a page shows.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..catalog import model_names
from ..common.errors import InputError
from ..language.files import is_model_file, read_bytes, read_model
from ..scenario import Scenario
from ..scenario.comparison import Comparison
from . import comparisons, files, links

TextOrPath = str | os.PathLike[str]


def read_content(
    name: object, data: bytes, defaults: Mapping[str, float] | None = None
) -> Comparison:
    """Returns what a model's, a scenario's or a comparison's file holds, as a comparison.

    `name` is the file's name, and `data` its bytes. `load` describes `defaults`.
    """
    if is_model_file(name, data):
        return Comparison([Scenario(read_model(name, data, defaults))])
    return files.parse(data, name, comparisons.from_dict)


def load_comparison(source: TextOrPath, defaults: Mapping[str, float] | None = None) -> Comparison:
    """Opens a comparison's file or link, or anything that `load` opens, as a comparison of one."""
    if not isinstance(source, str):
        return read_content(source, read_bytes(Path(source)), defaults)
    model, _, preset = source.partition("/")
    is_file = os.path.isfile(source)
    # A file in a folder that is named after a model is still a file.
    if model in model_names() and not (preset and is_file):
        return Comparison([Scenario(model, preset or None)])
    if not is_file and _looks_like_link(source):
        return comparisons.from_link(source.strip())
    looks_like_path = "." in source or "\\" in source or not model
    if os.path.exists(source) or looks_like_path:
        return read_content(source, read_bytes(Path(source)), defaults)
    return Comparison([Scenario(model)])  # refused, with the nearest model's name


def _looks_like_link(text: str) -> bool:
    page_paths = tuple(f"/{page}/" for page in links.PAGES)
    return "://" in text or "?" in text or text.startswith(page_paths)


def load(source: TextOrPath, defaults: Mapping[str, float] | None = None) -> Scenario:
    """Opens `MODEL`, `MODEL/PRESET`, a scenario file, a link, or a file of model text or SBML.

    `defaults` are for the parameters to which a model's text gives none.
    """
    scenarios = load_comparison(source, defaults).scenarios
    if len(scenarios) > 1:
        raise InputError(
            "This is a comparison of {count} scenarios, where one is needed. `epilever compare`, "
            "`epilever report` and `load_comparison` open it.",
            code="comparison-not-scenario",
            count=len(scenarios),
        )
    return scenarios[0]


def to_dict(scenario: Scenario | Comparison) -> dict[str, Any]:
    """Returns the content of a scenario's or a comparison's file."""
    if isinstance(scenario, Comparison):
        return comparisons.to_dict(scenario)
    return files.to_dict(scenario)


def save(scenario: Scenario | Comparison, path: TextOrPath) -> None:
    """Writes a scenario's or a comparison's file, in UTF-8."""
    Path(path).write_bytes(files.encode(to_dict(scenario)))


def to_link(scenario: Scenario | Comparison, server: str = links.SERVER) -> str:
    """Returns the address that opens a scenario or a comparison on a server."""
    if isinstance(scenario, Comparison):
        return comparisons.to_link(scenario, server)
    return links.to_link(scenario, server)
