"""How routes under `/tools/` refuse: as JSON that the page can show."""

from flask import Blueprint, Response, jsonify
from werkzeug.exceptions import HTTPException

from ...components.text.wording import PageWording
from ...models.common.errors import InputError


def _refusal(error: Exception) -> tuple[Response, int]:
    if isinstance(error, HTTPException):
        response = jsonify(error=error.description)
        response.retry_after = getattr(error, "retry_after", None)
        return response, error.code or 400
    return jsonify(error=PageWording()(error.args[0])), 400


def refusing_blueprint(name: str) -> Blueprint:
    routes = Blueprint(name, __name__)
    for kind in (InputError, HTTPException):
        routes.register_error_handler(kind, _refusal)
    return routes
