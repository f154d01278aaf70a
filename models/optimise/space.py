"""Schedules with a given number of switches, as points of the unit cube."""

from collections.abc import Mapping

import numpy as np

from ..common.arrays import Floats
from ..description import Description
from .goal import Goal, levels_of

#: The least time between switches, as a share of the horizon. Two on one day have no derivative.
GAP = 1e-6
#: A share of the horizon, or of a lever's bounds, that nobody could act on.
BRIEF = 2e-4


def _level_on(scenario: Description, lever: str, day: float) -> float:
    return [level for first, level in levels_of(scenario, lever) if first <= day][-1]


class Space:
    """A point holds each lever's levels in turn, then each group's switch days."""

    def __init__(self, goal: Goal, switches: int) -> None:
        self.goal, self.switches, scenario = goal, switches, goal.scenario
        resuming = goal.until if goal.until < scenario.days else np.inf
        kept = [
            (day, {n: v for n, v in sets.items() if n not in goal.bounds or day > resuming})
            for day, sets in scenario.changes
        ]
        if resuming < np.inf:
            changing = (name for group in goal.groups for name in group)
            resumed = {name: _level_on(scenario, name, goal.until) for name in changing}
            kept.append((goal.until, resumed))
        self.kept = [(day, sets) for day, sets in kept if sets]
        dated = [
            (scenario.today, {name: scenario[name] for name in group})
            for group in goal.groups
            for _ in range(switches)
        ]
        self.runs = scenario.replace(changes=[*self.kept, *dated]).runs

        numbers = np.arange(len(dated)).reshape(len(goal.groups), switches) + len(self.kept) + 1
        own = {name: row for group, row in zip(goal.groups, numbers, strict=True) for name in group}
        levels = {name: [name, *(f"{name}@{k}" for k in own.get(name, ()))] for name in goal.bounds}
        self.names = [
            *(name for names in levels.values() for name in names),
            *(f"day@{k}" for k in numbers.flat),
        ]
        #: For each lever, the places in a point of its levels and of its switch days.
        self.levels = {
            lever: [self.names.index(n) for n in names] for lever, names in levels.items()
        }
        self.days = {
            name: [self.names.index(f"day@{k}") for k in own.get(name, ())] for name in levels
        }
        self.low, self.width = (
            np.full(len(self.names), float(scenario.today)),
            np.full(len(self.names), float(goal.until - scenario.today)),
        )
        for name, (low, high) in goal.bounds.items():
            self.low[self.levels[name]], self.width[self.levels[name]] = low, high - low

    @property
    def order(self) -> Floats:
        """A matrix whose product with a point gives the time between successive switches."""
        one = np.eye(len(self.names))
        rows = [np.diff(one[self.days[group[0]]], axis=0) for group in self.goal.groups]
        return np.vstack([one[:0], *rows])

    def ordered(self, points: Floats) -> Floats:
        """Inside the cube, with each group's switches in order and apart."""
        points = points.clip(0, 1)
        gaps = GAP * np.arange(1, self.switches + 1)
        for group in self.goal.groups:
            places = self.days[group[0]]
            free = np.maximum.accumulate(points[..., places] - gaps, axis=-1)
            points[..., places] = free.clip(0, 1 - GAP * (self.switches + 1)) + gaps
        return points

    def values_at(self, points: Floats) -> Floats:
        return self.low + self.width * points

    def effort(self, point: Floats, prices: Mapping[str, float]) -> tuple[float, Floats]:
        """The priced effort, and its gradient."""
        values, total, slopes = self.values_at(point), 0.0, np.zeros(len(point))
        for name, price in prices.items():
            levels, days = self.levels[name], self.days[name]
            idle, (low, high) = self.goal.scenario.parameter(name).idle or 0, self.goal.bounds[name]
            gaps = values[levels] - idle
            lengths = np.diff([self.goal.scenario.today, *values[days], self.goal.until])
            total += price * float(np.abs(gaps) @ lengths)
            slopes[levels] += (
                price * lengths * np.sign(np.where(gaps, gaps, (low + high) / 2 - idle))
            )
            slopes[days] -= price * np.diff(np.abs(gaps))
        return total, slopes * self.width

    def afforded(self, point: Floats, fill: bool = False) -> Floats:
        """With its levels drawn towards doing nothing until it keeps every budget.

        `fill` first pushes them away, so that it spends nearly all that it may.
        """
        point = self.ordered(point)
        for grow in [True] * 4 * fill + [False]:
            for budget in self.goal.budgets.values():
                least = self.goal.least(budget)
                extra = self.effort(point, budget.prices)[0] - least
                if extra > 0 and (grow or extra > budget.amount - least):
                    factor = max(budget.amount - least, 0) / extra * (1 - 1e-13)
                    for name in budget.prices:
                        places, (low, high) = self.levels[name], self.goal.bounds[name]
                        rest = (self.goal.cheapest(name) - low) / (high - low)
                        point[places] = (rest + min(factor, 1e6) * (point[places] - rest)).clip(
                            0, 1
                        )
        return point

    def spread(self, unit: Floats) -> Floats:
        """A schedule from a random point. Optima often rest on bounds, so many of its levels do."""
        point = (2 * unit - 0.5).clip(0, 1) if self.switches else unit.copy()
        for group in self.goal.groups:
            point[self.days[group[0]]] = np.sort(unit[self.days[group[0]]])
        return self.afforded(point, fill=True)

    def pattern(self, point: Floats) -> bytes:
        """For each group, whether its levels rise or fall at each switch."""
        steps = (
            sum(np.diff(point[self.levels[name]]) for name in group) for group in self.goal.groups
        )
        return (
            (np.hstack([[], *steps]) > 0).tobytes() if self.switches else point.round(1).tobytes()
        )

    def mirrored(self, point: Floats, group: list[str]) -> Floats:
        """With one group's schedule run backwards: late effort for early."""
        point = point.copy()
        point[self.days[group[0]]] = 1 - point[self.days[group[0]]][::-1]
        for name in group:
            point[self.levels[name]] = point[self.levels[name]][::-1]
        return self.afforded(point)

    def tidied(self, point: Floats) -> Floats:
        """Without stretches too brief, or steps too small, to mean anything."""
        point = point.copy()
        for name, places in self.levels.items():
            lasting = np.diff([0, *point[self.days[name]], 1]) > BRIEF
            level = point[places[lasting.argmax()]]
            for place, lasts in zip(places, lasting, strict=True):
                level = point[place] if lasts and abs(point[place] - level) > BRIEF else level
                point[place] = level
        return self.afforded(point)

    def point_of(self, scenario: Description, spare: float = 0.5) -> Floats:
        """The nearest schedule to a scenario's. Switches that it lacks go near the share `spare` of
        the horizon, and those that it has too many are dropped from the end."""
        values, until = np.zeros(len(self.names)), self.goal.until
        for group in self.goal.groups:
            days = sorted(
                {day for name in group for day, _ in levels_of(scenario, name, until)[1:]}
            )
            extra = (
                scenario.today + (until - scenario.today) * ((spare + 0.37 * k) % 1)
                for k in range(self.switches)
            )
            values[self.days[group[0]]] = sorted([*days, *extra][: self.switches])
        for name, places in self.levels.items():
            days, levels = np.array(levels_of(scenario, name, until)).T
            values[places] = levels[
                np.searchsorted(days, [scenario.today, *values[self.days[name]]], "right") - 1
            ]
        return self.afforded((values - self.low) / self.width)

    def scenario_at(self, point: Floats) -> Description:
        """Without switches that change nothing."""
        values, start, changes = self.values_at(point).tolist(), {}, list(self.kept)
        levels = {}
        for name, (low, high) in self.goal.bounds.items():
            near = 1e-11 * (high - low)
            own = (values[k] for k in self.levels[name])
            levels[name] = [low if v < low + near else high if v > high - near else v for v in own]
            start[name] = levels[name][0]
        for group in self.goal.groups:
            for k, place in enumerate(self.days[group[0]]):
                if sets := {n: levels[n][k + 1] for n in group if levels[n][k + 1] != levels[n][k]}:
                    changes.append((values[place], sets))
        changes.sort(key=lambda change: change[0])
        return self.goal.scenario.replace(set=start, changes=changes)
