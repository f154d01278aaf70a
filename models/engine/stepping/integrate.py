"""Calling the stepper: from runs to states on whole days."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import OverBudget
from ..budget import budget, declare_cost, is_limited
from ..compiler import stepper
from ..compiler.kernels import Kernel, batch_kernel, tangent_kernel
from ..compiler.loader import compiled_stepper
from ..compiler.recorder import RUN, aligned_rows
from ..compiler.rk4 import LARGEST
from ..formulas.evaluate import formulas
from ..runs import Runs
from ..timetable.plan import Plan, batch_plan, tangent_plan
from ..timetable.schedule import Timetable
from .path import Path
from .recording import Recording, Records, columns_for, require_room

#: The error allowed in a piece, as a share of each state's largest value so far.
TOLERANCE = 1e-5
#: At the most steps, the error that is a failure.
GROSS_ERROR = 1e-3


class Lanes(NamedTuple):
    """The slots to differentiate by, and the side that each takes at a kink."""

    slots: tuple[int, ...] = ()
    sides: tuple[int, ...] = ()


class Control(NamedTuple):
    #: Multiplies the fewest steps a day.
    refine: int = 1
    tolerance: float = TOLERANCE


class Failure(Exception):
    """A state could not be computed."""

    def __init__(self, run: int, day: int, state: int, undefined: bool, steps: float) -> None:
        self.run, self.day, self.state, self.undefined, self.steps = (
            run,
            day,
            state,
            undefined,
            steps,
        )


@dataclass(frozen=True)
class States:
    #: (runs, kept, days).
    values: Floats
    #: (runs, the first few kept, days, lanes).
    tangents: Floats
    #: For a run, on average. Rejected steps count, and so do those spent waiting for other lanes.
    steps: float
    #: The steps that were to be recorded.
    path: Path | None = None


@dataclass(frozen=True)
class _Task:
    """What one call of the stepper is to report."""

    days: Ints
    keep: Ints
    lanes: Lanes
    d_kept: int
    control: Control
    recording: Recording | None


class _Stepped(NamedTuple):
    values: Floats
    tangents: Floats
    steps: float
    #: (steps, 1 + lanes, columns).
    records: Floats


def integrate(
    runs: Runs,
    days: Ints,
    keep: Ints,
    lanes: Lanes,
    d_kept: int,
    control: Control,
    recording: Recording | None = None,
) -> States:
    """The states numbered `keep` on the ascending `days`, and tangents of the first `d_kept`."""
    system, count = runs.system, len(lanes.slots)
    task = _Task(days, keep, lanes, d_kept, control, recording)
    if lanes.slots:
        stepped = _with_tangents(runs, task)
    else:
        plan = batch_plan(Timetable(runs.schedule, runs.values, int(days[-1])))
        stepped = _step(batch_kernel(system), runs, plan, task)
    path = None
    if recording:
        columns, active = (
            columns_for(system, recording.nodes),
            runs.schedule.parameters_of(lanes.slots),
        )
        path = Path(system, columns, stepped.records[:, : 1 + count], active)
    return States(stepped.values, stepped.tangents[..., :count], stepped.steps, path)


def _with_tangents(runs: Runs, task: _Task) -> _Stepped:
    """Runs share a call of the stepper if their switches are on the same days."""
    schedule, lanes, recording = runs.schedule, task.lanes, task.recording
    kernel = tangent_kernel(runs.system, schedule.parameters_of(lanes.slots))
    spare = -len(lanes.slots) % kernel.width
    task = replace(task, lanes=Lanes(lanes.slots + (-1,) * spare, lanes.sides + (0,) * spare))
    timings = runs.values[:, schedule.timing_slots]

    def plan(run: int) -> Plan:
        return tangent_plan(schedule, tuple(timings[run].tolist()), int(task.days[-1]), *task.lanes)

    if len(runs) == 1 or (timings == timings[0]).all():
        return _step(kernel, runs, plan(0), task)
    parts = []
    for n in range(len(runs)):
        if recording and recording.windows is not None:
            task = replace(task, recording=recording._replace(windows=recording.windows[n : n + 1]))
        try:
            part = _step(kernel, replace(runs, values=runs.values[n : n + 1]), plan(n), task)
        except Failure as failure:
            failure.run += n
            raise
        if n == 0:
            require_room(part.records.size * len(runs), len(runs))
        if recording:
            part.records[part.records[:, 0, RUN] == 0, 0, RUN] = n
        parts.append(part)
    return _Stepped(
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.tangents for part in parts]),
        parts[0].steps,
        np.concatenate([part.records for part in parts]),
    )


def steps_taken(runs: Runs, last_day: int) -> float:
    """About how many steps a run takes, from a few that are tried."""
    few = replace(runs, values=runs.values[:: -(-len(runs) // 8)])
    try:
        return integrate(
            few, np.array([last_day]), np.empty(0, np.int64), Lanes(), 0, Control()
        ).steps
    except Failure as failure:
        return failure.steps


def _first_rows(runs: Runs, task: _Task, width: int) -> Floats:
    """What sheets start with, from the row `TO` on: (sets of lanes, sheets, rows, width)."""
    system, start = runs.system, runs.at_start(runs.system.initial)
    lanes, control = task.lanes, task.control
    rows = np.zeros((len(runs), stepper.STATES + len(system.carried)))
    rows[:, stepper.STATES :][:, : start.shape[1]] = start
    rows[:, stepper.VERDICT], rows[:, stepper.REFINE] = stepper.FRESH, control.refine
    rows[:, stepper.TOLERANCE] = tolerance = min(control.tolerance, 1e100)
    # At a jump the error falls too slowly to tell a failure by.
    rows[:, stepper.WORST] = 1e100 if system.thresholds else max(tolerance, GROSS_ERROR)
    if system.model.negligible is None:
        sizes = np.abs(start)
        largest = sizes.max(axis=1)
        largest[largest == 0] = 1
        smallest = sizes.min(axis=1, where=sizes > 0, initial=np.inf)
        rows[:, stepper.FLOOR], rows[:, stepper.COARSE_FLOOR] = (
            np.minimum(1e-8 * largest, smallest),
            1e-4 * largest,
        )
    else:
        rows[:, [stepper.FLOOR, stepper.COARSE_FLOOR]] = system.model.negligible
    if task.recording:
        rows[:, stepper.RUN_NUMBER] = np.arange(len(runs))
        if task.recording.windows is not None:
            rows[:, [stepper.RECORD_FROM, stepper.RECORD_TO]] = task.recording.windows
    rows = rows[:, stepper.TO :]
    if not lanes.slots:
        padded = rows[np.minimum(np.arange(len(runs) + -len(runs) % width), len(runs) - 1)]
        return np.ascontiguousarray(padded.reshape(-1, width, rows.shape[1]).swapaxes(1, 2))
    sheets = np.zeros((len(runs), 1 + len(lanes.slots) // width, rows.shape[1], width))
    sheets[:, 0] = rows[..., None]
    for k, found in enumerate(_initial_tangents(runs, lanes), stepper.STATES - stepper.TO):
        sheets[:, 1:, k] = np.broadcast_to(found, (len(runs), len(lanes.slots))).reshape(
            len(runs), -1, width
        )
    return sheets


def _step(kernel: Kernel, runs: Runs, plan: Plan, task: _Task, room: int = 0) -> _Stepped:
    """One call of the stepper. `room` is for so many recorded steps, if their number is known."""
    days, keep, lanes, d_kept = task.days, task.keep, task.lanes, task.d_kept
    system, layout, width, count = runs.system, kernel.layout, kernel.width, len(lanes.slots)
    size, groups = len(system.carried), count // width
    slots = np.array(lanes.slots, np.int64)
    start = _first_rows(runs, task, width)
    rows = np.full(days[-1] + 1, -1)
    rows[days] = np.arange(len(days))
    out, d_out = (
        np.empty((len(runs), len(keep), len(days))),
        np.empty((len(runs), d_kept, len(days), count)),
    )

    buffer = aligned_rows(layout.scratch + (groups + 1) * layout.sheet, width)
    sheets = buffer[layout.scratch :]
    if any(lanes.sides):
        sheets[layout.sheet + stepper.SIDE :: layout.sheet] = np.reshape(
            lanes.sides, (groups, width)
        )
    records = None
    if task.recording:
        switches = plan.ends.shape[1] + 16 * len(system.triggers)
        room = room or task.recording.likely_steps(len(runs), switches)
        records = Records(system, task.recording, len(runs), count, room)
        records.attach(kernel, buffer)

    # The stepper counts a step of all its lanes as one.
    together, purse = 1 if groups else min(width, len(runs)), budget()
    cost = size * (count or together)
    sets = -(-len(runs) // together)
    leeway = declare_cost(cost * sets * int(days[-1]))
    allowed = int(min(purse.left, leeway) / cost)
    tally = np.array([allowed, 0, 0, 0], np.int64)
    sizes = (
        width,
        layout.sheet * width,
        start.shape[-2],
        system.parameter_count,
        groups,
        *runs.values.shape,
        plan.ends.shape[1],
        int(days[-1]),
        len(keep),
        d_kept,
    )
    arrays = (
        sheets,
        np.empty(3 * width, np.int64),
        np.ascontiguousarray(runs.values),
        *plan,
        slots,
        start,
        rows,
        keep,
        out,
        d_out,
        tally,
    )
    status = compiled_stepper()(*kernel.functions, *sizes, *(array.ctypes.data for array in arrays))
    left, run, day, lane = tally.tolist()
    if status == stepper.OVER_BUDGET and leeway < purse.left:  # it takes many steps a day
        declare_cost(2 * leeway)
        return _step(kernel, runs, plan, task, room)
    purse.left -= (allowed - left) * cost
    steps = (allowed - left) / sets
    if status == stepper.OVER_BUDGET:
        raise OverBudget(
            "These rates are too fast, over so many days, to answer {when}. Shorten the "
            "horizon{otherwise}.",
            "days",
            code="too-slow-to-answer",
            when="at once" if is_limited() else "in some minutes",
            otherwise=", or use the command line" * is_limited(),
        )
    if status == stepper.FAILED:
        state, peak, error = (
            buffer[layout.scratch + first :, lane][: len(system.rates)]
            for first in (stepper.STATES, layout.largest, layout.error)
        )
        with np.errstate(all="ignore"):
            faults = np.where(
                np.abs(state) < LARGEST / size,
                np.nan_to_num(error / np.maximum(peak, np.abs(state))),
                np.inf,
            )
        raise Failure(run, day, int(faults.argmax()), bool(np.isnan(state).any()), steps)
    if not records:
        return _Stepped(out, d_out, steps, np.empty((0, 1 + count, 0)))
    if (wanted := records.steps_wanted()) > len(records.table):
        return _step(kernel, runs, plan, task, wanted)
    return _Stepped(out, d_out, steps, records.table[:wanted])


def _initial_tangents(runs: Runs, lanes: Lanes) -> list[Any]:
    """For each state, what broadcasts to (runs, lanes); or nothing, if all are 0."""
    system, base = runs.system, runs.schedule.base
    nodes = tuple(system.initial)

    def read(op: str, index: int) -> Any:
        if op == "parameter":
            return runs.values[:, base[index], None]
        return (
            np.array(lanes.sides, float)
            if op == "side"
            else (np.array(lanes.slots) == base[index]) * 1.0
        )

    used = tuple(sorted(formulas(system, nodes).parameters.intersection(lanes.slots)))
    return formulas(system, nodes, used)(read) if used else []
