"""Routes that read a visitor's table, or give one. The browser sends the file each time."""

import hashlib
import threading
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache, partial
from typing import Any

from flask import Blueprint, Response, jsonify, request, send_file

from ...components.charts.observed import reading_options
from ...models.calibrate.synthetic import example_table
from ...models.catalog import get_model
from ...models.common.errors import file_error, require_name, require_text
from ...models.data import sources
from ...models.data.cells import Grid, max_megabytes, require_size
from ...models.data.opening import ARCHIVE_SIGNATURES, PARQUET_SIGNATURE, read_grid
from ...models.data.table import find_table
from ...models.data.times import TimeOptions
from ...models.engine.budget import declare_cost, work_limited
from ...models.fit.synthetic import example_data
from ...models.formats import files
from ...models.language.declaring import OWN_MODEL_PREFIX
from ...models.places.naming import named_country
from ..answers import LIVE_WORK
from ..traffic.admission import enter_light_lane, needs_no_lane, starts_light
from ..traffic.bodies import read_large_body
from .preview import ColumnHints, preview
from .refusals import refusing_blueprint

#: The work that takes about as long as reading one byte does.
READING_WORK = 100
#: How packed files start, workbooks among them; and how much larger they are unpacked.
PACKED_SIGNATURES = (*ARCHIVE_SIGNATURES, PARQUET_SIGNATURE)
UNPACKING_FACTOR = 10
#: The room in an upload for its line of options.
OPTIONS_BYTES = 2**16
#: The characters of a file's name that are searched for a country.
MAX_FILE_NAME = 255


class LastGridCache:
    """The last large table, kept in memory for a short while, so that a new option is quick."""

    EXPIRY_SECONDS = 120
    MIN_BYTES = 2**18

    def __init__(self) -> None:
        self._grids: dict[object, Grid] = {}
        self._expiry = threading.Timer(0, self._grids.clear)

    def read(self, file: bytes, sheet: str | None, encoding: str | None) -> Grid:
        """Returns the cells of a file, without reading it again if it is the last large one."""
        if len(file) < self.MIN_BYTES:
            return read_grid(file, sheet, encoding)
        key = (hashlib.sha256(file).digest(), sheet, encoding)
        grid = self._grids.get(key)
        if grid is None:
            self._grids.clear()
            grid = read_grid(file, sheet, encoding)
            self._grids[key] = grid
        self._expiry.cancel()
        expiry = threading.Timer(self.EXPIRY_SECONDS, self._grids.clear)
        expiry.daemon = True
        expiry.start()
        self._expiry = expiry
        return grid


def options_and_file(check: Callable[[Any], files.Built]) -> tuple[files.Built, bytes]:
    """Returns the checked options and the file of a request, and enters a lane for it.

    The body is one line of JSON with the options, and then the file. The route must be marked
    `needs_no_lane`, so that a slow upload holds none.
    """
    require_size((request.content_length or 0) - OPTIONS_BYTES)
    request.max_content_length = max_megabytes() * 2**20 + OPTIONS_BYTES
    options_line, _, file = read_large_body().partition(b"\n")
    enter_light_lane()
    unpacked_bytes = len(file)
    if file.startswith(PACKED_SIGNATURES):
        unpacked_bytes *= UNPACKING_FACTOR
    declare_cost(READING_WORK * unpacked_bytes)
    return files.parse(options_line, "The options", check), file


def _options_and_file_name(sent: object) -> tuple[Mapping[str, Any], str | None]:
    """Returns the checked options for reading a table, and any `file_name` that came among them."""
    if not isinstance(sent, dict) or "file_name" not in sent:
        return reading_options(sent), None
    options = dict(sent)
    file_name = require_text("file_name", options.pop("file_name"))[:MAX_FILE_NAME]
    return reading_options(options), file_name


def _country(
    grid: Grid, options: Mapping[str, Any], file_name: str, column: str
) -> dict[str, Any] | None:
    """Returns the `NamedCountry` of a table that these options can read, or None if it has none."""
    timing = {key.name: options[key.name] for key in fields(TimeOptions) if key.name in options}
    table = find_table(grid, TimeOptions(**timing))
    named = named_country(table, options.get("where"), file_name, column)
    return named._asdict() if named else None


def blueprint() -> Blueprint:
    """Returns the routes that assets/js/data/source.js calls."""
    routes = refusing_blueprint("uploads")
    grids = LastGridCache()

    @routes.post("/read")
    @needs_no_lane  # until the file has arrived
    def read() -> Response:
        """Returns a table's preview. With `?model=NAME`, that proposes columns for its series.

        With a `file_name` among the options, it also has the `country` that the data name.
        `&place=` and `&lead=` give `ColumnHints`.
        """
        (options, file_name), file = options_and_file(_options_and_file_name)
        model_name = request.args.get("model", OWN_MODEL_PREFIX)
        is_shipped = not model_name.startswith(OWN_MODEL_PREFIX)
        model = get_model(model_name) if is_shipped else None
        open_grid = cache(partial(grids.read, file, options.get("sheet"), options.get("encoding")))
        hints = ColumnHints(request.args.get("place"), request.args.get("lead"))
        reply = preview(open_grid, options, model, hints)
        if file_name is not None and "observed" in reply:
            column = reply["observed"][0]["column"]
            reply["country"] = _country(open_grid(), options, file_name, column)
        return jsonify(reply)

    @routes.post("/example")
    @work_limited(LIVE_WORK)
    def example() -> Response:
        """Returns made-up data for the scenario in the body: with `?drifting`, to calibrate on."""
        scenario = files.parse(request.get_data(), "The scenario", files.from_dict)
        make_csv = example_table if "drifting" in request.args else example_data
        return Response(make_csv(scenario), mimetype="text/csv")

    @routes.post("/folder")
    @starts_light
    def from_folder() -> Response:
        """Returns the file in the data folder whose name is the body."""
        paths = sources.data_files()
        path = paths[require_name(request.get_data(as_text=True), paths, "file")]
        try:
            require_size(path.stat().st_size)
            return send_file(path, "application/octet-stream")
        except OSError as error:
            raise file_error("read", path.name, error) from None

    return routes
