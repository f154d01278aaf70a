"""Routes that give a scenario another place, or a visitor's own pyramid or contacts."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, Response, jsonify, request

from ...models.common.errors import InputError
from ...models.engine.budget import work_limited
from ...models.formats import files
from ...models.scenario import Scenario
from ...pages.explore import place
from ..answers import LIVE_WORK, worded
from ..traffic.turns import takes_own_turn
from .refusals import refusing_blueprint
from .uploads import options_and_file


def _asked(content: object) -> tuple[Scenario, Mapping[str, Any]]:
    sent = content if isinstance(content, Mapping) else {}
    return files.from_dict(sent.get("scenario")), sent


def blueprint() -> Blueprint:
    routes = refusing_blueprint("places")

    @routes.post("/places/move")
    @work_limited(LIVE_WORK)
    def move() -> Response:
        """The body has a `scenario`, a `place` and a `year`."""
        scenario, sent = files.parse(request.get_data(), "The request", _asked)
        try:
            return jsonify(place.moved(scenario, sent.get("place"), sent.get("year")))
        except InputError as error:
            return jsonify(error=worded(error, sent))

    @routes.post("/places/file")
    @takes_own_turn
    def own_file() -> Response:
        """The options are a `scenario`, the `kind` of file, and the side that it is `by`."""
        (scenario, sent), data = options_and_file(_asked)
        try:
            return jsonify(
                place.with_file(scenario, sent.get("kind", ""), sent.get("by", ""), data)
            )
        except InputError as error:
            return jsonify(error=worded(error, sent))

    return routes
