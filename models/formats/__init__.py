"""Scenarios and comparisons as files and as links. These formats are released: see
docs/scenarios.md."""

import os
from pathlib import Path
from typing import Any

from ..catalog import model_names
from ..comparison import Comparison
from ..errors import InputError
from ..scenario import Scenario
from . import comparisons, files, links

Source = str | os.PathLike[str]


def load_comparison(source: Source) -> Comparison:
    """Open a comparison's file or link. Whatever `load` opens is a comparison of one."""
    if not isinstance(source, str):
        return files.read_path(Path(source), comparisons.from_dict)
    model, _, preset = source.partition("/")
    is_file = os.path.isfile(source)
    if model in model_names() and not (preset and is_file):
        return Comparison([Scenario(model, preset or None)])
    pages = tuple(f"/{page}/" for page in links.PAGES)
    if not is_file and ("://" in source or "?" in source or source.startswith(pages)):
        return comparisons.from_link(source.strip())
    if os.path.exists(source) or any(mark in source for mark in ".\\") or not model:
        return files.read_path(Path(source), comparisons.from_dict)
    return Comparison([Scenario(model)])  # refused, with the nearest model's name


def load(source: Source) -> Scenario:
    """Open `MODEL`, `MODEL/PRESET`, a scenario file or a link."""
    first, *others = load_comparison(source).scenarios
    if others:
        raise InputError(
            "This is a comparison of {count} scenarios, where one is needed. `epilever compare`, "
            "`epilever report` and `load_comparison` open it.",
            code="comparison-not-scenario",
            count=len(others) + 1,
        )
    return first


def to_dict(scenario: Scenario | Comparison) -> dict[str, Any]:
    """The content of a scenario's or a comparison's file."""
    if isinstance(scenario, Comparison):
        return comparisons.to_dict(scenario)
    return files.to_dict(scenario)


def save(scenario: Scenario | Comparison, path: Source) -> None:
    """Write a scenario's or a comparison's file, in UTF-8."""
    Path(path).write_bytes(files.encode(to_dict(scenario)))


def to_link(scenario: Scenario | Comparison, server: str = links.SERVER) -> str:
    """The address that opens a scenario or a comparison on a server."""
    if isinstance(scenario, Comparison):
        return comparisons.to_link(scenario, server)
    return links.to_link(scenario, server)
