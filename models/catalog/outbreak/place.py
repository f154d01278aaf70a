"""What a place and a pathogen together decide in `outbreak`."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ...common.arrays import Floats
from ...declaration import Group, Siting
from ...places.grouping import grouped_contacts, overlap
from ...places.place import BANDS, Place
from ...places.store import SETTINGS
from .pathogens import COURSE, PATHOGENS

GROUPS = (
    Group("preschool", "0 to 4", "under-5s"),
    Group("pupil", "5 to 19", "5 to 19s"),
    Group("adult", "20 to 49", "20 to 49s"),
    Group("older", "50 to 64", "50 to 64s"),
    Group("senior", "65 and over", "over-65s"),
)
AGES = (0, 5, 20, 50, 65)
CONTACTS = {s: [[f"{s}_{k.name}_{j.name}" for j in GROUPS] for k in GROUPS] for s in SETTINGS}
BEDS_A_PERSON = 1e-3


def _by_band(risks: Mapping[int, float]) -> Floats:
    return np.array([risks[max(age for age in risks if age <= band)] for band in BANDS])


@lru_cache(maxsize=1024)
def place_values(place: Place, preset: str) -> dict[str, float]:
    pathogen, people = PATHOGENS[preset], place.people.sum(axis=0)
    members = overlap(BANDS, AGES) * people
    population = members.sum(axis=1)
    admitted, dead = (members * _by_band(risks) for risks in (pathogen.admitted, pathogen.dead))
    with_symptoms = population * (1 - pathogen.course[COURSE.index("asymptomatic")])
    families = {
        "population": population,
        "hospitalised": np.minimum(1, admitted.sum(axis=1) / with_symptoms),
        "fatality": np.minimum(1, dead.sum(axis=1) / admitted.sum(axis=1)),
        "life_expectancy": (dead * place.life_expectancy).sum(axis=1) / dead.sum(axis=1),
    }
    values = {"beds": population.sum() * BEDS_A_PERSON}
    for family, numbers in families.items():
        values |= {f"{family}_{k.name}": x for k, x in zip(GROUPS, numbers, strict=True)}
    for setting, matrix in place.contacts.items():
        contacts = grouped_contacts(matrix, members @ overlap(BANDS, BANDS[: len(matrix)]).T)
        values |= dict(zip(np.ravel(CONTACTS[setting]).tolist(), contacts.ravel(), strict=True))
    # Links leave out a value that equals its default, so every processor must give the same one.
    return {name: float(f"{value:.10g}") for name, value in values.items()}


SITING = Siting(
    place="United Kingdom",
    year=2025,
    values=place_values,
    ages=AGES,
    populations=[f"population_{k.name}" for k in GROUPS],
    contacts=CONTACTS,
    guesses={"beds": BEDS_A_PERSON},
)
