"""Makes the charts of the published experiments, as plain data that can be stored as JSON."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats
from ..scenario import Scenario
from ..sensitivity.sweep import Sweep
from .entry import StoredChart


def curves_chart(
    title: str, unit: str, lines: Mapping[str, ArrayLike], every: int = 0
) -> StoredChart:
    """Returns curves over time. Each has a value a day from day 0, or on each `every`-th day."""
    plain_lines = {label: _plain_list(values) for label, values in lines.items()}
    return {"kind": "curves", "title": title, "unit": unit, "lines": plain_lines, "every": every}


def paths_chart(
    title: str, x_label: str, lines: Mapping[str, tuple[ArrayLike, ArrayLike]]
) -> StoredChart:
    """Returns lines that are each given by their x and y values."""
    plain_lines = {label: [_plain_list(x), _plain_list(y)] for label, (x, y) in lines.items()}
    return {"kind": "paths", "title": title, "across": x_label, "lines": plain_lines}


def bars_chart(title: str, rows: Iterable[str], columns: Mapping[str, ArrayLike]) -> StoredChart:
    """Returns grouped bars: for each row, one bar from each column."""
    plain_columns = {label: _plain_list(values) for label, values in columns.items()}
    return {"kind": "bars", "title": title, "rows": list(rows), "columns": plain_columns}


def matrix_chart(
    title: str, rows: Iterable[str], columns: Iterable[str], grid: Floats
) -> StoredChart:
    """Returns a heat map with named rows and columns. `grid` is (rows, columns)."""
    cells = [_plain_list(row) for row in grid]
    return {"kind": "matrix", "title": title, "rows": [*rows], "columns": [*columns], "grid": cells}


def plane_chart(title: str, axes: Mapping[str, ArrayLike], grid: Floats) -> StoredChart:
    """Returns a heat map over the values of two inputs. `grid` has one dimension for each."""
    plain_axes = {name: _plain_list(values) for name, values in axes.items()}
    cells = [_plain_list(row) for row in grid]
    return {"kind": "plane", "title": title, "axes": plain_axes, "grid": cells}


def sweep_chart(scenario: Scenario, sweep: Sweep, series_name: str) -> StoredChart:
    """Returns one series, with a curve for each run of a sweep."""
    series = scenario.model.series_by_name[series_name]
    swept = " and ".join(_input_title(scenario, name) for name in sweep.axes).lower()
    runs = sweep.curves[series_name].reshape(-1, scenario.days + 1)
    lines = dict(zip(run_labels(sweep), runs, strict=True))
    return curves_chart(f"{series.label}, by {swept}", series.unit, lines)


def run_labels(sweep: Sweep) -> list[str]:
    """Returns a label for each run of a sweep, which gives the values of the swept inputs."""
    labels = []
    for row in sweep.rows():
        labels.append(" and ".join(_short_number(row[name]) for name in sweep.axes))
    return labels


def _input_title(scenario: Scenario, name: str) -> str:
    # The title of `start_infectious` is only "Infectious", which would read as the series.
    return "first cases" if "start_" in name else scenario.parameter(name).title


def _short_number(number: float) -> str:
    return f"{number:,.10g}" if number >= 1000 else f"{number:.4g}"


def _plain_list(values: ArrayLike) -> list[Any]:
    """Returns the values as floats, with None in place of NaN, which JSON cannot hold."""
    return [None if np.isnan(number) else number for number in np.asarray(values, float).tolist()]
