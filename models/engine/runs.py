"""The engine's input: the numbers of one run or many."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..declaration import Model
from ..errors import InputError
from .evaluate import of_parameters
from .schedule import Schedule, schedule_of
from .stepping import steps_a_day
from .system import System, system_of


@dataclass(frozen=True)
class Runs:
    """Runs of one model that differ only in their numbers."""

    system: System
    schedule: Schedule
    #: (runs, slots).
    values: Floats
    #: Made by `varied`. Such runs take the batch kernel, however few they are.
    sampled: bool = False

    @classmethod
    def of(
        cls,
        model: Model,
        values: Sequence[float],
        changes: Sequence[tuple[float, Mapping[str, float]]] = (),
    ) -> "Runs":
        """One run, from a value for each parameter and the dated changes."""
        schedule = schedule_of(model, tuple(tuple(sets) for _, sets in changes))
        dated = [number for day, sets in changes for number in (day, *sets.values())]
        return cls(system_of(model), schedule, np.array([[*values, *dated, 0, 1]], float))

    def __len__(self) -> int:
        return len(self.values)

    def varied(self, names: Sequence[str], samples: Floats) -> "Runs":
        """The first run, once for each row of `samples`, whose columns are `names`."""
        values = np.tile(self.values[:1], (len(samples), 1))
        values[:, [self.schedule.slots[name] for name in names]] = samples
        return replace(self, values=values, sampled=True)

    def at_start(self, nodes: Sequence[int]) -> Floats:
        """(runs, nodes): formulas of the parameters before any switch."""
        return of_parameters(self.system, nodes, self.values[:, self.schedule.base])

    @cached_property
    def regimes(self) -> tuple[Floats, Floats]:
        """The day on which each regime ends, (runs, regimes), and its parameters in a third axis.

        Switches on one day leave regimes of no length between them.
        """
        days = self.schedule.switch_days(self.values)
        borders = np.zeros((len(self), days.shape[1] + 2))
        borders[:, 1:-1], borders[:, -1] = np.sort(days, axis=1), np.inf
        sources = self.schedule.sources(days, borders[:, :-1])
        parameters = np.take_along_axis(self.values[:, None, :], sources, axis=2)
        return np.ascontiguousarray(borders[:, 1:]), np.ascontiguousarray(parameters)

    def steps_until(self, day: int) -> Floats:
        """About how many steps each run takes. Rates that would need too many are refused."""
        ends, parameters = self.regimes
        lengths = np.diff(np.minimum(ends, day), axis=1, prepend=0)
        return np.asarray((lengths * steps_a_day(self.system, parameters)).sum(axis=1))

    def require_possible(self) -> None:
        """Refuse values that are each in range but together break a requirement."""
        worst = self.at_start(self.system.margins).min(axis=0)
        for requirement, margin in zip(self.system.model.requirements, worst, strict=True):
            if not margin >= 0:
                raise InputError(requirement.message, *requirement.names)
