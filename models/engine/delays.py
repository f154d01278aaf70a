"""A series as it was some time ago, from its values on all the days of a run."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats

#: Between two days, a value lies on the cubic through so many.
POINTS = 4


def delayed(values: Any, lag: Any, time: Floats, rate: bool = False) -> Floats:
    """Or, with `rate`, how fast it then changed. All broadcast to (runs, days, lanes)."""
    step = float(time[1, 0] - time[0, 0])
    then = np.where(lag < 0, np.nan, time[None] - lag)
    values, place = np.broadcast_arrays(values, then / step)
    begun, place = place > 0, np.maximum(place, 0)
    first = np.clip(np.nan_to_num(place).astype(int) - 1, 0, len(time) - POINTS)
    found = np.zeros(place.shape)
    for k in range(POINTS):
        others = [j for j in range(POINTS) if j != k]
        a, b, c = (place - first - j for j in others)
        weight = begun * (a * b + a * c + b * c) / step if rate else a * b * c
        term = weight * np.take_along_axis(values, first + k, axis=1)
        found += np.where(weight == 0, 0, term) / math.prod(k - j for j in others)
    return found
