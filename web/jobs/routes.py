"""The routes that assets/js/jobs/client.mjs calls. Keys travel in bodies, which no proxy logs."""

from collections.abc import Mapping

from flask import Blueprint, Response, jsonify, request

from ...models.common.errors import require_name
from ...pages.registry import PAGES
from ..http.refusals import refusing_blueprint
from ..traffic.admission import needs_no_lane
from .manager import JobManager
from .record import JobOrder


def _body() -> Mapping[str, object]:
    body = request.get_json()
    return body if isinstance(body, dict) else {}


def blueprint(manager: JobManager) -> Blueprint:
    """Returns the routes that start, poll and cancel a job. None of them computes anything."""
    routes = refusing_blueprint("jobs")

    @routes.post("/jobs/start")
    @needs_no_lane
    def start() -> Response:
        body = _body()
        page = require_name(body.get("page"), PAGES, "page")
        order = JobOrder(page=page, state=body.get("state"))
        return jsonify(manager.start(order, request.remote_addr, body.get("browser")))

    @routes.post("/jobs/poll")
    @needs_no_lane
    def poll() -> Response:
        return jsonify(manager.poll(_body().get("job")))

    @routes.post("/jobs/cancel")
    @needs_no_lane
    def cancel() -> Response:
        manager.cancel(_body().get("job"))
        return jsonify({})

    return routes
