"""What the browser asks of Explore, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ...components.charts import observed
from ...components.charts.observed import Observed
from ...models.analysis.ranges import study_ranges
from ...models.common.errors import InputError
from ...models.declaration import Headline
from ...models.formats import links
from ...models.formats.files import from_dict
from ...models.scenario import Scenario
from .. import address
from ..contract import Basis, State, View
from .view import default_view, read_view

BASELINE = "baseline."


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked."""

    scenario: Scenario
    pinned: Scenario | None
    view: View
    #: Data that a fit has brought along.
    observed: Sequence[Observed] = ()
    #: Whether the browser will ask for the bars later, once its edits pause.
    hurried: bool = False

    @classmethod
    def read(cls, state: State) -> Self:
        scenario, given = state.scenario, state.own.get("baseline")
        pinned = None if given is None else from_dict(given)
        if pinned and pinned.model != scenario.model:
            raise InputError(
                "The baseline must be a scenario of the same model.", code="other-model-pinned"
            )
        seen = observed.from_browser(scenario, state.own.get("observed", []))
        return cls(
            scenario,
            pinned,
            read_view(scenario.model, state.view),
            seen,
            bool(state.own.get("hurried")),
        )

    @property
    def goal(self) -> Headline:
        return self.scenario.model.aims[self.view["goal"]]

    @property
    def baseline(self) -> Scenario:
        """Over the scenario's own horizon, so that their figures compare."""
        scenario, days = self.scenario, self.scenario.days
        baseline = self.pinned or (
            scenario.doing_nothing()
            if scenario.place or scenario.calibration
            else scenario.untouched
        )
        return baseline if baseline.days == days else baseline.replace(days=days)

    @property
    def basis(self) -> Basis:
        """All that global sensitivity over the study ranges rests on."""
        scenario, ranges = self.scenario, study_ranges(self.scenario)
        fixed = [value for name, value in scenario.values.items() if name not in ranges]
        return {
            "the scenario": repr(
                (
                    ranges,
                    fixed,
                    scenario.days,
                    scenario.changes,
                    scenario.key.measures,
                    scenario.key.past,
                )
            )
        }

    @property
    def query(self) -> str:
        view = address.changed(self.view, default_view(self.scenario.model))
        if self.pinned:
            view |= {BASELINE + key: value for key, value in links.to_pairs(self.pinned).items()}
        return links.to_query(self.scenario, view)
