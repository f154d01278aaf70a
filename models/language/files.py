"""Model files: text or SBML, in whatever encoding they were saved."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePath

from ..common.errors import InputError, file_error
from ..data.encodings import encoding_of
from ..declaration import Model
from .declaring import parse_model
from .program import read_program, slider_arguments
from .sbml import from_sbml

ENDINGS = (".r", ".txt", ".odin", ".xml", ".sbml")
MAX_BYTES = 2**20
STARTERS = Path(__file__).with_name("starters")


def is_model(name: object, data: bytes) -> bool:
    """A scenario's file may have any ending, and starts with a brace."""
    start = data[:2000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    named = PurePath(str(name)).suffix.lower() in ENDINGS
    return named and not start.startswith((b"{", b"PK\x03\x04", b"\xd0\xcf"))


def text_of(data: bytes) -> str:
    if len(data) > MAX_BYTES:
        raise InputError("It is over 1 MB, the limit for a model file.", code="model-file-large")
    text = re.sub(r"\r\n?", "\n", data.decode(encoding_of(data), "replace"))
    return from_sbml(text) if text.lstrip().startswith("<") else text


def _with_defaults(text: str, values: Mapping[str, float]) -> str:
    """With `values` written into the parameters that have no default."""
    program = read_program(text)
    for name, node in reversed(program.parameters.items()):
        if name in values and "default" not in slider_arguments(node):
            line = program.lines[node.line - 1]
            before, after = line[: node.column], line[node.column :]
            added = f"({values[name]!r}" + ", " * bool(node.args)
            program.lines[node.line - 1] = before + after.replace("(", added, 1)
    return "\n".join(program.lines)


def read_model(name: object, data: bytes, defaults: Mapping[str, float] | None = None) -> Model:
    """A fault is reported with the file's name."""
    try:
        text = text_of(data)
        return parse_model(_with_defaults(text, defaults) if defaults else text)
    except InputError as error:
        raise error.within(name) from None


def read_bytes(path: Path) -> bytes:
    """No more than shows that it is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise file_error("read", path, error) from None


def starters() -> dict[str, str]:
    """Texts to begin from, by name."""
    paths = sorted(STARTERS.glob("*.txt"))
    return {path.stem.partition("-")[2]: path.read_text(encoding="utf-8") for path in paths}
