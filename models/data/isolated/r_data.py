"""Reads the data frames in one of R's files, .rds or .RData, with the library rdata.

The file has been unpacked already. Nothing in it is run. Each data frame is a sheet, under the name
that it has in the workspace or in a list.
"""

import contextlib
import datetime
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import rdata

from .sheet_text import MAX_CELLS, NumberedRow, Sheets, TooLarge, rows_of_columns

#: How far into nested lists the search for data frames goes.
MAX_DEPTH = 3
SECONDS_PER_DAY = 86_400
#: Every time zone is a multiple of this many seconds from UTC.
QUARTER_HOUR = 900

#: The attributes of an R object, such as its class and its levels.
Attributes = Mapping[str, Any]


class DataFrame(NamedTuple):
    columns: Mapping[str, Any]


def find_sheets(content: bytes) -> Sheets:
    warnings.simplefilter("ignore")  # there is one for each class without a constructor
    parsed = rdata.parser.parse_data(content)
    constructors: dict[Any, Any] = {
        "data.frame": lambda columns, _: DataFrame(columns),
        "factor": _factor_labels,
        "Date": _dates,
        "POSIXct": _dates_of_times,
    }
    convert = partial(
        rdata.conversion.convert,
        constructor_dict=constructors,
        default_encoding=parsed.extra.encoding or "utf-8",
    )
    if not content.startswith(b"RDX"):  # an .rds file, which holds one object without a name
        frames = dict(_data_frames(convert(parsed.object)))
    else:
        frames = {}
        for name, variable in _variables(parsed.object):
            # rdata cannot convert every function or model, which must not hide the tables.
            with contextlib.suppress(Exception):
                frames |= _data_frames(convert(variable), str(convert(name)))
    return {name: partial(_read_rows, frame) for name, frame in frames.items()}


def _variables(workspace: Any) -> Iterator[tuple[Any, Any]]:
    """Yields the name and the value of each variable. A workspace is a linked list of them."""
    while workspace.tag is not None:
        variable, rest = workspace.value
        yield workspace.tag, variable
        workspace = rest


def _data_frames(item: object, name: str = "", depth: int = 0) -> Iterator[tuple[str, DataFrame]]:
    """Yields the data frames in an object. One inside a list has a name such as "list$part"."""
    if isinstance(item, DataFrame):
        yield name, item
    elif isinstance(item, dict | list) and depth < MAX_DEPTH:
        parts = item.items() if isinstance(item, dict) else enumerate(item, 1)
        for key, part in parts:
            yield from _data_frames(part, f"{name}${key}" if name else str(key), depth + 1)


def _read_rows(frame: DataFrame) -> Iterator[NumberedRow]:
    """Returns the rows, without any column of lists or of matrices."""
    columns = {
        str(name): column
        for name, column in frame.columns.items()
        if isinstance(column, np.ndarray) and column.ndim == 1
    }
    if sum(map(len, columns.values())) > MAX_CELLS:
        raise TooLarge
    return rows_of_columns(list(columns), [list(map(_values, columns.values()))])


def _values(column: Any) -> Sequence[object]:
    """Returns a vector's values, with R's NA as "NA". That is not known, and never a blank."""
    return [
        "NA" if value is None or (isinstance(value, float) and math.isnan(value)) else value
        for value in column.tolist()
    ]


def _floats(vector: Any) -> Any:
    return np.ma.filled(np.ma.asarray(vector).astype(float), np.nan)


def _factor_labels(codes: Any, attributes: Attributes) -> Any:
    labels = np.array([None, *attributes["levels"]], object)
    return labels[np.ma.filled(codes, 0)]


def _dates(days: Any, _: Attributes) -> Any:
    """Returns the dates of days since 1970."""
    whole_days = np.floor(_floats(days))
    is_known = np.isfinite(whole_days)
    dates = np.where(is_known, whole_days, 0).astype(np.int64).astype("datetime64[D]")
    return np.where(is_known, dates.astype(str), "")


def _dates_of_times(times: Any, attributes: Attributes) -> Any:
    """Returns the dates of seconds since 1970, in their own time zone.

    Without a zone, R shows them in that of the computer, which the file does not name. If they
    seem to be its midnights, they get the nearest date, and otherwise that in UTC.
    """
    seconds = _floats(times)
    known = seconds[np.isfinite(seconds)]
    with contextlib.suppress(ZoneInfoNotFoundError, ValueError, KeyError):
        zone = ZoneInfo(str(attributes["tzone"][0]))
        offsets = np.zeros(len(seconds))
        for place in np.flatnonzero(np.isfinite(seconds)):
            offset = datetime.datetime.fromtimestamp(seconds[place], zone).utcoffset()
            offsets[place] = offset.total_seconds() if offset else 0
        return _dates((seconds + offsets) / SECONDS_PER_DAY, attributes)
    # Summer time gives midnight a second time of day in UTC.
    are_midnights = len(set(known % SECONDS_PER_DAY)) <= 2 and not (known % QUARTER_HOUR).any()
    days = seconds / SECONDS_PER_DAY
    return _dates(np.round(days) if are_midnights else days, attributes)
