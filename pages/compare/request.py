"""What the browser asks of Decide, checked, and the choices that the page's view offers.

The state holds a decision in three parts. `members` are its scenarios, as files. The view has its
`reference`, its `ranges` and, as `goal`, its harm. `decision` has the rest of its fields.
"""

from dataclasses import dataclass
from typing import Self

from ...components.charts.curves import AXIS_SCALES
from ...components.charts.observed import ObservedSeries, from_browser
from ...components.decision.advice import Advice
from ...components.decision.money import EFFORT_HEADLINE
from ...components.report.decision import BriefNotes
from ...components.text import words
from ...models.common.errors import (
    InputError,
    read_number,
    require_mapping,
    require_name,
    require_text,
)
from ...models.declaration import Model, Series
from ...models.formats import comparisons, links
from ...models.formats.files import FORMAT
from ...models.scenario import Scenario
from ...models.scenario.comparison import DECISION_FIELDS, Comparison
from .. import address
from ..contract import State, View

#: The settings that are any text. Only the comparison can check a `sweep`, so `frontier.py` does.
#: The other two are the worksheet's, from which the browser works out a price.
_FREE_SETTINGS = {"sweep": "", "income": "", "income_lost": ""}


def burden_labels(model: Model) -> dict[str, str]:
    """Returns the label of each choice for the frontier's horizontal axis, default first."""
    choices = (*model.burdens, EFFORT_HEADLINE, *model.goals[1:])
    return {headline.outcome: headline.label for headline in choices}


def view_options(model: Model) -> dict[str, dict[str, str]]:
    """Returns, for each choice in the view, the label of each value. The first is the default."""
    default_series = model.charts[0].series[0]
    series_names = [default_series, *model.series_by_name]
    return {
        "goal": {outcome: aim.label for outcome, aim in model.aims.items()},
        "series": {name: words.series(model.series_by_name[name]) for name in series_names},
        "axis": AXIS_SCALES,
        "burden": burden_labels(model),
        "levers": {"hidden": "Hidden", "shown": "Shown"},
    }


def default_view(model: Model) -> View:
    first_values = {key: next(iter(labels)) for key, labels in view_options(model).items()}
    return first_values | _FREE_SETTINGS


def checked_view_value(scenario: Scenario, key: str, value: object) -> str:
    """Returns one value of the view, or raises InputError if it or its key is not allowed."""
    if key in _FREE_SETTINGS:
        return require_text(key, value)
    if key == "goal":  # a decision's file may name any outcome as its harm
        return scenario.outcome(require_text(key, value)).text
    options = view_options(scenario.model)
    allowed = options[require_name(key, options, "view")]
    return require_name(value, allowed, key)


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked."""

    #: The scenario that follows the user from page to page. It need not be one of the options.
    scenario: Scenario
    #: The decision as the user has it. None until it has an option.
    comparison: Comparison | None
    view: View
    #: Newer data to update the decision with. Only a job's request has any.
    observed: list[ObservedSeries]
    #: Whether to update with them even if they seem not to follow on from the earlier data.
    is_confirmed: bool
    #: "replace" if a backlog in them is to get its usual figure.
    backlog: str | None
    #: What the page's jobs have found. Only an export's request has any.
    brief_notes: BriefNotes

    @classmethod
    def read(cls, state: State) -> Self:
        """Returns the request in the browser's state, or raises InputError."""
        scenario = state.scenario
        view = {
            key: checked_view_value(scenario, key, state.view.get(key, default))
            for key, default in default_view(scenario.model).items()
        }
        comparison = _read_comparison(state, view["goal"]) if state.own.get("members") else None
        observed = from_browser(scenario, state.own.get("observed", []))
        return cls(
            scenario,
            comparison,
            view,
            observed,
            bool(state.own.get("confirmed")),
            "replace" if state.own.get("replacesBacklog") else None,
            _read_brief_notes(state),
        )

    @property
    def decision(self) -> Comparison:
        """The decision with a date to count to, unless its options' data differ."""
        comparison = self.comparison or Comparison([self.scenario])
        if not comparison.shares_data:
            return comparison.replace(until=None)
        return comparison.dated()

    @property
    def series(self) -> Series:
        return self.scenario.model.series_by_name[self.view["series"]]

    @property
    def burden(self) -> str | None:
        """The burden that the user has chosen as the cost, or None for the model's first.

        A decision does not record this choice, so a worth always goes with the first.
        """
        is_first = self.view["burden"] == default_view(self.scenario.model)["burden"]
        has_worth = self.comparison is not None and self.comparison.worth is not None
        return None if is_first or has_worth else self.view["burden"]

    @property
    def query(self) -> str:
        """The part of the page's address that opens all this again."""
        return self.query_of(self.scenario, self.comparison)

    def query_of(self, scenario: Scenario, comparison: Comparison | None) -> str:
        """Returns the query for this view of another decision, and the scenario that follows."""
        pairs = dict(links.to_pairs(scenario))
        view = address.changed(self.view, default_view(scenario.model))
        if comparison:
            pairs |= comparisons.to_pairs(comparison)
            view.pop("goal", None)  # the decision has it, as its harm
        return links.encode(scenario.model, pairs, view)


def _read_brief_notes(state: State) -> BriefNotes:
    """Returns the sentences that the browser has sent back. They are only ever shown as text."""
    advice = None
    if state.own.get("advice") is not None:
        fields = require_mapping("advice", state.own["advice"])
        advice = Advice(*(address.setting_text(name, fields.get(name)) for name in Advice._fields))
    return BriefNotes(advice, address.setting_text("trackRecord", state.own.get("trackRecord", "")))


def _read_comparison(state: State, goal: str) -> Comparison:
    """Returns the state's decision, which is checked just as a file would be."""
    model = state.scenario.model
    fields = dict(require_mapping("decision", state.own.get("decision", {})))
    for name in fields:
        require_name(name, DECISION_FIELDS, "key")
    if goal != model.goals[0].outcome:
        fields["harm"] = goal
    comparison = comparisons.from_dict(
        {
            **fields,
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
