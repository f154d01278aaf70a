"""What the browser asks of Forecast, checked."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ...components.charts.observed import ObservedSeries, from_browser
from ...models.analysis.progress import Progress
from ...models.calibrate.checking import Backtest
from ...models.calibrate.labels import NO_LABELS, DataLabels
from ...models.calibrate.reports.choices import read_shares
from ...models.calibrate.result import Calibrated
from ...models.calibrate.run import CalibrationSettings
from ...models.common.errors import read_number, require_mapping, require_name, require_text
from ...models.data.observations import Observations
from ...models.formats.links import number_text
from ...models.scenario import Scenario
from ..contract import Basis, State, View

#: Today's date, and the weeks to use and to forecast.
PERIOD_DEFAULTS = {
    "until": "",
    "last": str(CalibrationSettings.last),
    "ahead": str(CalibrationSettings.ahead),
}
#: The answers to the questions about the data.
ANSWER_DEFAULTS = {"late": CalibrationSettings.late, "backlog": "", "complete": ""}
#: The settings that links carry as a view. The view's other keys are the preset, the place and
#: guesses such as the beds. Those are parts of the scenario, so a link carries them there.
LINKED_DEFAULTS = PERIOD_DEFAULTS | ANSWER_DEFAULTS


def default_view(scenario: Scenario) -> View:
    """Returns the settings as the scenario has them. A guess, such as the beds, is left blank."""
    view = LINKED_DEFAULTS | {"preset": scenario.preset, "place": scenario.place or ""}
    for name in scenario.site.guesses:
        view[name] = "" if name in scenario.guessed else number_text(scenario.values[name])
    return view


def read_setting(scenario: Scenario, key: str, value: object) -> str:
    """Returns one value of the view, or raises InputError unless it is text under a known key."""
    return require_text(require_name(key, default_view(scenario), "view"), value)


def _read_labels(sent: object) -> DataLabels:
    fields = require_mapping("labels", sent)
    return DataLabels(*(require_text(key, fields.get(key, "")) for key in DataLabels._fields))


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked."""

    #: The scenario that the page opened on, before the settings here are applied to it.
    opened: Scenario
    view: View
    #: The user's data, a column for each series.
    observed: list[ObservedSeries]
    #: Whether the job is to be a backtest, and not a calibration.
    wants_backtest: bool = False
    #: The options that the data were read with. They are unchecked, and only exports use them.
    file_options: object = None
    #: The calibrated scenario in the form of a file, if there is one yet. Also unchecked.
    result_file: object = None
    #: What the data's file says of its rows.
    labels: DataLabels = NO_LABELS

    @classmethod
    def read(cls, state: State) -> Self:
        """Returns the checked request, or raises InputError."""
        scenario = state.scenario
        view = {
            key: read_setting(scenario, key, state.view.get(key, default))
            for key, default in default_view(scenario).items()
        }
        return cls(
            opened=scenario,
            view=view,
            observed=from_browser(scenario, state.own.get("observed", [])),
            wants_backtest=bool(state.own.get("checking")),
            file_options=state.own.get("reading", {}),
            result_file=state.own.get("found"),
            labels=_read_labels(state.own.get("labels") or {}),
        )

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario to calibrate, with the place, preset and beds that are chosen here."""
        scenario = self.opened
        if self.view["place"]:
            scenario = scenario.replace(place=self.view["place"])
        scenario = scenario.with_preset(self.view["preset"])
        values = {}
        for name in scenario.site.guesses:
            if self.view[name]:
                values[name] = read_number(name, self.view[name])
            elif name not in scenario.guessed:  # the user has cleared it, so it is a guess again
                values[name] = scenario.site.guesses_for(scenario.preset, scenario.values)[name]
        return scenario.replace(set=values)

    @property
    def observations(self) -> dict[str, Observations]:
        return {column.series: column.data for column in self.observed}

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords of `Scenario.calibrate` and `Scenario.backtest`."""
        return {
            "until": self.view["until"] or None,
            "last": read_number("last", self.view["last"]),
            "ahead": read_number("ahead", self.view["ahead"]),
            "late": self.view["late"],
            "backlog": self.view["backlog"] or None,
            "complete": read_shares(self.view["complete"]),
        }

    @property
    def basis(self) -> Basis:
        """What a result rests on. The data are left out, since new data clear the result anyway."""
        return {
            "the period": [self.view[key] for key in PERIOD_DEFAULTS],
            "an answer": [self.view[key] for key in ANSWER_DEFAULTS],
            "the place": self.view["place"],
            f"the {self.opened.model.preset_kind.lower()}": self.view["preset"],
            **{f"the {name}": self.view[name] for name in self.opened.site.guesses},
        }

    def calibrate(self, progress: Progress) -> Calibrated[Scenario]:
        return self.scenario.calibrate(self.observations, progress=progress, **self.settings)

    def backtest(self, progress: Progress) -> Backtest:
        return self.scenario.backtest(self.observations, progress=progress, **self.settings)
