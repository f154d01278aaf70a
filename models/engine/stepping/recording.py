"""Which steps a call of the stepper is to record, and the memory that takes the records.

`compiler/recorder.py` writes the records, and `recorded_steps.py` reads them.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ..compiler.kernels import Kernel
from ..compiler.recorder import RecordColumns, recorder_for, records_wanted
from ..formulas.system import System

#: The most numbers that several runs may record together. `solve` splits runs that need more.
MOST_RECORDED = 2**21
#: The most that a single run may record. One that needs more is refused.
MOST_RECORDED_ALONE = 2**25
#: The next four are generous guesses, from which `likely_steps` sizes the memory. This one is the
#: steps that a run records beside each switch.
STEPS_A_SWITCH = 4
#: The steps that a run records for each formula in `tops`.
STEPS_A_FORMULA = 8
#: The steps in a day on which every step is recorded.
STEPS_A_DAY = 32
#: A margin, for all the runs together.
SPARE_STEPS = 1024


class RecordingRequest(NamedTuple):
    """Which steps to keep, so that the formulas `nodes` can be read between whole days."""

    nodes: tuple[int, ...]
    #: The nodes of smooth formulas whose peaks are sought. The steps that may hold one are kept.
    tops: tuple[int, ...] = ()
    #: (runs, 2): two whole days, between which all steps are kept. These have nothing to do with a
    #: model's `Window`.
    windows: Floats | None = None

    @classmethod
    def of_all_steps(
        cls, nodes: tuple[int, ...], run_count: int, last_day: int
    ) -> "RecordingRequest":
        return cls(nodes, windows=np.tile([0.0, last_day], (run_count, 1)))

    def only(self, run: int) -> "RecordingRequest":
        """Returns the request for one of its runs."""
        if self.windows is None:
            return self
        return self._replace(windows=self.windows[run : run + 1])

    def likely_steps(self, run_count: int, switch_count: int) -> int:
        """Returns a guess at how many steps it keeps. If it wants more, the runs are repeated."""
        for_tops = run_count * (STEPS_A_SWITCH * switch_count + STEPS_A_FORMULA * len(self.tops))
        window_days = 0 if self.windows is None else np.ptp(self.windows, axis=1).sum()
        return int(for_tops + SPARE_STEPS + STEPS_A_DAY * window_days)


class TooManySteps(Exception):
    """A recording would not fit in the memory that is allowed for it."""

    def __init__(self, times_too_large: float) -> None:
        self.times_too_large = times_too_large


def require_room(number_count: int, run_count: int) -> None:
    """Raises TooManySteps unless this many runs together may record this many numbers."""
    most = _most_numbers(run_count)
    if number_count > most:
        raise TooManySteps(number_count / most)


def _most_numbers(run_count: int) -> int:
    return MOST_RECORDED if run_count > 1 else MOST_RECORDED_ALONE


@lru_cache(maxsize=256)
def columns_for(system: System, nodes: tuple[int, ...]) -> RecordColumns:
    """Returns the columns that records need, so that these formulas can be read from them."""
    return RecordColumns(
        parameters=tuple(system.graph.input_indices("parameter", nodes)),
        states=tuple(system.graph.input_indices("state", nodes)),
    )


class RecordBuffer:
    """The memory into which one call of the stepper records."""

    def __init__(
        self,
        system: System,
        request: RecordingRequest,
        run_count: int,
        lane_count: int,
        step_count: int,
    ) -> None:
        """Makes room for `step_count` steps with `lane_count` tangents, or as many as allowed."""
        self._system = system
        self._tops = request.tops
        self._run_count = run_count
        self._columns = columns_for(system, request.nodes)
        self._numbers_a_step = (1 + lane_count) * self._columns.total
        self._records_a_step = 1 + lane_count
        step_count = min(step_count, _most_numbers(run_count) // self._numbers_a_step)
        #: (steps, 1 + lanes, columns).
        self.table = np.empty((step_count, self._records_a_step, self._columns.total))

    def attach(self, kernel: Kernel, kernel_memory: Floats) -> None:
        """Has a kernel record here. `kernel_memory` holds its scratch and its sheets."""
        # The kernel gets only the addresses of these two, so this object keeps them alive.
        self._recorder = recorder_for(self._system, kernel, self._columns, self._tops)
        records = self.table.reshape(-1, self._columns.total)
        self._recorder_memory = self._recorder.attach(kernel_memory, records)

    def steps_wanted(self) -> int:
        """Returns how many steps the call wanted to record, or raises TooManySteps.

        If that is more than the table holds, the call must be made again with more room.
        """
        step_count = records_wanted(self._recorder_memory) // self._records_a_step
        require_room(step_count * self._numbers_a_step, self._run_count)
        return step_count
