"""Ranges of inputs: proposing them, reading them from text, and checking them.

A "switch" here is a parameter that is either 0 or 1, and not one of the engine's switches.

A range is a pair (low, high). Three functions propose ranges, each for another use:

| Function | Gives |
|---|---|
| `study_ranges` | The inputs and ranges of a global sensitivity analysis that is given none |
| `suggested_range` | How uncertain one input may be, or the bounds within which to fit it |
| `sweep_range` | A wider range, over which to show what one input does |
"""

from collections.abc import Iterable, Mapping, Sequence

from ..common.errors import InputError, listed, read_number
from ..description import Description
from ..description.measures import in_measure

#: The (low, high) of each of some inputs, by name.
Ranges = dict[str, tuple[float, float]]

#: An input with no declared range gets these multiples of its value: give or take a quarter.
DEFAULT_MULTIPLES = (0.75, 1.25)
#: How the names of a triggered measure's two thresholds begin, as in `above@m1`. The measure starts
#: when its series rises over `above`, and ends when that falls under `below`.
_THRESHOLDS = ("above@m", "below@m")


# Kinds of input


def continuous_input_names(scenario: Description) -> list[str]:
    """Returns the names of the inputs that can vary by degrees, which are all but the switches."""
    return [name for name in scenario.inputs if not scenario.parameter(name).is_switch]


def is_timing(scenario: Description, name: str) -> bool:
    """Returns whether an input is the day on which something starts, or how long that lasts."""
    return name in scenario.model.timings or name.startswith(("day@", "length@"))


def is_lever(scenario: Description, name: str) -> bool:
    """Returns whether an input is a choice of policy: a lever, or a change's or measure's day."""
    return scenario.parameter(name).lever or name.startswith("day@")


# Proposing ranges


def study_ranges(scenario: Description) -> Ranges:
    """Returns the range that the model declares for each parameter, as its `study`.

    In a calibrated scenario, a timing that the past restricts (see `Past.earliest`) is left out. If
    no ranges are left, each lever that is not 0 gets its value, give or take a quarter.
    """
    model = scenario.model
    ranges = {
        parameter.name: parameter.study
        for parameter in model.parameters
        if parameter.study and scenario.parameter(parameter.name).study
    }
    if ranges:
        return ranges
    for lever in model.levers:
        value = scenario.values[lever.name]
        if value:
            least, most = lever.limits
            low, high = sorted(multiple * value for multiple in DEFAULT_MULTIPLES)
            ranges[lever.name] = (max(low, least), min(high, most))
    return ranges


def suggested_range(scenario: Description, name: str) -> tuple[float, float]:
    """Returns an input's declared range, or else its value give or take a quarter.

    For a value of 0 that range would be empty, so it then runs from 0 to a tenth of the highest
    value on the input's slider. A threshold of 0 is treated as a small one instead.
    """
    parameter = scenario.parameter(name)
    if parameter.study:
        return parameter.study
    value = scenario[name]
    if name.startswith(_THRESHOLDS):
        least, most = _threshold_limits(scenario, name)
        value = value or _small_threshold(scenario, name)
    else:
        least, most = parameter.limits
    low, high = sorted(float(f"{multiple * value:.3g}") for multiple in DEFAULT_MULTIPLES)
    if not high:
        _, slider_top = parameter.slider or parameter.limits
        high = slider_top / 10
    return max(low, least), min(high, most)


def _small_threshold(scenario: Description, name: str) -> float:
    """Returns 1, or for a share of a limit at most 1%, to stand in for a threshold of 0."""
    measure = scenario.measures[in_measure(name) - 1]
    if not measure.of_limit:
        return 1
    return min(0.01, measure.terms["above"] / 4) or 0.01


def _threshold_limits(scenario: Description, name: str) -> tuple[float, float]:
    """Returns limits for one of a measure's two thresholds that keep it clear of the other.

    The gap between them is split at its middle. `below` stays at or under the middle, and `above` a
    little over it, so both can vary at once and never meet.
    """
    least, most = scenario.parameter(name).limits
    terms = _terms_of_measure(scenario, name)
    if "below" not in terms:
        return least, most
    middle = (terms["above"] + terms["below"]) / 2
    if name.startswith("below"):
        return least, middle
    just_over_middle = middle + 0.02 * (scenario[name] - middle)
    return just_over_middle, most


def sweep_range(scenario: Description, name: str) -> tuple[float, float]:
    """Returns the range over which an input is swept until the user chooses another."""
    parameter = scenario.parameter(name)
    if is_timing(scenario, name):
        return _timing_sweep_range(scenario, name)
    if name.startswith(_THRESHOLDS):
        if scenario[name] > 0:
            return _threshold_sweep_range(scenario, name)
        return suggested_range(scenario, name)
    if parameter.lever and parameter.unit == "share" and parameter.scale == "linear":
        return parameter.slider or parameter.limits
    return suggested_range(scenario, name)


def _timing_sweep_range(scenario: Description, name: str) -> tuple[float, float]:
    """Returns a range that starts at a timing's least value, and has its present one in the middle.

    If the timing is at its least value, the range covers half of the days from there to the
    horizon. The range is cut off at the horizon, but is at least a day wide.
    """
    earliest, _ = scenario.parameter(name).limits
    width = 2 * (scenario[name] - earliest)
    if not width:
        width = (scenario.days - earliest) / 2
    latest = min(earliest + width, scenario.days)
    return earliest, max(latest, earliest + 1)


def _threshold_sweep_range(scenario: Description, name: str) -> tuple[float, float]:
    """Returns a range for one of a measure's thresholds that stops short of the other one."""
    terms = _terms_of_measure(scenario, name)
    if name.startswith("above"):
        floor = terms.get("below", 0)
        _, most = scenario.parameter(name).limits
        ceiling = min(3 * terms["above"], most)
    else:
        floor = 0
        ceiling = terms["above"]
    # The thresholds may not be equal, so each end moves a twentieth of the way to the value.
    value = scenario[name]
    low = floor + (value - floor) / 20
    high = ceiling - (ceiling - value) / 20
    return float(f"{low:.6g}"), float(f"{high:.6g}")


def _terms_of_measure(scenario: Description, name: str) -> Mapping[str, float]:
    """Returns the timings and thresholds of the measure that an input such as `above@m2` is in."""
    return scenario.measures[in_measure(name) - 1].terms


# Reading and checking ranges


def read_range(name: str, text: str) -> tuple[float, float]:
    """Returns the ends of `LOW:HIGH`, which is how the command line and links spell a range."""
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
    """Returns `ends`, or raises InputError unless it is a tuple or list of two."""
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
    """Returns the ranges in `vary` as floats, or the `study_ranges` for None.

    Raises InputError unless there is at least one, and each rises within its input's limits.
    """
    if vary is None:
        vary = study_ranges(scenario)
    if not isinstance(vary, Mapping):
        raise InputError(
            "vary must map names to (low, high), not be {vary:quoted}.",
            "vary",
            code="ranges-not-a-mapping",
            vary=vary,
        )
    ranges = {}
    for name in continuous_inputs(scenario, vary):
        parameter = scenario.parameter(name)
        low, high = (parameter.checked(end, name) for end in require_pair(name, vary[name]))
        if low >= high:
            raise InputError(
                "The range of {name:input}, {low:plain} to {high:plain}, {fault}. Give the low "
                "value first, then a higher one.",
                name,
                code="range-order",
                name=name,
                low=low,
                high=high,
                fault="has no width" if low == high else "is reversed",
            )
        ranges[name] = (low, high)
    return ranges


def continuous_inputs(scenario: Description, names: Iterable[str]) -> list[str]:
    """Returns the names, each once. Raises InputError unless all are inputs that vary by degrees,
    and there is at least one."""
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
