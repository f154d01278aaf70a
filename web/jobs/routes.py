"""The routes that assets/js/jobs/client.mjs calls. Keys travel in bodies, which no proxy logs."""

from collections.abc import Mapping

from flask import Blueprint, Response, jsonify, request

from ...models.errors import require_name
from ...pages.registry import PAGES
from ..http.refusals import refusing_blueprint
from .desk import Desk


def _body() -> Mapping[str, object]:
    body = request.get_json()
    return body if isinstance(body, dict) else {}


def job_routes(desk: Desk) -> Blueprint:
    routes = refusing_blueprint("jobs")

    @routes.post("/jobs/start")
    def start() -> Response:
        page = require_name(_body().get("page"), PAGES, "page")
        return jsonify(desk.start(page, _body().get("state")))

    @routes.post("/jobs/poll")
    def poll() -> Response:
        return jsonify(desk.poll(_body().get("job")))

    @routes.post("/jobs/cancel")
    def cancel() -> Response:
        desk.cancel(_body().get("job"))
        return jsonify({})

    return routes
