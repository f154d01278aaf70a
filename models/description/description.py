"""`Description`: a model with every number that a run needs, checked, hashable and immutable."""

import contextlib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache, partial
from types import EllipsisType, MappingProxyType
from typing import Any, NamedTuple, Self, cast

from typing_extensions import TypeVar

from ..catalog import DEFAULT_MODEL, get_model, is_shipped
from ..common.errors import InputError, require_mapping, require_name, require_number, require_text
from ..common.messages import Message
from ..declaration import MAX_DAYS, Measure, Model, Parameter
from ..engine.runs import Runs
from .changes import Change, locate_input, read_changes, with_input
from .dates import read_date
from .measures import in_measure, inputs_of, read_measures
from .outcomes import Outcome
from .past import CalibratedPast, Past
from .ready_measures import needs_window, suited
from .site import Site, find_preset, find_site, starting_values
from .stored_calibration import Calibration, read_calibration

#: The advice for an unknown input of a measure, when it resembles no known one.
NO_MEASURE = Message("Measures count from m1.", code="measures-count")


class RunKey(NamedTuple):
    """All that decides a run's results, as plain numbers and text.

    The names of the scenario and of its measures are left out, and so is the start date, since they
    change no result.
    """

    model: str
    days: int
    values: tuple[float, ...]
    changes: tuple[object, ...]
    measures: tuple[str, ...]
    past: tuple[object, ...]


def _cached_without_lock(compute: Callable[[Any], Runs]) -> "cached_property[Runs]":
    """Returns a `cached_property` that takes no lock.

    Python 3.11 has one lock for all instances, so every scenario would wait while the engine
    builds one model's graph. Later versions have none.
    """
    cached = cached_property(compute)
    vars(cached)["lock"] = contextlib.nullcontext()
    return cached


@dataclass(frozen=True, init=False, repr=False)
class Description:
    """A model with every number that a run needs. `Scenario` documents the arguments.

    An "input" is any of those numbers that has a name: a parameter, a dated change's `day@k` or
    `NAME@k`, or a measure's `day@mk`, `NAME@mk` and so on.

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
    #: As a file stores it. To learn what it means for the run, ask `past`.
    calibration: Calibration | None = field(hash=False)
    #: What follows from the place. A scenario with no place has a plain `Site`.
    site: Site = field(compare=False)
    #: What follows from the calibration. A scenario with no calibration has a plain `Past`.
    past: Past = field(compare=False)
    #: Two scenarios with the same key have the same results. Caches use it.
    key: RunKey = field(compare=False, hash=True)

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
        if not isinstance(model, Model):
            model = get_model(model)
        base = find_preset(model, preset)
        site = find_site(model, place, year)
        defaults = starting_values(model, base, site)

        values = dict(defaults)
        dated_changes = read_changes(model, base.changes if changes is None else changes)
        settings = dict(require_mapping("set", {} if set is None else set))
        measure_settings = {key: settings.pop(key) for key in list(settings) if in_measure(key)}
        checked_measures = read_measures(model, measures, measure_settings)
        _apply_settings(model, settings, values, dated_changes)

        if calibration is None:
            past = Past(model, MappingProxyType(defaults))
        else:
            calibration = read_calibration(model, calibration)
            guessed = site.guessed(base.name, values)
            past = CalibratedPast(model, calibration, guessed, dated_changes, checked_measures)
        if days is None:
            days = past.default_days(base)
        if start_date is ...:
            start_date = past.default_start_date(base)

        vars(self).update(  # the class is frozen, so its fields cannot be assigned
            model=model,
            preset=base.name,
            name=require_text("name", name),
            days=int(require_number("days", days, 1, MAX_DAYS, whole=True)),
            start_date=read_date(start_date),
            place=site.place,
            year=site.year,
            values=MappingProxyType(values),
            changes=tuple(dated_changes),
            measures=checked_measures,
            calibration=calibration,
            site=site,
            past=past,
        )
        vars(self)["key"] = self._run_key()
        self._require_runnable()

    def _run_key(self) -> RunKey:
        return RunKey(
            model=self.model.identity,
            days=self.days,
            values=tuple(self.values.values()),
            changes=tuple((change.day, tuple(change.set.items())) for change in self.changes),
            measures=tuple(repr(measure.to_dict() | {"name": ""}) for measure in self.measures),
            past=self.past.key,
        )

    def _require_runnable(self) -> None:
        """Raises InputError if inputs that are each allowed do not go together."""
        if self.start_date and self.model.time_unit != "day":
            raise InputError(
                "This model counts time in {unit}s, so it takes no dates.",
                "start_date",
                code="dates-need-days",
                unit=self.model.time_unit,
            )
        self.past.require_kept(self.days, self.start_date, self.__getitem__)
        self.runs.require_possible()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name or f'{self.model.name}/{self.preset}'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles the constructor's arguments. A shipped model goes by its name."""
        model = self.model.name if is_shipped(self.model) else self.model
        return partial(type(self), model, **self._arguments()), ()

    # Inputs

    def __getitem__(self, name: str) -> float:
        """Returns the value of an input, or raises InputError if there is none of this name."""
        if not (isinstance(name, str) and name in self.values):
            self._declaration_of(name)
        return float(self.runs.values[0, self.runs.schedule.slots[name]])

    @property
    def inputs(self) -> list[str]:
        """Every input's name: the parameters, then those of changes, then those of measures."""
        names = list(self.values)
        for number, change in enumerate(self.changes, 1):
            names += [f"{name}@{number}" for name in ("day", *change.set)]
        return [*names, *self._measure_inputs]

    def parameter(self, name: str) -> Parameter:
        """Returns the `Parameter` that declares an input.

        In a calibrated scenario, the limits of a timing such as `day@1` exclude the past.
        """
        return self._within_past(name, self._declaration_of(name))

    def _within_past(self, name: str, declared: Parameter) -> Parameter:
        """Returns `declared`, with its lower limit raised to keep the input out of the past."""
        if name not in self.past.earliest:
            return declared
        _, highest = declared.limits
        return replace(declared, limits=(self.past.earliest[name], highest), study=None)

    def _declaration_of(self, name: str) -> Parameter:
        """Returns the parameter behind an input's name, or raises InputError."""
        if isinstance(name, str) and name in self._measure_inputs:
            return self._measure_inputs[name]
        if in_measure(name):
            require_name(name, self._measure_inputs, "input of a measure", NO_MEASURE)
        parameter, change_number = locate_input(self.model, name, len(self.changes))
        if name not in self.runs.schedule.slots:
            raise InputError(
                "Change {k} does not set {name:input}.",
                name,
                code="not-in-change",
                k=change_number,
                name=parameter.name,
            )
        return parameter

    @cached_property
    def _measure_inputs(self) -> dict[str, Parameter]:
        """The inputs of all the measures, by name."""
        return {
            parameter.name: parameter
            for number, measure in enumerate(self.measures, 1)
            for parameter in inputs_of(self.model, measure, number)
        }

    @property
    def levers(self) -> list[Parameter]:
        """The levers that can still act: the model's, then the inputs of measures that are on."""
        of_measures = [parameter for parameter in self._measure_inputs.values() if parameter.lever]
        return [
            self._within_past(lever.name, lever)
            for lever in (*self.model.levers, *of_measures)
            if self.past.can_act(lever)
        ]

    @property
    def policy_levers(self) -> list[str]:
        """The model's levers, except those that describe the place, such as its beds."""
        of_place = self.of_place
        return [lever.name for lever in self.model.levers if lever.name not in of_place]

    def can_change(self, name: str) -> bool:
        """Returns whether an input is a parameter that a dated change or a measure may set."""
        return name in self.values and self.model.can_change(name)

    # Shortcuts to `past` and `site`, under the names that the public API uses

    @property
    def today(self) -> int:
        """The day from which levers act and outcomes count: 0, unless it is calibrated."""
        return self.past.today

    @property
    def past_values(self) -> Mapping[str, float]:
        """The values with which it was calibrated, or else its preset's."""
        return self.past.values

    @property
    def stale(self) -> list[str]:
        """The assumptions that have changed since it was calibrated."""
        return self.past.outdated_by(self.values)

    @property
    def of_place(self) -> Mapping[str, float]:
        """The defaults of the parameters that describe its place."""
        return self.site.values(self.preset)

    @property
    def guessed(self) -> list[str]:
        """The parameters, such as beds, that still hold a guess made for want of data."""
        return self.site.guessed(self.preset, self.values)

    # Running

    @_cached_without_lock
    def runs(self) -> Runs:
        """This scenario as the engine takes it."""
        return self.past.runs(self.values, self.changes, self.measures)

    @property
    def population(self) -> float:
        """The number of people on day 0."""
        return float(self.runs.at_start([self.runs.system.population])[0, 0])

    def outcome(self, text: str | None = None) -> Outcome:
        """Returns the outcome that `text` names, checked. The default is the model's first goal."""
        if text is None:
            text = self.model.goals[0].outcome
        return Outcome.parse(text, self.model, self.days, self.today)

    @property
    def ready_measures(self) -> list[Measure]:
        """The model's ready-made measures, made to suit this scenario.

        Thresholds are in proportion to its beds or other limit. If it is calibrated, timed measures
        start today. One that acts only in a window, as doses do, waits for that to open:
        `with_measure` opens the window instead.
        """
        return [
            suited(self.model, measure, self.values, self.today) for measure in self.model.measures
        ]

    def _openings_for(self, measure: Measure) -> dict[str, float]:
        """Returns, by name, today as the start of each window that a measure needs opened.

        Those are the windows that are still to come, and that the user has neither moved nor used.
        """
        settings = [self.values, *(dated.set for dated in self.changes)]
        settings += [other.set for other in self.measures]
        openings = {}
        for window in self.model.windows:
            start = window.start.name
            is_waiting = self.today < self.values[start] == self.past.values[start]
            is_used = any(
                values.get(amount.name) for values in settings for amount in window.amounts
            )
            if needs_window(measure, window) and is_waiting and not is_used:
                openings[start] = float(self.today)
        return openings

    def offer(self, measure: Measure) -> tuple[Measure, dict[str, float]]:
        """Returns one of the model's measures as `with_measure` adds it, and what that moves."""
        openings = self._openings_for(measure)
        return suited(self.model, measure, {**self.values, **openings}, self.today), openings

    # Changed copies

    def replace(self, *, set: Mapping[str, float] | None = None, **fields: Any) -> Self:
        """Returns a copy with new values in `set`, or new `changes`, `measures`, `days` and so on.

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
            place = fields.get("place", self.place)
            year = fields.get("year", self.year)
            arguments |= self._arguments_kept_at(find_site(self.model, place, year))
        arguments |= fields
        arguments["set"] |= require_mapping("set", {} if set is None else set)
        changed = type(self)(self.model, **arguments)
        if changed.place == self.place and changed.year != self.year:
            # Guesses that have followed the user's own people go on doing so.
            followed = [name for name in self.guessed if self.values[name] != self.of_place[name]]
            return changed._with_guesses([name for name in followed if name not in (set or {})])
        return changed

    def with_values(self, values: Mapping[str, float]) -> Self:
        """Returns a copy with these values, as a user who types them means it.

        Unlike in `replace`, a guess, such as the beds, follows a new number of people.
        """
        changed = self.replace(set=values)
        if self.site.people(changed.values) == self.site.people(self.values):
            return changed
        return changed._with_guesses([name for name in self.guessed if name not in values])

    def _with_guesses(self, names: Collection[str]) -> Self:
        """Returns this scenario with these parameters guessed anew for its people."""
        if not names:
            return self
        guesses = self.site.guesses_for(self.preset, self.values)
        return self.replace(set={name: guesses[name] for name in names})

    def with_measure(self, name: str) -> Self:
        """Returns a copy with one of the model's ready-made measures added, as Explore adds it.

        If the measure acts only in a window that nothing uses yet, such as the vaccination's, that
        window is opened from today, so that the measure's own days decide.
        """
        measures = {measure.name: measure for measure in self.model.measures}
        measure, openings = self.offer(measures[require_name(name, measures, "measure")])
        return self.replace(set=openings, measures=[*self.measures, measure])

    def _arguments(self) -> dict[str, Any]:
        """Returns the constructor's arguments, after the model, that give this scenario again."""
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

    def _arguments_kept_at(self, site: Site) -> dict[str, Any]:
        """Returns the constructor's arguments without the values that the new site will supply."""
        of_place = self.of_place
        if site.place == self.place:
            unedited = {name for name, default in of_place.items() if self.values[name] == default}
            return {"set": _without(self.values, unedited)}
        return {
            "set": _without(self.values, of_place),
            "changes": self._changes_without(of_place),
            "measures": [
                measure.to_dict() | {"set": _without(measure.set, of_place)}
                for measure in self.measures
            ],
        }

    def _changes_without(self, names: Collection[str]) -> list[Change]:
        return [Change(change.day, _without(change.set, names)) for change in self.changes]

    @property
    def untouched(self) -> Self:
        """The preset that this scenario started from, in its place."""
        preset: Self = _preset_scenario(
            cast(Any, type(self)), self.model, self.preset, self.place, self.year
        )
        return preset

    @property
    def default_baseline(self) -> Self:
        """What this scenario is compared with, unless the user chooses another.

        That is usually its preset. A scenario of a real place, or one calibrated to real data, is
        compared with doing nothing under the user's own assumptions.
        """
        if self.place or self.calibration:
            return self.doing_nothing()
        return self.untouched

    def doing_nothing(self) -> Self:
        """Returns a copy with the same assumptions and place, in which no lever is moved.

        The levers keep the preset's values or, if it is calibrated, those in force today.
        """
        levers = self.policy_levers
        return self.replace(
            set={name: self.past.values[name] for name in levers},
            changes=[change for change in self._changes_without(levers) if change.set],
            measures=[],
            name=self.past.name_of_doing_nothing,
        )

    def without_past(self) -> Self:
        """Returns this scenario with its values and dates, and with no calibration."""
        return self.replace(calibration=None) if self.calibration else self

    def with_preset(self, name: str) -> Self:
        """Returns a copy on another preset.

        A parameter on which the two presets differ takes the new preset's value. Every other
        parameter keeps the value that it has in this scenario.
        """
        if name == self.preset:
            return self
        old_values = self.untouched.values
        new_values = type(self)(self.model, name, place=self.place, year=self.year).values
        differing = {key for key in old_values if old_values[key] != new_values[key]}
        arguments = self._arguments() | {"preset": name, "set": _without(self.values, differing)}
        return type(self)(self.model, **arguments)

    def with_policy(self, name: str) -> Self:
        """Returns a copy whose levers are those of one of the model's named policies."""
        policies = {policy.name: policy for policy in self.model.policies}
        policy = policies[require_name(name, policies, "policy")]
        unmoved = {lever: self.past.values[lever] for lever in self.policy_levers}
        return self.replace(set={**unmoved, **policy.values})


#: The class of the description that a result holds: `Scenario`, for results of its verbs.
Described = TypeVar("Described", bound=Description, default=Any, covariant=True)
#: For functions that return a `Scenario` if they are given one.
AnyScenario = TypeVar("AnyScenario", bound=Description)


@lru_cache(maxsize=256)
def _preset_scenario(
    scenario_class: Any, model: Model, preset: str, place: str | None, year: int | None
) -> Any:
    return scenario_class(model, preset, place=place, year=year)


def _apply_settings(
    model: Model, settings: Mapping[str, Any], values: dict[str, float], changes: list[Change]
) -> None:
    """Checks each of the user's `settings`, and puts it into `values` or into one of `changes`."""
    for name, value in settings.items():
        if type(value) in (float, int) and values.get(name) == value:
            continue  # a page sends every value, and most are the preset's
        parameter, change_number = locate_input(model, name, len(changes))
        number = parameter.checked(value, name)
        if change_number:
            changes[change_number - 1] = with_input(changes[change_number - 1], parameter, number)
        else:
            values[name] = number


def _without(values: Mapping[str, float], names: Collection[str]) -> dict[str, float]:
    return {name: value for name, value in values.items() if name not in names}
