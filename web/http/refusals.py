"""How routes under `/tools/` refuse: as JSON that the page can show."""

from flask import Blueprint, Response, jsonify
from werkzeug.exceptions import HTTPException

from ...components.text.wording import PageWording
from ...models.common.errors import InputError


def _refuse_input(error: InputError) -> tuple[Response, int]:
    return jsonify(error=PageWording()(error.message)), 400


def _refuse_request(error: HTTPException) -> tuple[Response, int]:
    response = jsonify(error=error.description)
    response.retry_after = getattr(error, "retry_after", None)
    return response, error.code or 400


def refusing_blueprint(name: str) -> Blueprint:
    """Returns a blueprint that answers bad input and HTTP errors with JSON that has an `error`."""
    routes = Blueprint(name, __name__)
    routes.register_error_handler(InputError, _refuse_input)
    routes.register_error_handler(HTTPException, _refuse_request)
    return routes
