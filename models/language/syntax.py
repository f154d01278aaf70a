"""Model text as a tree, and a tree as text again."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..common.errors import InputError
from ..common.messages import Message

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
#: How tightly each operator binds. Numbers, names and calls bind tightest.
BINDING = {"if": 0, "not": 0, "||": 1, "&&": 2, "sum": 4, "product": 5, "%%": 6, "neg": 7, "^": 8}
BINDING |= dict.fromkeys(COMPARISONS, 3)


@dataclass(frozen=True)
class Node:
    """`op` is one of `BINDING`, or "number", "string", "name", "call", "keyword" or "nothing"; or,
    for a statement, "assignment", "flow", or one of the pulses "transfer" and "reset"."""

    op: str
    args: tuple["Node", ...] = ()
    #: A number, a text or a name. A sum or a product has the operator before each of its `args`.
    value: Any = None
    line: int = field(default=0, compare=False)
    column: int = field(default=0, compare=False)

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.args[::-1]

    def fault(self, cause: Message) -> InputError:
        return InputError(
            "line {line}, column {column}: {cause}",
            code="in-model-text",
            line=self.line,
            column=self.column,
            cause=cause,
        )


def number(value: float) -> Node:
    return Node("neg", (number(-value),)) if value < 0 else Node("number", value=value + 0.0)


def name(text: str) -> Node:
    return Node("name", value=text)


def call(function: str, *args: Node) -> Node:
    return Node("call", args, function)


def chain(op: str, *parts: tuple[str, Node]) -> Node:
    """A "sum" or a "product" of (operator, operand), without operands that change nothing."""
    lead, idle = ("+", number(0)) if op == "sum" else ("*", number(1))
    kept = [part for part in parts if part[1] != idle]
    if kept and kept[0][0] == "-":
        kept[0] = ("+", Node("neg", (kept[0][1],)))
    if not kept or kept[0][0] != lead:
        kept.insert(0, (lead, idle))
    marks, args = zip(*kept, strict=True)
    return Node(op, args, "".join(marks)) if args[1:] else args[0]


def printed(node: Node, least: int = 0) -> str:
    """An expression, in brackets if it binds less tightly than `least`."""
    op, args, own = node.op, node.args, BINDING.get(node.op, 9)
    if op == "number":
        return repr(node.value).removesuffix(".0")
    if op == "name":
        return str(node.value)
    if op == "call":
        return f"{node.value}({', '.join(map(printed, args))})"
    if op == "if":
        pairs = zip(args[:-1:2], args[1::2], strict=True)
        text = "".join(f"if ({printed(test)}) {printed(then, 1)} else " for test, then in pairs)
        text += printed(args[-1])
    elif op in ("neg", "not"):
        text = ("-" if op == "neg" else "!") + printed(args[0], 8)
    elif op == "^":
        text = f"{printed(args[0], 9)}^{printed(args[1], 7)}"
    else:
        marks = node.value or [op] * len(args)
        text = printed(args[0], own + 1) + "".join(
            f" {mark} {printed(arg, own + 1)}"
            for mark, arg in zip(marks[1:], args[1:], strict=True)
        )
    return f"({text})" if own < least else text
