"""The routes that assets/js/jobs/client.mjs calls. Keys travel in bodies, which no proxy logs."""

from collections.abc import Mapping

from flask import Blueprint, Response, jsonify, request

from ...models.common.errors import require_name
from ...pages.registry import PAGES
from ..http.refusals import refusing_blueprint
from ..traffic.turns import takes_own_turn
from .desk import Desk
from .worker import Order


def _body() -> Mapping[str, object]:
    body = request.get_json()
    return body if isinstance(body, dict) else {}


def job_routes(desk: Desk) -> Blueprint:
    routes = refusing_blueprint("jobs")

    @routes.post("/jobs/start")
    @takes_own_turn
    def start() -> Response:
        page = require_name(_body().get("page"), PAGES, "page")
        order = Order(page=page, state=_body().get("state"))
        return jsonify(desk.start(order, request.remote_addr, _body().get("browser")))

    @routes.post("/jobs/poll")
    @takes_own_turn
    def poll() -> Response:
        return jsonify(desk.poll(_body().get("job")))

    @routes.post("/jobs/cancel")
    @takes_own_turn
    def cancel() -> Response:
        desk.cancel(_body().get("job"))
        return jsonify({})

    return routes
