"""Filling the kernel templates with a model's rates and their tangents."""

from collections.abc import Iterable, Sequence

from .emit import Block
from .graph import WITH_LANE, WITH_STATE, Graph
from .system import System
from .templates import BATCH, COMPILE, FINISH_DAY, FINISH_STEP, PRELUDE, TANGENT

LANES = 16


class _Buffer:
    """Hands out offsets after the blocks of states, keeping rows of lanes aligned."""

    def __init__(self, system: System, block: int) -> None:
        self.block = block + -block % LANES
        self.size = (5 if system.model.negligible is None else 8) * self.block

    def scalars(self, count: int = 1) -> int:
        self.size += count
        return self.size - count

    def rows(self, count: int = 1) -> int:
        self.size += -self.size % LANES
        return self.scalars(count * LANES)


def _hoisted(graph: Graph, roots: Iterable[int]) -> list[int]:
    """The nodes that a stage reads but that parameters alone decide."""

    def fixed(index: int) -> bool:
        return not graph.varies[index] & WITH_STATE

    nodes = graph.needed_by(roots, stop=fixed)
    # A comparison is no number to store: its sides are hoisted in its place.
    for index in nodes:
        if graph.nodes[index].op in ("less", "at_most") and fixed(index):
            nodes.extend(graph.nodes[index].args)
    unstored = ("constant", "less", "at_most")
    return [i for i in dict.fromkeys(nodes) if fixed(i) and graph.nodes[i].op not in unstored]


def _frugal_order(graph: Graph, roots: Sequence[int]) -> list[int]:
    """Positions in `roots`, ordered greedily to keep few values waiting in registers."""
    kind = max(graph.varies[root] for root in roots)
    needs = {
        position: {index for index in graph.needed_by([root]) if graph.varies[index] == kind}
        for position, root in enumerate(roots)
    }
    users: dict[int, set[int]] = {}
    for index in set().union(*needs.values()):
        for arg in graph.nodes[index].args:
            users.setdefault(arg, set()).add(index)
    done: set[int] = set()

    def cost(position: int) -> tuple[int, int]:
        after = done | needs[position]
        waiting = sum(not users[index] <= after for index in after & users.keys())
        return waiting, -len(needs[position] & done)

    order = []
    while needs:
        order.append(min(needs, key=cost))
        done |= needs.pop(order[-1])
    return order


def _module(system: System, shape: str, buffer: _Buffer, template: str, **parts: object) -> str:
    prelude = PRELUDE.format(
        model=system.model.name,
        shape=shape,
        lanes=LANES,
        states=len(system.rates),
        block=buffer.block,
        size=buffer.size + 8,
        watch=system.model.negligible is not None,
        negligible=float(system.model.negligible or 0),
    )
    for name, code in (("finish_step", FINISH_STEP), ("finish_day", FINISH_DAY)):
        indent = template.partition(f"{{{name}}}")[0].rpartition("\n")[2]
        parts[name] = code.replace("\n", "\n" + indent)
    return prelude + template.format(compile=COMPILE, parameters=system.parameter_count, **parts)


def batch_source(system: System) -> str:
    """A kernel that runs `LANES` scenarios at once."""
    graph, rates = system.graph.copy(), system.rates
    buffer = _Buffer(system, len(rates) * LANES)
    step, now = buffer.rows(), buffer.rows()
    constants = _hoisted(graph, rates)
    places = {index: f"fixed[{buffer.rows()}]" for index in constants}
    parameter = buffer.rows(system.parameter_count)

    given = {
        graph.input("parameter", i): f"fixed[{parameter + i * LANES}]"
        for i in range(system.parameter_count)
    }
    hoist = Block(graph, constants, given)
    for index in constants:
        hoist.add(f"{places[index]} = {hoist.value(index)}")

    places |= {graph.input("state", i): f"y[{i * LANES}]" for i in range(len(rates))}
    stage = Block(graph, rates, places)
    for i in _frugal_order(graph, rates):
        rate, name = stage.value(rates[i]), system.model.states[i].name
        stage.add(f"y[{buffer.block + i * LANES}] = fixed[{i * LANES}] + c * {rate}  # {name}")

    offsets = {"step": step, "now": now, "parameter": parameter}
    code = {"hoist": hoist.take(6), "stage": stage.take(7)}
    return _module(system, "batch", buffer, BATCH, **offsets, **code)


def tangent_source(system: System, active: Iterable[int], timing: bool) -> str:
    """A kernel that runs one scenario with `LANES` tangents.

    Only the `active` parameters may have tangents, and step lengths only with `timing`. Leaving
    out what is known to be 0 makes the kernel shorter, to compile and to run.
    """
    graph, rates = system.graph.copy(), system.rates
    slopes = graph.differentiate(rates, system.seeds(graph, active))
    primal = len(rates) * LANES
    buffer = _Buffer(system, primal + len(rates))
    side, d_step = buffer.rows(), buffer.rows()
    constants = _hoisted(graph, [*rates, *slopes])
    shared = [index for index in constants if not graph.varies[index]]
    own = [index for index in constants if graph.varies[index]]
    places = {index: f"fixed[{buffer.rows()}]" for index in own}
    places |= {index: f"b[{buffer.scalars()}]" for index in shared}
    parameter = buffer.scalars(system.parameter_count)
    d_parameter = buffer.rows(system.parameter_count)

    def name_shared_part(block: Block, roots: Sequence[int], given: dict[int, str]) -> None:
        """Compute before the loop over lanes whatever is the same in all of them."""

        def is_shared(index: int) -> bool:
            return not graph.varies[index] & WITH_LANE

        for index in graph.needed_by(roots, stop=lambda i: is_shared(i) or i in given):
            if is_shared(index) and index not in given:
                block.value(index, named=True)

    given = {graph.input("side"): f"fixed[{side}]"}
    for i in range(system.parameter_count):
        given[graph.input("parameter", i)] = f"b[{parameter + i}]"
        given[graph.input("d_parameter", i)] = f"fixed[{d_parameter + i * LANES}]"
    hoist = Block(graph, constants, given)
    for index in shared:
        hoist.add(f"{places[index]} = {hoist.value(index)}")
    name_shared_part(hoist, own, given)
    code = {"hoist": hoist.take(3)}
    for index in own:
        hoist.add(f"{places[index]} = {hoist.value(index)}")
    code["hoist_lanes"] = hoist.take(4)

    for i in range(len(rates)):
        places[graph.input("state", i)] = f"y[{primal + i}]"
        places[graph.input("d_state", i)] = f"dy[{i * LANES}]"
    stage = Block(graph, [*rates, *slopes], places)
    for i in _frugal_order(graph, rates):
        rate, name = stage.value(rates[i], named=timing), system.model.states[i].name
        stage.add(f"y[{buffer.block + primal + i}] = b[{primal + i}] + c * {rate}  # {name}")
    name_shared_part(stage, slopes, places)
    code["stage"] = stage.take(5)
    for i in _frugal_order(graph, slopes):
        line = f"dy[{buffer.block + i * LANES}] = fixed[{i * LANES}] + c * {stage.value(slopes[i])}"
        stage.add(f"{line} + dc * {stage.value(rates[i])}" if timing else line)
    code["stage_lanes"] = stage.take(6)

    offsets = {"primal": primal, "side": side, "d_step": d_step}
    offsets |= {"parameter": parameter, "d_parameter": d_parameter}
    return _module(system, "tangent", buffer, TANGENT, **offsets, **code)
