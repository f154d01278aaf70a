"""The stepper's arguments, as one table.

`loader.py` makes both numba's signature and the ctypes call from this table, and refuses a stepper
whose parameters differ from it. `checked_arguments` holds every call against it. To add an
argument, add it here, to `stepper.stepper` in the same place, and to the call in
`stepping/integrate.py`. docs/engine.md lists what each array holds.

Types, layouts and shapes are checked. The indices inside the integer arrays are trusted.
"""

from collections.abc import Mapping
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from .pointers import FLOAT, INTEGER, ROW_ALIGNMENT, ArraySpec

#: The rows of `progress`: the next whole day to report, the current regime, and the regime whose
#: parameters are in the sheets.
PROGRESS_ROWS = 3
NEXT_DAY, REGIME, LOADED_REGIME = range(PROGRESS_ROWS)
#: The entries of `tally`. The caller sets the steps that may be taken, and the stepper counts them
#: down. The other three say where a run failed.
TALLY_ENTRIES = 4
STEPS_LEFT, FAILED_RUN, FAILED_DAY, FAILED_LANE = range(TALLY_ENTRIES)

#: The arguments that are 64-bit integers. They come first, in this order.
INTEGERS = (
    # The addresses of the kernel's functions (see rk4.py). Without triggered measures `look` is 0.
    "prepare",
    "look",
    "advance",
    "width",  # lanes in a row
    "sheet_rows",  # rows in a sheet
    "initial_rows",  # rows from `rows.FIRST_INITIAL` to the last state
    "parameters",  # parameter inputs of the system
    "groups",  # sheets of tangents: 0 in a batch
    "runs",
    "slots",  # numbers that describe a run (see schedule.py)
    "regimes",  # stretches between switches
    "last_day",
    "reported_days",
    "reported_states",
    "differentiated_states",  # this many of the reported states, from the first, report tangents
)


class ArrayArgument(NamedTuple):
    """An argument that the stepper gets as a pointer to its first element."""

    spec: ArraySpec
    #: Its size along each axis, by a name in `INTEGERS` or in `_derived_sizes`.
    axes: tuple[str, ...]


def _array(name: str, dtype: np.dtype[Any], *axes: str, **options: Any) -> ArrayArgument:
    return ArrayArgument(ArraySpec(name, dtype, **options), axes)


#: The arguments that are arrays. They follow the integers, in this order.
ARRAYS = (
    # Working memory. The kernel's scratch rows must lie just before the sheets (see rows.py).
    _array(
        "sheets", FLOAT, "sheet_count", "sheet_rows", "width", written=True, alignment=ROW_ALIGNMENT
    ),
    _array("progress", INTEGER, "progress_rows", "width", written=True),
    # The numbers of the runs, and the fields of their `RegimePlan`.
    _array("slot_values", FLOAT, "runs", "slots"),
    _array("sources", INTEGER, "plans", "regimes", "parameters"),
    _array("ends", FLOAT, "plans", "regimes"),
    _array("due_days", INTEGER, "plans", "regimes"),
    _array("d_ends", FLOAT, "regimes", "tangents"),
    # The slot by which each tangent differentiates, or -1 in a spare lane.
    _array("tangent_slots", INTEGER, "tangents"),
    # What the sheets hold at the start of each pass.
    _array("initial", FLOAT, "passes", "sheet_count", "initial_rows", "width"),
    # What to report: each day's column in the results, or -1; and the indices of the states.
    _array("day_columns", INTEGER, "all_days"),
    _array("state_indices", INTEGER, "reported_states"),
    # The results.
    _array("states", FLOAT, "runs", "reported_states", "reported_days", written=True),
    _array(
        "d_states",
        FLOAT,
        "runs",
        "differentiated_states",
        "reported_days",
        "tangents",
        written=True,
    ),
    _array("tally", INTEGER, "tally_entries", written=True),
)

NAMES = (*INTEGERS, *(array.spec.name for array in ARRAYS))


def _derived_sizes(integers: Mapping[str, int]) -> dict[str, int]:
    """Returns the sizes of the axes that follow from the integer arguments."""
    runs, width, groups = integers["runs"], integers["width"], integers["groups"]
    return {
        "sheet_count": 1 + groups,
        "tangents": groups * width,
        # Runs with tangents share one plan, and take a pass each. A batch has a run in each lane.
        "plans": 1 if groups else runs,
        "passes": runs if groups else (runs + width - 1) // width,
        "all_days": integers["last_day"] + 1,
        "progress_rows": PROGRESS_ROWS,
        "tally_entries": TALLY_ENTRIES,
    }


@lru_cache(maxsize=256, typed=True)
def _array_shapes(*integers: int) -> list[tuple[int, ...]]:
    """Checks the `INTEGERS`, and returns the shape that they give to each of the `ARRAYS`."""
    sizes = dict(zip(INTEGERS, integers, strict=True))
    for name, integer in sizes.items():
        if not isinstance(integer, int):
            raise TypeError(f"`{name}` must be an int, not {type(integer).__name__}.")
        if integer < 0:
            raise ValueError(f"`{name}` must not be negative, but is {integer}.")
    sizes |= _derived_sizes(sizes)
    return [tuple(sizes[axis] for axis in array.axes) for array in ARRAYS]


_NAME_SET = frozenset(NAMES)
_get_integers = itemgetter(*INTEGERS)


def checked_arguments(arguments: Mapping[str, Any]) -> list[int]:
    """Turns arguments by name into the integers and addresses that the stepper takes, in order.

    Raises TypeError or ValueError, naming the argument, unless they all agree with the table.
    """
    if arguments.keys() != _NAME_SET:
        faults = [f"`{name}` is missing" for name in NAMES if name not in arguments]
        faults += [f"`{name}` is unknown" for name in arguments if name not in _NAME_SET]
        raise TypeError(f"Wrong arguments for the stepper: {', '.join(faults)}.")
    in_order = list(_get_integers(arguments))
    for (spec, _), shape in zip(ARRAYS, _array_shapes(*in_order), strict=True):
        in_order.append(spec.address_of(arguments[spec.name], shape))
    return in_order
