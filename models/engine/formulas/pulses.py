"""Pulses in the graph. A jump is ordinary arithmetic, so its tangents come as all others do.

A pulse has a clock: a parameter input that the schedule turns to 1 on its day. Each clock also has
a carried state, which remembers that this has been seen, so that the pulse comes only once.
"""

from collections.abc import Sequence

from ...declaration import Model
from .lowering import Lowering


def when_due(
    model: Model, lower: Lowering, clocks: Sequence[int], first_memory: int
) -> dict[int, int]:
    """By a carried state's index, its value after the pulses whose `clocks` have just turned.

    The states of memory are numbered from `first_memory`, one for each different clock.
    """
    graph, fires, remembered = lower.graph, list[int](), dict[int, int]()
    memories = {clock: index for index, clock in enumerate(dict.fromkeys(clocks), first_memory)}
    for pulse, clock in zip(model.pulses, clocks, strict=True):
        due, seen = graph.input("parameter", clock), graph.input("state", memories[clock])
        in_time = graph.apply("at_most", graph.zero, lower(pulse.day))
        fires.append(graph.mul(graph.apply("less", seen, due), in_time))
        remembered[memories[clock]] = graph.apply("max", seen, due)
    return _after(model, lower, fires) | remembered


def on_day_0(model: Model, lower: Lowering, initial: Sequence[int], node: int) -> int:
    """A formula of states as one of parameters: its value after any pulses of day 0."""
    graph = lower.graph
    if not graph.varies[node]:
        return node
    distances = (graph.apply("abs", lower(pulse.day)) for pulse in model.pulses)
    fires = [graph.apply("at_most", distance, graph.zero) for distance in distances]
    after = {graph.input("state", i): value for i, value in _after(model, lower, fires).items()}
    before = {graph.input("state", i): value for i, value in enumerate(initial)}
    for values in (after, before | {graph.input("day"): graph.zero}):
        (node,) = graph.substituted([node], values)

    def undelayed(index: int) -> int:  # nothing is earlier than day 0
        op, args, _ = graph.nodes[index]
        return args[0] if op == "delayed" else index

    return graph.rewritten([node], undelayed)[0]


def _after(model: Model, lower: Lowering, fires: Sequence[int]) -> dict[int, int]:
    """By its index, each state that a pulse changes, after those whose node in `fires` is 1."""
    graph = lower.graph
    after: dict[int, int] = {}
    # Those that set a state come first, so that what others add is not lost.
    for pulse, firing in sorted(zip(model.pulses, fires, strict=True), key=lambda p: p[0].adds):
        index = model.states.index(pulse.state)
        so_far = after.get(index, graph.input("state", index))
        # The time is given as the pulse's own day, whose tangent it then has.
        (amount,) = graph.substituted([lower(pulse.amount)], {graph.input("day"): lower(pulse.day)})
        changed = graph.add(so_far, amount) if pulse.adds else amount
        after[index] = graph.select(firing, changed, so_far)
    return after
