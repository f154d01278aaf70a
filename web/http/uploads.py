"""Routes that read a visitor's table. The browser sends the file each time."""

import hashlib
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from flask import Blueprint, Response, jsonify, request, send_file

from ...components.charts.observed import reading_options
from ...models.calibrate.synthetic import example_table
from ...models.catalog import get_model
from ...models.common.errors import file_error, require_name
from ...models.data import sources
from ...models.data.cells import Grid, max_megabytes, require_size
from ...models.data.opening import read_grid
from ...models.engine.budget import declare_cost, work_limited
from ...models.fit.synthetic import example_data
from ...models.formats import files
from ...models.language.declaring import PREFIX
from ..answers import LIVE_WORK
from ..traffic.bodies import large_body
from ..traffic.turns import take_turn, takes_own_turn
from .preview import preview
from .refusals import refusing_blueprint

#: For each byte, the work that takes about as long as reading it does.
READING_WORK = 100


class Recent:
    """The last large table, kept in memory for a short while, so that a new option is quick."""

    SECONDS, LEAST_BYTES = 120, 2**18

    def __init__(self) -> None:
        self._kept: dict[object, Grid] = {}
        self._timer = threading.Timer(0, self._kept.clear)

    def grid(self, data: bytes, sheet: str | None, encoding: str | None) -> Grid:
        if len(data) < self.LEAST_BYTES:
            return read_grid(data, sheet, encoding)
        key = hashlib.sha256(data).digest(), sheet, encoding
        if (grid := self._kept.get(key)) is None:
            self._kept.clear()
            grid = self._kept[key] = read_grid(data, sheet, encoding)
        self._timer.cancel()
        timer = threading.Timer(self.SECONDS, self._kept.clear)
        timer.daemon = True
        timer.start()
        self._timer = timer
        return grid


def options_and_file(check: Callable[[Any], files.Built]) -> tuple[files.Built, bytes]:
    """A request whose body is a line of JSON with the options, and then a file. It takes its
    turn here."""
    spare = 2**16
    require_size((request.content_length or 0) - spare)
    request.max_content_length = max_megabytes() * 2**20 + spare
    line, _, data = large_body().partition(b"\n")
    take_turn()
    # A workbook or an archive unpacks to many times its size.
    declare_cost(READING_WORK * len(data) * (10 if data.startswith((b"PK", b"\x1f\x8b")) else 1))
    return files.parse(line, "The options", check), data


def blueprint() -> Blueprint:
    uploads, recent = refusing_blueprint("uploads"), Recent()

    @uploads.post("/read")
    @takes_own_turn
    def read() -> Response:
        """With `?model=NAME`, it also proposes columns for that shipped model's series."""
        options, data = options_and_file(reading_options)
        model = (
            None
            if (name := request.args.get("model", PREFIX)).startswith(PREFIX)
            else get_model(name)
        )
        opened = partial(recent.grid, data, options.get("sheet"), options.get("encoding"))
        return jsonify(preview(opened, options, model))

    @uploads.post("/example")
    @work_limited(LIVE_WORK)
    def example() -> Response:
        """The body is a scenario's file. With `?drifting`, the data are for a calibration."""
        scenario = files.parse(request.get_data(), "The scenario", files.from_dict)
        return Response(
            (example_table if "drifting" in request.args else example_data)(scenario),
            mimetype="text/csv",
        )

    @uploads.post("/folder")
    def from_folder() -> Response:
        """The body is the name of a file in the data folder."""
        known = sources.data_files()
        path = known[require_name(request.get_data(as_text=True), known, "file")]
        try:
            require_size(path.stat().st_size)
            return send_file(path, "application/octet-stream")
        except OSError as error:
            raise file_error("read", path.name, error) from None

    return uploads
