"""SBML events at fixed times, as pulses and as conditions on time.

An event on a state is a pulse. A parameter whose new values do not depend on the states becomes a
choice between them by the time, so that conditions on it stay exact switches. Any other parameter
that an event sets becomes a state. In both cases its first value is called NAME_before.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .sbml_equations import Pulse, Reader
from .sbml_math import choice, every, unsupported
from .syntax import Node, call, chain, name, number

MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
#: A trigger `time > 10` fires so long after 10: too soon to matter, but after that day's report.
MOMENT_LATER = 1e-9
ALWAYS, NEVER = number(1), number(0)
ZERO = number(0)


@dataclass(frozen=True)
class Event:
    id: str
    #: When its trigger turns true, and how long its assignments then wait.
    triggered: Node
    delay: Node
    #: Whether the trigger is `>`, and so turns true just after its time.
    strict: bool
    #: What must hold of the parameters for it to fire at all.
    fires: Node
    #: By state or parameter, its new value.
    sets: Mapping[str, Node]
    #: Whether those are worked out when it is triggered, and not when they are assigned.
    reads_at_trigger: bool

    @property
    def time(self) -> Node:
        return _sum(self.triggered, self.delay)


@dataclass(frozen=True)
class Instant:
    """A time at which formulas are read. `label` tells its copies of terms from the originals."""

    label: str
    time: Node
    #: For the event with a given place in the list: a condition that says whether it has happened.
    has_happened: Callable[[int], Node]
    #: The places of those that have happened if they come at this very time.
    alongside: range = range(0)


def _value_of(node: Node) -> float | None:
    if node.op == "neg" and node.args[0].op == "number":
        return -float(node.args[0].value)
    return float(node.value) if node.op == "number" else None


def _sum(first: Node, second: Node) -> Node:
    a, b = _value_of(first), _value_of(second)
    return chain("sum", ("+", first), ("+", second)) if a is None or b is None else number(a + b)


def _compared(first: Node, op: str, second: Node) -> Node:
    """For "<", "<=" and "==". It is `ALWAYS` or `NEVER` where that is known already."""
    a, b = _value_of(first), _value_of(second)
    if first == second:
        return NEVER if op == "<" else ALWAYS
    if a is None or b is None:
        return Node(op, (first, second))
    return number(a < b and op != "==")


def _all(*conditions: Node) -> Node:
    return NEVER if NEVER in conditions else every([c for c in conditions if c != ALWAYS])


def _either(condition: Node, then: Callable[[], Node], otherwise: Node) -> Node:
    if condition == NEVER:
        return otherwise
    return then() if condition == ALWAYS else choice(condition, then(), otherwise)


class Events:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.equations = reader, reader.found
        given = [event for event in reader.given["events"] if event["sets"]]
        self.evented = {reader.amounts.get(own, own) for event in given for own in event["sets"]}
        #: For each state that is the amount of a concentration, its compartment's size.
        self.sizes = {
            state: name(reader.given["species"][own]["compartment"])
            for own, state in reader.amounts.items()
        }
        self._reached: dict[str, frozenset[str]] = {}
        self._copies: dict[tuple[str, str], Node] = {}
        self._values: dict[tuple[int, str], Node] = {}
        self.events = [self._event(event) for event in given]
        #: Whether all their times are numbers. They are then listed in the order of those.
        self.ordered = all(_value_of(event.time) is not None for event in self.events)
        if self.ordered:
            self.events.sort(key=lambda event: (_value_of(event.time), event.strict))
        #: The parameters that become choices by the time.
        self.stepwise = self._stepwise()
        self.first_values = {
            own: self.equations.fresh(f"{own}_before")
            for own in sorted(self.evented - self.equations.initial.keys())
        }

    def _moving_in(self, formula: Node, depth: int = 0) -> frozenset[str]:
        """The time, states and variables of events that a formula uses, also through terms."""
        self.reader.translate.spend(1, depth)
        if formula.op == "call" and formula.value == "initial":
            return frozenset()
        if formula.op != "name":
            return frozenset().union(*(self._moving_in(arg, depth + 1) for arg in formula.args))
        own, equations = formula.value, self.equations
        if formula == equations.time or own in equations.initial or own in self.evented:
            return frozenset([own])
        if own in equations.terms and own not in self._reached:
            self._reached[own] = self._moving_in(equations.terms[own], depth + 1)
        return self._reached.get(own, frozenset())

    def _event(self, given: Mapping[str, Any]) -> Event:
        time, trigger = self.equations.time, self.reader.formula(given["trigger"])
        delay = self.reader.formula(given["delay"])
        refusal = unsupported(f"an event that is not at a fixed time, {given['id']}")
        guards, starts, ends = list[Node](), list[Node](), list[Node]()
        for part in trigger.args if trigger.op == "&&" else [trigger]:
            if not self._moving_in(part):
                guards.append(part)
                continue
            if part.op in MIRRORED and part.args[1] == time:
                part = Node(MIRRORED[part.op], part.args[::-1])
            if part.op not in MIRRORED or part.args[0] != time or self._moving_in(part.args[1]):
                raise refusal
            (starts if part.op in (">", ">=") else ends).append(part)
        if len(starts) != 1 or self._moving_in(delay):
            raise refusal
        strict, start = starts[0].op == ">", starts[0].args[1]
        if not given["armed"]:  # a trigger that holds from the start does not fire
            guards.append(_compared(ZERO, "<=" if strict else "<", start))
        elif (value := _value_of(start)) is not None and value < 0:
            strict, start = False, ZERO
        elif value is None and not self._is_never_negative(start):
            start = call("max", start, ZERO)
        for end in ends:
            # One that is not persistent is called off if its trigger ends during the delay.
            until = start if given["persistent"] else _sum(start, delay)
            guards.append(_compared(until, "<" if strict or end.op == "<" else "<=", end.args[1]))
        sets = {own: self.reader.formula(formula) for own, formula in given["sets"].items()}
        sets = {self.reader.amounts.get(own, own): value for own, value in sets.items()}
        return Event(given["id"], start, delay, strict, _all(*guards), sets, given["at_trigger"])

    def _is_never_negative(self, formula: Node) -> bool:
        """It is known of a slider, which cannot change its sign."""
        default = self.equations.parameters.get(formula.value) if formula.op == "name" else None
        return default is not None and default.op == "number"

    def _stepwise(self) -> set[str]:
        stepwise, time = self.evented - self.equations.initial.keys(), self.equations.time.value
        while True:
            known = {time, *stepwise} if self.ordered else {time}
            following = {
                own
                for event in self.events
                for own, formula in event.sets.items()
                if own in stepwise and not self._moving_in(formula) <= known
            }
            if not following:
                return stepwise
            stepwise -= following

    def _moment(self, event: Event, time: Node) -> Node:
        """A time of the event's, as a pulse needs it."""
        if not event.strict:
            return time
        value = _value_of(time)
        others = (other.time for other in self.events if not other.strict)
        is_alone = value is not None and all(_compared(time, "==", o) == NEVER for o in others)
        if is_alone and value is not None and not value.is_integer():
            return time
        return _sum(time, number(MOMENT_LATER))

    def _instant(self, k: int, at_trigger: bool) -> Instant:
        """Just before the k-th event is triggered, or just before it is carried out."""
        event = self.events[k]
        time = event.triggered if at_trigger else event.time
        alongside = range(0 if at_trigger else k)

        def has_happened(j: int) -> Node:
            other = self.events[j]
            if j == k:
                return NEVER
            same_counts = other.strict < event.strict or (
                other.strict == event.strict and j in alongside
            )
            return _all(_compared(other.time, "<=" if same_counts else "<", time), other.fires)

        return Instant(
            f"{'trigger' if at_trigger else 'event'}_{k + 1}", time, has_happened, alongside
        )

    def _read(self, formula: Node, instant: Instant, depth: int = 0) -> Node:
        """A formula as it stands at an instant. States keep their names."""
        self.reader.translate.spend(1, depth)
        if not self._moving_in(formula):
            return formula
        if formula.op != "name":
            args = tuple(self._read(arg, instant, depth + 1) for arg in formula.args)
            return replace(formula, args=args)
        if formula == self.equations.time:
            return instant.time
        key = (formula.value, instant.label)
        if key not in self._copies:
            self._copies[key] = self._copy(formula.value, instant, depth)
        return self._copies[key]

    def _copy(self, own: str, instant: Instant, depth: int) -> Node:
        if own in self.stepwise:
            value = self._chosen(own, instant.has_happened)
        elif own in self.evented or own in self.equations.initial:
            value = self._after_others(own, instant)
        elif (value := self._read(self.equations.terms[own], instant, depth + 1)) == (
            self.equations.terms[own]
        ):
            return name(own)
        if not value.args:
            return value
        copy = self.equations.fresh(f"{own}_at_{instant.label}")
        self.equations.terms[copy] = value
        return name(copy)

    def _after_others(self, state: str, instant: Instant) -> Node:
        """A state, after the events that are carried out before one at the same moment."""
        value = name(state)
        for j in instant.alongside:
            other, event = self.events[j], self.events[instant.alongside.stop]
            if state in other.sets and other.strict == event.strict:
                together = _all(_compared(other.time, "==", instant.time), other.fires)
                value = _either(together, partial(self._new_value, j, state), value)
        return value

    def _chosen(self, own: str, has_happened: Callable[[int], Node]) -> Node:
        """A stepwise parameter: the value from the latest event that has happened."""
        value = name(self.first_values[own])
        setting = [j for j, event in enumerate(self.events) if own in event.sets]
        for j in setting:
            # It holds unless one that is listed before it comes after it.
            overtaken = [
                _all(has_happened(i), self._comes_before(j, i))
                for i in setting
                if i < j and not self.ordered
            ]
            self.reader.translate.spend(10 * len(overtaken))
            unless = (Node("not", (condition,)) for condition in overtaken if condition != NEVER)
            holds = _all(has_happened(j), *unless)
            value = _either(holds, partial(self._new_value, j, own), value)
        return value

    def _comes_before(self, j: int, i: int) -> Node:
        first, second = self.events[j], self.events[i]
        return _compared(first.time, "<=" if first.strict < second.strict else "<", second.time)

    def _new_value(self, k: int, own: str) -> Node:
        if (k, own) not in self._values:
            value = self._given(k, own)
            if size := self.sizes.get(own):  # the event gives a concentration
                then = self._read(size, self._instant(k, at_trigger=False))
                value = chain("product", ("*", value), ("*", then))
            self._values[k, own] = value
        return self._values[k, own]

    def _given(self, k: int, own: str) -> Node:
        """An assignment's value. What is read of the states before a delay is held in a state."""
        event = self.events[k]
        value = self._read(event.sets[own], self._instant(k, event.reads_at_trigger))
        if not event.reads_at_trigger or event.delay == ZERO or not self._moving_in(value):
            return value
        held = self.equations.fresh(f"{own}_from_trigger_{k + 1}")
        self.equations.initial[held] = number(0)
        self._add_pulse(event, event.triggered, held, value)
        return _either(_compared(ZERO, "<", event.delay), lambda: name(held), value)

    def _add_pulse(self, event: Event, time: Node, state: str, value: Node) -> None:
        moment = _either(event.fires, lambda: self._moment(event, time), number(-1))
        self.equations.pulses.append(Pulse(state, moment, value))

    def _without_events(self) -> None:
        """Initial values are worked out before any event, also one at time 0."""
        start = Instant("start", number(0), lambda _: NEVER)

        def read(formula: Node) -> Node:
            uses_events = self._moving_in(formula) & self.stepwise
            return self._read(formula, start) if uses_events else formula

        for own, formula in list(self.equations.initial.items()):
            self.equations.initial[own] = read(formula)
        for own, formula in list(self.equations.terms.items()):
            if formula.op == "call" and formula.value == "initial":
                self.equations.terms[own] = call("initial", read(formula.args[0]))

    def _has_happened_by_now(self, j: int) -> Node:
        event, time = self.events[j], self.equations.time
        if self.equations.pulses:  # at the very moment of its pulses
            return _all(Node(">=", (time, self._moment(event, event.time))), event.fires)
        return _all(Node(">" if event.strict else ">=", (time, event.time)), event.fires)

    def apply(self) -> None:
        """Change the reader's equations, so that they have the events."""
        equations = self.equations
        for own, about in self.reader.given["species"].items():
            is_ruled = own in self.reader.given["rates"] and not about["substance"]
            is_set = self.reader.amounts.get(own) in self.evented
            if (is_ruled or is_set) and self._moving_in(name(about["compartment"])) & self.evented:
                raise unsupported(
                    f"a rate rule or an event for {own}, whose compartment an event resizes"
                )
        self._without_events()
        for k, event in enumerate(self.events):
            for own in (own for own in event.sets if own not in self.stepwise):
                self._add_pulse(event, event.time, own, self._new_value(k, own))
        choices = {own: self._chosen(own, self._has_happened_by_now) for own in self.stepwise}
        for own, first in self.first_values.items():
            table = equations.parameters if own in equations.parameters else equations.terms
            table[first] = table.pop(own)
            if own in choices:
                equations.terms[own] = choices[own]
            else:
                equations.initial[own] = name(first)
