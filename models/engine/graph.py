"""Straight-line arithmetic as a graph of shared nodes, with forward-mode differentiation.

A node is an index into `Graph.nodes`. Equal operations are one node, and a node's arguments
always come before it. Each node knows what it varies with, which decides where a kernel
computes it: once, once a stage, or once a lane.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

# Bits of `Graph.varies`.
WITH_STATE = 1
WITH_LANE = 2


class Node(NamedTuple):
    op: str
    args: tuple[int, ...] = ()
    #: A constant's value, or an input's index.
    value: float = 0


#: Input operations. `side` is a lane's choice at a tie: the slope from above (1), from below (-1),
#: or their mean (0).
INPUTS = {
    "parameter": 0,
    "state": WITH_STATE,
    "day": WITH_STATE,
    "d_parameter": WITH_LANE,
    "d_state": WITH_STATE | WITH_LANE,
    "side": WITH_LANE,
}


class Graph:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.varies: list[int] = []
        self._index: dict[Node, int] = {}
        self.zero = self.constant(0)
        self.one = self.constant(1)

    def copy(self) -> "Graph":
        """A graph with the same nodes, which can grow without disturbing this one."""
        other = Graph()
        other.nodes, other.varies, other._index = self.nodes[:], self.varies[:], dict(self._index)
        return other

    def _intern(self, node: Node) -> int:
        if node not in self._index:
            varies = INPUTS.get(node.op, 0)
            for arg in node.args:
                varies |= self.varies[arg]
            self._index[node] = len(self.nodes)
            self.nodes.append(node)
            self.varies.append(varies)
        return self._index[node]

    def constant(self, value: float) -> int:
        return self._intern(Node("constant", value=float(value)))

    def input(self, op: str, index: int = 0) -> int:
        return self._intern(Node(op, value=index))

    def apply(self, op: str, *args: int) -> int:
        return self._intern(Node(op, args))

    def neg(self, a: int) -> int:
        node = self.nodes[a]
        if node.op == "constant":
            return self.constant(-node.value)
        return node.args[0] if node.op == "neg" else self.apply("neg", a)

    def add(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return b if a == self.zero else a
        for first, second in ((a, b), (b, a)):
            if self.nodes[second].op == "neg":
                return self.apply("sub", first, self.nodes[second].args[0])
        return self.apply("add", *sorted((a, b)))

    def sub(self, a: int, b: int) -> int:
        return self.add(a, self.neg(b))

    def mul(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return self.zero
        if self.one in (a, b):
            return b if a == self.one else a
        for first, second in ((a, b), (b, a)):
            if self.nodes[second].op == "neg":  # signs move outwards, to become subtractions
                return self.neg(self.mul(first, self.nodes[second].args[0]))
        return self.apply("mul", *sorted((a, b)))

    def div(self, a: int, b: int) -> int:
        return a if a == self.zero or b == self.one else self.apply("div", a, b)

    def select(self, condition: int, a: int, b: int) -> int:
        return a if a == b else self.apply("select", condition, a, b)

    def needed_by(
        self, roots: Iterable[int], stop: Callable[[int], bool] = lambda _: False
    ) -> list[int]:
        """The nodes that `roots` need, in an order that computes each just before its first use.

        Nodes for which `stop` holds are listed, but not their arguments.
        """
        order: dict[int, None] = {}

        def visit(index: int) -> None:
            if index not in order:
                if not stop(index):
                    for arg in self.nodes[index].args:
                        visit(arg)
                order[index] = None

        for root in roots:
            visit(root)
        return list(order)

    def differentiate(self, roots: Iterable[int], seeds: Mapping[int, int]) -> list[int]:
        """The tangents of `roots`, given those of some inputs. Other inputs are held fixed."""
        roots = list(roots)
        tangents: dict[int, int] = {}
        for index in self.needed_by(roots):
            slopes = [tangents[arg] for arg in self.nodes[index].args]
            if any(slope != self.zero for slope in slopes):
                tangents[index] = self._tangent(index, slopes)
            else:
                tangents[index] = seeds.get(index, self.zero)
        return [tangents[root] for root in roots]

    def _tangent(self, index: int, slopes: list[int]) -> int:
        op, args, _ = self.nodes[index]
        a, b, da, db = args[0], args[-1], slopes[0], slopes[-1]
        match op:
            case "neg":
                return self.neg(da)
            case "add":
                return self.add(da, db)
            case "sub":
                return self.sub(da, db)
            case "mul":
                return self.add(self.mul(da, b), self.mul(a, db))
            case "div":
                # One reciprocal serves all the lanes.
                return self.mul(self.sub(da, self.mul(index, db)), self.div(self.one, b))
            case "exp":
                return self.mul(index, da)
            case "log":
                return self.mul(da, self.div(self.one, a))
            case "pow":
                by_base = self.mul(b, self.apply("pow", a, self.sub(b, self.one)))
                by_exponent = self.mul(index, self.apply("log", a))
                return self.add(self.mul(by_base, da), self.mul(by_exponent, db))
            case "min" | "max":
                return self._tangent_of_extreme(op, a, b, da, db)
            case "select":
                return self.select(a, slopes[1], slopes[2])
            case "less" | "at_most":
                return self.zero
            case "radius":
                return self.apply("radius_slope", *args, *slopes)
        raise NotImplementedError(f"No derivative for '{op}'.")

    def _tangent_of_extreme(self, op: str, a: int, b: int, da: int, db: int) -> int:
        """The winner's slope. At a tie: their mean, moved to one of them by the lane's side."""
        half = self.constant(0.5)
        a_less, b_less = self.apply("less", a, b), self.apply("less", b, a)
        a_wins, b_wins = (a_less, b_less) if op == "min" else (b_less, a_less)
        share = self.select(a_wins, self.one, self.select(b_wins, self.zero, half))
        tie = self.constant(-0.5 if op == "min" else 0.5)
        lean = self.select(a_wins, self.zero, self.select(b_wins, self.zero, tie))
        mean = self.add(self.mul(share, da), self.mul(self.sub(self.one, share), db))
        gap = self.mul(self.input("side"), self.apply("abs", self.sub(da, db)))
        return self.add(mean, self.mul(lean, gap))
