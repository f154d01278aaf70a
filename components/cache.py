"""The result cache as pages see it. web/cache.py provides it."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from ..models.analysis.outlook import Outlook
from ..models.analysis.own_runs import cautions, missed_peak, smooth
from ..models.analysis.summary import Summary, summarise
from ..models.arrays import Floats
from ..models.scenario import Scenario

Value = TypeVar("Value")


class Cache(Protocol):
    def __call__(self, key: tuple[object, ...], compute: Callable[[], Value]) -> Value: ...


def summary_of(
    scenario: Scenario,
    goal: str,
    series: Sequence[str],
    cache: Cache,
    moved: bool = True,
    thorough: bool = True,
) -> Summary:
    key = ("summary", scenario.key, goal, tuple(series), moved, thorough)
    return cache(key, lambda: summarise(scenario, goal, series, moved, thorough))


def outlook_of(
    scenario: Scenario, series: Sequence[str], goal: str, cache: Cache
) -> Outlook | None:
    """Over its draws, if it is calibrated."""
    if not scenario.calibration:
        return None
    outcomes = [goal, *(headline.outcome for headline in scenario.model.headlines)]
    return cache(
        ("outlook", scenario.key, tuple(series), goal), lambda: scenario.outlook(series, outcomes)
    )


def smooth_of(scenario: Scenario, series: Sequence[str], cache: Cache) -> dict[str, Floats]:
    if not scenario.model.text:
        return {}
    return cache(("smooth", scenario.key, tuple(series)), lambda: smooth(scenario, series))


def cautions_of(scenario: Scenario, cache: Cache) -> str:
    """For a model from text."""

    def said() -> str:
        return " ".join([*cautions(run := scenario.run()), *missed_peak(run)])

    return cache(("cautions", scenario.key), said)
