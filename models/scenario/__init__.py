"""The Python API: a `Scenario` with its verbs, and a `Comparison` of several."""

from .scenario import Scenario

__all__ = ["Scenario"]
