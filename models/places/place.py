"""A country in one year: its people by age, how long they live, and whom they meet."""

import difflib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ..common.arrays import Floats, frozen
from ..common.errors import InputError, require_number
from ..common.messages import LONGEST_QUOTE, Message
from . import store
from .store import Location

#: The first and the last year that the data cover.
YEAR_RANGE = (1950, 2100)
BAND_YEARS = 5
#: The first ages of the bands. The last band is open.
BANDS = np.arange(0, 101, BAND_YEARS)
POPULATION_SOURCE = "UN World Population Prospects 2024"
#: A spelling no longer than this may be an ISO code, which resembles too many names to suggest.
ISO_CODE_LENGTH = 3
MAX_SUGGESTIONS = 3


@dataclass(frozen=True, eq=False)
class Place:
    """One country in one year, by the age bands `BANDS`. Its arrays are shared, and read-only."""

    name: str
    year: int
    #: The number of people by (sex, band), women first.
    people: Floats
    #: For each band, the years that someone at its middle age can expect to live.
    life_expectancy: Floats
    #: For each of `store.SETTINGS`, the daily contacts of one person in a band (row) with people in
    #: each band (column). There are only 16 bands here: the first 15 of `BANDS`, and then 75 and
    #: over.
    contacts: Mapping[str, Floats]
    #: The paper that the contacts are from.
    contact_source: str


def get_place(name: object, year: object) -> Place:
    """Returns the place that a user names, in a year. Raises InputError for a bad name or year."""
    location = locate(name)
    whole_year = int(require_number("year", year, *YEAR_RANGE, whole=True))
    return _load_place(location, whole_year)


def find_location(name: str) -> Location | None:
    """Returns the location with this name, alias or ISO code, or None."""
    return _locations_by_spelling().get(_simplify(name[:LONGEST_QUOTE]))


def locate(name: object) -> Location:
    """Returns the location with this name, alias or ISO code, or raises InputError."""
    if isinstance(name, str) and (location := find_location(name)):
        return location
    spelling = _simplify(str(name)[:LONGEST_QUOTE])
    if nearest := _nearest_names(spelling):
        advice = Message("The nearest are: {nearest:list}.", code="nearest-places", nearest=nearest)
    else:
        advice = Message("`epilever places` lists them.", code="list-places")
    raise InputError(
        "Unknown place {name:quoted}.{advice:then}",
        "place",
        code="unknown-place",
        name=name,
        advice=[advice],
    )


def _simplify(name: str) -> str:
    """Returns a name without case, accents, spaces, punctuation or a leading "the"."""
    words = unicodedata.normalize("NFKD", name).casefold().replace("&", "and")
    return "".join(filter(str.isalnum, words.strip().removeprefix("the ")))


@cache
def _locations_by_spelling() -> dict[str, Location]:
    """Returns the location for each simplified alias, name and ISO code."""
    by_spelling = {}
    for location in store.locations():
        for alias in location.aliases:
            by_spelling[_simplify(alias)] = location
    # Names and codes come last, so that they win over another location's alias.
    for location in store.locations():
        for text in (location.name, location.iso2, location.iso3):
            by_spelling[_simplify(text)] = location
    return by_spelling


def _nearest_names(spelling: str) -> list[str]:
    """Returns a few places whose names hold a spelling or are part of it, or else resemble it."""
    locations = _locations_by_spelling()
    long_spellings = [text for text in locations if len(text) > ISO_CODE_LENGTH]
    matches = []
    if len(spelling) > ISO_CODE_LENGTH:
        matches = [text for text in long_spellings if spelling in text or text in spelling]
    matches += difflib.get_close_matches(spelling, long_spellings, n=8, cutoff=0.55)
    names = dict.fromkeys(locations[text].name for text in matches)
    return list(names)[:MAX_SUGGESTIONS]


def years_left(starts: Floats, hazards: Floats, ages: Floats) -> Floats:
    """Returns the life expectancy in years at each of `ages`.

    `hazards` are deaths per person and year. Each holds from the age in `starts` up to the next,
    and the last holds for ever.
    """
    ends = np.append(starts[1:], np.inf)
    hazards = np.maximum(hazards, 1e-12)
    # The entry after the last band stays 0, since nobody outlives that band.
    expectancy_at_start = np.zeros(len(starts) + 1)

    def expectancy(age: float, band: int) -> float:
        """Returns the years lived in the rest of the band, plus those that survivors have left."""
        hazard = hazards[band]
        log_survival = -hazard * (ends[band] - age)
        years_in_band = -np.expm1(log_survival) / hazard
        return float(years_in_band + np.exp(log_survival) * expectancy_at_start[band + 1])

    for band in reversed(range(len(starts))):
        expectancy_at_start[band] = expectancy(starts[band], band)
    bands = np.searchsorted(starts, ages, side="right") - 1
    return np.array([expectancy(age, band) for age, band in zip(ages, bands, strict=True)])


@lru_cache(maxsize=256)
def _load_place(location: Location, year: int) -> Place:
    """Reads a place from the files. Life expectancy uses the mean of the two sexes' hazards."""
    _, people = store.read_by_age("population", location, year)
    starts, hazards = store.read_by_age("deaths", location, year)
    middle_ages = np.array(BANDS + BAND_YEARS / 2, float)
    contact_source, contacts = store.read_contacts(location)
    return Place(
        name=location.name,
        year=year,
        people=frozen(people),
        life_expectancy=frozen(years_left(starts, hazards.mean(axis=0), middle_ages)),
        contacts={setting: frozen(matrix) for setting, matrix in contacts.items()},
        contact_source=contact_source,
    )
