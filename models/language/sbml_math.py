"""SBML's formulas as those of model text."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from ..common.errors import InputError
from .parsing import DEEPEST, MOST_TOKENS
from .syntax import Node, call, chain, name, number

RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
SAME = ("exp", "sin", "cos", "tanh", "abs", "floor", "ceiling", "min", "max")
CONSTANTS = {
    "pi": math.pi,
    "exponentiale": math.e,
    "true": 1,
    "false": 0,
    "avogadro": 6.02214179e23,
}


def unsupported(what: str) -> InputError:
    return InputError(
        "This SBML has {what}, which is not supported.", code="sbml-unsupported", what=what[:300]
    )


def over(top: Node, bottom: Node) -> Node:
    return chain("product", ("*", top), ("/", bottom))


def minus(first: Node, second: Node) -> Node:
    return chain("sum", ("+", first), ("-", second))


def every(conditions: list[Node], op: str = "&&") -> Node:
    if not conditions:
        return number(op == "&&")
    return Node(op, tuple(conditions)) if conditions[1:] else conditions[0]


def choice(*args: Node) -> Node:
    """Conditions and values by turns, and then the value otherwise."""
    last = args[-1].args if args[-1].op == "if" else args[-1:]
    return Node("if", (*args[:-1], *last)) if args[1:] else args[0]


def _flat(op: str, mark: str, args: list[Node]) -> Node:
    parts = [*zip(args[0].value, args[0].args, strict=True)] if args and args[0].op == op else []
    return chain(op, *parts, *((mark, arg) for arg in args[bool(parts) :]))


def _applied(op: str, args: list[Node], time: Node) -> Node:
    match op, args:
        case "plus", _:
            return _flat("sum", "+", args)
        case "times", _:
            return _flat("product", "*", args)
        case "minus", [only]:
            return Node("neg", (only,))
        case "minus", [first, second]:
            return minus(first, second)
        case "divide", [first, second]:
            return over(first, second)
        case "power", [_, _]:
            return Node("^", tuple(args))
        case "root", [*degree, base]:
            square = degree in ([], [number(2)])
            return call("sqrt", base) if square else Node("^", (base, over(number(1), degree[0])))
        case "ln", [only]:
            return call("log", only)
        case "log", [*base, last]:
            return call("log", last, *base) if base else call("log10", last)
        case "tan", [only]:
            return over(call("sin", only), call("cos", only))
        case "and" | "or", [only] if only.op not in (*RELATIONS.values(), "&&", "||"):
            return Node("!=", (only, number(0)))
        case "and" | "or", _:
            return every(args, "&&" if op == "and" else "||")
        case "delay", [value, lag] if lag == number(0):
            return value
        case "delay", [_, _]:
            raise unsupported("a delay() other than 0")
        case "not", [only]:
            return Node("not", (only,))
        case "piecewise", [_, *_]:
            pairs = zip(args[1::2], args[::2], strict=False)
            # Where no piece holds SBML gives no value, and neither does the root of -1 - |t|.
            other = (
                args[-1] if len(args) % 2 else call("sqrt", minus(number(-1), call("abs", time)))
            )
            return choice(*(part for pair in pairs for part in pair), other)
        case _, [_, _, *_] if op in RELATIONS:
            return every([Node(RELATIONS[op], pair) for pair in pairwise(args)])
        case _, [_, *_] if op in SAME:
            return call(op, *args)
        case _, [] if op in CONSTANTS:
            return number(CONSTANTS[op])
    raise unsupported(f"the function {op} with {len(args)} arguments")


class Translator:
    """It writes out calls of the file's own functions, within a limit on size."""

    def __init__(self, functions: Mapping[str, Any], time: Node) -> None:
        self.functions, self.time, self._left = functions, time, 5 * MOST_TOKENS

    def spend(self, nodes: int, depth: int = 0) -> None:
        self._left -= nodes
        if self._left < 0 or depth > DEEPEST:
            raise unsupported("formulas that are too large, too deep, or defined in a circle")

    def __call__(self, given: Any, bound: Mapping[str, Node], depth: int = 0) -> Node:
        """`bound` has what some names stand for."""
        self.spend(1, depth)
        if not isinstance(given, list):
            if not math.isfinite(given):
                raise unsupported(f"the number {given}")
            return number(given)
        op, *rest = given
        if op == "name":
            found = bound.get(rest[0], name(rest[0]))
            self.spend(sum(1 for _ in found.walk()))
            return found
        if op == "time":
            return self.time
        args = [self(own, bound, depth + 1) for own in rest[op == "call" :]]
        if op != "call":
            return _applied(op, args, self.time)
        match self.functions.get(rest[0]):
            case ["lambda", *formal, body] if len(formal) == len(args) and rest[0] != "rateOf":
                names = (own[1] for own in formal if isinstance(own, list) and own[1:])
                return self(body, dict(zip(map(str, names), args, strict=False)), depth + 1)
        raise unsupported(f"a call of the function {rest[0]}")
