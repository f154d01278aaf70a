"""Sentences on where a scenario's people and contacts come from."""

from collections.abc import Iterable
from itertools import chain

from ...models.places.place import POPULATION_SOURCE, get_place
from ...models.scenario import Scenario
from . import words


def place_sources(scenario: Scenario) -> str:
    """Returns the sources of a scenario's people and contacts, or "" if it has no place."""
    siting = scenario.model.siting
    if not siting:
        return ""
    defaults = scenario.of_place

    def are_edited(names: Iterable[str]) -> bool:
        return any(scenario.values[name] != defaults[name] for name in names)

    if are_edited(siting.populations):
        people = "the user's own"
    else:
        people = f"{scenario.place} in {scenario.year}, from {POPULATION_SOURCE}"

    contacts = f"synthetic, from {get_place(scenario.place, scenario.year).contact_source}"
    edited_settings = [
        setting for setting, rows in siting.contacts.items() if are_edited(chain(*rows))
    ]
    if edited_settings:
        settings = words.listing(edited_settings, most=4, separator=", ")
        contacts += f"; replaced or rebalanced for {settings}"
    return f"People: {people}. Contacts: {contacts}."
