"""An SBML model's reactions and rules, as the parts of a model text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .sbml_math import Translator, over, unsupported
from .syntax import Node, call, chain, name, number


class Pulse(NamedTuple):
    state: str
    time: Node
    value: Node


@dataclass
class Equations:
    time: Node
    #: Those that are sliders.
    parameters: dict[str, Node] = field(default_factory=dict)
    terms: dict[str, Node] = field(default_factory=dict)
    initial: dict[str, Node] = field(default_factory=dict)
    derivatives: dict[str, Node] = field(default_factory=dict)
    #: (source, target, rate). An end that is outside is "".
    flows: list[tuple[str, str, Node]] = field(default_factory=list)
    pulses: list[Pulse] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)

    def fresh(self, wanted: str) -> str:
        while wanted in self.taken:
            wanted += "_"
        self.taken.add(wanted)
        return wanted


class Reader:
    def __init__(self, given: Mapping[str, Any]) -> None:
        kinds = ("compartments", "species", "parameters", "reactions")
        ids = [own for kind in kinds for own in given[kind]]
        if not (time := next((own for own in ("t", "time") if own not in ids), None)):
            raise unsupported("ids for both t and time")
        self.given, self.found = given, Equations(name(time), taken={*ids, time})
        self.translate = Translator(given["functions"], name(time))
        evented = {own for event in given["events"] for own in event["sets"]}
        self.moving = {*given["assigned"], *given["rates"], *evented}
        for target in self.moving.union(given["initial"]).difference(ids):
            raise unsupported(f"a rule or an event for {target}, which is no species or parameter")
        for target in evented.intersection([*given["compartments"], *given["assigned"]]):
            raise unsupported(f"an event that sets {target}, a compartment or a rule's variable")
        #: Compartments of size 1 are left out of formulas.
        self.ones = {
            own: number(1)
            for own, size in given["compartments"].items()
            if size == 1 and own not in self.moving and own not in given["initial"]
        }
        #: For each species that reactions change: its state, and what its rates are divided by.
        self.changed: dict[str, tuple[str, Node]] = {}
        #: For each concentration in a compartment that grows, the state that is its amount.
        self.amounts: dict[str, str] = {}

    def formula(self, given: Any, local: Mapping[str, Node] | None = None) -> Node:
        return self.translate(given, self.ones | dict(local or {}))

    def _start(self, own: str, value: Node | None) -> Node:
        if own in self.given["initial"]:
            return self.formula(self.given["initial"][own])
        if value is None:
            raise unsupported(f"no value for {own}")
        return value

    def _variable(self, own: str, value: Node | None, slider: bool = False) -> None:
        """Whatever no reaction changes."""
        given, found = self.given, self.found
        if own in given["assigned"]:
            found.terms[own] = self.formula(given["assigned"][own])
        elif own in given["rates"]:
            found.initial[own] = self._start(own, value)
            found.derivatives[own] = self.formula(given["rates"][own])
        elif slider and own not in given["initial"]:
            found.parameters[own] = self._start(own, value)
        else:
            start = self._start(own, value)
            names = (node.value for node in start.walk() if node.op == "name")
            plain = all(n in given["parameters"] and n not in self.moving for n in names)
            found.terms[own] = start if plain else call("initial", start)
        if own in self.moving or own in given["species"]:
            found.outputs.append(own)

    def _species(self, own: str, about: Mapping[str, Any], reacts: bool) -> None:
        found, place = self.found, about["compartment"]
        size = self.ones.get(place, name(place))
        amount, strength = (self._number(about[key]) for key in ("amount", "concentration"))
        if about["substance"]:
            value = amount or (strength and chain("product", ("*", strength), ("*", size)))
        else:
            value = strength or (amount and over(amount, size))
        ruled, reacts = (
            own in self.given["assigned"] or own in self.given["rates"],
            reacts and not about["fixed"],
        )
        if ruled and reacts:
            raise unsupported(f"both a rule and a reaction for {own}")
        if place in self.moving and not about["substance"] and not ruled:
            # Its amount is what is kept, and its concentration follows the compartment.
            whole = chain("product", ("*", self._start(own, value)), ("*", size))
            state = self.amounts[own] = found.fresh(f"{own}_amount")
            found.terms[own], found.initial[state] = over(name(state), size), whole
            found.outputs.append(own)
            if reacts:
                self.changed[own] = state, number(1)
            else:
                found.derivatives[state] = number(0)
        elif reacts:
            found.initial[own] = self._start(own, value)
            self.changed[own] = own, number(1) if about["substance"] else size
        else:
            self._variable(own, value)

    def _number(self, value: float | None) -> Node | None:
        return None if value is None else self.formula(value)

    def _reaction(self, own: str, about: Mapping[str, Any]) -> None:
        found, local = self.found, {}
        for key, value in about["local"].items():
            local[key] = name(found.fresh(f"{own}_{key}"))
            found.parameters[local[key].value] = self._start(local[key].value, self._number(value))
        found.terms[own] = self.formula(about["law"], local)
        ends: dict[Node, tuple[list[str], list[str]]] = {}
        for species, count in about["net"].items():
            if species not in self.given["species"]:
                raise unsupported(f"a reaction of {species}, which is no species")
            if count and species in self.changed:
                state, size = self.changed[species]
                rate = chain(
                    "product", ("*", self.formula(abs(count))), ("*", name(own)), ("/", size)
                )
                ends.setdefault(rate, ([], []))[count > 0].append(state)
        for rate, (sources, targets) in ends.items():
            while sources or targets:
                source, target = (side.pop(0) if side else "" for side in (sources, targets))
                found.flows.append((source, target, rate))

    def population(self) -> list[str]:
        """The species that have a state; or if none has, the parameters with rate rules."""
        given, states = self.given, {*self.found.initial, *self.amounts}
        species = [own for own in given["species"] if own in states]
        return species or [own for own in given["parameters"] if own in given["rates"]]

    def equations(self) -> Equations:
        given = self.given
        reacting = {s for one in given["reactions"].values() for s, n in one["net"].items() if n}
        for own, about in given["species"].items():
            self._species(own, about, own in reacting)
        for own, size in given["compartments"].items():
            if own not in self.ones:
                self._variable(own, self._number(size))
        for own, value in given["parameters"].items():
            unused = own in given["assigned"] or own in given["initial"]
            self._variable(own, None if unused else self._number(value), slider=True)
        for own, about in given["reactions"].items():
            self._reaction(own, about)
        return self.found
