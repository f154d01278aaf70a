"""`SolvedComparison`: the numbers of a comparison, from the cache. It has no HTML or sentences."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...models.analysis.outlook import Outlook
from ...models.common.arrays import Floats
from ...models.common.messages import Message
from ...models.decision.ranges import ranges_in
from ...models.decision.verdict import Verdict
from ...models.declaration import Headline, Model, Series
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison, Odds
from ...models.scenario.summary import LeverMove, Summary
from ..cache import Cache, bands_of, outlook_of, smoothed, summary_of, warnings_of
from ..charts.traces import Percentiles, Spread
from ..text import words


def headline_of(scenario: Scenario, text: str) -> Headline:
    """Returns the model's own words for an outcome or, if it has none, words made from its name."""
    model = scenario.model
    for declared in (*model.goals, *model.burdens, *model.headlines):
        if declared.outcome == text:
            return declared
    outcome = scenario.outcome(text)
    if text.endswith(":final"):  # a decision gives its own date, so not "on the last day"
        return Headline(text, words.series(outcome.series))
    return Headline(text, words.outcome(scenario, outcome))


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
    """A comparison with its scenarios run. `series` are those to draw.

    Outcomes are counted to the comparison's date, whereas curves go on to the horizon. So there are
    two lists, `counted` and `scenarios`, each with its summaries. An `index` counts their entries
    from 0. Every result is solved when it is first asked for.

    The odds take hundreds of runs of each scenario. Without `with_odds` there are none.
    """

    def __init__(
        self, comparison: Comparison, series: Sequence[Series], cache: Cache, with_odds: bool = True
    ) -> None:
        self.comparison = comparison
        self.series = series
        self.cache = cache
        self._with_odds = with_odds
        self.scenarios = comparison.options
        self.counted = comparison.counted
        #: The harm, by which the scenarios are judged.
        self.goal = headline_of(self.counted[0], comparison.harm_outcome)
        self.names = comparison.names
        #: The index of the scenario that the others are set against.
        self.reference = comparison.reference
        #: The inputs and fields in which the scenarios differ.
        self.differing = comparison.differing
        #: The scenario whose time axis the charts take.
        self.clock = self._find_clock()

    def _summary(self, scenario: Scenario) -> Summary:
        series = _names_with_limits(self.series)
        outcome = self.goal.outcome
        return summary_of(scenario, outcome, series, self.cache, moved=False, thorough=False)

    def _outlook(self, scenario: Scenario) -> Outlook | None:
        names = [series.name for series in self.series]
        return outlook_of(scenario, names, self.goal.outcome, self.cache)

    @cached_property
    def summaries(self) -> list[Summary]:
        """The run of each of the `scenarios`, with its curves."""
        return [smoothed(one, self._summary(one), self.cache) for one in self.scenarios]

    @cached_property
    def counted_summaries(self) -> list[Summary]:
        """The run of each of the `counted`, with its outcomes."""
        runs = zip(self.counted, self.scenarios, self.summaries, strict=True)
        return [
            summary if counted is whole else self._summary(counted)
            for counted, whole, summary in runs
        ]

    @cached_property
    def counted_outlooks(self) -> list[Outlook | None]:
        """Percentiles over a calibration's draws, or None for a scenario that has none."""
        return [self._outlook(scenario) for scenario in self.counted]

    @cached_property
    def lever_summaries(self) -> list[Summary]:
        """Each of the `counted` with its levers' moves, which cost many more runs."""
        return [summary_of(one, self.goal.outcome, [], self.cache) for one in self.counted]

    @cached_property
    def key(self) -> tuple[object, ...]:
        """All that the verdict depends on, for the cache.

        The preset and the place say what doing nothing is. Measures' names are what ranges go by.
        """
        options = [
            (one.key, one.preset, one.place, one.year, [measure.name for measure in one.measures])
            for one in self.scenarios
        ]
        comparison = self.comparison
        return (*options, self.goal.outcome, comparison.until, bool(comparison.afterwards))

    @cached_property
    def verdict(self) -> Verdict | None:
        """Which scenario does least harm, and for how long. None if their data differ."""
        if not self.comparison.shares_data:
            return None
        return self.cache(("verdict", *self.key), self.comparison.verdict)

    @property
    def has_doubts(self) -> bool:
        """Whether something is uncertain, and there is a choice for that to bear on."""
        comparison = self.comparison
        return comparison.uncertain and len(self.scenarios) > 1 and comparison.shares_data

    @cached_property
    def _drawn_harms(self) -> Floats | None:
        """(scenarios, draws), or None if there are no odds."""
        if not (self.has_doubts and self._with_odds):
            return None
        outcome = self.goal.outcome
        return self.comparison.drawn([outcome])[outcome]

    def odds(self, against: int) -> Odds | None:
        """Returns how the goal differs from one scenario's over the draws, if there are any."""
        return None if self._drawn_harms is None else Odds.of(self._drawn_harms, against)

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

    def warnings(self, index: int) -> list[Message]:
        """Returns what is odd in a scenario's run, and the peaks that its curves miss."""
        return warnings_of(self.scenarios[index], self.summaries[index], self.cache)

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
            for index, outlook in enumerate(map(self._outlook, self.scenarios))
            if outlook
        }

    def bands_over_ranges(self, all_series: Sequence[Series]) -> dict[int, Spread]:
        """Returns these series' percentiles in each scenario that has a range, by its index."""
        names = [series.name for series in all_series]
        spreads: dict[int, Spread] = {}
        for index, scenario in enumerate(self.scenarios):
            ranges = ranges_in(scenario, dict(self.comparison.ranges))
            if ranges:
                smooth = self.summaries[index].smooth
                spreads[index] = bands_of(scenario, ranges, names, smooth, self.cache)
        return spreads

    # Levers

    def lever_moves(self) -> list[ComparedLever]:
        """Returns the moves of each lever that all scenarios have, the strongest lever first."""
        levers = []
        for in_reference in self.lever_summaries[self.reference].moves:
            name = in_reference.lever
            if self._is_shared_lever(name):
                moves = [
                    summary.towards(name, in_reference.move) for summary in self.lever_summaries
                ]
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
