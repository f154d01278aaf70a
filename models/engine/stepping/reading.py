"""The inputs of formulas on a run's days, from its states and its timetable."""

from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ..formulas.evaluate import formulas
from ..runs import Runs
from ..timetable.schedule import Timetable
from .integrate import Lanes, States
from .path import Moments


class Reading:
    """A `Reader` whose every input broadcasts to (runs, days, lanes)."""

    def __init__(self, runs: Runs, days: Ints, keep: Ints, states: States, lanes: Lanes) -> None:
        self.runs, self.days, self.states, self.lanes = runs, days.astype(float), states, lanes
        self.timetable = Timetable(runs.schedule, runs.values, int(days[-1]))
        self.column = {state: k for k, state in enumerate(keep.tolist())}
        self._sources: dict[int, Ints] = {}
        self._triggered = {trigger.wiring.on: trigger.on for trigger in runs.system.triggers}

    def _source(self, index: int) -> Any:
        if index not in self.timetable.setters:
            return self.runs.schedule.base[index]
        if index not in self._sources:
            self._sources[index] = self.timetable.source(index, self.days)
        return self._sources[index]

    def _delayed(self, node: int, tangents: bool) -> Floats:
        path, count = self.states.path, len(self.runs)
        assert path
        sides = np.array(self.lanes.sides, float) if tangents else None
        delayed = path.delayed(node, Moments.in_every_run(count, self.days), sides)
        return delayed.reshape(count, len(self.days), -1)

    def __call__(self, op: str, index: int) -> Any:
        values = self.runs.values
        if op in ("delayed", "d_delayed"):
            return self._delayed(index, tangents=op == "d_delayed")
        if op == "state":
            return self.states.values[:, self.column[index], :, None]
        if op == "day":
            return self.days[:, None]
        if op == "parameter" and index in self._triggered:
            return formulas(self.runs.system, (self._triggered[index],))(self)[0]
        if op == "parameter":
            slot = self._source(index)
            if index in self.timetable.setters:
                return np.take_along_axis(values, slot, axis=1)[..., None]
            return values[0, slot] if len(values) == 1 else values[:, slot, None, None]
        if op == "d_state":
            return self.states.tangents[:, self.column[index]]
        if op == "side":
            return np.array(self.lanes.sides, float)
        return (self._source(index)[..., None] == np.array(self.lanes.slots)) * 1.0
