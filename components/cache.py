"""The result cache as pages see it, and the results that several pages keep in it.

web/cache.py provides the cache. A key starts with the kind of result, and goes on with all that
the result depends on. Users' own pages may import this module, so its public names and their
arguments must not change (tests/released.json).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from ..models.analysis.cautions import cautions
from ..models.analysis.outlook import Outlook
from ..models.analysis.ranges import Ranges
from ..models.analysis.smooth import hidden_peaks, is_jagged, missed_peaks, smooth, smooth_bands
from ..models.common.arrays import Floats
from ..models.common.messages import Message
from ..models.scenario import Scenario
from ..models.scenario.summary import Summary, summarise
from .text.wording import PageWording

Value = TypeVar("Value")


class Cache(Protocol):
    """Returns the value stored under `key`. If there is none, it stores what `compute` gives."""

    def __call__(self, key: tuple[object, ...], compute: Callable[[], Value]) -> Value: ...


def private_cache() -> Cache:
    """Returns a cache for one piece of work that has no other, such as a report or a job."""
    value_by_key: dict[str, Any] = {}

    def cache(key: tuple[object, ...], compute: Callable[[], Value]) -> Value:
        name = repr(key)
        if name not in value_by_key:
            value_by_key[name] = compute()
        value: Value = value_by_key[name]
        return value

    return cache


def summary_of(
    scenario: Scenario,
    goal: str,
    series: Sequence[str],
    cache: Cache,
    moved: bool = True,
    thorough: bool = True,
) -> Summary:
    """Returns a scenario's `Summary`. `summarise` documents the arguments."""
    key = ("summary", scenario.key, goal, tuple(series), moved, thorough)
    return cache(key, lambda: summarise(scenario, goal, series, moved, thorough))


def outlook_of(
    scenario: Scenario, series: Sequence[str], goal: str, cache: Cache
) -> Outlook | None:
    """Returns percentiles over a calibration's draws, or None if the scenario has no draws.

    They are of the named series, the goal and the model's headlines.
    """
    if not scenario.past.draw_count:
        return None
    outcomes = [goal, *(headline.outcome for headline in scenario.model.headlines)]
    key = ("outlook", scenario.key, tuple(series), goal)
    return cache(key, lambda: scenario.outlook(series, outcomes))


def smoothed(scenario: Scenario, summary: Summary, cache: Cache) -> Summary:
    """Returns the summary with its `smooth` curves, which have several values to a day.

    They are added only if whole days would hide a peak or make the curves look jagged.
    """
    hidden = hidden_peaks(scenario, summary.outcomes, summary.series)
    if not hidden and not is_jagged(scenario):
        return summary
    series = tuple(summary.series)
    key = ("smooth", scenario.key, series, tuple(hidden))
    return replace(summary, smooth=cache(key, lambda: smooth(scenario, series, hidden)))


def bands_of(
    scenario: Scenario,
    ranges: Ranges,
    series: Sequence[str],
    drawn: Mapping[str, Floats],
    cache: Cache,
) -> dict[str, Mapping[int, Floats]]:
    """Returns each series' percentiles, over runs whose inputs are drawn from the `ranges`.

    `drawn` holds the smooth curves of the scenario's summary. A series that has one gets its
    percentiles at that curve's times alone, and any other gets them on whole days.
    """
    smooth_names = [name for name in series if name in drawn]
    daily_names = [name for name in series if name not in drawn]
    point_count = len(drawn[smooth_names[0]]) if smooth_names else 0

    def compute() -> dict[str, Mapping[int, Floats]]:
        bands: dict[str, Mapping[int, Floats]] = {}
        if daily_names:
            for name, percentiles in scenario.bands(ranges, daily_names).series.items():
                bands[name] = dict(percentiles)
        if smooth_names:
            bands |= smooth_bands(scenario, ranges, smooth_names, point_count)
        return bands

    key = ("spread", scenario.key, tuple(ranges.items()), tuple(series), point_count)
    return cache(key, compute)


def warnings_of(scenario: Scenario, summary: Summary, cache: Cache) -> list[Message]:
    """Returns warnings of peaks that the charts miss, and of anything odd in the run.

    Only the run of a model from text is searched for oddities.
    """
    warnings = []
    if not scenario.model.origin.is_vetted:
        warnings += cache(("cautions", scenario.key), lambda: cautions(scenario.run()))
    drawn = {**summary.series, **summary.smooth}
    return warnings + missed_peaks(hidden_peaks(scenario, summary.outcomes, drawn))


def cautions_of(scenario: Scenario, summary: Summary, cache: Cache) -> str:
    """Returns the warnings of `warnings_of` as a page words them, or "" if there are none."""
    return " ".join(map(PageWording(scenario), warnings_of(scenario, summary, cache)))
