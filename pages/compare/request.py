"""What the browser asks of Compare, checked."""

from collections.abc import Mapping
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


def burdens(model: Model) -> dict[str, str]:
    """What a trade-off can set against harm. The first is the default."""
    own, others = ({h.outcome: h.label for h in hs} for hs in (model.burdens, model.goals[1:]))
    return own | {EFFORT: "Effort (days times the strength of each lever)"} | others


def options(model: Model) -> dict[str, dict[str, str]]:
    series = {name: words.series(s) for name, s in model.series_by_name.items()}
    first = model.charts[0].series[0]
    goals = {outcome: aim.label for outcome, aim in model.aims.items()}
    return {
        "goal": goals,
        "series": {first: "", **series},
        "axis": AXIS_SCALES,
        "burden": burdens(model),
    }


def default_view(model: Model) -> View:
    return {key: next(iter(values)) for key, values in options(model).items()} | {"sweep": ""}


def checked(scenario: Scenario, key: str, value: object) -> str:
    if key == "sweep":  # only the comparison can tell what it names
        return require_text(key, value)
    known = options(scenario.model)
    return require_name(value, known[require_name(key, known, "view")], key)


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked. `scenario` is the one that follows between pages."""

    scenario: Scenario
    comparison: Comparison | None
    view: View

    @classmethod
    def read(cls, state: State) -> Self:
        scenario, given = state.scenario, state.view
        usual = default_view(scenario.model).items()
        view = {key: checked(scenario, key, given.get(key, value)) for key, value in usual}
        if not state.own.get("members"):
            return cls(scenario, None, view)
        content = {
            "format": FORMAT,
            "scenarios": state.own["members"],
            "reference": read_number("reference", str(given.get("reference", 1))),
            "ranges": links.read_ranges(given.get("ranges", "")),
        }
        comparison = comparisons.from_dict(content)
        if comparison.model != scenario.model:
            raise InputError(
                "This page compares scenarios of {model} only.",
                code="other-model-compared",
                model=scenario.model.name,
            )
        return cls(scenario, comparison, view)

    @property
    def goal(self) -> Headline:
        return self.scenario.model.aims[self.view["goal"]]

    @property
    def series(self) -> Series:
        return self.scenario.model.series_by_name[self.view["series"]]

    @property
    def query(self) -> str:
        view = address.changed(self.view, default_view(self.scenario.model))
        own: Mapping[str, str] = comparisons.to_pairs(self.comparison) if self.comparison else {}
        return links.encode(self.scenario.model, {**links.to_pairs(self.scenario), **own}, view)
