"""Writing a command's result, as CSV or as JSON."""

import csv
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..models.common.errors import InputError, file_error
from ..models.formats.sheets import inert


@dataclass(frozen=True)
class Output:
    """One result in both of its forms."""

    document: Mapping[str, Any]
    header: Sequence[str]
    rows: Iterable[Iterable[Any]]

    def write(self, as_json: bool) -> None:
        if as_json:
            print(json.dumps(_plain(self.document), allow_nan=False))
        else:
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(self.header)
            writer.writerows(map(inert, _plain(list(row))) for row in self.rows)


def table(document: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> Output:
    """With a column for every key that any row has."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    return Output(document, header, ([row.get(key) for key in header] for row in rows))


def flat(fields: Mapping[str, Any]) -> dict[str, Any]:
    """With two columns for each field whose name ends in "interval"."""
    row: dict[str, Any] = {}
    for key, value in fields.items():
        if (stem := key.removesuffix("interval")) == key:
            row[key] = value
        else:
            row[f"{stem}low"], row[f"{stem}high"] = value or (None, None)
    return row


def warn(text: object) -> None:
    print(f"epilever: {text}", file=sys.stderr)


def _plain(value: Any) -> Any:
    """Built-in types only. An undefined number is null in JSON, and an empty cell in CSV."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_file(path: str | None, content: bytes, inputs: Sequence[str]) -> None:
    """To standard output if there is no path, and never over one of the `inputs`."""
    if path is None:
        sys.stdout.buffer.write(content)
        return
    sources = [source for source in inputs if os.path.isfile(source)]
    try:
        if os.path.exists(path) and any(os.path.samefile(source, path) for source in sources):
            raise InputError(
                "{path} is one of the inputs. Choose another name for the output.",
                code="output-is-input",
                path=path,
            )
        Path(path).write_bytes(content)
    except OSError as error:
        raise file_error("write", path, error) from None
