"""Which value each parameter has when.

All the numbers of a run sit in one vector of *slots*: the model's parameters, then each dated
change's day and values, each measure's numbers, any calibration's, and a constant 0 and 1. A
*switch* points some parameter inputs at other slots from a day on. A *regime* is the stretch
between two switches. (`System`, in formulas/system.py, defines parameter inputs.)

For example, a model whose only parameter, beta, has one dated change has the slots
[beta, day@1, beta@1, 0, 1]. Its one switch points beta at slot 2, from the day that is in slot 1.

A `SlotSchedule` has the structure of all that, and no numbers. A `Timetable` adds the days that
some runs' numbers give.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats, Ints
from ..formulas.system import System
from .time_conditions import TimeCondition

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class SlotSwitch:
    """A day on which some parameter inputs begin to take their values from other slots."""

    #: The slots whose values add up to its day. The end of a period has two: its start and length.
    day_slots: tuple[int, ...]
    #: For each parameter input that it sets, the slot of the new value.
    sets: Mapping[int, int]


class PastShape(NamedTuple):
    """What a schedule needs to know of a calibration."""

    #: How many weeks lie before today.
    weeks: int
    #: For each of the system's factors, the weeks that have a value of their own. The first value
    #: also holds before its week, and the last one after.
    factors: tuple[range, ...]
    #: The levers that keep their calibrated values until today, and take the scenario's from then.
    levers: tuple[str, ...]

    @property
    def slot_names(self) -> list[str]:
        """The names of its slots in order: the factors' values, the past values, and the days."""
        factors = [f"factor{j}@w{week}" for j, weeks in enumerate(self.factors) for week in weeks]
        past_values = [f"{name}@past" for name in self.levers]
        days = [f"day@w{week}" for week in self.switch_weeks]
        return [*factors, *past_values, *days]

    @property
    def switch_weeks(self) -> list[int]:
        """The weeks that begin with a switch: today's, and those in which a factor changes."""
        factor_changes = [week for weeks in self.factors for week in weeks[1:]]
        return sorted({self.weeks, *factor_changes})


class SlotSchedule:
    """The slots and switches of a system whose dated changes set the given names."""

    def __init__(
        self, system: System, changes: tuple[tuple[str, ...], ...], past: PastShape | None = None
    ) -> None:
        model = system.model
        self.changes = changes
        self.past = past
        self.pulse_inputs = frozenset(system.pulse_inputs)
        #: The slot of each named number.
        self.slots = _number_slots(system, changes, past)
        #: The slots of the constants 0 and 1, which have no names.
        self.off_slot = len(self.slots)
        self.on_slot = len(self.slots) + 1
        #: The slot of each parameter input before any switch.
        self.base = np.full(system.parameter_count, self.off_slot)
        self.base[: len(model.parameters)] = system.model_parameters

        #: Of two switches on one day, the later in this list holds. So the past comes first, and a
        #: change on the same day overrules it.
        self.switches: list[SlotSwitch] = []
        if past:
            self._add_past(system, past)
        self._add_changes()
        for index, window in enumerate(model.windows, len(model.parameters)):
            self._add_period(index, window.start.name, window.length.name)
        self._add_measures(system)
        #: The system's conditions on time, by the parameter input that stands for each. They are
        #: not among `switches`, because how often they switch depends on the runs' numbers.
        self.time_conditions = {
            index: TimeCondition(system, node) for node, index in system.time_conditions.items()
        }

        timing_slots = {slot for switch in self.switches for slot in switch.day_slots}
        for condition in self.time_conditions.values():
            timing_slots.update(condition.parameters)
        #: The slots that decide any switch's day.
        self.timing_slots = sorted(timing_slots)
        self._parameter_of_slot = {int(self.base[index]): index for index in system.parameters}
        for switch in self.switches:
            self._parameter_of_slot |= {slot: index for index, slot in switch.sets.items()}

    def _add_past(self, system: System, past: PastShape) -> None:
        """Adds a calibration's weekly switches, and makes its first values the base."""
        slots = self.slots
        sets_by_week: dict[int, dict[int, int]] = {week: {} for week in past.switch_weeks}
        for j, (factor, weeks) in enumerate(zip(system.factors, past.factors, strict=True)):
            first_week, *later_weeks = weeks
            self.base[factor] = slots[f"factor{j}@w{first_week}"]
            for week in later_weeks:
                sets_by_week[week][factor] = slots[f"factor{j}@w{week}"]
        for name in past.levers:
            lever = slots[name]  # a model's parameter has the same index as an input and as a slot
            self.base[lever] = slots[f"{name}@past"]
            sets_by_week[past.weeks][lever] = lever
        self.base[system.today_input] = slots[f"day@w{past.weeks}"]
        for week, sets in sets_by_week.items():
            self.switches.append(SlotSwitch((slots[f"day@w{week}"],), sets))

    def _add_changes(self) -> None:
        for k, names in enumerate(self.changes, 1):
            sets = {self.slots[name]: self.slots[f"{name}@{k}"] for name in names}
            self.switches.append(SlotSwitch((self.slots[f"day@{k}"],), sets))

    def _add_period(self, parameter: int, start_name: str, length_name: str) -> None:
        """Adds the two switches that turn a parameter input to 1 for a period, and back to 0."""
        start, length = self.slots[start_name], self.slots[length_name]
        self.switches.append(SlotSwitch((start,), {parameter: self.on_slot}))
        self.switches.append(SlotSwitch((start, length), {parameter: self.off_slot}))

    def _add_measures(self, system: System) -> None:
        """Points the measures' inputs at their slots. A triggered measure switches itself."""
        for wiring in system.wirings:
            suffix = f"@m{wiring.number}"
            for name, index in wiring.inputs.items():
                self.base[index] = self.slots[name + suffix]
            if not wiring.shape.when:
                self._add_period(wiring.in_force_input, "day" + suffix, "length" + suffix)

    def parameters_of(self, slots: Sequence[int]) -> tuple[int, ...]:
        """Returns the parameter inputs that take a value from any of `slots` at some time."""
        parameter_of = self._parameter_of_slot
        return tuple(sorted({parameter_of[slot] for slot in slots if slot in parameter_of}))


def _number_slots(
    system: System, changes: tuple[tuple[str, ...], ...], past: PastShape | None
) -> dict[str, int]:
    """Returns the slot of each name. `Runs.of` lists a run's numbers in this same order."""
    slots = {parameter.name: i for i, parameter in enumerate(system.model.parameters)}
    names = []
    for k, changed in enumerate(changes, 1):
        names += [f"{name}@{k}" for name in ("day", *changed)]
    for k, shape in enumerate(system.measure_shapes, 1):
        names += [f"{name}@m{k}" for name in shape.slot_names]
    if past:
        names += past.slot_names
    for name in names:
        slots[name] = len(slots)
    return slots


schedule_of = lru_cache(maxsize=256)(SlotSchedule)


class Timetable:
    """The days of all the switches of some runs, at least up to a last day."""

    def __init__(self, schedule: SlotSchedule, values: Floats, last_day: int) -> None:
        """`values` is (runs, slots)."""
        self.schedule = schedule
        self.values = values
        no_days = values[:, :0]
        day_columns = [no_days]
        pulse_columns = [no_days]
        sets: list[Mapping[int, int]] = []
        for switch in schedule.switches:
            day_columns.append(values[:, switch.day_slots].sum(axis=1, keepdims=True))
            sets.append(switch.sets)
        self._crossings: list[Floats] = []
        for index, condition in schedule.time_conditions.items():
            crossings = condition.crossings(values, last_day)
            self._crossings.append(crossings)
            day_columns.append(crossings)
            _, crossing_count = crossings.shape
            # The crossings come in pairs: the condition begins to hold, and then ceases to.
            for _ in range(crossing_count // 2):
                sets += [{index: schedule.on_slot}, {index: schedule.off_slot}]
            if index in schedule.pulse_inputs:
                pulse_columns.append(crossings[:, :1])

        #: (runs, switches): the schedule's own switches, and then those of its time conditions.
        self.days = np.concatenate(day_columns, axis=1)
        #: (runs, days of pulses): a column for each different formula of a pulse's day.
        self.pulse_days = np.concatenate(pulse_columns, axis=1)
        #: For each parameter input that is ever switched, (switch, new slot) for each that sets it.
        self.setters: dict[int, list[tuple[int, int]]] = {}
        for j, slot_by_parameter in enumerate(sets):
            for parameter, slot in slot_by_parameter.items():
                self.setters.setdefault(parameter, []).append((j, slot))

    @classmethod
    def of_timings(
        cls, schedule: SlotSchedule, timings: tuple[float, ...], last_day: int
    ) -> "Timetable":
        """Returns the timetable of one run, from just the values of the schedule's timing slots.

        Its other slots are 0. So a result that is cached by `timings` serves all runs that differ
        only in the other slots.
        """
        values = np.zeros((1, len(schedule.slots)))
        values[0, schedule.timing_slots] = timings
        return cls(schedule, values, last_day)

    def day_slopes(self, slots: Ints) -> Floats:
        """Returns (switches, slots): the derivatives of the first run's days by some slots."""
        slopes: list[Floats | Flags] = [np.empty((0, len(slots)))]
        slopes += [np.isin(slots, switch.day_slots) for switch in self.schedule.switches]
        conditions = self.schedule.time_conditions.values()
        for condition, crossings in zip(conditions, self._crossings, strict=True):
            slopes.append(condition.slopes(self.values[0], crossings[0], slots))
        return np.vstack(slopes)

    def source(self, parameter: int, times: Floats, has_passed: Flags | None = None) -> Ints:
        """Returns (runs, times): the slot that supplies a parameter input at some times.

        A switch counts from its own day on, unless `has_passed` (times, switches) says that on that
        day it has not happened yet. Of two switches on one day, the later in the list holds.
        """
        shape = (len(self.days), times.shape[-1])
        slot = np.full(shape, self.schedule.base[parameter])
        latest_day = np.full(shape, -1.0)
        for j, new_slot in self.setters.get(parameter, ()):
            day = self.days[:, j, None]
            if has_passed is None:
                has_happened = day <= times
            else:
                has_happened = (day < times) | ((day == times) & has_passed[:, j])
            holds = has_happened & (day >= latest_day)
            slot = np.where(holds, new_slot, slot)
            latest_day = np.where(holds, day, latest_day)
        return slot

    def sources(self, times: Floats, has_passed: Flags | None = None) -> Ints:
        """Returns (runs, times, parameters): `source` for every parameter input."""
        slots = np.empty((len(self.days), times.shape[-1], len(self.schedule.base)), np.int64)
        slots[:] = self.schedule.base
        for parameter in self.setters:
            slots[:, :, parameter] = self.source(parameter, times, has_passed)
        return slots
