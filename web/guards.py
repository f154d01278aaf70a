"""What every request and response passes: checks on callbacks, security headers, quiet errors."""

import json
from typing import Any

from dash import Dash
from dash.exceptions import DependencyException
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from ..components.exchange import FAILED, log_fault

KEYS = {"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"}
HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",  # an address holds a scenario
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}


def policy(app: Dash) -> str:
    """Plotly styles its elements inline, and pictures of charts pass through data: addresses."""
    return (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
    )


def _matches(given: object, wanted: list[dict[str, str]]) -> bool:
    """Whether these are the properties that a callback takes, each with perhaps a value."""
    if not isinstance(given, list) or not all(isinstance(item, dict) for item in given):
        return False
    return [{k: v for k, v in item.items() if k != "value"} for item in given] == wanted


def _is_sound(app: Dash, body: Any) -> bool:
    """Dash trusts the shape of a callback's request, and fails with a traceback on any other."""
    if (
        not isinstance(body, dict)
        or not body.keys() <= KEYS
        or not isinstance(body.get("output"), str)
    ):
        return False
    spec, changed = app.callback_map.get(body["output"], {}), body.get("changedPropIds", [])
    if "callback" not in spec or not isinstance(changed, list):
        return False
    sources = [f"{source['id']}.{source['property']}" for source in spec["inputs"]]
    return (
        body.get("outputs") == dict(zip(("id", "property"), body["output"].split("."), strict=True))
        and _matches(body.get("inputs"), spec["inputs"])
        and _matches(body.get("state", []), spec["state"])
        and all(name in sources for name in changed)
    )


def install(app: Dash, server: Flask) -> None:
    """Call it once the callbacks are registered."""
    content_policy = policy(app)

    @server.before_request
    def check_callback() -> None:
        if request.content_encoding:
            abort(415, "Compressed requests are not accepted.")
        is_callback = request.path == "/_dash-update-component"
        if request.method == "POST" and (is_callback or request.path.startswith("/tools/export/")):
            try:
                body = request.get_json(force=not is_callback)
                if b"\\ud" in request.get_data().lower() or not request.get_data().isascii():
                    json.dumps(body, ensure_ascii=False).encode()  # fails for half a character
                sound = not is_callback or _is_sound(app, body)
            except (RecursionError, UnicodeEncodeError):
                sound = False
            if not sound:
                abort(400, "This is not a request that any page makes.")

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(HEADERS | {"Content-Security-Policy": content_policy})
        response.headers.setdefault(
            "Cache-Control", "no-cache" if request.method == "GET" else "no-store"
        )
        if request.is_secure:
            response.headers["Strict-Transport-Security"] = "max-age=15552000"
        return response

    @server.errorhandler(Exception)
    def quietly(error: Exception) -> Any:
        if isinstance(error, HTTPException):
            return error
        if isinstance(error, DependencyException | FileNotFoundError):
            return "No such file.", 404
        log_fault(error)
        return jsonify(error=FAILED), 500
