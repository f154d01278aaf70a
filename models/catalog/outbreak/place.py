"""The values that a place and a pathogen together give to the parameters of `outbreak`.

A place's data come in five-year age *bands*, which are summed into the model's five *groups*.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ...common.arrays import Floats
from ...declaration import Group, Siting
from ...places.grouping import grouped_contacts, overlap
from ...places.place import BANDS, Place
from ...places.store import SETTINGS
from .pathogens import PATHOGENS

GROUPS = (
    Group("preschool", "0 to 4", "under-5s"),
    Group("pupil", "5 to 19", "5 to 19s"),
    Group("adult", "20 to 49", "20 to 49s"),
    Group("older", "50 to 64", "50 to 64s"),
    Group("senior", "65 and over", "over-65s"),
)
#: The age at which each group starts.
FIRST_AGES = (0, 5, 20, 50, 65)
#: A guess, because the data have no beds.
BEDS_PER_PERSON = 1e-3


def _contact_names(setting: str) -> list[list[str]]:
    """Returns the names of a setting's contact matrix. A row is the group that has the contacts."""
    return [[f"{setting}_{group.name}_{other.name}" for other in GROUPS] for group in GROUPS]


CONTACT_NAMES = {setting: _contact_names(setting) for setting in SETTINGS}


def _risk_by_band(risk_from_age: Mapping[int, float]) -> Floats:
    """Returns each band's risk: the one given for the highest age at or under its start."""
    risks = []
    for band_start in BANDS:
        nearest_age = max(age for age in risk_from_age if age <= band_start)
        risks.append(risk_from_age[nearest_age])
    return np.array(risks)


# The name and module of this function are part of the model's identity.
@lru_cache(maxsize=1024)
def place_values(place: Place, preset: str) -> dict[str, float]:
    """Returns the value of every parameter that describes the place, for this pathogen's preset."""
    pathogen = PATHOGENS[preset]
    # These three are (groups, bands). Admissions and deaths are those if everyone were infected.
    people = overlap(BANDS, FIRST_AGES) * place.people.sum(axis=0)
    admissions = people * _risk_by_band(pathogen.admitted)
    deaths = people * _risk_by_band(pathogen.dead)

    population = people.sum(axis=1)
    with_symptoms = population * (1 - pathogen.course.asymptomatic)
    families = {
        "population": population,
        "hospitalised": np.minimum(1, admissions.sum(axis=1) / with_symptoms),
        "fatality": np.minimum(1, deaths.sum(axis=1) / admissions.sum(axis=1)),
        "life_expectancy": (deaths * place.life_expectancy).sum(axis=1) / deaths.sum(axis=1),
    }
    values = {"beds": population.sum() * BEDS_PER_PERSON}
    for family, values_by_group in families.items():
        for group, value in zip(GROUPS, values_by_group, strict=True):
            values[f"{family}_{group.name}"] = value
    for setting, matrix in place.contacts.items():
        # A contact matrix has fewer bands, and its last one holds everyone older.
        people_by_matrix_band = people @ overlap(BANDS, BANDS[: len(matrix)]).T
        contacts = grouped_contacts(matrix, people_by_matrix_band)
        for names, row in zip(CONTACT_NAMES[setting], contacts, strict=True):
            values.update(zip(names, row, strict=True))
    # Links leave out a value that equals its default, so every processor must give the same one.
    return {name: float(f"{value:.10g}") for name, value in values.items()}


SITING = Siting(
    place="United Kingdom",
    year=2025,
    values=place_values,
    ages=FIRST_AGES,
    populations=[f"population_{group.name}" for group in GROUPS],
    contacts=CONTACT_NAMES,
    guesses={"beds": BEDS_PER_PERSON},
)
