"""Turns a timetable into a list of regimes in order of time, as the stepper takes them.

schedule.py defines slots, switches and regimes. An input *parts a tie* if moving it would separate
a switch from a whole day or from another switch (see measuring/ties.py).
"""

import math
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from .schedule import Flags, SlotSchedule, Timetable

#: The end of the last regime. It is finite, so that it can be stored as an integer day too.
NEVER = 2**40


class RegimePlan(NamedTuple):
    """The regimes of each run in a batch, or those that all runs with tangents share.

    In the second case, the axis of runs has length 1.
    """

    #: (runs, regimes, parameters): the slot that supplies each parameter input.
    sources: Ints
    #: (runs, regimes): the day on which each regime ends.
    ends: Floats
    #: (runs, regimes): the first whole day that is reported after each regime has ended. For an end
    #: on day 1.5 it is 2.
    due_days: Ints
    #: (regimes, lanes): the derivatives of the ends. A batch has no lanes here.
    d_ends: Floats

    @property
    def regime_count(self) -> int:
        return len(self.d_ends)


def batch_plan(timetable: Timetable) -> RegimePlan:
    """Returns the plan of a batch. Switches on one day leave regimes of no length between them.

    A pulse gets such a regime too. Entering it makes the state jump before that day is reported.
    """
    days = np.concatenate([timetable.days, timetable.pulse_days], axis=1)
    run_count, switch_count = days.shape
    borders = np.zeros((run_count, switch_count + 2))
    borders[:, 1:-1] = np.sort(np.fmin(days, NEVER), axis=1)
    borders[:, -1] = NEVER
    ends = np.ascontiguousarray(borders[:, 1:])
    return RegimePlan(
        sources=timetable.sources(borders[:, :-1]),
        ends=ends,
        due_days=np.ceil(ends).astype(np.int64),
        d_ends=np.empty((switch_count + 1, 0)),
    )


class _Border(NamedTuple):
    """The end of one regime, which is also the start of the next."""

    day: float
    #: The first whole day whose report comes after it.
    due_day: int
    #: (lanes,): the derivatives of its day.
    d_day: Floats
    #: (switches,): of the switches on that day, those that have happened once it is crossed.
    has_passed: Flags


class _Opening(NamedTuple):
    """A regime of no length between two things that happen at one moment.

    Moving one lane's input would separate the two, and so give this regime a length.
    """

    due_day: int
    lane: int
    #: The derivative of its length, in that lane.
    d_length: float
    #: (switches,): of the switches on its day, those that come before it.
    has_passed: Flags


@lru_cache(maxsize=32)
def tangent_plan(
    schedule: SlotSchedule,
    timings: tuple[float, ...],
    last_day: int,
    slots: tuple[int, ...],
    sides: tuple[int, ...],
) -> RegimePlan:
    """Returns the plan for tangents by `slots`. `timings` has the values of the timing slots.

    Moving a switch that is alone inside a day just moves the border between two regimes. But if the
    switch is on a whole day, or on another switch, moving it opens a gap between the two. That gap
    is put in as a regime of length 0, whose length has a tangent. It leaves the state alone, and
    gives its lane the one-sided derivative.

    A pulse cannot be undone, so no lane may open such a gap on a pulse's day. `solve` takes those
    lanes out beforehand (see measuring/ties.py).
    """
    timetable = Timetable.of_timings(schedule, timings, last_day)
    (days,) = timetable.days
    day_slopes = timetable.day_slopes(np.array(slots))
    all_passed = np.ones(len(days), bool)

    borders: list[_Border] = []
    for day in np.unique(days[days <= last_day]).tolist():
        d_day, openings = _part_switches(timetable, day, day_slopes, slots, sides)
        due_day = math.ceil(day)
        regime_due_day = due_day
        for opening in sorted(openings, key=attrgetter("due_day")):
            borders.append(_Border(day, regime_due_day, d_day, opening.has_passed))
            d_day = d_day.copy()
            d_day[opening.lane] += opening.d_length
            regime_due_day = opening.due_day
        borders.append(_Border(day, regime_due_day, d_day, all_passed))
        if day in timetable.pulse_days:  # a regime of its own, as in a batch
            borders.append(_Border(day, due_day, d_day, all_passed))

    before_day_0 = _Border(-1.0, 0, np.zeros(len(slots)), all_passed)
    starts = [before_day_0, *borders]
    ends = [*borders, _Border(NEVER, NEVER, np.zeros(len(slots)), all_passed)]
    return RegimePlan(
        sources=timetable.sources(
            np.array([start.day for start in starts]),
            np.array([start.has_passed for start in starts]),
        ),
        ends=np.array([[end.day for end in ends]], float),
        due_days=np.array([[end.due_day for end in ends]], np.int64),
        d_ends=np.array([end.d_day for end in ends]),
    )


def _part_switches(
    timetable: Timetable,
    day: float,
    day_slopes: Floats,
    slots: tuple[int, ...],
    sides: tuple[int, ...],
) -> tuple[Floats, list[_Opening]]:
    """Returns how each lane moves the earliest switch of a day, and the regimes that it opens.

    `day_slopes` is (switches, lanes). A lane with no side takes half of what each side gives.
    """
    is_on_day = timetable.days[0] == day
    due_day = math.ceil(day)
    is_whole_day = day == due_day
    d_earliest = np.zeros(len(slots))
    openings = []
    for lane in np.flatnonzero(day_slopes[is_on_day].any(axis=0)).tolist():
        if sides[lane]:
            directions = [sides[lane]]
        elif timetable.values[0, slots[lane]] == 0:  # such an input can only rise
            directions = [1]
        else:
            directions = [-1, 1]
        for direction in directions:
            weight = direction / len(directions)
            # How far each switch moves, as the input moves by 1 in this direction.
            shifts = direction * day_slopes[:, lane]
            positions = set(shifts[is_on_day].tolist())
            if is_whole_day:
                positions.add(0.0)  # the day's report stays where it is
            d_earliest[lane] += weight * min(positions)
            for low, high in pairwise(sorted(positions)):
                is_after_report = is_whole_day and low >= 0
                opening = _Opening(
                    due_day=due_day + 1 if is_after_report else due_day,
                    lane=lane,
                    d_length=weight * (high - low),
                    has_passed=shifts <= low,
                )
                openings.append(opening)
    return d_earliest, openings
