"""Measures in the graph: the values that they put in force, and the rule by which they trigger.

A measure adds parameter inputs: whether it is in force, its values, and for a triggered one its
`RULE`. That kind also adds `MEMORY` to the states. Rates leave it alone, and a look on each whole
day rewrites it. The rule is ordinary arithmetic, so its tangents come as all others do.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...declaration import Measure
from .graph import Graph

RULE = ("above", "below", "delay", "least")
#: The day of its latest switch, which may be yet to come; whether it is on after that; and the
#: watched series and its formula at the last look, which differ for a daily series.
MEMORY = ("switch", "target", "seen", "formula")
#: Stands for a `below` that is never reached, and for a switch that never comes.
FAR = 1e300


class Shape(NamedTuple):
    """What a measure's code depends on, which none of its numbers does."""

    sets: tuple[str, ...]
    when: str | None
    off: bool

    @classmethod
    def of(cls, measure: Measure) -> "Shape":
        return cls(tuple(measure.set), measure.when, measure.off)

    @property
    def numbers(self) -> tuple[str, ...]:
        """In the order of its slots."""
        return (*(RULE if self.when else ("day", "length")), *self.sets)


@dataclass(frozen=True)
class Wiring:
    """A measure that is not off, and its inputs in a system."""

    number: int
    shape: Shape
    #: The indices of parameter inputs: the one that is 1 while it is in force, and others by name.
    on: int
    parameters: Mapping[str, int]

    def overlaid(self, graph: Graph, name: str, usual: int) -> int:
        own = graph.input("parameter", self.parameters[name])
        return graph.select(graph.input("parameter", self.on), own, usual)


class Trigger:
    def __init__(
        self, graph: Graph, wiring: Wiring, first_state: int, formula: int, daily: bool, awake: int
    ) -> None:
        """It fires only where the node `awake` is 1."""
        self.wiring, self.states = wiring, range(first_state, first_state + len(MEMORY))
        switch, target, seen, before = (graph.input("state", index) for index in self.states)
        above, below, delay, least = (
            graph.input("parameter", wiring.parameters[key]) for key in RULE
        )
        day, zero, one, select = graph.input("day"), graph.zero, graph.one, graph.select

        def less(a: int, b: int) -> int:
            return graph.apply("less", a, b)

        pending, begun = less(day, switch), less(zero, day)
        #: On the day that the graph is given: whether it is in force, and its next switch.
        self.on = select(pending, graph.sub(one, target), target)
        self.upcoming = select(pending, switch, graph.constant(FAR))

        value = (
            select(begun, graph.sub(formula, before), graph.constant(math.nan))
            if daily
            else formula
        )
        level = select(target, below, above)

        def short_of_level(x: int) -> int:
            return select(target, less(below, x), less(x, above))

        def defined(x: int) -> int:
            return less(graph.apply("abs", x), graph.constant(FAR))

        fires = graph.mul(
            graph.mul(graph.mul(awake, graph.sub(one, pending)), defined(value)),
            graph.sub(one, short_of_level(value)),
        )
        between = graph.sub(day, graph.div(graph.sub(value, level), graph.sub(value, seen)))
        crossing = select(
            graph.mul(graph.mul(begun, defined(seen)), short_of_level(seen)), between, day
        )
        due = graph.add(crossing, delay)
        due = select(target, graph.apply("max", due, graph.add(switch, least)), due)
        #: Its memory after a look.
        self.updated = [
            select(fires, due, switch),
            select(fires, graph.sub(one, target), target),
            value,
            formula,
        ]
