"""Charts whose axes are not time: heat maps, surfaces, and the layout for lines over an input.

Each is one whole plotly figure with its data `table`. assets/js/charts/figure.js draws them.
A "matrix" has named rows and columns. A "plane" is a quantity over the values of two inputs.
"""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...models.common.arrays import Floats
from ...models.scenario import Scenario
from ..text import words
from . import theme

COLOUR_BAR = {"thickness": 10, "outlinewidth": 0, "xpad": 8, "exponentformat": "B"}
PLANE_MARGIN = {"l": 8, "r": 8, "t": 8, "b": 8}
#: The powers of ten that a matrix's shades span on a log scale.
SHADED_POWERS = 6


def escaped(text: str) -> str:
    """Returns text in which plotly will read no tags. A name may be the user's."""
    return re.sub("[&<>]", lambda match: f"&#{ord(match.group())};", text)


def _axis_title(text: str) -> dict[str, Any]:
    return {"text": text, "font": {"size": 12}}


def _cell_values(grid: Floats) -> list[list[float | None]]:
    """Returns a grid as JSON can hold it, with None where it is not finite."""
    return [[value if math.isfinite(value) else None for value in row] for row in grid.tolist()]


def _cell_texts(grid: Floats) -> list[list[str]]:
    return [[words.number(value, 4) for value in row] for row in grid.tolist()]


def _colour_scale(colours: Sequence[str]) -> list[list[float | str]]:
    """Returns plotly's scale through these colours, at even steps."""
    return [[k / (len(colours) - 1), colour] for k, colour in enumerate(colours)]


def matrix(rows: Sequence[str], columns: Sequence[str], grid: Floats, log: bool) -> dict[str, Any]:
    """Returns a heat map of `grid`, which is (rows, columns), with each value written in its cell.

    The values must not be negative. The shade goes by their logarithm if `log`, and else by their
    square root.
    """
    share_of_largest = grid / (np.nan_to_num(grid).max() or 1)
    if log:
        shade = np.log10(np.maximum(share_of_largest, 10**-SHADED_POWERS)) / SHADED_POWERS + 1
    else:
        shade = np.sqrt(share_of_largest)
    texts = _cell_texts(grid)
    short_texts = [
        ["" if math.isnan(size) else words.brief(size) for size in row] for row in grid.tolist()
    ]
    trace = {
        "type": "heatmap",
        "x": [words.wrapped(column) for column in columns],
        "y": [escaped(row) for row in rows],
        "z": _cell_values(shade),
        "text": short_texts,
        "customdata": texts,
        "texttemplate": "%{text}",
        "textfont": {"size": 11, "color": theme.INK},
        "hovertemplate": "%{x}<br>%{y}<br>%{customdata}<extra></extra>",
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "colorscale": _colour_scale([theme.PALE, theme.LIGHT_BLUE]),
    }
    axis = {
        "showgrid": False,
        "fixedrange": True,
        "automargin": True,
        "type": "category",
        "ticks": "",
    }
    layout = theme.layout(
        margin={"l": 4, "r": 4, "t": 4, "b": 4},
        xaxis=axis | {"side": "top", "tickangle": 0, "tickfont": {"size": 10}},
        yaxis=axis | {"autorange": "reversed", "dtick": 1, "ticklabelstandoff": 6},
    )
    table = [["Input", *columns]]
    table += [[row, *cells] for row, cells in zip(rows, texts, strict=True)]
    pixels = {"height": 56 + 24 * len(rows), "width": 170 + 58 * len(columns)}
    return {"data": [trace], "layout": layout, "table": table, "size": pixels}


class _SweptInput(NamedTuple):
    """One of the two inputs of a plane."""

    title: str
    #: The values that were tried.
    values: Floats
    #: Each of those values as text, with its unit.
    texts: list[str]
    #: The scenario's own value.
    current: float
    #: Plotly's settings for its axis.
    axis: dict[str, Any]

    @property
    def covers_current(self) -> bool:
        return bool(self.values.min() <= self.current <= self.values.max())


def _swept_input(scenario: Scenario, name: str, values: Floats, log: bool) -> _SweptInput:
    """Returns what a plane shows of an input that was swept over these values."""
    parameter = scenario.parameter(name)
    title = words.title(scenario, name)
    if parameter.unit == "share":
        unit = ""
        ticks = {"tickformat": ".4~%"}
    else:
        unit = f" ({parameter.unit})" if parameter.unit else ""
        ticks = {"exponentformat": "B"}
    axis = {"title": _axis_title(escaped(title) + unit), "type": "log" if log else "linear"}
    return _SweptInput(
        title=title,
        values=values,
        texts=[words.amount(parameter, value) for value in values],
        current=scenario[name],
        axis=axis | ticks,
    )


def plane(
    scenario: Scenario,
    axes: dict[str, Floats],
    logs: Sequence[bool],
    grid: Floats,
    label: str,
    signed: bool,
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Returns a heat map and a surface of a quantity over two inputs.

    `axes` has each input's values, `logs` whether its axis is logarithmic, and `grid` is
    (first input, second input). `label` names the quantity. If `signed`, values under 0 are blue
    and those over 0 are orange.
    """
    across, up = (
        _swept_input(scenario, name, values, log)
        for (name, values), log in zip(axes.items(), logs, strict=True)
    )
    texts = _cell_texts(grid.T)
    cells = {
        "x": across.values.tolist(),
        "y": up.values.tolist(),
        "z": _cell_values(grid.T),
        "text": _hover_texts(across, up, texts),
        "hoverinfo": "text",
        "colorbar": COLOUR_BAR,
    }
    heat_map = {"type": "heatmap", **cells}
    surface = {"type": "surface", **cells}
    if signed:
        reach = float(np.nan_to_num(np.abs(grid)).max()) or 1
        heat_map |= {"colorscale": _colour_scale(theme.SIGNED), "zmin": -reach, "zmax": reach}
        surface |= {"colorscale": _colour_scale(theme.SIGNED), "cmin": -reach, "cmax": reach}
    else:
        heat_map["colorscale"] = _colour_scale(theme.RAMP)
        surface["colorscale"] = _colour_scale(theme.RAMP[1:])  # the palest would vanish
    surface["lighting"] = {"ambient": 0.75, "diffuse": 0.3, "specular": 0, "fresnel": 0}
    surface["showscale"] = False

    flat_traces = [heat_map]
    if across.covers_current and up.covers_current:
        flat_traces.append(_scenario_marker(across.current, up.current))
    table = [[f"{up.title} (down); {across.title} (across)", *across.texts]]
    table += [[up_text, *row] for up_text, row in zip(up.texts, texts, strict=True)]
    flat_layout = _heat_map_layout(across, up)
    solid_layout = _surface_layout(across, up, label)
    return (
        {"title": label, "data": flat_traces, "layout": flat_layout, "table": table},
        {"title": label, "data": [surface], "layout": solid_layout, "table": table},
    )


def _hover_texts(across: _SweptInput, up: _SweptInput, texts: list[list[str]]) -> list[list[str]]:
    """Returns each cell's text under the values of its two inputs, (up, across)."""
    x_title = escaped(across.title)
    y_title = escaped(up.title)
    rows = []
    for y, row in zip(up.texts, texts, strict=True):
        cells = zip(across.texts, row, strict=True)
        rows.append([f"{x_title}: {x}<br>{y_title}: {y}<br><b>{z}</b>" for x, z in cells])
    return rows


def _scenario_marker(x: float, y: float) -> dict[str, Any]:
    """Returns the trace of a ring at the scenario's own values."""
    return {
        "type": "scatter",
        "hoverinfo": "text",
        "text": ["Your scenario"],
        "x": [x],
        "y": [y],
        "marker": {"size": 11, "color": theme.PAPER, "line": {"color": theme.INK, "width": 2}},
        "cliponaxis": False,
    }


def _heat_map_layout(across: _SweptInput, up: _SweptInput) -> dict[str, Any]:
    """Returns the layout of a plane seen from above."""
    style = {
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
        "ticks": "outside",
        "tickcolor": theme.GRID,
        "ticklabelstandoff": 2,
    }
    return theme.layout(margin=PLANE_MARGIN, xaxis=across.axis | style, yaxis=up.axis | style)


def _surface_layout(across: _SweptInput, up: _SweptInput, label: str) -> dict[str, Any]:
    """Returns the layout of a plane in three dimensions. The camera stays where a user turns it."""
    scene = {
        "xaxis": theme.axis(**across.axis, nticks=5),
        "yaxis": theme.axis(**up.axis, nticks=5),
        "zaxis": theme.axis(title=_axis_title(escaped(label)), exponentformat="B"),
        "aspectratio": {"x": 1.25, "y": 1.25, "z": 0.7},
        "camera": {"eye": {"x": -1.1, "y": -1.6, "z": 0.55}, "center": {"z": -0.15}},
    }
    return theme.layout(margin=PLANE_MARGIN, scene=scene, uirevision="camera")


def free_layout(across: str, legend: bool, **xaxis: Any) -> dict[str, Any]:
    """Returns the layout for lines over something other than time, whose title is `across`."""
    style = {"exponentformat": "B", "automargin": True}
    return theme.layout(
        margin={"l": 8, "r": 16, "t": 8, "b": 8},
        xaxis=theme.axis(title=_axis_title(escaped(across)), showgrid=False, **style, **xaxis),
        yaxis=theme.axis(rangemode="tozero", hoverformat=",.4~r", **style),
        showlegend=legend,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
    )
