"""SymPy formulas as nodes of a graph."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import reduce

import sympy as sp

from ...declaration import Delayed, Formula, Handle, Quantity, SpectralRadius, Term
from .graph import MOVING, Graph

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
CHAINS = {sp.Min: "min", sp.Max: "max", sp.And: "min", sp.Or: "max"}
#: A whole power up to this is a chain of products.
LARGEST_PRODUCT = 8


class Lowering:
    """It reads expressions and builds none, since that is where SymPy's time goes."""

    def __init__(
        self,
        name: str,
        graph: Graph,
        inputs: Mapping[Quantity, int],
        compared: Callable[[int], int],
    ) -> None:
        """`compared` is shown the node of each comparison, and gives the one to use."""
        self.name, self.graph, self.compared = name, graph, compared
        self._known: dict[sp.Basic, int] = {q.handle: node for q, node in inputs.items()}

    def __call__(self, formula: Formula) -> int:
        expression = formula if isinstance(formula, sp.Basic) else sp.sympify(formula, strict=True)
        if (node := self._known.get(expression)) is None:
            node = self._known[expression] = self._build(expression)
        return node

    def _build(self, expression: sp.Basic) -> int:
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
            return graph.mul(*self._split(expression))
        if kind is sp.Piecewise:
            node = graph.constant(math.nan)  # where no condition holds
            for value, condition in reversed(expression.args):
                node = (
                    self(value)
                    if condition is sp.true
                    else graph.select(self(condition), self(value), node)
                )
            return node
        if kind in (sp.Lt, sp.Gt, sp.Le, sp.Ge):
            return self._compare(
                "less" if kind in (sp.Lt, sp.Gt) else "at_most", expression.lts, expression.gts
            )
        if kind in (sp.Eq, sp.Ne):
            a, b = expression.args
            equal = graph.mul(self._compare("at_most", a, b), self._compare("at_most", b, a))
            return equal if kind is sp.Eq else graph.sub(graph.one, equal)
        args = [self(arg) for arg in expression.args]
        if kind in CHAINS:
            return reduce(lambda a, b: graph.apply(CHAINS[kind], a, b), args)
        if kind in FUNCTIONS:
            return graph.apply(FUNCTIONS[kind], *args)
        if kind is sp.Not:
            return graph.sub(graph.one, *args)
        if kind is sp.ITE:
            return graph.select(*args)
        if kind in (sp.re, sp.im):  # SymPy brings them in around `abs`, but all here is real
            return args[0] if kind is sp.re else graph.zero
        raise ValueError(f"{self.name}: the engine cannot compute {expression}.")

    def _compare(self, op: str, low: sp.Expr, high: sp.Expr) -> int:
        return self.compared(self.graph.apply(op, self(low), self(high)))

    def _split(self, term: sp.Expr) -> tuple[int, int]:
        """A product as (what parameters alone decide, what moves during a run)."""
        graph = self.graph
        fractions = [[graph.one, graph.one], [graph.one, graph.one]]
        for factor in sp.Mul.make_args(term):
            below = bool(factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative)
            node = (
                self._power(factor.base, -factor.exp if below else factor.exp)
                if factor.is_Pow
                else self(factor)
            )
            fraction = fractions[bool(graph.varies[node] & MOVING)]
            fraction[below] = graph.mul(fraction[below], node)
        fixed, moving = (graph.div(*fraction) for fraction in fractions)
        return fixed, moving

    def _sum(self, terms: Iterable[sp.Expr]) -> int:
        """Collect like terms, so that their coefficients are added outside the time loop."""
        graph = self.graph
        coefficients: dict[int, int] = {}
        for term in terms:
            fixed, moving = self._split(term)
            coefficients[moving] = graph.add(coefficients.get(moving, graph.zero), fixed)
        total = coefficients.pop(graph.one, graph.zero)
        shared: dict[int, int] = {}
        for moving, fixed in coefficients.items():
            if graph.is_negative(fixed):
                fixed, moving = graph.neg(fixed), graph.neg(moving)
            shared[fixed] = graph.add(shared.get(fixed, graph.zero), moving)
        # Terms without a coefficient go first, so that each product joins a sum.
        total = graph.add(total, shared.pop(graph.one, graph.zero))
        for fixed, moving in shared.items():
            total = graph.add(total, graph.mul(fixed, moving))
        return total

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        graph = self.graph
        if exponent is sp.S.Half:
            return graph.apply("sqrt", self(base))
        if exponent.is_Integer and exponent.p <= LARGEST_PRODUCT:
            return reduce(graph.mul, [self(base)] * exponent.p, graph.one)
        return graph.apply("pow", self(base), self(exponent))
