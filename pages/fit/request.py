"""What the browser asks of Fit, checked."""

from dataclasses import dataclass
from typing import Any, Self

from ...components.charts.observed import Observed, from_browser
from ...components.controls import inputs
from ...models.analysis.progress import Progress
from ...models.analysis.ranges import Ranges
from ...models.analysis.sampling import DEFAULT_SEED
from ...models.common.errors import read_number, require_name
from ...models.fit.fitting import DEFAULT_STARTS, Fit, suggestion
from ...models.fit.residuals import REPORTING
from ...models.formats import links
from ...models.scenario import Scenario
from ..contract import Basis, State, View

ERRORS = {
    "gaussian": "Gaussian: errors of one size",
    "poisson": "Poisson: counts",
    "log": "Log: errors in proportion",
}
REPORTED = (0.001, 1)
METHOD = ("errors", "starts", "seed")


def default_view(scenario: Scenario) -> View:
    free = links.ranges_text(suggestion(scenario).free)
    return {
        "free": free,
        "errors": "gaussian",
        "starts": str(DEFAULT_STARTS),
        "seed": str(DEFAULT_SEED),
    }


def checked(scenario: Scenario, key: str, value: object) -> Any:
    if require_name(key, default_view(scenario), "view") == "free":
        return inputs.read_ranges(scenario, value)
    return (
        require_name(value, ERRORS, "error model")
        if key == "errors"
        else read_number(key, str(value))
    )


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    view: View
    observed: list[Observed]
    #: Unchecked, for exports: the options that the file was read with, and any fitted scenario.
    reading: object = None
    found: object = None

    @classmethod
    def read(cls, state: State) -> Self:
        scenario, given, own = state.scenario, state.view, state.own
        view = {key: str(given.get(key, usual)) for key, usual in default_view(scenario).items()}
        seen = from_browser(scenario, own.get("observed", []))
        return cls(scenario, view, seen, own.get("reading", {}), own.get("found"))

    @property
    def basis(self) -> Basis:
        """Other data remove a fit from the page, so they are no part of this."""
        return {
            "the period": f"{self.scenario.days} days from {self.scenario.start_date}",
            "the free inputs": self.view["free"],
            "the method": [self.view[key] for key in METHOD],
        }

    @property
    def free(self) -> Ranges:
        shares = (f"{REPORTING}_{one.series}" for one in self.observed if one.reporting is None)
        return inputs.read_ranges(self.scenario, self.view["free"]) | dict.fromkeys(
            shares, REPORTED
        )

    @property
    def options(self) -> dict[str, Any]:
        return {key: checked(self.scenario, key, self.view[key]) for key in METHOD}

    def fit(self, progress: Progress) -> Fit:
        data = {one.series: one.data for one in self.observed}
        return self.scenario.fit(data, self.free, progress=progress, **self.options)
