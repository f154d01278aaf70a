"""The engine's entry point: series, peaks and areas with exact derivatives, for many runs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from .figures import Area, Peak, Wanted
from .measuring.curves import Curves, measure, with_integrands
from .measuring.ties import nudged_slopes, tied_at_pulses, tied_at_tops
from .runs import Runs
from .stepping.integrate import TOLERANCE, Control, Lanes
from .stepping.path import Moments
from .stepping.recording import Recording, TooManySteps
from .stepping.whole_days import whole_days

__all__ = ["Curves", "solve", "solve_between_days"]

Result = TypeVar("Result")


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
    """Integrate `runs`, and report `series` on the ascending whole `days`. A `Peak` or an `Area`
    may stand among them.

    With `vary`, also differentiate the series, or just `slopes_of`, by those inputs. At a kink an
    input's side picks the slope from above (1), from below (-1) or their mean (0, the default).
    `refine` multiplies the fewest steps a day, and an infinite `tolerance` adds none to those.
    """
    days, control = np.asarray(days, np.int64), Control(refine, tolerance)
    differentiated = (series if slopes_of is None else slopes_of) if vary else ()
    runs = with_integrands(runs, [*series, *differentiated])
    lanes = Lanes(
        tuple(runs.schedule.slots[name] for name in vary),
        tuple(sides) if sides else (0,) * len(vary),
    )
    if not len(runs):
        return _no_curves(series, differentiated, len(days), len(vary))
    if not vary:
        return _measured(runs, series, (), days, lanes, control)

    last_day = max([int(days[-1]), *map(_last_day, [*series, *differentiated])])
    tied = tied_at_pulses(runs, lanes, last_day)
    others = Lanes(tuple(-1 if k in tied else s for k, s in enumerate(lanes.slots)), lanes.sides)
    curves = _measured(runs, series, differentiated, days, others, control)

    def measure_nudged(nudged: Runs, lane: Lanes) -> Curves:
        return _measured(nudged, (), differentiated, days, lane, control)

    for k in sorted(tied | tied_at_tops(runs, others, last_day, curves)):
        slopes = nudged_slopes(runs, lanes.slots[k], lanes.sides[k], measure_nudged)
        for key, slope in slopes.items():
            curves.slopes[key][..., k] = slope
    return curves


def solve_between_days(runs: Runs, series: Sequence[str], times: Floats) -> dict[str, Floats]:
    """For each series, (runs, times). The ascending `times` may be fractions of days.

    A daily count is the rise over the day that ends then, or before day 1 the rise since day 0.
    """
    nodes = tuple(runs.system.curves[name] for name in series)
    last_day = math.floor(times[-1]) + 1

    def solved(part: Runs) -> Floats:
        recording = Recording.of_all_steps(nodes, len(part), last_day)
        path = whole_days(part, [], [], np.array([last_day]), Lanes(), Control(), recording).path
        assert path
        moments = Moments.in_every_run(len(part), times)
        moments = moments._replace(step=path.steps_at(moments))
        values = [path.values(node, moments) for node in nodes]
        return np.reshape(values, (len(nodes), len(part), len(times)))

    return dict(zip(series, np.concatenate(_in_parts(runs, solved), axis=1), strict=True))


def _last_day(wanted: Wanted) -> int:
    if isinstance(wanted, Peak):
        return wanted.edges[-1]
    return wanted.last_day if isinstance(wanted, Area) else 0


def _in_parts(runs: Runs, work: Callable[[Runs], Result]) -> list[Result]:
    """`work` on all the runs; or on a few at a time, so that their recorded steps fit in memory."""
    try:
        return [work(runs)]
    except TooManySteps as excess:
        count = min(math.ceil(1.5 * excess.times), len(runs))
    if len(runs) == 1:
        raise InputError(
            "This run takes too many steps to be followed between whole days. Shorten the horizon "
            "(days).",
            "days",
            code="too-many-steps-to-follow",
        )
    parts = (replace(runs, values=values) for values in np.array_split(runs.values, count))
    return [result for part in parts for result in _in_parts(part, work)]


def _measured(
    runs: Runs,
    wanted: Sequence[Wanted],
    differentiated: Sequence[Wanted],
    days: Ints,
    lanes: Lanes,
    control: Control,
) -> Curves:
    parts = _in_parts(
        runs, lambda part: measure(part, wanted, differentiated, days, lanes, control)
    )
    if len(parts) == 1:
        return parts[0]

    def joined(tables: list[dict[Wanted, Floats]]) -> dict[Wanted, Floats]:
        return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}

    return Curves(
        joined([part.values for part in parts]),
        joined([part.slopes for part in parts]),
        joined([part.top_days for part in parts]),
    )


def _no_curves(
    wanted: Sequence[Wanted], differentiated: Sequence[Wanted], days: int, inputs: int
) -> Curves:
    """The result for a batch with no runs."""

    def columns(one: Wanted) -> int:
        if isinstance(one, Peak):
            return len(one.edges) - 1
        return 1 if isinstance(one, Area) else days

    return Curves(
        {one: np.empty((0, columns(one))) for one in wanted},
        {one: np.empty((0, columns(one), inputs)) for one in differentiated},
        {one: np.empty((0, columns(one))) for one in wanted if isinstance(one, Peak)},
    )
