"""The one stepper, which serves every model and both shapes. numba compiles it (see native.py).

It keeps a clock for each lane, cuts time into pieces at whole days and switches, and reports
states. A model's own code takes each piece's steps (see rk4.py), and is called through pointers.

They share a buffer of *sheets*, whose rows hold one value a lane. Sheet 0 has the runs, and each
further sheet has a tangent of everything in it. In a batch the lanes are different runs. With
tangents they are all one run, and differ only in their tangents.

numba's time grows with the length of this function, and a first start waits for it.
"""

from typing import Any

# The rows of a sheet. Those from `TO` to the last state are given for each run. Parameters follow.
(
    SIDE,
    FROM,
    COUNT,
    LOOKING,
    AT_SWITCH,
    TO,
    VERDICT,
    MOMENT,
    NEXT,
    WISH,
    REFINE,
    TOLERANCE,
    FLOOR,
    WORST,
    COARSE_FLOOR,
    RUN_NUMBER,
    RECORD_FROM,
    RECORD_TO,
    STATES,
) = range(19)
# `AT_SWITCH` is 1 in a piece that ends at a switch or ends the run. It and the last three before
# the states are for a recorder (see recorder.py).
# `MOMENT` is the time for which triggered measures stand, and `NEXT` that of their next switch.
#: A `VERDICT` on a piece. `FRESH` stands before a run's first.
FAILED, REJECTED, ACCEPTED, FRESH = range(4)
#: How the stepper ends, if not with `FAILED`.
DONE, OVER_BUDGET = 1, 2

#: The arguments' types, in order: Integers, and pointers to Doubles and to Longs.
ARGUMENTS = "IIIIIIIIIIIIIIDLDLDLDLDLLDDL"


def call(function: int, sheets: Any, groups: int) -> int:
    """Stands for a call through a pointer."""
    raise NotImplementedError


def stepper(
    prepare: int, look: int, advance: int, width: int, sheet: int, given: int, parameters: int,
    groups: int, runs: int, slots: int, regimes: int, last_day: int, kept: int, d_kept: int,
    b: Any, clocks: Any, values: Any, sources: Any, ends: Any, due: Any, d_ends: Any, seeds: Any,
    start: Any, rows: Any, keep: Any, out: Any, d_out: Any, tally: Any,
) -> int:  # fmt: skip
    """Arrays are flat, and `integrate.py` gives their shapes. `sheet` is a sheet's size.

    With triggers, every other round only has lanes `look` at a day that they have just reached,
    under the parameters that hold from then on. Without, `look` is 0.
    """
    lanes, reported, apart = groups * width, rows[last_day] + 1, int(groups == 0)
    first = 0
    while first < runs:
        # Each sheet's first rows come as they are to stand. A spare lane idles.
        g = 0
        while g <= groups:
            i = 0
            while i < given * width:
                b[g * sheet + TO * width + i] = start[
                    (first * (1 if apart else lanes + width)) * given + g * given * width + i
                ]
                i += 1
            g += 1
        running, looking = 1, look != 0
        while running:
            running, changed, l = int(looking), 0, 0
            while l < width:
                run, verdict = first + l * apart, b[VERDICT * width + l]
                b[LOOKING * width + l] = 0.0
                if verdict == FRESH and looking == (look != 0):
                    clocks[l], clocks[width + l], clocks[2 * width + l] = 0, 0, -1
                day, regime, now = clocks[l], clocks[width + l], b[TO * width + l]
                at = run * apart * regimes + regime  # runs with tangents share their plan
                if day > last_day or run >= runs:
                    b[FROM * width + l] = now
                elif verdict == FAILED:
                    tally[1], tally[2], tally[3] = run, day, l
                    return FAILED
                elif verdict == REJECTED:
                    running = 1
                else:
                    if now == day and due[at] > day:
                        row, k = rows[day], 0
                        while k < kept and row >= 0:
                            place, g = (STATES + keep[k]) * width + l, 0
                            out[(run * kept + k) * reported + row] = b[place]
                            while g < groups and k < d_kept:
                                d_out[
                                    ((run * d_kept + k) * reported + row) * lanes + g * width + l
                                ] = b[place + (g + 1) * sheet]
                                g += 1
                            k += 1
                        day, b[LOOKING * width + l] = day + 1, 1.0
                    ahead, i = 0, 0
                    while looking and ends[at + ahead] <= now:
                        ahead += 1
                    # `prepare` is due also in a model with no parameters, for its constants.
                    entering = regime + ahead != clocks[2 * width + l]
                    changed |= entering
                    while entering and i < parameters:
                        source, place, g = (
                            sources[(at + ahead) * parameters + i],
                            (TO + given + i) * width + l,
                            0,
                        )
                        b[place] = values[run * slots + source]
                        while g < groups:
                            b[place + (g + 1) * sheet] = seeds[g * width + l] == source
                            g += 1
                        i += 1
                    upcoming, switching, g = b[NEXT * width + l], due[at] <= day, 0
                    end = ends[at] if switching else day
                    if looking:
                        switching = False
                        if upcoming <= now < day:
                            b[MOMENT * width + l], changed = now, 1
                    else:
                        # A trigger's switch on another border needs no piece of its own.
                        triggered = look != 0 and now < upcoming < end
                        switching &= not triggered
                        b[AT_SWITCH * width + l] = (
                            switching | (day >= last_day) | ((look != 0) & (upcoming <= end))
                        )
                        b[FROM * width + l], b[TO * width + l] = now, upcoming if triggered else end
                        while g < groups:
                            place, moved = (
                                (g + 1) * sheet + l,
                                d_ends[regime * lanes + g * width + l] * switching,
                            )
                            b[place + FROM * width] = b[place + TO * width]
                            b[place + TO * width] = b[place + NEXT * width] if triggered else moved
                            g += 1
                    clocks[l], clocks[width + l], clocks[2 * width + l] = (
                        day,
                        regime + switching,
                        regime + ahead,
                    )
                    running |= day <= last_day
                l += 1
            if changed:
                call(prepare, b, groups)
            if looking:
                call(look, b, groups)
            elif running:
                tally[0] -= call(advance, b, groups)
            looking = look != 0 and not looking
            if tally[0] < 0:
                return OVER_BUDGET
        first += width if apart else 1
    return DONE
