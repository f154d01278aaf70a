"""Which value each parameter has when, and the pieces of time that RK4 steps through.

All the numbers of a run sit in one vector of *slots*: the model's parameters, then each dated
change's day and values, then a constant 0 and 1. A *switch* points some parameters at other slots
from a day on. A *regime* is the stretch between two switches, and a *piece* is the stretch between
two neighbours among the whole days and the switches. Each piece is cut into equal steps.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..declaration import Model

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Switch:
    #: The slots that add up to its day.
    day: tuple[int, ...]
    #: For each parameter that it sets, the slot of the new value.
    sets: Mapping[int, int]


@dataclass(frozen=True)
class Plan:
    """The pieces of one run, in order."""

    #: (regimes, parameters): the slot that supplies each parameter.
    sources: Ints
    #: (pieces,): each piece's regime, its length, and the whole day reached after it or -1.
    regime: Ints
    length: Floats
    day: Ints
    #: (pieces, lanes): the derivative of each length.
    d_length: Floats


class Schedule:
    """The slots and switches of a model whose dated changes set the given names."""

    def __init__(self, model: Model, changes: Sequence[Sequence[str]]) -> None:
        self.slots = {parameter.name: i for i, parameter in enumerate(model.parameters)}
        self.switches: list[Switch] = []
        for k, names in enumerate(changes, 1):
            day = self.slots[f"day@{k}"] = len(self.slots)
            for name in names:
                self.slots[f"{name}@{k}"] = len(self.slots)
            sets = {self.slots[name]: self.slots[f"{name}@{k}"] for name in names}
            self.switches.append(Switch((day,), sets))
        off, on = len(self.slots), len(self.slots) + 1
        for index, window in enumerate(model.windows, len(model.parameters)):
            start, length = self.slots[window.start.name], self.slots[window.length.name]
            self.switches += [Switch((start,), {index: on}), Switch((start, length), {index: off})]
        #: The slot of each parameter, and of each window, before any switch.
        self.base = np.array([*range(len(model.parameters)), *[off] * len(model.windows)])
        self.timing_slots = sorted({slot for switch in self.switches for slot in switch.day})
        self._owners = {index: index for index in range(len(model.parameters))}
        self._setters: dict[int, list[int]] = {}
        for j, switch in enumerate(self.switches):
            for parameter, slot in switch.sets.items():
                self._setters.setdefault(parameter, []).append(j)
                self._owners[slot] = parameter

    def parameters_of(self, slots: Sequence[int]) -> tuple[int, ...]:
        """The parameters that take a value from any of `slots` at some time."""
        return tuple(sorted({self._owners[slot] for slot in slots if slot in self._owners}))

    def is_switched(self, parameter: int) -> bool:
        return parameter in self._setters

    def switch_days(self, values: Floats) -> Floats:
        """(runs, switches), from values of shape (runs, slots)."""
        days = np.empty((len(values), len(self.switches)))
        for j, switch in enumerate(self.switches):
            days[:, j] = values[:, switch.day].sum(axis=1)
        return days

    def source(self, parameter: int, days: Floats, when: Floats, tied: Flags | None = None) -> Ints:
        """(runs, times): the slot that supplies a parameter at the times `when`.

        A switch counts from its own day on, unless `tied` (times, switches) says that it has not
        happened yet. Of two switches on one day, the later in the list holds.
        """
        shape = (len(days), when.shape[-1])
        slot, latest = np.full(shape, self.base[parameter]), np.full(shape, -1.0)
        for j in self._setters.get(parameter, ()):
            day = days[:, j, None]
            done = day <= when if tied is None else (day < when) | ((day == when) & tied[:, j])
            holds = done & (day >= latest)
            slot = np.where(holds, self.switches[j].sets[parameter], slot)
            latest = np.where(holds, day, latest)
        return slot

    def sources(self, days: Floats, when: Floats, tied: Flags | None = None) -> Ints:
        """(runs, times, parameters): `source` for every parameter."""
        slots = np.tile(self.base, (len(days), when.shape[-1], 1))
        for parameter in self._setters:
            slots[:, :, parameter] = self.source(parameter, days, when, tied)
        return slots


@lru_cache(maxsize=256)
def schedule_of(model: Model, changes: tuple[tuple[str, ...], ...]) -> Schedule:
    return Schedule(model, changes)


@lru_cache(maxsize=32)
def plan_of(
    schedule: Schedule,
    timings: tuple[float, ...],
    last_day: int,
    lanes: tuple[int, ...],
    sides: tuple[int, ...],
) -> Plan:
    """The pieces up to `last_day`, with their lengths differentiated by the slots `lanes`.

    `timings` holds the values of the schedule's timing slots.

    A switch alone inside a day just moves the border between two pieces. On a whole day, or
    on another switch, moving it opens a new piece. That piece is put in with length 0: it
    leaves the state alone, and gives its lane the one-sided derivative.
    """
    values = np.zeros(len(schedule.slots))
    values[schedule.timing_slots] = timings
    days = schedule.switch_days(values[None])[0]
    borders = np.union1d(np.arange(last_day + 1.0), days[days < last_day])
    starts = np.union1d([0.0], days[days < last_day])
    # Piece i ends on border i. Piece 0 is empty, and is there to report day 0.
    length = np.diff(borders, prepend=0.0)
    regime = np.searchsorted(starts, np.append(0, borders[:-1]), side="right") - 1
    d_length = np.zeros((len(borders) + 1, len(lanes)))  # the spare row is past the end
    when, tied = list(starts), [np.ones(len(days), bool)] * len(starts)
    opened: list[tuple[int, int, int, float]] = []  # border, side, lane, weight

    for lane, slot in enumerate(lanes):
        if slot not in schedule.timing_slots:
            continue
        moving = np.array([slot in switch.day for switch in schedule.switches])
        wanted = sides[lane] or (1 if values[slot] == 0 else 0)
        for day in np.unique(days[moving & (days <= last_day)]):
            border = int(np.searchsorted(borders, day))
            if day % 1 and not (days[~moving] == day).any():
                d_length[border : border + 2, lane] += (1, -1)
                continue
            weight = 1 if wanted else 0.5
            for side in [wanted] if wanted else [-1, 1]:
                d_length[border + (side > 0), lane] -= side * weight
                opened.append((border, side, lane, side * weight))
                when.append(day)
                tied.append(moving if side < 0 else ~moving)

    extra = np.zeros((len(opened), len(lanes)))
    for row, (_, _, lane, weight) in enumerate(opened):
        extra[row, lane] = weight
    # On each border: the piece that ends there, those opened before it, then those after it.
    places = [3 * border + (1 if side < 0 else 2) for border, side, _, _ in opened]
    place = np.concatenate([3 * np.arange(len(borders)), np.array(places, int)])
    order = np.argsort(place, kind="stable")
    whole = np.flatnonzero(borders % 1 == 0)
    day_reached = np.full(len(order), -1)
    day_reached[np.searchsorted(place[order], 3 * whole + 2) - 1] = borders[whole]
    ties = np.array(tied).reshape(len(when), len(days))
    return Plan(
        sources=schedule.sources(days[None], np.array(when), ties)[0],
        regime=np.concatenate([regime, len(starts) + np.arange(len(opened))])[order],
        length=np.concatenate([length, np.zeros(len(opened))])[order],
        day=day_reached,
        d_length=np.concatenate([d_length[:-1], extra])[order],
    )
