"""A declaration, lowered to one graph."""

from collections.abc import Iterable
from functools import lru_cache

from ...common.errors import InputError
from ...declaration import DAY, Model, Quantity, Series, Stock
from . import pulses
from .graph import WITH_TIME, Graph
from .integrands import Integrand, is_defined, is_rough, may_be_undefined
from .lowering import Lowering
from .pace import fewest_steps
from .triggers import MEMORY, RULE, Shape, Trigger, Wiring

#: A limit of 0 counts as this, where a series is divided by its limit.
LEAST_LIMIT = 1e-9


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
        self._waves = [
            node
            for node in in_rates
            if graph.nodes[node].op in ("sin", "cos") and graph.varies[node] == WITH_TIME
        ]
        #: For each pulse, its day and the input that turns 1 then.
        self.pulse_days = [at_start(pulse.day) for pulse in model.pulses]
        self.pulse_clocks = list(map(self._clock_of_pulse, self.pulse_days))
        lower.compared = lambda node: node
        self.lines = [(line, lower(formula)) for line, formula in model.lines]
        if self.clocks:  # a whole day's report takes `t > 10` at its word, also on day 10
            lower = Lowering(model.name, graph, inputs, lambda node: node)

        self.initial = [at_start(model.initial.get(state, 0)) for state in model.states]
        self.margins = [at_start(requirement.margin) for requirement in model.requirements]
        self.expected = [at_start(expectation.margin) for expectation in model.expectations]
        self.fastest_rates = [lower(rate) for rate in model.fastest_rates]
        reported = {s.name: s for s in (*model.series_by_name.values(), *model.outcomes)}
        #: Each series on whole days. Of a daily count, it is the total whose rise is counted.
        self.series = {name: lower(series.formula) for name, series in reported.items()}
        self.daily_series = frozenset(name for name in reported if reported[name].daily)

        #: What each of the `rates` is the rate of.
        self.integrated: list[Stock | Series] = list(model.states)
        #: What kernels integrate: the rates, the time for which each threshold holds, the other
        #: integrands, and the memory of pulses and of triggers.
        self.carried = self._with_integrands(integrands, reported, at_start)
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
        self.pulsed = pulses.when_due(model, lower, self.pulse_clocks, len(self.carried))
        self.carried += [graph.zero] * len(set(self.pulse_clocks))
        self.population = pulses.on_day_0(model, at_start, self.initial, at_start(model.population))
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
        self.pace = fewest_steps(graph, self.rates, self.fastest_rates, model.min_steps)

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
        self, integrands: tuple[Integrand, ...], reported: dict[str, Series], at_start: Lowering
    ) -> list[int]:
        """All that is integrated. A smooth integrand stays outside the control of error, so that
        asking for it changes no other result. A rough one joins the rates."""
        graph = self.graph
        rough, smooth = dict[Integrand, int](), dict[Integrand, int]()
        for integrand in integrands:
            (value,) = graph.rewritten([self.series[integrand.series]], self._followed_closely)
            if graph.uses("delayed", [value]):  # the kernel cannot look back
                continue
            kind = rough if self.is_rough(value, or_kinked=True) else smooth
            kind[integrand] = integrand.rate(graph, value, self._counts(integrand, at_start))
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

    def _counts(self, integrand: Integrand, at_start: Lowering) -> int:
        """A node that is 1 while a series counts: from day 1, if it is undefined on day 0."""
        graph, value = self.graph, self.series[integrand.series]
        if not may_be_undefined(graph, value):
            return graph.one
        first_value = pulses.on_day_0(self.model, at_start, self.initial, value)
        from_day_1 = self._in_rates(graph.apply("at_most", graph.one, graph.input("day")))
        return graph.apply("max", is_defined(graph, first_value), from_day_1)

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
        """Whether the steps that suit the rates may be too long for a formula."""
        return is_rough(self.graph, node, self._waves, or_kinked)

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


system_of = lru_cache(maxsize=64)(System)
