"""The engine's input: the numbers of one run or many, with the system and schedule they are for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..declaration import Measure, Model
from .formulas.evaluate import of_parameters
from .formulas.graph import FAR
from .formulas.integrands import Integrand
from .formulas.system import System, system_of
from .formulas.triggers import MeasureShape
from .timetable.schedule import PastShape, SlotSchedule, schedule_of

DAYS_A_WEEK = 7


class EnginePast(NamedTuple):
    """A calibration as the engine takes it.

    A *factor* is a number that multiplies some parameters and changes from week to week, such as
    the drift of transmission (see description/stored_calibration.py).
    """

    #: The parameters that each factor multiplies.
    scaled: tuple[tuple[str, ...], ...]
    shape: PastShape
    #: The weekly values of each factor in turn, and then the value that each of `shape.levers` has
    #: until today.
    values: Sequence[float]


@dataclass(frozen=True)
class Runs:
    """Runs of one model that differ only in their numbers."""

    system: System
    schedule: SlotSchedule
    #: (runs, slots). `timetable/schedule.py` explains slots.
    values: Floats

    @classmethod
    def of(
        cls,
        model: Model,
        values: Sequence[float],
        changes: Sequence[tuple[float, Mapping[str, float]]] = (),
        measures: Sequence[Measure] = (),
        past: EnginePast | None = None,
    ) -> "Runs":
        """Returns one run, from a value for each parameter, the dated changes and the measures."""
        system = system_of(
            model, tuple(map(MeasureShape.of, measures)), past.scaled if past else ()
        )
        changed_names = tuple(tuple(new_values) for _, new_values in changes)
        schedule = schedule_of(system, changed_names, past.shape if past else None)

        # The numbers must be in the order of the slots, which `_number_slots` in
        # timetable/schedule.py decides.
        numbers = list(values)
        for day, new_values in changes:
            numbers += [day, *new_values.values()]
        for measure, shape in zip(measures, system.measure_shapes, strict=True):
            number_by_name = {
                "below": -FAR,  # without one, the measure never ends
                "delay": measure.delay,
                "least": measure.least,
                **measure.terms,
                **measure.set,
            }
            numbers += [number_by_name[name] for name in shape.slot_names]
        if past:
            numbers += past.values
            numbers += [DAYS_A_WEEK * week for week in past.shape.switch_weeks]
        numbers += [0, 1]  # the schedule's `off_slot` and `on_slot`
        return cls(system, schedule, np.array([numbers], float))

    def __len__(self) -> int:
        return len(self.values)

    def varied(self, names: Sequence[str], samples: Floats) -> "Runs":
        """Returns the first run once for each row of `samples`, whose columns are `names`."""
        values = np.tile(self.values[:1], (len(samples), 1))
        values[:, [self.schedule.slots[name] for name in names]] = samples
        return replace(self, values=values)

    def only(self, run: int) -> "Runs":
        """Returns one of the runs, by its number."""
        return replace(self, values=self.values[run : run + 1])

    def timings(self, run: int) -> tuple[float, ...]:
        """Returns a run's values in the slots that decide the days of its switches."""
        return tuple(self.values[run, self.schedule.timing_slots].tolist())

    def integrating(self, integrands: Sequence[Integrand]) -> "Runs":
        """Returns the same runs, in a system that also carries these integrals."""
        if not integrands:
            return self
        plain, schedule = self.system, self.schedule
        # The parameters that switches set matter only to a series that uses the time itself (see
        # `System`). For other series they are left out, since each different system has to be
        # compiled.
        changed: frozenset[int] = frozenset()
        if plain.graph.uses("day", (plain.curves[integrand.series] for integrand in integrands)):
            changed = frozenset(index for switch in schedule.switches for index in switch.sets)
        system = system_of(
            plain.model, plain.measure_shapes, plain.scaled, tuple(sorted(set(integrands))), changed
        )
        return Runs(system, schedule_of(system, schedule.changes, schedule.past), self.values)

    def at_start(self, nodes: Sequence[int]) -> Floats:
        """Returns (runs, nodes): formulas of the parameters, before any switch."""
        return of_parameters(self.system, nodes, self.values[:, self.schedule.base])

    def require_possible(self) -> None:
        """Raises InputError for values that are each in range but together break a requirement."""
        slots = self.schedule.slots
        for k, shape in enumerate(self.system.measure_shapes, 1):
            if shape.when and len(self):
                above = self.values[:, slots[f"above@m{k}"]]
                below = self.values[:, slots[f"below@m{k}"]]
                closest = np.argmin(above - below)
                require_threshold_order(
                    k, float(above[closest]), float(below[closest]), shape.of_limit
                )
        least_margins = self.at_start(self.system.requirement_margins).min(axis=0, initial=np.inf)
        for requirement, margin in zip(self.system.model.requirements, least_margins, strict=True):
            if not margin >= 0:  # NaN fails too
                raise InputError(requirement.message, *requirement.names)


def require_threshold_order(k: int, above: float, below: float, of_limit: bool) -> None:
    """Raises InputError unless the kth measure ends at a lower level than it starts."""
    if not below < above:
        scale = 100 if of_limit else 1
        raise InputError(
            "{low:input}, {below:plain}{unit}, must be under {high:input}, {above:plain}{unit}: a "
            "measure ends at a lower level than it starts.",
            f"below@m{k}",
            f"above@m{k}",
            code="threshold-order",
            low=f"below@m{k}",
            below=scale * below,
            high=f"above@m{k}",
            above=scale * above,
            unit="%" if of_limit else "",
        )
