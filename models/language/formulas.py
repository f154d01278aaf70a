"""A program's formulas as expressions, built node by node."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..common.messages import Message
from ..declaration import DAY, Delayed, Quantity, Term
from . import arithmetic as a
from .names import symbol
from .parsing import DEEPEST, TOO_DEEP
from .program import Program
from .syntax import COMPARISONS, Node

MOST_CONDITIONS = 400
ROUNDING = ("%%", "floor", "ceiling")
#: A formula is wanted during the run, inside a condition, or as it is at the start.
Mode = Literal["run", "condition", "start"]


@dataclass(frozen=True)
class Built:
    expression: sp.Basic
    #: Its value, if it is a constant.
    value: float | None = None
    depth: int = 1
    #: Whether it moves with a state, and with the time.
    state: bool = False
    time: bool = False
    #: Whether it rounds the time, and so differs inside a condition.
    rounds: bool = False
    #: Where it first jumps on a state, and where it has a delay. A rate may do neither.
    jump: Node | None = None
    delay: Node | None = None


def _of(expression: sp.Basic, parts: Iterable[Built]) -> Built:
    parts = list(parts)
    return Built(
        expression,
        None,
        1 + max(part.depth for part in parts),
        any(part.state for part in parts),
        any(part.time for part in parts),
        any(part.rounds for part in parts),
        next((part.jump for part in parts if part.jump), None),
        next((part.delay for part in parts if part.delay), None),
    )


def _fixed(value: float) -> Built:
    return Built(a.constant(value), value)


def _unusable(node: Node, cause: str) -> Exception:
    return node.fault(Message("This {cause}.", code="constant-unusable", cause=cause))


class Formulas:
    """`declared` must hold a state or a parameter by the time that a formula uses it."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.declared: dict[str, Quantity] = {}
        #: Each term with its line, after those that it uses.
        self.lines: list[tuple[int, sp.Basic]] = []
        self._known: dict[tuple[str, Mode], Built] = {}
        self._open: list[tuple[str, Mode]] = []
        self._depth = self._conditions = self._helpers = 0

    def __call__(self, node: Node, mode: Mode = "run") -> Built:
        """As a number. A condition is 1 where it holds."""
        found = self._build(node, mode)
        if isinstance(found.expression, Boolean) and not found.expression.is_Symbol:
            choice = sp.Piecewise((1, found.expression), (0, True), evaluate=False)
            return self._sheltered(_of(choice, [found]), mode)
        return found

    def rate(self, node: Node, whose: str) -> sp.Expr:
        found = self(node)
        if found.jump:
            raise found.jump.fault(
                Message(
                    "The rate of {name} would jump here, as a state changes. Write it with min() "
                    "or max(), or add a triggered measure in Explore.",
                    code="jump-in-text",
                    name=whose,
                )
            )
        if found.delay:
            raise found.delay.fault(
                Message(
                    "delay() is supported only in outputs, and the rate of {name} uses it. A chain "
                    "of compartments also delays.",
                    code="delay-in-rate",
                    name=whose,
                )
            )
        return found.expression

    def time_of_pulse(self, node: Node) -> sp.Expr:
        built = self(node)
        if built.state or built.time:
            raise node.fault(
                Message(
                    "After @ comes the time of the pulse, which is made of numbers and parameters "
                    "alone. To act on a threshold, add a triggered measure in Explore.",
                    code="pulse-time-moves",
                )
            )
        self._count_condition(node)
        return built.expression

    def amount_of_pulse(self, node: Node) -> sp.Expr:
        built = self(node)
        if built.delay:
            raise built.delay.fault(
                Message(
                    "delay() is supported only in outputs, and a pulse uses it.",
                    code="delay-in-pulse",
                )
            )
        self.lines.append((node.line, built.expression))
        return built.expression

    def constant(self, node: Node) -> float:
        if (value := self(node).value) is None:
            raise _unusable(node, "must be a constant")
        return value

    def _build(self, node: Node, mode: Mode) -> Built:
        self._depth += 1
        found = self._of_kind(node, mode) if self._depth <= DEEPEST else None
        if not found or found.depth > DEEPEST:
            raise node.fault(TOO_DEEP)
        if found.value is not None and not math.isfinite(found.value):
            raise _unusable(node, "is too large a number")
        self._depth -= 1
        return found

    def _of_kind(self, node: Node, mode: Mode) -> Built:
        op = a.operation(node)
        if node.op == "number":
            return _fixed(node.value)
        if node.op == "name":
            return self._named(node, mode)
        if op == "if":
            return self._choice(node, mode)
        if op == "initial" or (op == "delay" and mode == "start"):
            return self(node.args[0], "start")
        logical = op in ("not", "&&", "||")
        inside: Mode = "condition" if op in COMPARISONS and mode == "run" else mode
        parts = [self._condition(arg, mode) if logical else self(arg, inside) for arg in node.args]
        if op == "delay":
            if parts[1].state or parts[1].time or (parts[1].value or 0) < 0:
                raise _unusable(node.args[1], "must be 0 or more, and made of parameters alone")
            if parts[1].value == 0:
                return parts[0]
            delayed = Delayed(*(part.expression for part in parts), DAY.handle, evaluate=False)
            return replace(_of(delayed, parts), delay=node, state=True)
        value = self._value(node, parts)
        stepped = logical or op in (*COMPARISONS, *ROUNDING)
        if value is not None and (stepped or all(p.expression.is_Number for p in parts)):
            return _fixed(value)
        if op in ROUNDING:
            return self._rounded(node, parts, mode)
        if logical:
            args = (p.expression if p.value is None else sp.S(bool(p.value)) for p in parts)
            return _of(a.applied(op, *args), parts)
        found = replace(_of(a.expressed(node, [p.expression for p in parts]), parts), value=value)
        return self._switching(node, found) if op in COMPARISONS else found

    def _value(self, node: Node, parts: list[Built]) -> float | None:
        marks = node.value if node.op == "product" else "*/" if node.op == "%%" else ""
        for mark, part, place in zip(marks, parts, node.args, strict=False):
            if mark == "/" and part.value == 0:
                raise _unusable(place, "divides by zero")
        values = [part.value for part in parts if part.value is not None]
        try:
            return a.computed(node, values) if len(values) == len(parts) else None
        except OverflowError:
            return math.inf
        except (ValueError, ZeroDivisionError):
            raise _unusable(node, "is undefined") from None

    def _count_condition(self, node: Node) -> None:
        self._conditions += 1
        if self._conditions > MOST_CONDITIONS:
            raise _unusable(node, f"passes the limit of {MOST_CONDITIONS} conditions on time")

    def _switching(self, node: Node, found: Built) -> Built:
        if found.time:
            self._count_condition(node)
        return replace(found, jump=found.jump or node) if found.state else found

    def _condition(self, node: Node, mode: Mode) -> Built:
        """A number holds unless it is 0."""
        found = self._build(node, "start" if mode == "start" else "condition")
        own = found.expression
        if found.value is not None or (isinstance(own, Boolean) and not own.is_Symbol):
            return found
        return self._switching(node, _of(a.applied("!=", own, sp.S.Zero), [found]))

    def _choice(self, node: Node, mode: Mode) -> Built:
        """A branch that a constant rules out is not built, so it may divide by zero."""
        pairs, last = [], node.args[-1]
        for test, then in zip(node.args[:-1:2], node.args[1::2], strict=True):
            if (condition := self._condition(test, mode)).value is None:
                pairs.append((self(then, mode), condition))
            elif condition.value:
                last = then
                break
        other = self(last, mode)
        if not pairs:
            return other
        branches = ((then.expression, test.expression) for then, test in pairs)
        choice = sp.Piecewise(*branches, (other.expression, True), evaluate=False)
        return self._sheltered(_of(choice, [other, *(p for pair in pairs for p in pair)]), mode)

    def _sheltered(self, choice: Built, mode: Mode) -> Built:
        """SymPy would multiply out the choices inside a condition, so those get names."""
        return choice if mode == "run" else self._helper(choice)

    def _helper(self, built: Built) -> Built:
        if built.expression.is_Atom:
            return built
        self._helpers += 1
        term = Term(f"({self._helpers})", "", rf"\xi_{{{self._helpers}}}", built.expression)
        return replace(built, expression=term.handle, depth=built.depth + 2)

    def _rounded(self, node: Node, parts: list[Built], mode: Mode) -> Built:
        op, parts = a.operation(node), [self._helper(part) for part in parts]
        first, last = parts[0].expression, parts[-1].expression

        def rounded(own: list[Built]) -> sp.Expr:
            if op == "%%":
                return a.times(own[0].expression, a.inverse(own[1].expression))
            return a.negative(own[0].expression) if op == "ceiling" else own[0].expression

        inner = rounded(parts)
        found = self._switching(node, _of(a.applied("floor", inner), parts))
        floor = found.expression
        if found.time and not found.state and mode == "run":
            # Whether it is odd is a condition on time, and so an exact switch. Between two
            # switches the floor that is left cannot change, even at their ends.
            nested = any(part.rounds for part in parts)
            seen = rounded([self(arg, "condition") for arg in node.args]) if nested else inner
            half, two = sp.Float(0.5), sp.Float(2)
            past = a.total(seen, a.times(-two, a.applied("floor", a.times(half, seen))))
            odd = sp.Piecewise((1, a.applied(">=", past, sp.S.One)), (0, True), evaluate=False)
            pairs = a.applied("floor", a.times(half, a.total(inner, half, a.negative(odd))))
            floor = a.total(a.times(two, pairs), odd)
        if op != "floor":
            floor = a.negative(floor if op == "ceiling" else a.times(last, floor))
        whole = a.total(first, floor) if op == "%%" else floor
        return replace(found, expression=whole, depth=found.depth + 8, rounds=found.time)

    def _named(self, node: Node, mode: Mode) -> Built:
        name, program = node.value, self.program
        if not program.defines(name):
            if name in ("t", "time"):
                return _fixed(0.0) if mode == "start" else Built(DAY.handle, time=True)
            return Built(sp.pi, math.pi) if name == "pi" else _fixed(float(name == "TRUE"))
        if name not in program.terms and (mode != "start" or name in program.parameters):
            if name not in self.declared:  # a parameter's default uses it
                raise _unusable(node, "must be a constant")
            return Built(self.declared[name].handle, state=name in program.states)
        if (name, mode) not in self._known:
            self._known[name, mode] = self._defined(node, mode)
        return self._known[name, mode]

    def _defined(self, node: Node, mode: Mode) -> Built:
        """A term, or a state as it is at the start."""
        name = node.value
        formula = self.program.terms.get(name) or self.program.initial.get(name)
        if not formula:
            return _fixed(0.0)
        if mode == "condition" and not (usual := self._named(node, "run")).rounds:
            return usual
        if (name, mode) in self._open:
            circle = [own for own, _ in self._open[self._open.index((name, mode)) :]]
            raise node.fault(
                Message(
                    "These are defined in a circle, so none can be worked out: {circle}.",
                    code="circle-in-model",
                    circle=" needs ".join([*circle, name]),
                )
            )
        self._open.append((name, mode))
        found = self(formula, mode)
        self._open.pop()
        term = Term(name, "", symbol(name) + "(0)" * (mode == "start"), found.expression)
        self.lines.append((formula.line, term.handle))
        return replace(found, expression=term.handle, depth=found.depth + 2)
