"""Scenarios as files and as links. Both are released formats: see docs/scenarios.md."""

import os
from pathlib import Path

from ..catalog import model_names
from ..scenario import Scenario
from .files import read_file
from .links import from_link


def load(source: str | os.PathLike[str]) -> Scenario:
    """Open `MODEL`, `MODEL/PRESET`, a scenario file or a link."""
    if not isinstance(source, str):
        return read_file(Path(source))
    model, _, preset = source.partition("/")
    is_file = os.path.isfile(source)
    if model in model_names() and not (preset and is_file):
        return Scenario(model, preset or None)
    if not is_file and ("://" in source or "?" in source or source.startswith("/explore/")):
        return from_link(source.strip())
    if os.path.exists(source) or any(mark in source for mark in ".\\") or not model:
        return read_file(Path(source))
    return Scenario(model)  # refused, with the nearest model's name
