"""Measures in the graph: the values that they put in force, and the rule by which they trigger.

A measure adds parameter inputs: whether it is in force, its values, and for a triggered one the
numbers of its rule. A triggered measure also adds a `TriggerMemory` to the carried states.
(`System`, in system.py, defines parameter inputs and carried states.)

That memory stays constant during steps. On each whole day the measure takes a *look*: it reads the
series that it watches, decides whether to switch, and rewrites the memory. The rule is ordinary
arithmetic, so it is differentiated like the rest.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...declaration import Measure
from .graph import FAR, Graph

#: The numbers of a triggered measure's rule, in the order of their slots. `Measure` explains them.
RULE_NAMES = ("above", "below", "delay", "least")
#: The same for a timed measure.
TIMING_NAMES = ("day", "length")


class MeasureShape(NamedTuple):
    """All of a measure that its compiled code depends on, which excludes its numbers."""

    #: The parameters that it sets.
    sets: tuple[str, ...]
    #: The series that it watches, if it is triggered.
    when: str | None
    off: bool
    #: Whether its thresholds are shares of that series' limit.
    of_limit: bool

    @classmethod
    def of(cls, measure: Measure) -> "MeasureShape":
        return cls(tuple(measure.set), measure.when, measure.off, measure.of_limit)

    @property
    def slot_names(self) -> tuple[str, ...]:
        """The names of its numbers, in the order of their slots."""
        return (*(RULE_NAMES if self.when else TIMING_NAMES), *self.sets)


@dataclass(frozen=True)
class MeasureWiring:
    """A measure that is not off, and the indices of its parameter inputs in a system."""

    #: Its place in the scenario's list, from 1.
    number: int
    shape: MeasureShape
    #: The input that is 1 while it is in force.
    in_force_input: int
    #: By name, the inputs of its rule and of the values that it sets.
    inputs: Mapping[str, int]

    def overlaid(self, graph: Graph, name: str, otherwise: int) -> int:
        """Returns a node that has the measure's value of a parameter while that is in force."""
        set_by_measure = graph.input("parameter", self.inputs[name])
        return graph.select(
            graph.input("parameter", self.in_force_input), set_by_measure, otherwise
        )


class TriggerMemory(NamedTuple):
    """An entry for each of the states that a triggered measure carries, in their order.

    `Trigger` uses it both for the indices of those states and for nodes of their values.
    """

    #: The day of its latest switch, which may be yet to come.
    switch_day: int
    #: 1 if it is on after that switch.
    ends_up_on: int
    #: The value of the watched series at the last look.
    watched: int
    #: The value of that series' formula then. The two differ for a daily count, whose formula is a
    #: running total.
    formula: int


class Trigger:
    """The rule of one triggered measure, as nodes. docs/scenarios.md gives the rule in words."""

    def __init__(
        self,
        graph: Graph,
        wiring: MeasureWiring,
        first_state: int,
        formula: int,
        is_daily: bool,
        may_fire: int,
        threshold_unit: int,
    ) -> None:
        """`formula` is the watched series' node. It fires only where the node `may_fire` is 1.

        Its thresholds are multiples of the node `threshold_unit`: the series' limit, or else 1.
        """
        self.wiring = wiring
        #: The indices of its carried states.
        self.states = TriggerMemory(*range(first_state, first_state + len(TriggerMemory._fields)))
        memory = TriggerMemory(*(graph.input("state", index) for index in self.states))
        above, below, delay, least = (
            graph.input("parameter", wiring.inputs[name]) for name in RULE_NAMES
        )
        above = graph.mul(above, threshold_unit)
        below = graph.mul(below, threshold_unit)
        if wiring.shape.of_limit:  # a measure with no `below` must not end, even at a limit of 0
            given_below = graph.input("parameter", wiring.inputs["below"])
            has_no_end = graph.apply("less", given_below, graph.zero)
            below = graph.select(has_no_end, given_below, below)
        day = graph.input("day")
        is_on = memory.ends_up_on
        select = graph.select

        def less(a: int, b: int) -> int:
            return graph.apply("less", a, b)

        def opposite(condition: int) -> int:
            return graph.sub(graph.one, condition)

        def is_short_of_level(value: int) -> int:
            """Returns whether `value` has yet to reach the level at which the measure switches."""
            return select(is_on, less(below, value), less(value, above))

        is_pending = less(day, memory.switch_day)
        has_looked = less(graph.zero, day)
        #: The node of whether it is in force, at the time that the input "day" holds.
        self.in_force = select(is_pending, opposite(is_on), is_on)
        #: The node of the day of its next switch, which is `FAR` if none is pending.
        self.next_switch = select(is_pending, memory.switch_day, graph.constant(FAR))

        watched = formula
        if is_daily:
            rise = graph.sub(formula, memory.formula)
            watched = select(has_looked, rise, graph.constant(math.nan))
        level = select(is_on, below, above)

        # A product of conditions holds where they all do.
        is_looking = graph.mul(graph.mul(may_fire, opposite(is_pending)), graph.is_defined(watched))
        fires = graph.mul(is_looking, opposite(is_short_of_level(watched)))

        # The crossing is interpolated if the series was on the other side at the last look.
        days_ago = graph.div(graph.sub(watched, level), graph.sub(watched, memory.watched))
        interpolated = graph.sub(day, days_ago)
        was_defined = graph.mul(has_looked, graph.is_defined(memory.watched))
        was_short = graph.mul(was_defined, is_short_of_level(memory.watched))
        crossing = select(was_short, interpolated, day)

        switch_day = graph.add(crossing, delay)
        earliest_end = graph.add(memory.switch_day, least)
        switch_day = select(is_on, graph.apply("max", switch_day, earliest_end), switch_day)
        #: The nodes of its memory after a look.
        self.after_look = TriggerMemory(
            switch_day=select(fires, switch_day, memory.switch_day),
            ends_up_on=select(fires, opposite(is_on), is_on),
            watched=watched,
            formula=formula,
        )
