"""What the browser asks of Explore, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ...components.charts.curves import ChartLine
from ...components.charts.observed import ObservedSeries, from_browser
from ...models.analysis.ranges import study_ranges
from ...models.common.errors import InputError
from ...models.declaration import Headline
from ...models.formats import links
from ...models.formats.files import from_dict
from ...models.scenario import Scenario
from .. import address
from ..contract import Basis, State, View
from .view import default_view, read_view

#: A link carries a pinned baseline in its view. Each key of the baseline's own link gets this
#: prefix, so `preset=x` becomes `view.baseline.preset=x`.
BASELINE_PREFIX = "baseline."


@dataclass(frozen=True)
class Request:
    """What the browser asked for, checked."""

    scenario: Scenario
    #: The scenario that the user has pinned as the baseline, if any.
    pinned: Scenario | None
    view: View
    #: The data of a fit that the user has opened in Explore, to draw beside the curves.
    observed: Sequence[ObservedSeries] = ()
    #: Whether to leave out the bars. The browser asks for them later, once its edits pause.
    curves_only: bool = False

    @classmethod
    def read(cls, state: State) -> Self:
        """Returns the checked request, or raises InputError."""
        scenario = state.scenario
        pinned_file = state.own.get("baseline")
        pinned = None if pinned_file is None else from_dict(pinned_file)
        if pinned and pinned.model != scenario.model:
            raise InputError(
                "The baseline must be a scenario of the same model.", code="other-model-pinned"
            )
        return cls(
            scenario=scenario,
            pinned=pinned,
            observed=from_browser(scenario, state.own.get("observed", [])),
            view=read_view(scenario.model, state.view),
            curves_only=bool(state.own.get("hurried")),
        )

    @property
    def goal(self) -> Headline:
        """The outcome by which the bars rank the levers."""
        return self.scenario.model.aims[self.view["goal"]]

    @property
    def baseline(self) -> Scenario:
        """What the scenario is set against, over the same horizon so that their figures compare."""
        baseline = self.pinned or self.scenario.default_baseline
        days = self.scenario.days
        return baseline if baseline.days == days else baseline.replace(days=days)

    @property
    def observed_points(self) -> dict[str, ChartLine]:
        """The data from a fit, by series, ready to draw."""
        return {column.series: column.points(self.scenario) for column in self.observed}

    @property
    def basis(self) -> Basis:
        """What recomputed global bars rest on.

        An input that the analysis varies counts by its range, and not by its present value.
        """
        scenario = self.scenario
        ranges = study_ranges(scenario)
        fixed_values = [value for name, value in scenario.values.items() if name not in ranges]
        key = scenario.key
        parts = (ranges, fixed_values, scenario.days, scenario.changes, key.measures, key.past)
        return {"the scenario": repr(parts)}

    @property
    def query(self) -> str:
        """The query of the page's address: the scenario, the view and any pinned baseline."""
        view = address.changed(self.view, default_view(self.scenario.model))
        if self.pinned:
            for key, value in links.to_pairs(self.pinned).items():
                view[BASELINE_PREFIX + key] = value
        return links.to_query(self.scenario, view)
