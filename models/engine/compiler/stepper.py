"""The one stepper, which serves every model, in batches and with tangents.

The stepper does the bookkeeping of a run: it cuts time into pieces, puts each regime's parameters
in place, and reports states on whole days. All arithmetic is left to the model's kernel (rk4.py),
which it calls through pointers. `rows.py` describes the memory that they share,
`stepper_arguments.py` the arguments, and `loader.py` how numba compiles this file.

A worked example
----------------
Take one run with states S and I and one parameter, beta, which changes on day 1.5. Days 0 and 2 are
to be reported. The run's slots are [beta, day@1, beta@1, 0, 1], and it has two regimes:

    sources = [[0], [2]]    ends = [1.5, NEVER]    due_days = [2, NEVER]    day_columns = [0, -1, 1]

With `width` 4, row r of lane l is `sheets[4 * r + l]`. S and I are rows `STATES` and `STATES + 1`,
so in lane 0 they are `sheets[72]` and `sheets[76]`, and beta is `sheets[80]`. The other three lanes
have no run, and idle. If there were tangents, that of S by input 4 g + l would be at
`sheets[(g + 1) * sheet_size + 72 + l]`.

Each *round* visits every lane, and then calls the kernel once for all of them:

    round  now  report           parameters            next piece  kernel calls
    1      0    day 0, column 0  regime 0: slot 0      0 to 1      prepare, advance
    2      1    day 1, unwanted                        1 to 1.5    advance
    3      1.5                   regime 1: slot 2      1.5 to 2    prepare, advance
    4      2    day 2, column 1                                    none: the run is over

If `advance` rejects a piece, the next round leaves that lane alone, and so the piece is taken again
with more steps. With triggered measures, a *looking* round comes before each of these rounds. It
reports the day, loads the parameters that hold from then on, and calls `look` and not `advance`.

Writing for numba
-----------------
A first start waits for numba, whose time grows with the length of this code. So the steps are
numbered blocks of one function: as inner functions they take a fifth longer to compile. Loops use
`while`, which compiles faster than `for`. The arrays are bare pointers, so they take one flat index
and have no bounds.
"""

from typing import Any

from .rows import (
    AT_SWITCH,
    FAILED,
    FIRST_INITIAL,
    FRESH,
    LOOKING,
    NEXT_TRIGGER,
    PIECE_END,
    PIECE_START,
    REJECTED,
    STATES,
    TRIGGER_TIME,
    VERDICT,
)
from .stepper_arguments import (
    FAILED_DAY,
    FAILED_LANE,
    FAILED_RUN,
    LOADED_REGIME,
    NEXT_DAY,
    REGIME,
    STEPS_LEFT,
)

#: What the stepper returns.
RUN_FAILED, DONE, OVER_BUDGET = range(3)
#: The `LOADED_REGIME` of a run that has not begun. It differs from every regime, so that each run
#: starts with a call of `prepare`.
NO_REGIME = -1


def call_kernel(address: int, sheets: Any, groups: int) -> int:
    """Stands for a call of a kernel's function. `loader.py` replaces it when it compiles."""
    raise NotImplementedError


def stepper(
    prepare: int,
    look: int,
    advance: int,
    width: int,
    sheet_rows: int,
    initial_rows: int,
    parameters: int,
    groups: int,
    runs: int,
    slots: int,
    regimes: int,
    last_day: int,
    reported_days: int,
    reported_states: int,
    differentiated_states: int,
    sheets: Any,
    progress: Any,
    slot_values: Any,
    sources: Any,
    ends: Any,
    due_days: Any,
    d_ends: Any,
    tangent_slots: Any,
    initial: Any,
    day_columns: Any,
    state_indices: Any,
    states: Any,
    d_states: Any,
    tally: Any,
) -> int:
    """Takes all runs to `last_day`. Returns `DONE`, `RUN_FAILED` or `OVER_BUDGET`."""
    sheet_size = sheet_rows * width
    initial_size = initial_rows * width
    tangents = groups * width
    has_triggers = look != 0
    # The step from one lane's run to the next lane's: 1 in a batch, and 0 with tangents.
    run_stride = int(groups == 0)

    # A pass takes as many runs as the lanes hold, from day 0 to the last day.
    pass_number = 0
    first_run = 0
    while first_run < runs:
        # 1. BEGIN THE PASS: copy its initial rows into every sheet.
        sheet = 0
        while sheet <= groups:
            source = (pass_number * (groups + 1) + sheet) * initial_size
            i = 0
            while i < initial_size:
                sheets[sheet * sheet_size + FIRST_INITIAL * width + i] = initial[source + i]
                i += 1
            sheet += 1

        running = True
        looking = has_triggers
        while running:  # one round
            running = looking
            needs_prepare = False
            lane = -1
            while lane + 1 < width:
                lane += 1

                # 2. FIND WHERE THE LANE STANDS.
                run = first_run + lane * run_stride
                verdict = sheets[VERDICT * width + lane]
                sheets[LOOKING * width + lane] = 0.0
                if verdict == FRESH and looking == has_triggers:  # the first round of the pass
                    progress[NEXT_DAY * width + lane] = 0
                    progress[REGIME * width + lane] = 0
                    progress[LOADED_REGIME * width + lane] = NO_REGIME
                day = progress[NEXT_DAY * width + lane]
                regime = progress[REGIME * width + lane]
                now = sheets[PIECE_END * width + lane]
                plan_entry = run * run_stride * regimes + regime

                # 3. PASS OVER A LANE THAT CANNOT MOVE ON.
                if day > last_day or run >= runs:
                    # It has finished, or has no run, and idles on pieces of no length.
                    sheets[PIECE_START * width + lane] = now
                    continue
                if verdict == FAILED:
                    tally[FAILED_RUN] = run
                    tally[FAILED_DAY] = day
                    tally[FAILED_LANE] = lane
                    return RUN_FAILED
                if verdict == REJECTED:
                    running = True
                    continue

                # 4. REPORT A WHOLE DAY, once all the switches that are due on it have passed.
                if now == day and due_days[plan_entry] > day:
                    column = day_columns[day]
                    k = 0
                    while k < reported_states and column >= 0:
                        cell = (STATES + state_indices[k]) * width + lane
                        states[(run * reported_states + k) * reported_days + column] = sheets[cell]
                        group = 0
                        while group < groups and k < differentiated_states:
                            entry = (run * differentiated_states + k) * reported_days + column
                            tangent = sheets[cell + (group + 1) * sheet_size]
                            d_states[entry * tangents + group * width + lane] = tangent
                            group += 1
                        k += 1
                    sheets[LOOKING * width + lane] = 1.0
                    day += 1
                    progress[NEXT_DAY * width + lane] = day
                running |= day <= last_day

                # 5. ENTER A NEW REGIME. A looking round skips any regimes that have no length, so
                # that triggers read the parameters that hold from now on.
                skipped = 0
                while looking and ends[plan_entry + skipped] <= now:
                    skipped += 1
                if regime + skipped != progress[LOADED_REGIME * width + lane]:
                    progress[LOADED_REGIME * width + lane] = regime + skipped
                    # This must stay outside the loop over parameters. A model may have none, and
                    # `prepare` must still compute its constants and apply its pulses.
                    needs_prepare = True
                    i = 0
                    while i < parameters:
                        slot = sources[(plan_entry + skipped) * parameters + i]
                        # The parameters follow the last state, which ends the initial rows.
                        cell = (FIRST_INITIAL + initial_rows + i) * width + lane
                        sheets[cell] = slot_values[run * slots + slot]
                        group = 0
                        while group < groups:  # its tangent is 1 by its own slot, and else 0
                            is_own_slot = tangent_slots[group * width + lane] == slot
                            sheets[cell + (group + 1) * sheet_size] = is_own_slot
                            group += 1
                        i += 1

                # 6. IN A LOOKING ROUND, APPLY A TRIGGER'S SWITCH THAT IS DUE, and set no piece.
                trigger_time = sheets[NEXT_TRIGGER * width + lane]
                if looking:
                    if trigger_time <= now < day:
                        sheets[TRIGGER_TIME * width + lane] = now
                        needs_prepare = True
                    continue

                # 7. SET THE NEXT PIECE: to the next whole day, the regime's end or a trigger's
                # switch, whichever is first. A trigger's switch on one of the others adds no piece.
                ends_regime = due_days[plan_entry] <= day
                end = ends[plan_entry] if ends_regime else day
                ends_at_trigger = has_triggers and now < trigger_time < end
                ends_regime &= not ends_at_trigger
                progress[REGIME * width + lane] = regime + ends_regime
                sheets[AT_SWITCH * width + lane] = (
                    ends_regime | (day >= last_day) | (has_triggers & (trigger_time <= end))
                )
                sheets[PIECE_START * width + lane] = now
                sheets[PIECE_END * width + lane] = trigger_time if ends_at_trigger else end

                # 8. SET THE TANGENTS OF THE PIECE'S TWO ENDS.
                group = 0
                while group < groups:
                    cell = (group + 1) * sheet_size + lane
                    # The factor is 0 for a piece that ends on a whole day, which does not move.
                    d_end = d_ends[regime * tangents + group * width + lane] * ends_regime
                    if ends_at_trigger:
                        d_end = sheets[cell + NEXT_TRIGGER * width]
                    sheets[cell + PIECE_START * width] = sheets[cell + PIECE_END * width]
                    sheets[cell + PIECE_END * width] = d_end
                    group += 1

            # 9. CALL THE KERNEL, which does the round's arithmetic in all lanes at once.
            if needs_prepare:
                call_kernel(prepare, sheets, groups)
            if looking:
                call_kernel(look, sheets, groups)
            elif running:
                tally[STEPS_LEFT] -= call_kernel(advance, sheets, groups)
            if tally[STEPS_LEFT] < 0:
                return OVER_BUDGET
            looking = has_triggers and not looking
        pass_number += 1
        first_run += width if run_stride else 1
    return DONE
