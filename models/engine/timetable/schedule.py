"""Which value each parameter has when.

All the numbers of a run sit in one vector of *slots*: the model's parameters, then each dated
change's day and values, each measure's numbers, any calibration's, and a constant 0 and 1. A
*switch* points some parameters at other slots from a day on. A *regime* is the stretch between two
switches.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats, Ints
from ..formulas.system import System
from .clocks import Clock

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Switch:
    #: The slots that add up to its day.
    day: tuple[int, ...]
    #: For each parameter that it sets, the slot of the new value.
    sets: Mapping[int, int]


class PastShape(NamedTuple):
    """What a schedule needs to know of a calibration."""

    #: How many weeks lie before today.
    weeks: int
    #: For each of the system's factors, the weeks that have a value of their own. The first value
    #: also holds before its week, and the last one after.
    factors: tuple[range, ...]
    #: The parameters that have another value until today.
    levers: tuple[str, ...]

    @property
    def numbers(self) -> list[str]:
        """In the order of their slots: the factors' values, the past values, and the weeks'
        days."""
        factors = [f"factor{j}@w{week}" for j, weeks in enumerate(self.factors) for week in weeks]
        days = (f"day@w{week}" for week in self.switching)
        return [*factors, *(f"{name}@past" for name in self.levers), *days]

    @property
    def switching(self) -> list[int]:
        return sorted({self.weeks, *(week for weeks in self.factors for week in weeks[1:])})


class Schedule:
    """The slots and switches of a model whose dated changes set the given names."""

    def __init__(
        self, system: System, changes: tuple[tuple[str, ...], ...], past: PastShape | None = None
    ) -> None:
        model = system.model
        self.changes, self.past, self.pulse_clocks = changes, past, frozenset(system.pulse_clocks)
        self.slots = {parameter.name: i for i, parameter in enumerate(model.parameters)}
        self.switches: list[Switch] = []
        for k, names in enumerate(changes, 1):
            day = self.slots[f"day@{k}"] = len(self.slots)
            for name in names:
                self.slots[f"{name}@{k}"] = len(self.slots)
            sets = {self.slots[name]: self.slots[f"{name}@{k}"] for name in names}
            self.switches.append(Switch((day,), sets))
        for k, shape in enumerate(system.shapes, 1):
            for name in shape.numbers:
                self.slots[f"{name}@m{k}"] = len(self.slots)
        for name in past.numbers if past else ():
            self.slots[name] = len(self.slots)
        self.off, self.on = off, on = len(self.slots), len(self.slots) + 1
        for index, window in enumerate(model.windows, len(model.parameters)):
            start, length = self.slots[window.start.name], self.slots[window.length.name]
            self.switches += [Switch((start,), {index: on}), Switch((start, length), {index: off})]
        #: By the parameter that stands for each. Their switches depend on the values.
        self.clocks = {index: Clock(system, node) for node, index in system.clocks.items()}
        #: The slot of each parameter before any switch.
        self.base = np.full(system.parameter_count, off)
        self.base[: len(model.parameters)] = system.own
        for wiring in system.wirings:
            own = {name: self.slots[f"{name}@m{wiring.number}"] for name in wiring.shape.numbers}
            self.base[list(wiring.parameters.values())] = [own[name] for name in wiring.parameters]
            if not wiring.shape.when:
                self.switches += [
                    Switch((own["day"],), {wiring.on: on}),
                    Switch((own["day"], own["length"]), {wiring.on: off}),
                ]
        if past:
            self._add_past(system, past)
        #: The slots that decide any switch's day.
        self.timing_slots = sorted(
            {slot for switch in self.switches for slot in switch.day}.union(
                *(clock.parameters for clock in self.clocks.values())
            )
        )
        self._owners = {int(self.base[index]): index for index in system.parameters}
        self._owners |= {
            slot: index for switch in self.switches for index, slot in switch.sets.items()
        }

    def _add_past(self, system: System, past: PastShape) -> None:
        """Its switches come first, so that a change on the same day overrules them."""
        slots, weekly = self.slots, {week: dict[int, int]() for week in past.switching}
        for j, (index, weeks) in enumerate(zip(system.factors, past.factors, strict=True)):
            self.base[index] = slots[f"factor{j}@w{weeks[0]}"]
            for week in weeks[1:]:
                weekly[week][index] = slots[f"factor{j}@w{week}"]
        for name in past.levers:
            self.base[slots[name]], weekly[past.weeks][slots[name]] = (
                slots[f"{name}@past"],
                slots[name],
            )
        self.base[system.present] = slots[f"day@w{past.weeks}"]
        self.switches[:0] = (
            Switch((slots[f"day@w{week}"],), sets) for week, sets in weekly.items()
        )

    def parameters_of(self, slots: Sequence[int]) -> tuple[int, ...]:
        """The parameters that take a value from any of `slots` at some time."""
        return tuple(sorted({self._owners[slot] for slot in slots if slot in self._owners}))


schedule_of = lru_cache(maxsize=256)(Schedule)


class Timetable:
    """The days of all the switches of some runs, at least up to a last day."""

    def __init__(self, schedule: Schedule, values: Floats, last_day: int) -> None:
        self.schedule, self.values = schedule, values
        columns = [values[:, switch.day].sum(axis=1, keepdims=True) for switch in schedule.switches]
        sets = [switch.sets for switch in schedule.switches]
        self._crossings = [clock.crossings(values, last_day) for clock in schedule.clocks.values()]
        for index, days in zip(schedule.clocks, self._crossings, strict=True):
            sets += [{index: schedule.on}, {index: schedule.off}] * (days.shape[1] // 2)
        #: (runs, switches).
        self.days = np.concatenate([values[:, :0], *columns, *self._crossings], axis=1)
        #: (runs, pulses).
        self.pulse_days = np.column_stack(
            [values[:, :0]]
            + [
                days[:, 0]
                for index, days in zip(schedule.clocks, self._crossings, strict=True)
                if index in schedule.pulse_clocks
            ]
        )
        #: For each parameter that is ever switched: each switch that sets it, and to which slot.
        self.setters: dict[int, list[tuple[int, int]]] = {}
        for j, own in enumerate(sets):
            for parameter, slot in own.items():
                self.setters.setdefault(parameter, []).append((j, slot))

    def slopes(self, slots: Ints) -> Floats:
        """(switches, slots): how the first run's days move."""
        own = [np.isin(slots, switch.day) for switch in self.schedule.switches]
        clocks = zip(self.schedule.clocks.values(), self._crossings, strict=True)
        return np.vstack(
            [
                np.empty((0, len(slots))),
                *own,
                *(clock.slopes(self.values[0], days[0], slots) for clock, days in clocks),
            ]
        )

    def source(self, parameter: int, when: Floats, tied: Flags | None = None) -> Ints:
        """(runs, times): the slot that supplies a parameter at the times `when`.

        A switch counts from its own day on, unless `tied` (times, switches) says that it has not
        happened yet. Of two switches on one day, the later in the list holds.
        """
        shape = (len(self.days), when.shape[-1])
        slot, latest = np.full(shape, self.schedule.base[parameter]), np.full(shape, -1.0)
        for j, new in self.setters.get(parameter, ()):
            day = self.days[:, j, None]
            done = day <= when if tied is None else (day < when) | ((day == when) & tied[:, j])
            holds = done & (day >= latest)
            slot, latest = np.where(holds, new, slot), np.where(holds, day, latest)
        return slot

    def sources(self, when: Floats, tied: Flags | None = None) -> Ints:
        """(runs, times, parameters): `source` for every parameter."""
        slots = np.empty((len(self.days), when.shape[-1], len(self.schedule.base)), np.int64)
        slots[:] = self.schedule.base
        for parameter in self.setters:
            slots[:, :, parameter] = self.source(parameter, when, tied)
        return slots
