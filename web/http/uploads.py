"""Routes that read a visitor's table. Nothing is kept: the browser sends the file each time."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from flask import Blueprint, Response, jsonify, request, send_file

from ...components.charts.observed import reading_options, to_browser
from ...components.text.wording import PageWording
from ...models.analysis.synthetic import example_data
from ...models.data import sources
from ...models.data.cells import max_megabytes, read_grid, require_size
from ...models.data.encodings import CODE_PAGES
from ...models.data.picking import RepeatedDates, pick
from ...models.data.table import Table, distinct, find_table
from ...models.engine.budget import work_limited
from ...models.errors import InputError, file_error, require_name
from ...models.formats import files
from ..answers import LIVE_WORK
from .refusals import refusing_blueprint

MOST_CHOICES, SHOWN_ROWS, SHOWN_COLUMNS = 1000, 5, 40
#: A large file takes several times its size in memory.
reading = threading.BoundedSemaphore(2)


def _described(table: Table) -> dict[str, Any]:
    shown = table.grid.cells[table.rows[:SHOWN_ROWS], :SHOWN_COLUMNS].tolist()
    rows = [
        [cell.removesuffix("e0")[:40] if cell[-3:-2].isdigit() else cell[:40] for cell in row]
        for row in shown
    ]
    shape = (
        "one column a day" if table.wide else f"times from “{table.names[table.time_columns[0]]}”"
    )
    return {
        "summary": f"Read as {table.grid.form}: {len(table.rows):,} rows, {shape}.",
        "rows": [table.names[:SHOWN_COLUMNS], *rows],
        "columns": table.value_names[:MOST_CHOICES],
        "dates": [table.names[k] for k in table.date_choices],
    }


def _choices(table: Table, names: list[str]) -> dict[str, list[str]]:
    found = {name: distinct(table.column(table.find(name), table.rows))[0] for name in names}
    return {name: sorted(texts)[:MOST_CHOICES] for name, texts in found.items()}


def preview(data: bytes, options: Mapping[str, Any]) -> dict[str, Any]:
    """As much as can be read. `ask` names what would settle an `error`."""
    found: dict[str, Any] = {}
    said = PageWording()
    try:
        grid = read_grid(data, options.get("sheet"), options.get("encoding"))
        if grid.code_page:
            found["encodings"] = {"names": list(CODE_PAGES.items()), "chosen": grid.code_page}
        found["sheets"] = {"names": grid.sheets, "chosen": grid.sheet}
        table = find_table(grid, options.get("day_first"), options.get("date_column"))
        where, picked, notes = options.get("where", {}), [], list(map(said, table.notes))
        found |= _described(table) | {"notes": notes, "filters": _choices(table, list(where))}
        for wanted in options.get("columns") or [{}]:
            name = str(wanted.get("column") or next(iter(table.value_names), "")) or None
            try:
                one = pick(table, name, where, options.get("total", False), options.get("decimal"))
            except RepeatedDates as error:
                labels = [n for n in error.names if table.find(n) in table.columns("text")]
                found["filters"] |= _choices(table, [*(labels or error.names)][:4])
                raise InputError(error.message, "total") from None
            one = one.treated(wanted)
            notes += [note for note in map(said, one.notes) if note not in notes]
            picked.append(to_browser(one))
        return found | {"observed": picked}
    except InputError as error:
        return found | {"error": said(error.message), "ask": error.names}


def options_and_file(check: Callable[[Any], files.Built]) -> tuple[files.Built, bytes]:
    """A request whose body is a line of JSON with the options, and then a file."""
    spare = 2**16
    require_size((request.content_length or 0) - spare)
    request.max_content_length = max_megabytes() * 2**20 + spare
    line, _, data = request.get_data(cache=False).partition(b"\n")
    return files.parse(line, "The options", check), data


def blueprint() -> Blueprint:
    uploads = refusing_blueprint("uploads")

    @uploads.post("/read")
    def read() -> Response:
        options, data = options_and_file(reading_options)
        with reading:
            return jsonify(preview(data, options))

    @uploads.post("/example")
    @work_limited(LIVE_WORK)
    def example() -> Response:
        """The body is a scenario's file."""
        scenario = files.parse(request.get_data(), "The scenario", files.from_dict)
        return Response(example_data(scenario), mimetype="text/csv")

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
