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
from ..models.formats.sheets import escape_formulas


@dataclass(frozen=True)
class Output:
    """A result in both forms: the `document` for JSON, and `header` and `rows` for CSV."""

    document: Mapping[str, Any]
    header: Sequence[str]
    rows: Iterable[Iterable[Any]]

    def write(self, as_json: bool) -> None:
        """Prints one form. Text in the CSV is made safe to open in a spreadsheet."""
        if as_json:
            print(json.dumps(_plain(self.document), allow_nan=False))
        else:
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(self.header)
            writer.writerows(map(escape_formulas, _plain(list(row))) for row in self.rows)


def table(document: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> Output:
    """Returns an output whose CSV has a column for every key that any row has."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    return Output(document, header, ([row.get(key) for key in header] for row in rows))


def with_interval_columns(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the fields with each `NAME_interval` split into `NAME_low` and `NAME_high`."""
    row: dict[str, Any] = {}
    for key, value in fields.items():
        if key.endswith("interval"):
            stem = key.removesuffix("interval")
            row[f"{stem}low"], row[f"{stem}high"] = value or (None, None)
        else:
            row[key] = value
    return row


def by_percentile(values: Mapping[int, Any]) -> dict[str, Any]:
    """Returns the values under the keys that JSON and CSV have for percentiles, such as "p95"."""
    return {f"p{percent}": value for percent, value in values.items()}


def warn(text: object) -> None:
    print(f"epilever: {text}", file=sys.stderr)


def _plain(value: Any) -> Any:
    """Returns the value in built-in types. An undefined number becomes None: null, or no text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_file(path: str | None, content: bytes, inputs: Sequence[str]) -> None:
    """Writes a file, or standard output if there is no path. No file in `inputs` is replaced."""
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
