"""Checking a date that a user gives for a scenario, such as its start."""

from datetime import date, datetime

from ..common.errors import InputError

#: The years in which a date may lie. The message in `read_date` repeats both numbers.
FIRST_YEAR = 1000
LAST_YEAR = 9000


def read_date(value: object, name: str = "start_date") -> date | None:
    """Returns the date that a date, a datetime or an ISO text stands for. None stays None.

    Raises InputError, naming the input `name`, for anything else.
    """
    if value is None:
        return None
    try:
        day = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, date) or not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(
            "{name} must be a date such as 2021-11-01, in the years 1000 to 9000, not "
            "{value:quoted}.",
            name,
            code="bad-start-date",
            name=name,
            value=value,
        )
    return day.date() if isinstance(day, datetime) else day
