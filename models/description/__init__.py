"""What a scenario is: the checked numbers of one run. Analyses take a `Description`.

`description.py` puts the parts together, and each part has a module of its own:

- `changes.py` and `measures.py`: values that hold from some day, or while a measure is in force.
- `site.py`: the place and year, for a model that takes its defaults from them. `own_place.py`
  replaces those defaults with a user's own pyramid or contacts.
- `past.py`: what is already settled. That is nothing, unless the scenario is calibrated, and then
  it is what `stored_calibration.py` holds.
- `dates.py`: checking a date, such as that of the start.
- `outcomes.py`: the single numbers that can be read off a run.
"""

from .changes import CHANGE_DAY, MAX_CHANGES, Change
from .dates import read_date
from .description import AnyScenario, Described, Description
from .past import DAYS_AHEAD

__all__ = [
    "CHANGE_DAY",
    "DAYS_AHEAD",
    "MAX_CHANGES",
    "AnyScenario",
    "Change",
    "Described",
    "Description",
    "read_date",
]
