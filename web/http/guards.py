"""What every request and response passes: checks on callbacks, security headers, quiet errors."""

import json
from collections.abc import Sequence
from typing import Any

from dash import Dash, State
from dash.dependencies import DashDependency
from dash.exceptions import DependencyException
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from ..answers import FAILED, log_fault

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


def _is_property(given: object, wanted: DashDependency) -> bool:
    """Whether a request names this property of this component, perhaps with its value."""
    return (
        isinstance(given, dict)
        and given.keys() <= {"id", "property", "value"}
        and given.get("id") == wanted.component_id
        # A property that several callbacks write is followed by the callback's hash.
        and isinstance(name := given.get("property"), str)
        and name.partition("@")[0] == wanted.component_property
    )


def _matches(given: object, wanted: DashDependency | Sequence[DashDependency]) -> bool:
    if isinstance(wanted, DashDependency):
        return _is_property(given, wanted)
    return (
        isinstance(given, list)
        and len(given) == len(wanted)
        and all(map(_is_property, given, wanted))
    )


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
    inputs, state = ([State(s["id"], s["property"]) for s in spec[k]] for k in ("inputs", "state"))
    return (
        _matches(body.get("outputs", []), spec["output"])
        and _matches(body.get("inputs"), inputs)
        and _matches(body.get("state", []), state)
        and all(name in map(str, inputs) for name in changed)
    )


def install(app: Dash, server: Flask) -> None:
    """Call it once the callbacks are registered."""
    content_policy = policy(app)

    @server.before_request
    def check_callback() -> None:
        if request.content_encoding:
            abort(415, "Compressed requests are not accepted.")
        is_callback = request.path == "/_dash-update-component"
        if request.method == "POST" and (
            is_callback or request.path.startswith(("/tools/export/", "/tools/jobs/"))
        ):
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
