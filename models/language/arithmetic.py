"""What each operator and function means: on numbers, and as a SymPy expression.

Every expression is built with `evaluate=False`, because a stranger's text could make SymPy's
simplifications slow. So use the builders here, and not Python's operators, on these expressions.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from .syntax import SyntaxNode

#: The operators inside a "sum" or a "product".
CHAIN_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
#: What each operation does to numbers, by the name that `operation` gives it. These work out the
#: parts of a formula that are constant.
NUMERIC_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "not": operator.not_,
    "&&": lambda *values: all(values),
    "||": lambda *values: any(values),
    "neg": operator.neg,
    "^": math.pow,
    "%%": operator.mod,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "tanh": math.tanh,
    "abs": abs,
    "floor": math.floor,
    "ceiling": math.ceil,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
}
#: The operations that are one SymPy class each. `expression_of` and `formulas.py` write the others
#: in terms of these.
SYMPY_CLASSES = {
    "<": sp.Lt,
    "<=": sp.Le,
    ">": sp.Gt,
    ">=": sp.Ge,
    "==": sp.Eq,
    "!=": sp.Ne,
    "not": sp.Not,
    "&&": sp.And,
    "||": sp.Or,
    "exp": sp.exp,
    "log": sp.log,
    "sin": sp.sin,
    "cos": sp.cos,
    "tanh": sp.tanh,
    "abs": sp.Abs,
    "floor": sp.floor,
    "min": sp.Min,
    "max": sp.Max,
}
#: These exponents are kept as integers, and all others as floats.
INTEGER_EXPONENTS = range(-8, 9)


def operation(node: SyntaxNode) -> str:
    """Returns the node's operator, or the name of the function that it calls."""
    return str(node.value) if node.op == "call" else node.op


def evaluate(node: SyntaxNode, operand_values: Sequence[float]) -> float:
    """Returns the value of a node's operation on numbers. Raises what Python's arithmetic does."""
    if node.op not in ("sum", "product"):
        return float(NUMERIC_FUNCTIONS[operation(node)](*operand_values))
    value = operand_values[0]
    for sign, operand in zip(node.value[1:], operand_values[1:], strict=True):
        value = CHAIN_OPERATORS[sign](value, operand)
    return value


def constant(value: float) -> sp.Expr:
    """Returns a number as an expression. A 1 is exact, so that `multiply` leaves it out."""
    return sp.S.One if value == 1 else sp.Float(value)


def add(*terms: sp.Expr) -> sp.Expr:
    return sp.Add(*terms, evaluate=False)


def multiply(*factors: sp.Expr) -> sp.Expr:
    """Returns one flat product, without factors of 1."""
    flat_factors = []
    for factor in factors:
        flat_factors += [part for part in sp.Mul.make_args(factor) if part is not sp.S.One]
    return sp.Mul(*flat_factors, evaluate=False)


def negative(expression: sp.Expr) -> sp.Expr:
    return -expression if expression.is_Number else multiply(sp.S.NegativeOne, expression)


def inverse(expression: sp.Expr) -> sp.Expr:
    return sp.Pow(expression, -1, evaluate=False)


def apply(op: str, *args: sp.Basic) -> sp.Expr:
    """Returns the expression for an operation in `SYMPY_CLASSES`."""
    return SYMPY_CLASSES[op](*args, evaluate=False)


def indicator(condition: sp.Basic) -> sp.Expr:
    """Returns the expression that is 1 where a condition holds, and 0 elsewhere."""
    return sp.Piecewise((1, condition), (0, True), evaluate=False)


def _logarithm(argument: sp.Expr, base: sp.Expr) -> sp.Expr:
    return multiply(apply("log", argument), inverse(apply("log", base)))


def expression_of(node: SyntaxNode, args: Sequence[sp.Expr]) -> sp.Expr:
    """Returns the expression for a node's operation, given those of its arguments.

    `formulas.py` itself deals with `if`, `initial`, `delay` and the operations that round.
    """
    match operation(node), args:
        case "sum", _:
            signed = zip(node.value, args, strict=True)
            return add(*(negative(arg) if sign == "-" else arg for sign, arg in signed))
        case "product", _:
            signed = zip(node.value, args, strict=True)
            return multiply(*(inverse(arg) if sign == "/" else arg for sign, arg in signed))
        case "neg", [only]:
            return negative(only)
        case "^", [base, exponent]:
            is_integer = exponent.is_Number and float(exponent) in INTEGER_EXPONENTS
            return sp.Pow(base, int(exponent) if is_integer else exponent, evaluate=False)
        case "sqrt", [only]:
            return sp.Pow(only, sp.S.Half, evaluate=False)
        case "log10", [only]:
            return _logarithm(only, sp.Float(10))
        case "log", [argument, base]:
            return _logarithm(argument, base)
        case "min" | "max", [only]:
            return only
    return apply(operation(node), *args)
