"""Prints the nodes of a graph as vector instructions, for kernels and recorders.

To *print* is to append LLVM IR to a `VectorAssembly`. formulas/evaluate.py computes the same
operations with NumPy, and the two must agree. formulas/spectral_radius.py explains the Perron
vectors.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from ..formulas.graph import COMPARISONS, Graph
from ..formulas.spectral_radius import LEAST_OVERLAP
from .assembly import VectorAssembly

#: Operations that LLVM has under the same name. Other plain ones are methods of `VectorAssembly`.
INTRINSICS = ("exp", "log", "pow", "sqrt", "sin", "cos", "tanh", "floor")
RADIUS_OPERATIONS = ("radius", "radius_slope")
#: A matrix is squared this often to find its Perron vectors: a root that is repeated converges
#: only as fast as the power grows.
SQUARINGS = 50
#: This much of the identity is added to the scaled matrix first, because the powers of a periodic
#: matrix would not settle.
IDENTITY_SHARE = 1e-3

#: For each node that is read and not computed, a function that prints the reading.
Loaders = Mapping[int, Callable[[], str]]


def _matrix_entries(op: str, args: tuple[int, ...]) -> tuple[int, ...]:
    """Returns a radius operation's matrix, by rows. In "radius_slope", their tangents follow."""
    return args if op == "radius" else args[: len(args) // 2]


def scratch_rows(graph: Graph, roots: Iterable[int]) -> int:
    """Returns how many rows a `NodePrinter` needs as its `scratch`, to compute these nodes."""
    most_entries = 0
    for index in graph.needed_by(roots):
        node = graph.nodes[index]
        if node.op in RADIUS_OPERATIONS:
            most_entries = max(most_entries, len(_matrix_entries(node.op, node.args)))
    return 2 * most_entries  # a power of the matrix and its square (see `_print_projection`)


class NodePrinter:
    """Prints each node once, as late as it can. Calling it with a node returns the value's name.

    A node that has a loader is read again at every use, which costs nothing and spares a register.
    """

    def __init__(
        self,
        out: VectorAssembly,
        graph: Graph,
        loaders: Loaders,
        fused: Sequence[int] = (),
        scratch: str = "",
    ) -> None:
        """`loaders` prints the nodes that are read from memory, and not computed.

        Among the nodes that the roots `fused` need, a product that is used only in one sum is
        merged with that sum into a fused multiply-add. `scratch` points to the rows that
        `scratch_rows` counts, in which any spectral radius is worked out.
        """
        self.out = out
        self.graph = graph
        self.loaders = loaders
        self._scratch = scratch
        self._printed: dict[int, str] = {}
        self._projections: dict[tuple[int, ...], list[str]] = {}
        self._product_in_sum = self._find_fusable_products(fused)
        self._fused_products = set(self._product_in_sum.values())

    def _find_fusable_products(self, roots: Sequence[int]) -> dict[int, int]:
        """Returns, for each sum or difference that has one, a product that nothing else uses."""
        nodes, loaders = self.graph.nodes, self.loaders
        needed = self.graph.needed_by(roots, loaders.__contains__)
        computed = [index for index in needed if index not in loaders]
        uses = Counter(roots)
        uses.update(arg for index in computed for arg in nodes[index].args)
        products = {}
        for index in computed:
            if nodes[index].op in ("add", "sub"):
                for arg in nodes[index].args:
                    if nodes[arg].op == "mul" and uses[arg] == 1 and arg not in loaders:
                        products[index] = arg
        return products

    def __call__(self, root: int) -> str:
        if root in self.loaders:
            return self.loaders[root]()
        for index in self.graph.needed_by([root], self._is_available):
            if self._is_available(index):
                continue
            if index == root or index not in self._fused_products:
                self.out.split_long_block()
                self._printed[index] = self._print(index)
        return self._printed[root]

    def _is_available(self, index: int) -> bool:
        return index in self._printed or index in self.loaders

    def _read(self, index: int) -> str:
        return self._printed.get(index) or self(index)

    def _mask(self, index: int) -> str:
        """Returns a condition as a mask. In the graph it is a number, which is 1 where it holds."""
        op, args, _ = self.graph.nodes[index]
        if op in COMPARISONS and index not in self.loaders:
            compare = self.out.less if op == "less" else self.out.at_most
            return compare(*map(self._read, args))
        return self.out.is_positive(self._read(index))

    def _print(self, index: int) -> str:
        """Prints one node, whose arguments are available."""
        out = self.out
        op, args, number = self.graph.nodes[index]
        if op == "constant":
            return out.constant(number)
        if op in COMPARISONS:
            return out.select(self._mask(index), out.constant(1), out.constant(0))
        if op == "select":
            condition, if_true, if_false = args
            return out.select(self._mask(condition), self._read(if_true), self._read(if_false))
        if index in self._product_in_sum:
            return self._print_fused(op, args, self._product_in_sum[index])
        if op in RADIUS_OPERATIONS:
            return self._print_radius(op, args)
        operands = map(self._read, args)
        if op in INTRINSICS:
            return out.intrinsic(op, *operands)
        return str(getattr(out, op)(*operands))

    def _print_fused(self, op: str, args: tuple[int, ...], product: int) -> str:
        """Prints a sum or difference, one of whose `args` is `product`, as one multiply-add."""
        out = self.out
        left, right = args
        a, b = map(self._read, self.graph.nodes[product].args)
        other = self._read(right if left == product else left)
        if op == "add":
            return out.fma(a, b, other)
        if left == product:
            return out.fma(a, b, out.neg(other))
        return out.fma(out.neg(a), b, other)

    def _print_radius(self, op: str, args: tuple[int, ...]) -> str:
        """Prints the spectral radius of a matrix A, or its slope.

        With P = r l' from the Perron vectors, the radius is sum(A P) / sum(P), and its slope is
        trace(dA P) / trace(P). The slope is 0 where a repeated root leaves none.
        """
        out = self.out
        entries = _matrix_entries(op, args)
        size = math.isqrt(len(entries))
        if entries not in self._projections:
            matrix = [self._read(entry) for entry in entries]
            self._projections[entries] = self._print_projection(matrix, size)
        projection = self._projections[entries]
        total = zero = out.constant(0)
        if op == "radius":
            row_sums = [self._sum(projection[i * size : (i + 1) * size]) for i in range(size)]
            for k, entry in enumerate(entries):
                total = out.fma(self._read(entry), row_sums[k % size], total)
            return total
        for k, slope in enumerate(args[len(entries) :]):
            i, j = divmod(k, size)
            total = out.fma(self._read(slope), projection[j * size + i], total)
        trace = self._sum(projection[:: size + 1])
        has_slope = out.less(out.constant(LEAST_OVERLAP), trace)
        return out.select(has_slope, out.div(total, trace), zero)

    def _sum(self, terms: Sequence[str]) -> str:
        """Prints a sum in pairs, so that its additions need not wait for each other."""
        if len(terms) == 1:
            return terms[0]
        return self.out.add(self._sum(terms[::2]), self._sum(terms[1::2]))

    def _print_projection(self, entries: list[str], size: int) -> list[str]:
        """Prints P, by rows: a high power of the matrix, scaled so that its entries add up to 1."""
        out = self.out
        zero, one = out.constant(0), out.constant(1)
        power = self._scratch
        square = out.at(self._scratch, len(entries))
        total = out.max(self._sum(entries), out.constant(1e-300))  # a matrix may be all zeros
        for k, entry in enumerate(entries):
            is_diagonal = k % (size + 1) == 0
            shift = out.constant(IDENTITY_SHARE if is_diagonal else 0)
            out.store(out.add(out.div(entry, total), shift), power, k)
        with out.loop(SQUARINGS):
            # Both loops carry the sum of the square's entries so far.
            with out.loop(size, zero) as i, out.loop(size, *i.carried) as j:
                row_start = out.integer("mul", i.index, size)
                row, column = out.at(power, row_start), out.at(power, j.index)
                cell = zero
                for k in range(size):
                    cell = out.fma(out.load(row, k), out.load(column, k * size), cell)
                out.store(cell, out.at(square, row_start), j.index)
                (sum_so_far,) = j.carried
                i.carried = j.carried = [out.add(sum_so_far, cell)]
            (sum_of_square,) = i.carried
            scale = out.div(one, sum_of_square)
            with out.loop(len(entries)) as cells:
                out.store(out.mul(out.load(square, cells.index), scale), power, cells.index)
        return [out.load(power, k) for k in range(len(entries))]
