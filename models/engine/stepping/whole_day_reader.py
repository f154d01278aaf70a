"""Gives formulas their inputs on whole days, from integrated states and the runs' timetable."""

from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ..formulas.evaluate import numpy_function
from ..runs import Runs
from ..timetable.schedule import Timetable
from .integrate import IntegratedStates, StateRequest
from .recorded_steps import Moments


class WholeDayReader:
    """An `InputReader` whose every input broadcasts to (runs, days, lanes)."""

    def __init__(self, runs: Runs, request: StateRequest, states: IntegratedStates) -> None:
        """`states` is the answer to `request`."""
        self._runs = runs
        self._states = states
        self._lanes = request.lanes
        self._days = request.days.astype(float)
        self._timetable = states.timetable or Timetable(
            runs.schedule, runs.values, request.last_day
        )
        self._position_of_state = {state: k for k, state in enumerate(request.states.tolist())}
        self._slots_by_parameter: dict[int, Ints] = {}
        #: By its parameter input, the node of whether each triggered measure is in force.
        self._triggered = {
            trigger.wiring.in_force_input: trigger.in_force for trigger in runs.system.triggers
        }

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape to which the values of formulas broadcast: (runs, days, 1)."""
        return len(self._runs), len(self._days), 1

    def __call__(self, op: str, index: int) -> Any:
        match op:
            case "state":
                return self._states.values[:, self._position_of_state[index], :, None]
            case "parameter":
                return self._parameter(index)
            case "d_state":
                return self._states.tangents[:, self._position_of_state[index]]
            case "d_parameter":
                return (self._slots(index)[..., None] == np.array(self._lanes.slots)).astype(float)
            case "day":
                return self._days[:, None]
            case "side":
                return self._lanes.side_array()
            case "delayed":
                return self._delayed(index, sides=None)
            case "d_delayed":
                return self._delayed(index, self._lanes.side_array())
        raise NotImplementedError(f"No input '{op}' on whole days.")

    def _slots(self, parameter: int) -> Any:
        """Returns the slot that supplies a parameter input: (runs, days) if it is ever switched."""
        if parameter not in self._timetable.setters:
            return self._runs.schedule.base[parameter]
        if parameter not in self._slots_by_parameter:
            self._slots_by_parameter[parameter] = self._timetable.source(parameter, self._days)
        return self._slots_by_parameter[parameter]

    def _parameter(self, index: int) -> Any:
        """Returns a parameter input, as a single number where it can, which computes fastest."""
        if index in self._triggered:
            (in_force,) = numpy_function(self._runs.system, (self._triggered[index],))(self)
            return in_force
        values = self._runs.values
        slots = self._slots(index)
        if index in self._timetable.setters:
            return np.take_along_axis(values, slots, axis=1)[..., None]
        return values[0, slots] if len(values) == 1 else values[:, slots, None, None]

    def _delayed(self, node: int, sides: Floats | None) -> Floats:
        """Returns a "delayed" node from the recorded steps; or with `sides`, its tangents."""
        steps = self._states.recorded
        assert steps
        run_count = len(self._runs)
        delayed = steps.delayed(node, Moments.in_every_run(run_count, self._days), sides)
        return delayed.reshape(run_count, len(self._days), -1)
