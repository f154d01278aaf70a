"""What a scenario is: the checked numbers of a run. Analyses take a `Description`."""

from .description import (
    CHANGE_DAY,
    DAYS_AHEAD,
    MAX_CHANGES,
    Change,
    Described,
    Description,
    read_date,
)

__all__ = [
    "CHANGE_DAY",
    "DAYS_AHEAD",
    "MAX_CHANGES",
    "Change",
    "Described",
    "Description",
    "read_date",
]
