"""What is already settled in a scenario, and so what its levers can still change.

An ordinary scenario starts on day 0 with everything open: it has a plain `Past`. A calibrated one
has followed data up to some day, "today", and has a `CalibratedPast`: its levers act from today,
and it has draws that show how uncertain the calibration is. Both answer the same questions, so
this module is where the difference lives, and callers need not ask which one they have.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..data.observations import Observations
from ..declaration import Measure, Model, Parameter, Preset
from ..engine.runs import Runs
from .changes import Change
from .measures import in_measure
from .site import find_preset, find_site, starting_values
from .stored_calibration import WARM_UP, Calibration, damaged

#: How far a calibrated scenario runs past today, unless it is given a horizon.
DAYS_AHEAD = 180


class Draws(NamedTuple):
    """Plausible values of the inputs that a calibration estimated."""

    #: The engine's names for those inputs.
    inputs: list[str]
    #: (draws, inputs).
    values: Floats


class Past:
    """No past: the run starts on day 0, and nothing is settled.

    `values` are the parameters' values before the user acts, which are the preset's.
    """

    is_calibrated = False
    #: The day from which levers act and outcomes count.
    today = 0
    #: The day at which charts begin.
    first_shown_day = 0
    #: The last day that is a forecast, if any is.
    forecast_end: int | None = None
    #: How many `draws` there are.
    draw_count = 0
    #: By series, the data that the scenario was calibrated to.
    observed: Mapping[str, Observations] = {}
    #: By series, the share of the model's value that those data count, as when only some cases are
    #: reported.
    reporting: Mapping[str, float] = {}
    #: By input, the least value that a timing such as `day@1` may take without changing the past.
    earliest: Mapping[str, float] = {}
    #: Capacities, such as beds, that are only guesses. Runs put them at the highest value allowed,
    #: so that they constrain nothing until the user sets them.
    unset_limits: Sequence[str] = ()
    #: What the past adds to the scenario's key.
    key: tuple[object, ...] = ()
    #: The name of the scenario in which no lever is moved.
    name_of_doing_nothing = "Doing nothing"

    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self._model = model
        self._values = values

    @property
    def values(self) -> Mapping[str, float]:
        """The value of every parameter before the user's levers act."""
        return self._values

    def default_days(self, preset: Preset) -> int:
        """Returns the horizon of a scenario that is given none."""
        return preset.days

    def default_start_date(self, preset: Preset) -> date | None:
        """Returns the start date of a scenario that is given none."""
        return preset.start_date

    def require_kept(
        self, days: int, start_date: date | None, value_of: Callable[[str], float]
    ) -> None:
        """Raises InputError if a scenario's period or its inputs would rewrite the past.

        `value_of` gives the scenario's value of an input, by name.
        """

    def can_act(self, lever: Parameter) -> bool:
        """Returns whether moving this lever can still change what happens."""
        return True

    def outdated_by(self, values: Mapping[str, float]) -> list[str]:
        """Returns the assumptions in `values` that differ from those that the past rests on."""
        return []

    def runs(
        self, values: Mapping[str, float], changes: Sequence[Change], measures: Sequence[Measure]
    ) -> Runs:
        """Returns the engine's input for a scenario with this past."""
        return Runs.of(self._model, list(values.values()), changes, measures, None)

    def draws(self, values: Mapping[str, float], largest_start: Callable[[], float]) -> Draws:
        """Returns the draws for a scenario with these values.

        With no calibration there is one draw, which varies no inputs. `largest_start` returns a cap
        on the size of the outbreak on day 0 in any draw.
        """
        return Draws([], np.empty((1, 0)))

    def file_fields(self) -> dict[str, Any]:
        """Returns what the past adds to a scenario's file."""
        return {}

    def link_text(self) -> str:
        """Returns the past as a link carries it, or "" if there is nothing to carry."""
        return ""


class CalibratedPast(Past):
    """The weeks up to today, as a calibration found them.

    `guessed` are the scenario's parameters that no data stand behind. Its `changes` and timed
    `measures` may not begin before today.
    """

    is_calibrated = True
    name_of_doing_nothing = "No new measures"

    def __init__(
        self,
        model: Model,
        calibration: Calibration,
        guessed: Sequence[str],
        changes: Sequence[Change],
        measures: Sequence[Measure],
    ) -> None:
        super().__init__(model, _values_when_calibrated(model, calibration))
        self._calibration = calibration
        self.today = calibration.day
        self.first_shown_day = 7 * WARM_UP  # the warm-up has no data to follow
        self.forecast_end = calibration.day + 7 * calibration.ahead
        self.draw_count = len(calibration.deviations)
        self.observed = calibration.observed
        self.reporting = calibration.reporting
        self.earliest = self._earliest_timings(changes, measures)
        self.unset_limits = guessed  # a guess at the beds would distort what the data have settled
        self.key = (calibration.identity, *guessed)

    def _earliest_timings(
        self, changes: Sequence[Change], measures: Sequence[Measure]
    ) -> dict[str, float]:
        """Returns the least values that the timings of changes, measures and windows may have."""
        first_days = [f"day@{number}" for number in range(1, len(changes) + 1)]
        first_days += [
            f"day@m{number}" for number, measure in enumerate(measures, 1) if not measure.when
        ]
        earliest = dict.fromkeys(first_days, float(self.today))
        for window in self._model.windows:
            start = self.values[window.start.name]
            length = self.values[window.length.name]
            if start >= self.today:  # it is still to come
                earliest[window.start.name] = self.today
                earliest[window.length.name] = 0
            elif start + length >= self.today:  # it is open, so it can end today at the soonest
                earliest[window.length.name] = self.today - start
        return earliest

    def default_days(self, preset: Preset) -> int:
        return self.today + DAYS_AHEAD

    def default_start_date(self, preset: Preset) -> date | None:
        return self._calibration.start_date

    def require_kept(
        self, days: int, start_date: date | None, value_of: Callable[[str], float]
    ) -> None:
        calibration = self._calibration
        start_moved = start_date != calibration.start_date
        if start_moved or days <= self.today:
            raise InputError(
                "This scenario is calibrated up to {today}, so its start date stays {start} and "
                "its horizon is over {days} days.",
                "start_date" if start_moved else "days",
                code="period-fixed",
                today=calibration.today,
                start=calibration.start_date,
                days=self.today,
            )
        for name, earliest in self.earliest.items():
            if value_of(name) < earliest:
                raise InputError(
                    "The past is fixed, so {name:input} must be {earliest:plain} or more. Today, "
                    "{today}, is day {day}.",
                    name,
                    code="before-today",
                    name=name,
                    earliest=earliest,
                    today=calibration.today,
                    day=self.today,
                )

    def can_act(self, lever: Parameter) -> bool:
        if lever.name in self.unset_limits:
            return False
        return bool(in_measure(lever.name)) or self._acts_from_today(lever)

    def _acts_from_today(self, parameter: Parameter) -> bool:
        """Returns whether a new value of a model's parameter leaves the days up to today alone."""
        if parameter.name in self.earliest:
            return True
        return parameter.lever and self._model.can_change(parameter.name)

    def outdated_by(self, values: Mapping[str, float]) -> list[str]:
        return [
            parameter.name
            for parameter in self._model.parameters
            if values[parameter.name] != self.values[parameter.name]
            and not self._acts_from_today(parameter)
        ]

    def runs(
        self, values: Mapping[str, float], changes: Sequence[Change], measures: Sequence[Measure]
    ) -> Runs:
        model = self._model
        in_force = dict(values)
        for name in self.unset_limits:
            _, highest = model.parameter_by_name[name].limits
            in_force[name] = highest
        levers_until_today = {
            lever.name: self.values[lever.name]
            for lever in model.levers
            if model.can_change(lever.name)
        }
        engine_past = self._calibration.for_engine(levers_until_today)
        return Runs.of(model, list(in_force.values()), changes, measures, engine_past)

    def draws(self, values: Mapping[str, float], largest_start: Callable[[], float]) -> Draws:
        calibration = self._calibration
        points = calibration.points(values[calibration.size], largest_start())
        return Draws(calibration.slots, points)

    def file_fields(self) -> dict[str, Any]:
        return {"calibration": self._calibration.to_dict()}

    def link_text(self) -> str:
        return self._calibration.to_text()


def _values_when_calibrated(model: Model, calibration: Calibration) -> dict[str, float]:
    """Returns the value of every parameter in the scenario that was calibrated."""
    basis = calibration.basis
    try:
        preset = find_preset(model, basis["preset"])
        site = find_site(model, basis["place"], basis["year"])
    except (InputError, TypeError):
        raise damaged() from None
    return {**starting_values(model, preset, site), **basis["set"]}
