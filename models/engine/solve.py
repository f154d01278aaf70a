"""The engine's entry point: series, and their exact derivatives, for one run or many."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from .delays import POINTS
from .evaluate import formulas, stack
from .failures import refusal
from .integrate import TOLERANCE, Control, Failure, Lanes, integrate
from .jumps import require_no_jump
from .reading import Reading
from .runs import Runs


@dataclass(frozen=True)
class Curves:
    #: For each series, (runs, days). An undefined value is NaN.
    values: dict[str, Floats]
    #: For each differentiated series, (runs, days, varied inputs).
    slopes: dict[str, Floats]


def solve(
    runs: Runs,
    series: Sequence[str],
    days: Sequence[int] | Ints,
    vary: Sequence[str] = (),
    *,
    sides: Sequence[int] | None = None,
    slopes_of: Sequence[str] | None = None,
    refine: int = 1,
    tolerance: float = TOLERANCE,
) -> Curves:
    """Integrate `runs`, and report `series` on the ascending whole `days`.

    With `vary`, also differentiate the series, or just `slopes_of`, by those inputs. At a kink an
    input's side picks the slope from above (1), from below (-1) or their mean (0, the default).
    `refine` multiplies the fewest steps a day, and an infinite `tolerance` adds none to those.
    """
    system = runs.system
    wanted = np.asarray(days, np.int64)
    slopes_of = (series if slopes_of is None else slopes_of) if vary else ()
    nodes, d_nodes = (tuple(system.series[name] for name in names) for names in (series, slopes_of))
    daily = system.daily_series.intersection([*series, *slopes_of])
    reported = np.union1d(wanted, np.maximum(wanted - 1, 0)) if daily else wanted
    differentiated = formulas(system, d_nodes).states
    kept = [
        *formulas(system, nodes).states,
        *(i for trigger in system.triggers for i in trigger.states[:2]),
    ]
    if watched := bool(vary and system.thresholds):
        reported, kept = np.arange(wanted[-1] + 1), list(range(len(system.carried)))
    if formulas(system, nodes).looks_back or formulas(system, d_nodes).looks_back:
        reported = np.arange(wanted[-1] + POINTS)
    keep = np.array([*dict.fromkeys([*differentiated, *kept])], np.int64)
    lanes = Lanes(
        tuple(runs.schedule.slots[name] for name in vary),
        tuple(sides) if sides else (0,) * len(vary),
    )
    try:
        states = integrate(
            runs, reported, keep, lanes, len(differentiated), Control(refine, tolerance)
        )
    except Failure as failure:
        raise refusal(runs, failure) from None
    reading = Reading(runs, reported, keep, states, lanes)
    if watched:
        require_no_jump(system, reading)

    def by_name(names: Sequence[str], found: list[Any], width: int) -> dict[str, Floats]:
        curves = stack(found, (len(runs), len(reported), width))
        curves[np.isinf(curves)] = np.nan
        for index, name in enumerate(names):
            if name in daily:
                curves[index] = np.diff(curves[index], axis=1, prepend=np.nan)
        if len(reported) > len(wanted):
            curves = curves[:, :, np.searchsorted(reported, wanted)]
        return dict(zip(names, curves, strict=True))

    values = by_name(series, formulas(system, nodes)(reading), 1)
    slopes = (
        formulas(system, d_nodes, runs.schedule.parameters_of(lanes.slots))(reading) if vary else []
    )
    return Curves(
        {name: curve[..., 0] for name, curve in values.items()},
        by_name(slopes_of, slopes, len(vary)),
    )
