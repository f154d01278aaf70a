"""The fewest steps a day that a model needs, as a formula. The control of error may add more."""

from collections.abc import Sequence
from functools import reduce

from .graph import Graph

#: The largest product of a step and a declared fastest rate. RK4 loses about 1/120 of its fourth
#: power for each e-fold of growth, and an epidemic has at most some 25 of those. It is no round
#: number, so that round inputs do not sit where the number of steps jumps.
MAX_STEP_RATE = 0.1313
#: A rate alone asks for no more steps a day than this for accuracy, or than `FASTEST` for
#: stability.
ACCURATE_STEPS, FASTEST = 512, 4096
#: The most that a step may advance the phase of a sine or cosine of time. The control of error
#: alone can be fooled by a wave whose period fits the steps.
MAX_STEP_PHASE = 0.3


def fewest_steps(
    graph: Graph, rates: Sequence[int], declared_fastest: Sequence[int], min_steps: int
) -> int:
    """A node. With a step for each e-fold of the fastest rate, RK4 is stable and keeps states
    positive, also those too small for the error control to notice."""

    def at_most(steps: int, most: int) -> int:
        return graph.apply("min", steps, graph.constant(most))

    # In this order a NaN is passed over.
    speeds = sorted(declared_fastest or _own_rates(graph, rates), key=graph.varies.__getitem__)
    fastest = reduce(lambda known, speed: graph.apply("max", speed, known), speeds, graph.zero)
    needs = [at_most(fastest, FASTEST), graph.constant(min(min_steps, FASTEST))]
    if declared_fastest:
        needs.append(at_most(graph.div(fastest, graph.constant(MAX_STEP_RATE)), ACCURATE_STEPS))
    for frequency in _frequencies(graph, rates):
        needs.append(at_most(graph.div(frequency, graph.constant(MAX_STEP_PHASE)), FASTEST))
    return reduce(lambda a, b: graph.apply("max", a, b), needs)


def _own_rates(graph: Graph, rates: Sequence[int]) -> list[int]:
    """How fast each state's rate changes with the state itself: the Jacobian's diagonal."""
    uses: list[int] = []  # for each node, a bit for each state that it uses
    for op, args, value in graph.nodes:
        own_bit = 1 << int(value) if op == "state" else 0
        uses.append(reduce(int.__or__, (uses[arg] for arg in args), own_bit))

    def own_rate(i: int) -> int:
        seed = {graph.input("state", i): graph.one}
        (slope,) = graph.differentiate(
            [rates[i]], seed, lambda node: not uses[node] >> i & 1, sided=False
        )
        return graph.apply("abs", slope)

    return list(dict.fromkeys(map(own_rate, range(len(rates)))))


def _frequencies(graph: Graph, rates: Sequence[int]) -> list[int]:
    """In radians a day, of each sine or cosine of time in the rates."""
    waves = [*graph.uses("sin", rates), *graph.uses("cos", rates)]
    phases = [graph.nodes[wave].args[0] for wave in waves]
    slopes = graph.differentiate(phases, {graph.input("day"): graph.one}, sided=False)
    return [graph.apply("abs", slope) for slope in slopes if slope != graph.zero]
