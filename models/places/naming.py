"""Finds the country that a table of data is about, if the table or its file's name plainly says.

A wrong country is worse than none, since a caller can ask the user. So a code, or a name that
other things share, counts only in a column that is known to hold countries.
"""

import re
import unicodedata
from collections.abc import Callable
from pathlib import PurePath
from typing import NamedTuple

from ..common.errors import MAX_NAME_LENGTH, listed
from ..common.messages import Message
from ..data.cells import distinct
from ..data.filtering import RowFilter, match_rows
from ..data.names import match_name
from ..data.table import Table
from .place import ISO_CODE_LENGTH, find_location


def _words(text: str) -> list[str]:
    """Returns a text's words in lower case and without accents. A capital may start a word."""
    letters = "".join(
        mark for mark in unicodedata.normalize("NFKD", text) if not unicodedata.combining(mark)
    )
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters).casefold())


#: Words in the heading of a column of countries.
_COUNTRY_HEADINGS = frozenset(_words("country countries countrycode iso pays pais paese stato"))
#: Words in the heading of a column of countries that need not be where the outbreak is.
_ELSEWHERE_HEADINGS = frozenset(
    _words("origin birth travel exposure import imported citizenship nationality destination")
)
#: Words in the heading of a column of parts of a country.
_REGION_HEADINGS = frozenset(
    _words("state province county city town district municipality estado provincia")
)
#: Countries' names that are also those of a region, a town, a person, an animal or a virus.
_SHARED_NAMES = frozenset(
    _words(
        "America Chad Chili Congo Georgia Grenada Guiana Guinea Holland Jordan Lebanon Luxembourg "
        "Macedonia Mexico Niger Palestine Sudan Turkey Zaire"
    )
)
#: The short forms that are no ordinary word, as "per", "can" and "us" are.
_PLAIN_SHORT_FORMS = frozenset(_words("UK USA UAE DRC"))
#: Words that make a name mean something else, as in "Northern Ireland" and "Brazil variant".
_CHANGING_BEFORE = frozenset(
    _words("new north northern south southern west western east eastern american excluding without")
)
_CHANGING_AFTER = frozenset(_words("variant strain virus fever"))
#: The most words in a country's name that a file's name is searched for.
_LONGEST_NAME = 6
#: How many of a column's labels are looked up to tell whether it holds countries.
_SAMPLED_LABELS = 300


class NamedCountry(NamedTuple):
    """A country that some data name."""

    #: Its name as a scenario's `place`.
    place: str
    #: The heading of the column that names it, or None if the file's name does.
    column: str | None


def named_country(
    table: Table, where: RowFilter | None = None, file_name: str = "", observed_column: str = ""
) -> NamedCountry | None:
    """Returns the one country that the rows kept by `where` are about, or None if that is unclear.

    The columns come first. The file's name counts only if they say nothing about countries. If the
    table has a column of values for each of several countries, `observed_column` tells which.
    """
    places_by_heading = {
        name: place_in_heading(name) for name in table.value_names[:_SAMPLED_LABELS]
    }
    has_several = len(set(places_by_heading.values()) - {None}) > 1
    if has_several and (place := places_by_heading.get(observed_column)):
        return NamedCountry(place, observed_column)

    is_kept, _ = match_rows(table, where or {})
    filters = {table.find_column(name): listed(labels) for name, labels in (where or {}).items()}
    columns_by_place: dict[str | None, str] = {}
    for column in table.columns_of_kind("text"):
        heading = table.names[column]
        labels, _ = distinct(table.column(column, table.rows))
        if column in filters:
            kept_labels = [match_name(label, labels, "value") for label in filters[column]]
        else:
            kept_labels, _ = distinct(table.column(column, table.rows[is_kept]))
        for place in _places_in_column(heading, labels, kept_labels):
            columns_by_place.setdefault(place, heading)

    if not columns_by_place:
        place = _only_place_in(PurePath(file_name).stem, _plain_place_of)
        return NamedCountry(place, None) if place else None
    (place, heading), *others = columns_by_place.items()
    return NamedCountry(place, heading) if place and not others else None


def place_warning(named: NamedCountry | None, place: str | None, is_chosen: bool) -> Message | None:
    """Returns a warning if data that name this country may not be about a scenario's `place`.

    `is_chosen` says whether the user chose that place. A model without a place gets no warning.
    """
    if place is None or (named and named.place == place):
        return None
    if named:
        return Message(
            "The data name {named}, but the place is {place}.",
            code="data-of-another-place",
            named=named.place,
            place=place,
        )
    if is_chosen:
        return None
    return Message(
        "The data name no single country, so the default place is used: {place}.",
        code="place-not-chosen",
        place=place,
    )


def _places_in_column(heading: str, labels: list[str], kept_labels: list[str]) -> set[str | None]:
    """Returns the places that a column gives for the kept rows. None stands for an unknown one.

    The set is empty for a column that says nothing of where the data are from.
    """
    heading_words = set(_words(heading))
    if heading_words & _ELSEWHERE_HEADINGS:
        return set()
    # "stato" also means status, and "iso" also comes before "week", so a heading is not enough.
    sample = [_place_of(label) for label in labels[:_SAMPLED_LABELS] if label]
    places = set(filter(None, sample))
    if "country" in heading_words or (heading_words & _COUNTRY_HEADINGS and places):
        return {_place_of(label) for label in kept_labels if label}
    if len(kept_labels) == 1 and heading_words & _REGION_HEADINGS:
        # Hong Kong as a province of China casts doubt on China, and Georgia as a state on nothing.
        return {None} if _plain_place_of(kept_labels[0]) else set()
    plain_count = sum(bool(_plain_place_of(label)) for label in labels[:_SAMPLED_LABELS])
    if len(places) > 1 and 2 * plain_count >= len(sample):  # most of its labels are countries
        return {_place_of(label) for label in kept_labels}
    if len(labels) == 1 and (place := _plain_place_of(labels[0])):
        return {place}
    return set()


def _place_of(label: str) -> str | None:
    """Returns the place with this name or code, also if it is written as "Korea, South"."""
    first, _, second = label.partition(",")
    location = find_location(label) or find_location(f"{second} {first}")
    return location.name if location else None


def _plain_place_of(label: str) -> str | None:
    """Returns the place that a label names, unless the label could well mean something else."""
    spelling = "".join(_words(label))
    is_code = len(spelling) <= ISO_CODE_LENGTH and spelling not in _PLAIN_SHORT_FORMS
    return None if is_code or spelling in _SHARED_NAMES else _place_of(label)


def place_in_heading(heading: str) -> str | None:
    """Returns the place in a heading such as "Cases_SierraLeone", or None. Codes are ignored."""

    def place_of_name(label: str) -> str | None:
        return _place_of(label) if len(label) > ISO_CODE_LENGTH else _plain_place_of(label)

    return _only_place_in(heading[:MAX_NAME_LENGTH], place_of_name)


def _only_place_in(text: str, place_of: Callable[[str], str | None]) -> str | None:
    """Returns the only place that `place_of` finds among a text's words, or None."""
    words = _words(text)
    places = set()
    start = 0
    while start < len(words):
        # The longest name wins, so that "Papua New Guinea" is not also Guinea.
        for end in range(min(start + _LONGEST_NAME, len(words)), start, -1):
            if place := place_of(" ".join(words[start:end])):
                is_changed = _CHANGING_BEFORE.intersection(words[:start][-1:])
                is_changed |= _CHANGING_AFTER.intersection(words[end : end + 1])
                places.add(None if is_changed else place)
                break
        start = end
    return places.pop() if len(places) == 1 else None
