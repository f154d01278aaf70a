"""Pulses in the graph. A jump is ordinary arithmetic, so its tangents come as all others do."""

from collections.abc import Sequence

from ..declaration import Model
from .graph import Graph
from .lowering import Lowering


def pulsed_states(
    model: Model, graph: Graph, lower: Lowering, fires: Sequence[int]
) -> dict[int, int]:
    """By its index, each state that a pulse changes, after those whose node in `fires` is 1."""
    after: dict[int, int] = {}
    for pulse, firing in sorted(
        zip(model.pulses, fires, strict=True), key=lambda pair: pair[0].adds
    ):
        index = model.states.index(pulse.state)
        so_far = after.get(index, graph.input("state", index))
        # The time is given as the pulse's own day, whose tangent it then has.
        (amount,) = graph.substituted([lower(pulse.amount)], {graph.input("day"): lower(pulse.day)})
        changed = graph.add(so_far, amount) if pulse.adds else amount
        after[index] = graph.select(firing, changed, so_far)
    return after
