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

YEARS = (1950, 2100)
#: The first ages of the five-year bands. The last band is open.
BANDS = np.arange(0, 101, 5)
POPULATION_SOURCE = "UN World Population Prospects 2024"


@dataclass(frozen=True, eq=False)
class Place:
    name: str
    year: int
    #: (sex, band), women first.
    people: Floats
    #: The years left at the middle of each band.
    life_expectancy: Floats
    #: For each setting, (16, 16) daily contacts. A row is who has them, and the last is from 75.
    contacts: Mapping[str, Floats]
    contact_source: str


def _plain(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    words = unicodedata.normalize("NFKD", name).casefold().replace("&", "and")
    return "".join(filter(str.isalnum, words.strip().removeprefix("the ")))


@cache
def _spellings() -> dict[str, Location]:
    known = store.locations()
    aliases = {_plain(alias): one for one in known for alias in one.aliases}
    return aliases | {_plain(text): one for one in known for text in (one.name, one.iso2, one.iso3)}


def locate(name: object) -> Location:
    """The place with this name, alias or ISO code."""
    known, wanted = _spellings(), _plain(str(name)[:LONGEST_QUOTE])
    if isinstance(name, str) and wanted in known:
        return known[wanted]
    names = [text for text in known if len(text) > 3]
    within = [text for text in names if len(wanted) > 3 and (wanted in text or text in wanted)]
    alike = difflib.get_close_matches(wanted, names, n=8, cutoff=0.55)
    nearest = [*dict.fromkeys(known[text].name for text in (*within, *alike))][:3]
    near = Message("The nearest are: {nearest:list}.", code="nearest-places", nearest=nearest)
    raise InputError(
        "Unknown place {name:quoted}.{advice:then}",
        "place",
        code="unknown-place",
        name=name,
        advice=[near if nearest else Message("`epilever places` lists them.", code="list-places")],
    )


def years_left(starts: Floats, hazards: Floats, ages: Floats) -> Floats:
    """Life expectancy at `ages`, with a constant hazard from each of `starts`, the last for
    ever."""

    def through(hazard: float, span: float, after: float) -> float:
        return float(-np.expm1(-hazard * span) / hazard + np.exp(-hazard * span) * after)

    ends, hazards = np.append(starts[1:], np.inf), np.maximum(hazards, 1e-12)
    at_start = np.zeros(len(starts) + 1)
    for b in reversed(range(len(starts))):
        at_start[b] = through(hazards[b], ends[b] - starts[b], at_start[b + 1])
    bands = np.searchsorted(starts, ages, side="right") - 1
    return np.array(
        [
            through(hazards[b], ends[b] - a, at_start[b + 1])
            for a, b in zip(ages, bands, strict=True)
        ]
    )


@lru_cache(maxsize=256)
def _read(location: Location, year: int) -> Place:
    _, people = store.by_age("population", location, year)
    starts, hazards = store.by_age("deaths", location, year)
    left = years_left(starts, hazards.mean(axis=0), np.array(BANDS + 2.5, float))
    source, contacts = store.matrices(location)
    fixed = {setting: frozen(matrix) for setting, matrix in contacts.items()}
    return Place(location.name, year, frozen(people), frozen(left), fixed, source)


def get_place(name: object, year: object) -> Place:
    return _read(locate(name), int(require_number("year", year, *YEARS, whole=True)))
