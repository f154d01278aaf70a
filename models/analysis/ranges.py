"""Ranges of inputs: the usual ones, and checking those that are given."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ..errors import InputError, plain, quote, read_number
from .local import continuous_inputs

if TYPE_CHECKING:
    from ..scenario import Scenario

Ranges = dict[str, tuple[float, float]]


def study_ranges(scenario: "Scenario") -> Ranges:
    """The declared ranges; failing any, each lever that is not 0, give or take a quarter."""
    model = scenario.model
    ranges = {p.name: p.study for p in model.parameters if p.study}
    if not ranges:
        for lever in model.levers:
            if value := scenario.values[lever.name]:
                low, high = sorted((0.75 * value, 1.25 * value))
                ranges[lever.name] = (max(low, lever.limits[0]), min(high, lever.limits[1]))
    return ranges


def suggested_range(scenario: "Scenario", name: str) -> tuple[float, float]:
    """A range to start from: the declared one, or else the value give or take a quarter."""
    parameter, value = scenario.parameter(name), scenario[name]
    if parameter.study:
        return parameter.study
    least, most = parameter.limits
    low, high = sorted(float(f"{factor * value:.3g}") for factor in (0.75, 1.25))
    return max(low, least), min(high or (parameter.slider or parameter.limits)[1] / 10, most)


def read_range(name: str, text: str) -> tuple[float, float]:
    """`LOW:HIGH`, as the command line and links spell a range."""
    low, colon, high = text.partition(":")
    if not colon:
        raise InputError(f"A range is NAME=LOW:HIGH, not {quote(f'{name}={text}')}.", name)
    return read_number(name, low), read_number(name, high)


def require_pair(name: str, ends: object) -> Sequence[object]:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"{name} needs a low and a high value, not {quote(ends)}.", name)
    return ends


def checked_ranges(scenario: "Scenario", vary: Mapping[str, tuple[float, float]] | None) -> Ranges:
    vary = study_ranges(scenario) if vary is None else vary
    if not isinstance(vary, Mapping):
        raise InputError(f"vary must map names to (low, high), not be {quote(vary)}.", "vary")
    ranges = {}
    for name in continuous_inputs(scenario, vary):
        ends = require_pair(name, vary[name])
        low, high = (scenario.parameter(name).checked(end, name) for end in ends)
        if low >= high:
            fault = "has no width" if low == high else "is reversed"
            raise InputError(
                f"The range of {name}, {plain(low)} to {plain(high)}, {fault}. "
                "Give the low value first, then a higher one.",
                name,
            )
        ranges[name] = (low, high)
    return ranges
