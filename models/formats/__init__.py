"""Scenarios and comparisons as files and as links. These formats are released: see
docs/scenarios.md."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..catalog import model_names
from ..common.errors import InputError
from ..language.files import is_model, read_bytes, read_model
from ..scenario import Scenario
from ..scenario.comparison import Comparison
from . import comparisons, files, links

Source = str | os.PathLike[str]


def opened(name: object, data: bytes, defaults: Mapping[str, float] | None = None) -> Comparison:
    """The content of a model's, a scenario's or a comparison's file."""
    if is_model(name, data):
        return Comparison([Scenario(read_model(name, data, defaults))])
    return files.parse(data, name, comparisons.from_dict)


def load_comparison(source: Source, defaults: Mapping[str, float] | None = None) -> Comparison:
    """Open a comparison's file or link. Whatever `load` opens is a comparison of one."""
    if not isinstance(source, str):
        return opened(source, read_bytes(Path(source)), defaults)
    model, _, preset = source.partition("/")
    is_file = os.path.isfile(source)
    if model in model_names() and not (preset and is_file):
        return Comparison([Scenario(model, preset or None)])
    pages = tuple(f"/{page}/" for page in links.PAGES)
    if not is_file and ("://" in source or "?" in source or source.startswith(pages)):
        return comparisons.from_link(source.strip())
    if os.path.exists(source) or any(mark in source for mark in ".\\") or not model:
        return opened(source, read_bytes(Path(source)), defaults)
    return Comparison([Scenario(model)])  # refused, with the nearest model's name


def load(source: Source, defaults: Mapping[str, float] | None = None) -> Scenario:
    """Open `MODEL`, `MODEL/PRESET`, a scenario file, a link, or a file of model text or SBML.

    `defaults` are for the parameters to which a model's text gives none.
    """
    first, *others = load_comparison(source, defaults).scenarios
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
