"""Runs graph nodes with NumPy: everything outside the time loop, for many days at once."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats
from .emit import python_source
from .graph import INPUTS, Graph
from .spectral_radius import radius, radius_slope
from .system import System

#: Gives the value of an input, such as ("state", 3), in any shape that broadcasts.
InputReader = Callable[[str, int], Any]


class InputKey(NamedTuple):
    """An input of a graph: one of `graph.INPUTS` with its index.

    For "delayed", and for its tangent "d_delayed", the number is that of the delayed node.
    """

    op: str
    number: int


def _select(condition: Any, if_true: Any, if_false: Any) -> Any:
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


#: For each operation that `emit.py` prints as a call, its function. `compiler/printer.py` prints
#: the same operations for the kernels, and the two must agree.
FUNCTIONS: dict[str, Any] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "abs": np.abs,
    "floor": np.floor,
    "pow": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "select": _select,
    "radius": radius,
    "radius_slope": radius_slope,
}


class NumpyFunction:
    """Some nodes of a system as a function of its inputs, which returns a value for each.

    Given the indices `by_parameters`, it returns the nodes' tangents instead of their values, with
    only those parameters free to move. With `by_time`, the time is free too. A "delayed" node is an
    input, since it needs recorded steps.
    """

    def __init__(
        self,
        system: System,
        roots: Sequence[int],
        by_parameters: Sequence[int] | None = None,
        by_time: bool = False,
    ) -> None:
        graph = system.graph.copy()

        def is_delay(node: int) -> bool:
            return graph.nodes[node].op == "delayed"

        #: The "delayed" nodes that it reads, other than those that are nested inside another.
        self.delays = [node for node in graph.needed_by(roots, is_delay) if is_delay(node)]
        if by_parameters is not None:
            seeds = system.seeds(graph, by_parameters, time=by_time)
            seeds |= {delay: graph.input("d_delayed", delay) for delay in self.delays}
            roots = graph.differentiate(roots, seeds, stop=is_delay)

        key_of: dict[int, InputKey] = {}
        constants = []
        for node in graph.needed_by(roots, is_delay):
            op = graph.nodes[node].op
            if op == "delayed":
                key_of[node] = InputKey(op, node)
            elif op in INPUTS:
                key_of[node] = InputKey(op, int(graph.nodes[node].value))
            elif op == "constant":
                constants.append(node)
        #: The inputs that it reads, in the order of its arguments.
        self.inputs = list(key_of.values())
        #: The indices of the states among those inputs.
        self.states = sorted(index for op, index in self.inputs if op == "state")
        #: The indices of the parameter inputs among them.
        self.parameters = frozenset(index for op, index in self.inputs if op == "parameter")
        self._function = _define_function(graph, roots, list(key_of), constants)

    def __call__(self, read: InputReader) -> list[Any]:
        with np.errstate(all="ignore"):  # an undefined value is NaN, for callers to judge
            return self._function(*(read(op, index) for op, index in self.inputs))


def _define_function(
    graph: Graph, roots: Sequence[int], inputs: list[int], constants: list[int]
) -> Callable[..., list[Any]]:
    """Returns a Python function from the nodes `inputs` to `roots`.

    Its source holds only names made here, and never a name from a model.
    """
    names = {node: f"input{node}" for node in inputs}
    signature = ", ".join(names.values())
    namespace = dict(FUNCTIONS)
    for node in constants:
        names[node] = f"constant{node}"
        # Constants are NumPy's numbers, since Python's raise at a division by zero.
        namespace[names[node]] = np.float64(graph.nodes[node].value)
    assignments, expressions = python_source(graph, roots, names)
    body = "\n    ".join([*assignments, f"return [{', '.join(expressions)}]"])
    exec(f"def formulas({signature}):\n    {body}", namespace)
    function: Callable[..., list[Any]] = namespace["formulas"]
    return function


@lru_cache(maxsize=512)
def numpy_function(
    system: System,
    roots: tuple[int, ...],
    by_parameters: tuple[int, ...] | None = None,
    by_time: bool = False,
) -> NumpyFunction:
    """Returns a `NumpyFunction` from the cache, or makes it."""
    return NumpyFunction(system, roots, by_parameters, by_time)


def stack(values: Sequence[Any], shape: tuple[int, ...]) -> Floats:
    """Returns values that broadcast to `shape` as one array, with a new first axis."""
    stacked = np.empty((len(values), *shape))
    for index, value in enumerate(values):
        stacked[index] = value
    return stacked


@lru_cache(maxsize=128)
def _of_one_row(function: NumpyFunction, input_bytes: bytes) -> Floats:
    """Returns (1, nodes) for one row of the function's inputs.

    It is cached, since most changes of a scenario leave these inputs alone. It computes on NumPy's
    scalars, which are ten times faster than its arrays.
    """
    inputs = iter(np.frombuffer(input_bytes))
    return np.array([function(lambda op, index: next(inputs))], float)


def of_parameters(system: System, nodes: Sequence[int], rows: Floats) -> Floats:
    """Returns (rows, nodes): formulas that use parameters alone, for each row of parameters."""
    function = numpy_function(system, tuple(nodes))
    inputs = rows[:, [index for _, index in function.inputs]]
    rows_agree = len(rows) == 1 or (len(rows) > 1 and (inputs == inputs[0]).all())
    if rows_agree:
        return _of_one_row(function, inputs[0].astype(float).tobytes()).repeat(len(rows), axis=0)
    columns = function(lambda op, index: rows[:, index])
    return np.ascontiguousarray(stack(columns, (len(rows),)).T)
