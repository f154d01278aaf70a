"""Routes that give a scenario another place, or a visitor's own pyramid or contacts."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, Response, jsonify, request

from ...models.common.errors import InputError
from ...models.engine.budget import work_limited
from ...models.formats import files
from ...models.scenario import Scenario
from ...pages.explore import place
from ..answers import LIVE_WORK, error_text
from ..traffic.admission import needs_no_lane, starts_light
from .refusals import refusing_blueprint
from .uploads import options_and_file


def _scenario_and_fields(content: object) -> tuple[Scenario, Mapping[str, Any]]:
    """Returns the checked scenario in a request's JSON, and all the fields as they were sent."""
    fields = content if isinstance(content, Mapping) else {}
    return files.from_dict(fields.get("scenario")), fields


def blueprint() -> Blueprint:
    """Returns the routes that assets/js/places/ calls."""
    routes = refusing_blueprint("places")

    @routes.post("/places/move")
    @starts_light
    @work_limited(LIVE_WORK)
    def move() -> Response:
        """Returns a `scenario` moved to a `place` and a `year`, all of which the body holds."""
        scenario, fields = files.parse(request.get_data(), "The request", _scenario_and_fields)
        try:
            return jsonify(place.move_reply(scenario, fields.get("place"), fields.get("year")))
        except InputError as error:
            return jsonify(error=error_text(error, fields))

    @routes.post("/places/file")
    @needs_no_lane  # until the file has arrived
    def apply_file() -> Response:
        """Returns a scenario with a visitor's pyramid or contacts.

        The options are the `scenario`, the `kind` of file, and the side that it is `by`.
        """
        (scenario, fields), file = options_and_file(_scenario_and_fields)
        kind = fields.get("kind", "")
        side = fields.get("by", "")
        try:
            return jsonify(place.file_reply(scenario, kind, side, file))
        except InputError as error:
            return jsonify(error=error_text(error, fields))

    return routes
