"""What a published experiment declares, and what computing it gives.

Computing an `Experiment` gives an `ExperimentResult`: charts, and `Check`s that set our numbers
beside the paper's. The result's *verdict* sums up its checks.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, SupportsFloat

import numpy as np

from ..formats import links
from ..scenario import Scenario

# The verdicts.
REPRODUCED = "reproduced"
AGREES_IN_RANKING = "agrees in ranking"
DIFFERS = "differs"
UNCHECKED = "nothing printed to compare"

#: A chart as plain data, so that it can be stored. `charts.py` makes each `kind`, and
#: pages/learn/gallery.py draws it.
StoredChart = dict[str, Any]


class Check(NamedTuple):
    """One thing that a paper printed, beside our figure for it.

    The fields' names are output by `epilever reproduce`, and their order is that in `results/`.
    """

    label: str
    #: A number, or the paper's claim in words.
    printed: float | str
    ours: float
    agrees: bool
    #: Whether the check is about the order of things, and not their size.
    ranking: bool = False


def check_number(label: str, printed: float, ours: float, *, within: float) -> Check:
    """Returns a check that agrees if ours is off by at most the share `within` of the printed."""
    agrees = abs(ours - printed) <= within * abs(printed)
    return Check(label, printed, float(ours), bool(agrees))


def check_claim(
    label: str, *, printed: str, ours: SupportsFloat, holds: bool | np.bool_, ranking: bool = False
) -> Check:
    """Returns a check of a claim that is `printed` in words. The caller says whether it `holds`."""
    return Check(label, printed, float(ours), bool(holds), ranking)


@dataclass(frozen=True)
class ExperimentResult:
    """The result of an experiment."""

    charts: list[StoredChart]
    checks: list[Check] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        """How well the result agrees with the paper, which follows from the checks alone."""
        if not self.checks:
            return UNCHECKED
        if all(check.agrees for check in self.checks):
            return REPRODUCED
        ranking_checks = [check for check in self.checks if check.ranking]
        if ranking_checks and all(check.agrees for check in ranking_checks):
            return AGREES_IN_RANKING
        return DIFFERS


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """One experiment from a paper. `compute(scenario)` repeats it."""

    #: The name in its address, on the command line, and of its file in `results/`.
    name: str
    title: str
    #: How it was compared, and why it differs if it does.
    note: str
    scenario: Scenario
    compute: Callable[[Scenario], ExperimentResult]
    #: The page on which it opens for editing, and that page's settings.
    page: str = "explore"
    view: Mapping[str, str] = field(default_factory=dict)
    #: Whether it comes from a search, which may end a little differently on another processor.
    searched: bool = False

    @property
    def link(self) -> str:
        """The address at which the experiment opens for editing."""
        return f"/{self.page}/{self.scenario.model.name}?{links.to_query(self.scenario, self.view)}"


class MissingData(Exception):
    """The experiment needs data that EpiLever does not ship."""


def sweep_view(vary: Mapping[str, Sequence[float]], outcome: str) -> dict[str, str]:
    """Returns the settings with which the Sensitivity page sweeps one input, or maps two."""
    axes = [f"{name}:{','.join(map(str, values))}" for name, values in vary.items()]
    if len(axes) == 1:
        return {"tab": "sweep", "outcome": outcome, "sweep": axes[0]}
    x_axis, y_axis = axes
    return {"tab": "map", "outcome": outcome, "x": x_axis, "y": y_axis}
