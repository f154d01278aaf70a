"""Which parameters drop out of a model's equations while some others keep a constant value.

A dose rate of 0 multiplies away the vaccination's dates and priorities, for one. Constants are
propagated through the declared formulas, so this needs no run and holds for any model. It is sound
but not complete: a parameter that it does not find may still have no effect.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..declaration import Model, Parameter, Term, Total, Window


class _Part(NamedTuple):
    """What is known of one part of a formula."""

    #: None, unless it is constant. A condition is 1 or 0.
    value: float | None
    #: The parameters that it varies with or, if it is constant, the quantities that make it so.
    names: frozenset[str]


_Causes = dict[str, set[str]]


@lru_cache(maxsize=256)
def cancelled_parameters(
    model: Model, constants: tuple[tuple[str, float], ...]
) -> Mapping[str, frozenset[str]]:
    """Returns the parameters that affect nothing, each with the `constants` that cancel it.

    `constants` are (name, value) for parameters, or for windows, which are 0 if they never open.
    """
    value_by_name = dict(constants)
    formulas, roots = _formulas_in_order(model)
    causes: _Causes = defaultdict(set)
    parts: list[_Part] = []
    for formula, operand_places in formulas:
        operands = [parts[place] for place in operand_places]
        parts.append(_part_of(formula, operands, value_by_name, causes))
    in_use = _varying_names(parts[place] for place in roots)
    return {name: frozenset(by) for name, by in causes.items() if name not in in_use}


@lru_cache(maxsize=64)
def _formulas_in_order(model: Model) -> tuple[list[tuple[sp.Basic, list[int]]], list[int]]:
    """Returns every part of the model's formulas with its operands' places, which come before it.

    It also returns the places of the whole formulas. Flags are left out: they are only remarks.
    """
    reported = [*model.series_by_name.values(), *model.outcomes]
    roots = [
        sp.sympify(formula)
        for formula in (
            *(flow.rate for flow in model.flows),
            *(part for pulse in model.pulses for part in (pulse.day, pulse.amount)),
            *model.initial.values(),
            *(series.formula for series in reported if series.name not in model.flags),
        )
    ]
    places: dict[sp.Basic, int] = {}
    formulas: list[tuple[sp.Basic, list[int]]] = []
    pending = list(roots)  # a stack, since a user's formulas may be nested too deeply to recurse
    while pending:
        formula = pending.pop()
        if formula in places:
            continue
        operands = _operands(formula)
        missing = [operand for operand in operands if operand not in places]
        if missing:
            pending += [formula, *missing]
        else:
            places[formula] = len(formulas)
            formulas.append((formula, [places[operand] for operand in operands]))
    return formulas, [places[root] for root in roots]


def _operands(formula: sp.Basic) -> Sequence[sp.Basic]:
    """Returns what a formula is made of. For a `Piecewise`, each value and then its condition."""
    quantity = getattr(formula, "quantity", None)
    if isinstance(quantity, Term):
        return [sp.sympify(quantity.formula)]
    if isinstance(quantity, Total):
        return [sp.sympify(quantity.rate)]
    if isinstance(formula, sp.Piecewise):
        return [part for branch in formula.args for part in branch.args]
    return list(formula.args)


def _part_of(
    formula: sp.Basic, operands: list[_Part], constants: Mapping[str, float], causes: _Causes
) -> _Part:
    """Returns what is known of a formula, and adds to `causes` the parameters that it cancels."""
    quantity = getattr(formula, "quantity", None)
    if isinstance(quantity, Term):
        return operands[0]
    if isinstance(quantity, Parameter | Window):
        return _input_part(quantity, constants, causes)
    if formula.is_Number or formula is sp.true:
        return _Part(1.0 if formula is sp.true else float(formula), frozenset())
    if isinstance(formula, sp.Piecewise):
        return _choice_part(operands, causes)

    zeros = [operand for operand in operands if operand.value == 0]
    if formula.is_Mul and zeros:
        return _constant(0, zeros, cancelled=operands, causes=causes)
    values = [operand.value for operand in operands if operand.value is not None]
    if values and len(values) == len(operands):
        if formula.is_Add:
            return _Part(sum(values), _names(operands))
        if formula.is_Mul:
            return _Part(math.prod(values), _names(operands))
        if isinstance(formula, sp.StrictGreaterThan):  # as `either` tests a window
            return _Part(float(values[0] > values[1]), _names(operands))
    return _Part(None, _varying_names(operands))


def _input_part(
    quantity: Parameter | Window, constants: Mapping[str, float], causes: _Causes
) -> _Part:
    """Returns what is known of a parameter or a window."""
    itself = frozenset([quantity.name])
    if isinstance(quantity, Parameter):
        return _Part(constants.get(quantity.name), itself)
    timing = _Part(None, frozenset([quantity.start.name, quantity.length.name]))
    if quantity.name in constants:
        return _constant(0, [_Part(0, itself)], cancelled=[timing], causes=causes)
    return timing


def _choice_part(operands: list[_Part], causes: _Causes) -> _Part:
    """Returns what is known of a `Piecewise`, from its values and conditions in turn."""
    branches = list(zip(operands[::2], operands[1::2], strict=True))
    possible = [(value, condition) for value, condition in branches if condition.value != 0]
    for value, condition in branches:
        if condition.value == 0:
            _constant(0, [condition], cancelled=[value], causes=causes)
    values = [value for value, _ in possible]
    conditions = [condition for _, condition in possible]
    distinct = {value.value for value in values}
    if len(distinct) == 1 and values[0].value is not None:
        never = [condition for _, condition in branches if condition.value == 0]
        return _constant(values[0].value, values + never, cancelled=conditions, causes=causes)
    return _Part(None, _varying_names(values + conditions))


def _constant(
    value: float, because_of: list[_Part], cancelled: list[_Part], causes: _Causes
) -> _Part:
    """Returns a constant part, and adds to `causes` the parameters of the `cancelled` parts."""
    names = _names(because_of)
    for name in _varying_names(cancelled):
        causes[name] |= names
    return _Part(value, names)


def _names(parts: Iterable[_Part]) -> frozenset[str]:
    return frozenset().union(*(part.names for part in parts))


def _varying_names(parts: Iterable[_Part]) -> frozenset[str]:
    return _names(part for part in parts if part.value is None)
