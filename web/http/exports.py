"""Routes that turn a page's state into a file, and a file into a link. They store nothing."""

import io
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from flask import Blueprint, Response, jsonify, request, send_file

from ... import __version__
from ...components.report.brief import report
from ...components.text.measures import measure_rows
from ...models import formats
from ...models.common.errors import InputError, require_name, require_text
from ...models.engine.budget import work_limited
from ...models.formats import files, links, sheets
from ...models.formats.workbook import workbook_pieces
from ...models.language.files import model_text_of_file
from ...models.scenario.comparison import Comparison
from ...pages.contract import State, Subject
from ...pages.registry import PAGES
from ..answers import LIVE_WORK, error_text
from ..traffic.admission import starts_light_if, stream_in_heavy_lane
from .refusals import refusing_blueprint


class FileType(NamedTuple):
    """How a kind of export is downloaded."""

    ending: str
    media_type: str


#: The kinds of export that are files. The other kind, "code", is shown on the page.
FILE_TYPES = {
    "file": FileType("json", "application/json"),
    "csv": FileType("csv", "text/csv"),
    "xlsx": FileType("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "report": FileType("html", "text/html"),
}
#: The kinds that only write a scenario out.
LIGHT_KINDS = ("code", "file")
#: The most work in an export: some seconds.
EXPORT_WORK = 4 * LIVE_WORK

MAX_STEM_LENGTH = 50
#: How much of an opened file's name a message may quote. The end is kept, since it tells the kind.
MAX_QUOTED_NAME_LENGTH = 200
FORBIDDEN_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*]')
RESERVED_ON_WINDOWS = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def _is_invisible(character: str) -> bool:
    return unicodedata.category(character).startswith("C")


def file_stem(comparison: Comparison) -> str:
    """Returns the title or the name, without what a file system refuses or a reader cannot see."""
    first, *others = comparison.scenarios
    name = comparison.title or (f"{first.model.name} comparison" if others else first.name)
    visible = "".join(" " if _is_invisible(character) else character for character in name)
    words = FORBIDDEN_IN_FILE_NAMES.sub(" ", visible).split()
    stem = " ".join(words)[:MAX_STEM_LENGTH].strip(". -")
    if not stem or RESERVED_ON_WINDOWS.fullmatch(stem):
        return f"{first.model.name} {stem}".strip()
    return stem


def _whole_file(kind: str, subject: Subject, link: str, title: str) -> bytes:
    """Returns the scenario's file or the report."""
    if kind == "file":
        return files.encode(formats.to_dict(subject.comparison.simplest))
    comparison = subject.briefed or subject.comparison
    return report(
        comparison, link, subject.goal, subject.series, title, subject.seen, subject.notes
    ).encode()


def _table_pieces(kind: str, comparison: Comparison, link: str) -> Iterator[bytes]:
    """Returns a workbook or a CSV file in pieces, each of which is made when it is asked for.

    Every scenario has run by the end of the first piece, so one that fails does so before anything
    is sent. Each runs again as its rows are written. Keeping the first runs instead would hold up
    to 120 MB for each download (8 scenarios, 3,651 days, 500 series) for as long as its visitor
    takes to read, and a process serves hundreds of connections.
    """
    if kind == "xlsx":
        return workbook_pieces(comparison, __version__, link, measure_rows(comparison))
    for scenario in comparison.options:
        scenario.run(())
    return sheets.csv_pieces(sheets.daily_rows(comparison))


def _export(kind: str, subject: Subject, link: str, title: str) -> Response:
    """Returns the response for one kind of export. Tables are sent as they are written."""
    if kind == "code":
        return jsonify(subject.code._asdict())
    ending, media_type = FILE_TYPES[kind]
    name = f"{file_stem(subject.comparison)}.{ending}"
    if kind in ("file", "report"):
        content = io.BytesIO(_whole_file(kind, subject, link, title))
        return send_file(content, media_type, as_attachment=True, download_name=name)
    # An empty file gives the headers, and its body is then replaced.
    response = send_file(
        io.BytesIO(), media_type, as_attachment=True, download_name=name, conditional=False
    )
    pieces = _table_pieces(kind, subject.comparison, link)
    # The rest only repeats runs that kept within this limit, so the limit cuts no file short.
    response.response = stream_in_heavy_lane(pieces, max_work=EXPORT_WORK)
    del response.headers["Content-Length"]
    return response


def _link_to(comparison: Comparison) -> str:
    """Returns the path and query that open a comparison, or its only scenario with its ranges."""
    first, *others = comparison.scenarios
    if others or comparison.is_decision:
        return formats.to_link(comparison, "")
    link = formats.to_link(first, "")
    if not comparison.ranges:
        return link
    path, _, _ = link.partition("?")
    view = {"ranges": links.ranges_text(comparison.ranges)}
    return f"{path}?{links.to_query(first, view)}"


def _is_scenario_file() -> bool:
    """Returns whether the request's body is JSON, and so no model's file, which may be SBML."""
    return request.get_data().startswith(b"{")


def _is_light_export() -> bool:
    return (request.view_args or {}).get("kind") in LIGHT_KINDS


def blueprint() -> Blueprint:
    """Returns the routes that assets/js/frame/sharing.js calls."""
    routes = refusing_blueprint("exports")

    @routes.post("/open")
    @starts_light_if(_is_scenario_file)
    def open_file() -> Response:
        """Returns the link and the scenarios of a model's, a scenario's or a comparison's file.

        The body is the file as it is on disk.
        """
        name = request.args.get("name", "The file")[-MAX_QUOTED_NAME_LENGTH:]
        comparison = formats.read_content(name, request.get_data())
        link = _link_to(comparison)
        scenarios = [files.to_dict(scenario) for scenario in comparison.scenarios]
        return jsonify(link=link, scenarios=scenarios)

    @routes.post("/import")
    def import_model() -> Response:
        """Returns the text of the model's file in the body, with any faults, for the editor."""
        return jsonify(text=model_text_of_file(request.get_data()))

    @routes.post("/export/<kind>")
    @starts_light_if(_is_light_export)
    @work_limited(EXPORT_WORK)
    def export(kind: str) -> Response | tuple[Response, int]:
        """Returns an export of the body's `page`, with its `state`, `link` and any `title`."""
        require_name(kind, [*FILE_TYPES, "code"], "export")
        body = request.get_json(force=True)
        if not isinstance(body, dict) or not re.match("https?://", str(body.get("link"))):
            raise InputError(
                "An export needs a page, its state and its link, not {body:quoted}.",
                code="malformed-export",
                body=body,
            )
        page = PAGES[require_name(body.get("page"), PAGES, "page")]
        state = body.get("state")
        try:
            title = require_text("title", body.get("title", ""))
            subject = page.subject(page.read(State.read(state)))
            return _export(kind, subject, body["link"], title)
        except InputError as error:
            return jsonify(error=error_text(error, state)), 400

    return routes
