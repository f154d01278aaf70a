"""Straight-line arithmetic as a graph of shared nodes, with forward-mode differentiation.

Throughout the engine, a *node* is an index into `Graph.nodes`. Equal operations are one node, and a
node's arguments always come before it. Each node knows what it varies with, which decides where a
kernel computes it: once a regime, at each of the four stages of an RK4 step, or once for each group
of tangents. A condition is a number too: 1 where it holds, and else 0.

Here an *input* is a leaf of the graph, such as ("state", 3), and not a scenario's named number.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

# The bits of `Graph.varies`, which say whether a node depends on a state, on the time, or on the
# tangent lane. A node with no bit set depends on parameters alone. `WITH_LANE` marks a tangent.
WITH_STATE, WITH_TIME, WITH_LANE = 1, 2, 4
#: A node with either of these bits can change within a regime, so the time loop must compute it.
MOVING = WITH_STATE | WITH_TIME

#: Stands for infinity, where arithmetic must stay defined: a level or a day that is never reached.
FAR = 1e300

COMPARISONS = ("less", "at_most")
#: The operations that are inputs, with what each varies with. `d_` marks a tangent. `side` is a
#: lane's choice at a tie: the slope from above (1), from below (-1), or their mean (0). `d_delayed`
#: is the tangent of the "delayed" node with its index.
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


class GraphNode(NamedTuple):
    """One operation, on the nodes `args`."""

    op: str
    args: tuple[int, ...] = ()
    #: A constant's value, or an input's index.
    value: float = 0


class Graph:
    """A growing set of nodes. Its arithmetic simplifies as it builds, so that x + 0 is just x."""

    def __init__(self) -> None:
        self.nodes: list[GraphNode] = []
        #: For each node, its `WITH_` bits.
        self.varies: list[int] = []
        self._index_of: dict[GraphNode, int] = {}
        self.zero = self.constant(0)
        self.one = self.constant(1)

    def copy(self) -> "Graph":
        """Returns a graph with the same nodes, which can grow without disturbing this one."""
        other = Graph()
        other.nodes = self.nodes.copy()
        other.varies = self.varies.copy()
        other._index_of = self._index_of.copy()
        return other

    # Building nodes

    def _intern(self, node: GraphNode) -> int:
        """Returns the index of a node, which is added if it is new."""
        if node not in self._index_of:
            varies = INPUTS.get(node.op, 0)
            for arg in node.args:
                varies |= self.varies[arg]
            self._index_of[node] = len(self.nodes)
            self.nodes.append(node)
            self.varies.append(varies)
        return self._index_of[node]

    def constant(self, value: float) -> int:
        return self._intern(GraphNode("constant", value=float(value) + 0.0))  # -0.0 becomes 0.0

    def input(self, op: str, index: int = 0) -> int:
        return self._intern(GraphNode(op, value=index))

    def apply(self, op: str, *args: int) -> int:
        """Returns the node of an operation as it stands, with no simplifying."""
        return self._intern(GraphNode(op, args))

    def neg(self, a: int) -> int:
        node = self.nodes[a]
        if node.op == "constant":
            return self.constant(-node.value)
        return node.args[0] if node.op == "neg" else self.apply("neg", a)

    def is_negative(self, a: int) -> bool:
        """Returns whether a node is written with a minus sign."""
        node = self.nodes[a]
        return node.op == "neg" or (node.op == "constant" and node.value < 0)

    def add(self, a: int, b: int) -> int:
        """Returns a + b, which is a subtraction if either has a minus sign."""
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
        """Returns a b. Minus signs move outwards, where they can become subtractions."""
        if self.zero in (a, b):
            return self.zero
        if self.one in (a, b):
            return b if a == self.one else a
        for first, second in ((a, b), (b, a)):
            if self.is_negative(second):
                return self.neg(self.mul(first, self.neg(second)))
        return self.apply("mul", *sorted((a, b)))

    def div(self, a: int, b: int) -> int:
        if self.is_negative(a):
            return self.neg(self.div(self.neg(a), b))
        return a if a == self.zero or b == self.one else self.apply("div", a, b)

    def select(self, condition: int, if_true: int, if_false: int) -> int:
        if if_true == if_false:
            return if_true
        return self.apply("select", condition, if_true, if_false)

    def is_defined(self, a: int) -> int:
        """Returns a node that is 1 where `a` is finite."""
        return self.apply("less", self.apply("abs", a), self.constant(FAR))

    # Walking and rewriting

    def needed_by(
        self, roots: Iterable[int], stop: Callable[[int], bool] = lambda _: False
    ) -> list[int]:
        """Returns the nodes that `roots` need, in an order that has each just before its first use.

        Nodes for which `stop` holds are listed, but not their arguments.
        """
        ordered: dict[int, None] = {}
        # A stack, in which ~index, a negative number, marks a node whose arguments are done.
        waiting = list(roots)[::-1]
        while waiting:
            index = waiting.pop()
            if index < 0:
                ordered[~index] = None
            elif index not in ordered:
                waiting.append(~index)
                if not stop(index):
                    waiting += self.nodes[index].args[::-1]
        return list(ordered)

    def uses(self, op: str, roots: Iterable[int]) -> list[int]:
        """Returns the nodes of this operation that `roots` need."""
        return [index for index in self.needed_by(roots) if self.nodes[index].op == op]

    def input_indices(self, op: str, roots: Iterable[int]) -> list[int]:
        """Returns the indices of the inputs of one kind, such as "state", that `roots` need."""
        return [int(self.nodes[index].value) for index in self.uses(op, roots)]

    def rewritten(self, roots: Iterable[int], replace: Callable[[int], int]) -> list[int]:
        """Returns `roots` built again from the inputs up. `replace` may swap each rebuilt node."""
        roots = list(roots)
        rebuilt: dict[int, int] = {}
        for index in self.needed_by(roots):
            op, args, _ = self.nodes[index]
            node = self.apply(op, *(rebuilt[arg] for arg in args)) if args else index
            rebuilt[index] = replace(node)
        return [rebuilt[root] for root in roots]

    def substituted(self, roots: Iterable[int], swaps: Mapping[int, int]) -> list[int]:
        """Returns `roots` with other nodes in place of some."""
        return self.rewritten(roots, lambda node: swaps.get(node, node))

    # Differentiating

    def differentiate(
        self,
        roots: Iterable[int],
        seeds: Mapping[int, int],
        stop: Callable[[int], bool] = lambda _: False,
        sided: bool = True,
    ) -> list[int]:
        """Returns the tangents of `roots`, given those of some nodes in `seeds`.

        Other inputs are held fixed. A node for which `stop` holds is treated as an input. At the
        corner of a "min", "max" or "abs", the input "side" picks the slope if `sided` is set.
        Otherwise the tangent there is the mean of the two slopes.
        """
        roots = list(roots)
        side = self.input("side") if sided else self.zero
        tangents: dict[int, int] = {}
        for index in self.needed_by(roots, stop):
            d_args = [] if stop(index) else [tangents[arg] for arg in self.nodes[index].args]
            if any(d_arg != self.zero for d_arg in d_args):
                tangents[index] = self._tangent(index, d_args, side)
            else:
                tangents[index] = seeds.get(index, self.zero)
        return [tangents[root] for root in roots]

    def slopes_over_time(self, roots: Iterable[int]) -> list[int]:
        """Returns the derivatives of `roots` by the time alone, with the states held fixed."""
        return self.differentiate(roots, {self.input("day"): self.one}, sided=False)

    def _tangent(self, index: int, d_args: list[int], side: int) -> int:
        """Returns the tangent of one node by the chain rule, from those of its arguments."""
        op, args, _ = self.nodes[index]
        a, b = args[0], args[-1]
        da, db = d_args[0], d_args[-1]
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
                return self.add(self._guarded_product(by_base, da), self.mul(by_exponent, db))
            case "sqrt":
                return self._guarded_product(self.div(self.constant(0.5), index), da)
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
                _, d_if_true, d_if_false = d_args
                return self.select(a, d_if_true, d_if_false)
            case "less" | "at_most" | "floor":
                return self.zero
            case "radius":
                return self.apply("radius_slope", *args, *d_args)
        raise NotImplementedError(f"No derivative for '{op}'.")

    def _guarded_product(self, slope: int, tangent: int) -> int:
        """Returns their product, which is 0 for a tangent of 0 even if the slope is infinite."""
        is_zero = self.apply("at_most", self.apply("abs", tangent), self.zero)
        return self.select(is_zero, self.zero, self.mul(slope, tangent))

    def _tangent_of_extreme(self, op: str, a: int, b: int, da: int, db: int, side: int) -> int:
        """Returns the tangent of a "min" or "max", which is that of the argument that wins.

        Where the arguments are equal it is the mean of their tangents. A lane's `side` of 1 or -1
        then moves it by half their difference, which gives the one-sided slope.
        """
        half = self.constant(0.5)
        a_less, b_less = self.apply("less", a, b), self.apply("less", b, a)
        a_wins, b_wins = (a_less, b_less) if op == "min" else (b_less, a_less)
        share_of_a = self.select(a_wins, self.one, self.select(b_wins, self.zero, half))
        lean_at_tie = self.constant(-0.5 if op == "min" else 0.5)
        lean = self.select(a_wins, self.zero, self.select(b_wins, self.zero, lean_at_tie))
        mean = self.add(self.mul(share_of_a, da), self.mul(self.sub(self.one, share_of_a), db))
        gap = self.mul(side, self.apply("abs", self.sub(da, db)))
        return self.add(mean, self.mul(lean, gap))
