"""A decision's ranges, whose names may mean another input in each option, or none.

`day@Schools close` is the first day of the measure with that name, in whichever options have it.
`day@m1` is the first day of each option's first measure, whatever that is. Any other name is an
input that every option must have.
"""

import re
from collections.abc import Sequence

from ..analysis.ranges import Ranges, checked_ranges
from ..common.errors import InputError, require_mapping, require_name
from ..description import Description
from ..description.measures import in_measure

#: What follows "@" if it counts a dated change or a measure, and so is no measure's name.
_NUMBERING = re.compile(r"m?[0-9]+")


def measure_named_in(name: object) -> str:
    """Returns "Schools close" for `day@Schools close`, and "" for a name of any other form."""
    _, _, suffix = name.partition("@") if isinstance(name, str) else ("", "", "")
    return "" if _NUMBERING.fullmatch(suffix) else suffix


def name_for_range(scenario: Description, name: str) -> str:
    """Returns `day@Schools close` for `day@m1`. Any other name comes back as it is."""
    number = in_measure(name)
    if not number:
        return name
    key, _, _ = name.partition("@")
    by_name = f"{key}@{scenario.measures[number - 1].name}"
    return by_name if measure_named_in(by_name) else name  # a measure may be called "1"


def inputs_meant(scenario: Description, name: str) -> list[str]:
    """Returns the inputs of one option that a range of this name varies, which may be none."""
    measure_name = measure_named_in(name)
    candidates = [name]
    if measure_name:
        key, _, _ = name.partition("@")
        numbered = enumerate(scenario.measures, 1)
        candidates = [f"{key}@m{k}" for k, measure in numbered if measure.name == measure_name]
    inputs = scenario.inputs
    return [candidate for candidate in candidates if candidate in inputs]


def ranges_in(scenario: Description, ranges: Ranges) -> Ranges:
    """Returns the ranges that apply to one option, under the names that its inputs have there."""
    return {meant: ends for name, ends in ranges.items() for meant in inputs_meant(scenario, name)}


def checked_shared_ranges(options: Sequence[Description], ranges: object) -> Ranges:
    """Returns the ranges, or raises InputError unless each suits every option that it is for."""
    checked: Ranges = {}
    for name, ends in require_mapping("ranges", ranges).items():
        for option, meant in _targets(options, name):
            (checked[name],) = checked_ranges(option, {meant: ends}).values()
    for option in options:
        _require_one_range_each(option, list(checked))
    return checked


def _targets(options: Sequence[Description], name: str) -> list[tuple[Description, str]]:
    """Returns each option and input that a range must suit."""
    if measure_named_in(name) or in_measure(name):
        targets = [(option, meant) for option in options for meant in inputs_meant(option, name)]
        if targets:
            return targets
    if measure_named_in(name):
        _refuse_unknown(options, name)
    return [(option, name) for option in options]  # the check refuses a name that one lacks


def _refuse_unknown(options: Sequence[Description], name: str) -> None:
    """Raises InputError for a range whose measure, or whose input of it, no option has."""
    measure_name = measure_named_in(name)
    known = list(dict.fromkeys(measure.name for option in options for measure in option.measures))
    if measure_name not in known:
        raise InputError(
            "The range {name:quoted} is for the measure {measure:quoted}, which no option has. "
            "Their measures are: {known}.",
            name,
            code="range-of-no-measure",
            name=name,
            measure=measure_name,
            known=", ".join(known) or "none",
        )
    named_inputs = [
        name_for_range(option, other)
        for option in options
        for other in option.inputs
        if in_measure(other)
    ]
    require_name(name, list(dict.fromkeys(named_inputs)), "input of a measure")


def _require_one_range_each(option: Description, names: Sequence[str]) -> None:
    """Raises InputError if two ranges, such as `day@m1` and `day@Schools`, vary one input."""
    range_by_input: dict[str, str] = {}
    for name in names:
        for meant in inputs_meant(option, name):
            if range_by_input.setdefault(meant, name) != name:
                raise InputError(
                    "The ranges {first:quoted} and {second:quoted} vary one input. Keep one.",
                    name,
                    code="ranges-overlap",
                    first=range_by_input[meant],
                    second=name,
                )
