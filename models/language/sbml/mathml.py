"""Translates SBML's formulas (MathML, as `content.MathTree`) into syntax trees of model text."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ..parsing import MAX_DEPTH, MAX_TOKENS
from ..syntax import ONE, ZERO, SyntaxNode, call, chain, number, variable
from .content import MathTree
from .errors import unsupported

COMPARISON_OPERATORS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
#: The functions that model text has under the same name.
SHARED_FUNCTIONS = ("exp", "sin", "cos", "tanh", "abs", "floor", "ceiling", "min", "max")
CONSTANTS = {
    "pi": math.pi,
    "exponentiale": math.e,
    "true": 1,
    "false": 0,
    "avogadro": 6.02214179e23,
}
#: The most nodes that translating one file may make or visit.
MAX_NODES = 5 * MAX_TOKENS


def product(first: SyntaxNode, second: SyntaxNode) -> SyntaxNode:
    return chain("product", ("*", first), ("*", second))


def quotient(top: SyntaxNode, bottom: SyntaxNode) -> SyntaxNode:
    return chain("product", ("*", top), ("/", bottom))


def difference(first: SyntaxNode, second: SyntaxNode) -> SyntaxNode:
    return chain("sum", ("+", first), ("-", second))


def joined_conditions(op: str, conditions: Sequence[SyntaxNode]) -> SyntaxNode:
    """Returns the conditions joined by "&&" or "||". An empty "&&" is true, and "||" false."""
    if not conditions:
        return ONE if op == "&&" else ZERO
    if len(conditions) == 1:
        return conditions[0]
    return SyntaxNode(op, tuple(conditions))


def choice(*args: SyntaxNode) -> SyntaxNode:
    """Returns an `if`, given conditions and values by turns, and then the value otherwise."""
    *branches, otherwise = args
    if not branches:
        return otherwise
    rest = otherwise.args if otherwise.op == "if" else (otherwise,)
    return SyntaxNode("if", (*branches, *rest))


def _flat_chain(op: str, operator: str, args: list[SyntaxNode]) -> SyntaxNode:
    """Returns a sum or a product, in which (a + b) + c is a + b + c and so needs no brackets."""
    operands = [(operator, arg) for arg in args]
    if args and args[0].op == op:
        operands = [*args[0].operands(), *operands[1:]]
    return chain(op, *operands)


def _piecewise(args: list[SyntaxNode], time: SyntaxNode) -> SyntaxNode:
    """Returns the `if` for values and conditions by turns, and perhaps a value otherwise."""
    branches = []
    for value, condition in zip(args[::2], args[1::2], strict=False):
        branches += [condition, value]
    if len(args) % 2 == 1:
        return choice(*branches, args[-1])
    # Where no piece holds, SBML gives no value. The text has no NaN, so it gets the square root of
    # -1 - |t|, which has no value either. It uses the time because an undefined constant is
    # refused.
    undefined = call("sqrt", difference(number(-1), call("abs", time)))
    return choice(*branches, undefined)


def _operation(op: str, args: list[SyntaxNode], time: SyntaxNode) -> SyntaxNode:
    """Returns one of MathML's operators or constants, given its translated arguments."""
    match op, args:
        case "plus", _:
            return _flat_chain("sum", "+", args)
        case "times", _:
            return _flat_chain("product", "*", args)
        case "minus", [only]:
            return SyntaxNode("neg", (only,))
        case "minus", [first, second]:
            return difference(first, second)
        case "divide", [top, bottom]:
            return quotient(top, bottom)
        case "power", [base, exponent]:
            return SyntaxNode("^", (base, exponent))
        case "root", [*degree, radicand]:
            if degree in ([], [number(2)]):
                return call("sqrt", radicand)
            return SyntaxNode("^", (radicand, quotient(ONE, degree[0])))
        case "ln", [only]:
            return call("log", only)
        case "log", [*base, argument]:
            return call("log", argument, *base) if base else call("log10", argument)
        case "tan", [only]:
            return quotient(call("sin", only), call("cos", only))
        case "and" | "or", [only] if only.op not in (*COMPARISON_OPERATORS.values(), "&&", "||"):
            return SyntaxNode("!=", (only, ZERO))
        case "and" | "or", _:
            return joined_conditions("&&" if op == "and" else "||", args)
        case "not", [only]:
            return SyntaxNode("not", (only,))
        case "delay", [value, lag]:
            if lag != ZERO:
                raise unsupported("a delay() other than 0")
            return value
        case "piecewise", [_, *_]:
            return _piecewise(args, time)
        case _, [_, _, *_] if op in COMPARISON_OPERATORS:  # a < b < c is a < b && b < c
            comparisons = [SyntaxNode(COMPARISON_OPERATORS[op], pair) for pair in pairwise(args)]
            return joined_conditions("&&", comparisons)
        case _, [_, *_] if op in SHARED_FUNCTIONS:
            return call(op, *args)
        case _, [] if op in CONSTANTS:
            return number(CONSTANTS[op])
    raise unsupported(f"the function {op} with {len(args)} arguments")


class NodeBudget:
    """Limits the size of one file's translation, which a few nested functions could make vast."""

    def __init__(self) -> None:
        self._nodes_left = MAX_NODES

    def spend(self, node_count: int, depth: int = 0) -> None:
        """Counts nodes that are made or visited. Raises InputError if too many, or too deep."""
        self._nodes_left -= node_count
        if self._nodes_left < 0 or depth > MAX_DEPTH:
            raise unsupported("formulas that are too large, too deep, or defined in a circle")


class MathTranslator:
    """Translates one file's formulas, and writes out the calls of the functions that it defines."""

    def __init__(
        self, functions: Mapping[str, MathTree], time: SyntaxNode, budget: NodeBudget
    ) -> None:
        self._functions = functions
        self._time = time
        self._budget = budget

    def translate(
        self, tree: MathTree, substitutions: Mapping[str, SyntaxNode], depth: int = 0
    ) -> SyntaxNode:
        """Returns a formula, with its ids replaced by what `substitutions` has for them."""
        self._budget.spend(1, depth)
        if not isinstance(tree, list):
            if not math.isfinite(tree):
                raise unsupported(f"the number {tree}")
            return number(tree)

        op, *children = tree
        if op == "time":
            return self._time
        if op == "name":
            sbml_id = children[0]
            node = substitutions.get(sbml_id, variable(sbml_id))
            self._budget.spend(sum(1 for _ in node.walk()))
            return node
        if op == "call":
            function_id, *arg_trees = children
            args = [self.translate(arg, substitutions, depth + 1) for arg in arg_trees]
            return self._write_out_call(function_id, args, depth)
        args = [self.translate(child, substitutions, depth + 1) for child in children]
        return _operation(op, args, self._time)

    def _write_out_call(self, function_id: str, args: list[SyntaxNode], depth: int) -> SyntaxNode:
        """Returns the body of one of the file's functions, with `args` in place."""
        # Older files define a `rateOf` of their own, whose body is only a placeholder.
        if function_id != "rateOf":
            match self._functions.get(function_id):
                case ["lambda", *formal_args, body] if len(formal_args) == len(args):
                    substitutions = dict(zip(_ids_of(formal_args), args, strict=False))
                    return self.translate(body, substitutions, depth + 1)
        raise unsupported(f"a call of the function {function_id}")


def _ids_of(formal_args: Sequence[MathTree]) -> list[str]:
    """Returns the ids of a function's arguments. A damaged file may have other things there."""
    ids = []
    for formal_arg in formal_args:
        match formal_arg:
            case [_, sbml_id, *_]:
                ids.append(str(sbml_id))
    return ids
