"""Adds SBML events at fixed times to the equations, as pulses and as conditions on time.

An event on a state is a pulse. A parameter whose new values do not depend on the states is
*stepwise*: it becomes a choice between those values by the time, so that conditions on it stay
exact switches. Any other parameter that an event sets becomes a state. In both cases its first
value is called NAME_before.

An event's formulas must be read as things stand just before it, but a term in the text always has
its present value. So a term that an event uses is copied, as NAME_at_event_1 or the like, with the
time and the stepwise parameters as they are at that instant.

`triggers.py` works out when each event happens. An event has *two times*: when its trigger turns
true, and when it is carried out, which is after its delay. Its trigger is *strict* if it is
`time > START` and not `time >= START`. An event is known here by its index in `events`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ..syntax import ZERO, SyntaxNode, call, number, variable
from .conditions import NEVER, all_of, comparison, if_else, literal_value, plus
from .equations import EquationBuilder, TextPulse
from .errors import unsupported
from .mathml import product
from .triggers import ChangingNames, TimedEvent, timed_event

#: A trigger `time > 10` fires this long after 10. That is too little to matter, but the values that
#: are reported for day 10 are then those from before the event.
MOMENT_LATER = number(1e-9)
#: A pulse at a negative time never happens, so an event that does not fire gets this time.
TIME_OF_NO_PULSE = number(-1)
#: An event *overtakes* another if both set one parameter, and it is carried out later although its
#: index is lower. The condition for that is charged to the `NodeBudget` as this many nodes.
NODES_PER_OVERTAKING = 10

#: Given an event's index, returns the condition that the event has happened.
HasHappened = Callable[[int], SyntaxNode]


@dataclass(frozen=True)
class _Instant:
    """A time at which formulas are read."""

    #: What the names of the terms that are copied for it end in.
    label: str
    time: SyntaxNode
    has_happened: HasHappened
    #: The index of the event that is about to be carried out, if any. Events of the same moment
    #: are carried out in turn, so it sees what those with lower indices have set.
    next_event: int | None = None


def add_events(builder: EquationBuilder) -> None:
    """Changes the builder's finished equations, so that they have the model's events."""
    _EventWriter(builder).write()


class _EventWriter:
    """Writes one model's events into its equations."""

    def __init__(self, builder: EquationBuilder) -> None:
        self.builder = builder
        self.equations = builder.equations
        sbml_events = [event for event in builder.model["events"] if event["assignments"]]

        #: The states and parameters that events set.
        self.targets = {
            builder.amount_states.get(target, target)
            for event in sbml_events
            for target in event["assignments"]
        }
        self.changing = ChangingNames(builder, self.targets)
        self.events = [timed_event(event, builder, self.changing) for event in sbml_events]
        #: Whether all their times are numbers. `events` is then in the order of those.
        self.is_ordered = all(literal_value(event.time) is not None for event in self.events)
        if self.is_ordered:
            self.events.sort(key=lambda event: (literal_value(event.time), event.strict))

        #: For each parameter that events set, the name of its first value.
        self.first_value_names = {
            name: self.equations.take_name(f"{name}_before")
            for name in sorted(self.targets - self.equations.initial.keys())
        }
        self.stepwise = self._stepwise_parameters()
        #: For each state that is the amount of a concentration, its compartment's size.
        self.compartment_sizes = {
            state: variable(builder.model["species"][species_id]["compartment"])
            for species_id, state in builder.amount_states.items()
        }
        #: By (name, an instant's label), what stands for the name at that instant.
        self._copy_cache: dict[tuple[str, str], SyntaxNode] = {}
        #: By (an event's index, its target), the new value.
        self._new_value_cache: dict[tuple[int, str], SyntaxNode] = {}

    def write(self) -> None:
        """Adds the pulses, and makes a term or a state of each parameter that events set."""
        equations = self.equations
        self._check_compartments()
        self._read_initial_values_before_events()
        for k, event in enumerate(self.events):
            for target in event.assignments:
                if target not in self.stepwise:
                    self._add_pulse(event, event.time, target, self._new_value(k, target))

        # Building these adds terms, and a set's order would differ from one process to the next.
        choices = {
            name: self._stepwise_value(name, self._has_happened_by_now)
            for name in sorted(self.stepwise)
        }
        for name, first_value_name in self.first_value_names.items():
            table = equations.parameters if name in equations.parameters else equations.terms
            table[first_value_name] = table.pop(name)
            if name in choices:
                equations.terms[name] = choices[name]
            else:
                equations.initial[name] = variable(first_value_name)

    def _stepwise_parameters(self) -> set[str]:
        """Returns the parameters that become choices by the time.

        Their new values may use the time, and one another if the order of the events is known.
        Ruling one out may rule out others that use it, so this repeats until none is ruled out.
        """
        stepwise = self.targets - self.equations.initial.keys()
        while True:
            allowed = {self.equations.time.value}
            if self.is_ordered:
                allowed |= stepwise
            ruled_out = set()
            for event in self.events:
                for target, formula in event.assignments.items():
                    if target in stepwise and not self.changing.used_by(formula) <= allowed:
                        ruled_out.add(target)
            if not ruled_out:
                return stepwise
            stepwise -= ruled_out

    def _check_compartments(self) -> None:
        """Raises InputError if an event resizes the compartment of a concentration that is set."""
        model = self.builder.model
        for sbml_id, species in model["species"].items():
            has_rate_rule = sbml_id in model["rate_rules"] and not species["only_substance_units"]
            is_set_by_event = self.builder.amount_states.get(sbml_id) in self.targets
            if not has_rate_rule and not is_set_by_event:
                continue
            if self.changing.used_by(variable(species["compartment"])) & self.targets:
                raise unsupported(
                    f"a rate rule or an event for {sbml_id}, whose compartment an event resizes"
                )

    def _read_initial_values_before_events(self) -> None:
        """Rewrites the initial values, which SBML works out before any event, even at time 0."""
        start = _Instant("start", time=ZERO, has_happened=lambda _: NEVER)

        def read_at_start(formula: SyntaxNode) -> SyntaxNode:
            if self.changing.used_by(formula) & self.stepwise:
                return self._read_at(start, formula)
            return formula

        equations = self.equations
        for name, formula in list(equations.initial.items()):
            equations.initial[name] = read_at_start(formula)
        for name, formula in list(equations.terms.items()):
            if formula.is_call_of("initial"):
                equations.terms[name] = call("initial", read_at_start(formula.args[0]))

    # When events happen

    def _add_pulse(
        self, event: TimedEvent, time: SyntaxNode, state: str, value: SyntaxNode
    ) -> None:
        """Adds a pulse at one of the event's two times, which happens only if the event fires."""
        pulse_time = if_else(event.fires, partial(self._pulse_time, event, time), TIME_OF_NO_PULSE)
        self.equations.pulses.append(TextPulse(state, pulse_time, value))

    def _pulse_time(self, event: TimedEvent, time: SyntaxNode) -> SyntaxNode:
        """Returns one of the event's two times, or a moment later if its trigger is strict.

        The moment is left out where it cannot show: between whole days, and with no other event
        that must come first.
        """
        if not event.strict:
            return time
        literal_time = literal_value(time)
        if literal_time is not None and not literal_time.is_integer():
            other_times = (other.time for other in self.events if not other.strict)
            if all(comparison(time, "==", other_time) == NEVER for other_time in other_times):
                return time
        return plus(time, MOMENT_LATER)

    def _has_happened_by_now(self, k: int) -> SyntaxNode:
        """Returns the condition on the running time that event k has happened."""
        event = self.events[k]
        now = self.equations.time
        if self.equations.pulses:  # parameters then change at the very moment of its pulses
            is_past = SyntaxNode(">=", (now, self._pulse_time(event, event.time)))
        else:
            is_past = SyntaxNode(">" if event.strict else ">=", (now, event.time))
        return all_of(is_past, event.fires)

    def _comes_before(self, j: int, k: int) -> SyntaxNode:
        """Returns the condition that event j comes before event k, which has the lower index."""
        first, second = self.events[j], self.events[k]
        return comparison(first.time, "<=" if first.wins_tie_with(second) else "<", second.time)

    def _instant_before(self, k: int, at_trigger: bool) -> _Instant:
        """Returns the instant just before event k is triggered, or else is carried out."""
        event = self.events[k]
        time = event.trigger_time if at_trigger else event.time

        def has_happened(j: int) -> SyntaxNode:
            if j == k:
                return NEVER
            other = self.events[j]
            if other.strict == event.strict:
                is_first_in_a_tie = j < k and not at_trigger
            else:
                is_first_in_a_tie = other.wins_tie_with(event)
            is_earlier = comparison(other.time, "<=" if is_first_in_a_tie else "<", time)
            return all_of(is_earlier, other.fires)

        if at_trigger:
            return _Instant(f"trigger_{k + 1}", time, has_happened)
        return _Instant(f"event_{k + 1}", time, has_happened, next_event=k)

    # What events set

    def _new_value(self, k: int, target: str) -> SyntaxNode:
        """Returns the value that event k gives to a state or a parameter."""
        if (k, target) not in self._new_value_cache:
            value = self._assigned_value(k, target)
            if target in self.compartment_sizes:  # the event gives a concentration
                instant = self._instant_before(k, at_trigger=False)
                value = product(value, self._read_at(instant, self.compartment_sizes[target]))
            self._new_value_cache[k, target] = value
        return self._new_value_cache[k, target]

    def _assigned_value(self, k: int, target: str) -> SyntaxNode:
        """Returns the value of an assignment of event k, read at the instant that the file asks.

        What is read of the states before a delay is held meanwhile in a state of its own.
        """
        event = self.events[k]
        instant = self._instant_before(k, event.reads_at_trigger)
        value = self._read_at(instant, event.assignments[target])
        is_read_early = event.reads_at_trigger and event.delay != ZERO
        if not is_read_early or not self.changing.used_by(value):
            return value
        holder = self.equations.take_name(f"{target}_from_trigger_{k + 1}")
        self.equations.initial[holder] = ZERO
        self._add_pulse(event, event.trigger_time, holder, value)
        # With a delay of 0 both pulses come at once, and the second cannot see the first.
        return if_else(comparison(ZERO, "<", event.delay), partial(variable, holder), value)

    def _stepwise_value(self, name: str, has_happened: HasHappened) -> SyntaxNode:
        """Returns the choice that gives a stepwise parameter its value from the latest event."""
        value = variable(self.first_value_names[name])
        setters = [k for k, event in enumerate(self.events) if name in event.assignments]
        for position, k in enumerate(setters):
            # Each branch goes in front of those before it. But if the order is not known, an event
            # with a lower index may come later, and so overtake this one.
            rivals = [] if self.is_ordered else setters[:position]
            overtakings = [all_of(has_happened(j), self._comes_before(k, j)) for j in rivals]
            self.builder.budget.spend(NODES_PER_OVERTAKING * len(overtakings))
            is_latest = [
                SyntaxNode("not", (overtaking,))
                for overtaking in overtakings
                if overtaking != NEVER
            ]
            holds = all_of(has_happened(k), *is_latest)
            value = if_else(holds, partial(self._new_value, k, name), value)
        return value

    # Reading formulas at an instant

    def _read_at(self, instant: _Instant, formula: SyntaxNode, depth: int = 0) -> SyntaxNode:
        """Returns a formula as it stands at an instant. States keep their names."""
        self.builder.budget.spend(1, depth)
        if not self.changing.used_by(formula):
            return formula
        if formula.op != "name":
            args = tuple(self._read_at(instant, arg, depth + 1) for arg in formula.args)
            return replace(formula, args=args)
        if formula == self.equations.time:
            return instant.time
        key = (formula.value, instant.label)
        if key not in self._copy_cache:
            self._copy_cache[key] = self._copy_at(instant, formula.value, depth)
        return self._copy_cache[key]

    def _copy_at(self, instant: _Instant, name: str, depth: int) -> SyntaxNode:
        """Returns what stands for a name at an instant: a number, a name, or a new term's name."""
        equations = self.equations
        if name in self.stepwise:
            value = self._stepwise_value(name, instant.has_happened)
        elif name in self.targets or name in equations.initial:
            value = self._state_at(instant, name)
        else:
            value = self._read_at(instant, equations.terms[name], depth + 1)
            if value == equations.terms[name]:
                return variable(name)
        if not value.args:
            return value
        copy_name = equations.take_name(f"{name}_at_{instant.label}")
        equations.terms[copy_name] = value
        return variable(copy_name)

    def _state_at(self, instant: _Instant, state: str) -> SyntaxNode:
        """Returns a state, after the events of the same moment that are carried out first.

        Pulses of one moment all read the states as they were before it, so what those events set
        has to be written out.
        """
        value = variable(state)
        if instant.next_event is None:
            return value
        next_event = self.events[instant.next_event]
        for j, other in enumerate(self.events[: instant.next_event]):
            if state in other.assignments and other.strict == next_event.strict:
                is_simultaneous = all_of(comparison(other.time, "==", instant.time), other.fires)
                value = if_else(is_simultaneous, partial(self._new_value, j, state), value)
        return value
