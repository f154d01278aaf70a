"""The plain description of a run: checked, hashable and immutable. Analyses take one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache, cached_property, partial
from types import EllipsisType, MappingProxyType
from typing import Any, NamedTuple, Self, cast

from typing_extensions import TypeVar

from .catalog import DEFAULT_MODEL, get_model, is_shipped
from .declaration import Measure, Model, Preset
from .engine.runs import Runs
from .errors import InputError, require_mapping, require_name, require_number, require_text
from .measures import in_measure, inputs_of, read_measures
from .messages import Message
from .outcomes import Outcome
from .quantities import MAX_DAYS, Parameter, Section

MAX_CHANGES = 100
NO_MEASURE = Message("Measures count from m1.", code="measures-count")

#: What `day@k` is, wherever a parameter is expected.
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


class Change(NamedTuple):
    """From `day` on, the values in `set` replace those in force."""

    day: float
    set: Mapping[str, float]


@dataclass(frozen=True, init=False, repr=False)
class Description:
    """A model with every number that a run needs. `Scenario` says how to give them.

    Copies are of the same class, so an analysis of a `Scenario` hands back a `Scenario`.
    """

    model: Model
    preset: str
    name: str
    days: int
    start_date: date | None
    #: The value of every parameter on day 0.
    values: Mapping[str, float] = field(hash=False)
    changes: tuple[Change, ...] = field(hash=False)
    measures: tuple[Measure, ...] = field(hash=False)
    #: Everything that decides the results, in one canonical form.
    key: tuple[object, ...] = field(compare=False, hash=True)

    def __init__(
        self,
        model: str | Model = DEFAULT_MODEL,
        preset: str | None = None,
        *,
        set: Mapping[str, float] | None = None,
        changes: Iterable[Any] | None = None,
        days: int | None = None,
        start_date: date | str | EllipsisType | None = ...,
        name: str = "",
        measures: Iterable[Measure | Mapping[str, Any]] = (),
    ) -> None:
        model = model if isinstance(model, Model) else get_model(model)
        base = _find_preset(model, preset)
        values = {p.name: float(base.values.get(p.name, p.default)) for p in model.parameters}
        dated = _read_changes(model, base.changes if changes is None else changes)
        own = dict(require_mapping("set", {} if set is None else set))
        in_measures = {given: own.pop(given) for given in list(own) if in_measure(given)}
        packages = read_measures(model, measures, in_measures)
        for given, value in own.items():
            parameter, k = _locate(model, given, len(dated))
            number = parameter.checked(value, given)
            if not k:
                values[given] = number
            elif parameter is CHANGE_DAY:
                dated[k - 1] = (number, dated[k - 1][1])
            else:
                dated[k - 1][1][parameter.name] = number
        horizon = base.days if days is None else days

        frozen = tuple(Change(day, MappingProxyType(dict(sorted(s.items())))) for day, s in dated)
        vars(self).update(
            model=model,
            preset=base.name,
            name=require_text("name", name),
            days=int(require_number("days", horizon, 1, MAX_DAYS, whole=True)),
            start_date=base.start_date if start_date is ... else _read_date(start_date),
            values=MappingProxyType(values),
            changes=frozen,
            measures=packages,
        )
        schedule = tuple((change.day, tuple(change.set.items())) for change in frozen)
        unnamed = tuple(repr(measure.to_dict() | {"name": ""}) for measure in packages)
        vars(self)["key"] = (model.identity, self.days, tuple(values.values()), schedule, *unnamed)
        self.runs.require_possible()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name or f'{self.model.name}/{self.preset}'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        model = self.model.name if is_shipped(self.model) else self.model
        return partial(type(self), model, **self._arguments()), ()

    def __getitem__(self, name: str) -> float:
        """The value of a parameter, of `NAME@k` or `day@k`, or of a measure's `NAME@mk`."""
        self.parameter(name)
        return float(self.runs.values[0, self.runs.schedule.slots[name]])

    def parameter(self, name: str) -> Parameter:
        """The declaration behind a name that has a value here."""
        if in_measure(name):
            return (
                self._measure_inputs.get(name)
                or self._measure_inputs[
                    require_name(name, self._measure_inputs, "input of a measure", NO_MEASURE)
                ]
            )
        parameter, k = _locate(self.model, name, len(self.changes))
        if name not in self.runs.schedule.slots:
            raise InputError(
                "Change {k} does not set {name:input}.",
                name,
                code="not-in-change",
                k=k,
                name=parameter.name,
            )
        return parameter

    @property
    def inputs(self) -> list[str]:
        """Every name that has a value: the parameters, then those of changes, then of measures."""
        changes = enumerate(self.changes, 1)
        dated = (f"{n}@{k}" for k, change in changes for n in ("day", *change.set))
        return [*self.values, *dated, *self._measure_inputs]

    @cached_property
    def _measure_inputs(self) -> dict[str, Parameter]:
        numbered = enumerate(self.measures, 1)
        return {p.name: p for k, measure in numbered for p in inputs_of(self.model, measure, k)}

    @property
    def levers(self) -> list[Parameter]:
        """The model's, and then the inputs of the measures that are on."""
        own = self._measure_inputs.values()
        return [*self.model.levers, *(parameter for parameter in own if parameter.lever)]

    def can_change(self, name: str) -> bool:
        """Whether an input can have a schedule of its own."""
        return name in self.values and self.model.can_change(name)

    @cached_property
    def runs(self) -> Runs:
        """This scenario as the engine takes it."""
        return Runs.of(self.model, list(self.values.values()), self.changes, self.measures)

    @property
    def population(self) -> float:
        """The number of people on day 0."""
        return float(self.runs.at_start([self.runs.system.population])[0, 0])

    @property
    def untouched(self) -> Self:
        """The preset that this scenario started from."""
        preset: Self = _preset(cast(Any, type(self)), self.model, self.preset)
        return preset

    def outcome(self, text: str | None = None) -> Outcome:
        """Check an outcome against this scenario. The default is the model's."""
        text = self.model.goals[0].outcome if text is None else text
        return Outcome.parse(text, self.model, self.days)

    def _arguments(self) -> dict[str, Any]:
        return {
            "preset": self.preset,
            "name": self.name,
            "days": self.days,
            "start_date": self.start_date,
            "set": dict(self.values),
            "changes": [(change.day, dict(change.set)) for change in self.changes],
            "measures": [measure.to_dict() for measure in self.measures],
        }

    def replace(self, *, set: Mapping[str, float] | None = None, **fields: Any) -> Self:
        """A copy with new values in `set`, or new `changes`, `measures`, `days` and so on."""
        if "preset" in fields:
            raise InputError(
                "To start from another preset, make a new Scenario.",
                "preset",
                code="preset-replaced",
            )
        arguments = self._arguments() | fields
        arguments["set"] |= require_mapping("set", {} if set is None else set)
        return type(self)(self.model, **arguments)

    def with_policy(self, name: str) -> Self:
        """A copy whose levers are those of one of the model's named policies."""
        policies = {policy.name: policy for policy in self.model.policies}
        policy = policies[require_name(name, policies, "policy")]
        preset = self.untouched.values
        return self.replace(
            set={p.name: preset[p.name] for p in self.model.levers} | {**policy.values}
        )


#: The class of the description that a result holds: `Scenario`, for results of its verbs.
Described = TypeVar("Described", bound=Description, default=Any, covariant=True)


@cache
def _preset(kind: Any, model: Model, name: str) -> Any:
    return kind(model, name)


def _find_preset(model: Model, name: str | None) -> Preset:
    presets = {preset.name: preset for preset in model.presets}
    return model.presets[0] if name is None else presets[require_name(name, presets, "preset")]


def _locate(model: Model, name: object, changes: int) -> tuple[Parameter, int]:
    """The parameter behind a name, and the number of the change that it is in, or 0."""
    known = model.parameter_by_name
    if isinstance(name, str) and name in known:
        return known[name], 0
    dated = re.fullmatch(r"(.*)@(0|[1-9][0-9]{0,8})", name) if isinstance(name, str) else None
    if not dated:
        return known[require_name(name, known, "parameter")], 0
    k = int(dated[2])
    if not 1 <= k <= changes:
        raise InputError(
            "{name:quoted} names change {k}, but changes count from 1 and there are {changes}.",
            dated[0],
            code="no-such-change",
            name=name,
            k=k,
            changes=changes,
        )
    try:
        return CHANGE_DAY if dated[1] == "day" else model.changeable(dated[1]), k
    except InputError as error:
        raise InputError(error.message, dated[0]) from None


def _read_changes(model: Model, changes: object) -> list[tuple[float, dict[str, float]]]:
    if isinstance(changes, str | Mapping) or not isinstance(changes, Iterable):
        raise InputError(
            "changes must be a list, not {changes:quoted}.",
            "changes",
            code="changes-not-a-list",
            changes=changes,
        )
    found = []
    for k, change in enumerate(changes, 1):
        if k > MAX_CHANGES:
            raise InputError(
                "A scenario may have at most {most} changes.",
                "changes",
                code="too-many-changes",
                most=MAX_CHANGES,
            )
        if isinstance(change, Mapping) and change.keys() == {"day", "set"}:
            day, values = change["day"], change["set"]
        elif isinstance(change, tuple | list) and len(change) == 2:
            day, values = change
        else:
            raise InputError(
                "Change {k} needs just a day and a set, not {change:quoted}.",
                "changes",
                code="change-form",
                k=k,
                change=change,
            )
        sets = {
            name: model.changeable(name).checked(value, f"{name}@{k}")
            for name, value in require_mapping(f"The set of change {k}", values).items()
        }
        found.append((CHANGE_DAY.checked(day, f"day@{k}"), sets))
    return found


def _read_date(value: object) -> date | None:
    if value is None:
        return None
    try:
        day = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, date) or not 1000 <= day.year <= 9000:
        raise InputError(
            "start_date must be a date such as 2021-11-01, in the years 1000 to 9000, not "
            "{value:quoted}.",
            "start_date",
            code="bad-start-date",
            value=value,
        )
    return day.date() if isinstance(day, datetime) else day
