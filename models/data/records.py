"""Reads JSON that holds a table: records, or a list for each column or for each row."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..common.errors import InputError
from .cells import TOO_MANY_CELLS, Grid, in_blocks, pack_rows
from .dhis2 import analytics_records, is_analytics
from .isolated.sheet_text import MAX_CELLS, cell_text

#: How far into nested objects the search for a table, or for a record's fields, goes.
MAX_DEPTH = 4
#: Keys under which services such as ArcGIS put a record's fields. They add nothing to a name.
WRAPPER_KEYS = ("attributes", "properties", "fields")

#: One row of the table, by column.
JsonRecord = dict[str, Any]


def read_records(text: str) -> Grid:
    """Returns the grid of a JSON file, with the keys as its first row.

    Where a message would give a row's line in the file, it gives the record's number, from 1.
    """
    records = [dict(_flatten(record)) for record in _find_records(text)]
    names = list(dict.fromkeys(chain.from_iterable(records)))
    if len(names) * len(records) > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)
    body = ([record.get(name, "") for name in names] for record in records)
    rows = map(_make_storable, chain([names], body))
    cells, lines = pack_rows(in_blocks(enumerate(rows)))
    return Grid(cells, lines, separator="", form="a JSON list of records")


def _find_records(text: str) -> list[JsonRecord]:
    """Returns the longest list of records in a JSON text.

    Raises InputError if there is none, or if several lists have its keys. Those, such as one for
    each region, leave open which is wanted.
    """
    try:
        tables = list(_tables_in(_parse(text)))
    except (ValueError, RecursionError) as error:
        raise InputError(
            "The file is not sound JSON ({cause}).", code="unsound-json", cause=str(error)[:100]
        ) from None
    longest = max(tables, key=len, default=[])
    alike = [table for table in tables if len(table) > 1 and table[0].keys() == longest[0].keys()]
    if not longest or len(alike) > 1:
        raise InputError(
            'This JSON is not one list of records, like [{{"date": "2024-05-13", "cases": 12}}].',
            code="json-not-records",
        )
    return longest


def _parse(text: str) -> Any:
    """Returns the one JSON value in a text, or a list of them if it has one on each line."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _tables_in(node: Any, depth: int = 0) -> Iterator[list[JsonRecord]]:
    """Yields every list of records in a JSON value, since services wrap them in other objects."""
    if isinstance(node, list) and node and all(isinstance(entry, dict) for entry in node):
        yield node
        if len(node) == 1:
            (node,) = node  # a lone record may be a wrapper itself
    if isinstance(node, dict) and depth < MAX_DEPTH:
        if records := _records_under_header(node):
            yield (
                analytics_records(records, node.get("metaData"))
                if is_analytics(records)
                else records
            )
            return
        if _has_list_for_each_column(node):
            rows = zip(*node.values(), strict=True)
            yield [dict(zip(node, row, strict=True)) for row in rows]
        for child in node.values():
            yield from _tables_in(child, depth + 1)


def _records_under_header(node: dict[str, Any]) -> list[JsonRecord]:
    """Returns the records of an object that has a header, and a list for each row, or else none.

    DHIS2 writes such an object, and so does pandas. A heading is a name, or an object that has one.
    """
    header = node.get("headers", node.get("columns"))
    rows = node.get("rows", node.get("data"))
    if not isinstance(header, list) or not isinstance(rows, list):
        return []
    if not all(isinstance(row, list) and len(row) == len(header) for row in rows):
        return []
    names = [str(entry.get("name") if isinstance(entry, dict) else entry) for entry in header]
    return [dict(zip(names, row, strict=True)) for row in rows]


def _has_list_for_each_column(node: dict[str, Any]) -> bool:
    """Returns whether an object holds two or more lists of plain values, all of one length."""
    columns = node.values()
    return (
        len(columns) > 1
        and all(isinstance(column, list) and column for column in columns)
        and len(set(map(len, columns))) == 1
        and not any(isinstance(column[0], dict | list) for column in columns)
    )


def _flatten(record: JsonRecord, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """Yields (name, text) for each field that is not a list. A nested one is "outer.inner"."""
    for key, content in record.items():
        if isinstance(content, dict) and depth < MAX_DEPTH:
            inner_prefix = prefix if key in WRAPPER_KEYS else f"{prefix}{key}."
            yield from _flatten(content, inner_prefix, depth + 1)
        elif not isinstance(content, dict | list):
            yield prefix + key, cell_text(content)


def _make_storable(row: list[str]) -> list[str]:
    """Returns a row that an array can hold: with at least one cell, and no lone surrogates.

    JSON can spell half a character, which no other text can hold.
    """
    if not row:
        return [""]
    return [cell if cell.isascii() else cell.encode(errors="replace").decode() for cell in row]
