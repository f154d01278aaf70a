"""The syntax tree of model text: its node, functions that build trees, and their printing as text.

`parsing.py` makes trees from text. `sbml/` builds them from SBML, and prints them.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ..common.errors import InputError
from ..common.messages import Message

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
#: How tightly each operator binds, as in R: a higher number binds tighter. `printed` places
#: brackets by this, so it must agree with `grammar.lark`. "neg" is a minus sign before one operand.
PRECEDENCE = {
    "if": 0,
    "not": 0,
    "||": 1,
    "&&": 2,
    **dict.fromkeys(COMPARISONS, 3),
    "sum": 4,
    "product": 5,
    "%%": 6,
    "neg": 7,
    "^": 8,
}
#: Numbers, names and calls bind tightest.
ATOM_PRECEDENCE = 9


@dataclass(frozen=True)
class SyntaxNode:
    """A statement or a part of one. Nodes are equal if they say the same, wherever they stand.

    What `args` and `value` hold depends on `op`:

        op                  args                                 value
        "number"                                                 the float, never negative
        "string", "name"                                         the text
        "call"              the arguments                        the function's name
        "keyword"           the argument's value                 the argument's name
        "sum", "product"    the operands                         the operator before each, as "++-"
        "if"                condition, value, ..., last value
        other operators     the operands (see `PRECEDENCE`)
        "nothing"           (an arrow's empty end)

    A statement is one of these:

        "assignment"        left, right                          `left <- right`
        "flow"              source, target, rate                 `A -> B : rate`
        "transfer"          source, target, time, amount         `A -> B @ time : amount`
        "reset"             state, time, value                   `X @ time <- value`
    """

    op: str
    args: tuple["SyntaxNode", ...] = ()
    value: Any = None
    #: Both count from 1, and are 0 in a node that was not parsed from text.
    line: int = field(default=0, compare=False)
    column: int = field(default=0, compare=False)

    def walk(self) -> Iterator["SyntaxNode"]:
        """Yields this node and all below it, in the order of the text."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.args[::-1]

    def operands(self) -> Iterable["Operand"]:
        """Returns the operands of a sum or a product, each with the operator before it."""
        return zip(self.value, self.args, strict=True)

    def branches(self) -> Iterable[tuple["SyntaxNode", "SyntaxNode"]]:
        """Returns each (condition, value) of an "if". Its last argument holds where none does."""
        return zip(self.args[:-1:2], self.args[1::2], strict=True)

    def is_call_of(self, *functions: str) -> bool:
        return self.op == "call" and self.value in functions

    def error(self, cause: Message) -> InputError:
        """Returns the error to raise for a fault at this node's place in the text."""
        return error_at(self.line, self.column, cause)


#: An operand of a sum or a product, as (the operator before it, the operand).
Operand = tuple[str, SyntaxNode]


def error_at(line: int, column: int, cause: Message) -> InputError:
    """Returns the error to raise for a fault at a place in the text."""
    return InputError(
        "line {line}, column {column}: {cause}",
        code="in-model-text",
        line=line,
        column=column,
        cause=cause,
    )


def number(value: float) -> SyntaxNode:
    """Returns a number as it would be parsed: a negative one is a minus sign and its size."""
    if value < 0:
        return SyntaxNode("neg", (number(-value),))
    return SyntaxNode("number", value=value + 0.0)  # makes a float of an int, and 0.0 of -0.0


ZERO = number(0)
ONE = number(1)


def variable(name: str) -> SyntaxNode:
    return SyntaxNode("name", value=name)


def variable_at(name: str, place: SyntaxNode) -> SyntaxNode:
    """Returns a use of a name, whose faults are reported at the line and column of `place`."""
    return SyntaxNode("name", value=name, line=place.line, column=place.column)


def call(function: str, *args: SyntaxNode) -> SyntaxNode:
    return SyntaxNode("call", args, function)


def chain(op: str, *operands: Operand) -> SyntaxNode:
    """Returns a "sum" or a "product" of the operands, without any 0 in a sum or 1 in a product."""
    plain_operator, identity = ("+", ZERO) if op == "sum" else ("*", ONE)
    operators = []
    args = []
    for operator, operand in operands:
        if operand != identity:
            operators.append(operator)
            args.append(operand)
    if not args:
        return identity

    # No operator is printed before the first operand, so that must be added or multiplied.
    if operators[0] == "-":
        operators[0] = "+"
        args[0] = SyntaxNode("neg", (args[0],))
    elif operators[0] == "/":
        operators.insert(0, plain_operator)
        args.insert(0, identity)

    if len(args) == 1:
        return args[0]
    return SyntaxNode(op, tuple(args), "".join(operators))


def names_in(formula: SyntaxNode) -> Iterator[str]:
    """Yields the name in each use of a name, without looking into the terms that it names."""
    return (node.value for node in formula.walk() if node.op == "name")


def printed(node: SyntaxNode, min_precedence: int = 0) -> str:
    """Returns a formula as model text, in brackets if its precedence is under `min_precedence`."""
    op, args = node.op, node.args
    if op == "number":
        return repr(node.value).removesuffix(".0")
    if op == "name":
        return str(node.value)
    if op == "call":
        return f"{node.value}({', '.join(map(printed, args))})"

    precedence = PRECEDENCE.get(op, ATOM_PRECEDENCE)
    if op == "if":
        text = ""
        for condition, branch in node.branches():
            text += f"if ({printed(condition)}) {printed(branch, precedence + 1)} else "
        text += printed(args[-1])
    elif op in ("neg", "not"):
        sign = "-" if op == "neg" else "!"
        text = sign + printed(args[0], PRECEDENCE["^"])
    elif op == "^":
        base, exponent = args
        text = f"{printed(base, ATOM_PRECEDENCE)}^{printed(exponent, PRECEDENCE['neg'])}"
    else:
        operators = node.value or [op] * len(args)
        text = printed(args[0], precedence + 1)
        for operator, operand in zip(operators[1:], args[1:], strict=True):
            text += f" {operator} {printed(operand, precedence + 1)}"
    return f"({text})" if precedence < min_precedence else text
