"""Derivatives by an input that moves a switch off a whole day, or off another switch.

The stepper usually gets these from pieces of no length (see plan.py). That cannot serve where a
pulse comes at the same time, or where the top of a curve does. There the input is nudged to one
side, which parts the tie, and the derivative is that of the nudged run.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...common.arrays import Floats
from ..figures import Peak, Wanted
from ..runs import Runs
from ..stepping.integrate import Lanes
from ..timetable.schedule import Schedule, Timetable
from .curves import Curves
from .peaks import INSTANT

#: As a share of the input's value.
NUDGE = 1e-7


@lru_cache(maxsize=32)
def _ties(
    schedule: Schedule, timings: tuple[float, ...], last_day: int, slots: tuple[int, ...]
) -> list[tuple[int, float, bool]]:
    """(lane, day, whether a pulse comes then) for each tie that a lane would part, in one run."""
    values = np.zeros((1, len(schedule.slots)))
    values[0, schedule.timing_slots] = timings
    timetable = Timetable(schedule, values, last_day)
    days, shifts = timetable.days[0], timetable.slopes(np.array(slots))
    ties = []
    for day in np.unique(days[days <= last_day + INSTANT]).tolist():
        together = shifts[np.abs(days - day) < INSTANT]
        if abs(day - round(day)) < INSTANT:  # a whole day does not move
            together = np.vstack([together, np.zeros(len(slots))])
        parted = np.flatnonzero(np.ptp(together, axis=0))
        ties += [(lane, day, day in timetable.pulse_days) for lane in parted.tolist()]
    return ties


def _ties_of(runs: Runs, run: int, lanes: Lanes, last_day: int) -> list[tuple[int, float, bool]]:
    timings = runs.values[run, runs.schedule.timing_slots]
    return _ties(runs.schedule, tuple(timings.tolist()), last_day, lanes.slots)


def _moves_a_switch(runs: Runs, lanes: Lanes) -> bool:
    return not set(lanes.slots).isdisjoint(runs.schedule.timing_slots)


def tied_at_pulses(runs: Runs, lanes: Lanes, last_day: int) -> set[int]:
    """The lanes that would part a tie with a pulse, in any of the runs."""
    if not runs.system.pulse_clocks or not _moves_a_switch(runs, lanes):
        return set()
    ties = (tie for run in range(len(runs)) for tie in _ties_of(runs, run, lanes, last_day))
    return {lane for lane, _, has_pulse in ties if has_pulse}


def tied_at_tops(runs: Runs, lanes: Lanes, last_day: int, curves: Curves) -> set[int]:
    """The lanes that would part a tie on which the top of a differentiated curve lies."""
    tied: set[int] = set()
    if not _moves_a_switch(runs, lanes):
        return tied
    system = runs.system
    # With many stretches, as for a cap, some top is on every switch. A search needs no more there.
    for peak in (key for key in curves.slopes if isinstance(key, Peak) and len(key.edges) == 2):
        is_delayed = bool(system.graph.uses("delayed", [system.series[peak.series]]))
        is_daily = peak.series in system.daily_series
        top_days = curves.top_days[peak]
        # Most tops are no whole number of days from any switch, and so need no closer look.
        with np.errstate(invalid="ignore"):
            gaps = Timetable(runs.schedule, runs.values, last_day).days - top_days
            suspects = (np.abs(gaps - gaps.round()) < INSTANT).any(axis=1) | is_delayed
        for run in np.flatnonzero(suspects).tolist():
            latest = top_days[run, 0]
            earliest = 0 if is_delayed else latest - 1 if is_daily else latest
            for lane, day, _ in _ties_of(runs, run, lanes, last_day):
                if earliest - INSTANT < day < latest + INSTANT:
                    tied.add(lane)
    return tied


def nudged_slopes(
    runs: Runs, slot: int, side: int, measure: Callable[[Runs, Lanes], Curves]
) -> dict[Wanted, Floats]:
    """The slopes by one input: from the given side, or for 0 the mean of both.

    A value of 0 has only the side above.
    """
    value = runs.values[:, slot]
    by_side = []
    for direction in [side] if side else [-1, 1]:
        values = runs.values.copy()
        values[:, slot] = np.where(value == 0, NUDGE, value + direction * NUDGE * np.abs(value))
        by_side.append(measure(replace(runs, values=values), Lanes((slot,), (direction,))).slopes)
    return {key: np.mean([slopes[key][..., 0] for slopes in by_side], axis=0) for key in by_side[0]}
