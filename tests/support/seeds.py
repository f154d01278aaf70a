"""How many generated cases to try."""

import os

import pytest

#: The long run tries this many times the usual number.
MULTIPLIER = int(os.environ.get("EPILEVER_GENERATED", 1))


def seeds(quick, usual, first=0):
    """Returns `usual` seeds from `first` up, for `parametrize`. All but `quick` are slow."""
    return [
        pytest.param(first + k, marks=() if k < quick else pytest.mark.slow)
        for k in range(usual * MULTIPLIER)
    ]
