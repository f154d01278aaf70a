"""Where a scenario is set, and the starting values that follow from that.

A model that declares a `Siting` takes its people and contacts from a country in a year. All others
are set nowhere in particular. `Site` is what a scenario has in the second case and `CountrySite`
in the first. They answer the same questions, so callers need not ask which one they have.
"""

import math
from collections.abc import Mapping

from ..common.errors import InputError, require_name
from ..declaration import Model, Preset, Siting
from ..places.place import Place, get_place


class Site:
    """Nowhere in particular: every value comes from the model and its presets."""

    #: The country's name.
    place: str | None = None
    #: The year of its data.
    year: int | None = None
    #: The country and the year that the model uses for a scenario that names neither.
    default_place: str | None = None
    default_year: int | None = None
    #: The parameters, such as beds, for which the place has no data, each with the amount that is
    #: guessed for one person.
    guesses: Mapping[str, float] = {}

    def values(self, preset: str) -> Mapping[str, float]:
        """Returns the defaults of the parameters that describe the place."""
        return {}

    def guessed(self, preset: str, values: Mapping[str, float]) -> list[str]:
        """Returns the names of the `guesses` that the user has not replaced in `values`."""
        return []

    def people(self, values: Mapping[str, float]) -> float:
        """Returns the number of people that `guesses` are in proportion to."""
        return 0

    def guesses_for(self, preset: str, values: Mapping[str, float]) -> dict[str, float]:
        """Returns the amount of each of the `guesses` for the people in `values`."""
        return {}

    def siting(self, model: Model) -> Siting:
        """Returns how the model takes ages and contacts from a place, or raises InputError."""
        raise InputError(
            "The model {model} takes no pyramid or contacts. The model outbreak does.",
            code="model-has-no-ages",
            model=model.name,
        )


class CountrySite(Site):
    """A country in one year."""

    def __init__(self, siting: Siting, country: Place) -> None:
        self._siting = siting
        self._country = country
        self.place = country.name
        self.year = country.year
        self.default_place = siting.place
        self.default_year = siting.year
        self.guesses = siting.guesses

    def values(self, preset: str) -> Mapping[str, float]:
        return self._siting.values(self._country, preset)

    def guessed(self, preset: str, values: Mapping[str, float]) -> list[str]:
        defaults = self.values(preset)
        people = self.people(values)
        # Guesses are scaled to a user's own people, and are then still guesses.
        return [
            name
            for name, per_person in self.guesses.items()
            if values[name] == defaults[name] or math.isclose(values[name], per_person * people)
        ]

    def people(self, values: Mapping[str, float]) -> float:
        return sum(values[name] for name in self._siting.populations)

    def guesses_for(self, preset: str, values: Mapping[str, float]) -> dict[str, float]:
        # assets/js/places/guesses.mjs does the same.
        defaults = self.values(preset)
        people = self.people(values)
        if people == self.people(defaults):  # exactly the defaults, which a link leaves out
            return {name: defaults[name] for name in self.guesses}
        return {name: per_person * people for name, per_person in self.guesses.items()}

    def siting(self, model: Model) -> Siting:
        return self._siting


_NOWHERE = Site()


def find_site(model: Model, place: object = None, year: object = None) -> Site:
    """Returns the model's site in this place and year. None stands for the model's default."""
    siting = model.siting
    if siting:
        country = get_place(
            siting.place if place is None else place, siting.year if year is None else year
        )
        return CountrySite(siting, country)
    if place is not None or year is not None:
        raise InputError(
            "The model {model} takes no place or year. The model outbreak does.",
            "place",
            "year",
            code="model-has-no-place",
            model=model.name,
        )
    return _NOWHERE


def find_preset(model: Model, name: object) -> Preset:
    """Returns the model's preset of this name, or its first for None."""
    if name is None:
        return model.presets[0]
    presets = {preset.name: preset for preset in model.presets}
    return presets[require_name(name, presets, "preset")]


def starting_values(model: Model, preset: Preset, site: Site) -> dict[str, float]:
    """Returns every parameter's value before the user sets any.

    The site's values overrule the preset's, which overrule the parameters' own defaults.
    """
    defaults = {**preset.values, **site.values(preset.name)}
    return {
        parameter.name: float(defaults.get(parameter.name, parameter.default))
        for parameter in model.parameters
    }
