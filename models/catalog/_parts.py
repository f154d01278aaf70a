"""Parameters, series and charts that many of the shipped models share.

A *family* is a dict with one quantity for each group of the population, such as the susceptible of
each age. Its members are named `NAME_GROUP`, and their symbols have the group's number, from 1, as
a subscript.

The names and arguments here are public, because docs/new-model.md builds a model from them.
"""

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

#: The limits of a parameter that is a fraction, and of one that counts people.
SHARE = (0, 1)
PEOPLE = (0, 10**10)
#: Far less than one person. It keeps 0 / 0 out of ratios whose numerator is then 0 or unused.
TINY = 1e-30

START = Section("start", "On the first day")

RT_CHART = Chart("Reproduction number", ("rt",), mark=1)
LAST_RT = Headline("rt:final", "Rt on the last day")
NEW_INFECTIONS_CHART = Chart("New infections", ("new_infections",))


def population(default: float, low: float = 1) -> Parameter:
    """Returns the parameter `population`, which may not be under `low`."""
    _, most_people = PEOPLE
    return Parameter(
        "population",
        "Population",
        symbol="N",
        unit="people",
        default=default,
        limits=(low, most_people),
        help="The number of people on the first day.",
        section=START,
        initial=True,
    )


def first_cases(stock: Stock, default: float, **options: Any) -> Parameter:
    """Returns the parameter `start_NAME`: how many people a compartment starts with."""
    options |= {"section": START, "initial": True}
    return Parameter(
        f"start_{stock.name}",
        stock.label,
        symbol=f"{stock.symbol}^0",
        unit="people",
        default=default,
        limits=PEOPLE,
        help=f"The number of people who start as “{stock.label}”.",
        **options,
    )


def cases_fit(people: Parameter, *cases: Parameter) -> Requirement:
    """Returns the requirement that the first `cases` add up to no more than `people`."""
    case_names = [case.name for case in cases]
    message = Message(
        "There are more cases than people: {cases:sum} may not exceed {people:input}.",
        code="more-cases-than-people",
        cases=case_names,
        people=people.name,
    )
    return Requirement(people - sum(cases), message, (*case_names, people.name))


def levels(*stocks: Stock, unit: str = "people") -> list[Series]:
    """Returns a series for each stock, under the stock's own name."""
    return [Series(stock.name, stock.label, stock, unit) for stock in stocks]


def new_infections(rate: Formula) -> Series:
    """Returns the series `new_infections`: the daily rise in the running total of `rate`."""
    running_total = Total("infections", "Infections so far", "X", rate)
    return Series("new_infections", "New infections", running_total, "people a day", daily=True)


def rt(formula: Formula) -> Series:
    """Returns the series `rt`, the effective reproduction number."""
    return Series("rt", "Rt", formula, unit="")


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
    """Returns a family of parameters.

    `defaults` and `studies` have an entry for each group. `moves` words a move up and a move down,
    and "among" the group's people is added to both. `options` go to every `Parameter`.
    """
    rows = zip(groups, defaults, studies or [None] * len(groups), strict=True)
    family = {}
    for number, (group, default, study) in enumerate(rows, 1):
        group_moves = None
        if moves:
            up, down = moves[:2]
            group_moves = (f"{up} among {group.people}", f"{down} among {group.people}")
        family[group] = Parameter(
            f"{name}_{group.name}",
            label,
            symbol=_subscripted(symbol, number),
            unit=unit,
            default=default,
            limits=limits,
            help=help,
            group=group,
            study=study,
            moves=group_moves,
            **options,
        )
    return family


def terms(
    groups: Sequence[Group], name: str, label: str, symbol: str, formula: Callable[[Group], Formula]
) -> dict[Group, Term]:
    """Returns a family of terms, each of which is `formula(group)`."""
    return {
        group: Term(
            f"{name}_{group.name}", label, _subscripted(symbol, number), formula(group), group=group
        )
        for number, group in enumerate(groups, 1)
    }


def totals(
    groups: Sequence[Group], name: str, label: str, symbol: str, rate: Callable[[Group], Formula]
) -> dict[Group, Total]:
    """Returns a family of running totals, each of which grows at `rate(group)`."""
    return {
        group: Total(
            f"{name}_{group.name}", label, _subscripted(symbol, number), rate(group), group=group
        )
        for number, group in enumerate(groups, 1)
    }


def compartments(
    groups: Sequence[Group], name: str, label: str, symbol: str, *place: float
) -> dict[Group, Compartment]:
    """Returns a family of compartments. `place` is their column and row in the flow diagram."""
    column, row = place
    return {
        group: Compartment(
            f"{name}_{group.name}",
            label,
            _subscripted(symbol, number),
            group=group,
            place=(column, row),
        )
        for number, group in enumerate(groups, 1)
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
    """Returns `scale` times the sum of `families`, as a series with a part for each group."""
    if daily:
        unit += " a day"
    groups = families[0].keys()
    sum_by_group = {group: sp.Add(*(family[group] for family in families)) for group in groups}
    parts = [
        Series(
            f"{name}_{group.name}",
            f"{label}, {group.label.lower()}",
            scale * group_sum,
            unit,
            daily=daily,
            group=group,
        )
        for group, group_sum in sum_by_group.items()
    ]
    whole = scale * sum(sum_by_group.values())
    return Series(name, label, whole, unit, daily=daily, limit=limit, parts=parts)


def flag(name: str, label: str, *conditions: sp.Basic) -> Series:
    """Returns a series that is 1 on days when all the conditions hold, and 0 on others."""
    indicators = [sp.Piecewise((1, condition), (0, True)) for condition in conditions]
    return Series(name, label, sp.Mul(*indicators), unit="")


def _subscripted(symbol: str, number: int) -> str:
    return f"{symbol}_{{{number}}}"
