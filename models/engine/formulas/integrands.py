"""Series whose integrals are carried beside the states, and which series need smaller steps.

An area, such as `infectious:auc`, is integrated as one more state: an `Integrand`.

A formula is *rough* if it may do what the states do not: depend on the time itself, or jump. The
steps that suit the states may then be too long to resolve it. Formulas are nodes of a `Graph`.
"""

from collections.abc import Collection
from functools import reduce
from itertools import repeat
from typing import NamedTuple

from .graph import Graph

#: The operations that make a formula rough. "day" is the continuous time, not a whole day.
ROUGH_OPERATIONS = frozenset({"day", "less", "at_most", "floor"})
#: The operations that give a formula a corner, but no jump.
KINKED_OPERATIONS = frozenset({"min", "max", "abs"})


class Integrand(NamedTuple):
    """A series to a power, which is integrated from day 0."""

    series: str
    #: 2 for `auc_squared`.
    power: int = 1

    @property
    def name(self) -> str:
        """The name of the series that holds the integral."""
        return f"integral of {self.series}^{self.power}"

    def rate(self, graph: Graph, formula: int, is_counted: int) -> int:
        """Returns the node of the integral's rate, from the node `formula` of the series.

        The rate is 0 where the series is undefined, and where the node `is_counted` is 0. That node
        is 0 until day 1 for a series that is undefined on day 0, and is otherwise 1.
        """
        power = reduce(graph.mul, repeat(formula, self.power))
        return graph.select(graph.mul(graph.is_defined(formula), is_counted), power, graph.zero)


def may_be_undefined(graph: Graph, formula: int) -> bool:
    """Returns whether a formula divides by, or takes a logarithm, root or power of, what varies.

    A node varies if it depends on a state or on the time. Only for such a formula does the system
    check day 0, so this decides whether its integral may start on day 1 (see `Integrand.rate`).
    """
    for index in graph.needed_by([formula]):
        op, args, _ = graph.nodes[index]
        if op == "div" and graph.varies[args[-1]]:
            return True
        if op in ("log", "sqrt", "pow") and graph.varies[args[0]]:
            return True
    return False


def is_rough(graph: Graph, formula: int, waves: Collection[int], or_kinked: bool = False) -> bool:
    """Returns whether a formula is rough; or with `or_kinked`, also whether it has a corner.

    `waves` are sines and cosines of time that the steps already resolve.
    """
    operations = ROUGH_OPERATIONS | KINKED_OPERATIONS if or_kinked else ROUGH_OPERATIONS
    waiting = [formula]
    visited = set(waves)
    while waiting:
        index = waiting.pop()
        if index in visited or not graph.varies[index]:
            continue
        visited.add(index)
        op, args, _ = graph.nodes[index]
        if op in operations:
            return True
        # A delay has the time among its arguments, but is only as rough as what it delays.
        waiting += args[:1] if op == "delayed" else args
    return False
