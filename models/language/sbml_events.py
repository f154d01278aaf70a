"""Events at fixed times, as conditions on time.

A parameter that an event sets becomes a choice between its values. A state becomes a smooth part
plus its jumps. Where an event reads a state, a copy of that stops at the event and so holds it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from .sbml_equations import Reader
from .sbml_math import choice, every, minus, unsupported
from .syntax import Node, chain, name, number

MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Event:
    id: str
    when: Node
    #: What holds once it has happened.
    done: Node
    sets: Mapping[str, Node]
    late: bool


class Events:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.found = reader, reader.found
        self.evented = {own for event in reader.given["events"] for own in event["sets"]}
        self._moving: dict[str, bool] = {}
        #: What holds each variable as it is just before an event, by the event's place.
        self._before: dict[tuple[int, str], Node] = {}
        self.events = [self._event(one) for one in reader.given["events"] if one["sets"]]
        self.ordered = all(one.when.op == "number" for one in self.events) or not self.events[1:]
        if self.ordered:
            self.events.sort(key=lambda one: one.when.value)
        #: For each variable that is set, the name of what it would be without events.
        self.smooth = {own: self.found.fresh(f"{own}_before") for own in sorted(self.evented)}
        self.jumps: dict[str, list[tuple[Event, Node]]] = {own: [] for own in self.smooth}

    def moves(self, formula: Node, depth: int = 0) -> bool:
        self.reader.translate.spend(1, depth)
        if formula.op == "call" and formula.value == "initial":
            return False
        if formula.op != "name":
            return any(self.moves(arg, depth + 1) for arg in formula.args)
        own, found = formula.value, self.found
        if own not in self._moving:
            direct = formula == found.time or own in found.initial or own in self.evented
            self._moving[own] = direct or (
                own in found.terms and self.moves(found.terms[own], depth + 1)
            )
        return self._moving[own]

    def _event(self, given: Mapping[str, Any]) -> Event:
        time, trigger = self.found.time, self.reader.formula(given["trigger"])
        delay = self.reader.formula(given["delay"])
        guards, starts, ends = list[Node](), list[Node](), list[Node]()
        refusal = unsupported(f"an event that is not at a fixed time, {given['id']}")
        for part in trigger.args if trigger.op == "&&" else [trigger]:
            if not self.moves(part):
                guards.append(part)
                continue
            if part.op in MIRRORED and part.args[1] == time:
                part = Node(MIRRORED[part.op], part.args[::-1])
            if part.op not in MIRRORED or part.args[0] != time or self.moves(part.args[1]):
                raise refusal
            (starts if part.op in (">", ">=") else ends).append(part)
        if len(starts) != 1 or self.moves(delay) or (ends and delay != number(0)):
            raise refusal
        op, first = starts[0].op, starts[0].args[1]
        guards += [Node(end.op, (first, end.args[1])) for end in ends]
        if not given["armed"] and not (first.op == "number" and first.value > 0):
            # A trigger that holds from the start does not fire.
            guards.append(Node(">=" if op == ">" else ">", (first, number(0))))
        when = chain("sum", ("+", first), ("+", delay))
        if first.op == delay.op == "number":
            when = number(first.value + delay.value)
        sets = {own: self.reader.formula(formula) for own, formula in given["sets"].items()}
        return Event(
            given["id"], when, every([Node(op, (time, when)), *guards]), sets, delay != number(0)
        )

    def _rate(self, state: str) -> Node:
        flows = self.found.flows
        parts = [(m, f[2]) for f in flows for m, end in zip("-+", f, strict=False) if end == state]
        return self.found.derivatives.get(state) or chain("sum", *parts)

    def _joined(self, own: str, base: Node, happened: Mapping[str, Node] | None = None) -> Node:
        """A variable, from its smooth part and the events so far: at any time, or else at the
        one that `happened` has for the time."""
        jumps = [
            (self._put(one.done, happened or {}), one, x) for one, x in self.jumps.get(own, [])
        ]
        if own in self.found.initial:
            return chain(
                "sum", ("+", base), *(("+", choice(done, x, number(0))) for done, _, x in jumps)
            )
        for k, (done, one, value) in enumerate(jumps):
            # It holds unless one that is listed before it comes after it.
            overtaken = (every([d, Node(">", (o.when, one.when))]) for d, o, _ in jumps[:k])
            guards = [] if self.ordered else [Node("not", (own,)) for own in overtaken]
            self.reader.translate.spend(10 * len(guards))
            base = choice(every([done, *guards]), value, base)
        return base

    def _put(self, formula: Node, bound: Mapping[str, Node]) -> Node:
        if formula.op == "name":
            return bound.get(formula.value, formula)
        return replace(formula, args=tuple(self._put(arg, bound) for arg in formula.args))

    def _at(self, k: int, formula: Node, depth: int = 0) -> Node:
        """As it is just before the k-th event."""
        event, found = self.events[k], self.found
        if not self.moves(formula, depth):
            return formula
        if formula.op != "name":
            return replace(formula, args=tuple(self._at(k, a, depth + 1) for a in formula.args))
        if event.late or not self.ordered:
            raise unsupported(
                f"an event that reads changing values while it is delayed or its order is open, "
                f"{event.id}"
            )
        own = formula.value
        if formula == found.time:
            return event.when
        if (k, own) not in self._before:
            held = self._before[k, own] = name(found.fresh(f"{own}_at_event_{k + 1}"))
            if own in found.initial:
                copy = found.fresh(f"{own}_until_event_{k + 1}")
                found.initial[copy] = found.initial[own]
                running = Node("<", (found.time, event.when))
                found.derivatives[copy] = choice(running, self._rate(own), number(0))
                base = name(copy)
            elif own in self.smooth:
                base = name(self.smooth[own])
            else:
                base = self._at(k, found.terms[own], depth + 1)
            found.terms[held.value] = self._joined(own, base, {found.time.value: event.when})
        return self._before[k, own]

    def apply(self) -> None:
        found = self.found
        for k, event in enumerate(self.events):
            values = {own: self._at(k, formula) for own, formula in event.sets.items()}
            for own in values.keys() & found.initial:
                values[own] = minus(values[own], self._at(k, name(own)))
            for own, value in values.items():
                self.jumps[own].append((event, value))
        for own, smooth in self.smooth.items():
            whole = self._joined(own, name(smooth))
            for table in (found.parameters, found.terms, found.initial, found.derivatives):
                if own in table:
                    table[smooth] = table.pop(own)
            found.terms[own] = whole
            found.outputs += [own] * (own not in found.outputs)
        renamed = self.smooth.get
        found.flows = [(renamed(a, a), renamed(b, b), rate) for a, b, rate in found.flows]
