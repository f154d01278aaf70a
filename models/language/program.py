"""Statements sorted into states, parameters, terms and outputs, with every name checked."""

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass, field

from ..common.errors import InputError
from ..common.messages import Message
from .parsing import ARRAYS, statements
from .syntax import Node

MOST_STATES, MOST_PARAMETERS, LONGEST_NAME = 500, 300, 100
#: A model may take any of these names for itself.
GIVEN = ("t", "time", "pi", "TRUE", "FALSE")
#: For each function, the fewest and the most arguments.
FUNCTIONS = {"log": (1, 2), "min": (1, 99), "max": (1, 99), "delay": (2, 2)} | dict.fromkeys(
    ("exp", "log10", "sqrt", "sin", "cos", "tanh", "abs", "floor", "ceiling", "initial"), (1, 1)
)
SLIDERS = ("user", "parameter")
SLIDER_ARGUMENTS = ("default", "min", "max", "integer", "constant", "differentiate", "type")
RANDOM = re.compile(
    r"r(binom|pois|norm|unif|gamma|exp|beta|hyper|nbinom|multinom|geom)|\w+_rand"
    r"|Binomial|Poisson|Normal|Uniform|Gamma|Exponential|Beta|NegativeBinomial"
)
SETTING = re.compile(r"\s*#:\s*(horizon|unit|chart|headlines|population|source)\b:?(.*)")


@dataclass
class Program:
    lines: list[str]
    #: Each name's first place, in the order of the text.
    states: dict[str, Node] = field(default_factory=dict)
    flows: list[Node] = field(default_factory=list)
    #: Their last two arguments are a time and an amount, and the others name states.
    pulses: list[Node] = field(default_factory=list)
    #: The right-hand sides, by name.
    derivatives: dict[str, Node] = field(default_factory=dict)
    initial: dict[str, Node] = field(default_factory=dict)
    parameters: dict[str, Node] = field(default_factory=dict)
    terms: dict[str, Node] = field(default_factory=dict)
    outputs: dict[str, Node] = field(default_factory=dict)

    def defines(self, name: str) -> bool:
        return name in self.states or name in self.parameters or name in self.terms

    def comment(self, node: Node) -> str:
        """What follows the statement on its last line."""
        line = self.lines[max(part.line for part in node.walk()) - 1]
        return " ".join(line.partition("#")[2].lstrip("#'").split())

    @property
    def title(self) -> str:
        """The first comment with a word in it, if no statement comes before."""
        for line in self.lines:
            if line.strip() and not line.lstrip().startswith("#"):
                break
            if re.search(r"\w", line) and not SETTING.match(line):
                return " ".join(line.strip(" \t#'-=*").split())[:80]
        return ""

    def settings(self, key: str) -> list[Node]:
        """The text of each comment `#: KEY ...`."""
        return [
            Node("string", (), found[2].strip(), line, found.start(1) + 1)
            for line, text in enumerate(self.lines, 1)
            if (found := SETTING.match(text)) and found[1] == key
        ]


def unknown(node: Node, name: str, kind: str, known: Collection[str]) -> InputError:
    same = [own for own in known if own.lower() == name.lower()]
    near = same[:1] or difflib.get_close_matches(name[:LONGEST_NAME], known, n=1)
    return node.fault(
        Message(
            "There is no {kind} {name:quoted}.{advice:then}",
            code="unknown-in-model",
            kind=kind,
            name=name,
            advice=[f"Did you mean '{own}'?" for own in near],
        )
    )


def _unsupported(node: Node) -> Message | None:
    if node.value == "dim":
        return ARRAYS
    kinds = {"update": "steps in discrete time", "interpolate": "tables of values"}
    what = "random draws" if RANDOM.fullmatch(node.value) else kinds.get(node.value)
    if not what:
        return None
    return Message(
        "{name}() is not supported: a model here has differential equations, and no {what}.",
        code="unsupported-in-model",
        name=node.value,
        what=what,
    )


def _twice(node: Node, name: str, first: Node) -> InputError:
    return node.fault(
        Message(
            "{name:quoted} is defined twice: also on line {line}.",
            code="defined-twice",
            name=name,
            line=first.line,
        )
    )


def _assign(program: Program, left: Node, right: Node) -> None:
    tables = {"deriv": program.derivatives, "initial": program.initial, "output": program.outputs}
    if left.op == "name":
        sliding = right.op == "call" and right.value in SLIDERS
        table, named = program.parameters if sliding else program.terms, left
        first = program.parameters.get(left.value) or program.terms.get(left.value)
    elif left.value == "config" and right.op == "string":  # it only names odin's own files
        return
    elif left.value not in tables:
        if cause := _unsupported(left):
            raise left.fault(cause)
        raise unknown(left, left.value, "kind of statement", tables)
    else:
        table, (named, *others) = tables[left.value], left.args or [left]
        if named.op != "name" or others:
            raise (others or [named])[0].fault(
                Message("{kind}() takes just a name here.", code="just-a-name", kind=left.value)
            )
        first = table.get(named.value)
        if left.value == "deriv":
            program.states.setdefault(named.value, named)
    if first:
        raise _twice(named, named.value, first)
    table[named.value] = right


def _take_as_state(program: Program, node: Node) -> None:
    """What a pulse sets is a state, even if nothing else changes it. It then needs an initial()."""
    name = node.value
    if name in program.parameters or name in program.terms:
        raise node.fault(
            Message(
                "Only a state can be set by a pulse, and {name} is none. To change a value in "
                "time, write a term such as if (t >= 30) 0.1 else 0.3.",
                code="pulse-needs-state",
                name=name,
            )
        )
    if name not in program.states and name not in program.initial:
        raise unknown(node, name, "state", program.states)
    program.states.setdefault(name, node)


def _check_formula(program: Program, formula: Node) -> None:
    for node in formula.walk():
        if node.op == "name" and not program.defines(node.value) and node.value not in GIVEN:
            known = [*program.states, *program.parameters, *program.terms]
            raise unknown(node, node.value, "name", known)
        if node.op == "call" and (cause := _unsupported(node)):
            raise node.fault(cause)
        if node.op in ("string", "keyword") or (node.op == "call" and node.value in SLIDERS):
            raise node.fault(
                Message(
                    "{found:quoted} cannot be part of a formula. A parameter needs a statement of "
                    "its own.",
                    code="not-in-a-formula",
                    found=node.value,
                )
            )
        if node.op == "call":
            if node.value not in FUNCTIONS:
                raise unknown(node, node.value, "function", FUNCTIONS)
            fewest, most = FUNCTIONS[node.value]
            if not fewest <= len(node.args) <= most:
                raise node.fault(
                    Message(
                        "{name}() cannot take {count} arguments.",
                        code="argument-count",
                        name=node.value,
                        count=len(node.args),
                    )
                )


def slider_arguments(node: Node) -> dict[str, Node]:
    """Those of `default`, `min` and `max` that are given. odin's others change nothing here."""
    found = {}
    for place, given in enumerate(node.args):
        key, value = (given.value, given.args[0]) if given.op == "keyword" else ("default", given)
        if key not in SLIDER_ARGUMENTS:
            raise unknown(given, key, "argument", SLIDER_ARGUMENTS)
        if key in found or (place and given.op != "keyword"):
            raise given.fault(
                Message("Write it as user(0.5, min = 0, max = 1).", code="slider-arguments")
            )
        bare = value.args[0] if value.op == "neg" else value
        if key in SLIDER_ARGUMENTS[:3] and bare not in (
            Node("name", (), "NULL"),
            Node("name", (), "Inf"),
        ):
            found[key] = value
    return found


def _check_states(program: Program) -> None:
    ends = {end.value: end for flow in program.flows[::-1] for end in flow.args[:2] if end.value}
    for name, place in program.states.items():
        other = program.terms.get(name) or program.parameters.get(name)
        if other or (name in ends and (other := program.derivatives.get(name))):
            raise _twice(other, name, ends.get(name, place))
        if name in program.derivatives and name not in program.initial:
            raise place.fault(
                Message(
                    "{name} needs a value to start from, such as initial({name}) <- 0.",
                    code="no-initial",
                    name=name,
                )
            )
    for name, node in program.initial.items():
        if name not in program.states:
            raise unknown(node, name, "flow or deriv() for", program.states)
    counts = len(program.states), len(program.parameters)
    if not 0 < counts[0] <= MOST_STATES or counts[1] > MOST_PARAMETERS:
        raise InputError(
            "A model needs 1 to {states} states, from flows such as S -> I : beta * S * I or from "
            "deriv(), and at most {parameters} parameters. This has {counts}.",
            code="model-size",
            states=MOST_STATES,
            parameters=MOST_PARAMETERS,
            counts=f"{counts[0]} and {counts[1]}",
        )


def read_program(text: str) -> Program:
    program = Program(text.split("\n"))
    for statement in statements(text):
        for node in statement.walk():
            if node.op == "name" and len(node.value) > LONGEST_NAME:
                raise node.fault(
                    Message(
                        "A name has at most {most} characters.", code="long-name", most=LONGEST_NAME
                    )
                )
        if statement.op == "reset":
            program.pulses.append(statement)
        elif statement.op in ("flow", "transfer"):
            if not (ends := [end for end in statement.args[:2] if end.value]):
                raise statement.fault(Message("A flow needs at least one end.", code="no-ends"))
            (program.flows if statement.op == "flow" else program.pulses).append(statement)
            program.states |= {end.value: end for end in ends if end.value not in program.states}
        else:
            _assign(program, *statement.args)
    for pulse in program.pulses:
        if pulse.op == "reset":
            _take_as_state(program, pulse.args[0])
    for name, node in program.outputs.items():
        same = node.op == "name" and node.value in ("TRUE", "T", name)
        if same and (node.value != "T" or not program.defines("T")):
            program.outputs[name] = Node("name", (), name, node.line, node.column)
        elif name in program.states:
            raise _twice(node, name, program.states[name])
        elif not program.defines(name):  # as in odin, other formulas may use it
            program.terms[name] = node
            program.outputs[name] = Node("name", (), name, node.line, node.column)
    tables = program.derivatives, program.initial, program.terms, program.outputs
    formulas = [node for table in tables for node in table.values()]
    formulas += [flow.args[2] for flow in program.flows]
    formulas += [node for pulse in program.pulses for node in pulse.args[-2:]]
    formulas += [n for own in program.parameters.values() for n in slider_arguments(own).values()]
    for formula in sorted(formulas, key=lambda node: node.line):
        _check_formula(program, formula)
    _check_states(program)
    return program
