"""A declaration's SymPy formulas, lowered to one graph."""

from collections.abc import Iterable
from functools import cache, reduce

import sympy as sp

from ..declaration import Model
from ..quantities import DAY, Formula, Handle, Quantity, SpectralRadius, Term
from .graph import WITH_STATE, Graph

FUNCTIONS = {sp.exp: "exp", sp.log: "log", SpectralRadius: "radius"}
CHAINS = {sp.Min: "min", sp.Max: "max"}


class System:
    """The nodes of a model's rates, initial state, series and limits.

    Parameter inputs are the model's parameters in order, then its windows.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.graph = graph = Graph()
        self.parameter_count = len(model.parameters) + len(model.windows)
        inputs: dict[Quantity, int] = {DAY: graph.input("day")}
        for index, parameter in enumerate((*model.parameters, *model.windows)):
            inputs[parameter] = graph.input("parameter", index)
        for index, state in enumerate(model.states):
            inputs[state] = graph.input("state", index)
        self._known: dict[sp.Basic, int] = {q.handle: node for q, node in inputs.items()}

        self.rates = [self._lower(model.rates[state]) for state in model.states]
        self.initial = [self._lower(model.initial.get(state, 0)) for state in model.states]
        self.population = self._lower(model.population)
        self.margins = [self._lower(requirement.margin) for requirement in model.requirements]
        self.fastest_rates = [self._lower(rate) for rate in model.fastest_rates]
        reported = (*model.series_by_name.values(), *model.outcomes)
        self.series = {series.name: self._lower(series.formula) for series in reported}
        self.daily_series = frozenset(series.name for series in reported if series.daily)
        in_rates = set(graph.needed_by(self.rates))
        self.assumptions_in_rates = frozenset(
            index
            for index, parameter in enumerate(model.parameters)
            if not parameter.lever and inputs[parameter] in in_rates
        )

        if inputs[DAY] in in_rates:
            raise ValueError(f"{model.name}: a rate may not use the day. Use a Window.")
        if any(graph.varies[node] for node in (*self.initial, *self.margins, *self.fastest_rates)):
            raise ValueError(
                f"{model.name}: initial values, requirements and the fastest rates "
                "may use only parameters."
            )

    def seeds(self, graph: Graph, parameters: Iterable[int]) -> dict[int, int]:
        """Tangent inputs in `graph` for every state and for the given parameters."""
        pairs = [("state", index) for index in range(len(self.rates))]
        pairs += [("parameter", index) for index in parameters]
        return {graph.input(op, index): graph.input(f"d_{op}", index) for op, index in pairs}

    def _lower(self, formula: Formula) -> int:
        expression = sp.sympify(formula)
        if expression not in self._known:
            self._known[expression] = self._build(expression)
        return self._known[expression]

    def _build(self, expression: sp.Basic) -> int:
        graph = self.graph
        if isinstance(expression, Handle) and isinstance(expression.quantity, Term):
            return self._lower(expression.quantity.formula)
        if expression.is_Number:
            return graph.constant(float(expression))
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul:
            return self._product(expression)
        if expression.is_Pow:
            return self._power(*expression.args)
        if isinstance(expression, sp.Piecewise):
            *cases, (result, _) = expression.args
            node = self._lower(result)
            for value, condition in reversed(cases):
                node = graph.select(self._lower(condition), self._lower(value), node)
            return node
        if isinstance(expression, sp.Lt | sp.Gt | sp.Le | sp.Ge):
            op = "less" if isinstance(expression, sp.Lt | sp.Gt) else "at_most"
            return graph.apply(op, self._lower(expression.lts), self._lower(expression.gts))
        args = [self._lower(arg) for arg in expression.args]
        if expression.func in CHAINS:
            return reduce(lambda a, b: graph.apply(CHAINS[expression.func], a, b), args)
        if expression.func in FUNCTIONS:
            return graph.apply(FUNCTIONS[expression.func], *args)
        raise ValueError(f"{self.model.name}: the engine cannot compute {expression}.")

    def _split(self, term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """A product as (what parameters alone decide, what varies with the state)."""
        fixed: list[sp.Expr] = []
        moving: list[sp.Expr] = []
        for factor in sp.Mul.make_args(term):
            varies = self.graph.varies[self._lower(factor)] & WITH_STATE
            (moving if varies else fixed).append(factor)
        return sp.Mul(*fixed), sp.Mul(*moving)

    def _sum(self, terms: Iterable[sp.Expr]) -> int:
        """Collect like terms, so that their coefficients are added outside the time loop."""
        graph = self.graph
        coefficients: dict[sp.Expr, list[sp.Expr]] = {}
        for term in terms:
            fixed, moving = self._split(term)
            coefficients.setdefault(moving, []).append(fixed)
        total = reduce(graph.add, map(self._lower, coefficients.pop(sp.S.One, [])), graph.zero)

        shared: dict[sp.Expr, int] = {}
        for moving, parts in coefficients.items():
            coefficient = sp.Add(*parts)
            if len(parts) > 1:  # the shares of a split flow add up to 1
                coefficient = min(coefficient, sp.expand(coefficient), key=sp.count_ops)
            node = self._lower(moving)
            if coefficient.could_extract_minus_sign():
                coefficient, node = -coefficient, graph.neg(node)
            shared[coefficient] = graph.add(shared.get(coefficient, graph.zero), node)
        for coefficient, node in shared.items():
            total = graph.add(total, graph.mul(self._lower(coefficient), node))
        return total

    def _product(self, product: sp.Expr) -> int:
        graph = self.graph
        if product.args[0].is_Number and product.args[0] < 0:
            return graph.neg(self._lower(-product))
        fixed, moving = self._split(product)
        if sp.S.One not in (fixed, moving):
            return graph.mul(self._lower(fixed), self._lower(moving))
        above = below = graph.one
        for factor in product.args:
            if factor.is_Pow and factor.exp.is_negative:
                below = graph.mul(below, self._lower(1 / factor))
            else:
                above = graph.mul(above, self._lower(factor))
        return graph.div(above, below)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        graph = self.graph
        if not exponent.is_Integer:
            return graph.apply("pow", self._lower(base), self._lower(exponent))
        power = reduce(graph.mul, [self._lower(base)] * abs(int(exponent)))
        return power if exponent > 0 else graph.div(graph.one, power)


@cache
def system_of(model: Model) -> System:
    return System(model)
