"""The plain description of a run: checked, hashable and immutable. Analyses take one."""

import contextlib
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property, lru_cache, partial
from types import EllipsisType, MappingProxyType
from typing import Any, NamedTuple, Self, cast

from typing_extensions import TypeVar

from ..catalog import DEFAULT_MODEL, get_model, is_shipped
from ..common.errors import InputError, require_mapping, require_name, require_number, require_text
from ..common.messages import Message
from ..declaration import MAX_DAYS, Measure, Model, Parameter, Preset, Section
from ..engine.runs import Runs
from ..places.place import Place, get_place
from .calibrated_past import Calibration, damaged, read_calibration
from .measures import in_measure, inputs_of, read_measures
from .outcomes import Outcome

MAX_CHANGES = 100
#: How far a calibrated scenario runs past today, unless it is told.
DAYS_AHEAD = 180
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


def _unlocked(compute: Callable[[Any], Runs]) -> "cached_property[Runs]":
    """Python 3.11 has one lock for all instances, so every scenario would wait while one model is
    lowered. Later versions have none."""
    kept = cached_property(compute)
    vars(kept)["lock"] = contextlib.nullcontext()
    return kept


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
    #: None, unless the model takes its defaults from a place.
    place: str | None
    year: int | None
    #: The value of every parameter on day 0.
    values: Mapping[str, float] = field(hash=False)
    changes: tuple[Change, ...] = field(hash=False)
    measures: tuple[Measure, ...] = field(hash=False)
    calibration: Calibration | None = field(hash=False)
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
        place: str | None = None,
        year: int | None = None,
        calibration: Calibration | Mapping[str, Any] | str | None = None,
    ) -> None:
        model = model if isinstance(model, Model) else get_model(model)
        base = _find_preset(model, preset)
        site = _find_place(model, place, year)
        usual = {
            **base.values,
            **(model.siting.values(site, base.name) if model.siting and site else {}),
        }
        values = {p.name: float(usual.get(p.name, p.default)) for p in model.parameters}
        dated = _read_changes(model, base.changes if changes is None else changes)
        own = dict(require_mapping("set", {} if set is None else set))
        in_measures = {given: own.pop(given) for given in list(own) if in_measure(given)}
        packages = read_measures(model, measures, in_measures)
        for given, value in own.items():
            if type(value) in (float, int) and values.get(given) == value:
                continue  # a page sends every value, and most are the preset's
            parameter, k = _locate(model, given, len(dated))
            number = parameter.checked(value, given)
            if not k:
                values[given] = number
            elif parameter is CHANGE_DAY:
                dated[k - 1] = (number, dated[k - 1][1])
            else:
                dated[k - 1][1][parameter.name] = number
        past = None if calibration is None else read_calibration(model, calibration)
        horizon = (past.day + DAYS_AHEAD if past else base.days) if days is None else days
        if start_date is ...:
            start_date = past.start_date if past else base.start_date

        frozen = tuple(Change(day, MappingProxyType(dict(sorted(s.items())))) for day, s in dated)
        vars(self).update(
            model=model,
            preset=base.name,
            name=require_text("name", name),
            days=int(require_number("days", horizon, 1, MAX_DAYS, whole=True)),
            start_date=read_date(start_date),
            place=site and site.name,
            year=site and site.year,
            values=MappingProxyType(values),
            changes=frozen,
            measures=packages,
            calibration=past,
        )
        schedule = tuple((change.day, tuple(change.set.items())) for change in frozen)
        unnamed = tuple(repr(measure.to_dict() | {"name": ""}) for measure in packages)
        vars(self)["key"] = (model.identity, self.days, tuple(values.values()), schedule, *unnamed)
        if self.start_date and model.time_unit != "day":
            raise InputError(
                "This model counts time in {unit}s, so it takes no dates.",
                "start_date",
                code="dates-need-days",
                unit=model.time_unit,
            )
        if past:
            vars(self)["key"] += (past.identity, *self.guessed)
            self._require_past_fixed(past)
        self.runs.require_possible()

    def _require_past_fixed(self, past: Calibration) -> None:
        if self.start_date != past.start_date or self.days <= past.day:
            raise InputError(
                "This scenario is calibrated up to {today}, so its start date stays {start} and "
                "its horizon is over {days} days.",
                "start_date" if self.start_date != past.start_date else "days",
                code="period-fixed",
                today=past.today,
                start=past.start_date,
                days=past.day,
            )
        for name, earliest in self._earliest.items():
            if self[name] < earliest:
                raise InputError(
                    "The past is fixed, so {name:input} must be {earliest:plain} or more. Today, "
                    "{today}, is day {day}.",
                    name,
                    code="before-today",
                    name=name,
                    earliest=earliest,
                    today=past.today,
                    day=past.day,
                )

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name or f'{self.model.name}/{self.preset}'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        model = self.model.name if is_shipped(self.model) else self.model
        return partial(type(self), model, **self._arguments()), ()

    def __getitem__(self, name: str) -> float:
        """The value of a parameter, of `NAME@k` or `day@k`, or of a measure's `NAME@mk`."""
        if not (isinstance(name, str) and name in self.values):
            self._declared(name)
        return float(self.runs.values[0, self.runs.schedule.slots[name]])

    @property
    def today(self) -> int:
        """The day from which levers act and outcomes count: 0, unless it is calibrated."""
        return self.calibration.day if self.calibration else 0

    @cached_property
    def past_values(self) -> Mapping[str, float]:
        """The values with which it was calibrated, or else its preset's."""
        if not self.calibration:
            return self.untouched.values
        basis = self.calibration.basis
        try:
            preset = _preset(
                Description, self.model, basis["preset"], basis["place"], basis["year"]
            )
        except (InputError, TypeError):
            raise damaged() from None
        return {**preset.values, **basis["set"]}

    @cached_property
    def _earliest(self) -> dict[str, float]:
        """The least values of the timings that can still be chosen, if it is calibrated."""
        if not self.calibration:
            return {}
        found = dict.fromkeys(
            (name for name in self.inputs if name.startswith("day@")), float(self.today)
        )
        for window in self.model.windows:
            start, length = (self.past_values[p.name] for p in (window.start, window.length))
            if start >= self.today:
                found |= {window.start.name: self.today, window.length.name: 0}
            elif start + length >= self.today:
                found[window.length.name] = self.today - start
        return found

    def _acts_from_today(self, name: str) -> bool:
        return name in self._earliest or (
            self.parameter(name).lever and self.model.can_change(name)
        )

    @property
    def stale(self) -> list[str]:
        """The assumptions that have changed since it was calibrated."""
        past = self.past_values if self.calibration else self.values
        return [
            n
            for n, value in self.values.items()
            if value != past[n] and not self._acts_from_today(n)
        ]

    def parameter(self, name: str) -> Parameter:
        """The declaration behind a name that has a value here, within what the past leaves open."""
        declared = self._declared(name)
        if name not in self._earliest:
            return declared
        return replace(declared, limits=(self._earliest[name], declared.limits[1]), study=None)

    def _declared(self, name: str) -> Parameter:
        if isinstance(name, str) and name in self._measure_inputs:
            return self._measure_inputs[name]
        if in_measure(name):
            require_name(name, self._measure_inputs, "input of a measure", NO_MEASURE)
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
        levers = [*self.model.levers, *(parameter for parameter in own if parameter.lever)]
        if not self.calibration:
            return levers
        names = (p.name for p in levers if p.name not in self.guessed)
        return [
            self.parameter(name)
            for name in names
            if in_measure(name) or self._acts_from_today(name)
        ]

    def can_change(self, name: str) -> bool:
        """Whether an input can have a schedule of its own."""
        return name in self.values and self.model.can_change(name)

    @_unlocked
    def runs(self) -> Runs:
        """This scenario as the engine takes it."""
        values, past = dict(self.values), None
        if self.calibration:
            # A guess at the beds would distort what the data have settled.
            values |= {name: self.model.parameter_by_name[name].limits[1] for name in self.guessed}
            levers = (p.name for p in self.model.levers if self.model.can_change(p.name))
            past = self.calibration.past({name: self.past_values[name] for name in levers})
        return Runs.of(self.model, list(values.values()), self.changes, self.measures, past)

    @property
    def population(self) -> float:
        """The number of people on day 0."""
        return float(self.runs.at_start([self.runs.system.population])[0, 0])

    @property
    def untouched(self) -> Self:
        """The preset that this scenario started from, in its place."""
        preset: Self = _preset(
            cast(Any, type(self)), self.model, self.preset, self.place, self.year
        )
        return preset

    @property
    def of_place(self) -> Mapping[str, float]:
        """The defaults of the parameters that describe its place."""
        siting = self.model.siting
        return siting.values(get_place(self.place, self.year), self.preset) if siting else {}

    @property
    def guessed(self) -> list[str]:
        """The parameters that no data stand behind, and that have not been set."""
        siting = self.model.siting
        if not siting:
            return []
        people = sum(self.values[name] for name in siting.populations)
        return [
            name
            for name, each in siting.guesses.items()
            if self.values[name] == self.of_place[name]
            or math.isclose(self.values[name], each * people)
        ]

    @property
    def policy_levers(self) -> list[str]:
        """The model's levers, but for those that describe the place, such as its beds."""
        return [lever.name for lever in self.model.levers if lever.name not in self.of_place]

    @property
    def ready_measures(self) -> list[Measure]:
        """The model's, with thresholds in proportion to this scenario's beds or other limit. If
        it is calibrated, timed ones start today."""
        found = []
        for measure in self.model.measures:
            limit = self.model.series_by_name[measure.when].limit if measure.when else None
            if limit and isinstance(size := limit.formula, Parameter) and self.values[size.name]:
                factor = self.values[size.name] / size.default
                levels: dict[str, Any] = {
                    key: float(f"{factor * x:.2g}") for key, x in measure.terms.items()
                }
                measure = replace(measure, **levels)
            found.append(
                replace(measure, day=self.today) if self.today and not measure.when else measure
            )
        return found

    def doing_nothing(self) -> Self:
        """A copy with the same assumptions and place, and with the preset's levers throughout;
        or, if it is calibrated, with those that are in force today."""
        levers, preset = self.policy_levers, self.past_values
        changes, _ = self._without(levers)
        return self.replace(
            set={name: preset[name] for name in levers},
            changes=[change for change in changes if change[1]],
            measures=[],
            name="No new measures" if self.calibration else "Doing nothing",
        )

    def _without(self, names: Collection[str]) -> tuple[list[Change], list[dict[str, Any]]]:
        """The dated changes and the measures, none of them setting these parameters."""

        def others(values: Mapping[str, float]) -> dict[str, float]:
            return {name: value for name, value in values.items() if name not in names}

        changes = [Change(day, others(values)) for day, values in self.changes]
        return changes, [one.to_dict() | {"set": others(one.set)} for one in self.measures]

    def outcome(self, text: str | None = None) -> Outcome:
        """Check an outcome against this scenario. The default is the model's."""
        text = self.model.goals[0].outcome if text is None else text
        return Outcome.parse(text, self.model, self.days, self.today)

    def _arguments(self) -> dict[str, Any]:
        return {
            "preset": self.preset,
            "name": self.name,
            "days": self.days,
            "start_date": self.start_date,
            "set": dict(self.values),
            "changes": [(change.day, dict(change.set)) for change in self.changes],
            "measures": [measure.to_dict() for measure in self.measures],
            "place": self.place,
            "year": self.year,
            "calibration": self.calibration,
        }

    def replace(self, *, set: Mapping[str, float] | None = None, **fields: Any) -> Self:
        """A copy with new values in `set`, or new `changes`, `measures`, `days` and so on.

        Another `place` replaces all values that describe the place. Another `year` replaces those
        that have not been set.
        """
        if "preset" in fields:
            raise InputError(
                "To start from another preset, make a new Scenario.",
                "preset",
                code="preset-replaced",
            )
        arguments = self._arguments()
        if fields.keys() & {"place", "year"}:
            site = _find_place(
                self.model, fields.get("place", self.place), fields.get("year", self.year)
            )
            moved, usual = site and site.name != self.place, self.of_place
            gone = [name for name, value in usual.items() if moved or self.values[name] == value]
            arguments["set"] = {n: value for n, value in self.values.items() if n not in gone}
            if moved:
                arguments["changes"], arguments["measures"] = self._without(gone)
        arguments |= fields
        arguments["set"] |= require_mapping("set", {} if set is None else set)
        return type(self)(self.model, **arguments)

    def with_preset(self, name: str) -> Self:
        """A copy on another preset. Values stay wherever the two presets agree."""
        old, new = self.untouched, type(self)(self.model, name, place=self.place, year=self.year)
        kept = {n: value for n, value in self.values.items() if old.values[n] == new.values[n]}
        return (
            type(self)(self.model, **self._arguments() | {"preset": name, "set": kept})
            if name != self.preset
            else self
        )

    def with_policy(self, name: str) -> Self:
        """A copy whose levers are those of one of the model's named policies."""
        policies = {policy.name: policy for policy in self.model.policies}
        policy = policies[require_name(name, policies, "policy")]
        preset = self.past_values
        return self.replace(
            set={lever: preset[lever] for lever in self.policy_levers} | {**policy.values}
        )


#: The class of the description that a result holds: `Scenario`, for results of its verbs.
Described = TypeVar("Described", bound=Description, default=Any, covariant=True)


@lru_cache(maxsize=256)
def _preset(kind: Any, model: Model, name: str, place: str | None, year: int | None) -> Any:
    return kind(model, name, place=place, year=year)


def _find_place(model: Model, name: object, year: object) -> Place | None:
    if siting := model.siting:
        return get_place(
            siting.place if name is None else name, siting.year if year is None else year
        )
    if name is not None or year is not None:
        raise InputError(
            "The model {model} takes no place or year. The model outbreak does.",
            "place",
            "year",
            code="model-has-no-place",
            model=model.name,
        )
    return None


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


def read_date(value: object, name: str = "start_date") -> date | None:
    if value is None:
        return None
    try:
        day = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, date) or not 1000 <= day.year <= 9000:
        raise InputError(
            "{name} must be a date such as 2021-11-01, in the years 1000 to 9000, not "
            "{value:quoted}.",
            name,
            code="bad-start-date",
            name=name,
            value=value,
        )
    return day.date() if isinstance(day, datetime) else day
