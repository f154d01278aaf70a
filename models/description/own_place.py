"""A user's own pyramid or contacts, as values for a scenario that has a place."""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import require_name
from ..common.messages import Message
from ..data.cells import Source
from ..places.grouping import OLDEST, balanced, grouped_contacts, overlap
from ..places.place import BANDS, get_place
from ..places.tables import read_matrix, read_pyramid
from .description import Description

#: Which of a matrix's sides is the person who has the contacts.
SIDES = ("rows", "columns")
YEARS = np.arange(OLDEST)


class Own(NamedTuple):
    values: dict[str, float]
    notes: list[Message]


def _shape(scenario: Description) -> Floats:
    """The place's people by single years of age. None is quite empty."""
    people = get_place(scenario.place, scenario.year).people.sum(axis=0)
    shape: Floats = overlap(BANDS, YEARS) @ people + 1e-6
    return shape


def _years_in(ages: list[int]) -> Floats:
    """(band, year of age). Bands past the oldest year share it."""
    within = overlap(YEARS, np.minimum(ages, OLDEST))
    within[~within.any(axis=1), -1] = 1
    return within


def _split(scenario: Description, ages: list[int]) -> list[Message]:
    cut = [str(age) for age in scenario.site.siting(scenario.model).ages if age not in ages]
    note = Message(
        "The file's bands do not break at the ages {ages:list}, so they were split as in {place}.",
        code="bands-split",
        ages=cut,
        place=scenario.place,
    )
    return [note] * bool(cut)


def pyramid_values(scenario: Description, source: Source) -> Own:
    """The groups' sizes, with contacts balanced for them and any guesses scaled to them."""
    siting, (ages, counts) = scenario.site.siting(scenario.model), read_pyramid(source)
    within = _years_in(ages) * _shape(scenario)
    people = overlap(YEARS, siting.ages) @ (counts / within.sum(axis=1) @ within)
    values = dict(zip(siting.populations, people.round(6).tolist(), strict=True))
    values |= {name: siting.guesses[name] * sum(values.values()) for name in scenario.guessed}
    for names in siting.contacts.values():
        now = np.array([[scenario.values[name] for name in row] for row in names])
        values |= _named(names, balanced(people[:, None] * now, people))
    return Own(values, _split(scenario, ages))


def _named(names: object, contacts: Floats) -> dict[str, float]:
    """With six digits, which keeps a link short."""
    flat = np.ravel(np.array(names)).tolist()
    return {name: float(f"{x:.6g}") for name, x in zip(flat, contacts.ravel(), strict=True)}


def contact_values(scenario: Description, setting: str, source: Source, by: str) -> Own:
    """One setting's contacts. `by` is the side of the matrix that has them."""
    siting = scenario.site.siting(scenario.model)
    names = siting.contacts[require_name(setting, siting.contacts, "setting")]
    turned = require_name(by, SIDES, "side of a matrix") == "columns"
    ages, matrix = read_matrix(source, siting.ages)
    members = overlap(YEARS, siting.ages) * _shape(scenario)
    people = np.array([scenario.values[name] for name in siting.populations])
    members *= (people / members.sum(axis=1))[:, None]
    within = _years_in(ages)
    contacts = grouped_contacts(
        matrix.T if turned else matrix, members @ (within / within.sum(axis=0)).T
    )
    return Own(_named(names, contacts), _split(scenario, ages))
