"""The engine's input: the numbers of one run or many."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..declaration import Measure, Model
from .formulas.evaluate import of_parameters
from .formulas.integrands import Integrand
from .formulas.system import System, system_of
from .formulas.triggers import FAR, RULE, Shape
from .timetable.schedule import PastShape, Schedule, schedule_of


class Past(NamedTuple):
    """A calibration as the engine takes it."""

    #: The parameters that each factor multiplies.
    scaled: tuple[tuple[str, ...], ...]
    shape: PastShape
    #: The factors' values, and then the levers' until today.
    values: Sequence[float]


@dataclass(frozen=True)
class Runs:
    """Runs of one model that differ only in their numbers."""

    system: System
    schedule: Schedule
    #: (runs, slots).
    values: Floats

    @classmethod
    def of(
        cls,
        model: Model,
        values: Sequence[float],
        changes: Sequence[tuple[float, Mapping[str, float]]] = (),
        measures: Sequence[Measure] = (),
        past: Past | None = None,
    ) -> "Runs":
        """One run, from a value for each parameter, the dated changes and the measures."""
        system = system_of(model, tuple(map(Shape.of, measures)), past.scaled if past else ())
        schedule = schedule_of(
            system, tuple(tuple(sets) for _, sets in changes), past and past.shape
        )
        dated = [number for day, sets in changes for number in (day, *sets.values())]
        for measure, shape in zip(measures, system.shapes, strict=True):
            own = {
                "below": -FAR,
                "delay": measure.delay,
                "least": measure.least,
                **measure.terms,
                **measure.set,
            }
            dated += [own[name] for name in shape.numbers]
        if past:
            dated += [*past.values, *(7 * week for week in past.shape.switching)]
        return cls(system, schedule, np.array([[*values, *dated, 0, 1]], float))

    def __len__(self) -> int:
        return len(self.values)

    def varied(self, names: Sequence[str], samples: Floats) -> "Runs":
        """The first run, once for each row of `samples`, whose columns are `names`."""
        values = np.tile(self.values[:1], (len(samples), 1))
        values[:, [self.schedule.slots[name] for name in names]] = samples
        return replace(self, values=values)

    def integrating(self, integrands: Sequence[Integrand]) -> "Runs":
        """The same runs, in a system that also carries these integrals."""
        if not integrands:
            return self
        usual, schedule = self.system, self.schedule
        changed = frozenset(index for switch in schedule.switches for index in switch.sets)
        # Only a series that follows the time can care, and each difference costs a compilation.
        timed = usual.graph.uses("day", (usual.curves[one.series] for one in integrands))
        system = system_of(
            usual.model,
            usual.shapes,
            usual.scaled,
            tuple(sorted(set(integrands))),
            changed if timed else frozenset(),
        )
        return Runs(system, schedule_of(system, schedule.changes, schedule.past), self.values)

    def at_start(self, nodes: Sequence[int]) -> Floats:
        """(runs, nodes): formulas of the parameters before any switch."""
        return of_parameters(self.system, nodes, self.values[:, self.schedule.base])

    def require_possible(self) -> None:
        """Refuse values that are each in range but together break a requirement."""
        for k in (k for k, shape in enumerate(self.system.shapes, 1) if shape.when and len(self)):
            above, below = (self.values[:, self.schedule.slots[f"{key}@m{k}"]] for key in RULE[:2])
            closest = np.argmin(above - below)
            require_order(k, float(above[closest]), float(below[closest]))
        worst = self.at_start(self.system.margins).min(axis=0, initial=np.inf)
        for requirement, margin in zip(self.system.model.requirements, worst, strict=True):
            if not margin >= 0:
                raise InputError(requirement.message, *requirement.names)


def require_order(k: int, above: float, below: float) -> None:
    """Raises unless the kth measure ends at a lower level than it starts."""
    if not below < above:
        raise InputError(
            "{low:input}, {below:plain}, must be under {high:input}, {above:plain}: a measure "
            "ends at a lower level than it starts.",
            f"below@m{k}",
            f"above@m{k}",
            code="threshold-order",
            low=f"below@m{k}",
            below=below,
            high=f"above@m{k}",
            above=above,
        )
