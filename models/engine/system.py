"""A declaration, lowered to one graph."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import NamedTuple

from ..declaration import Model, Series
from ..errors import InputError
from ..quantities import DAY, Quantity, Stock
from .graph import WITH_TIME, Graph
from .lowering import Lowering
from .pulses import pulsed_states
from .triggers import FAR, MEMORY, RULE, Shape, Trigger, Wiring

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
#: A limit of 0 counts as this, where a series is divided by its limit.
LEAST_LIMIT = 1e-9


class Integrand(NamedTuple):
    """A series to a power, whose integral from day 0 is carried beside the states."""

    series: str
    power: int = 1

    @property
    def name(self) -> str:
        """That of the series which holds the integral."""
        return f"integral of {self.series}^{self.power}"


def switch_series(measure: int) -> str:
    """The name of the series that holds the day of a triggered measure's latest switch."""
    return f"switch@m{measure}"


class System:
    """The nodes of a model's rates, initial state, series and limits.

    Parameter inputs are the model's parameters in order, then its windows, then those of any
    measures, then any `factors`, then its `clocks`. A factor multiplies the parameters of one of
    the groups in `scaled`, whatever sets them.

    A series among the `integrands` is followed as closely as a rate is: its conditions on time
    become switches too, unless they use one of the parameters `changed`.
    """

    def __init__(
        self,
        model: Model,
        shapes: tuple[Shape, ...] = (),
        scaled: tuple[tuple[str, ...], ...] = (),
        integrands: tuple[Integrand, ...] = (),
        changed: frozenset[int] = frozenset(),
    ) -> None:
        self.model, self.scaled, self._changed = model, scaled, changed
        self.graph = graph = Graph()
        self.shapes, self.own = shapes, tuple(range(len(model.parameters)))
        self.parameter_count = len(model.parameters) + len(model.windows)
        inputs: dict[Quantity, int] = {DAY: graph.input("day")}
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
        self.rates = [lower(model.rates[state]) for state in model.states]
        in_rates = graph.needed_by(self.rates)
        #: For each pulse, its day and the input that turns 1 then.
        self.pulse_days = [at_start(pulse.day) for pulse in model.pulses]
        self.pulse_clocks = list(map(self._clock_of_pulse, self.pulse_days))
        if self.clocks:  # a whole day's report takes `t > 10` at its word, also on day 10
            lower = Lowering(model.name, graph, inputs, lambda node: node)
        lower.compared = lambda node: node

        self.initial = [at_start(model.initial.get(state, 0)) for state in model.states]
        self.margins = [at_start(requirement.margin) for requirement in model.requirements]
        self.expected = [at_start(expectation.margin) for expectation in model.expectations]
        self.fastest_rates = [lower(rate) for rate in model.fastest_rates]
        reported = {s.name: s for s in (*model.series_by_name.values(), *model.outcomes)}
        #: Each series on whole days. Of a daily count, it is the total whose rise is counted.
        self.series = {name: lower(series.formula) for name, series in reported.items()}
        self.lines = [(line, lower(formula)) for line, formula in model.lines]
        self.daily_series = frozenset(name for name in reported if reported[name].daily)

        #: What each of the `rates` is the rate of.
        self.integrated: list[Stock | Series] = list(model.states)
        #: What kernels integrate: the rates, the time for which each threshold holds, the other
        #: integrands, and the memory of pulses and of triggers.
        self.carried = self._with_integrands(integrands, reported)
        #: Each series between whole days; and each that has a limit, divided by that.
        self.curves = self._curves(reported)
        self.loads = {
            name: graph.div(
                self.curves[name],
                graph.apply("max", self.curves[series.limit.name], graph.constant(LEAST_LIMIT)),
            )
            for name, series in reported.items()
            if series.limit
        }
        #: By a carried state's index, its value after any pulses that have become due.
        self.pulsed = self._with_pulses(lower)
        self.population = self._on_day_0(at_start(model.population), at_start)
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
        in_kernel = [*self.carried, *self.looks, *self.pulsed.values()]
        self.assumptions_in_rates = self.parameters_in(in_kernel) - {*self.levers}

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

    def _clock_of_pulse(self, day: int) -> int:
        graph = self.graph
        if graph.varies[day]:
            raise ValueError(f"{self.model.name}: a pulse's day may use only parameters.")
        comparison = graph.apply("at_most", day, graph.input("day"))
        self._in_rates(comparison)
        return self.clocks[comparison]

    def _with_integrands(
        self, integrands: tuple[Integrand, ...], reported: dict[str, Series]
    ) -> list[int]:
        """All that is integrated. A smooth integrand stays outside the control of error, so that
        asking for it changes no other result. A rough one joins the rates."""
        graph = self.graph
        rough, smooth = dict[Integrand, int](), dict[Integrand, int]()
        for integrand in integrands:
            (value,) = graph.rewritten([self.series[integrand.series]], self._followed_closely)
            if graph.uses("delayed", [value]):  # the kernel cannot look back
                continue
            defined = graph.apply("less", graph.apply("abs", value), graph.constant(FAR))
            power = reduce(graph.mul, [value] * integrand.power)
            kind = rough if self.is_rough(value, or_kinked=True) else smooth
            kind[integrand] = graph.select(defined, power, graph.zero)
        carried = [*self.rates, *rough.values(), *self.thresholds, *smooth.values()]
        indices = [
            *range(len(self.rates), len(self.rates) + len(rough)),
            *range(len(carried) - len(smooth), len(carried)),
        ]
        for integrand, index in zip([*rough, *smooth], indices, strict=True):
            self.series[integrand.name] = graph.input("state", index)
        self.rates += rough.values()
        self.integrated += [reported[integrand.series] for integrand in rough]
        return carried

    def _followed_closely(self, node: int) -> int:
        is_comparison = self.graph.nodes[node].op in ("less", "at_most")
        if not is_comparison or self.graph.uses("delayed", [node]):
            return node
        return self._in_rates(node)

    def _curves(self, reported: dict[str, Series]) -> dict[str, int]:
        """With clocks in place of their conditions, so that a step has one formula to its ends."""
        graph = self.graph
        nodes = [self.series[name] for name in reported]
        if self.clocks:
            inputs = {node: graph.input("parameter", index) for node, index in self.clocks.items()}
            nodes = graph.substituted(nodes, inputs)
        curves = dict(zip(reported, nodes, strict=True))
        for name in self.daily_series:
            yesterday = graph.apply("delayed", curves[name], graph.one, graph.input("day"))
            curves[name] = graph.sub(curves[name], yesterday)
        return curves

    def is_rough(self, node: int, or_kinked: bool = False) -> bool:
        """Whether a formula may do what the states do not: follow the time itself, or jump."""
        signs = ("day", "less", "at_most", "floor", *(("min", "max", "abs") if or_kinked else ()))
        graph, waiting, seen = self.graph, [node], set[int]()
        while waiting:
            if (index := waiting.pop()) not in seen and graph.varies[index]:
                seen.add(index)
                op, args, _ = graph.nodes[index]
                if op in signs:
                    return True
                waiting += args[:1] if op == "delayed" else args
        return False

    def _with_pulses(self, lower: Lowering) -> dict[int, int]:
        """Each clock of a pulse gets a state, which remembers that its day has been seen."""
        graph, fires, remembered = self.graph, list[int](), dict[int, int]()
        memories = dict[int, int]()
        for day, clock in zip(self.pulse_days, self.pulse_clocks, strict=True):
            if clock not in memories:
                memories[clock] = len(self.carried)
                self.carried.append(graph.zero)
            due, seen = graph.input("parameter", clock), graph.input("state", memories[clock])
            in_time = graph.apply("at_most", graph.zero, day)
            fires.append(graph.mul(graph.apply("less", seen, due), in_time))
            remembered[memories[clock]] = graph.apply("max", seen, due)
        return pulsed_states(self.model, graph, lower, fires) | remembered

    def _on_day_0(self, node: int, at_start: Lowering) -> int:
        """A formula of states as one of parameters, after any pulses of that moment."""
        graph, zero = self.graph, self.graph.zero
        if not graph.varies[node]:
            return node
        fires = [graph.apply("at_most", graph.apply("abs", day), zero) for day in self.pulse_days]
        pulsed = pulsed_states(self.model, graph, at_start, fires)
        after = {graph.input("state", i): value for i, value in pulsed.items()}
        before = {graph.input("state", i): value for i, value in enumerate(self.initial)}
        before[graph.input("day")] = zero
        for values in (after, before):
            (node,) = graph.substituted([node], values)
        # Nothing is earlier than day 0.
        nodes = graph.nodes
        (node,) = graph.rewritten(
            [node], lambda i: nodes[i].args[0] if nodes[i].op == "delayed" else i
        )
        return node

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
        if varies == WITH_TIME and self._inputs([comparison]) <= {*self.own} - self._changed:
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
        for frequency in self._frequencies():
            steps = graph.div(frequency, graph.constant(MAX_STEP_PHASE))
            needs.append(fold("min", steps, graph.constant(FASTEST)))
        return fold("max", *needs)

    def _frequencies(self) -> list[int]:
        """In radians a day, of each sine or cosine of time in the rates."""
        graph = self.graph
        waves = [*graph.uses("sin", self.rates), *graph.uses("cos", self.rates)]
        phases = [graph.nodes[wave].args[0] for wave in waves]
        rates = graph.differentiate(phases, {graph.input("day"): graph.one}, sided=False)
        return [graph.apply("abs", rate) for rate in rates if rate != graph.zero]


system_of = lru_cache(maxsize=64)(System)
