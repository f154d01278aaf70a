"""Pieces that many declarations share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..common.messages import Message
from ..declaration import (
    Chart,
    Compartment,
    Formula,
    Group,
    Headline,
    Parameter,
    Requirement,
    Section,
    Series,
    Stock,
    Term,
    Total,
)

SHARE = (0, 1)
PEOPLE = (0, 10**10)
#: Far less than one person. It keeps 0 / 0 out of ratios whose numerator is then 0 or unused.
TINY = 1e-30

START = Section("start", "On the first day")

RT_CHART = Chart("Reproduction number", ("rt",), mark=1)
LAST_RT = Headline("rt:final", "Rt on the last day")
NEW_INFECTIONS_CHART = Chart("New infections", ("new_infections",))


def population(default: float, low: float = 1) -> Parameter:
    limits, help = (low, PEOPLE[1]), "The number of people on the first day."
    return Parameter(
        "population",
        "Population",
        "N",
        "people",
        default,
        limits,
        help,
        section=START,
        initial=True,
    )


def first_cases(stock: Stock, default: float, **options: Any) -> Parameter:
    """The parameter `start_NAME`: how many people a compartment starts with."""
    help = f"The number of people who start as “{stock.label}”."
    options |= {"section": START, "initial": True}
    symbol = f"{stock.symbol}^0"
    return Parameter(
        f"start_{stock.name}", stock.label, symbol, "people", default, PEOPLE, help, **options
    )


def cases_fit(people: Parameter, *cases: Parameter) -> Requirement:
    names = [case.name for case in cases]
    message = Message(
        "There are more cases than people: {cases:sum} may not exceed {people:input}.",
        code="more-cases-than-people",
        cases=names,
        people=people.name,
    )
    return Requirement(people - sum(cases), message, (*names, people.name))


def levels(*stocks: Stock, unit: str = "people") -> list[Series]:
    """A series for each stock, under its own name."""
    return [Series(stock.name, stock.label, stock, unit) for stock in stocks]


def new_infections(rate: Formula) -> Series:
    so_far = Total("infections", "Infections so far", "X", rate)
    return Series("new_infections", "New infections", so_far, "people a day", daily=True)


def rt(formula: Formula) -> Series:
    return Series("rt", "Rt", formula, "")


def by_group(
    groups: Sequence[Group],
    name: str,
    label: str,
    symbol: str,
    unit: str,
    defaults: Sequence[float],
    limits: tuple[float, float],
    help: str,
    studies: Sequence[tuple[float, float] | None] = (),
    moves: Sequence[str] = (),
    **options: Any,
) -> dict[Group, Parameter]:
    """The parameter `NAME_GROUP` for each group."""
    return {
        k: Parameter(
            f"{name}_{k.name}",
            label,
            f"{symbol}_{{{i}}}",
            unit,
            default,
            limits,
            help,
            group=k,
            study=study,
            moves=(f"{moves[0]} among {k.people}", f"{moves[1]} among {k.people}")
            if moves
            else None,
            **options,
        )
        for i, (k, default, study) in enumerate(
            zip(groups, defaults, studies or [None] * len(groups), strict=True), 1
        )
    }


def terms(
    groups: Sequence[Group], name: str, label: str, symbol: str, formula: Callable[[Group], Formula]
) -> dict[Group, Term]:
    return {
        k: Term(f"{name}_{k.name}", label, f"{symbol}_{{{i}}}", formula(k), group=k)
        for i, k in enumerate(groups, 1)
    }


def totals(
    groups: Sequence[Group], name: str, label: str, symbol: str, rate: Callable[[Group], Formula]
) -> dict[Group, Total]:
    return {
        k: Total(f"{name}_{k.name}", label, f"{symbol}_{{{i}}}", rate(k), group=k)
        for i, k in enumerate(groups, 1)
    }


def compartments(
    groups: Sequence[Group], name: str, label: str, symbol: str, *place: float
) -> dict[Group, Compartment]:
    column, row = place
    return {
        k: Compartment(f"{name}_{k.name}", label, f"{symbol}_{{{i}}}", group=k, place=(column, row))
        for i, k in enumerate(groups, 1)
    }


def people(
    name: str,
    label: str,
    *families: Mapping[Group, Formula],
    daily: bool = False,
    limit: Series | None = None,
    scale: Formula = 1,
    unit: str = "people",
) -> Series:
    """The sum of some families, times `scale`, with its part for each group."""
    own = {k: sp.Add(*(family[k] for family in families)) for k in families[0]}
    unit += " a day" * daily
    parts = [
        Series(
            f"{name}_{k.name}", f"{label}, {k.label.lower()}", scale * x, unit, daily=daily, group=k
        )
        for k, x in own.items()
    ]
    return Series(
        name, label, scale * sum(own.values()), unit, daily=daily, limit=limit, parts=parts
    )


def flag(name: str, label: str, *conditions: sp.Basic) -> Series:
    """1 on days when all the conditions hold."""
    return Series(name, label, sp.Mul(*(sp.Piecewise((1, c), (0, True)) for c in conditions)), "")
