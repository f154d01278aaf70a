"""The result cache as pages see it. web/cache.py provides it."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from ..models.analysis.summary import Summary, summarise
from ..models.scenario import Scenario

Value = TypeVar("Value")


class Cache(Protocol):
    def __call__(self, key: tuple[object, ...], compute: Callable[[], Value]) -> Value: ...


def summary_of(
    scenario: Scenario, goal: str, series: Sequence[str], cache: Cache, moved: bool = True
) -> Summary:
    key = ("summary", scenario.key, goal, tuple(series), moved)
    return cache(key, lambda: summarise(scenario, goal, series, moved))
