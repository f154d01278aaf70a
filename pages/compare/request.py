"""What the browser asks of Compare, checked, and the choices that the page's view offers."""

from dataclasses import dataclass
from typing import Self

from ...components.charts.curves import AXIS_SCALES
from ...components.text import words
from ...models.analysis.trade_off import EFFORT
from ...models.common.errors import InputError, read_number, require_name, require_text
from ...models.declaration import Headline, Model, Series
from ...models.formats import comparisons, links
from ...models.formats.files import FORMAT
from ...models.scenario import Scenario
from ...models.scenario.comparison import Comparison
from .. import address
from ..contract import State, View


def burden_labels(model: Model) -> dict[str, str]:
    """Returns the label of each choice for the trade-off chart's horizontal axis, default first."""
    burdens = {burden.outcome: burden.label for burden in model.burdens}
    effort = {EFFORT: "Effort (days times the strength of each lever)"}
    other_goals = {goal.outcome: goal.label for goal in model.goals[1:]}
    return burdens | effort | other_goals


def view_options(model: Model) -> dict[str, dict[str, str]]:
    """Returns, for each choice in the view, the label of each value. The first is the default."""
    default_series = model.charts[0].series[0]
    series_names = [default_series, *model.series_by_name]
    return {
        "goal": {outcome: aim.label for outcome, aim in model.aims.items()},
        "series": {name: words.series(model.series_by_name[name]) for name in series_names},
        "axis": AXIS_SCALES,
        "burden": burden_labels(model),
    }


def default_view(model: Model) -> View:
    first_values = {key: next(iter(labels)) for key, labels in view_options(model).items()}
    return first_values | {"sweep": ""}


def checked_view_value(scenario: Scenario, key: str, value: object) -> str:
    """Returns one value of the view, or raises InputError if it or its key is not allowed."""
    if key == "sweep":  # checking it takes the comparison, so `trade_off.py` does that
        return require_text(key, value)
    options = view_options(scenario.model)
    allowed = options[require_name(key, options, "view")]
    return require_name(value, allowed, key)


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked."""

    #: The scenario that follows the user from page to page. It need not be one of those compared.
    scenario: Scenario
    #: None until the user has chosen a scenario to compare.
    comparison: Comparison | None
    view: View

    @classmethod
    def read(cls, state: State) -> Self:
        """Returns the request in the browser's state, or raises InputError."""
        scenario = state.scenario
        view = {
            key: checked_view_value(scenario, key, state.view.get(key, default))
            for key, default in default_view(scenario.model).items()
        }
        comparison = _read_comparison(state) if state.own.get("members") else None
        return cls(scenario, comparison, view)

    @property
    def goal(self) -> Headline:
        return self.scenario.model.aims[self.view["goal"]]

    @property
    def series(self) -> Series:
        return self.scenario.model.series_by_name[self.view["series"]]

    @property
    def query(self) -> str:
        """The part of the page's address that opens all this again."""
        model = self.scenario.model
        pairs = dict(links.to_pairs(self.scenario))
        if self.comparison:
            pairs |= comparisons.to_pairs(self.comparison)
        return links.encode(model, pairs, address.changed(self.view, default_view(model)))


def _read_comparison(state: State) -> Comparison:
    """Returns the comparison of the state's `members`, which are scenarios in the form of files.

    It is checked just as a file would be. The view's `reference` counts the members from 1.
    """
    model = state.scenario.model
    comparison = comparisons.from_dict(
        {
            "format": FORMAT,
            "scenarios": state.own["members"],
            "reference": read_number("reference", str(state.view.get("reference", 1))),
            "ranges": links.read_ranges(state.view.get("ranges", "")),
        }
    )
    if comparison.model != model:
        raise InputError(
            "This page compares scenarios of {model} only.",
            code="other-model-compared",
            model=model.name,
        )
    return comparison
