"""A declaration, lowered to one graph."""

from collections.abc import Iterable
from functools import lru_cache, reduce

from ..declaration import Model
from ..errors import InputError
from ..quantities import DAY, Quantity
from .graph import WITH_TIME, Graph
from .lowering import Lowering
from .triggers import MEMORY, RULE, Shape, Trigger, Wiring

#: The largest product of a step and a declared fastest rate. RK4 loses about 1/120 of its fourth
#: power for each e-fold of growth, and an epidemic has at most some 25 of those. It is no round
#: number, so that round inputs do not sit where the number of steps jumps.
MAX_STEP_RATE = 0.1313
#: A rate alone asks for no more steps a day than this for accuracy, or than `FASTEST` for
#: stability.
ACCURATE_STEPS, FASTEST = 512, 4096


def switch_series(measure: int) -> str:
    """The name of the series that holds the day of a triggered measure's latest switch."""
    return f"switch@m{measure}"


class System:
    """The nodes of a model's rates, initial state, series and limits.

    Parameter inputs are the model's parameters in order, then its windows, then those of any
    measures, then any `factors`, then its `clocks`. A factor multiplies the parameters of one of
    the groups in `scaled`, whatever sets them. The engine counts `finer` days to each of the
    model's.
    """

    def __init__(
        self,
        model: Model,
        shapes: tuple[Shape, ...] = (),
        scaled: tuple[tuple[str, ...], ...] = (),
        finer: int = 1,
    ) -> None:
        self.model = model
        self.graph = graph = Graph()
        self.shapes, self.own = shapes, tuple(range(len(model.parameters)))
        self.parameter_count = len(model.parameters) + len(model.windows)
        tick = graph.constant(1 / finer)
        inputs: dict[Quantity, int] = {DAY: graph.mul(graph.input("day"), tick)}
        for index, parameter in enumerate((*model.parameters, *model.windows)):
            inputs[parameter] = graph.input("parameter", index)
        for index, state in enumerate(model.states):
            inputs[state] = graph.input("state", index)
        at_start = Lowering(model.name, graph, inputs, lambda node: node)
        self.wirings = [self._wire(k, shape) for k, shape in enumerate(shapes, 1) if not shape.off]
        for wiring in self.wirings:  # of two measures, the later holds
            for parameter in map(model.parameter_by_name.__getitem__, wiring.shape.sets):
                inputs[parameter] = wiring.overlaid(graph, parameter.name, inputs[parameter])
        self.factors = range(self.parameter_count, self.parameter_count + len(scaled))
        #: With factors, the input that holds the first day on which triggers look.
        self.present = self.factors.stop if scaled else None
        self.parameter_count += len(scaled) + bool(scaled)
        for factor, names in zip(self.factors, scaled, strict=True):
            for parameter in map(model.parameter_by_name.__getitem__, names):
                product = graph.mul(inputs[parameter], graph.input("parameter", factor))
                share = parameter.unit == "share"
                inputs[parameter] = graph.apply("min", product, graph.one) if share else product
        added = [*(index for w in self.wirings for index in w.parameters.values()), *self.factors]
        #: The parameter inputs that may have tangents, and those of them that policy sets.
        self.parameters = (*self.own, *added)
        self.levers = (*(i for i in self.own if model.parameters[i].lever), *added)

        #: The rates' comparisons of time with parameters, each with the input that stands for it.
        self.clocks: dict[int, int] = {}
        #: Their other comparisons of what moves. A rate may jump at one.
        self.thresholds: list[int] = []
        lower = Lowering(model.name, graph, inputs, self._in_rates)
        self.rates = [graph.mul(lower(model.rates[state]), tick) for state in model.states]
        lower.compared = lambda node: node
        #: What kernels integrate: the rates, the time for which each threshold holds, and the
        #: triggers' memory.
        self.carried = [*self.rates, *self.thresholds]

        self.initial = [at_start(model.initial.get(state, 0)) for state in model.states]
        self.population = at_start(model.population)
        self.margins = [at_start(requirement.margin) for requirement in model.requirements]
        self.expected = [at_start(expectation.margin) for expectation in model.expectations]
        self.fastest_rates = [lower(rate) for rate in model.fastest_rates]
        reported = (*model.series_by_name.values(), *model.outcomes)
        self.series = {series.name: lower(series.formula) for series in reported}
        self.lines = [(line, lower(formula)) for line, formula in model.lines]
        self.daily_series = frozenset(series.name for series in reported if series.daily)
        self.triggers: list[Trigger] = []
        awake = (
            graph.one
            if self.present is None
            else graph.sub(
                graph.one,
                graph.apply("less", graph.input("day"), graph.input("parameter", self.present)),
            )
        )
        for wiring in self.wirings:
            if when := wiring.shape.when:
                if graph.uses("delayed", [self.series[when]]):
                    raise InputError(
                        "A measure cannot watch {name:series}, which has a delay(). Watch the "
                        "series without it, and give the measure a delay.",
                        f"when@m{wiring.number}",
                        code="watches-a-delay",
                        name=when,
                    )
                first = len(self.carried)
                self.triggers.append(
                    Trigger(
                        graph, wiring, first, self.series[when], when in self.daily_series, awake
                    )
                )
                self.carried += [graph.zero] * len(MEMORY)
                self.series[switch_series(wiring.number)] = graph.input("state", first)
        self.looks = [node for trigger in self.triggers for node in trigger.updated]
        in_rates = graph.needed_by(self.rates)
        self.assumptions_in_rates = self.parameters_in([*self.rates, *self.looks]) - {*self.levers}

        if any(graph.varies[node] for node in (*self.initial, *self.margins, *self.fastest_rates)):
            raise ValueError(
                f"{model.name}: initial values, requirements and the fastest rates "
                "may use only parameters."
            )
        if any(graph.nodes[node].op == "radius" and graph.varies[node] for node in in_rates):
            raise ValueError(f"{model.name}: a spectral radius in a rate may use only parameters.")
        self.pace = self._pace()

    def _wire(self, number: int, shape: Shape) -> Wiring:
        on, names = self.parameter_count, (*RULE * bool(shape.when), *shape.sets)
        self.parameter_count += 1 + len(names)
        return Wiring(number, shape, on, {name: index for index, name in enumerate(names, on + 1)})

    def seeds(self, graph: Graph, parameters: Iterable[int], time: bool = True) -> dict[int, int]:
        """Tangent inputs in `graph` for every state, the given parameters and perhaps the time."""
        pairs = [("state", index) for index in range(len(self.carried))] + [("day", 0)] * time
        pairs += [("parameter", index) for index in parameters]
        return {graph.input(op, index): graph.input(f"d_{op}", index) for op, index in pairs}

    def _inputs(self, roots: Iterable[int]) -> set[int]:
        nodes = (self.graph.nodes[index] for index in self.graph.needed_by(roots))
        return {int(node.value) for node in nodes if node.op == "parameter"}

    def parameters_in(self, roots: Iterable[int]) -> set[int]:
        """The model's own parameters that some nodes use."""
        return self._inputs(roots).intersection(self.own)

    def _in_rates(self, comparison: int) -> int:
        """A condition on time becomes a parameter, which the schedule switches at the exact day."""
        varies = self.graph.varies[comparison]
        if varies == WITH_TIME and self._inputs([comparison]).issubset(self.own):
            if comparison not in self.clocks:
                self.clocks[comparison] = self.parameter_count
                self.parameter_count += 1
            return self.graph.input("parameter", self.clocks[comparison])
        if varies and comparison not in self.thresholds:
            self.thresholds.append(comparison)
        return comparison

    def _own_rates(self) -> list[int]:
        """How fast each state's rate changes with the state itself: the Jacobian's diagonal."""
        graph, uses = self.graph, list[int]()  # for each node, a bit for each state that it uses
        for op, args, value in graph.nodes:
            uses.append(
                reduce(
                    int.__or__, (uses[arg] for arg in args), 1 << int(value) if op == "state" else 0
                )
            )

        def own_rate(i: int) -> int:
            seed = {graph.input("state", i): graph.one}
            (slope,) = graph.differentiate(
                [self.rates[i]], seed, lambda node: not uses[node] >> i & 1, sided=False
            )
            return graph.apply("abs", slope)

        return list(dict.fromkeys(map(own_rate, range(len(self.rates)))))

    def _pace(self) -> int:
        """The fewest steps a day. With one for each e-fold of the fastest rate, RK4 is stable and
        keeps states positive, also those too small for the error control to notice."""
        graph = self.graph

        def fold(op: str, *nodes: int) -> int:
            return reduce(lambda a, b: graph.apply(op, a, b), nodes)

        # In this order a NaN is passed over.
        rates = sorted(self.fastest_rates or self._own_rates(), key=graph.varies.__getitem__)
        fastest = reduce(lambda known, rate: graph.apply("max", rate, known), rates, graph.zero)
        needs = [
            fold("min", fastest, graph.constant(FASTEST)),
            graph.constant(min(self.model.min_steps, FASTEST)),
        ]
        if self.fastest_rates:
            accurate = graph.div(fastest, graph.constant(MAX_STEP_RATE))
            needs.append(fold("min", accurate, graph.constant(ACCURATE_STEPS)))
        return fold("max", *needs)


system_of = lru_cache(maxsize=64)(System)
