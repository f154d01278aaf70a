"""Reads a parquet file, with the library arro3. Its one sheet has no name."""

import io
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from arro3.core import Array, DataType
from arro3.io import read_parquet

from .sheet_text import MAX_CELLS, NumberedRow, Sheets, TooLarge, cell_text, rows_of_columns


def find_sheets(content: bytes) -> Sheets:
    names = read_parquet(io.BytesIO(content)).schema.names
    return {"": partial(_read_rows, content, names)}


def _read_rows(content: bytes, names: list[str]) -> Iterator[NumberedRow]:
    # Counting is far quicker than making text, so a vast table is refused at once.
    cell_count = 0
    for batch in read_parquet(io.BytesIO(content)):
        cell_count += batch.num_rows * len(names)
        if cell_count > MAX_CELLS:
            raise TooLarge
    batches = read_parquet(io.BytesIO(content))
    return rows_of_columns(names, (list(map(_values, batch.columns)) for batch in batches))


def _values(column: Array) -> Sequence[object]:
    """Returns a column's values. One of lists or of records is left blank."""
    if DataType.is_dictionary(column.type):  # a factor in R, or a category in pandas
        value_type = column.type.value_type
        assert value_type
        column = column.cast(value_type)
    if DataType.is_nested(column.type):
        return [None] * len(column)
    return [_plain(value) for value in column.to_pylist()]


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return cell_text(float(value))
    return value.decode(errors="replace") if isinstance(value, bytes) else value
