"""The regimes of runs in order, as the stepper takes them."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from .schedule import Schedule, Timetable

#: The `due` day of a regime that does not end.
NEVER = 2**40


class Plan(NamedTuple):
    """For each run, or for one whose tangents are wanted."""

    #: (runs, regimes, parameters): the slot that supplies each parameter.
    sources: Ints
    #: (runs, regimes): the day on which each regime ends, and the first whole day to show that.
    ends: Floats
    due: Ints
    #: (regimes, lanes): the derivatives of the ends.
    d_ends: Floats


def batch_plan(timetable: Timetable) -> Plan:
    """Switches on one day leave regimes of no length between them.

    A pulse gets such a regime too. Entering it makes the state jump before that day is reported.
    """
    days = np.concatenate([timetable.days, timetable.pulse_days], axis=1)
    borders = np.zeros((len(days), days.shape[1] + 2))
    borders[:, 1:-1], borders[:, -1] = np.sort(np.fmin(days, NEVER), axis=1), NEVER
    ends = np.ascontiguousarray(borders[:, 1:])
    return Plan(
        timetable.sources(borders[:, :-1]), ends, np.ceil(ends).astype(np.int64), np.empty(0)
    )


@lru_cache(maxsize=32)
def tangent_plan(
    schedule: Schedule,
    timings: tuple[float, ...],
    last_day: int,
    slots: tuple[int, ...],
    sides: tuple[int, ...],
) -> Plan:
    """For tangents by `slots`. `timings` holds the values of the schedule's timing slots.

    A switch alone inside a day just moves the border between two regimes. On a whole day, or on
    another switch, moving it opens a new piece. That piece is put in as a regime of length 0: it
    leaves the state alone, and gives its lane the one-sided derivative. A pulse cannot be
    undone, so no lane may open a piece on its day (see ties.py).
    """
    values = np.zeros(len(schedule.slots))
    values[schedule.timing_slots] = timings
    timetable = Timetable(schedule, values[None], last_day)
    days, slopes = timetable.days[0], timetable.slopes(np.array(slots))
    # Each regime's start, the switches of that day that have happened by then, and its end.
    starts, tied = [-1.0], [np.ones(len(days), bool)]
    ends: list[tuple[float, float, Floats]] = []
    for day in np.unique(days[days <= last_day]).tolist():
        here, due = days == day, math.ceil(day)
        border, opened = np.zeros(len(slots)), []
        for lane in np.flatnonzero(slopes[here].any(axis=0)):
            wanted = sides[lane] or (1 if values[slots[lane]] == 0 else 0)
            for side in [wanted] if wanted else [-1, 1]:
                weight, shifts = side * (1 if wanted else 0.5), side * slopes[:, lane]
                marks = sorted({*shifts[here].tolist(), *[0.0] * (day == due)})
                border[lane] += weight * marks[0]
                for low, high in pairwise(marks):
                    late = day == due and low >= 0  # it lies past the whole day's report
                    opened.append((due + late, lane, weight * (high - low), shifts <= low))
        ends.append((day, due, border))
        for shown, lane, stretch, done in sorted(opened, key=lambda piece: piece[0]):
            border = border + stretch * (np.arange(len(slots)) == lane)
            starts.append(day)
            tied.append(done)
            ends.append((day, shown, border))
        starts.append(day)
        tied.append(tied[0])
        if day in timetable.pulse_days:  # as in a batch
            ends.append((day, due, border))
            starts.append(day)
            tied.append(tied[0])
    ends.append((NEVER, NEVER, np.zeros(len(slots))))
    end, shown_on, d_ends = zip(*ends, strict=True)
    sources = timetable.sources(np.array(starts), np.array(tied))
    return Plan(sources, np.array([end], float), np.array([shown_on], np.int64), np.array(d_ends))
