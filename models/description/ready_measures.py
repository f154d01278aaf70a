"""Making a model's ready-made measures suit a scenario: its limits, its today and its windows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..declaration import Measure, Model, Parameter, Window


def needs_window(measure: Measure, window: Window) -> bool:
    """Returns whether a measure sets an amount, such as doses, that acts only in this window."""
    return any(measure.set.get(amount.name) for amount in window.amounts)


def suited(model: Model, measure: Measure, values: Mapping[str, float], today: int) -> Measure:
    """Returns a ready-made measure as it suits a scenario with these `values`.

    A timed one starts today if that is after day 0, but not before a window that it needs opens.
    """
    if measure.when:
        return _scaled_to_limit(model, measure, values)
    openings = [
        values[window.start.name] for window in model.windows if needs_window(measure, window)
    ]
    return replace(measure, day=max([today or measure.terms["day"], *openings]))


def _scaled_to_limit(model: Model, measure: Measure, values: Mapping[str, float]) -> Measure:
    """Returns a triggered measure with thresholds that suit a scenario's `values`.

    If they are numbers, and the watched series has a parameter as its limit, such as the beds, they
    keep their proportion to it, to two digits.
    """
    if measure.of_limit:
        return measure
    limit = model.series_by_name[str(measure.when)].limit
    if not limit or not isinstance(limit.formula, Parameter) or not values[limit.formula.name]:
        return measure
    factor = values[limit.formula.name] / limit.formula.default
    thresholds: dict[str, Any] = {
        key: float(f"{factor * level:.2g}") for key, level in measure.terms.items()
    }
    return replace(measure, **thresholds)
