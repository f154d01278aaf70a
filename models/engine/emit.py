"""Printing graph nodes as straight-line Python, for numba to compile or NumPy to run."""

from collections import Counter
from collections.abc import Mapping, Sequence

from .graph import Graph

TEMPLATES = {
    "neg": "(-{0})",
    "add": "({0} + {1})",
    "sub": "({0} - {1})",
    "mul": "({0} * {1})",
    "div": "({0} / {1})",
    "pow": "({0} ** {1})",
    "less": "({0} < {1})",
    "at_most": "({0} <= {1})",
}


class Block:
    """Statements that compute `roots`. `places` says how to read the nodes that are given.

    A node that is used more than once gets a variable. The others are written in place, which
    reads better and gives numba fewer statements to type.
    """

    def __init__(self, graph: Graph, roots: Sequence[int], places: Mapping[int, str]) -> None:
        self._graph = graph
        self._places = places
        self._lines: list[str] = []
        self._named: set[int] = set()
        self._uses = Counter(roots)
        for index in graph.needed_by(roots, stop=places.__contains__):
            if index not in places:
                self._uses.update(graph.nodes[index].args)

    def value(self, index: int, named: bool = False) -> str:
        """An expression for a node, after adding the statements that it needs."""
        op, args, number = self._graph.nodes[index]
        if op == "constant":
            return f"({number!r})" if number < 0 else repr(number)
        if index not in self._named:
            if index in self._places:
                text = self._places[index]
            elif op in TEMPLATES:
                text = TEMPLATES[op].format(*map(self.value, args))
            else:
                text = f"{op}_({', '.join(map(self.value, args))})"
            if self._uses[index] <= 1 and not named:
                return text
            self._named.add(index)
            self.add(f"v{index} = {text}")
        return f"v{index}"

    def add(self, line: str) -> None:
        self._lines.append(line)

    def take(self, depth: int) -> str:
        """The statements so far, indented for a template. Their variables stay known."""
        lines, self._lines = self._lines or ["pass"], []
        return ("\n" + "    " * depth).join(lines)
