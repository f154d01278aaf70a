"""Works out when each SBML event happens, and refuses any that is not at a fixed time.

A *fixed* time or condition is made of numbers and constant parameters. A trigger must be
`time >= START` or `time > START`, perhaps joined by `and` to *ends* such as `time < END` and to
fixed conditions.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from ..syntax import ZERO, SyntaxNode, call
from .conditions import all_of, comparison, literal_value, plus
from .content import SbmlEvent
from .equations import EquationBuilder
from .errors import unsupported

#: For each comparison, the one that means the same with its sides swapped.
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class TimedEvent:
    """An event at a fixed time."""

    #: When its trigger turns true.
    trigger_time: SyntaxNode
    #: How long its assignments then wait.
    delay: SyntaxNode
    #: Whether the trigger is `>`, and so turns true just after its time.
    strict: bool
    #: What must hold of the parameters for it to fire at all.
    fires: SyntaxNode
    #: By state or parameter, its new value.
    assignments: Mapping[str, SyntaxNode]
    #: Whether those are worked out when it is triggered, and not when they are assigned.
    reads_at_trigger: bool

    @property
    def time(self) -> SyntaxNode:
        """When its assignments are made."""
        return plus(self.trigger_time, self.delay)

    def wins_tie_with(self, other: "TimedEvent") -> bool:
        """Returns whether its trigger alone puts it before the other, if their times are equal."""
        return other.strict and not self.strict


class ChangingNames:
    """Finds what a formula uses that changes during a run: the time, states and events' targets."""

    def __init__(self, builder: EquationBuilder, event_targets: set[str]) -> None:
        self._equations = builder.equations
        self._budget = builder.budget
        self._event_targets = event_targets
        self._cache_by_term: dict[str, frozenset[str]] = {}

    def used_by(self, formula: SyntaxNode, depth: int = 0) -> frozenset[str]:
        """Returns the changing names that a formula uses, also through terms.

        A fixed formula has none, and nor has `initial(...)`.
        """
        self._budget.spend(1, depth)
        if formula.is_call_of("initial"):
            return frozenset()
        if formula.op != "name":
            return frozenset().union(*(self.used_by(arg, depth + 1) for arg in formula.args))

        name, equations = formula.value, self._equations
        if formula == equations.time or name in equations.initial or name in self._event_targets:
            return frozenset([name])
        if name in equations.terms and name not in self._cache_by_term:
            self._cache_by_term[name] = self.used_by(equations.terms[name], depth + 1)
        return self._cache_by_term.get(name, frozenset())


@dataclass(frozen=True)
class _TimeBound:
    """The part `time op limit` of a trigger."""

    op: str
    limit: SyntaxNode


def _as_time_bound(condition: SyntaxNode, time: SyntaxNode) -> _TimeBound | None:
    """Returns a comparison of the time with something, whichever side it is on; or else None."""
    if condition.op not in MIRRORED:
        return None
    left, right = condition.args
    if right == time:
        return _TimeBound(MIRRORED[condition.op], left)
    if left == time:
        return _TimeBound(condition.op, right)
    return None


def _is_never_negative(formula: SyntaxNode, parameters: Mapping[str, SyntaxNode]) -> bool:
    """Returns whether a formula is just a parameter whose default is 0 or more.

    `sliders._limits` gives such a parameter a lower limit of 0. A negative default would be a "neg"
    node, and not a "number".
    """
    if formula.op != "name" or formula.value not in parameters:
        return False
    return parameters[formula.value].op == "number"


def timed_event(event: SbmlEvent, builder: EquationBuilder, changing: ChangingNames) -> TimedEvent:
    """Returns an event with its time. Raises InputError unless that time is fixed."""
    trigger = builder.formula(event["trigger"])
    delay = builder.formula(event["delay"])
    refusal = unsupported(f"an event that is not at a fixed time, {event['id']}")

    requirements = []  # fixed conditions, without any of which it never fires
    starts = []
    ends = []
    parts = trigger.args if trigger.op == "&&" else (trigger,)
    for part in parts:
        if not changing.used_by(part):
            requirements.append(part)
            continue
        bound = _as_time_bound(part, builder.equations.time)
        if bound is None or changing.used_by(bound.limit):
            raise refusal
        if bound.op in (">", ">="):
            starts.append(bound)
        else:
            ends.append(bound)
    if len(starts) != 1 or changing.used_by(delay):
        raise refusal

    strict = starts[0].op == ">"
    trigger_time = starts[0].limit
    literal_time = literal_value(trigger_time)
    # A trigger that holds from the start either never fires, or fires at time 0.
    if not event["can_fire_at_start"]:
        requirements.append(comparison(ZERO, "<=" if strict else "<", trigger_time))
    elif literal_time is None:
        if not _is_never_negative(trigger_time, builder.equations.parameters):
            trigger_time = call("max", trigger_time, ZERO)
    elif literal_time < 0:
        strict = False
        trigger_time = ZERO

    for end in ends:
        # One that is not persistent is called off if its trigger ends during the delay.
        must_hold_until = trigger_time if event["persistent"] else plus(trigger_time, delay)
        op = "<" if strict or end.op == "<" else "<="
        requirements.append(comparison(must_hold_until, op, end.limit))

    assignments = {
        builder.amount_states.get(target, target): builder.formula(tree)
        for target, tree in event["assignments"].items()
    }
    return TimedEvent(
        trigger_time=trigger_time,
        delay=delay,
        strict=strict,
        fires=all_of(*requirements),
        assignments=assignments,
        reads_at_trigger=event["reads_at_trigger"],
    )
