"""What the browser asks of Calibrate, checked."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ...components.charts.observed import Observed, from_browser
from ...models.calibrate.run import Settings
from ...models.common.errors import read_number, require_name, require_text
from ...models.data.observations import Observations
from ...models.formats.links import number_text
from ...models.scenario import Scenario
from ..contract import Basis, State, View

#: The keys of the view that links carry. The others stand for parts of the scenario.
SETTINGS = {"until": "", "last": str(Settings.last), "ahead": str(Settings.ahead)}


def default_view(scenario: Scenario) -> View:
    """A guess, such as the beds, is blank until it is set."""
    guesses = scenario.model.siting.guesses if scenario.model.siting else ()
    own = {
        name: "" if name in scenario.guessed else number_text(scenario.values[name])
        for name in guesses
    }
    return SETTINGS | {"preset": scenario.preset, "place": scenario.place or ""} | own


def checked(scenario: Scenario, key: str, value: object) -> str:
    return require_text(require_name(key, default_view(scenario), "view"), value)


@dataclass(frozen=True)
class Request:
    given: Scenario
    view: View
    observed: list[Observed]
    #: Whether the work is to try earlier dates, and not to calibrate.
    checking: bool = False
    #: Unchecked, for exports: the options that the file was read with, and any calibrated scenario.
    reading: object = None
    found: object = None

    @classmethod
    def read(cls, state: State) -> Self:
        scenario, own = state.scenario, state.own
        view = {
            key: checked(scenario, key, state.view.get(key, usual))
            for key, usual in default_view(scenario).items()
        }
        return cls(
            scenario,
            view,
            from_browser(scenario, own.get("observed", [])),
            bool(own.get("checking")),
            own.get("reading", {}),
            own.get("found"),
        )

    @cached_property
    def scenario(self) -> Scenario:
        """With the place, preset and beds that are chosen here."""
        found, view = self.given, self.view
        if view["place"]:
            found = found.replace(place=view["place"])
        found = found.with_preset(view["preset"])
        guesses = found.model.siting.guesses if found.model.siting else ()
        own = {
            n: read_number(n, view[n]) if view[n] else found.of_place[n]
            for n in guesses
            if view[n] or n not in found.guessed
        }
        return found.replace(set=own)

    @property
    def data(self) -> dict[str, Observations]:
        return {one.series: one.data for one in self.observed}

    @property
    def settings(self) -> dict[str, Any]:
        counts = {key: read_number(key, self.view[key]) for key in ("last", "ahead")}
        return {"until": self.view["until"] or None, **counts}

    @property
    def basis(self) -> Basis:
        """Other data remove a result from the page, so they are no part of this."""
        return {
            "the period": [self.view[key] for key in SETTINGS],
            "the scenario": [value for key, value in self.view.items() if key not in SETTINGS],
        }
