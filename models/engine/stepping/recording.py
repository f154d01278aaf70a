"""What is to be recorded in a call of the stepper, and the room for it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ..compiler.kernels import Kernel
from ..compiler.recorder import Columns, recorder_for, records_wanted
from ..formulas.system import System

#: The most numbers that may be recorded: for several runs together, and for a single one.
MOST_RECORDED, MOST_RECORDED_ALONE = 2**21, 2**25


class Recording(NamedTuple):
    """Which steps to keep, so that the formulas `nodes` can be read between whole days."""

    nodes: tuple[int, ...]
    #: Smooth formulas. The steps that may hold their tops are kept.
    tops: tuple[int, ...] = ()
    #: (runs, 2): whole days, between which all steps are kept.
    windows: Floats | None = None

    @classmethod
    def of_all_steps(cls, nodes: tuple[int, ...], runs: int, last_day: int) -> "Recording":
        return cls(nodes, windows=np.tile([0.0, last_day], (runs, 1)))

    def likely_steps(self, runs: int, switches: int) -> int:
        """A generous guess at how many it keeps. If it wants more, the runs are taken again."""
        for_tops = runs * (4 * switches + 8 * len(self.tops)) + 1024
        days = 0 if self.windows is None else np.ptp(self.windows, axis=1).sum()
        return int(for_tops + 32 * days)


class TooManySteps(Exception):
    """The recording would be so many `times` too large."""

    def __init__(self, times: float) -> None:
        self.times = times


def require_room(numbers: int, runs: int) -> None:
    if numbers > (most := _most_numbers(runs)):
        raise TooManySteps(numbers / most)


def _most_numbers(runs: int) -> int:
    return MOST_RECORDED if runs > 1 else MOST_RECORDED_ALONE


@lru_cache(maxsize=256)
def columns_for(system: System, nodes: tuple[int, ...]) -> Columns:
    def indices(op: str) -> tuple[int, ...]:
        return tuple(int(system.graph.nodes[i].value) for i in system.graph.uses(op, nodes))

    return Columns(indices("parameter"), indices("state"))


class Records:
    """The room into which one call records `steps` steps of `runs` runs, with `lanes` tangents."""

    def __init__(
        self, system: System, recording: Recording, runs: int, lanes: int, steps: int
    ) -> None:
        self._system, self._recording, self._runs = system, recording, runs
        self._columns = columns_for(system, recording.nodes)
        self._step_size = (1 + lanes) * self._columns.total
        steps = min(steps, _most_numbers(runs) // self._step_size)
        #: (steps, 1 + lanes, columns).
        self.table = np.empty((steps, 1 + lanes, self._columns.total))

    def attach(self, kernel: Kernel, buffer: Floats) -> None:
        """Have the kernel record here. `buffer` holds its scratch and its sheets."""
        self._recorder = recorder_for(self._system, kernel, self._columns, self._recording.tops)
        row = buffer[kernel.layout.scratch + kernel.layout.recorder]
        self._memory = self._recorder.attach(row, self.table.reshape(-1, self._columns.total))

    def steps_wanted(self) -> int:
        """After the call. If that is more than the table has, the call must be made again."""
        steps = records_wanted(self._memory) // self.table.shape[1]
        require_room(steps * self._step_size, self._runs)
        return steps
