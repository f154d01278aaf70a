"""Builds the sums and conditions on events' times, and works out at once those that it can.

An event's time may be a number or a formula of parameters. `events.py` treats both alike, and
these functions keep the text short where the times are numbers.
"""

from collections.abc import Callable

from ..syntax import ONE, ZERO, SyntaxNode, chain, number
from .mathml import choice, joined_conditions

#: The conditions that are known to be true and false. Model text writes them as 1 and 0.
ALWAYS = ONE
NEVER = ZERO


def literal_value(node: SyntaxNode) -> float | None:
    """Returns the value of a plain number, perhaps with a minus sign; or None for anything else."""
    if node.op == "number":
        return float(node.value)
    if node.op == "neg" and node.args[0].op == "number":
        return -float(node.args[0].value)
    return None


def plus(first: SyntaxNode, second: SyntaxNode) -> SyntaxNode:
    """Returns the sum, as one number if both are numbers."""
    first_value, second_value = literal_value(first), literal_value(second)
    if first_value is None or second_value is None:
        return chain("sum", ("+", first), ("+", second))
    return number(first_value + second_value)


def comparison(first: SyntaxNode, op: str, second: SyntaxNode) -> SyntaxNode:
    """Returns `first op second` for "<", "<=" or "==", or `ALWAYS` or `NEVER` if that is known."""
    if first == second:
        return NEVER if op == "<" else ALWAYS
    first_value, second_value = literal_value(first), literal_value(second)
    if first_value is None or second_value is None:
        return SyntaxNode(op, (first, second))
    return ALWAYS if op != "==" and first_value < second_value else NEVER


def all_of(*conditions: SyntaxNode) -> SyntaxNode:
    """Returns the condition that all of them hold."""
    if NEVER in conditions:
        return NEVER
    return joined_conditions("&&", [condition for condition in conditions if condition != ALWAYS])


def if_else(
    condition: SyntaxNode, build_value: Callable[[], SyntaxNode], otherwise: SyntaxNode
) -> SyntaxNode:
    """Returns `if (condition) build_value() else otherwise`, or just the branch that is known.

    The value is built only if it may be needed, since building it can add terms to the equations.
    """
    if condition == NEVER:
        return otherwise
    if condition == ALWAYS:
        return build_value()
    return choice(condition, build_value(), otherwise)
