"""How many generated cases to try."""

import os

import pytest

#: The long run tries this many times the usual number.
TIMES = int(os.environ.get("EPILEVER_GENERATED", 1))


def seeds(quick, usual, first=0):
    """The first `quick` are in the fast tier."""
    return [
        pytest.param(first + k, marks=[pytest.mark.slow] * (k >= quick))
        for k in range(usual * TIMES)
    ]
