"""The types of NumPy array that the packages of `models/` pass to each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Makes the array itself read-only and returns it, so that it can be cached and shared."""
    array.flags.writeable = False
    return array
