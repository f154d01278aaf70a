"""Calls the stepper: from runs to their states on whole days, and any recorded steps."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import OverBudget
from ..budget import budget, declare_cost, is_limited
from ..compiler import rows, stepper
from ..compiler.kernels import Kernel, batch_kernel, tangent_kernel
from ..compiler.loader import compiled_stepper
from ..compiler.pointers import aligned_rows
from ..compiler.recorder import RUN
from ..compiler.rk4 import LARGEST
from ..compiler.stepper_arguments import (
    FAILED_DAY,
    FAILED_LANE,
    FAILED_RUN,
    PROGRESS_ROWS,
    STEPS_LEFT,
    TALLY_ENTRIES,
)
from ..formulas.system import System
from ..runs import Runs
from ..timetable.plan import RegimePlan, batch_plan, tangent_plan
from ..timetable.schedule import Timetable
from .initial_rows import initial_rows
from .options import NO_TANGENTS, StepControl, TangentLanes
from .recorded_steps import RecordedSteps
from .recording import RecordBuffer, RecordingRequest, columns_for, require_room

#: The most runs that `steps_taken` tries.
TRIAL_RUNS = 8
#: A guess at how often a triggered measure switches in a run. It only sizes the room for records.
LIKELY_SWITCHES_OF_TRIGGER = 16


class StateRequest(NamedTuple):
    """What `integrate` is to report, and how it is to step."""

    #: The ascending whole days to report.
    days: Ints
    #: The indices of the carried states to report (see `System`).
    states: Ints
    lanes: TangentLanes = NO_TANGENTS
    #: This many of the `states`, from the first, report their tangents.
    differentiated_states: int = 0
    control: StepControl = StepControl()
    recording: RecordingRequest | None = None

    @property
    def last_day(self) -> int:
        return int(self.days[-1])


@dataclass(frozen=True)
class IntegratedStates:
    """The answer to a `StateRequest`."""

    #: (runs, states, days).
    values: Floats
    #: (runs, differentiated states, days, lanes).
    tangents: Floats
    #: For a run, on average. Rejected steps count, and so do those spent waiting for other lanes.
    step_count: float
    recorded: RecordedSteps | None
    #: The runs' timetable, if one was made on the way.
    timetable: Timetable | None


@dataclass(eq=False)
class IntegrationFailure(Exception):
    """A state could not be computed. `failures.py` turns this into a message for the user."""

    run: int
    #: The whole day that was not reached.
    day: int
    #: The index of the state that is most at fault.
    state: int
    #: Whether any state had become NaN.
    is_undefined: bool
    #: As in `IntegratedStates`.
    step_count: float


class _StepperOutput(NamedTuple):
    """States as the stepper leaves them: with any spare lanes, and the records unsorted."""

    values: Floats
    tangents: Floats
    step_count: float
    #: (steps, 1 + lanes, columns).
    records: Floats


def integrate(runs: Runs, request: StateRequest) -> IntegratedStates:
    """Returns the states of some runs on whole days.

    Raises IntegrationFailure, OverBudget, or TooManySteps if a recording would be too large.
    """
    system, slots = runs.system, request.lanes.slots
    timetable = None
    if slots:
        output = _step_with_tangents(runs, request)
    else:
        timetable = Timetable(runs.schedule, runs.values, request.last_day)
        plan = batch_plan(timetable)
        output = _step(batch_kernel(system), runs, plan, request)
    recorded = None
    if request.recording:
        recorded = RecordedSteps(
            system,
            columns=columns_for(system, request.recording.nodes),
            records=output.records[:, : 1 + len(slots)],
            active=runs.schedule.parameters_of(slots),
        )
    tangents = output.tangents[..., : len(slots)]
    return IntegratedStates(output.values, tangents, output.step_count, recorded, timetable)


def steps_taken(runs: Runs, last_day: int) -> float:
    """Returns about how many steps a run takes, from a few that are tried."""
    stride = math.ceil(len(runs) / TRIAL_RUNS)
    trials = replace(runs, values=runs.values[::stride])
    request = StateRequest(days=np.array([last_day]), states=np.empty(0, np.int64))
    try:
        return integrate(trials, request).step_count
    except IntegrationFailure as failure:
        return failure.step_count


def _step_with_tangents(runs: Runs, request: StateRequest) -> _StepperOutput:
    """Steps runs with tangents. They share one call only if their switches are on the same days."""
    schedule, recording = runs.schedule, request.recording
    kernel = tangent_kernel(runs.system, schedule.parameters_of(request.lanes.slots))
    lanes = request.lanes.padded(kernel.width)
    request = request._replace(lanes=lanes)

    def plan_of(run: int) -> RegimePlan:
        return tangent_plan(schedule, runs.timings(run), request.last_day, lanes.slots, lanes.sides)

    if len(runs) == 1 or _share_timings(runs):
        return _step(kernel, runs, plan_of(0), request)
    outputs = []
    for run in range(len(runs)):
        if recording:
            request = request._replace(recording=recording.only(run))
        try:
            output = _step(kernel, runs.only(run), plan_of(run), request)
        except IntegrationFailure as failure:
            failure.run = run
            raise
        if run == 0:
            require_room(output.records.size * len(runs), len(runs))
        if recording:
            # The stepper has numbered this run 0. Records that are struck out must stay negative.
            run_numbers = output.records[:, 0, RUN]
            run_numbers[run_numbers == 0] = run
        outputs.append(output)
    return _StepperOutput(
        values=np.concatenate([output.values for output in outputs]),
        tangents=np.concatenate([output.tangents for output in outputs]),
        step_count=outputs[0].step_count,
        records=np.concatenate([output.records for output in outputs]),
    )


def _share_timings(runs: Runs) -> bool:
    timings = runs.values[:, runs.schedule.timing_slots]
    return bool((timings == timings[0]).all())


class _StepperCall:
    """The memory for one call of the stepper, and what that call has left in it."""

    def __init__(self, kernel: Kernel, runs: Runs, plan: RegimePlan, request: StateRequest) -> None:
        self._kernel, self._runs, self._plan, self._request = kernel, runs, plan, request
        layout, lanes = kernel.layout, request.lanes
        self._groups = groups = len(lanes.slots) // kernel.width
        #: (rows, width): the kernel's scratch, and then its sheets.
        self.memory = aligned_rows(
            layout.scratch_rows + (1 + groups) * layout.sheet_rows, kernel.width
        )
        self._sheets = self.memory[layout.scratch_rows :].reshape(1 + groups, -1, kernel.width)
        if any(lanes.sides):
            self._sheets[1:, rows.SIDE] = np.reshape(lanes.sides, (groups, kernel.width))
        run_count, day_count = len(runs), len(request.days)
        self.values = np.empty((run_count, len(request.states), day_count))
        self.tangents = np.empty(
            (run_count, request.differentiated_states, day_count, len(lanes.slots))
        )
        self._tally = np.zeros(TALLY_ENTRIES, np.int64)

    def run(self, allowed_steps: int) -> tuple[int, int]:
        """Calls the stepper. Returns its status, and the steps that it took."""
        kernel, runs, plan, request = self._kernel, self._runs, self._plan, self._request
        initial = initial_rows(
            runs, request.lanes, request.control, request.recording, kernel.width
        )
        last_day = request.last_day
        day_columns = np.full(last_day + 1, -1, np.int64)
        day_columns[request.days] = np.arange(len(request.days))
        if np.count_nonzero(day_columns >= 0) < len(request.days):  # a column would stay unwritten
            raise ValueError("`days` names a day twice.")
        run_count, slot_count = runs.values.shape
        self._tally[STEPS_LEFT] = allowed_steps
        status = compiled_stepper()(
            prepare=kernel.prepare,
            look=kernel.look,
            advance=kernel.advance,
            width=kernel.width,
            sheet_rows=kernel.layout.sheet_rows,
            initial_rows=kernel.layout.parameters - rows.FIRST_INITIAL,
            parameters=runs.system.parameter_count,
            groups=self._groups,
            runs=run_count,
            slots=slot_count,
            regimes=plan.regime_count,
            last_day=last_day,
            reported_days=len(request.days),
            reported_states=len(request.states),
            differentiated_states=request.differentiated_states,
            sheets=self._sheets,
            progress=np.empty((PROGRESS_ROWS, kernel.width), np.int64),
            slot_values=np.ascontiguousarray(runs.values),
            sources=plan.sources,
            ends=plan.ends,
            due_days=plan.due_days,
            d_ends=plan.d_ends,
            tangent_slots=np.array(request.lanes.slots, np.int64),
            initial=initial,
            day_columns=day_columns,
            state_indices=request.states,
            states=self.values,
            d_states=self.tangents,
            tally=self._tally,
        )
        return status, allowed_steps - int(self._tally[STEPS_LEFT])

    def failure(self, step_count: float) -> IntegrationFailure:
        """Returns what went wrong, after the stepper has said that a run failed."""
        system, layout = self._runs.system, self._kernel.layout
        lane = self.memory[:, self._tally[FAILED_LANE]]

        def block_at(first_row: int) -> Floats:
            start = layout.scratch_rows + first_row
            return lane[start : start + len(system.rates)]

        states = block_at(rows.STATES)
        sizes = np.abs(states)
        with np.errstate(all="ignore"):
            errors = block_at(layout.error) / np.maximum(block_at(layout.largest), sizes)
            # A state that is too large, or NaN, is more at fault than any with an error.
            faults = np.where(sizes < LARGEST / len(system.carried), np.nan_to_num(errors), np.inf)
        return IntegrationFailure(
            run=int(self._tally[FAILED_RUN]),
            day=int(self._tally[FAILED_DAY]),
            state=int(faults.argmax()),
            is_undefined=bool(np.isnan(states).any()),
            step_count=step_count,
        )


def _step(
    kernel: Kernel, runs: Runs, plan: RegimePlan, request: StateRequest, record_room: int = 0
) -> _StepperOutput:
    """Calls the stepper, and charges its work to the budget.

    It calls again if more work must be declared first, or if the records needed more room.
    `record_room` is the number of recorded steps to make room for. If it is 0, that is guessed.
    """
    system = runs.system
    lane_count = len(request.lanes.slots)
    call = _StepperCall(kernel, runs, plan, request)
    records = None
    if request.recording:
        if not record_room:
            record_room = request.recording.likely_steps(len(runs), _likely_switches(system, plan))
        records = RecordBuffer(system, request.recording, len(runs), lane_count, record_room)
        records.attach(kernel, call.memory)

    # The stepper counts a step of all its lanes as one.
    if lane_count:
        passes = len(runs)
        busy_lanes = lane_count
    else:
        passes = math.ceil(len(runs) / kernel.width)
        busy_lanes = min(kernel.width, len(runs))
    work_a_step = len(system.carried) * busy_lanes
    work_budget = budget()
    # The cost is declared as one step a day. `leeway` is the work that a server allows before more
    # must be declared (see budget.py).
    leeway = declare_cost(work_a_step * passes * request.last_day)
    status, steps = call.run(allowed_steps=int(min(work_budget.left, leeway) / work_a_step))
    if status == stepper.OVER_BUDGET and leeway < work_budget.left:
        # It was the server's allowance that ran out. Declaring more than that lifts it.
        declare_cost(2 * leeway)
        return _step(kernel, runs, plan, request, record_room)
    work_budget.left -= steps * work_a_step
    if status == stepper.OVER_BUDGET:
        raise _too_slow()
    if status == stepper.RUN_FAILED:
        raise call.failure(steps / passes)

    recorded = np.empty((0, 1 + lane_count, 0))
    if records:
        steps_wanted = records.steps_wanted()
        if steps_wanted > len(records.table):
            return _step(kernel, runs, plan, request, steps_wanted)
        recorded = records.table[:steps_wanted]
    return _StepperOutput(call.values, call.tangents, steps / passes, recorded)


def _likely_switches(system: System, plan: RegimePlan) -> int:
    return plan.regime_count + LIKELY_SWITCHES_OF_TRIGGER * len(system.triggers)


def _too_slow() -> OverBudget:
    """Returns the error for runs that have used up the budget of work."""
    return OverBudget(
        "These rates are too fast, over so many days, to answer {when}. Shorten the "
        "horizon{otherwise}.",
        "days",
        code="too-slow-to-answer",
        when="at once" if is_limited() else "in some minutes",
        otherwise=", or use the command line" if is_limited() else "",
    )
