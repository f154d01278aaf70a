"""A scenario's dated changes: checking them, and finding the input that a name stands for.

Changes count from 1. `day@2` names the day of the second, and `beta@2` a value that it sets.
"""

import re
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from ..common.errors import InputError, require_mapping, require_name
from ..declaration import MAX_DAYS, Model, Parameter, Section

MAX_CHANGES = 100
#: The declaration of the input `day@k`. It gives a change's day the label, unit and limits that
#: other inputs get from their parameters.
CHANGE_DAY = Parameter(
    "day",
    "Day of the change",
    "t",
    "days",
    0,
    (0, MAX_DAYS),
    "The day from which a dated change holds.",
    section=Section("timeline", "Timeline"),
)
_NAME_IN_A_CHANGE = re.compile(r"(?P<parameter>.*)@(?P<number>0|[1-9][0-9]{0,8})")


class Change(NamedTuple):
    """From `day` on, the values in `set` replace those in force."""

    day: float
    set: Mapping[str, float]


class LocatedInput(NamedTuple):
    """The parameter behind an input's name, and where in the scenario its value is."""

    parameter: Parameter
    #: The change that holds the value, counted from 1. It is 0 for a value on day 0.
    change_number: int


def locate_input(model: Model, name: object, change_count: int) -> LocatedInput:
    """Returns what `NAME`, `NAME@k` or `day@k` stands for, or raises InputError."""
    parameters = model.parameter_by_name
    if isinstance(name, str) and name in parameters:
        return LocatedInput(parameters[name], 0)
    match = _NAME_IN_A_CHANGE.fullmatch(name) if isinstance(name, str) else None
    if not match:
        return LocatedInput(parameters[require_name(name, parameters, "parameter")], 0)
    number = int(match["number"])
    if not 1 <= number <= change_count:
        raise InputError(
            "{name:quoted} names change {k}, but changes count from 1 and there are {changes}.",
            match.string,
            code="no-such-change",
            name=name,
            k=number,
            changes=change_count,
        )
    if match["parameter"] == "day":
        return LocatedInput(CHANGE_DAY, number)
    try:
        return LocatedInput(model.changeable(match["parameter"]), number)
    except InputError as error:
        raise InputError(error.message, match.string) from None


def read_changes(model: Model, entries: object) -> list[Change]:
    """Returns the checked changes, from a list of (day, values) or of mappings as in a file."""
    if isinstance(entries, str | Mapping) or not isinstance(entries, Iterable):
        raise InputError(
            "changes must be a list, not {changes:quoted}.",
            "changes",
            code="changes-not-a-list",
            changes=entries,
        )
    changes = []
    for number, entry in enumerate(entries, 1):
        if number > MAX_CHANGES:
            raise InputError(
                "A scenario may have at most {most} changes.",
                "changes",
                code="too-many-changes",
                most=MAX_CHANGES,
            )
        changes.append(_read_change(model, entry, number))
    return changes


def _read_change(model: Model, entry: object, number: int) -> Change:
    """Returns one checked change. `number` names it in a refusal."""
    if isinstance(entry, Mapping) and entry.keys() == {"day", "set"}:
        day, values = entry["day"], entry["set"]
    elif isinstance(entry, tuple | list) and len(entry) == 2:
        day, values = entry
    else:
        raise InputError(
            "Change {k} needs just a day and a set, not {change:quoted}.",
            "changes",
            code="change-form",
            k=number,
            change=entry,
        )
    checked_values = {
        name: model.changeable(name).checked(value, f"{name}@{number}")
        for name, value in require_mapping(f"The set of change {number}", values).items()
    }
    return _frozen_change(CHANGE_DAY.checked(day, f"day@{number}"), checked_values)


def with_input(change: Change, parameter: Parameter, value: float) -> Change:
    """Returns a copy of the change with a new day, or with a new value for one parameter."""
    if parameter is CHANGE_DAY:
        return change._replace(day=value)
    return _frozen_change(change.day, {**change.set, parameter.name: value})


def _frozen_change(day: float, values: Mapping[str, float]) -> Change:
    """Returns a read-only change. Its names are sorted, so that equal changes have one key."""
    return Change(day, MappingProxyType(dict(sorted(values.items()))))
