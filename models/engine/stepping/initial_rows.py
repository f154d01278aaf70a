"""What the sheets hold when runs begin: initial states, their tangents, and the runs' settings.

This is the stepper's argument `initial`. `compiler/rows.py` explains the rows.
"""

from typing import Any

import numpy as np

from ...common.arrays import Floats
from ..compiler import rows
from ..formulas.evaluate import numpy_function
from ..runs import Runs
from .options import StepControl, TangentLanes
from .recording import RecordingRequest

#: In a piece that already has the most steps, an error above this share of a state's size fails the
#: run.
GROSS_ERROR = 1e-3
#: Stands for an infinite tolerance. It is finite, because infinity times a size of 0 is NaN.
NO_TOLERANCE = 1e100
#: Errors are judged against a state's size, which has a floor (`rows.SIZE_FLOOR`). Unless the model
#: says what is `negligible`, the floor is this share of the largest initial state, or the smallest
#: initial state that is not 0 if that is less.
FLOOR_SHARE = 1e-8
#: The share of the largest initial state that is the floor for `GROSS_ERROR`.
GROSS_FLOOR_SHARE = 1e-4


def initial_rows(
    runs: Runs,
    lanes: TangentLanes,
    control: StepControl,
    recording: RecordingRequest | None,
    width: int,
) -> Floats:
    """Returns (passes, sheets, rows, width), from the row `FIRST_INITIAL` to the last state."""
    by_run = _rows_by_run(runs, control, recording)[:, rows.FIRST_INITIAL :]
    run_count, row_count = by_run.shape
    if not lanes.slots:
        # A pass takes `width` runs. Spare lanes get a copy of the last run, and idle.
        lane_count = run_count + -run_count % width
        by_lane = by_run.take(np.arange(lane_count), axis=0, mode="clip")
        return np.ascontiguousarray(by_lane.reshape(-1, 1, width, row_count).swapaxes(2, 3))

    groups = len(lanes.slots) // width
    sheets = np.zeros((run_count, 1 + groups, row_count, width))
    sheets[:, 0] = by_run[..., None]
    first_state = rows.STATES - rows.FIRST_INITIAL
    for row, tangents in enumerate(_initial_tangents(runs, lanes), first_state):
        by_lane = np.broadcast_to(tangents, (run_count, len(lanes.slots)))
        sheets[:, 1:, row] = by_lane.reshape(run_count, groups, width)
    return sheets


def _rows_by_run(runs: Runs, control: StepControl, recording: RecordingRequest | None) -> Floats:
    """Returns (runs, rows): sheet 0 from its first row to the last state."""
    system = runs.system
    states = runs.at_start(system.initial)
    by_run = np.zeros((len(runs), rows.STATES + len(system.carried)))
    by_run[:, rows.STATES : rows.STATES + len(system.initial)] = states
    by_run[:, rows.VERDICT] = rows.FRESH
    by_run[:, rows.REFINE] = control.refine

    tolerance = min(control.tolerance, NO_TOLERANCE)
    by_run[:, rows.TOLERANCE] = tolerance
    # Where a rate may jump, more steps reduce the error only slowly, so a large one is no failure.
    if system.thresholds:
        by_run[:, rows.GROSS_TOLERANCE] = NO_TOLERANCE
    else:
        by_run[:, rows.GROSS_TOLERANCE] = max(tolerance, GROSS_ERROR)

    if system.model.negligible is None:
        sizes = np.abs(states)
        largest = sizes.max(axis=1)
        largest[largest == 0] = 1
        smallest = sizes.min(axis=1, where=sizes > 0, initial=np.inf)
        by_run[:, rows.SIZE_FLOOR] = np.minimum(FLOOR_SHARE * largest, smallest)
        by_run[:, rows.GROSS_SIZE_FLOOR] = GROSS_FLOOR_SHARE * largest
    else:
        by_run[:, rows.SIZE_FLOOR] = system.model.negligible
        by_run[:, rows.GROSS_SIZE_FLOOR] = system.model.negligible

    if recording:
        by_run[:, rows.RUN_NUMBER] = np.arange(len(runs))
        if recording.windows is not None:
            by_run[:, [rows.RECORD_FROM, rows.RECORD_TO]] = recording.windows
    return by_run


def _initial_tangents(runs: Runs, lanes: TangentLanes) -> list[Any]:
    """Returns for each state what broadcasts to (runs, lanes); or nothing, if all are 0."""
    system, base = runs.system, runs.schedule.base
    nodes = tuple(system.initial)
    active = tuple(sorted(numpy_function(system, nodes).parameters.intersection(lanes.slots)))
    if not active:
        return []

    def read(op: str, index: int) -> Any:
        if op == "parameter":
            return runs.values[:, base[index], None]
        if op == "d_parameter":
            return (np.array(lanes.slots) == base[index]).astype(float)
        return lanes.side_array()

    return numpy_function(system, nodes, active)(read)
