"""Prints graph nodes as straight-line Python, for NumPy to run and for people to read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .graph import Graph
from .system import System

#: Other operations are printed as calls of the functions in `evaluate.FUNCTIONS`.
TEMPLATES = {
    "neg": "(-{0})",
    "add": "({0} + {1})",
    "sub": "({0} - {1})",
    "mul": "({0} * {1})",
    "div": "({0} / {1})",
    "less": "(1.0 * ({0} < {1}))",
    "at_most": "(1.0 * ({0} <= {1}))",
}
#: The most characters in an expression that is written in place. Python limits how deeply brackets
#: nest.
LONGEST_EXPRESSION = 80


class PythonSource(NamedTuple):
    """Lines that assign variables, and for each root an expression that may use them."""

    assignments: list[str]
    expressions: list[str]


def python_source(graph: Graph, roots: Sequence[int], names: Mapping[int, str]) -> PythonSource:
    """Returns the code that computes `roots` from the nodes that have `names`.

    A node gets a variable if it is long, or used more than once.
    """
    needed = graph.needed_by(roots, names.__contains__)
    uses = Counter(roots)
    uses.update(arg for index in needed for arg in graph.nodes[index].args)
    assignments: list[str] = []
    text_of = dict(names)
    for index in needed:
        if index in names:
            continue
        op, args, number = graph.nodes[index]
        if op == "constant":
            text_of[index] = f"({number!r})" if number < 0 else repr(number)
        elif args:
            operands = [text_of[arg] for arg in args]
            if op in TEMPLATES:
                text = TEMPLATES[op].format(*operands)
            else:
                text = f"{op}({', '.join(operands)})"
            if uses[index] > 1 or len(text) > LONGEST_EXPRESSION:
                variable = f"_{len(assignments) + 1}"
                assignments.append(f"{variable} = {text}")
                text = variable
            text_of[index] = text
    return PythonSource(assignments, [text_of[root] for root in roots])


def listing(system: System) -> str:
    """Returns a model's conditions on time and its rates as the kernels compute them, as text.

    This is what `epilever models MODEL --lowered` prints.
    """
    model = system.model
    graph = system.graph.copy()
    names = {graph.input("day"): "t"}
    for i, state in enumerate(model.states):
        names[graph.input("state", i)] = state.name
    for i, parameter in enumerate((*model.parameters, *model.windows)):
        names[graph.input("parameter", i)] = parameter.name
    targets = []
    for index in system.time_conditions.values():
        names[graph.input("parameter", index)] = f"switch_{index}"
        targets.append(f"switch_{index}")
    targets += [f"d({state.name})/dt" for state in model.states]

    roots = [*system.time_conditions, *system.rates[: len(model.states)]]
    lines, expressions = python_source(graph, roots, names)
    for target, expression in zip(targets, expressions, strict=True):
        lines.append(f"{target} = {expression}")
    return "\n".join([*lines, ""])
