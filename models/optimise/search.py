"""The whole search: many starts, one switch more at a time, and the gain against each budget."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.horizon import beyond
from ..analysis.progress import Progress
from ..common import machine
from ..common.arrays import Floats, frozen
from ..common.errors import InputError, require_number
from ..description import Description
from ..engine.budget import worker_threads
from .caps import broken_on_day_0, worst_moments
from .descent import End, Landscape
from .goal import MAX_SWITCHES, Goal
from .result import Gains, Optimum, cautions, judged, summary
from .space import Space

DEFAULT_STARTS = 8
MAX_STARTS = 64
#: Schedules tried for each start. Iterations from each start, and then from the best two.
CANDIDATES, SCOUTING, POLISHING = 16, 20, 100
#: The points of a gain chart, as multiples of the budget asked for.
LESS, MORE = (0.8, 0.6), (1.2, 1.4)

Found = tuple[End, Description]


class Search:
    """Keeps the best scenario so far, beginning with the current one."""

    def __init__(
        self,
        goal: Goal,
        starts: int,
        seed: int,
        step: Callable[[], None],
        improved: Callable[[Optimum], None] | None = None,
        landscape: Callable[[Space], Landscape] = Landscape,
    ) -> None:
        self.goal, self.starts, self.seed = goal, starts, seed
        self.step, self.improved, self.landscape = step, improved, landscape
        self.best: Found = (judged(goal, goal.scenario), goal.scenario)

    def offer(self, scenario: Description, gain: float = 1e-7) -> None:
        """Keep it if it is better by the share `gain`: the steps' own error is no gain."""
        end, known = judged(self.goal, scenario), self.best[0]
        if end < End(known.excess, known.value - gain * abs(known.value)):
            self.best = (end, scenario)
            if self.improved and not end.excess:
                self.improved(summary(self.goal, scenario))

    def descend(self, land: Landscape, points: Iterable[Floats], iterations: int) -> list[Floats]:
        """Search from each point, and return where they end, best first."""

        def one(point: Floats) -> tuple[End, Floats]:
            end, reached = land.descend(point, iterations)
            if end.excess and land.goal.caps:
                end, reached = land.descend(reached, iterations, relieve=True)
            return end, reached

        ends, pool = [], worker_threads(machine.cores())
        try:
            for end, point in pool.map(one, points):
                ends.append((end, point))
                if end < self.best[0]:
                    self.offer(land.space.scenario_at(land.space.tidied(point)))
                    self.offer(land.space.scenario_at(point), 1e-4)
                self.step()
        finally:
            pool.shutdown(cancel_futures=True)
        return [point for _, point in sorted(ends, key=lambda pair: pair[0])]

    def stage(self, switches: int) -> None:
        """Start from the current scenario, from the best with fewer switches, and from the best of
        many random schedules."""
        space = Space(self.goal, switches)
        land = self.landscape(space)
        unit = sampling.unit_points(len(space.names), CANDIDATES * self.starts, self.seed)
        drawn = np.array([space.spread(point) for point in unit])
        ends = land.ends(drawn)
        # The best of each pattern goes first, since those of one pattern tend to end alike.
        order, places = sorted(range(len(drawn)), key=lambda k: ends[k]), Counter[bytes]()
        turns = {}
        for k in order:
            places[pattern := space.pattern(drawn[k])] += 1
            turns[k] = places[pattern]
        ranked = sorted(order, key=lambda k: turns[k])
        known = [space.point_of(self.best[1], spare) for spare in (0.15, 0.5, 0.85)]
        points = [space.point_of(self.goal.scenario), *known, *drawn[ranked[: self.starts]]]
        distinct = {point.round(9).tobytes(): point for point in points}.values()
        best = self.descend(land, distinct, SCOUTING)[:2]
        mirrors = [
            space.mirrored(best[0], group) for group in self.goal.groups[: 2 * bool(switches)]
        ]
        best = self.descend(land, [*best, *self.descend(land, mirrors, SCOUTING)[:1]], POLISHING)
        if any(not measure.off for measure in self.goal.scenario.measures):
            end, point = land.scan(best[0])
            if end < self.best[0]:
                self.offer(space.scenario_at(point))
                self.descend(land, [point], SCOUTING)

    def from_known(self, switches: int, scenarios: Iterable[Description]) -> Found:
        """The best of these scenarios, and of searches from them."""
        space, points = Space(self.goal, switches), {}
        for scenario in scenarios:
            self.offer(scenario)
            point = space.afforded(space.point_of(scenario), fill=True)
            points[point.tobytes()] = point
        self.descend(self.landscape(space), points.values(), 2 * SCOUTING)
        return self.best

    def require_feasible(self) -> None:
        end, scenario = self.best
        if end.excess == np.inf:
            raise InputError(
                "No schedule within these bounds could be run.",
                *self.goal.bounds,
                code="no-runnable-schedule",
            )
        if end.excess:
            broken = broken_on_day_0(self.goal, scenario)
            breaches = broken or worst_moments(self.goal, scenario)
            name = max(breaches, key=lambda name: breaches[name].ratio)
            day, cap = round(breaches[name].day), breaches[name].cap
            advice = (
                "add levers, or loosen their bounds or budgets"
                if not broken
                else "change the first day's cases"
            )
            raise InputError(
                "No schedule was found that keeps {name:series} under its cap of {cap:,.6g}. The "
                "nearest has {nearest:,.6g} on day {day}. Raise the cap, or {advice}.",
                name,
                code="cap-not-kept",
                name=name,
                cap=round(cap) if cap > 1000 else cap,
                nearest=breaches[name].value,
                day=day,
                advice=advice,
            )


def _scaled(goal: Goal, name: str, scale: float) -> Goal:
    budget = goal.budgets[name]
    return replace(
        goal, budgets={**goal.budgets, name: replace(budget, amount=scale * budget.amount)}
    )


def _gains(search: Search, switches: int) -> dict[str, Gains]:
    """Each search starts from its neighbour's optimum, and more budget keeps what less found."""
    goal = search.goal
    found: dict[str, dict[float, Found]] = {n: {} for n, b in goal.budgets.items() if b.amount}

    def along(name: str, scales: Iterable[float]) -> None:
        previous = search.best[1]
        for scale in scales:
            other = _scaled(goal, name, scale)
            if other.least(other.budgets[name]) <= other.budgets[name].amount:
                own = Search(other, search.starts, search.seed, search.step, None, search.landscape)
                found[name][scale] = own.from_known(switches, [previous])
                previous = own.best[1]
                search.offer(previous)

    for scales in (LESS, MORE):
        for name in found:
            along(name, scales)
    gains = {}
    for name, ends in found.items():
        ends[1.0], rows, best = search.best, [], None
        for scale in sorted((*LESS, 1.0, *MORE)):
            best = min(
                filter(None, (best, ends.get(scale))), key=lambda pair: pair[0], default=None
            )
            result = summary(goal, best[1]) if best and not best[0].excess else None
            numbers = (
                (result.optimum, result.baseline - result.optimum, result.ate)
                if result
                else (None,) * 3
            )
            rows.append((scale * goal.budgets[name].amount / goal.budgets[name].current, *numbers))
        gains[name] = Gains(*frozen(np.array(rows, float).T))
    return gains


def optimise(
    goal: Goal,
    switches: int = 0,
    starts: int = DEFAULT_STARTS,
    seed: int = sampling.DEFAULT_SEED,
    gains: bool = False,
    progress: Progress | None = None,
    improved: Callable[[Optimum], None] | None = None,
    landscape: Callable[[Space], Landscape] = Landscape,
) -> Optimum:
    switches = int(require_number("switches", switches, 0, MAX_SWITCHES, whole=True))
    starts = int(require_number("starts", starts, 1, MAX_STARTS, whole=True))
    seed, switches = sampling.checked_seed(seed), switches if goal.groups else 0
    searches = (switches + 1) * (starts + 7) + gains * len(goal.budgets) * len((*LESS, *MORE))
    lanes = len(Space(goal, switches).names)
    sampling.require_work(goal.scenario.runs, goal.scenario.days, searches * 2 * SCOUTING, lanes)
    done = 0

    def step() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(min(done / searches, 0.99))

    if progress:
        progress(0.0)
    search = Search(goal, starts, seed, step, improved, landscape)
    for count in range(switches + 1):
        search.stage(count)
    search.require_feasible()
    curves = _gains(search, switches) if gains else {}
    end, scenario = search.best
    if progress:
        progress(1.0)
    warnings = tuple(cautions(goal, scenario, end.value))
    changed = goal.outcome and scenario is not goal.scenario
    later = beyond(goal.scenario, scenario, goal.text) if changed else None
    found = summary(goal, scenario)
    return replace(found, warnings=warnings, gains=MappingProxyType(curves), beyond=later)
