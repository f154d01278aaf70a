"""Turns a declaration's SymPy formulas into the nodes of a graph, which is called *lowering*.

Sums and products are rearranged on the way, so that all that parameters alone decide is gathered
into nodes that a kernel can compute outside its time loop. For example, in `beta * k * S * I` the
product `beta * k` becomes a node of its own.

Below, a node is *fixed* if parameters alone decide it, and *moving* if it uses a state or the time.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from itertools import repeat

import sympy as sp

from ...declaration import Delayed, Formula, Handle, Quantity, SpectralRadius, Term
from .graph import MOVING, Graph

#: The graph's operation for each function.
FUNCTIONS = {
    sp.exp: "exp",
    sp.log: "log",
    sp.sin: "sin",
    sp.cos: "cos",
    sp.tanh: "tanh",
    sp.Abs: "abs",
    sp.floor: "floor",
    SpectralRadius: "radius",
    Delayed: "delayed",
}
#: The same for functions with any number of arguments, which the graph takes two at a time.
#: Conditions are 0 or 1, so "and" is their minimum and "or" their maximum.
CHAINS = {sp.Min: "min", sp.Max: "max", sp.And: "min", sp.Or: "max"}
#: A whole power up to this is a chain of products.
LARGEST_PRODUCT = 8


@dataclass
class _Fraction:
    """The nodes above and below the line of a product that is being gathered."""

    numerator: int
    denominator: int


class Lowering:
    """Turns SymPy formulas into graph nodes. It builds no new expressions, because that is slow."""

    def __init__(
        self,
        model_name: str,
        graph: Graph,
        inputs: Mapping[Quantity, int],
        replace_comparison: Callable[[int], int] | None = None,
    ) -> None:
        """`inputs` has the node of each parameter and state, and of the time.

        `replace_comparison` is shown the node of each comparison, and returns the one to use.
        """
        self.graph = graph
        self.replace_comparison = replace_comparison
        self._model_name = model_name
        self._cache: dict[sp.Basic, int] = {
            quantity.handle: node for quantity, node in inputs.items()
        }

    def __call__(self, formula: Formula) -> int:
        expression = formula if isinstance(formula, sp.Basic) else sp.sympify(formula, strict=True)
        node = self._cache.get(expression)
        if node is None:
            node = self._cache[expression] = self._build(expression)
        return node

    def _build(self, expression: sp.Basic) -> int:
        """Returns the node of an expression that is not in the cache."""
        graph, kind = self.graph, expression.func
        if isinstance(expression, Handle) and isinstance(expression.quantity, Term):
            return self(expression.quantity.formula)
        if expression.is_Number or expression.is_NumberSymbol:
            return graph.constant(float(expression))
        if expression is sp.true or expression is sp.false:
            return graph.constant(bool(expression))
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul or expression.is_Pow:
            return graph.mul(*self._split_product(expression))
        if kind is sp.Piecewise:
            return self._piecewise(expression)
        if kind in (sp.Lt, sp.Gt):
            return self._compare("less", expression.lts, expression.gts)
        if kind in (sp.Le, sp.Ge):
            return self._compare("at_most", expression.lts, expression.gts)
        if kind in (sp.Eq, sp.Ne):
            a, b = expression.args
            equal = graph.mul(self._compare("at_most", a, b), self._compare("at_most", b, a))
            return equal if kind is sp.Eq else graph.sub(graph.one, equal)
        args = [self(arg) for arg in expression.args]
        if kind in CHAINS:
            return reduce(partial(graph.apply, CHAINS[kind]), args)
        if kind in FUNCTIONS:
            return graph.apply(FUNCTIONS[kind], *args)
        if kind is sp.Not:
            return graph.sub(graph.one, *args)
        if kind is sp.ITE:
            return graph.select(*args)
        if kind in (sp.re, sp.im):  # SymPy brings them in around `abs`, but all here is real
            return args[0] if kind is sp.re else graph.zero
        raise ValueError(f"{self._model_name}: the engine cannot compute {expression}.")

    def _piecewise(self, expression: sp.Piecewise) -> int:
        """Returns the first branch whose condition holds, or NaN where none does."""
        node = self.graph.constant(math.nan)
        for branch, condition in reversed(expression.args):
            if condition is sp.true:
                node = self(branch)
            else:
                node = self.graph.select(self(condition), self(branch), node)
        return node

    def _compare(self, op: str, low: sp.Expr, high: sp.Expr) -> int:
        comparison = self.graph.apply(op, self(low), self(high))
        return self.replace_comparison(comparison) if self.replace_comparison else comparison

    def _split_product(self, term: sp.Expr) -> tuple[int, int]:
        """Returns the nodes of the fixed factor and the moving factor of a product."""
        graph = self.graph
        fixed = _Fraction(graph.one, graph.one)
        moving = _Fraction(graph.one, graph.one)
        for factor in sp.Mul.make_args(term):
            is_divisor = factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative
            if factor.is_Pow:
                node = self._power(factor.base, -factor.exp if is_divisor else factor.exp)
            else:
                node = self(factor)
            fraction = moving if graph.varies[node] & MOVING else fixed
            if is_divisor:
                fraction.denominator = graph.mul(fraction.denominator, node)
            else:
                fraction.numerator = graph.mul(fraction.numerator, node)
        return (
            graph.div(fixed.numerator, fixed.denominator),
            graph.div(moving.numerator, moving.denominator),
        )

    def _sum(self, terms: Iterable[sp.Expr]) -> int:
        """Returns a sum with its like terms collected, which leaves less for the time loop."""
        graph = self.graph
        # First a x + b x becomes (a + b) x, where a and b are fixed and x is moving.
        coefficient_of: dict[int, int] = {}
        for term in terms:
            fixed, moving = self._split_product(term)
            coefficient_of[moving] = graph.add(coefficient_of.get(moving, graph.zero), fixed)
        total = coefficient_of.pop(graph.one, graph.zero)
        # Then a x + a y becomes a (x + y).
        multiplied_by: dict[int, int] = {}
        for moving, fixed in coefficient_of.items():
            if graph.is_negative(fixed):
                fixed, moving = graph.neg(fixed), graph.neg(moving)
            multiplied_by[fixed] = graph.add(multiplied_by.get(fixed, graph.zero), moving)
        # Terms without a coefficient go first, so that each product joins a sum.
        total = graph.add(total, multiplied_by.pop(graph.one, graph.zero))
        for fixed, moving in multiplied_by.items():
            total = graph.add(total, graph.mul(fixed, moving))
        return total

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        """Returns a power by the cheapest means: a square root, some products, or "pow"."""
        graph = self.graph
        if exponent is sp.S.Half:
            return graph.apply("sqrt", self(base))
        if exponent.is_Integer and int(exponent) <= LARGEST_PRODUCT:
            return reduce(graph.mul, repeat(self(base), int(exponent)), graph.one)
        return graph.apply("pow", self(base), self(exponent))
