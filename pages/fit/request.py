"""What the browser asks of Fit, checked."""

from dataclasses import dataclass
from typing import Any, Self

from ...components.charts.observed import ObservedSeries, from_browser
from ...components.controls import inputs
from ...models.analysis.progress import Progress
from ...models.analysis.ranges import Ranges
from ...models.analysis.sampling import DEFAULT_SEED
from ...models.common.errors import read_number, require_name
from ...models.fit.fitting import DEFAULT_STARTS, Fit, suggested_fit
from ...models.fit.residuals import REPORTING
from ...models.formats import links
from ...models.scenario import Scenario
from ..contract import Basis, State, View

#: The label of each way in which observations may scatter around the curve.
ERROR_MODELS = {
    "gaussian": "Gaussian: errors of one size",
    "poisson": "Poisson: counts",
    "log": "Log: errors in proportion",
}
#: The bounds of the share of a series that the data report, when the fit estimates it.
REPORTING_BOUNDS = (0.001, 1)
#: The keys of the view that are also keywords of `Scenario.fit`.
METHOD_KEYS = ("errors", "starts", "seed")


def default_view(scenario: Scenario) -> View:
    """Returns the settings of a link that has none, with the free inputs that suit the model."""
    return {
        "free": links.ranges_text(suggested_fit(scenario).free),
        "errors": "gaussian",
        "starts": str(DEFAULT_STARTS),
        "seed": str(DEFAULT_SEED),
    }


def read_setting(scenario: Scenario, key: str, value: object) -> Any:
    """Returns what one value of the view means, or raises InputError."""
    require_name(key, default_view(scenario), "view")
    if key == "free":
        return inputs.read_ranges(scenario, value)
    if key == "errors":
        return require_name(value, ERROR_MODELS, "error model")
    return read_number(key, str(value))


@dataclass(frozen=True)
class Request:
    """What the browser asked for. A setting is checked when it is used."""

    scenario: Scenario
    view: View
    #: The user's data, a column for each series.
    observed: list[ObservedSeries]
    #: The options that the data were read with. They are unchecked, and only exports use them.
    file_options: object = None
    #: The fitted scenario in the form of a file, if there is one yet. Also unchecked.
    result_file: object = None

    @classmethod
    def read(cls, state: State) -> Self:
        """Returns the request, or raises InputError if its data are malformed."""
        scenario = state.scenario
        defaults = default_view(scenario)
        return cls(
            scenario=scenario,
            view={key: str(state.view.get(key, default)) for key, default in defaults.items()},
            observed=from_browser(scenario, state.own.get("observed", [])),
            file_options=state.own.get("reading", {}),
            result_file=state.own.get("found"),
        )

    @property
    def basis(self) -> Basis:
        """What a fit rests on. The data are left out, since new data clear the fit anyway."""
        return {
            "the period": f"{self.scenario.days} days from {self.scenario.start_date}",
            "the free inputs": self.view["free"],
            "the method": [self.view[key] for key in METHOD_KEYS],
        }

    @property
    def free(self) -> Ranges:
        """The bounds of all that is to be estimated, including any unknown shares reported."""
        unknown_shares = {
            f"{REPORTING}_{column.series}": REPORTING_BOUNDS
            for column in self.observed
            if column.reporting is None
        }
        return inputs.read_ranges(self.scenario, self.view["free"]) | unknown_shares

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `Scenario.fit`."""
        return {key: read_setting(self.scenario, key, self.view[key]) for key in METHOD_KEYS}

    def fit(self, progress: Progress) -> Fit:
        observations = {column.series: column.data for column in self.observed}
        return self.scenario.fit(observations, self.free, progress=progress, **self.options)
