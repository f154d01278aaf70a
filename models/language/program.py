"""Sorts a text's statements into a `Program`, and checks that they fit together.

A *state* is what flows, `deriv()` or pulses change. A *parameter* is defined by `user()`, and gets
a slider. A *term* is any other named formula. A *setting* is a comment such as `#: horizon 200`.
An *output* is a formula that `output()` reports as a series. A *pulse* changes states at one
instant: it is a *transfer* between states, or a *reset* of one to a new value.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..common.errors import InputError
from ..common.messages import Message
from .checks import (
    SLIDER_FUNCTIONS,
    check_formula,
    check_name_lengths,
    check_supported,
    unknown_name_error,
    user_arguments,
)
from .parsing import parse_statements
from .syntax import SyntaxNode, variable_at

MAX_STATES = 500
MAX_PARAMETERS = 300
MAX_TITLE_LENGTH = 80
SETTING = re.compile(
    r"\s*#:\s*(?P<key>horizon|unit|chart|headlines|population|source)\b:?(?P<text>.*)"
)


class FlowStatement(NamedTuple):
    """`source -> target : rate`. An end's `value` is a state's name, or None if it is empty."""

    source: SyntaxNode
    target: SyntaxNode
    rate: SyntaxNode


class TransferStatement(NamedTuple):
    """The pulse `source -> target @ time : amount`. Its ends are as a `FlowStatement`'s."""

    source: SyntaxNode
    target: SyntaxNode
    time: SyntaxNode
    amount: SyntaxNode


class ResetStatement(NamedTuple):
    """The pulse `state @ time <- amount`, which sets the state to that amount."""

    state: SyntaxNode
    time: SyntaxNode
    amount: SyntaxNode


@dataclass
class Program:
    """A text's statements by kind, each kind in the order of the text."""

    #: The text's lines, from which comments and settings are read.
    lines: list[str]
    #: For each state, the place that first names it.
    states: dict[str, SyntaxNode] = field(default_factory=dict)
    flows: list[FlowStatement] = field(default_factory=list)
    pulses: list[TransferStatement | ResetStatement] = field(default_factory=list)
    #: This and the tables below hold right-hand sides, by the X of `deriv(X)`, `initial(X)`,
    #: `X <- user(...)`, any other `X <- ...` and `output(X)`, in that order.
    derivatives: dict[str, SyntaxNode] = field(default_factory=dict)
    initial: dict[str, SyntaxNode] = field(default_factory=dict)
    parameters: dict[str, SyntaxNode] = field(default_factory=dict)
    terms: dict[str, SyntaxNode] = field(default_factory=dict)
    outputs: dict[str, SyntaxNode] = field(default_factory=dict)

    def defines(self, name: str) -> bool:
        return name in self.states or name in self.parameters or name in self.terms

    def flow_and_pulse_formulas(self) -> list[SyntaxNode]:
        """Returns the rate of each arrow, and the time and the amount of each pulse."""
        formulas = [flow.rate for flow in self.flows]
        for pulse in self.pulses:
            formulas += [pulse.time, pulse.amount]
        return formulas

    def comment_after(self, formula: SyntaxNode) -> str:
        """Returns the comment on a formula's last line, or "" if there is none."""
        last_line = max(node.line for node in formula.walk())
        _, _, comment = self.lines[last_line - 1].partition("#")
        return " ".join(comment.lstrip("#'").split())

    @property
    def title(self) -> str:
        """The first comment with a word in it. It is empty if a statement comes before that."""
        for line in self.lines:
            if line.strip() and not line.lstrip().startswith("#"):
                break
            if re.search(r"\w", line) and not SETTING.match(line):
                words = line.strip(" \t#'-=*").split()
                return " ".join(words)[:MAX_TITLE_LENGTH]
        return ""

    def settings(self, key: str) -> list[SyntaxNode]:
        """Returns the TEXT of each comment `#: KEY TEXT`, as a string node at the key's place."""
        settings = []
        for line_number, line in enumerate(self.lines, start=1):
            match = SETTING.match(line)
            if match and match["key"] == key:
                text = match["text"].strip()
                column = match.start("key") + 1
                settings.append(SyntaxNode("string", value=text, line=line_number, column=column))
        return settings


def read_program(text: str) -> Program:
    """Returns a text's checked program. Its lines must end in a plain line feed."""
    program = Program(text.split("\n"))
    for statement in parse_statements(text):
        check_name_lengths(statement)
        _add_statement(program, statement)
    for pulse in program.pulses:
        if isinstance(pulse, ResetStatement):
            _add_reset_state(program, pulse.state)
    _resolve_outputs(program)
    _check_formulas(program)
    _check_states(program)
    _check_size(program)
    return program


def _defined_twice_error(place: SyntaxNode, name: str, other_place: SyntaxNode) -> InputError:
    """Returns the error at `place` for a name that `other_place` defines too."""
    return place.error(
        Message(
            "{name:quoted} is defined twice: also on line {line}.",
            code="defined-twice",
            name=name,
            line=other_place.line,
        )
    )


def _add_statement(program: Program, statement: SyntaxNode) -> None:
    """Adds a statement to the table of its kind."""
    if statement.op == "flow":
        flow = FlowStatement(*statement.args)
        _add_ends(program, statement, flow.source, flow.target)
        program.flows.append(flow)
    elif statement.op == "transfer":
        transfer = TransferStatement(*statement.args)
        _add_ends(program, statement, transfer.source, transfer.target)
        program.pulses.append(transfer)
    elif statement.op == "reset":
        program.pulses.append(ResetStatement(*statement.args))
    else:
        left, right = statement.args
        if left.op == "name":
            _add_parameter_or_term(program, left, right)
        else:
            _add_assignment_to_call(program, left, right)


def _add_ends(program: Program, arrow: SyntaxNode, source: SyntaxNode, target: SyntaxNode) -> None:
    """Adds the ends of an arrow to the states."""
    if not source.value and not target.value:
        raise arrow.error(Message("A flow needs at least one end.", code="no-ends"))
    program.states |= {
        end.value: end for end in (source, target) if end.value and end.value not in program.states
    }


def _add_parameter_or_term(program: Program, left: SyntaxNode, right: SyntaxNode) -> None:
    """Adds `name <- ...`."""
    name = left.value
    earlier = program.parameters.get(name) or program.terms.get(name)
    if earlier:
        raise _defined_twice_error(left, name, earlier)
    if right.is_call_of(*SLIDER_FUNCTIONS):
        program.parameters[name] = right
    else:
        program.terms[name] = right


def _add_assignment_to_call(program: Program, left: SyntaxNode, right: SyntaxNode) -> None:
    """Adds `deriv(name) <- ...`, `initial(name) <- ...` or `output(name) <- ...`."""
    kind = left.value
    if kind == "config" and right.op == "string":  # it only names odin's own files
        return
    tables = {"deriv": program.derivatives, "initial": program.initial, "output": program.outputs}
    if kind not in tables:
        check_supported(left)
        raise unknown_name_error(left, kind, "kind of statement", tables)

    target = _only_name_in(left)
    name = target.value
    table = tables[kind]
    if name in table:
        raise _defined_twice_error(target, name, table[name])
    table[name] = right
    if kind == "deriv":
        program.states.setdefault(name, target)


def _only_name_in(call: SyntaxNode) -> SyntaxNode:
    """Returns the X of a left-hand side such as `deriv(X)`. Raises InputError if it has another."""
    match call.args:
        case [only] if only.op == "name":
            return only
        case [wrong] | [_, wrong, *_]:
            place = wrong
        case _:
            place = call
    raise place.error(
        Message("{kind}() takes just a name here.", code="just-a-name", kind=call.value)
    )


def _add_reset_state(program: Program, state: SyntaxNode) -> None:
    """Makes a state of what a pulse sets. If nothing else changes it, it needs an `initial()`."""
    name = state.value
    if name in program.parameters or name in program.terms:
        raise state.error(
            Message(
                "Only a state can be set by a pulse, and {name} is none. To change a value in "
                "time, write a term such as if (t >= 30) 0.1 else 0.3.",
                code="pulse-needs-state",
                name=name,
            )
        )
    if name not in program.states and name not in program.initial:
        raise unknown_name_error(state, name, "state", program.states)
    program.states.setdefault(name, state)


def _resolve_outputs(program: Program) -> None:
    """Makes `output(y) <- TRUE` report y, and makes a term of an output that defines a new name."""
    for name, formula in program.outputs.items():
        if _reports_itself(program, name, formula):
            program.outputs[name] = variable_at(name, formula)
        elif name in program.states:
            raise _defined_twice_error(formula, name, program.states[name])
        elif not program.defines(name):  # as in odin, other formulas may use it
            program.terms[name] = formula
            program.outputs[name] = variable_at(name, formula)


def _reports_itself(program: Program, name: str, formula: SyntaxNode) -> bool:
    """Returns whether `output(name) <- formula` only asks for what is defined elsewhere."""
    if formula.op != "name":
        return False
    if formula.value == "T":  # R's short form of TRUE, unless the model has a T of its own
        return not program.defines("T")
    return formula.value in ("TRUE", name)


def _check_formulas(program: Program) -> None:
    """Raises InputError for the first formula in the text that uses something unknown."""
    formulas: list[SyntaxNode] = []
    for table in (program.derivatives, program.initial, program.terms, program.outputs):
        formulas += table.values()
    formulas += program.flow_and_pulse_formulas()
    for definition in program.parameters.values():
        formulas += user_arguments(definition).values()

    defined_names = program.states | program.parameters | program.terms
    for formula in sorted(formulas, key=lambda node: node.line):
        check_formula(formula, defined_names)


def _check_states(program: Program) -> None:
    """Raises InputError unless each state is defined in one way, and has the start it needs."""
    first_end_of_flow: dict[str, SyntaxNode] = {}
    for flow in reversed(program.flows):
        for end in (flow.source, flow.target):
            if end.value:
                first_end_of_flow[end.value] = end

    for name, place in program.states.items():
        second_definition = program.terms.get(name) or program.parameters.get(name)
        if not second_definition and name in first_end_of_flow:
            second_definition = program.derivatives.get(name)
        if second_definition:
            raise _defined_twice_error(second_definition, name, first_end_of_flow.get(name, place))
        if name in program.derivatives and name not in program.initial:
            raise place.error(
                Message(
                    "{name} needs a value to start from, such as initial({name}) <- 0.",
                    code="no-initial",
                    name=name,
                )
            )
    for name, formula in program.initial.items():
        if name not in program.states:
            raise unknown_name_error(formula, name, "flow or deriv() for", program.states)


def _check_size(program: Program) -> None:
    """Raises InputError if there are no states, or too many states or parameters."""
    state_count, parameter_count = len(program.states), len(program.parameters)
    if not 0 < state_count <= MAX_STATES or parameter_count > MAX_PARAMETERS:
        raise InputError(
            "A model needs 1 to {states} states, from flows such as S -> I : beta * S * I or from "
            "deriv(), and at most {parameters} parameters. This has {counts}.",
            code="model-size",
            states=MAX_STATES,
            parameters=MAX_PARAMETERS,
            counts=f"{state_count} and {parameter_count}",
        )
