"""`SolvedComparison`: the numbers of a comparison, from the cache. It has no HTML or sentences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.analysis.horizon import Beyond, compare_over_longer_run
from ...models.common.arrays import Floats
from ...models.common.messages import Message
from ...models.declaration import Headline, Model, Series
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison, Difference, Odds
from ...models.scenario.summary import LeverMove
from ..cache import Cache, bands_of, outlook_of, smoothed, summary_of, warnings_of
from ..charts.traces import Percentiles, Spread


def usual_series(model: Model) -> list[Series]:
    """Returns the first series of each of the model's charts, with none twice."""
    names = dict.fromkeys(chart.series[0] for chart in model.charts)
    return [model.series_by_name[name] for name in names]


class ComparedLever(NamedTuple):
    """What moving one lever does in each scenario of a comparison."""

    #: Its move in the reference.
    in_reference: LeverMove
    #: Its move the same way in each scenario, or None where it cannot go that way.
    by_scenario: list[LeverMove | None]

    @property
    def largest_effect(self) -> float:
        return max(abs(move.effect) for move in self.by_scenario if move)


class SolvedComparison:
    """A comparison with its scenarios run. `goal` judges them, and `series` are those to draw.

    `scenarios`, `names`, `summaries` and `outlooks` have an entry for each scenario, and an `index`
    counts the scenarios from 0. What every view needs is solved at once, and the rest when it is
    asked for.
    """

    def __init__(
        self, comparison: Comparison, goal: Headline, series: Sequence[Series], cache: Cache
    ) -> None:
        self.comparison = comparison
        self.goal = goal
        self.series = series
        self._cache = cache
        self.scenarios = comparison.scenarios
        self.names = comparison.names
        #: The index of the scenario that the others are set against.
        self.reference = comparison.reference
        #: The inputs and fields in which the scenarios differ.
        self.differing = comparison.differing

        series_names = [shown.name for shown in series]
        with_limits = _names_with_limits(series)
        self.summaries = [
            smoothed(scenario, summary_of(scenario, goal.outcome, with_limits, cache), cache)
            for scenario in self.scenarios
        ]
        #: Percentiles over a calibration's draws, or None for a scenario that has none.
        self.outlooks = [
            outlook_of(scenario, series_names, goal.outcome, cache) for scenario in self.scenarios
        ]
        #: How the goal differs over the draws. None if there are none, or only one scenario.
        self.odds = self._solve_odds()
        #: The scenario whose time axis the charts take.
        self.clock = self._find_clock()

    def _solve_odds(self) -> Odds | None:
        """Returns the goal's odds, with every scenario run on the same draws."""
        comparison = self.comparison
        if not comparison.uncertain or len(self.scenarios) == 1:
            return None
        outcome = self.goal.outcome
        run_keys = [scenario.key for scenario in self.scenarios]
        key = ("odds", *run_keys, self.reference, tuple(comparison.ranges.items()), outcome)
        return self._cache(key, lambda: comparison.odds([outcome])[outcome])

    def _find_clock(self) -> Scenario:
        """Returns the longest scenario, less any calibration or start date that is not shared."""
        longest = max(self.scenarios, key=lambda scenario: scenario.days)
        if "start_date" in self.differing:
            return longest.without_past().replace(start_date=None)
        if "calibration" in self.differing:
            return longest.without_past()
        return longest

    # Outcomes

    @property
    def headlines(self) -> list[Headline]:
        """The goal and then the model's headlines, with no outcome twice."""
        headlines = (self.goal, *self.comparison.model.headlines)
        return list({headline.outcome: headline for headline in headlines}.values())

    def difference(self, outcome: str) -> Difference:
        """Returns one of the `headlines`' outcomes in each scenario, beside the reference's."""
        values = [summary.outcomes[outcome] for summary in self.summaries]
        return Difference.of(values, self.reference)

    @property
    def ranking(self) -> list[int]:
        """The scenarios' indices from the lowest goal up. Ties keep their order."""
        values = np.nan_to_num(self.difference(self.goal.outcome).value)
        return [int(index) for index in np.argsort(values, kind="stable")]

    @property
    def best(self) -> int:
        """The index of the scenario in which the goal is lowest."""
        return self.ranking[0]

    def lead_over_longer_run(self) -> Beyond | None:
        """Returns the goal over a longer run, in the reference and in the best scenario.

        That is None if those two are the same, if their horizons differ or if the epidemic is over.
        """
        reference = self.scenarios[self.reference]
        best = self.scenarios[self.best]
        if self.best == self.reference or reference.days != best.days:
            return None
        outcome = self.goal.outcome
        key = ("beyond", reference.key, best.key, outcome)
        return self._cache(key, lambda: compare_over_longer_run(reference, best, outcome))

    def warnings(self, index: int) -> list[Message]:
        """Returns what is odd in a scenario's run, and the peaks that its curves miss."""
        return warnings_of(self.scenarios[index], self.summaries[index], self._cache)

    # Curves

    def curves(self, series: Series) -> list[Floats]:
        """Returns a series in each scenario: by the day, or at smaller steps where needed."""
        return [
            summary.smooth.get(series.name, summary.series[series.name])
            for summary in self.summaries
        ]

    def shared_limit(self, series: Series) -> Floats | None:
        """Returns a series' limit by the day, if it has one that is the same in all scenarios."""
        if not series.limit:
            return None
        limits = [summary.series[series.limit.name] for summary in self.summaries]
        longest = max(limits, key=len)
        is_shared = all(np.array_equal(limit, longest[: len(limit)]) for limit in limits)
        return longest if is_shared else None

    def bands_over_draws(self, series: Series) -> dict[int, Percentiles]:
        """Returns a series' percentiles in each calibrated scenario, by that scenario's index."""
        return {
            index: outlook.series[series.name]
            for index, outlook in enumerate(self.outlooks)
            if outlook
        }

    def bands_over_ranges(self, all_series: Sequence[Series]) -> dict[int, Spread]:
        """Returns these series' percentiles in each scenario that has a range, by its index."""
        names = [series.name for series in all_series]
        spreads: dict[int, Spread] = {}
        for index, scenario in enumerate(self.scenarios):
            inputs = scenario.inputs
            ranges = {name: ends for name, ends in self.comparison.ranges.items() if name in inputs}
            if ranges:
                smooth = self.summaries[index].smooth
                spreads[index] = bands_of(scenario, ranges, names, smooth, self._cache)
        return spreads

    # Levers

    def lever_moves(self) -> list[ComparedLever]:
        """Returns the moves of each lever that all scenarios have, the strongest lever first."""
        levers = []
        for in_reference in self.summaries[self.reference].moves:
            name = in_reference.lever
            if self._is_shared_lever(name):
                moves = [summary.towards(name, in_reference.move) for summary in self.summaries]
                levers.append(ComparedLever(in_reference, moves))
        return sorted(levers, key=lambda lever: -lever.largest_effect)

    def _is_shared_lever(self, name: str) -> bool:
        """Returns whether this is the same lever in every scenario.

        Its name does not settle that, since two scenarios' first measures may be different things.
        """
        if not all(name in scenario.inputs for scenario in self.scenarios):
            return False
        return len({scenario.parameter(name).title for scenario in self.scenarios}) == 1


def _names_with_limits(all_series: Sequence[Series]) -> list[str]:
    """Returns the names of these series and of their limits, with none twice."""
    names = []
    for series in all_series:
        names.append(series.name)
        if series.limit:
            names.append(series.limit.name)
    return list(dict.fromkeys(names))
