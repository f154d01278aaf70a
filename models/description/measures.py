"""A scenario's measures: checking them, and their numbers as inputs. See docs/scenarios.md."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from types import MappingProxyType
from typing import Any

from ..common.errors import InputError, require_mapping, require_name, require_number, require_text
from ..declaration import MAX_DAYS, MEASURE_KEYS, Measure, Model, Parameter, Section
from ..engine.runs import require_order

MAX_MEASURES = 8
TIMED, TRIGGERED = ("day", "length"), ("when", "above", "below", "delay", "least")
#: For each number: its label, and its limits.
NUMBERS = {
    "day": ("first day", (0, MAX_DAYS)),
    "length": ("length", (0, MAX_DAYS)),
    "above": ("starts above", (-1e30, 1e30)),
    "below": ("ends below", (-1e30, 1e30)),
    "delay": ("delay", (1, MAX_DAYS)),
    "least": ("shortest spell", (0, MAX_DAYS)),
}
#: For those that analyses can vary: a realistic move towards the stricter policy (for a threshold,
#: a share of it), and how a move up and a move down read, with NAME for the measure.
MOVES = {
    "day": (-7, ("starting NAME {} later", "starting NAME {} earlier")),
    "length": (7, ("keeping NAME for {} longer", "ending NAME {} sooner")),
    "above": (
        -0.1,
        ("a threshold {} higher for starting NAME", "a threshold {} lower for starting NAME"),
    ),
    "below": (
        -0.1,
        ("a threshold {} higher for ending NAME", "a threshold {} lower for ending NAME"),
    ),
}


def in_measure(name: object) -> int:
    """The number of the measure in a name such as `day@m2`, or else 0."""
    found = isinstance(name, str) and "@m" in name and re.fullmatch(r".*@m([1-9][0-9]{0,8})", name)
    return int(found[1]) if found else 0


def _read(model: Model, given: Mapping[str, Any], k: int) -> Measure:
    given = {
        require_name(key, MEASURE_KEYS, "key of a measure"): v
        for key, v in given.items()
        if v is not None
    }
    timed = "when" not in given
    for key in TIMED if timed else ("above",):
        if key not in given:
            raise InputError(
                "Measure {k} lacks `{key}`. It needs `day` and `length`, or `when` and `above`.",
                f"{key}@m{k}",
                code="measure-incomplete",
                k=k,
                key=key,
            )
    for key in TRIGGERED if timed else TIMED:
        if key in given:
            raise InputError(
                "Measure {k} is either timed or triggered, so it cannot have `{key}` too.",
                f"{key}@m{k}",
                code="measure-of-two-kinds",
                k=k,
                key=key,
            )
    numbers = {
        key: require_number(f"{key}@m{k}", given[key], *NUMBERS[key][1])
        for key in NUMBERS
        if key in given
    }
    if "below" in numbers:
        require_order(k, numbers["above"], numbers["below"])
    values = {}
    for name, value in require_mapping(f"set@m{k}", given.get("set", {})).items():
        values[name] = model.changeable(name).checked(value, f"{name}@m{k}")
        if name in MEASURE_KEYS:
            raise InputError(
                "A measure cannot set {name:quoted}, since `{name}@m{k}` means the measure's own.",
                name,
                code="measure-name-clash",
                name=name,
                k=k,
            )
    off = given.get("off", False)
    return Measure(
        require_text(f"name@m{k}", given.get("name", "")).strip() or f"Measure {k}",
        MappingProxyType(dict(sorted(values.items()))),
        when=None if timed else require_name(given["when"], model.series_by_name, "series"),
        off=off
        if isinstance(off, bool)
        else bool(require_number(f"off@m{k}", off, 0, 1, whole=True)),
        **{"delay": 1.0, "least": 7.0} | numbers,
    )


def read_measure(model: Model, given: Mapping[str, Any], k: int) -> Measure:
    """The k-th measure. Any refusal names one of its inputs."""
    try:
        return _read(model, given, k)
    except InputError as error:
        if any(map(in_measure, error.names)):
            raise
        raise InputError(error.within(f"Measure {k}").message, *error.names, f"name@m{k}") from None


def read_measures(model: Model, listed: object, values: Mapping[str, Any]) -> tuple[Measure, ...]:
    """From measures or their mappings, with `values` such as `day@m1` in place."""
    if isinstance(listed, str | Mapping) or not isinstance(listed, Iterable):
        raise InputError(
            "measures must be a list, not {listed:quoted}.",
            "measures",
            code="measures-not-a-list",
            listed=listed,
        )
    given = []
    for k, entry in enumerate(listed, 1):
        if k > MAX_MEASURES:
            raise InputError(
                "A scenario may have at most {most} measures.",
                "measures",
                code="too-many-measures",
                most=MAX_MEASURES,
            )
        if isinstance(entry, Measure):  # with every number that is not the default, to be checked
            entry = {f.name: v for f in fields(entry) if (v := getattr(entry, f.name)) != f.default}
        given.append(dict(require_mapping(f"Measure {k}", entry)))
    for name, value in values.items():
        if (k := in_measure(name)) > len(given):
            raise InputError(
                "{name:quoted} names measure {k}, but there are {count}.",
                name,
                code="no-such-measure",
                name=name,
                k=k,
                count=len(given),
            )
        own, key = given[k - 1], name.rpartition("@")[0]
        own |= (
            {key: value}
            if key in NUMBERS
            else {"set": {**require_mapping(f"set@m{k}", own.get("set") or {}), key: value}}
        )
    return tuple(read_measure(model, entry, k) for k, entry in enumerate(given, 1))


def inputs_of(model: Model, measure: Measure, k: int) -> list[Parameter]:
    """Its terms and its values, as parameters whose names end in `@mK`. Their section's name is
    that ending, and they are levers while the measure is on."""
    section = Section(f"@m{k}", measure.name, levers=not measure.off)
    quoted, found = f"“{measure.name}”".replace("{", "{{").replace("}", "}}"), []
    for key, value in measure.terms.items():
        (label, limits), (step, wording) = NUMBERS[key], MOVES[key]
        unit = "days"
        if measure.when:
            unit, step = (
                model.series_by_name[measure.when].unit,
                float(f"{step * (abs(value) or 1):.2g}"),
            )
        up, down = (text.replace("NAME", quoted) for text in wording)
        found.append(
            Parameter(
                f"{key}@m{k}",
                f"{measure.name}: {label}",
                "",
                unit,
                value,
                limits,
                "",
                section=section,
                step=step,
                moves=(up, down),
            )
        )
    for name in measure.set:
        own = model.parameter_by_name[name]
        title = own.title.replace("{", "{{").replace("}", "}}")
        up, down = (
            f"{text} during {quoted}"
            for text in own.moves or (f"“{title}” up by {{}}", f"“{title}” down by {{}}")
        )
        found.append(
            replace(
                own,
                name=f"{name}@m{k}",
                label=f"{measure.name}: {own.title}",
                section=section,
                group=None,
                study=None,
                idle=None,
                moves=(up, down),
            )
        )
    return found


def scaled_to_limit(model: Model, measure: Measure, values: Mapping[str, float]) -> Measure:
    """Returns a ready-made triggered measure with thresholds that suit a scenario's `values`.

    If the watched series has a parameter as its limit, such as the beds, the thresholds keep their
    proportion to it, to two digits.
    """
    limit = model.series_by_name[str(measure.when)].limit
    if not limit or not isinstance(limit.formula, Parameter) or not values[limit.formula.name]:
        return measure
    factor = values[limit.formula.name] / limit.formula.default
    thresholds: dict[str, Any] = {
        key: float(f"{factor * level:.2g}") for key, level in measure.terms.items()
    }
    return replace(measure, **thresholds)
