"""Printing graph nodes as vector instructions."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from ..formulas.graph import Graph
from .assembly import Assembly

INTRINSICS = ("exp", "log", "pow", "sqrt", "sin", "cos", "tanh", "floor")
COMPARISONS = ("less", "at_most")
#: A matrix is squared this often to find its Perron vectors: a root that is repeated converges
#: only as fast as the power grows.
SQUARINGS = 50

#: For nodes that are not to be computed, what prints the reading of each.
Places = Mapping[int, Callable[[], str]]


def scratch_rows(graph: Graph, roots: Iterable[int]) -> int:
    """The rows that a `Printer` needs as its `scratch`, to compute these nodes."""
    entries = [0]
    for op, args, _ in map(graph.nodes.__getitem__, graph.needed_by(roots)):
        if op in ("radius", "radius_slope"):
            entries.append(len(args) if op == "radius" else len(args) // 2)
    return 2 * max(entries)


class Printer:
    """Computes each node once, as late as it can. One that has a place is read at every use, which
    costs nothing and spares a register.

    A product that `fused` roots use only in one sum becomes part of that sum's instruction.
    """

    def __init__(
        self,
        out: Assembly,
        graph: Graph,
        places: Places,
        fused: Sequence[int] = (),
        scratch: str = "",
    ) -> None:
        """`scratch` points to two matrices' worth of rows, for any spectral radius."""
        self.out, self.graph, self.places, self.scratch = out, graph, places, scratch
        self._known: dict[int, str] = {}
        self._weights: dict[tuple[int, ...], list[str]] = {}
        inner = [i for i in graph.needed_by(fused, places.__contains__) if i not in places]
        uses = Counter([*fused, *(arg for index in inner for arg in graph.nodes[index].args)])
        self._products: dict[int, int] = {}
        for index in inner:
            op, args, _ = graph.nodes[index]
            for arg in args if op in ("add", "sub") else ():
                if graph.nodes[arg].op == "mul" and uses[arg] == 1 and arg not in places:
                    self._products[index] = arg
        self._merged = set(self._products.values())

    def __call__(self, root: int) -> str:
        if root in self.places:
            return self.places[root]()
        for index in self.graph.needed_by([root], lambda i: i in self._known or i in self.places):
            unprinted = index not in self._known and index not in self.places
            if unprinted and (index == root or index not in self._merged):
                self.out.fence()
                self._known[index] = self._print(index)
        return self._known[root]

    def _read(self, index: int) -> str:
        return self._known.get(index) or self(index)

    def _mask(self, index: int) -> str:
        op, args, _ = self.graph.nodes[index]
        if op in COMPARISONS and index not in self.places:
            return self.out.less(self._read(args[0]), self._read(args[1]), op == "at_most")
        return self.out.less(self.out.constant(0), self._read(index))

    def _print(self, index: int) -> str:
        out, (op, args, number) = self.out, self.graph.nodes[index]
        if op == "constant":
            return out.constant(number)
        if op in COMPARISONS:
            return out.select(self._mask(index), out.constant(1), out.constant(0))
        if op == "select":
            return out.select(self._mask(args[0]), self._read(args[1]), self._read(args[2]))
        if (product := self._products.get(index)) is not None:
            a, b = map(self._read, self.graph.nodes[product].args)
            other = self._read(args[args[0] == product])
            if op == "add":
                return out.fma(a, b, other)
            return (
                out.fma(a, b, out.neg(other))
                if args[0] == product
                else out.fma(out.neg(a), b, other)
            )
        if op in ("radius", "radius_slope"):
            return self._radius(op, args)
        values = map(self._read, args)
        return out.call(op, *values) if op in INTRINSICS else str(getattr(out, op)(*values))

    def _radius(self, op: str, args: tuple[int, ...]) -> str:
        """With P = r l' from the Perron vectors, the root is sum(A P) / sum(P), and its slope is
        trace(dA P) / trace(P). That is 0 where a repeated root leaves none."""
        out = self.out
        entries = args if op == "radius" else args[: len(args) // 2]
        size, zero = math.isqrt(len(entries)), out.constant(0)
        if entries not in self._weights:
            self._weights[entries] = self._limit([self._read(entry) for entry in entries], size)
        limit, total = self._weights[entries], zero
        if op == "radius":
            rows = [self._sum(limit[k * size : (k + 1) * size]) for k in range(size)]
            for k, entry in enumerate(entries):
                total = out.fma(self._read(entry), rows[k % size], total)
            return total
        for k, slope in enumerate(args[len(entries) :]):
            total = out.fma(self._read(slope), limit[k % size * size + k // size], total)
        trace = self._sum(limit[:: size + 1])
        return out.select(out.less(out.constant(1e-12), trace), out.div(total, trace), zero)

    def _sum(self, values: Sequence[str]) -> str:
        return (
            values[0]
            if len(values) == 1
            else self.out.add(self._sum(values[::2]), self._sum(values[1::2]))
        )

    def _limit(self, entries: list[str], size: int) -> list[str]:
        """A high power of the matrix, scaled to add up to 1. A little of the identity is added
        first, because the powers of a periodic matrix would not settle."""
        out, cells, zero, one = self.out, len(entries), self.out.constant(0), self.out.constant(1)
        power, square = self.scratch, out.at(self.scratch, cells)
        total = out.max(self._sum(entries), out.constant(1e-300))
        for k, entry in enumerate(entries):
            out.store(
                out.add(out.div(entry, total), out.constant(1e-3 * (k % (size + 1) == 0))), power, k
            )
        with out.loop(SQUARINGS):
            with out.loop(size, zero) as i, out.loop(size, *i.carried) as j:
                row, cell = out.integer("mul", i.index, size), zero
                left, right = out.at(power, row), out.at(power, j.index)
                for k in range(size):
                    cell = out.fma(out.load(left, k), out.load(right, k * size), cell)
                out.store(cell, out.at(square, row), j.index)
                i.carried = j.carried = [out.add(j.carried[0], cell)]
            scale = out.div(one, i.carried[0])
            with out.loop(cells) as each:
                out.store(out.mul(out.load(square, each.index), scale), power, each.index)
        return [out.load(power, k) for k in range(cells)]
