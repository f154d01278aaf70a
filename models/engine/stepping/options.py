"""How runs are to be integrated: with which tangents, and how accurately."""

from collections.abc import Collection
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats

#: The error allowed in a piece of time (see compiler/rows.py), as a share of each state's largest
#: value so far.
TOLERANCE = 1e-5
#: The slot of a lane that differentiates by nothing, so that its tangents are 0.
NO_SLOT = -1


class TangentLanes(NamedTuple):
    """The derivatives that runs carry, one to a lane."""

    #: The slot by which each lane differentiates.
    slots: tuple[int, ...]
    #: The slope that each takes at a kink: from above (1), from below (-1) or their mean (0).
    sides: tuple[int, ...]

    def side_array(self) -> Floats:
        return np.array(self.sides, float)

    def idling(self, lanes: Collection[int]) -> "TangentLanes":
        """Returns a copy in which the lanes at the positions `lanes` differentiate by nothing."""
        slots = tuple(NO_SLOT if lane in lanes else slot for lane, slot in enumerate(self.slots))
        return TangentLanes(slots, self.sides)

    def padded(self, width: int) -> "TangentLanes":
        """Returns the lanes followed by idle ones, so that they fill whole rows of this width."""
        spare = -len(self.slots) % width
        return TangentLanes(
            (*self.slots, *repeat(NO_SLOT, spare)), (*self.sides, *repeat(0, spare))
        )


NO_TANGENTS = TangentLanes((), ())


class StepControl(NamedTuple):
    """The settings that decide how many steps are taken."""

    #: Multiplies the fewest steps a day.
    refine: int = 1
    tolerance: float = TOLERANCE
