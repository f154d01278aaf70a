"""Printing graph nodes as straight-line Python, for NumPy to run and for people to read."""

from collections import Counter
from collections.abc import Mapping, Sequence

from .graph import Graph
from .system import System

TEMPLATES = {
    "neg": "(-{0})",
    "add": "({0} + {1})",
    "sub": "({0} - {1})",
    "mul": "({0} * {1})",
    "div": "({0} / {1})",
    "less": "(1.0 * ({0} < {1}))",
    "at_most": "(1.0 * ({0} <= {1}))",
}
#: The longest expression that is written in place. Python limits how deeply brackets nest.
LONGEST = 80


def statements(
    graph: Graph, roots: Sequence[int], names: Mapping[int, str]
) -> tuple[list[str], list[str]]:
    """Assignments, and then an expression for each root. `names` has those of the inputs.

    A node gets a variable if it is long, or used more than once.
    """
    order = graph.needed_by(roots, names.__contains__)
    uses = Counter([*roots, *(arg for index in order for arg in graph.nodes[index].args)])
    lines, texts = list[str](), dict(names)
    for index in order:
        op, args, number = graph.nodes[index]
        if op == "constant":
            texts.setdefault(index, f"({number!r})" if number < 0 else repr(number))
        elif args and index not in names:
            parts = [texts[arg] for arg in args]
            text = TEMPLATES[op].format(*parts) if op in TEMPLATES else f"{op}({', '.join(parts)})"
            if uses[index] > 1 or len(text) > LONGEST:
                lines.append(f"_{len(lines) + 1} = {text}")
                text = f"_{len(lines)}"
            texts[index] = text
    return lines, [texts[root] for root in roots]


def listing(system: System) -> str:
    """A model's rates as the kernels compute them."""
    model, graph = system.model, system.graph.copy()
    names = {graph.input("day"): "t"}
    names |= {graph.input("state", i): state.name for i, state in enumerate(model.states)}
    names |= {
        graph.input("parameter", i): q.name
        for i, q in enumerate((*model.parameters, *model.windows))
    }
    for index in system.clocks.values():
        names[graph.input("parameter", index)] = f"switch_{index}"
    lines, texts = statements(graph, [*system.clocks, *system.rates], names)
    results = [
        *(f"switch_{index}" for index in system.clocks.values()),
        *(f"d({state.name})/dt" for state in model.states),
    ]
    return "\n".join([*lines, *map("{} = {}".format, results, texts), ""])
