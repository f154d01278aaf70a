"""Routes that turn a page's state into a file, and a file into a link. They store nothing."""

import io
import re
import unicodedata
from collections.abc import Iterator

from flask import Blueprint, Response, jsonify, request, send_file

from ... import __version__
from ...components.report.brief import report
from ...components.text.measures import measure_rows
from ...models import formats
from ...models.common.errors import InputError, require_name, require_text
from ...models.engine.budget import work_limited
from ...models.formats import files, links, sheets
from ...models.formats.workbook import workbook_pieces
from ...models.language.files import text_of
from ...models.scenario.comparison import Comparison
from ...pages.contract import State, Subject
from ...pages.registry import PAGES
from ..answers import LIVE_WORK, error_text
from ..traffic.admission import starts_light_if, stream_in_heavy_lane
from .refusals import refusing_blueprint

#: The most work in an export: some seconds.
EXPORT_WORK = 4 * LIVE_WORK
#: The kinds of export that only write a scenario out, and run nothing.
LIGHT_KINDS = ("code", "file")
WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
#: For each kind of export, its file's ending and media type.
KINDS = {
    "file": ("json", "application/json"),
    "csv": ("csv", "text/csv"),
    "xlsx": ("xlsx", WORKBOOK),
    "report": ("html", "text/html"),
}


def file_stem(comparison: Comparison) -> str:
    """The scenario's name, without what a file system refuses or a reader cannot see."""
    first, *others = comparison.scenarios
    name = f"{first.model.name} comparison" if others else first.name
    visible = "".join(c if unicodedata.category(c)[0] != "C" else " " for c in name)
    stem = " ".join(re.sub(r'[<>:"/\\|?*]', " ", visible).split())[:50].strip(". -")
    reserved = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem)
    return f"{first.model.name} {stem}".strip() if reserved or not stem else stem


def _content(kind: str, subject: Subject, link: str, title: str) -> bytes:
    if kind == "file":
        return files.encode(formats.to_dict(subject.comparison.simplest))
    return report(
        subject.briefed or subject.comparison,
        link,
        subject.goal,
        subject.series,
        title,
        subject.seen,
    ).encode()


def _table(kind: str, comparison: Comparison, link: str) -> Iterator[bytes]:
    if kind == "xlsx":
        return workbook_pieces(comparison, __version__, link, measure_rows(comparison))
    for scenario in comparison.scenarios:  # one that fails must do so before anything is sent
        scenario.run(())
    return sheets.csv_pieces(sheets.daily_rows(comparison))


def _export(kind: str, subject: Subject, link: str, title: str) -> Response:
    if kind == "code":
        return jsonify(subject.code._asdict())
    ending, media_type = KINDS[kind]
    name = f"{file_stem(subject.comparison)}.{ending}"
    if kind in ("file", "report"):
        return send_file(io.BytesIO(_content(kind, subject, link, title)), media_type, True, name)
    response = send_file(io.BytesIO(), media_type, True, name, conditional=False)
    response.response = stream_in_heavy_lane(_table(kind, subject.comparison, link), EXPORT_WORK)
    del response.headers["Content-Length"]
    return response


def _is_scenario_file() -> bool:
    """Returns whether the request's body is JSON, and so no model's file, which may be SBML."""
    return request.get_data().startswith(b"{")


def _is_light_export() -> bool:
    return (request.view_args or {}).get("kind") in LIGHT_KINDS


def blueprint() -> Blueprint:
    tools = refusing_blueprint("exports")

    @tools.post("/open")
    @starts_light_if(_is_scenario_file)
    def open_file() -> Response:
        """The body is a model's, a scenario's or a comparison's file, as it is on disk."""
        data = request.get_data()
        comparison = formats.opened(request.args.get("name", "The file")[-200:], data)
        first, *others = comparison.scenarios
        link = formats.to_link(comparison, "") if others else formats.to_link(first, "")
        if comparison.ranges and not others:
            view = {"ranges": links.ranges_text(comparison.ranges)}
            link = f"{link.partition('?')[0]}?{links.to_query(first, view)}"
        return jsonify(link=link, scenarios=[files.to_dict(s) for s in comparison.scenarios])

    @tools.post("/import")
    def import_model() -> Response:
        """The body is a model's file. Its text may have faults, which the editor will show."""
        return jsonify(text=text_of(request.get_data()))

    @tools.post("/export/<kind>")
    @starts_light_if(_is_light_export)
    @work_limited(EXPORT_WORK)
    def export(kind: str) -> Response | tuple[Response, int]:
        """The body is JSON with a `page`, its `state`, its `link` and any `title`."""
        require_name(kind, [*KINDS, "code"], "export")
        body = request.get_json(force=True)
        if not isinstance(body, dict) or not re.match("https?://", link := str(body.get("link"))):
            raise InputError(
                "An export needs a page, its state and its link, not {body:quoted}.",
                code="malformed-export",
                body=body,
            )
        page, state = PAGES[require_name(body.get("page"), PAGES, "page")], body.get("state")
        try:
            title = require_text("title", body.get("title", ""))
            return _export(kind, page.subject(page.read(State.read(state))), link, title)
        except InputError as error:
            return jsonify(error=error_text(error, state)), 400

    return tools
