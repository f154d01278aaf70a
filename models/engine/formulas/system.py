"""A model's declaration, with any measures and calibration, lowered to one graph.

Kernels, recorders and NumPy all compute from a `System`. It holds no numbers of a run, so one
system serves all the scenarios that differ only in those.
"""

import copy
from collections.abc import Iterable
from functools import lru_cache

from ...common.errors import InputError
from ...declaration import DAY, Model, Quantity, Series, Stock
from . import pulses
from .graph import COMPARISONS, WITH_TIME, Graph
from .integrands import Integrand, is_rough, may_be_undefined
from .lowering import Lowering
from .step_count import fewest_steps
from .triggers import RULE_NAMES, MeasureShape, MeasureWiring, Trigger

#: A limit of 0 counts as this, where a series is divided by its limit.
LEAST_LIMIT = 1e-9


def switch_series(measure: int) -> str:
    """Returns the name of the series that holds the day of a triggered measure's latest switch."""
    return f"switch@m{measure}"


class System:
    """The nodes of a model's rates, initial state, series and limits.

    The *parameter inputs* are the graph's inputs that change only at switches. In order, they are
    the model's parameters, its windows, the inputs of any measures, a calibration's `factors`
    and `today_input`, and the `time_conditions`. Each factor multiplies the parameters that one
    entry of `scaled` names, whether their values come from day 0, a change or a measure.

    The *carried states* are all that a kernel carries from step to step. In order, they are the
    model's states, the integrals of rough integrands (see integrands.py), the time for which each
    of the `thresholds` has held, the integrals of smooth integrands, and the memory of pulses and
    of triggers (see pulses.py and triggers.py).

    In a series among the `integrands`, conditions on time become exact switches, as they do in a
    rate. The exception is a condition that uses a parameter in `changed`, the indices of those that
    switches set. That one becomes a threshold.
    """

    def __init__(
        self,
        model: Model,
        measure_shapes: tuple[MeasureShape, ...] = (),
        scaled: tuple[tuple[str, ...], ...] = (),
        integrands: tuple[Integrand, ...] = (),
        changed: frozenset[int] = frozenset(),
    ) -> None:
        self.model = model
        self.measure_shapes = measure_shapes
        self.scaled = scaled
        self._changed = changed
        self.graph = graph = Graph()
        #: The indices of the model's own parameters among the parameter inputs.
        self.model_parameters = tuple(range(len(model.parameters)))
        #: The number of parameter inputs. It grows as the system is built.
        self.parameter_count = len(model.parameters) + len(model.windows)
        #: For the node of each comparison of the time with parameters, such as `t > start`, the
        #: index of the parameter input that stands for it. The schedule sets that to 0 or 1.
        self.time_conditions: dict[int, int] = {}
        #: The nodes of the other comparisons in the rates that use a state or the time, such as `I
        #: > 100`. A rate may jump where one changes.
        self.thresholds: list[int] = []

        # Each step builds on the nodes and the inputs of those before it.
        inputs = self._model_inputs()
        # This lowering sees the parameters as they are before measures and factors, which the next
        # two steps lay over `inputs`.
        lower_at_start = Lowering(model.name, graph, inputs)
        self._add_measures(inputs)
        self._add_factors(inputs)
        self._list_differentiable_inputs()
        lower = self._lower_rates(inputs, lower_at_start)
        self._lower_formulas_of_parameters(lower, lower_at_start)
        reported = {
            series.name: series for series in (*model.series_by_name.values(), *model.outcomes)
        }
        self._lower_series(reported, lower)
        self._add_integrands(integrands, reported, lower_at_start)
        self._add_curves(reported)
        self._add_pulses(lower, lower_at_start)
        self._add_triggers()

        in_kernel = [*self.carried, *self.after_look, *self.after_pulses.values()]
        #: The model's parameters that a kernel uses and that are no levers.
        self.assumptions_in_rates = self.parameters_in(in_kernel).difference(self.levers)
        self._require_computable()
        #: The node of the fewest steps a day.
        self.fewest_steps = fewest_steps(graph, self.rates, self.fastest_rates, model.min_steps)

    # The steps of building

    def _model_inputs(self) -> dict[Quantity, int]:
        """Returns the input nodes of the time, the parameters, the windows and the states."""
        model, graph = self.model, self.graph
        inputs: dict[Quantity, int] = {DAY: graph.input("day")}
        for index, parameter in enumerate((*model.parameters, *model.windows)):
            inputs[parameter] = graph.input("parameter", index)
        for index, state in enumerate(model.states):
            inputs[state] = graph.input("state", index)
        return inputs

    def _new_parameter_input(self) -> int:
        self.parameter_count += 1
        return self.parameter_count - 1

    def _add_measures(self, inputs: dict[Quantity, int]) -> None:
        """Gives each measure its inputs, and lays its values over those in `inputs`."""
        self.wirings: list[MeasureWiring] = []
        for number, shape in enumerate(self.measure_shapes, 1):
            if shape.off:
                continue
            in_force_input = self._new_parameter_input()
            names = (*RULE_NAMES, *shape.sets) if shape.when else shape.sets
            measure_inputs = {name: self._new_parameter_input() for name in names}
            wiring = MeasureWiring(number, shape, in_force_input, measure_inputs)
            self.wirings.append(wiring)
            for name in shape.sets:  # of two measures, the later holds
                parameter = self.model.parameter_by_name[name]
                inputs[parameter] = wiring.overlaid(self.graph, parameter.name, inputs[parameter])

    def _add_factors(self, inputs: dict[Quantity, int]) -> None:
        """Multiplies the parameters in `inputs` by a calibration's factors."""
        model, graph = self.model, self.graph
        self.factors = [self._new_parameter_input() for _ in self.scaled]
        #: With a calibration, the input that holds today. No measure triggers before that day.
        self.today_input = self._new_parameter_input() if self.scaled else None
        for factor, names in zip(self.factors, self.scaled, strict=True):
            for name in names:
                parameter = model.parameter_by_name[name]
                product = graph.mul(inputs[parameter], graph.input("parameter", factor))
                if parameter.unit == "share":
                    product = graph.apply("min", product, graph.one)
                inputs[parameter] = product

    def _list_differentiable_inputs(self) -> None:
        """Lists the inputs for each of the two kernels with tangents (see kernels.py)."""
        model = self.model
        of_measures = [index for wiring in self.wirings for index in wiring.inputs.values()]
        model_levers = [i for i in self.model_parameters if model.parameters[i].lever]
        #: The parameter inputs that may have tangents.
        self.parameters = (*self.model_parameters, *of_measures, *self.factors)
        #: Those of them that the faster kernel covers: the levers, and the inputs of measures and
        #: of factors.
        self.levers = (*model_levers, *of_measures, *self.factors)

    def _lower_rates(self, inputs: dict[Quantity, int], lower_at_start: Lowering) -> Lowering:
        """Lowers the rates and the pulses' days. Returns the lowering for all other formulas."""
        model, graph = self.model, self.graph
        lower = Lowering(model.name, graph, inputs, self._register_comparison)
        #: The rates whose error is controlled: of the model's states, then of rough integrals.
        self.rates = [lower(model.rates[state]) for state in model.states]
        self._in_model_rates = graph.needed_by(self.rates)
        self._waves = [
            node
            for node in self._in_model_rates
            if graph.nodes[node].op in ("sin", "cos") and graph.varies[node] == WITH_TIME
        ]
        #: For each pulse, the node of its day.
        self.pulse_days = [lower_at_start(pulse.day) for pulse in model.pulses]
        #: For each pulse, the parameter input that turns 1 on its day.
        self.pulse_inputs = [self._due_input(day) for day in self.pulse_days]
        lower.replace_comparison = None
        #: For a model from text, (line number, node) of its formulas.
        self.lines = [(line, lower(formula)) for line, formula in model.lines]
        if self.time_conditions:
            # On a whole day a series must evaluate `t > 10` as written, so that it is false on day
            # 10. The rates' nodes have a switch in its place, which is already 1 on day 10. So
            # series need a lowering of their own.
            return Lowering(model.name, graph, inputs)
        return lower

    def _due_input(self, pulse_day: int) -> int:
        """Returns the parameter input that turns 1 on a pulse's day."""
        graph = self.graph
        if graph.varies[pulse_day]:
            raise ValueError(f"{self.model.name}: a pulse's day may use only parameters.")
        comparison = graph.apply("at_most", pulse_day, graph.input("day"))
        self._register_comparison(comparison)
        return self.time_conditions[comparison]

    def _lower_formulas_of_parameters(self, lower: Lowering, lower_at_start: Lowering) -> None:
        """Lowers the initial values, the margins of requirements and expectations, and hints."""
        model = self.model
        self.initial = [lower_at_start(model.initial.get(state, 0)) for state in model.states]
        self.requirement_margins = [
            lower_at_start(requirement.margin) for requirement in model.requirements
        ]
        self.expectation_margins = [
            lower_at_start(expectation.margin) for expectation in model.expectations
        ]
        self.fastest_rates = [lower(rate) for rate in model.fastest_rates]

    def _lower_series(self, reported: dict[str, Series], lower: Lowering) -> None:
        #: Each series on whole days. Of a daily count, it is the total whose rise is counted.
        self.series = {name: lower(series.formula) for name, series in reported.items()}
        self.daily_series = frozenset(name for name, series in reported.items() if series.daily)

    def _add_integrands(
        self,
        integrands: tuple[Integrand, ...],
        reported: dict[str, Series],
        lower_at_start: Lowering,
    ) -> None:
        """Lists the carried states' rates, with those of integrals, which also become series.

        A smooth integrand stays outside the control of error, so that asking for it changes no
        other result. A rough one joins the `rates`.
        """
        graph = self.graph
        rough_rates: dict[Integrand, int] = {}
        smooth_rates: dict[Integrand, int] = {}
        for integrand in integrands:
            (formula,) = graph.rewritten([self.series[integrand.series]], self._followed_closely)
            if graph.uses("delayed", [formula]):  # the kernel cannot look back
                continue
            rates = rough_rates if self.is_rough(formula, or_kinked=True) else smooth_rates
            is_counted = self._is_counted(integrand, lower_at_start)
            rates[integrand] = integrand.rate(graph, formula, is_counted)

        #: The state or series that each of the `rates` is the rate of.
        self.integrated: list[Stock | Series] = list(self.model.states)
        for integrand, rate in rough_rates.items():
            self.series[integrand.name] = graph.input("state", len(self.rates))
            self.rates.append(rate)
            self.integrated.append(reported[integrand.series])
        #: The rate of each carried state.
        self.carried = [*self.rates, *self.thresholds]
        for integrand, rate in smooth_rates.items():
            self.series[integrand.name] = graph.input("state", len(self.carried))
            self.carried.append(rate)

    def _followed_closely(self, node: int) -> int:
        """Returns the node to use in an integrand, whose comparisons are treated as a rate's."""
        is_comparison = self.graph.nodes[node].op in COMPARISONS
        if not is_comparison or self.graph.uses("delayed", [node]):
            return node
        return self._register_comparison(node)

    def _is_counted(self, integrand: Integrand, lower_at_start: Lowering) -> int:
        """Returns a node that is 1 while a series counts: from day 1, if undefined on day 0."""
        graph = self.graph
        formula = self.series[integrand.series]
        if not may_be_undefined(graph, formula):
            return graph.one
        first_value = pulses.on_day_0(self.model, lower_at_start, self.initial, formula)
        from_day_1 = graph.apply("at_most", graph.one, graph.input("day"))
        from_day_1 = self._register_comparison(from_day_1)
        return graph.apply("max", graph.is_defined(first_value), from_day_1)

    def _add_curves(self, reported: dict[str, Series]) -> None:
        """Builds the series as they are read between whole days.

        Conditions on time are replaced by their parameter inputs. So a step that ends at a switch
        uses the same branch of a formula throughout, even at its very end.
        """
        graph = self.graph
        nodes = [self.series[name] for name in reported]
        if self.time_conditions:
            swaps = {
                comparison: graph.input("parameter", index)
                for comparison, index in self.time_conditions.items()
            }
            nodes = graph.substituted(nodes, swaps)
        #: Each series between whole days. A daily count is the rise over the last day.
        self.curves = dict(zip(reported, nodes, strict=True))
        for name in self.daily_series:
            yesterday = graph.apply("delayed", self.curves[name], graph.one, graph.input("day"))
            self.curves[name] = graph.sub(self.curves[name], yesterday)
        #: Each of those that has a limit, divided by it.
        self.curves_over_limit: dict[str, int] = {}
        for name, series in reported.items():
            if series.limit:
                limit = self.curves[series.limit.name]
                limit = graph.apply("max", limit, graph.constant(LEAST_LIMIT))
                self.curves_over_limit[name] = graph.div(self.curves[name], limit)

    def _add_pulses(self, lower: Lowering, lower_at_start: Lowering) -> None:
        """Builds the pulses' jumps and their memory, and the population that day 0 leaves."""
        model = self.model
        #: By a carried state's index, its value after any pulses that have become due.
        self.after_pulses = pulses.states_after_due_pulses(
            model, lower, self.pulse_inputs, first_memory=len(self.carried)
        )
        self.carried += [self.graph.zero for _ in set(self.pulse_inputs)]
        population = lower_at_start(model.population)
        self.population = pulses.on_day_0(model, lower_at_start, self.initial, population)

    def _add_triggers(self) -> None:
        """Builds the rule and the memory of each triggered measure."""
        graph = self.graph
        may_fire = graph.one
        if self.today_input is not None:
            today = graph.input("parameter", self.today_input)
            may_fire = graph.sub(graph.one, graph.apply("less", graph.input("day"), today))
        self.triggers: list[Trigger] = []
        for wiring in self.wirings:
            watched = wiring.shape.when
            if not watched:
                continue
            if graph.uses("delayed", [self.series[watched]]):
                raise InputError(
                    "A measure cannot watch {name:series}, which has a delay(). Watch the "
                    "series without it, and give the measure a delay.",
                    f"when@m{wiring.number}",
                    code="watches-a-delay",
                    name=watched,
                )
            limit = self.model.series_by_name[watched].limit if wiring.shape.of_limit else None
            trigger = Trigger(
                graph,
                wiring,
                first_state=len(self.carried),
                formula=self.series[watched],
                is_daily=watched in self.daily_series,
                may_fire=may_fire,
                threshold_unit=self.series[limit.name] if limit else graph.one,
            )
            self.triggers.append(trigger)
            self.carried += [graph.zero for _ in trigger.states]
            switch_day = graph.input("state", trigger.states.switch_day)
            self.series[switch_series(wiring.number)] = switch_day
        #: The nodes of all triggers' memory after a look (see triggers.py), in the order of their
        #: states.
        self.after_look = [node for trigger in self.triggers for node in trigger.after_look]

    def _require_computable(self) -> None:
        """Raises ValueError if a formula that must use only parameters uses more."""
        name, graph = self.model.name, self.graph
        if any(
            graph.varies[node]
            for node in (*self.initial, *self.requirement_margins, *self.fastest_rates)
        ):
            raise ValueError(
                f"{name}: initial values, requirements and the fastest rates "
                "may use only parameters."
            )
        for node in self._in_model_rates:
            if graph.nodes[node].op == "radius" and graph.varies[node]:
                raise ValueError(f"{name}: a spectral radius in a rate may use only parameters.")

    def _register_comparison(self, comparison: int) -> int:
        """Notes a comparison in a rate, and returns the node to use for it.

        A condition on time becomes a parameter input, which the schedule switches at the exact
        day. Any other comparison that uses a state or the time is a threshold.
        """
        graph = self.graph
        varies = graph.varies[comparison]
        if varies == WITH_TIME and self._uses_only_unchanged_parameters(comparison):
            if comparison not in self.time_conditions:
                self.time_conditions[comparison] = self._new_parameter_input()
            return graph.input("parameter", self.time_conditions[comparison])
        if varies and comparison not in self.thresholds:
            self.thresholds.append(comparison)
        return comparison

    def _uses_only_unchanged_parameters(self, node: int) -> bool:
        unchanged = set(self.model_parameters) - self._changed
        return unchanged.issuperset(self.graph.input_indices("parameter", [node]))

    # What a finished system offers

    def with_own_graph(self) -> "System":
        """Returns a copy to whose graph nodes may be added, while other threads use this one."""
        other = copy.copy(self)
        other.graph = self.graph.copy()
        return other

    def is_rough(self, node: int, or_kinked: bool = False) -> bool:
        """Returns whether the steps that suit the rates may be too long for a formula."""
        return is_rough(self.graph, node, self._waves, or_kinked)

    def seeds(self, graph: Graph, parameters: Iterable[int], time: bool = True) -> dict[int, int]:
        """Returns the tangent inputs in `graph` of the states, `parameters` and the time."""
        inputs = [("state", index) for index in range(len(self.carried))]
        if time:
            inputs.append(("day", 0))
        inputs += [("parameter", index) for index in parameters]
        return {graph.input(op, index): graph.input(f"d_{op}", index) for op, index in inputs}

    def parameters_in(self, roots: Iterable[int]) -> set[int]:
        """Returns the indices of the model's own parameters that some nodes use."""
        return set(self.graph.input_indices("parameter", roots)).intersection(self.model_parameters)


#: Returns a `System` from the cache, or builds it. Kernels are cached by the system object, so
#: building one directly would compile them again.
system_of = lru_cache(maxsize=64)(System)
