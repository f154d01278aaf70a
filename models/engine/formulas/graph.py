"""Straight-line arithmetic as a graph of shared nodes, with forward-mode differentiation.

A node is an index into `Graph.nodes`. Equal operations are one node, and a node's arguments
always come before it. Each node knows what it varies with, which decides where a kernel
computes it: once, once a stage, or once a lane. A condition is a number too: 1 where it holds.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

# Bits of `Graph.varies`.
WITH_STATE, WITH_TIME, WITH_LANE = 1, 2, 4
MOVING = WITH_STATE | WITH_TIME


class Node(NamedTuple):
    op: str
    args: tuple[int, ...] = ()
    #: A constant's value, or an input's index.
    value: float = 0


#: Input operations. `side` is a lane's choice at a tie: the slope from above (1), from below (-1),
#: or their mean (0). `d_delayed` is the tangent of the "delayed" node with its index.
INPUTS = {
    "parameter": 0,
    "state": WITH_STATE,
    "day": WITH_TIME,
    "d_day": WITH_TIME | WITH_LANE,
    "d_parameter": WITH_LANE,
    "d_state": WITH_STATE | WITH_LANE,
    "d_delayed": WITH_STATE | WITH_LANE,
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
        return self._intern(Node("constant", value=float(value) + 0.0))

    def input(self, op: str, index: int = 0) -> int:
        return self._intern(Node(op, value=index))

    def apply(self, op: str, *args: int) -> int:
        return self._intern(Node(op, args))

    def neg(self, a: int) -> int:
        node = self.nodes[a]
        if node.op == "constant":
            return self.constant(-node.value)
        return node.args[0] if node.op == "neg" else self.apply("neg", a)

    def is_negative(self, a: int) -> bool:
        """Whether it is written with a minus sign."""
        return self.nodes[a].op == "neg" or (
            self.nodes[a].op == "constant" and self.nodes[a].value < 0
        )

    def add(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return b if a == self.zero else a
        if self.nodes[a].op == self.nodes[b].op == "neg":
            return self.neg(self.add(self.neg(a), self.neg(b)))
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
            if self.is_negative(second):  # signs move outwards, to become subtractions
                return self.neg(self.mul(first, self.neg(second)))
        return self.apply("mul", *sorted((a, b)))

    def div(self, a: int, b: int) -> int:
        if self.is_negative(a):
            return self.neg(self.div(self.neg(a), b))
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
        waiting = [*roots][::-1]  # a complement marks a node whose arguments are done
        while waiting:
            if (index := waiting.pop()) < 0:
                order[~index] = None
            elif index not in order:
                waiting.append(~index)
                if not stop(index):
                    waiting += self.nodes[index].args[::-1]
        return list(order)

    def uses(self, op: str, roots: Iterable[int]) -> list[int]:
        """The nodes of this operation that `roots` need."""
        return [index for index in self.needed_by(roots) if self.nodes[index].op == op]

    def rewritten(self, roots: Iterable[int], replace: Callable[[int], int]) -> list[int]:
        """`roots`, built again from the inputs up. `replace` may swap each node as it is built."""
        roots = list(roots)
        built: dict[int, int] = {}
        for index in self.needed_by(roots):
            op, args, _ = self.nodes[index]
            built[index] = replace(self.apply(op, *(built[arg] for arg in args)) if args else index)
        return [built[root] for root in roots]

    def substituted(self, roots: Iterable[int], swaps: Mapping[int, int]) -> list[int]:
        """`roots`, with other nodes in place of some."""
        return self.rewritten(roots, lambda node: swaps.get(node, node))

    def differentiate(
        self,
        roots: Iterable[int],
        seeds: Mapping[int, int],
        fixed: Callable[[int], bool] = lambda _: False,
        sided: bool = True,
    ) -> list[int]:
        """The tangents of `roots`, given those of some inputs. Other inputs are held fixed.

        `fixed` may tell of nodes that have no tangent, to save the search below them. Unless
        `sided`, a tie always gives the mean.
        """
        roots, side = list(roots), self.input("side") if sided else self.zero
        tangents: dict[int, int] = {}
        for index in self.needed_by(roots, fixed):
            slopes = [] if fixed(index) else [tangents[arg] for arg in self.nodes[index].args]
            if any(slope != self.zero for slope in slopes):
                tangents[index] = self._tangent(index, slopes, side)
            else:
                tangents[index] = seeds.get(index, self.zero)
        return [tangents[root] for root in roots]

    def _tangent(self, index: int, slopes: list[int], side: int) -> int:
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
                by_exponent = self.select(self.apply("less", self.zero, a), by_exponent, self.zero)
                return self.add(self._steep(by_base, da), self.mul(by_exponent, db))
            case "sqrt":
                return self._steep(self.div(self.constant(0.5), index), da)
            case "sin":
                return self.mul(self.apply("cos", a), da)
            case "cos":
                return self.neg(self.mul(self.apply("sin", a), da))
            case "tanh":
                return self.mul(self.sub(self.one, self.mul(index, index)), da)
            case "abs":
                return self._tangent_of_extreme("max", a, self.neg(a), da, self.neg(da), side)
            case "min" | "max":
                return self._tangent_of_extreme(op, a, b, da, db, side)
            case "select":
                return self.select(a, slopes[1], slopes[2])
            case "less" | "at_most" | "floor":
                return self.zero
            case "radius":
                return self.apply("radius_slope", *args, *slopes)
        raise NotImplementedError(f"No derivative for '{op}'.")

    def _steep(self, slope: int, tangent: int) -> int:
        """Their product, which is 0 for a tangent of 0 even where a root's slope is infinite."""
        still = self.apply("at_most", self.apply("abs", tangent), self.zero)
        return self.select(still, self.zero, self.mul(slope, tangent))

    def _tangent_of_extreme(self, op: str, a: int, b: int, da: int, db: int, side: int) -> int:
        """The winner's slope. At a tie: their mean, moved to one of them by the lane's side."""
        half = self.constant(0.5)
        a_less, b_less = self.apply("less", a, b), self.apply("less", b, a)
        a_wins, b_wins = (a_less, b_less) if op == "min" else (b_less, a_less)
        share = self.select(a_wins, self.one, self.select(b_wins, self.zero, half))
        tie = self.constant(-0.5 if op == "min" else 0.5)
        lean = self.select(a_wins, self.zero, self.select(b_wins, self.zero, tie))
        mean = self.add(self.mul(share, da), self.mul(self.sub(self.one, share), db))
        gap = self.mul(side, self.apply("abs", self.sub(da, db)))
        return self.add(mean, self.mul(lean, gap))
