"""A scenario's measures: checking them, and their numbers as inputs. See docs/scenarios.md.

Measures count from 1. `day@m2` names the first day of the second, and `beta@m2` a value that it
sets. Such a name works wherever a parameter's does, so each has a `Parameter` made for it here.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from decimal import Decimal
from types import MappingProxyType
from typing import Any, NamedTuple

from ..common.errors import InputError, require_mapping, require_name, require_number, require_text
from ..declaration import MAX_DAYS, MEASURE_KEYS, Measure, Model, Parameter, Section
from ..declaration.offers import percent_text
from ..engine.runs import require_threshold_order

MAX_MEASURES = 8
#: The keys that only a timed measure has.
TIMED_KEYS = ("day", "length")
#: The keys that only a triggered measure has.
TRIGGERED_KEYS = ("when", "above", "below", "delay", "least")
#: The two levels at which a triggered measure starts and ends.
THRESHOLDS = ("above", "below")
#: What a threshold may be if it is a share of a limit. Patients may well be many times the beds.
SHARE_LIMITS = (0, 1000)
_PERCENTAGE = re.compile(r"\s*(?P<number>[-+]?[0-9]{1,30}(\.[0-9]{0,400})?)\s*%\s*")
_NAME_IN_A_MEASURE = re.compile(r".*@m(?P<number>[1-9][0-9]{0,8})")


class MeasureNumber(NamedTuple):
    """One of the numbers that say when a measure is in force."""

    label: str
    limits: tuple[float, float]


class TimingMove(NamedTuple):
    """A realistic move of such a number, for those that analyses can vary."""

    #: Signed towards the stricter policy. It is in days or, for a threshold, a share of its level.
    size: float
    #: How a move up and a move down read, with NAME for the measure and `{}` for the size.
    up: str
    down: str


#: The label and limits of each such number, by its key. `delay` is at least 1 because a trigger
#: reads its series only on whole days, and so may notice a crossing up to a day late.
NUMBERS = {
    "day": MeasureNumber("first day", (0, MAX_DAYS)),
    "length": MeasureNumber("length", (0, MAX_DAYS)),
    "above": MeasureNumber("starts above", (-1e30, 1e30)),
    "below": MeasureNumber("ends below", (-1e30, 1e30)),
    "delay": MeasureNumber("delay", (1, MAX_DAYS)),
    "least": MeasureNumber("shortest spell", (0, MAX_DAYS)),
}
#: The move of each key of `Measure.terms`.
TIMING_MOVES = {
    "day": TimingMove(-7, "starting NAME {} later", "starting NAME {} earlier"),
    "length": TimingMove(7, "keeping NAME for {} longer", "ending NAME {} sooner"),
    "above": TimingMove(
        -0.1, "a threshold {} higher for starting NAME", "a threshold {} lower for starting NAME"
    ),
    "below": TimingMove(
        -0.1, "a threshold {} higher for ending NAME", "a threshold {} lower for ending NAME"
    ),
}


def in_measure(name: object) -> int:
    """Returns the number of the measure in a name such as `day@m2`, or 0 for any other name."""
    if not isinstance(name, str) or "@m" not in name:  # most names, and quicker than the pattern
        return 0
    match = _NAME_IN_A_MEASURE.fullmatch(name)
    return int(match["number"]) if match else 0


def read_measures(
    model: Model, entries: object, settings: Mapping[str, Any]
) -> tuple[Measure, ...]:
    """Returns the checked measures, from a list of `Measure`s or of mappings as in a file.

    `settings`, such as `{"day@m1": 30}`, replace what the entries hold.
    """
    if isinstance(entries, str | Mapping) or not isinstance(entries, Iterable):
        raise InputError(
            "measures must be a list, not {listed:quoted}.",
            "measures",
            code="measures-not-a-list",
            listed=entries,
        )
    mappings = []
    for number, entry in enumerate(entries, 1):
        if number > MAX_MEASURES:
            raise InputError(
                "A scenario may have at most {most} measures.",
                "measures",
                code="too-many-measures",
                most=MAX_MEASURES,
            )
        mappings.append(_as_mapping(entry, number))
    for name, value in settings.items():
        _apply_setting(mappings, name, value)
    return tuple(read_measure(model, entry, number) for number, entry in enumerate(mappings, 1))


def _as_mapping(entry: object, number: int) -> dict[str, Any]:
    """Returns a copy of the entry's keys. Of a `Measure`, those that differ from the defaults."""
    if not isinstance(entry, Measure):
        return dict(require_mapping(f"Measure {number}", entry))
    mapping = {
        field.name: getattr(entry, field.name)
        for field in fields(entry)
        if getattr(entry, field.name) != field.default
    }
    if mapping.pop("of_limit", False):
        mapping |= {
            key: _as_percentage(mapping[key], f"{key}@m{number}")
            for key in THRESHOLDS
            if key in mapping
        }
    return mapping


def _is_percentage(threshold: object) -> bool:
    return isinstance(threshold, str) and threshold.rstrip().endswith("%")


def _as_percentage(threshold: object, name: str) -> object:
    """Returns a threshold that is a share of its limit as a file has it. `name` is its input's."""
    if _is_percentage(threshold):
        return threshold
    return percent_text(require_number(name, threshold, *SHARE_LIMITS))


def _apply_setting(mappings: list[dict[str, Any]], name: str, value: object) -> None:
    """Puts the value of an input such as `day@m1` into the mapping of its measure."""
    number = in_measure(name)
    if number > len(mappings):
        raise InputError(
            "{name:quoted} names measure {k}, but there are {count}.",
            name,
            code="no-such-measure",
            name=name,
            k=number,
            count=len(mappings),
        )
    mapping = mappings[number - 1]
    key, _, _ = name.rpartition("@")
    if key in THRESHOLDS and _is_percentage(mapping.get("above")):
        mapping[key] = _as_percentage(value, name)  # a number is then a share, as for any input
    elif key in NUMBERS:
        mapping[key] = value
    else:
        mapping["set"] = {**require_mapping(f"set@m{number}", mapping.get("set") or {}), key: value}


def read_measure(model: Model, entry: Mapping[str, Any], number: int) -> Measure:
    """Returns the checked measure that has this number. Any refusal names one of its inputs."""
    try:
        return _checked_measure(model, entry, number)
    except InputError as error:
        if any(in_measure(name) for name in error.names):
            raise
        message = error.within(f"Measure {number}").message
        raise InputError(message, *error.names, f"name@m{number}") from None


def _checked_measure(model: Model, entry: Mapping[str, Any], number: int) -> Measure:
    """Returns the measure that a mapping describes. A key whose value is None counts as absent."""
    entry = {
        require_name(key, MEASURE_KEYS, "key of a measure"): value
        for key, value in entry.items()
        if value is not None
    }
    _require_one_kind(entry, number)
    of_limit = any(_is_percentage(entry.get(key)) for key in THRESHOLDS)
    if of_limit:
        entry |= _thresholds_as_shares(entry, number)
    timing = {"delay": 1.0, "least": 7.0}  # the same defaults as in `Measure`
    for key, allowed in NUMBERS.items():
        if key in entry:
            timing[key] = require_number(f"{key}@m{number}", entry[key], *allowed.limits)
    if "below" in timing:
        require_threshold_order(number, timing["above"], timing["below"], of_limit)
    values = _checked_values(model, entry.get("set", {}), number)
    name = require_text(f"name@m{number}", entry.get("name", "")).strip() or f"Measure {number}"
    watched = None
    if "when" in entry:
        watched = require_name(entry["when"], model.series_by_name, "series")
        if of_limit and not model.series_by_name[watched].limit:
            raise InputError(
                "{series:series} has no limit, such as beds, so its thresholds cannot be "
                "percentages. Give them as numbers.",
                f"above@m{number}",
                code="threshold-without-limit",
                series=watched,
            )
    off = entry.get("off", False)
    if not isinstance(off, bool):  # a link has 0 or 1
        off = bool(require_number(f"off@m{number}", off, 0, 1, whole=True))
    return Measure(name, values, when=watched, off=off, of_limit=of_limit, **timing)


def _thresholds_as_shares(entry: Mapping[str, Any], number: int) -> dict[str, float]:
    """Returns an entry's thresholds as shares. Each must be a percentage, or else 0."""
    shares = {}
    for key in THRESHOLDS:
        if key not in entry:
            continue
        name = f"{key}@m{number}"
        threshold = entry[key]
        percentage = _PERCENTAGE.fullmatch(threshold) if isinstance(threshold, str) else None
        if percentage:
            threshold = float(Decimal(percentage["number"]).scaleb(-2))
        elif threshold != 0:
            raise InputError(
                "{name:input} is {threshold:quoted}. Give both thresholds as percentages of the "
                "limit, such as '80%', or both as numbers.",
                name,
                code="thresholds-mixed",
                name=name,
                threshold=threshold,
            )
        shares[key] = require_number(name, threshold, *SHARE_LIMITS)
    return shares


def _require_one_kind(entry: Mapping[str, Any], number: int) -> None:
    """Raises InputError unless the entry is wholly a timed measure, or wholly a triggered one."""
    is_triggered = "when" in entry
    required_keys = ("above",) if is_triggered else TIMED_KEYS
    forbidden_keys = TIMED_KEYS if is_triggered else TRIGGERED_KEYS
    for key in required_keys:
        if key not in entry:
            raise InputError(
                "Measure {k} lacks `{key}`. It needs `day` and `length`, or `when` and `above`.",
                f"{key}@m{number}",
                code="measure-incomplete",
                k=number,
                key=key,
            )
    for key in forbidden_keys:
        if key in entry:
            raise InputError(
                "Measure {k} is either timed or triggered, so it cannot have `{key}` too.",
                f"{key}@m{number}",
                code="measure-of-two-kinds",
                k=number,
                key=key,
            )


def _checked_values(model: Model, settings: object, number: int) -> Mapping[str, float]:
    """Returns the values that a measure sets, read-only and sorted by name."""
    values = {}
    for name, value in require_mapping(f"set@m{number}", settings).items():
        values[name] = model.changeable(name).checked(value, f"{name}@m{number}")
        if name in MEASURE_KEYS:
            raise InputError(
                "A measure cannot set {name:quoted}, since `{name}@m{k}` means the measure's own.",
                name,
                code="measure-name-clash",
                name=name,
                k=number,
            )
    return MappingProxyType(dict(sorted(values.items())))


def inputs_of(model: Model, measure: Measure, number: int) -> list[Parameter]:
    """Returns a parameter for each number of the measure's timing, then for each value it sets.

    Their names end in `@m` and the measure's number, and that ending is their section's name. They
    are levers while the measure is on.
    """
    section = Section(f"@m{number}", measure.name, levers=not measure.off)
    return [
        *(_timing_input(model, measure, key, section) for key in measure.terms),
        *(_value_input(model.parameter_by_name[name], measure, section) for name in measure.set),
    ]


def _timing_input(model: Model, measure: Measure, key: str, section: Section) -> Parameter:
    """Returns the parameter for the measure's `day`, `length`, `above` or `below`."""
    value = measure.terms[key]
    move = TIMING_MOVES[key]
    if measure.when:
        unit = "share" if measure.of_limit else model.series_by_name[measure.when].unit
        step = float(f"{move.size * (abs(value) or 1):.2g}")
    else:
        unit = "days"
        step = move.size
    quoted_name = _quoted_in_template(measure.name)
    return Parameter(
        name=f"{key}{section.name}",
        label=f"{measure.name}: {NUMBERS[key].label}",
        symbol="",
        unit=unit,
        default=value,
        limits=SHARE_LIMITS if measure.of_limit else NUMBERS[key].limits,
        help="",
        section=section,
        step=step,
        moves=(move.up.replace("NAME", quoted_name), move.down.replace("NAME", quoted_name)),
    )


def _value_input(parameter: Parameter, measure: Measure, section: Section) -> Parameter:
    """Returns the parameter for the value that the measure gives to one of the model's."""
    title = _quoted_in_template(parameter.title)
    up, down = parameter.moves or (f"{title} up by {{}}", f"{title} down by {{}}")
    during = f" during {_quoted_in_template(measure.name)}"
    return replace(
        parameter,
        name=f"{parameter.name}{section.name}",
        label=f"{measure.name}: {parameter.title}",
        section=section,
        group=None,
        study=None,
        idle=None,
        moves=(up + during, down + during),
    )


def _quoted_in_template(text: str) -> str:
    """Returns a user's text in quotes, with its braces doubled so that `str.format` keeps them."""
    return f"“{text}”".replace("{", "{{").replace("}", "}}")
