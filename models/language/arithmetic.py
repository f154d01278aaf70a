"""What each operator and function comes to: for numbers, and as a SymPy expression.

Expressions are never evaluated by SymPy, whose simplifications a stranger's text could make slow.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy as sp

from .syntax import Node

#: Of each comparison: its test, and SymPy's class.
COMPARED = {
    "<": (operator.lt, sp.Lt),
    "<=": (operator.le, sp.Le),
    ">": (operator.gt, sp.Gt),
    ">=": (operator.ge, sp.Ge),
    "==": (operator.eq, sp.Eq),
    "!=": (operator.ne, sp.Ne),
}
MARKS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
ON_NUMBERS: dict[str, Callable[..., Any]] = {
    **{op: test for op, (test, _) in COMPARED.items()},
    **{own: getattr(math, own) for own in ("exp", "log", "log10", "sqrt", "sin", "cos", "tanh")},
    "neg": operator.neg,
    "not": operator.not_,
    "^": math.pow,
    "%%": operator.mod,
    "abs": abs,
    "floor": math.floor,
    "ceiling": math.ceil,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "&&": lambda *values: all(values),
    "||": lambda *values: any(values),
}
CLASSES = {
    **{op: kind for op, (_, kind) in COMPARED.items()},
    **{own: getattr(sp, own) for own in ("exp", "log", "sin", "cos", "tanh", "floor")},
    "abs": sp.Abs,
    "min": sp.Min,
    "max": sp.Max,
    "not": sp.Not,
    "&&": sp.And,
    "||": sp.Or,
}


def operation(node: Node) -> str:
    return str(node.value) if node.op == "call" else node.op


def computed(node: Node, values: Sequence[float]) -> float:
    """It raises what Python's arithmetic raises."""
    if node.op in ("sum", "product"):
        steps = zip(node.value[1:], values[1:], strict=True)
        return reduce(lambda known, step: MARKS[step[0]](known, step[1]), steps, values[0])
    return float(ON_NUMBERS[operation(node)](*values))


def constant(value: float) -> sp.Expr:
    return sp.S.One if value == 1 else sp.Float(value)


def total(*terms: sp.Expr) -> sp.Expr:
    return sp.Add(*terms, evaluate=False)


def times(*factors: sp.Expr) -> sp.Expr:
    flat = (own for factor in factors for own in sp.Mul.make_args(factor) if own is not sp.S.One)
    return sp.Mul(*flat, evaluate=False)


def negative(expression: sp.Expr) -> sp.Expr:
    return -expression if expression.is_Number else times(sp.S.NegativeOne, expression)


def inverse(expression: sp.Expr) -> sp.Expr:
    return sp.Pow(expression, -1, evaluate=False)


def applied(op: str, *args: sp.Basic) -> sp.Expr:
    return CLASSES[op](*args, evaluate=False)


def expressed(node: Node, args: Sequence[sp.Expr]) -> sp.Expr:
    """For all but choices, delays and whatever rounds."""
    match operation(node), args:
        case "sum", _:
            return total(
                *(negative(a) if m == "-" else a for m, a in zip(node.value, args, strict=True))
            )
        case "product", _:
            return times(
                *(inverse(a) if m == "/" else a for m, a in zip(node.value, args, strict=True))
            )
        case "neg", [only]:
            return negative(only)
        case "^", [base, exponent]:
            whole = exponent.is_Number and float(exponent) in range(-8, 9)
            return sp.Pow(base, int(exponent) if whole else exponent, evaluate=False)
        case "sqrt", [only]:
            return sp.Pow(only, sp.S.Half, evaluate=False)
        case "log10" | "log", [first, *base] if base or node.value == "log10":
            return times(applied("log", first), inverse(applied("log", *base or [sp.Float(10)])))
        case "min" | "max", [only]:
            return only
    return applied(operation(node), *args)
