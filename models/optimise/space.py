"""Lays out the schedules with a given number of switches as points of the unit cube.

A point holds each lever's levels in turn, and then each group's switch days. Its coordinates run
from 0 to 1: over the lever's bounds for a level, and from today to the schedule's end for a day.
A "place" is an index into a point.

For example, with two switches and one group of the levers a and b, a point is
(a0, a1, a2, b0, b1, b2, day1, day2). Lever a is at a0 from today, at a1 from day1, and at a2 from
day2. A lever that cannot change during a run has one level and no days.
"""

from collections.abc import Mapping

import numpy as np

from ..common.arrays import Floats
from ..description import Description
from ..description.changes import Change
from .goal import EffortBudget, Goal
from .levels import idle_level, levels_of

#: The least time between a group's switches, as a share of the schedule's days. If two fell at the
#: same time, the outcome would have no derivative by either.
LEAST_GAP = 1e-6
#: A share of the schedule's days, or of a lever's range, that is too small for anybody to act on.
NEGLIGIBLE = 2e-4
#: A level within this share of a bound is off it only by rounding.
BOUND_TOLERANCE = 1e-11
#: To "fill" a budget is to scale the levels until it is just spent. Levels that reach a bound stop
#: there and leave some unspent, so the scaling is repeated this many times.
FILLING_ROUNDS = 4
#: One scaling multiplies the levels' distances from their cheapest by at most this.
LARGEST_SCALING = 1e6
#: A spare switch is one that `point_of` adds to a schedule that has too few. Each comes this share
#: of the schedule's days after the one before, wrapping round, so that no two coincide.
SPARE_SPACING = 0.37


def _other_changes(goal: Goal) -> list[Change]:
    """Returns the dated changes that every schedule has.

    They are those of other inputs and, if the run outlasts the schedule, those that put the levers
    back as the scenario has them.
    """
    scenario = goal.scenario
    outlasts_schedule = goal.schedule_end < scenario.days
    changes = []
    for change in scenario.changes:
        if outlasts_schedule and change.day > goal.schedule_end:
            changes.append(change)
        else:
            values = {name: value for name, value in change.set.items() if name not in goal.bounds}
            changes.append(Change(change.day, values))
    if outlasts_schedule:
        resumed: dict[str, float] = {}
        for group in goal.groups:
            resumed |= {lever: _level_on(scenario, lever, goal.schedule_end) for lever in group}
        changes.append(Change(goal.schedule_end, resumed))
    return [change for change in changes if change.set]


def _level_on(scenario: Description, lever: str, day: float) -> float:
    begun = [stretch for stretch in levels_of(scenario, lever) if stretch.first_day <= day]
    return begun[-1].level


class ScheduleSpace:
    """The schedules for a goal in which each group of levers switches this many times."""

    def __init__(self, goal: Goal, switches: int) -> None:
        scenario = goal.scenario
        self.goal = goal
        self.switches = switches
        self._other_changes = _other_changes(goal)

        # Each switch becomes a dated change, whose day and values a point then replaces.
        changes = list(self._other_changes)
        level_inputs = {lever: [lever] for lever in goal.bounds}
        day_inputs: dict[str, list[str]] = {lever: [] for lever in goal.bounds}
        all_day_inputs = []
        for group in goal.groups:
            for _ in range(switches):
                changes.append(Change(scenario.today, {lever: scenario[lever] for lever in group}))
                number = len(changes)
                all_day_inputs.append(f"day@{number}")
                for lever in group:
                    level_inputs[lever].append(f"{lever}@{number}")
                    day_inputs[lever].append(f"day@{number}")
        self.runs = scenario.replace(changes=changes).runs

        #: The input of `runs` at each place in a point.
        self.names: list[str] = []
        for inputs in level_inputs.values():
            self.names += inputs
        self.names += all_day_inputs
        #: For each lever, the places of its levels.
        self._level_places = {lever: self._places(names) for lever, names in level_inputs.items()}
        #: For each lever, the places of its switch days, which are the same for its whole group.
        self._day_places = {lever: self._places(names) for lever, names in day_inputs.items()}

        #: An input's value is `low + width * coordinate`.
        self.low = np.full(len(self.names), float(scenario.today))
        self.width = np.full(len(self.names), float(goal.schedule_end - scenario.today))
        for lever, (low, high) in goal.bounds.items():
            self.low[self._level_places[lever]] = low
            self.width[self._level_places[lever]] = high - low

    def _places(self, names: list[str]) -> list[int]:
        return [self.names.index(name) for name in names]

    def _group_day_places(self, group: list[str]) -> list[int]:
        return self._day_places[group[0]]

    def values_at(self, points: Floats) -> Floats:
        """Returns the values of the inputs in `names`, for one point or for each row."""
        return self.low + self.width * points

    # Constraints

    def gap_matrix(self) -> Floats:
        """Returns the matrix whose product with a point gives the gaps between its switches."""
        identity = np.eye(len(self.names))
        blocks = [np.empty((0, len(self.names)))]
        for group in self.goal.groups:
            blocks.append(np.diff(identity[self._group_day_places(group)], axis=0))
        return np.vstack(blocks)

    def ordered(self, points: Floats) -> Floats:
        """Returns a copy inside the cube, with each group's switches in order and apart."""
        points = points.clip(0, 1)
        gaps = LEAST_GAP * np.arange(1, self.switches + 1)
        latest = 1 - LEAST_GAP * (self.switches + 1)
        for group in self.goal.groups:
            places = self._group_day_places(group)
            # With the gaps taken out, the days need only never fall.
            without_gaps = np.maximum.accumulate(points[..., places] - gaps, axis=-1)
            points[..., places] = without_gaps.clip(0, latest) + gaps
        return points

    def effort(self, point: Floats, prices: Mapping[str, float]) -> tuple[float, Floats]:
        """Returns the priced effort of the levers in `prices`, and its slopes by the point."""
        goal = self.goal
        values = self.values_at(point)
        total = 0.0
        slopes = np.zeros(len(point))
        for lever, price in prices.items():
            level_places, day_places = self._level_places[lever], self._day_places[lever]
            idle = idle_level(goal.scenario, lever)
            offsets = values[level_places] - idle
            lengths = np.diff([goal.scenario.today, *values[day_places], goal.schedule_end])
            total += price * float(np.abs(offsets) @ lengths)
            # Effort is an absolute value, so it has no slope at the level of doing nothing. There
            # it is given the slope on the side where the middle of the lever's bounds lies.
            low, high = goal.bounds[lever]
            directions = np.sign(np.where(offsets, offsets, (low + high) / 2 - idle))
            slopes[level_places] += price * lengths * directions
            slopes[day_places] -= price * np.diff(np.abs(offsets))
        return total, slopes * self.width

    def within_budgets(self, point: Floats) -> Floats:
        """Returns an ordered copy, drawn towards doing nothing until it keeps every budget."""
        point = self.ordered(point)
        for budget in self.goal.budgets.values():
            self._scale_to_budget(point, budget, may_grow=False)
        return point

    def filling_budgets(self, point: Floats) -> Floats:
        """Returns an ordered copy that keeps every budget, and spends nearly all that it may."""
        point = self.ordered(point)
        for _ in range(FILLING_ROUNDS):
            for budget in self.goal.budgets.values():
                self._scale_to_budget(point, budget, may_grow=True)
        for budget in self.goal.budgets.values():
            self._scale_to_budget(point, budget, may_grow=False)
        return point

    def _scale_to_budget(self, point: Floats, budget: EffortBudget, may_grow: bool) -> None:
        """Scales the levels' distances from their cheapest, in place, to spend just the budget."""
        least = self.goal.least_spending(budget)
        spent, _ = self.effort(point, budget.prices)
        extra_spent = spent - least
        extra_allowed = budget.amount - least
        if extra_spent > 0 and (may_grow or extra_spent > extra_allowed):
            # It aims just under, so that rounding does not leave it over.
            scaling = min(max(extra_allowed, 0) / extra_spent * (1 - 1e-13), LARGEST_SCALING)
            for lever in budget.prices:
                places = self._level_places[lever]
                low, high = self.goal.bounds[lever]
                cheapest = (self.goal.cheapest_level(lever) - low) / (high - low)
                point[places] = (cheapest + scaling * (point[places] - cheapest)).clip(0, 1)

    # Points to start from

    def random_schedule(self, uniform: Floats) -> Floats:
        """Turns a uniformly random point into a schedule that fills its budgets."""
        # Optima often rest on bounds. Stretching [0, 1] to [-0.5, 1.5] and clipping it puts a
        # quarter of the levels on each bound.
        point = (2 * uniform - 0.5).clip(0, 1) if self.switches else uniform.copy()
        for group in self.goal.groups:
            places = self._group_day_places(group)
            point[places] = np.sort(uniform[places])
        return self.filling_budgets(point)

    def pattern(self, point: Floats) -> bytes:
        """Returns a key that similar schedules share: whether each group rises at each switch.

        Without switches, the key is the levels to one decimal.
        """
        if not self.switches:
            return point.round(1).tobytes()
        steps = []
        for group in self.goal.groups:
            steps.append(sum(np.diff(point[self._level_places[lever]]) for lever in group))
        return (np.array(steps) > 0).tobytes()

    def mirrored(self, point: Floats, group: list[str]) -> Floats:
        """Returns a copy with one group's schedule run backwards: late effort for early."""
        point = point.copy()
        day_places = self._group_day_places(group)
        point[day_places] = 1 - point[day_places][::-1]
        for lever in group:
            places = self._level_places[lever]
            point[places] = point[places][::-1]
        return self.within_budgets(point)

    # To and from scenarios

    def point_of(self, scenario: Description, spare_at: float = 0.5) -> Floats:
        """Returns the point nearest to a scenario's schedule, within the budgets.

        Switches that the scenario lacks are added, and change nothing. The first of them is at the
        share `spare_at` of the schedule's days. If it has too many, the latest are dropped.
        """
        today, end = scenario.today, self.goal.schedule_end
        stretches = {lever: levels_of(scenario, lever, end) for lever in self.goal.bounds}
        spare_shares = [(spare_at + SPARE_SPACING * k) % 1 for k in range(self.switches)]
        spare_days = [today + (end - today) * share for share in spare_shares]
        values = np.zeros(len(self.names))
        for group in self.goal.groups:
            switch_days: set[float] = set()
            for lever in group:
                switch_days.update(stretch.first_day for stretch in stretches[lever][1:])
            days = [*sorted(switch_days), *spare_days][: self.switches]
            values[self._group_day_places(group)] = sorted(days)
        for lever, places in self._level_places.items():
            first_days, levels = np.array(stretches[lever]).T
            starts = [today, *values[self._day_places[lever]]]
            values[places] = levels[np.searchsorted(first_days, starts, "right") - 1]
        return self.within_budgets((values - self.low) / self.width)

    def tidied(self, point: Floats) -> Floats:
        """Returns a copy without stretches too brief, or steps too small, to mean anything."""
        point = point.copy()
        for lever, places in self._level_places.items():
            is_lasting = np.diff([0, *point[self._day_places[lever]], 1]) > NEGLIGIBLE
            level = point[places[is_lasting.argmax()]]  # that of the first stretch that lasts
            for place, lasts in zip(places, is_lasting, strict=True):
                if lasts and abs(point[place] - level) > NEGLIGIBLE:
                    level = point[place]
                point[place] = level
        return self.within_budgets(point)

    def scenario_at(self, point: Floats) -> Description:
        """Returns the scenario with this schedule, without switches that change nothing."""
        values = self.values_at(point).tolist()
        levels = {}
        for lever, (low, high) in self.goal.bounds.items():
            places = self._level_places[lever]
            levels[lever] = [_snap_to_bounds(values[place], low, high) for place in places]
        changes = list(self._other_changes)
        for group in self.goal.groups:
            for switch, place in enumerate(self._group_day_places(group)):
                new_levels = {}
                for lever in group:
                    before, after = levels[lever][switch : switch + 2]
                    if after != before:
                        new_levels[lever] = after
                if new_levels:
                    changes.append(Change(values[place], new_levels))
        changes.sort(key=lambda change: change.day)
        first_levels = {lever: levels[lever][0] for lever in levels}
        return self.goal.scenario.replace(set=first_levels, changes=changes)


def _snap_to_bounds(level: float, low: float, high: float) -> float:
    """Returns the level, or the bound that it misses only by rounding."""
    tolerance = BOUND_TOLERANCE * (high - low)
    if level < low + tolerance:
        return low
    if level > high - tolerance:
        return high
    return level
