"""Opens model files, which hold text or SBML in whatever encoding they were saved."""

from collections.abc import Mapping
from pathlib import Path, PurePath

from ..common.errors import InputError, file_error
from ..data.encodings import encoding_of
from ..declaration import Model
from .checks import user_arguments
from .declaring import parse_model, with_plain_line_ends
from .program import read_program
from .sbml import from_sbml

MODEL_FILE_ENDINGS = (".r", ".txt", ".odin", ".xml", ".sbml")
#: The limit on a model file, which the message in `model_text_of_file` gives as 1 MB.
MAX_BYTES = 2**20
#: The files here are named NUMBER-NAME.txt, and are offered in the order of their numbers.
STARTERS_FOLDER = Path(__file__).with_name("starters")

#: What may come before a file's first character: byte order marks, UTF-16's zeros and blanks.
LEADING_BYTES = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"
#: How files that are no model start: a scenario's JSON, an xlsx workbook and an xls workbook.
OTHER_SIGNATURES = (b"{", b"PK\x03\x04", b"\xd0\xcf")
SIGNATURE_SEARCH_BYTES = 2000


def is_model_file(name: object, data: bytes) -> bool:
    """Returns whether a file holds a model, by the ending of its name and by its first bytes.

    The ending alone is not enough, because a scenario's file may have been given any name.
    """
    has_ending = PurePath(str(name)).suffix.lower() in MODEL_FILE_ENDINGS
    start = data[:SIGNATURE_SEARCH_BYTES].lstrip(LEADING_BYTES)
    return has_ending and not start.startswith(OTHER_SIGNATURES)


def model_text_of_file(data: bytes) -> str:
    """Returns a file's model text, translated if the file is SBML. The text is not yet checked."""
    if len(data) > MAX_BYTES:
        raise InputError("It is over 1 MB, the limit for a model file.", code="model-file-large")
    text = with_plain_line_ends(data.decode(encoding_of(data), "replace"))
    return from_sbml(text) if text.lstrip().startswith("<") else text


def _with_defaults(text: str, defaults: Mapping[str, float]) -> str:
    """Returns the text with `defaults` written into the parameters that have none."""
    program = read_program(text)
    lines = program.lines
    # From the end, so that an insertion moves no column that is still needed.
    for name, definition in reversed(program.parameters.items()):
        if name in defaults and "default" not in user_arguments(definition):
            opening = f"({defaults[name]!r}"
            if definition.args:
                opening += ", "
            line = lines[definition.line - 1]
            before, after = line[: definition.column], line[definition.column :]
            lines[definition.line - 1] = before + after.replace("(", opening, 1)
    return "\n".join(lines)


def read_model(name: object, data: bytes, defaults: Mapping[str, float] | None = None) -> Model:
    """Returns the model in a file. An InputError starts with the file's `name`.

    `defaults` has values for the parameters to which the file gives none.
    """
    try:
        text = model_text_of_file(data)
        return parse_model(_with_defaults(text, defaults) if defaults else text)
    except InputError as error:
        raise error.within(name) from None


def read_bytes(path: Path) -> bytes:
    """Returns a file's bytes, or only enough of them to show that it is over `MAX_BYTES`."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise file_error("read", path, error) from None


def starters() -> dict[str, str]:
    """Returns the texts to begin from, by name."""
    texts = {}
    for path in sorted(STARTERS_FOLDER.glob("*.txt")):
        _, _, name = path.stem.partition("-")
        texts[name] = path.read_text(encoding="utf-8")
    return texts
