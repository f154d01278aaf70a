"""Running graph nodes with NumPy: everything outside the time loop, for many days at once."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...common.arrays import Floats
from .emit import statements
from .graph import INPUTS
from .system import System

#: Gives the value of an input, such as ("state", 3), in any shape that broadcasts.
Reader = Callable[[str, int], Any]


def _matrices(entries: Sequence[Any]) -> Floats:
    size = math.isqrt(len(entries))
    stacked = np.moveaxis(stack(entries, np.broadcast_shapes(*map(np.shape, entries))), 0, -1)
    # LAPACK refuses NaN. The states that caused one are refused after this, by name.
    return np.where(np.isfinite(stacked), stacked, 0).reshape(*stacked.shape[:-1], size, size)


def _radius(*entries: Any) -> Any:
    """The Perron root, by Newton's method on the characteristic polynomial, from above.

    On thousands of small matrices that is some twenty times faster than LAPACK, which takes over
    wherever the root is repeated or the iteration has not settled.
    """
    size, shape = math.isqrt(len(entries)), np.broadcast_shapes(*map(np.shape, entries))
    matrix = stack(entries, shape).reshape(size, size, -1)
    # Newton's identities give the coefficients from the traces of the matrix's powers.
    power, traces = matrix, [np.trace(matrix)]
    for k in range(2, size + 1):
        traces.append(sum(power[i, j] * matrix[j, i] for i, j in np.ndindex(size, size)))
        if k < size:
            power = sum(power[:, j, None] * matrix[j] for j in range(size))
    coefficients: list[Any] = [1.0]
    for k in range(1, size + 1):
        coefficients.append(-sum(c * traces[k - 1 - i] for i, c in enumerate(coefficients)) / k)
    root = np.minimum(matrix.sum(axis=0).max(axis=0), matrix.sum(axis=1).max(axis=0))
    for _ in range(7):
        value, slope = root + coefficients[1], 1.0
        for coefficient in coefficients[2:]:
            value, slope = value * root + coefficient, slope * root + value
        step = value / slope
        root = root - step
    unsure = ~((np.abs(step) < 1e-9 * root) & (slope > 0.01 * root ** (size - 1)))
    if unsure.any():
        doubtful = _matrices(list(matrix.reshape(size * size, -1)[:, unsure]))
        root[unsure] = np.abs(np.linalg.eigvals(doubtful)).max(axis=-1)
    return root.reshape(shape)


def _leading_vector(matrices: Floats) -> Any:
    values, vectors = np.linalg.eig(matrices)
    leading = values.real.argmax(axis=-1)[..., None, None]
    return np.abs(np.take_along_axis(vectors, leading, axis=-1))[..., 0]


def _radius_slope(*entries_and_slopes: Any) -> Any:
    """l' dA r / l' r, with the Perron vectors l and r. 0 where a repeated root leaves none."""
    half = len(entries_and_slopes) // 2
    matrices, slopes = _matrices(entries_and_slopes[:half]), _matrices(entries_and_slopes[half:])
    right, left = _leading_vector(matrices), _leading_vector(matrices.swapaxes(-1, -2))
    overlap = (left * right).sum(axis=-1)
    slope = np.einsum("...i,...ij,...j->...", left, slopes, right)
    return np.where(overlap > 1e-12, slope / overlap, 0.0)


def _select(condition: Any, yes: Any, no: Any) -> Any:
    if isinstance(condition, np.ndarray):
        return np.where(condition, yes, no)
    return yes if condition else no


FUNCTIONS: dict[str, Any] = {
    **{
        name: getattr(np, name)
        for name in ("exp", "log", "sqrt", "sin", "cos", "tanh", "abs", "floor")
    },
    "pow": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "select": _select,
    "radius": _radius,
    "radius_slope": _radius_slope,
}


class Formulas:
    """Some nodes of a system as a function of its inputs.

    With `active` parameters it returns the nodes' tangents instead of their values. The time has a
    tangent too if it is `moving`. A "delayed" node is an input, which goes by its index.
    """

    def __init__(
        self,
        system: System,
        roots: Sequence[int],
        active: Sequence[int] | None = None,
        moving: bool = False,
    ) -> None:
        graph, roots = system.graph.copy(), list(roots)

        def is_delay(index: int) -> bool:
            return graph.nodes[index].op == "delayed"

        #: The delayed nodes that it reads itself, and not through another.
        self.delays = list(filter(is_delay, graph.needed_by(roots, is_delay)))
        if active is not None:
            seeds = system.seeds(graph, active, time=moving)
            seeds |= {delay: graph.input("d_delayed", delay) for delay in self.delays}
            roots = graph.differentiate(roots, seeds, is_delay)
        needed = graph.needed_by(roots, is_delay)
        inputs = [i for i in needed if graph.nodes[i].op in INPUTS or is_delay(i)]
        self.inputs = [
            (graph.nodes[i].op, i if is_delay(i) else int(graph.nodes[i].value)) for i in inputs
        ]
        self.states = sorted(i for op, i in self.inputs if op == "state")
        self.parameters = frozenset(i for op, i in self.inputs if op == "parameter")
        names = {index: f"given{index}" for index in inputs}
        # As NumPy's numbers, since Python's raise at a division by zero.
        constants = {
            i: np.float64(n.value) for i in needed if (n := graph.nodes[i]).op == "constant"
        }
        lines, texts = statements(graph, roots, names | {i: f"fixed{i}" for i in constants})
        body = "\n    ".join([*lines, f"return [{', '.join(texts)}]"])
        namespace: dict[str, Any] = FUNCTIONS | {f"fixed{i}": x for i, x in constants.items()}
        exec(f"def formulas({', '.join(names.values())}):\n    {body}", namespace)
        self._function: Callable[..., list[Any]] = namespace["formulas"]

    def __call__(self, read: Reader) -> list[Any]:
        with np.errstate(all="ignore"):  # an undefined value is NaN, for callers to judge
            return self._function(*(read(op, index) for op, index in self.inputs))


@lru_cache(maxsize=512)
def formulas(
    system: System,
    roots: tuple[int, ...],
    active: tuple[int, ...] | None = None,
    moving: bool = False,
) -> Formulas:
    return Formulas(system, roots, active, moving)


def stack(values: Sequence[Any], shape: tuple[int, ...]) -> Floats:
    """Values that broadcast to `shape`, as one array with a new first axis."""
    stacked = np.empty((len(values), *shape))
    for index, value in enumerate(values):
        stacked[index] = value
    return stacked


@lru_cache(maxsize=128)
def _of_one_row(compute: Formulas, inputs: bytes) -> Floats:
    """Most moves leave these inputs alone. NumPy's scalars are ten times faster than its arrays."""
    given = iter(np.frombuffer(inputs))
    return np.array([compute(lambda *_: next(given))], float)


def of_parameters(system: System, nodes: Sequence[int], rows: Floats) -> Floats:
    """(rows, nodes): formulas that use parameters alone, for each row of parameters."""
    compute = formulas(system, tuple(nodes))
    used = rows[:, [index for _, index in compute.inputs]]
    if len(rows) == 1 or (len(rows) and (used == used[0]).all()):
        return _of_one_row(compute, used[0].astype(float).tobytes()).repeat(len(rows), axis=0)
    return np.ascontiguousarray(stack(compute(lambda _, index: rows[:, index]), (len(rows),)).T)
