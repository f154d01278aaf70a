"""The values of one series as they stood on earlier days. `revisions` finds them in a table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats


class Versions(NamedTuple):
    """Each version of some observations. The last one is the latest, which they themselves hold."""

    #: (versions,): the date of each, rising.
    as_of: NDArray[np.datetime64]
    #: (versions, observations): NaN where a version had no value yet.
    value: Floats

    def changed(self, change: Callable[[Floats], Floats]) -> "Versions":
        """Returns the versions after a change that acts along the last axis of their values."""
        return Versions(self.as_of, change(self.value))
