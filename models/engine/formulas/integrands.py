"""Series whose integrals are carried beside the states, and which series need closer following."""

from collections.abc import Collection
from functools import reduce
from typing import NamedTuple

from .graph import Graph
from .triggers import FAR


class Integrand(NamedTuple):
    """A series to a power, which is integrated from day 0."""

    series: str
    power: int = 1

    @property
    def name(self) -> str:
        """That of the series which holds the integral."""
        return f"integral of {self.series}^{self.power}"

    def rate(self, graph: Graph, value: int, counts: int) -> int:
        """The integral's rate, from the node of the series. It is 0 where that is undefined, and
        where the node `counts` is."""
        power = reduce(graph.mul, [value] * self.power)
        return graph.select(graph.mul(is_defined(graph, value), counts), power, graph.zero)


def is_defined(graph: Graph, value: int) -> int:
    """A node that is 1 where another is finite."""
    return graph.apply("less", graph.apply("abs", value), graph.constant(FAR))


def may_be_undefined(graph: Graph, node: int) -> bool:
    """Whether a formula divides by something that moves, or takes its logarithm, root or power."""
    risky = (graph.nodes[index] for index in graph.needed_by([node]))
    return any(
        graph.varies[args[-1] if op == "div" else args[0]]
        for op, args, _ in risky
        if op in ("div", "log", "sqrt", "pow")
    )


def is_rough(graph: Graph, node: int, waves: Collection[int], or_kinked: bool = False) -> bool:
    """Whether a formula may do what the states do not: follow the time itself, or jump.

    `waves` are sines and cosines of time that the steps follow already. With `or_kinked`, having a
    corner counts too.
    """
    signs = {"day", "less", "at_most", "floor"} | ({"min", "max", "abs"} if or_kinked else set())
    waiting, seen = [node], set(waves)
    while waiting:
        if (index := waiting.pop()) not in seen and graph.varies[index]:
            seen.add(index)
            op, args, _ = graph.nodes[index]
            if op in signs:
                return True
            waiting += args[:1] if op == "delayed" else args
    return False
