"""Checks on a decision's own fields: the date counted to, the prices and the backstop."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ..common.errors import InputError, require_mapping, require_number
from ..declaration import MAX_DAYS, Measure
from ..description import AnyScenario, Description, read_date
from ..description.measures import MAX_MEASURES, read_measures

#: A calibrated decision starts with its harm counted for this many days from today.
USUAL_DAYS_AHEAD = 56
#: The highest price or worth. Times any outcome, it stays far within a float.
MAX_PRICE = 1e30
MAX_PRICES = 20
#: The shares of the beds at which the usual backstop starts and ends.
BRAKE_STARTS = 0.8
BRAKE_ENDS = 0.3


def checked_until(scenarios: Sequence[Description], until: object) -> int:
    """Returns the day that harm is counted to, from a day's number or from a date."""
    latest = max(scenarios, key=lambda scenario: scenario.today)
    first_day = latest.today + 1
    if not isinstance(until, str | date):
        return int(require_number("until", until, first_day, MAX_DAYS, whole=True))
    last_date = read_date(until, "until")
    start_dates = {scenario.start_date for scenario in scenarios}
    if not last_date or not latest.start_date or len(start_dates) > 1:
        raise InputError(
            "until can be a date only if all options have the same start date. Give a day's "
            "number, not {until:quoted}.",
            "until",
            code="until-needs-dates",
            until=str(until),
        )
    day = (last_date - latest.start_date).days
    if not first_day <= day <= MAX_DAYS:
        raise InputError(
            "Harm cannot be counted to {until}. Choose a date after {today}, and within "
            "{most:,} days of {start}.",
            "until",
            code="until-out-of-range",
            until=last_date,
            today=date.fromordinal(latest.start_date.toordinal() + latest.today),
            most=MAX_DAYS,
            start=latest.start_date,
        )
    return day


def usual_until(scenarios: Sequence[Description]) -> int:
    """Returns the day that a decision starts by counting to.

    That is eight weeks from today if it is calibrated, and otherwise the shortest horizon.
    """
    today = max(scenario.today for scenario in scenarios)
    if today:
        return today + USUAL_DAYS_AHEAD
    return min(scenario.days for scenario in scenarios)


def checked_outcome(scenario: Description, text: object, field: str) -> str:
    """Returns the name of an outcome, or raises an InputError that starts with the `field`."""
    try:
        return scenario.outcome(text).text  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(error.within(field).message, field) from None


def checked_prices(scenario: Description, prices: object) -> dict[str, float]:
    """Returns the price of one unit of each outcome. None may be negative."""
    prices = require_mapping("prices", prices)
    require_number("The number of prices", len(prices), 0, MAX_PRICES)
    checked = {}
    for text, price in prices.items():
        outcome = checked_outcome(scenario, text, "prices")
        try:
            checked[outcome] = require_number(outcome, price, 0, MAX_PRICE)
        except InputError:
            raise InputError(
                "The price of {outcome:outcome} must be a number from 0 to {most:g}, not "
                "{price:quoted}.",
                "prices",
                code="bad-price",
                outcome=outcome,
                most=MAX_PRICE,
                price=price,
            ) from None
    return checked


def checked_backstop(scenario: Description, afterwards: Measure | Mapping[str, Any]) -> Measure:
    """Returns the measure that follows in every option, checked as a scenario's would be."""
    if isinstance(afterwards, Mapping):
        afterwards = {"name": "Backstop", **afterwards}
    try:
        (backstop,) = read_measures(scenario.model, [afterwards], {})
    except InputError as error:
        raise InputError(error.within("afterwards").message, "afterwards") from None
    return backstop


def with_backstop(scenario: AnyScenario, backstop: Measure) -> AnyScenario:
    """Returns an option with the backstop as its last measure, which overrules the others."""
    if len(scenario.measures) == MAX_MEASURES:
        raise InputError(
            "{name:quoted} has {most} measures, which leaves no room for what happens afterwards.",
            "afterwards",
            code="no-room-for-backstop",
            name=scenario.name,
            most=MAX_MEASURES,
        )
    try:
        return scenario.replace(measures=[*scenario.measures, backstop])
    except InputError as error:
        raise InputError(error.within("afterwards").message, "afterwards") from None


def usual_backstop(scenario: Description) -> Measure | None:
    """Returns the model's last triggered measure as an emergency brake, or None if it has none."""
    triggered = [measure for measure in scenario.ready_measures if measure.when]
    if not triggered:
        return None
    brake = replace(triggered[-1], name="Emergency brake")
    if not scenario.model.series_by_name[str(brake.when)].limit:
        return brake
    return replace(brake, above=BRAKE_STARTS, below=BRAKE_ENDS, of_limit=True)
