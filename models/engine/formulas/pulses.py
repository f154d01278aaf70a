"""Pulses in the graph. A jump is ordinary arithmetic, so it is differentiated like the rest.

Each day on which pulses come has a *due input*: a parameter input that the schedule turns to 1 from
that day on. It also has a carried state that remembers having seen this, so that the pulses come
only once. `System`, in system.py, defines parameter inputs and carried states.
"""

from collections.abc import Sequence

from ...declaration import Model
from .lowering import Lowering


def states_after_due_pulses(
    model: Model, lower: Lowering, due_inputs: Sequence[int], first_memory: int
) -> dict[int, int]:
    """Returns, by a carried state's index, its value after the pulses that have just become due.

    `due_inputs` has an entry for each pulse. The states of memory are numbered from `first_memory`,
    one for each different due input.
    """
    graph = lower.graph
    memory_of = {due: index for index, due in enumerate(dict.fromkeys(due_inputs), first_memory)}
    fires: list[int] = []
    memories: dict[int, int] = {}
    for pulse, due_input in zip(model.pulses, due_inputs, strict=True):
        is_due = graph.input("parameter", due_input)
        was_due = graph.input("state", memory_of[due_input])
        is_within_run = graph.apply("at_most", graph.zero, lower(pulse.day))
        fires.append(graph.mul(graph.apply("less", was_due, is_due), is_within_run))
        memories[memory_of[due_input]] = graph.apply("max", was_due, is_due)
    return _states_after(model, lower, fires) | memories


def on_day_0(model: Model, lower: Lowering, initial: Sequence[int], formula: int) -> int:
    """Turns a formula of states into one of parameters: its value after any pulses of day 0."""
    graph = lower.graph
    if not graph.varies[formula]:
        return formula
    fires = []
    for pulse in model.pulses:
        distance_from_0 = graph.apply("abs", lower(pulse.day))
        fires.append(graph.apply("at_most", distance_from_0, graph.zero))
    after_pulses = {
        graph.input("state", i): node for i, node in _states_after(model, lower, fires).items()
    }
    at_start = {graph.input("state", i): node for i, node in enumerate(initial)}
    at_start[graph.input("day")] = graph.zero
    (formula,) = graph.substituted([formula], after_pulses)
    (formula,) = graph.substituted([formula], at_start)

    def without_delay(index: int) -> int:  # nothing is earlier than day 0
        op, args, _ = graph.nodes[index]
        return args[0] if op == "delayed" else index

    (formula,) = graph.rewritten([formula], without_delay)
    return formula


def _states_after(model: Model, lower: Lowering, fires: Sequence[int]) -> dict[int, int]:
    """Returns, by index, each state that a pulse changes, after the pulses that fire.

    `fires` has a node for each pulse, which is 1 if it fires.
    """
    graph = lower.graph
    states: dict[int, int] = {}
    # Pulses that set a state come first, so that what others add is not lost.
    for k in sorted(range(len(model.pulses)), key=lambda k: model.pulses[k].adds):
        pulse = model.pulses[k]
        index = model.states.index(pulse.state)
        before = states.get(index, graph.input("state", index))
        # The time is given as the pulse's own day, whose tangent it then has.
        (amount,) = graph.substituted([lower(pulse.amount)], {graph.input("day"): lower(pulse.day)})
        after = graph.add(before, amount) if pulse.adds else amount
        states[index] = graph.select(fires[k], after, before)
    return states
