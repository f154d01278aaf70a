"""Turns a user's own age pyramid or contact matrix into values for a scenario that has a place.

A file's age bands need not be the model's groups. So both are cut into single years of age, shared
out within each band as the place's own people are, and then summed into the groups.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, require_name
from ..common.messages import Message
from ..data.cells import FileSource
from ..declaration import Siting
from ..places.grouping import OLDEST, balanced_contacts, grouped_contacts, overlap
from ..places.place import BANDS, get_place
from ..places.tables import read_matrix, read_pyramid
from .description import Description

#: Whether it is a matrix's rows or its columns that stand for the person who has the contacts.
SIDES = ("rows", "columns")
#: Single years of age, written as the first ages of bands that are one year wide.
YEARS = np.arange(OLDEST)
#: A pyramid may be in thousands if it would then be within this factor of the place's people,
FARTHEST_FROM_PLACE = 2
#: or if it has fractions of people, and is under this share of them.
LARGEST_SHARE_IN_THOUSANDS = 0.05
#: No survey finds so few daily contacts for a person in any setting.
FEWEST_CONTACTS = 0.001
#: Contacts are queried if they are over this factor from the place's own.
FARTHEST_FROM_USUAL = 4


class FileValues(NamedTuple):
    """What a user's file gives: values to set, and notes on how they were made."""

    values: dict[str, float]
    notes: list[Message]


def pyramid_values(scenario: Description, source: FileSource) -> FileValues:
    """Returns the groups' sizes, with contacts balanced for them and any guesses scaled to them."""
    siting = scenario.site.siting(scenario.model)
    first_ages, counts = read_pyramid(source)
    weights = _years_in_bands(first_ages) * _people_by_year(scenario)
    people_by_year = counts / weights.sum(axis=1) @ weights
    people = overlap(YEARS, siting.ages) @ people_by_year

    values = dict(zip(siting.populations, people.round(6).tolist(), strict=True))
    total = sum(values.values())
    for name in scenario.guessed:
        values[name] = siting.guesses[name] * total
    for names in siting.contacts.values():
        contacts = np.array([[scenario.values[name] for name in row] for row in names])
        values |= _by_name(names, balanced_contacts(people[:, None] * contacts, people))
    notes = [
        *_notes_on_size(scenario, counts),
        *_notes_on_split_bands(scenario, siting, first_ages),
    ]
    return FileValues(values, notes)


def contact_values(scenario: Description, setting: str, source: FileSource, by: str) -> FileValues:
    """Returns one setting's contacts. `by` is the side of the matrix that has the contacts."""
    siting = scenario.site.siting(scenario.model)
    names = siting.contacts[require_name(setting, siting.contacts, "setting")]
    side = require_name(by, SIDES, "side of a matrix")
    first_ages, matrix = read_matrix(source, siting.ages)
    if side == "columns":
        matrix = matrix.T

    # (group, year of age): the scenario's people, spread over the years as the place's are.
    members = overlap(YEARS, siting.ages) * _people_by_year(scenario)
    people = np.array([scenario.values[name] for name in siting.populations])
    members *= (people / members.sum(axis=1))[:, None]
    years_in_bands = _years_in_bands(first_ages)
    members_by_band = members @ (years_in_bands / years_in_bands.sum(axis=0)).T

    contacts = grouped_contacts(matrix, members_by_band)
    usual = np.array([[scenario.of_place[name] for name in row] for row in names])
    shares = people / people.sum()
    notes = _check_contacts(scenario, shares @ contacts.sum(axis=1), shares @ usual.sum(axis=1))
    notes += _notes_on_split_bands(scenario, siting, first_ages)
    return FileValues(_by_name(names, contacts), notes)


def _notes_on_size(scenario: Description, counts: Floats) -> list[Message]:
    """Returns a note if a pyramid that gives no unit may well be in thousands."""
    total = counts.sum()
    share_of_place = total / _people_by_year(scenario).sum()
    is_a_thousandth = 1 / FARTHEST_FROM_PLACE < 1000 * share_of_place < FARTHEST_FROM_PLACE
    has_fractions = share_of_place < LARGEST_SHARE_IN_THOUSANDS and (counts % 1 != 0).mean() > 0.5
    if not is_a_thousandth and not has_fractions:
        return []
    note = Message(
        "The file is read as {total:,.0f} people, but {reason}. If its numbers are thousands, "
        "write “thousands” in their heading.",
        code="pyramid-in-thousands",
        total=total,
        reason=(
            f"that is about a thousandth of {scenario.place}"
            if is_a_thousandth
            else "its numbers are not whole"
        ),
    )
    return [note]


def _check_contacts(scenario: Description, mean: float, usual_mean: float) -> list[Message]:
    """Returns a note if the `mean` daily contacts of a person are far from the place's own.

    Raises InputError if they are so few that the matrix must be per head of population.
    """
    if 0 < mean < FEWEST_CONTACTS:
        raise InputError(
            "The matrix gives a person {mean:.2g} contacts a day, so it seems to be per head of "
            "population. Multiply each entry by the number of people of the age that is met.",
            code="matrix-per-head",
            mean=mean,
        )
    if not mean or 1 / FARTHEST_FROM_USUAL < mean / usual_mean < FARTHEST_FROM_USUAL:
        return []
    note = Message(
        "The matrix gives a person {mean:.2g} contacts a day, where {place} has {usual:.2g}. Check "
        "that it counts daily contacts in this setting, and was not divided by the size of an age "
        "group or by its share.",
        code="contacts-unusual",
        mean=mean,
        usual=usual_mean,
        place=scenario.place,
    )
    return [note]


def _people_by_year(scenario: Description) -> Floats:
    """Returns the place's people by single years of age.

    A millionth of a person is added to each year, so that callers never divide by 0.
    """
    people = get_place(scenario.place, scenario.year).people.sum(axis=0)
    by_year: Floats = overlap(BANDS, YEARS) @ people + 1e-6
    return by_year


def _years_in_bands(first_ages: list[int]) -> Floats:
    """Returns (band, year of age): 1 where the year is in the band.

    Bands that begin past the oldest year all share that year.
    """
    membership = overlap(YEARS, np.minimum(first_ages, OLDEST))
    membership[~membership.any(axis=1), -1] = 1
    return membership


def _notes_on_split_bands(
    scenario: Description, siting: Siting, first_ages: list[int]
) -> list[Message]:
    """Returns a note if any of the model's groups begins inside one of the file's bands."""
    split_at = [str(age) for age in siting.ages if age not in first_ages]
    if not split_at:
        return []
    note = Message(
        "The file's bands do not break at the ages {ages:list}, so they were split as in {place}.",
        code="bands-split",
        ages=split_at,
        place=scenario.place,
    )
    return [note]


def _by_name(names: Sequence[Sequence[str]], contacts: Floats) -> dict[str, float]:
    """Returns a matrix's entries by their names, with six digits, which keeps a link short."""
    flat_names = [name for row in names for name in row]
    return {
        name: float(f"{value:.6g}")
        for name, value in zip(flat_names, contacts.ravel(), strict=True)
    }
