"""Derivatives by an input that moves one of two things that happen at the same moment.

A *switch* is a day on which parameters change, and a *pulse* is a jump of a state (see
timetable/schedule.py). A *tie* is a switch that falls exactly on a whole day or on another switch:
say `day@1` is 10, and a pulse comes on day 10 too. Moving `day@1` *parts* the tie, and the order of
the two then depends on the *side* to which it moves: down (-1) or up (1). That is a kink.

The stepper usually gets the slope on each side by itself, from a regime of no length that it puts
between the two (see timetable/plan.py). That cannot serve where a pulse comes at the tie, or where
the top of a curve does. This module finds the tangent lanes for which that is so. Their input is
nudged to one side, which parts the tie, and the derivative is that of the nudged run.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ..figures import Peak, Wanted
from ..stepping.options import TangentLanes
from ..timetable.schedule import SlotSchedule, Timetable
from .curves import CurveRequest, Curves
from .peaks import INSTANT

#: How far an input is moved to part a tie, as a share of its value. An input of 0 is set to this.
NUDGE = 1e-7


class _Tie(NamedTuple):
    """A day on which one lane's input would part a tie."""

    lane: int
    day: float
    has_pulse: bool


@lru_cache(maxsize=32)
def _find_ties(
    schedule: SlotSchedule, timings: tuple[float, ...], last_day: int, slots: tuple[int, ...]
) -> list[_Tie]:
    """Returns the ties that would be parted by moving the inputs in `slots`, one to a lane.

    `timings` are those of a run's numbers that decide the days of its switches.
    """
    timetable = Timetable.of_timings(schedule, timings, last_day)
    (days,) = timetable.days
    day_slopes = timetable.day_slopes(np.array(slots))
    ties = []
    for day in np.unique(days[days <= last_day + INSTANT]).tolist():
        slopes_on_day = day_slopes[np.abs(days - day) < INSTANT]
        if abs(day - round(day)) < INSTANT:  # a whole day does not move
            slopes_on_day = np.vstack([slopes_on_day, np.zeros(len(slots))])
        parting_lanes = np.flatnonzero(np.ptp(slopes_on_day, axis=0))
        ties += [_Tie(lane, day, day in timetable.pulse_days) for lane in parting_lanes.tolist()]
    return ties


def _ties_in_run(request: CurveRequest, run: int, last_day: int) -> list[_Tie]:
    runs = request.runs
    return _find_ties(runs.schedule, runs.timings(run), last_day, request.lanes.slots)


def _moves_a_switch(request: CurveRequest) -> bool:
    return not set(request.lanes.slots).isdisjoint(request.runs.schedule.timing_slots)


def lanes_tied_at_pulses(request: CurveRequest) -> set[int]:
    """Returns the lanes that would part a tie with a pulse, in any of the runs."""
    lanes: set[int] = set()
    if request.runs.system.pulse_inputs and _moves_a_switch(request):
        last_day = request.last_day()
        for run in range(len(request.runs)):
            lanes.update(tie.lane for tie in _ties_in_run(request, run, last_day) if tie.has_pulse)
    return lanes


def lanes_tied_at_tops(request: CurveRequest, curves: Curves) -> set[int]:
    """Returns the lanes that would part a tie on which the top of a differentiated curve lies."""
    lanes: set[int] = set()
    if _moves_a_switch(request):
        for wanted in curves.slopes:
            # A `Peak` with several stretches has a top in each. The optimiser asks for one, to keep
            # a series under a cap. Some of its tops lie on a switch at almost every point of a
            # search, so these extra runs would be costly, and a search needs no exact slope there.
            if isinstance(wanted, Peak) and wanted.stretch_count == 1:
                lanes |= _lanes_tied_at_top(request, wanted, curves.top_days[wanted])
    return lanes


def _lanes_tied_at_top(request: CurveRequest, peak: Peak, top_days: Floats) -> set[int]:
    """Returns those lanes for one peak, whose `top_days` are (runs, 1)."""
    runs, system = request.runs, request.runs.system
    last_day = request.last_day()
    is_delayed = bool(system.graph.uses("delayed", [system.series[peak.series]]))
    # Most tops are no whole number of days from any switch, and so need no closer look.
    with np.errstate(invalid="ignore"):
        gaps = Timetable(runs.schedule, runs.values, last_day).days - top_days
        may_be_tied = (np.abs(gaps - gaps.round()) < INSTANT).any(axis=1) | is_delayed
    lanes = set()
    for run in np.flatnonzero(may_be_tied).tolist():
        top_day = top_days[run, 0]
        # The value at the top also reads earlier times, if the series is delayed or a daily count.
        if is_delayed:
            earliest_read = 0
        elif peak.series in system.daily_series:
            earliest_read = top_day - 1
        else:
            earliest_read = top_day
        for tie in _ties_in_run(request, run, last_day):
            if earliest_read - INSTANT < tie.day < top_day + INSTANT:
                lanes.add(tie.lane)
    return lanes


def nudged_slopes(
    request: CurveRequest, lane: int, compute_curves: Callable[[CurveRequest], Curves]
) -> dict[Wanted, Floats]:
    """Returns the slopes by one lane's input: from its side, or for side 0 the mean of both.

    An input whose value is 0 has only the side above.
    """
    runs = request.runs
    slot, side = request.lanes.slots[lane], request.lanes.sides[lane]
    before = runs.values[:, slot]
    directions = [side] if side else [-1, 1]
    by_side = []
    for direction in directions:
        values = runs.values.copy()
        values[:, slot] = np.where(before == 0, NUDGE, before + direction * NUDGE * np.abs(before))
        # No values are wanted. The request's `differentiated` stays, so the slopes still come.
        nudged = request._replace(
            runs=replace(runs, values=values), wanted=(), lanes=TangentLanes((slot,), (direction,))
        )
        by_side.append(compute_curves(nudged).slopes)
    return {key: np.mean([slopes[key][..., 0] for slopes in by_side], axis=0) for key in by_side[0]}
