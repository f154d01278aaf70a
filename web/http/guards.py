"""What every request and response passes: checks on JSON bodies, security headers, quiet errors."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dash import Dash, State
from dash.dependencies import DashDependency
from dash.exceptions import DependencyException
from flask import Flask, Request, abort, jsonify, request
from werkzeug import Response
from werkzeug.exceptions import HTTPException

from ..answers import FAILED, log_fault
from ..traffic.admission import CALLBACK

#: The keys that Dash's renderer may put in the body of a callback's request.
CALLBACK_KEYS = {"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"}
#: The other routes whose bodies are JSON that Flask parses.
JSON_ROUTES = ("/tools/export/", "/tools/jobs/")
SECURITY_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",  # an address holds a scenario
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
#: How long a browser is to insist on HTTPS: 180 days.
HSTS_SECONDS = 15_552_000


def _content_security_policy(app: Dash) -> str:
    """Returns the policy that lets pages load from, and call, this server only.

    Plotly styles its elements inline, and pictures of charts pass through data: addresses.
    """
    return (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
    )


def _names_property(sent: object, expected: DashDependency) -> bool:
    """Returns whether a part of a request names this property of this component."""
    if not isinstance(sent, dict) or not sent.keys() <= {"id", "property", "value"}:
        return False
    sent_property = sent.get("property")
    if not isinstance(sent_property, str):
        return False
    # A property that several callbacks write is followed by the callback's hash.
    name, _, _ = sent_property.partition("@")
    return sent.get("id") == expected.component_id and name == expected.component_property


def _names_properties(sent: object, expected: DashDependency | Sequence[DashDependency]) -> bool:
    """Returns whether a part of a request names this one property, or just these in order."""
    if isinstance(expected, DashDependency):
        return _names_property(sent, expected)
    return (
        isinstance(sent, list)
        and len(sent) == len(expected)
        and all(map(_names_property, sent, expected))
    )


def _as_dependencies(properties: Sequence[Mapping[str, str]]) -> list[State]:
    return [State(described["id"], described["property"]) for described in properties]


def _is_known_callback(app: Dash, body: Any) -> bool:
    """Returns whether a request's body has just the shape that one of the app's callbacks takes.

    Dash trusts that shape, and fails with a traceback on any other.
    """
    if (
        not isinstance(body, dict)
        or not body.keys() <= CALLBACK_KEYS
        or not isinstance(body.get("output"), str)
    ):
        return False
    callback = app.callback_map.get(body["output"], {})
    changed_names = body.get("changedPropIds", [])
    if "callback" not in callback or not isinstance(changed_names, list):
        return False
    inputs = _as_dependencies(callback["inputs"])
    return (
        _names_properties(body.get("outputs", []), callback["output"])
        and _names_properties(body.get("inputs"), inputs)
        and _names_properties(body.get("state", []), _as_dependencies(callback["state"]))
        and all(name in map(str, inputs) for name in changed_names)
    )


def _has_sound_json(app: Dash) -> bool:
    """Returns whether the request's JSON is text throughout, not too deep, and of a known shape."""
    is_callback = request.path == CALLBACK
    raw_body = request.get_data()
    try:
        body = request.get_json(force=not is_callback)
        if b"\\ud" in raw_body.lower() or not raw_body.isascii():
            json.dumps(body, ensure_ascii=False).encode()  # fails for half a character
        return not is_callback or _is_known_callback(app, body)
    except (RecursionError, UnicodeEncodeError):
        return False


def install(app: Dash, server: Flask) -> Callable[[Request, Response], None]:
    """Adds the guards. Call it once the callbacks are registered.

    Returns the function that adds the security headers, for any response that Flask does not make.
    """
    headers = SECURITY_HEADERS | {"Content-Security-Policy": _content_security_policy(app)}

    def add_security_headers(answered: Request, response: Response) -> None:
        response.headers.update(headers)
        cache_control = "no-cache" if answered.method == "GET" else "no-store"
        response.headers.setdefault("Cache-Control", cache_control)
        if answered.is_secure:
            response.headers["Strict-Transport-Security"] = f"max-age={HSTS_SECONDS}"

    @server.before_request
    def check_body() -> None:
        if request.content_encoding:
            abort(415, "Compressed requests are not accepted.")
        takes_json = request.path == CALLBACK or request.path.startswith(JSON_ROUTES)
        if request.method == "POST" and takes_json and not _has_sound_json(app):
            abort(400, "This is not a request that any page makes.")

    @server.after_request
    def add_headers(response: Any) -> Any:
        add_security_headers(request, response)
        return response

    @server.errorhandler(Exception)
    def answer_error(error: Exception) -> Any:
        if isinstance(error, HTTPException):
            return error
        if isinstance(error, DependencyException | FileNotFoundError):
            return "No such file.", 404
        log_fault(error)
        return jsonify(error=FAILED), 500

    return add_security_headers
