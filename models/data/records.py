"""JSON that holds a table: a list of records, a record a line, or a list for each column."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..common.errors import InputError
from .cells import MAX_CELLS, TOO_MANY, Grid, in_blocks, packed
from .workbook_reader import cell_text

DEEPEST = 4


def _tables(content: Any, depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    """Every list of records in it, as services wrap them in other objects."""
    if isinstance(content, list) and content and all(isinstance(item, dict) for item in content):
        yield content
        content = content[0] if len(content) == 1 else None
    if isinstance(content, dict) and depth < DEEPEST:
        lists = [own for own in content.values() if isinstance(own, list) and own]
        if (
            len(lists) == len(content) > 1
            and len(set(map(len, lists))) == 1
            and not any(isinstance(own[0], dict | list) for own in lists)
        ):
            yield [dict(zip(content, row, strict=True)) for row in zip(*lists, strict=True)]
        for value in content.values():
            yield from _tables(value, depth + 1)


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < DEEPEST:
            wrapper = key in ("attributes", "properties", "fields")
            yield from _flat(value, prefix if wrapper else f"{prefix}{key}.", depth + 1)
        elif not isinstance(value, dict | list):
            yield prefix + key, "" if value is None else cell_text(value)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def read_records(text: str) -> Grid:
    """A record's number stands for its line."""
    try:
        tables = list(_tables(_parsed(text)))
    except (ValueError, RecursionError) as error:
        raise InputError(
            "The file is not sound JSON ({cause}).", code="unsound-json", cause=str(error)[:100]
        ) from None
    records = max(tables, key=len, default=[])
    if (
        not records
        or sum(len(table) > 1 and table[0].keys() == records[0].keys() for table in tables) > 1
    ):
        raise InputError(
            'This JSON is not one list of records, like [{{"date": "2024-05-13", "cases": 12}}].',
            code="json-not-records",
        )
    flat = [dict(_flat(record)) for record in records]
    names = list(dict.fromkeys(chain.from_iterable(flat)))
    if len(names) * len(flat) > MAX_CELLS:
        raise InputError(TOO_MANY)
    rows = chain([names], ([record.get(name, "") for name in names] for record in flat))
    # JSON can spell half a character, which no other text can hold.
    sound = (
        [cell if cell.isascii() else cell.encode(errors="replace").decode() for cell in row] or [""]
        for row in rows
    )
    return Grid(*packed(in_blocks(enumerate(sound))), "", "a JSON list of records")
