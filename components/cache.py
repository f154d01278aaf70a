"""The result cache as pages see it. web/cache.py provides it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

from ..models.analysis.cautions import cautions
from ..models.analysis.outlook import Outlook
from ..models.analysis.ranges import Ranges
from ..models.analysis.smooth import hidden_peaks, is_jagged, missed_peaks, smooth, smooth_bands
from ..models.common.arrays import Floats
from ..models.scenario import Scenario
from ..models.scenario.summary import Summary, summarise
from .text.wording import PageWording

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


def smoothed(scenario: Scenario, summary: Summary, cache: Cache) -> Summary:
    """With curves between whole days, if its charts need them."""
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
    """Percentiles over the ranges, at the same times as any smooth curves `drawn`."""
    finer = [name for name in series if name in drawn]
    points = len(drawn[finer[0]]) if finer else 0

    def compute() -> dict[str, Mapping[int, Floats]]:
        bands: dict[str, Mapping[int, Floats]] = {}
        if daily := [name for name in series if name not in finer]:
            bands |= {name: dict(own) for name, own in scenario.bands(ranges, daily).series.items()}
        return bands | (smooth_bands(scenario, ranges, finer, points) if finer else {})

    return cache(("spread", scenario.key, tuple(ranges.items()), tuple(series), points), compute)


def cautions_of(scenario: Scenario, summary: Summary, cache: Cache) -> str:
    """What is odd in the run of a model from text, and any peak that the charts cannot show."""
    drawn = {**summary.series, **summary.smooth}
    warnings = missed_peaks(hidden_peaks(scenario, summary.outcomes, drawn))
    if scenario.model.text:
        warnings[:0] = cache(("cautions", scenario.key), lambda: cautions(scenario.run()))
    return " ".join(map(PageWording(scenario), warnings))
