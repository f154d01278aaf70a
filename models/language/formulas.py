"""Turns a program's formulas into SymPy expressions, node by node.

On the way it works out constants, finds terms that are defined in a circle, and notes what each
formula depends on. That lets it refuse, by line and column, what the engine cannot run.

A *switch* here is a condition on time, such as `t >= 30`. The engine finds the days on which it
changes (which are the switches of docs/engine.md), and ends a step on each. A *jump* is a condition
on a state, such as `I > 100`, or the rounding of a state. It leaves no usable derivative, so a rate
may not have one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..common.errors import InputError
from ..common.messages import Message
from ..declaration import DAY, Delayed, Quantity, Term
from . import arithmetic
from .arithmetic import add, apply, indicator, inverse, multiply, negative
from .names import latex_symbol
from .parsing import MAX_DEPTH, TOO_DEEP
from .program import Program
from .syntax import COMPARISONS, SyntaxNode

#: The most conditions on time and pulses in one model.
MAX_SWITCHES = 400
LOGICAL = ("not", "&&", "||")
ROUNDING = ("%%", "floor", "ceiling")
#: The operations whose value moves in steps.
DISCONTINUOUS = (*LOGICAL, *COMPARISONS, *ROUNDING)
#: The levels of nesting that the use of a term adds to its formula's, towards `MAX_DEPTH`.
TERM_DEPTH = 2
#: The levels that a rounding adds, since `_build_rounding` writes it out as a larger formula.
ROUNDING_DEPTH = 8

#: Where a formula is wanted. The same formula may have another expression in each context.
#:
#:     "run"        during the run, as in a rate or an output
#:     "condition"  inside a condition, where a rounding of the time stays a plain `floor`
#:     "start"      at the start, where the time is 0 and a state stands for its initial value
Context = Literal["run", "condition", "start"]


@dataclass(frozen=True)
class BuiltFormula:
    """A formula's expression, and what is known about it, also through the terms that it uses."""

    expression: sp.Basic
    #: Its value, if it is a constant.
    value: float | None = None
    #: How deeply it is nested, counting the terms that it uses.
    depth: int = 1
    uses_state: bool = False
    uses_time: bool = False
    #: Whether it rounds the time, and so has another expression inside a condition.
    rounds_time: bool = False
    #: The node of its first jump, if any, at which the error is reported if a rate uses it.
    jump: SyntaxNode | None = None
    #: The node of its first `delay()`, if any. Neither a rate nor a pulse may use one.
    delay: SyntaxNode | None = None


def _made_of(parts: Sequence[BuiltFormula], expression: sp.Basic) -> BuiltFormula:
    """Returns a formula with this expression, which depends on all that its parts depend on."""
    return BuiltFormula(
        expression,
        depth=1 + max(part.depth for part in parts),
        uses_state=any(part.uses_state for part in parts),
        uses_time=any(part.uses_time for part in parts),
        rounds_time=any(part.rounds_time for part in parts),
        jump=next((part.jump for part in parts if part.jump), None),
        delay=next((part.delay for part in parts if part.delay), None),
    )


def _constant(value: float) -> BuiltFormula:
    return BuiltFormula(arithmetic.constant(value), value)


def _unusable_error(node: SyntaxNode, cause: str) -> InputError:
    return node.error(Message("This {cause}.", code="constant-unusable", cause=cause))


def _is_condition(expression: sp.Basic) -> bool:
    """Returns whether an expression is true or false. To SymPy, any symbol is a Boolean too."""
    return isinstance(expression, Boolean) and not expression.is_Symbol


def _built_in(name: str, context: Context) -> BuiltFormula:
    """Returns the meaning of one of `checks.BUILT_IN_NAMES`."""
    if name in ("t", "time"):
        return _constant(0.0) if context == "start" else BuiltFormula(DAY.handle, uses_time=True)
    if name == "pi":
        return BuiltFormula(sp.pi, math.pi)
    return _constant(1.0 if name == "TRUE" else 0.0)


def _constant_value(node: SyntaxNode, parts: Sequence[BuiltFormula]) -> float | None:
    """Returns the value of an operation on constants, or None if a part is no constant.

    Raises InputError for a division by a constant 0, whatever is divided.
    """
    if node.op in ("product", "%%"):
        operators = node.value if node.op == "product" else "*/"  # a %% b also divides by b
        for operator, part, place in zip(operators, parts, node.args, strict=True):
            if operator == "/" and part.value == 0:
                raise _unusable_error(place, "divides by zero")

    values = [part.value for part in parts if part.value is not None]
    if len(values) < len(parts):
        return None
    try:
        return arithmetic.evaluate(node, values)
    except OverflowError:
        return math.inf
    except (ValueError, ZeroDivisionError):
        raise _unusable_error(node, "is undefined") from None


def _delayed(node: SyntaxNode, formula: BuiltFormula, lag: BuiltFormula) -> BuiltFormula:
    """Returns `delay(formula, lag)`."""
    is_negative = lag.value is not None and lag.value < 0
    if lag.uses_state or lag.uses_time or is_negative:
        _, lag_node = node.args
        raise _unusable_error(lag_node, "must be 0 or more, and made of parameters alone")
    if lag.value == 0:
        return formula
    expression = Delayed(formula.expression, lag.expression, DAY.handle, evaluate=False)
    return replace(_made_of([formula, lag], expression), delay=node, uses_state=True)


def _argument_of_floor(op: str, parts: Sequence[BuiltFormula]) -> sp.Expr:
    """Returns what is rounded down, when one of `ROUNDING` is written with `floor`.

    That uses ceiling(x) = -floor(-x), and a %% b = a - b floor(a / b).
    """
    if op == "%%":
        dividend, divisor = parts
        return multiply(dividend.expression, inverse(divisor.expression))
    (only,) = parts
    return negative(only.expression) if op == "ceiling" else only.expression


def _floor_with_switches(x: sp.Expr, x_in_condition: sp.Expr) -> sp.Expr:
    """Returns floor(x), for an x that depends on the time, so that each change is a switch.

        odd = 1 if x - 2 floor(x / 2) >= 1 else 0
        floor(x) = 2 floor((x + 1/2 - odd) / 2) + odd

    Whether floor(x) is odd is a condition on time, and so an exact switch. Between two switches,
    what the second line rounds stays from 1/4 to 3/4 above a whole number. So that floor cannot
    change, even at the switches themselves.

    `x_in_condition` is the same x as it is built in the context "condition", for the first line.
    """
    half, two = sp.Float(0.5), sp.Float(2)
    remainder = add(x_in_condition, multiply(-two, apply("floor", multiply(half, x_in_condition))))
    odd = indicator(apply(">=", remainder, sp.S.One))
    pairs = apply("floor", multiply(half, add(x, half, negative(odd))))
    return add(multiply(two, pairs), odd)


class FormulaBuilder:
    """Builds the formulas of one program, and each term that they use once for each context."""

    def __init__(self, program: Program) -> None:
        self.program = program
        #: The states and parameters, by name. The caller adds them before a formula uses them.
        self.declared: dict[str, Quantity] = {}
        #: For `Model.lines`: (line, expression) of each term, after the terms that it uses.
        self.lines: list[tuple[int, sp.Basic]] = []
        self._term_cache: dict[tuple[str, Context], BuiltFormula] = {}
        #: The terms that are being built, outermost first. A second use of one is a circle.
        self._terms_in_progress: list[tuple[str, Context]] = []
        self._depth = 0
        self._switch_count = 0
        self._helper_count = 0

    def build(self, node: SyntaxNode, context: Context = "run") -> BuiltFormula:
        """Returns a formula as a number. A condition is 1 where it holds, and 0 elsewhere."""
        built = self._build_within_limits(node, context)
        if _is_condition(built.expression):
            return self._choice_for(context, _made_of([built], indicator(built.expression)))
        return built

    def rate(self, node: SyntaxNode, state_name: str) -> sp.Expr:
        """Returns a flow's rate. Raises InputError, naming the state, for a jump or a delay."""
        built = self.build(node)
        if built.jump:
            raise built.jump.error(
                Message(
                    "The rate of {name} would jump here, as a state changes. Write it with min() "
                    "or max(), or add a triggered measure in Explore.",
                    code="jump-in-text",
                    name=state_name,
                )
            )
        if built.delay:
            raise built.delay.error(
                Message(
                    "delay() is supported only in outputs, and the rate of {name} uses it. A chain "
                    "of compartments also delays.",
                    code="delay-in-rate",
                    name=state_name,
                )
            )
        return built.expression

    def time_of_pulse(self, node: SyntaxNode) -> sp.Expr:
        """Returns a pulse's time. Raises InputError if it depends on a state or on the time."""
        built = self.build(node)
        if built.uses_state or built.uses_time:
            raise node.error(
                Message(
                    "After @ comes the time of the pulse, which is made of numbers and parameters "
                    "alone. To act on a threshold, add a triggered measure in Explore.",
                    code="pulse-time-moves",
                )
            )
        self._count_switch(node)
        return built.expression

    def amount_of_pulse(self, node: SyntaxNode) -> sp.Expr:
        """Returns a pulse's amount. Raises InputError if it has a delay."""
        built = self.build(node)
        if built.delay:
            raise built.delay.error(
                Message(
                    "delay() is supported only in outputs, and a pulse uses it.",
                    code="delay-in-pulse",
                )
            )
        self.lines.append((node.line, built.expression))
        return built.expression

    def constant(self, node: SyntaxNode) -> float:
        """Returns a formula's value. Raises InputError unless it is a constant."""
        value = self.build(node).value
        if value is None:
            raise _unusable_error(node, "must be a constant")
        return value

    def _build_within_limits(self, node: SyntaxNode, context: Context) -> BuiltFormula:
        """Returns a number or a condition. Raises InputError if it is too deep or too large."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise node.error(TOO_DEEP)
        built = self._build_node(node, context)
        if built.depth > MAX_DEPTH:  # a cached term brings its depth without any recursion
            raise node.error(TOO_DEEP)
        if built.value is not None and not math.isfinite(built.value):
            raise _unusable_error(node, "is too large a number")
        self._depth -= 1
        return built

    def _build_node(self, node: SyntaxNode, context: Context) -> BuiltFormula:
        """Builds a node's arguments, each in the context that it needs, and then the node."""
        if node.op == "number":
            return _constant(node.value)
        if node.op == "name":
            return self._build_name(node, context)
        op = arithmetic.operation(node)
        if op == "if":
            return self._build_choice(node, context)
        if op == "initial" or (op == "delay" and context == "start"):
            return self.build(node.args[0], "start")

        if op in LOGICAL:
            parts = [self._build_condition(arg, context) for arg in node.args]
        elif op in COMPARISONS and context == "run":
            parts = [self.build(arg, "condition") for arg in node.args]
        else:
            parts = [self.build(arg, context) for arg in node.args]
        return self._build_operation(node, op, parts, context)

    def _build_operation(
        self, node: SyntaxNode, op: str, parts: list[BuiltFormula], context: Context
    ) -> BuiltFormula:
        """Returns the operation `op` on `parts`, which are the node's arguments."""
        if op == "delay":
            return _delayed(node, *parts)

        value = _constant_value(node, parts)
        # A constant such as 2 * pi or 2 * N keeps its form, which the equations then show.
        if value is not None and (
            op in DISCONTINUOUS or all(part.expression.is_Number for part in parts)
        ):
            return _constant(value)

        if op in ROUNDING:
            return self._build_rounding(node, parts, context)
        if op in LOGICAL:
            conditions = [
                part.expression if part.value is None else sp.S(bool(part.value)) for part in parts
            ]
            return _made_of(parts, apply(op, *conditions))
        expression = arithmetic.expression_of(node, [part.expression for part in parts])
        built = replace(_made_of(parts, expression), value=value)
        return self._note_discontinuity(node, built) if op in COMPARISONS else built

    def _count_switch(self, node: SyntaxNode) -> None:
        self._switch_count += 1
        if self._switch_count > MAX_SWITCHES:
            raise _unusable_error(node, f"passes the limit of {MAX_SWITCHES} conditions on time")

    def _note_discontinuity(self, node: SyntaxNode, built: BuiltFormula) -> BuiltFormula:
        """Counts a comparison or a rounding as a switch if it uses the time.

        If it uses a state, the formula that is returned is marked as having a jump.
        """
        if built.uses_time:
            self._count_switch(node)
        if built.uses_state:
            return replace(built, jump=built.jump or node)
        return built

    def _build_condition(self, node: SyntaxNode, context: Context) -> BuiltFormula:
        """Returns a formula as a condition, or as a constant. A number holds unless it is 0."""
        built = self._build_within_limits(node, "start" if context == "start" else "condition")
        if built.value is not None or _is_condition(built.expression):
            return built
        is_not_zero = _made_of([built], apply("!=", built.expression, sp.S.Zero))
        return self._note_discontinuity(node, is_not_zero)

    def _build_choice(self, node: SyntaxNode, context: Context) -> BuiltFormula:
        """Returns an `if`.

        A branch that a constant condition rules out is not built, so a division by 0 in it is no
        fault.
        """
        pieces = []
        parts = []
        otherwise_node = node.args[-1]
        for condition_node, branch_node in node.branches():
            condition = self._build_condition(condition_node, context)
            if condition.value is None:
                branch = self.build(branch_node, context)
                pieces.append((branch.expression, condition.expression))
                parts += [branch, condition]
            elif condition.value:
                otherwise_node = branch_node
                break
        otherwise = self.build(otherwise_node, context)
        if not pieces:
            return otherwise
        expression = sp.Piecewise(*pieces, (otherwise.expression, True), evaluate=False)
        return self._choice_for(context, _made_of([otherwise, *parts], expression))

    def _choice_for(self, context: Context, choice: BuiltFormula) -> BuiltFormula:
        """Returns a choice (a SymPy Piecewise) as it is in a run, and otherwise as a helper term.

        In the other contexts it may end up inside a condition, where SymPy would expand it. A
        term's symbol hides it from SymPy.
        """
        return choice if context == "run" else self._as_helper_term(choice)

    def _as_helper_term(self, built: BuiltFormula) -> BuiltFormula:
        """Returns the formula as a single symbol: that of a new, numbered term if it needs one."""
        if built.expression.is_Atom:
            return built
        self._helper_count += 1
        k = self._helper_count
        term = Term(name=f"({k})", label="", symbol=rf"\xi_{{{k}}}", formula=built.expression)
        return replace(built, expression=term.handle, depth=built.depth + TERM_DEPTH)

    def _build_rounding(
        self, node: SyntaxNode, parts: list[BuiltFormula], context: Context
    ) -> BuiltFormula:
        """Returns one of `ROUNDING`, written with `floor`."""
        op = arithmetic.operation(node)
        parts = [self._as_helper_term(part) for part in parts]  # each is used several times
        argument = _argument_of_floor(op, parts)
        built = self._note_discontinuity(node, _made_of(parts, apply("floor", argument)))

        floor = built.expression
        if built.uses_time and not built.uses_state and context == "run":
            argument_in_condition = argument
            if any(part.rounds_time for part in parts):
                parts_in_condition = [self.build(arg, "condition") for arg in node.args]
                argument_in_condition = _argument_of_floor(op, parts_in_condition)
            floor = _floor_with_switches(argument, argument_in_condition)

        if op == "%%":
            dividend, divisor = parts
            expression = add(dividend.expression, negative(multiply(divisor.expression, floor)))
        elif op == "ceiling":
            expression = negative(floor)
        else:
            expression = floor
        depth = built.depth + ROUNDING_DEPTH
        return replace(built, expression=expression, depth=depth, rounds_time=built.uses_time)

    def _build_name(self, node: SyntaxNode, context: Context) -> BuiltFormula:
        """Returns what a name stands for: a built-in, a parameter, a state or a term."""
        name, program = node.value, self.program
        if not program.defines(name):
            return _built_in(name, context)

        is_state = name in program.states
        if name in program.terms or (is_state and context == "start"):
            if (name, context) not in self._term_cache:
                self._term_cache[name, context] = self._build_term(node, context)
            return self._term_cache[name, context]

        if name not in self.declared:  # a parameter's default uses it
            raise _unusable_error(node, "must be a constant")
        return BuiltFormula(self.declared[name].handle, uses_state=is_state)

    def _build_term(self, node: SyntaxNode, context: Context) -> BuiltFormula:
        """Returns the symbol of a new `Term` for a term, or for a state as it is at the start."""
        name = node.value
        formula = self.program.terms.get(name) or self.program.initial.get(name)
        if not formula:  # a state with no initial()
            return _constant(0.0)
        if context == "condition":
            during_run = self._build_name(node, "run")
            if not during_run.rounds_time:
                return during_run

        self._check_for_circle(node, context)
        self._terms_in_progress.append((name, context))
        built = self.build(formula, context)
        self._terms_in_progress.pop()

        symbol = latex_symbol(name)
        if context == "start":
            symbol += "(0)"
        term = Term(name=name, label="", symbol=symbol, formula=built.expression)
        self.lines.append((formula.line, term.handle))
        return replace(built, expression=term.handle, depth=built.depth + TERM_DEPTH)

    def _check_for_circle(self, node: SyntaxNode, context: Context) -> None:
        """Raises InputError if the term that the node names is needed to build itself."""
        key = (node.value, context)
        if key not in self._terms_in_progress:
            return
        first = self._terms_in_progress.index(key)
        circle = [name for name, _ in self._terms_in_progress[first:]]
        raise node.error(
            Message(
                "These are defined in a circle, so none can be worked out: {circle}.",
                code="circle-in-model",
                circle=" needs ".join([*circle, node.value]),
            )
        )
