"""The engine's entry point: series, peaks and areas with exact derivatives, for many runs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from .figures import Area, Peak, Wanted
from .measuring.curves import CurveRequest, Curves, compute_curves, with_integrands
from .measuring.ties import lanes_tied_at_pulses, lanes_tied_at_tops, nudged_slopes
from .runs import Runs
from .stepping.options import NO_TANGENTS, TOLERANCE, StepControl, TangentLanes
from .stepping.recorded_steps import Moments
from .stepping.recording import RecordingRequest, TooManySteps
from .stepping.whole_days import record_steps

__all__ = ["Curves", "solve", "solve_between_days"]

#: Runs whose recorded steps would not fit in memory are split into parts. A recording that is 4
#: times too large is split into 4 times this many, since some runs record more than others.
SPLIT_MARGIN = 1.5

PartResult = TypeVar("PartResult")


def solve(
    runs: Runs,
    series: Sequence[Wanted],
    days: Sequence[int] | Ints,
    vary: Sequence[str] = (),
    *,
    sides: Sequence[int] | None = None,
    slopes_of: Sequence[Wanted] | None = None,
    refine: int = 1,
    tolerance: float = TOLERANCE,
) -> Curves:
    """Integrates `runs`, and returns `series` on the ascending whole `days`.

    A `Peak` or an `Area` may stand among the series. `vary` names the inputs to differentiate by.
    All of `series` are differentiated, unless `slopes_of` lists those that are to be.

    `sides` has an entry for each input in `vary`, which picks its slope at a kink: from above (1),
    from below (-1) or their mean (0, the default).

    `refine` multiplies the fewest steps a day. `tolerance` is the error allowed, as a share of each
    state's size. If it is infinite, the error never adds steps.
    """
    differentiated: Sequence[Wanted] = ()
    if vary:
        differentiated = series if slopes_of is None else slopes_of
    runs = with_integrands(runs, [*series, *differentiated])
    request = CurveRequest(
        runs=runs,
        wanted=series,
        differentiated=differentiated,
        days=np.asarray(days, np.int64),
        lanes=TangentLanes(
            slots=tuple(runs.schedule.slots[name] for name in vary),
            sides=tuple(sides) if sides else tuple(0 for _ in vary),
        ),
        control=StepControl(refine, tolerance),
    )
    if not len(runs):
        return _empty_curves(request)
    return _measure_with_ties(request) if vary else _measure_in_parts(request)


def solve_between_days(runs: Runs, series: Sequence[str], times: Floats) -> dict[str, Floats]:
    """Returns (runs, times) for each series. The ascending `times` may be fractions of days.

    A daily count is the rise over the day that ends then, or before day 1 the rise since day 0.
    """
    nodes = tuple(runs.system.curves[name] for name in series)
    last_day = math.floor(times[-1]) + 1

    def solve_part(part: Runs) -> Floats:
        recording = RecordingRequest.of_all_steps(nodes, len(part), last_day)
        steps = record_steps(part, last_day, NO_TANGENTS, StepControl(), recording)
        moments = Moments.in_every_run(len(part), times)
        moments = moments._replace(step=steps.steps_at(moments))  # one search for all the series
        values = [steps.values(node, moments) for node in nodes]
        return np.reshape(values, (len(nodes), len(part), len(times)))

    return dict(zip(series, np.concatenate(_in_parts(runs, solve_part), axis=1), strict=True))


def _measure_with_ties(request: CurveRequest) -> Curves:
    """Returns curves with slopes.

    Where moving an input would separate two things that happen at one moment, its slope may need
    runs of its own (see measuring/ties.py).
    """
    at_pulses = lanes_tied_at_pulses(request)
    without_those = request._replace(lanes=request.lanes.idling(at_pulses))
    curves = _measure_in_parts(without_those)
    for lane in sorted(at_pulses | lanes_tied_at_tops(without_those, curves)):
        for wanted, slopes in nudged_slopes(request, lane, _measure_in_parts).items():
            curves.slopes[wanted][..., lane] = slopes
    return curves


def _measure_in_parts(request: CurveRequest) -> Curves:
    """Returns the curves of a request, however many steps its runs record together."""
    parts = _in_parts(request.runs, lambda runs: compute_curves(request._replace(runs=runs)))
    if len(parts) == 1:
        return parts[0]

    def joined(tables: list[dict[Wanted, Floats]]) -> dict[Wanted, Floats]:
        return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}

    return Curves(
        values=joined([part.values for part in parts]),
        slopes=joined([part.slopes for part in parts]),
        top_days=joined([part.top_days for part in parts]),
    )


def _in_parts(runs: Runs, work: Callable[[Runs], PartResult]) -> list[PartResult]:
    """Does `work` on all runs; or on a few at a time, so that their records fit in memory."""
    try:
        return [work(runs)]
    except TooManySteps as excess:
        part_count = min(math.ceil(SPLIT_MARGIN * excess.times_too_large), len(runs))
    if len(runs) == 1:
        raise InputError(
            "This run takes too many steps to be followed between whole days. Shorten the horizon "
            "(days).",
            "days",
            code="too-many-steps-to-follow",
        )
    results = []
    for values in np.array_split(runs.values, part_count):
        results += _in_parts(replace(runs, values=values), work)
    return results


def _empty_curves(request: CurveRequest) -> Curves:
    """Returns the curves of a batch with no runs."""

    def shape_of(wanted: Wanted) -> tuple[int, int]:
        if isinstance(wanted, Peak):
            return 0, wanted.stretch_count
        if isinstance(wanted, Area):
            return 0, 1
        return 0, len(request.days)

    lane_count = len(request.lanes.slots)
    return Curves(
        values={key: np.empty(shape_of(key)) for key in request.wanted},
        slopes={key: np.empty((*shape_of(key), lane_count)) for key in request.differentiated},
        top_days={key: np.empty(shape_of(key)) for key in request.wanted if isinstance(key, Peak)},
    )
