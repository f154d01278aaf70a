"""The fewest steps a day that a model needs, as a formula. The control of error may add more."""

from collections.abc import Sequence
from functools import partial, reduce

from .graph import Graph

#: The largest product of a step's length and a declared fastest rate. If that product is z, RK4's
#: relative error is about z^4 / 120 each time an epidemic grows by a factor of e, which it does at
#: most some 25 times. It is not a round number, so that round inputs do not sit exactly where the
#: number of steps jumps.
MAX_STEP_RATE = 0.1313
#: The most steps a day that `MAX_STEP_RATE` may ask for.
MOST_FOR_ACCURACY = 512
#: The most steps a day that anything here may ask for. If a run fails, stepping/failures.py blames
#: a declared rate that is faster than this.
MOST_FOR_STABILITY = 4096
#: The most that a step may advance the phase of a sine or cosine of time, in radians. The control
#: of error alone can be fooled by a wave whose period fits the steps.
MAX_STEP_PHASE = 0.3


def fewest_steps(
    graph: Graph, rates: Sequence[int], declared_fastest: Sequence[int], min_steps: int
) -> int:
    """Returns the node of the fewest steps a day.

    A fastest rate of r a day gets at least r steps a day. RK4 is then stable and keeps states
    positive, also those too small for the control of error to notice. `declared_fastest` has the
    nodes of the model's `fastest_rates`. Without any, the diagonal of the Jacobian stands in.
    """

    def capped(steps: int, most: int) -> int:
        return graph.apply("min", steps, graph.constant(most))

    speeds = declared_fastest or _jacobian_diagonal(graph, rates)
    fastest = graph.zero
    # Speeds that parameters alone decide come first, so that their maximum is one node, which is
    # computed outside the time loop.
    for speed in sorted(speeds, key=graph.varies.__getitem__):
        fastest = graph.apply("max", speed, fastest)  # in this order a NaN is passed over
    step_counts = [
        capped(fastest, MOST_FOR_STABILITY),
        graph.constant(min(min_steps, MOST_FOR_STABILITY)),
    ]
    if declared_fastest:
        for_accuracy = graph.div(fastest, graph.constant(MAX_STEP_RATE))
        step_counts.append(capped(for_accuracy, MOST_FOR_ACCURACY))
    for frequency in _frequencies(graph, rates):
        for_wave = graph.div(frequency, graph.constant(MAX_STEP_PHASE))
        step_counts.append(capped(for_wave, MOST_FOR_STABILITY))
    return reduce(partial(graph.apply, "max"), step_counts)


def _jacobian_diagonal(graph: Graph, rates: Sequence[int]) -> list[int]:
    """Returns how fast each state's rate changes with that state, in size and without repeats."""
    # For each node, an integer with a bit for each state that it uses.
    states_used: list[int] = []
    for node in graph.nodes:
        bits = 1 << int(node.value) if node.op == "state" else 0
        for arg in node.args:
            bits |= states_used[arg]
        states_used.append(bits)

    def diagonal_entry(i: int) -> int:
        def lacks_state(node: int) -> bool:
            return not states_used[node] & (1 << i)

        seed = {graph.input("state", i): graph.one}
        (slope,) = graph.differentiate([rates[i]], seed, stop=lacks_state, sided=False)
        return graph.apply("abs", slope)

    return list(dict.fromkeys(diagonal_entry(i) for i in range(len(rates))))


def _frequencies(graph: Graph, rates: Sequence[int]) -> list[int]:
    """Returns the frequency of each sine or cosine of time in the rates, in radians a day."""
    waves = [*graph.uses("sin", rates), *graph.uses("cos", rates)]
    slopes = graph.slopes_over_time([graph.nodes[wave].args[0] for wave in waves])
    return [graph.apply("abs", slope) for slope in slopes if slope != graph.zero]
