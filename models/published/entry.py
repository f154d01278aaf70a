"""What a published experiment declares, and what computing it gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..formats import links
from ..scenario import Scenario
from ..sensitivity.sweep import Sweep

REPRODUCED, RANKING, DIFFERS = "reproduced", "agrees in ranking", "differs"
UNCHECKED = "nothing printed to compare"

#: Plain data, so that it can be stored. components/gallery.py draws each `kind`.
Chart = dict[str, Any]


class Check(NamedTuple):
    label: str
    #: A number, or the paper's claim in words.
    printed: float | str
    ours: float
    agrees: bool
    #: Whether it is about the order of things, and not their size.
    ranking: bool = False


def number(label: str, printed: float, ours: float, within: float) -> Check:
    """It agrees if ours is `within` this share of the printed value."""
    return Check(label, printed, float(ours), bool(abs(ours - printed) <= within * abs(printed)))


def claim(label: str, printed: str, ours: Any, holds: Any, ranking: bool = False) -> Check:
    return Check(label, printed, float(ours), bool(holds), ranking)


@dataclass(frozen=True)
class Finding:
    charts: list[Chart]
    checks: list[Check] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        """It follows from the checks alone."""
        if not self.checks:
            return UNCHECKED
        if all(check.agrees for check in self.checks):
            return REPRODUCED
        orders = [check.agrees for check in self.checks if check.ranking]
        return RANKING if orders and all(orders) else DIFFERS


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    #: How it was compared, and why it differs if it does.
    note: str
    scenario: Scenario
    compute: Callable[[Scenario], Finding]
    #: Where it opens for editing.
    page: str = "explore"
    view: Mapping[str, str] = field(default_factory=dict)
    #: A search may end a little differently on another processor.
    searched: bool = False

    @property
    def link(self) -> str:
        return f"/{self.page}/{self.scenario.model.name}?{links.to_query(self.scenario, self.view)}"


class MissingData(Exception):
    """The experiment needs data that EpiLever does not ship."""


def _listed(values: Any) -> list[Any]:
    return [None if np.isnan(x) else x for x in np.asarray(values, float).tolist()]


def curves(title: str, unit: str, lines: Mapping[str, Any], every: int = 0) -> Chart:
    """A value a day from day 0, or else on each `every`-th day."""
    drawn = {name: _listed(values) for name, values in lines.items()}
    return {"kind": "curves", "title": title, "unit": unit, "lines": drawn, "every": every}


def paths(title: str, across: str, lines: Mapping[str, tuple[Any, Any]]) -> Chart:
    drawn = {name: [_listed(x), _listed(y)] for name, (x, y) in lines.items()}
    return {"kind": "paths", "title": title, "across": across, "lines": drawn}


def bars(title: str, rows: Iterable[str], columns: Mapping[str, Any]) -> Chart:
    """For each row, a bar from each column."""
    drawn = {name: _listed(values) for name, values in columns.items()}
    return {"kind": "bars", "title": title, "rows": list(rows), "columns": drawn}


def matrix(title: str, rows: Iterable[str], columns: Iterable[str], grid: Any) -> Chart:
    cells = list(map(_listed, grid))
    return {"kind": "matrix", "title": title, "rows": [*rows], "columns": [*columns], "grid": cells}


def plane(title: str, axes: Mapping[str, Any], grid: Any) -> Chart:
    values = {name: _listed(axis) for name, axis in axes.items()}
    return {"kind": "plane", "title": title, "axes": values, "grid": list(map(_listed, grid))}


def settings(sweep: Sweep) -> list[str]:
    """A label for each run."""
    return [
        " and ".join(
            f"{row[name]:,.10g}" if row[name] >= 1000 else f"{row[name]:.4g}" for name in sweep.axes
        )
        for row in sweep.rows()
    ]


def fan(scenario: Scenario, sweep: Sweep, name: str) -> Chart:
    series = scenario.model.series_by_name[name]
    titles = ("first cases" if "start_" in n else scenario.parameter(n).title for n in sweep.axes)
    by = " and ".join(titles).lower()
    runs = sweep.curves[name].reshape(-1, scenario.days + 1)
    return curves(
        f"{series.label}, by {by}", series.unit, dict(zip(settings(sweep), runs, strict=True))
    )


def sweep_view(vary: Mapping[str, Sequence[float]], outcome: str) -> dict[str, str]:
    """The Sensitivity page's view of a sweep."""
    axes = [f"{name}:{','.join(map(str, values))}" for name, values in vary.items()]
    keys = ["sweep"] if len(axes) == 1 else ["x", "y"]
    return {
        "tab": "map" if axes[1:] else "sweep",
        "outcome": outcome,
        **dict(zip(keys, axes, strict=True)),
    }
