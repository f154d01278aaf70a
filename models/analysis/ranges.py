"""Ranges of inputs: the usual ones, and checking those that are given."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ..common.errors import InputError, listed, read_number
from ..description import Description
from ..description.measures import in_measure

Ranges = dict[str, tuple[float, float]]


def study_ranges(scenario: Description) -> Ranges:
    """The declared ranges; failing any, each lever that is not 0, give or take a quarter."""
    model = scenario.model
    ranges = {
        p.name: p.study for p in model.parameters if p.study and scenario.parameter(p.name).study
    }
    if not ranges:
        for lever in model.levers:
            if value := scenario.values[lever.name]:
                low, high = sorted((0.75 * value, 1.25 * value))
                ranges[lever.name] = (max(low, lever.limits[0]), min(high, lever.limits[1]))
    return ranges


def suggested_range(scenario: Description, name: str) -> tuple[float, float]:
    """A range to start from: the declared one, or else the value give or take a quarter."""
    parameter, value = scenario.parameter(name), scenario[name]
    if parameter.study:
        return parameter.study
    least, most = parameter.limits
    key, _, place = name.partition("@")
    if key in ("above", "below") and place:  # each keeps to its own side of the gap between them
        terms = scenario.measures[in_measure(name) - 1].terms
        middle = (terms["above"] + terms["below"]) / 2 if "below" in terms else -math.inf
        least, most = (
            (middle + 0.02 * (value - middle) if "below" in terms else least, most)
            if key == "above"
            else (least, middle)
        )
        value = value or 1
    low, high = sorted(float(f"{factor * value:.3g}") for factor in (0.75, 1.25))
    return max(low, least), min(high or (parameter.slider or parameter.limits)[1] / 10, most)


def read_range(name: str, text: str) -> tuple[float, float]:
    """`LOW:HIGH`, as the command line and links spell a range."""
    low, colon, high = text.partition(":")
    if not colon:
        raise InputError(
            "A range is NAME=LOW:HIGH, not {text:quoted}.",
            name,
            code="range-form",
            text=f"{name}={text}",
        )
    return read_number(name, low), read_number(name, high)


def require_pair(name: str, ends: object) -> Sequence[object]:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(
            "{name:input} needs a low and a high value, not {ends:quoted}.",
            name,
            code="range-not-a-pair",
            name=name,
            ends=ends,
        )
    return ends


def checked_ranges(scenario: Description, vary: Mapping[str, tuple[float, float]] | None) -> Ranges:
    vary = study_ranges(scenario) if vary is None else vary
    if not isinstance(vary, Mapping):
        raise InputError(
            "vary must map names to (low, high), not be {vary:quoted}.",
            "vary",
            code="ranges-not-a-mapping",
            vary=vary,
        )
    ranges = {}
    for name in continuous_inputs(scenario, vary):
        ends = require_pair(name, vary[name])
        low, high = (scenario.parameter(name).checked(end, name) for end in ends)
        if low >= high:
            fault = "has no width" if low == high else "is reversed"
            raise InputError(
                "The range of {name:input}, {low:plain} to {high:plain}, {fault}. Give the low "
                "value first, then a higher one.",
                name,
                code="range-order",
                name=name,
                low=low,
                high=high,
                fault=fault,
            )
        ranges[name] = (low, high)
    return ranges


def continuous(scenario: Description) -> list[str]:
    return [name for name in scenario.inputs if not scenario.parameter(name).is_switch]


def is_timing(scenario: Description, name: str) -> bool:
    """Whether it is the day of a switch, or the time between two."""
    return name in scenario.model.timings or name.startswith(("day@", "length@"))


def is_lever(scenario: Description, name: str) -> bool:
    return scenario.parameter(name).lever or name.startswith("day@")


def sweep_range(scenario: Description, name: str) -> tuple[float, float]:
    """Where a sweep starts: all of a share, the days of the run, or a range around the value."""
    parameter = scenario.parameter(name)
    if is_timing(scenario, name):
        low = parameter.limits[0]
        return low, max(
            min(low + (2 * (scenario[name] - low) or (scenario.days - low) / 2), scenario.days),
            low + 1,
        )
    if name.startswith(("above@m", "below@m")) and scenario[name] > 0:
        terms = scenario.measures[in_measure(name) - 1].terms
        above, below = terms["above"], terms.get("below", 0)
        low, high = (below, 3 * above) if name.startswith("above") else (0, above)
        return float(f"{low + (scenario[name] - low) / 20:.6g}"), float(
            f"{high - (high - scenario[name]) / 20:.6g}"
        )
    if parameter.lever and parameter.unit == "share" and parameter.scale == "linear":
        return parameter.slider or parameter.limits
    return suggested_range(scenario, name)


def continuous_inputs(scenario: Description, names: Iterable[str]) -> list[str]:
    """Check that these inputs exist and can move by small amounts."""
    names = listed(names)
    if not names:
        raise InputError("Name at least one input to vary.", "vary", code="nothing-varied")
    for name in names:
        if scenario.parameter(name).is_switch:
            raise InputError(
                "{name:input} is a switch, 0 or 1, so it cannot vary by degrees.",
                name,
                code="switch-varied",
                name=name,
            )
    return names
