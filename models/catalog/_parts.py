"""Pieces that many declarations share."""

from typing import Any

from ..declaration import Chart, Headline, Requirement, Series
from ..messages import Message
from ..quantities import Formula, Parameter, Section, Stock, Total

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
