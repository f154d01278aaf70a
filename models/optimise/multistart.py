"""Descends from many starting points, and keeps the best scenario so far.

A descent is local, so the answer depends on where it starts. Each start is first "scouted" with a
few iterations, and only the most promising are "polished" with many.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..analysis import sampling
from ..common import machine
from ..common.arrays import Floats
from ..description import Description
from ..engine.budget import worker_threads
from .descent import Landscape, ScoredPoint
from .goal import Goal
from .result import Optimum, measure_optimum
from .scoring import ScheduleScore, score_scenario
from .space import ScheduleSpace

#: The random schedules that are scored for each one that becomes a start.
CANDIDATES_PER_START = 16
#: The most iterations of SLSQP in a short descent.
SCOUTING_ITERATIONS = 20
#: The same in a long one.
POLISHING_ITERATIONS = 100
#: How many of the best scouted points are polished.
POINTS_POLISHED = 2
#: The best scouted point is also tried with one group's schedule run backwards in time (see
#: `ScheduleSpace.mirrored`). That is done for this many of the groups, from the first.
GROUPS_MIRRORED = 2
#: The best schedule so far has too few switches to be a start, so it is given a spare one that
#: changes nothing. That makes one start for each of these shares of the schedule's days.
NEW_SWITCH_SHARES = (0.15, 0.5, 0.85)
#: A scenario replaces the best only if it is better by this share. A smaller gain may be only the
#: error of the integration.
LEAST_GAIN = 1e-7
#: A schedule is offered first as `ScheduleSpace.tidied` leaves it, and then as it was found. The
#: second replaces the best only if it is better by this share.
LEAST_UNTIDY_GAIN = 1e-4

#: Makes the landscape of a space. A benchmark passes one with other gradients.
MakeLandscape = Callable[[ScheduleSpace], Landscape]


class ScoredScenario(NamedTuple):
    """A scenario with a schedule in place, and how good that is."""

    score: ScheduleScore
    scenario: Description


class ScheduleSearch:
    """Keeps the `best` scenario so far for a goal, beginning with the current one.

    `report_descent` is called after each descent, and `improved` with each better schedule that
    keeps the caps.
    """

    def __init__(
        self,
        goal: Goal,
        report_descent: Callable[[], None],
        make_landscape: MakeLandscape,
        improved: Callable[[Optimum], None] | None = None,
    ) -> None:
        self.goal = goal
        self.best = ScoredScenario(score_scenario(goal, goal.scenario), goal.scenario)
        self._report_descent = report_descent
        self._make_landscape = make_landscape
        self._improved = improved

    def for_goal(self, goal: Goal) -> "ScheduleSearch":
        """Returns a new search for another goal. It reports its descents, but no improvements."""
        return ScheduleSearch(goal, self._report_descent, self._make_landscape)

    def offer(self, scenario: Description, least_gain: float = LEAST_GAIN) -> None:
        """Keeps the scenario if it is nearer the caps, or else better by the share `least_gain`."""
        score = score_scenario(self.goal, scenario)
        best = self.best.score
        to_beat = ScheduleScore(best.excess, best.value - least_gain * abs(best.value))
        if score < to_beat:
            self.best = ScoredScenario(score, scenario)
            if self._improved and not score.excess:
                self._improved(measure_optimum(self.goal, scenario))

    def search_widely(self, switches: int, random_starts: int, seed: int) -> None:
        """Searches the schedules with this many switches.

        It starts from the current scenario, from the best with fewer switches, and from the best of
        many random schedules.
        """
        space = ScheduleSpace(self.goal, switches)
        landscape = self._make_landscape(space)
        starts = [
            space.point_of(self.goal.scenario),
            *(space.point_of(self.best.scenario, share) for share in NEW_SWITCH_SHARES),
            *_varied_random_points(landscape, random_starts, seed),
        ]
        distinct_starts = {point.round(9).tobytes(): point for point in starts}.values()
        scouted = self._descend(landscape, distinct_starts, SCOUTING_ITERATIONS)

        promising = scouted[:POINTS_POLISHED]
        if switches:
            groups = self.goal.groups[:GROUPS_MIRRORED]
            mirrors = [space.mirrored(scouted[0], group) for group in groups]
            promising += self._descend(landscape, mirrors, SCOUTING_ITERATIONS)[:1]
        polished = self._descend(landscape, promising, POLISHING_ITERATIONS)

        if any(not measure.off for measure in self.goal.scenario.measures):
            scanned = landscape.scan(polished[0])
            if scanned.score < self.best.score:
                self.offer(space.scenario_at(scanned.point))
                self._descend(landscape, [scanned.point], SCOUTING_ITERATIONS)

    def search_near(self, scenario: Description, switches: int) -> None:
        """Tries one scenario, and a descent from its schedule scaled to this goal's budgets."""
        space = ScheduleSpace(self.goal, switches)
        self.offer(scenario)
        start = space.filling_budgets(space.point_of(scenario))
        self._descend(self._make_landscape(space), [start], 2 * SCOUTING_ITERATIONS)

    def _descend(
        self, landscape: Landscape, starts: Iterable[Floats], iterations: int
    ) -> list[Floats]:
        """Descends from each start in threads, and returns where they end, best first.

        The ends are offered in the order of the starts, so the threads' timing changes nothing.
        """

        def descend_from(start: Floats) -> ScoredPoint:
            end = landscape.descend(start, iterations)
            if end.score.excess and self.goal.caps:
                return landscape.descend(end.point, iterations, relieve_caps=True)
            return end

        space = landscape.space
        ends = []
        pool = worker_threads(machine.cores())
        try:
            for end in pool.map(descend_from, starts):
                ends.append(end)
                if end.score < self.best.score:
                    self.offer(space.scenario_at(space.tidied(end.point)))
                    self.offer(space.scenario_at(end.point), LEAST_UNTIDY_GAIN)
                self._report_descent()
        finally:
            pool.shutdown(cancel_futures=True)
        return [end.point for end in sorted(ends, key=lambda end: end.score)]


def _varied_random_points(landscape: Landscape, count: int, seed: int) -> list[Floats]:
    """Returns this many good points, out of many more random ones.

    Descents from schedules with the same `ScheduleSpace.pattern` of rises and falls tend to end
    alike. So the best of each pattern comes first, then the second best of each, and so on.
    """
    space = landscape.space
    uniform = sampling.unit_points(len(space.names), CANDIDATES_PER_START * count, seed)
    schedules = np.array([space.random_schedule(point) for point in uniform])
    best_first = sorted(landscape.score_points(schedules), key=lambda candidate: candidate.score)
    counts_by_pattern = Counter[bytes]()
    ranks_in_pattern = []
    for candidate in best_first:
        pattern = space.pattern(candidate.point)
        counts_by_pattern[pattern] += 1
        ranks_in_pattern.append(counts_by_pattern[pattern])
    chosen = np.argsort(ranks_in_pattern, kind="stable")[:count]
    return [best_first[index].point for index in chosen]
