"""Where a scenario's people and contacts come from."""

from collections.abc import Iterable

from ...models.places.place import POPULATION_SOURCE, get_place
from ...models.scenario import Scenario
from . import words


def place_sources(scenario: Scenario) -> str:
    siting, usual = scenario.model.siting, scenario.of_place
    if not siting:
        return ""

    def is_own(names: Iterable[str]) -> bool:
        return any(scenario.values[name] != usual[name] for name in names)

    people = (
        "the user's own"
        if is_own(siting.populations)
        else f"{scenario.place} in {scenario.year}, from {POPULATION_SOURCE}"
    )
    own = [s for s, rows in siting.contacts.items() if is_own(n for row in rows for n in row)]
    contacts = f"synthetic, from {get_place(scenario.place, scenario.year).contact_source}"
    edited = f"; replaced or rebalanced for {words.listing(own, 4, ', ')}" * bool(own)
    return f"People: {people}. Contacts: {contacts}{edited}."
