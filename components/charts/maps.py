"""Charts whose axes are not time, with tables. assets/js/charts/figure.js draws them."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...models.common.arrays import Floats
from ...models.scenario import Scenario
from ..text import words
from . import theme

BAR = {"thickness": 10, "outlinewidth": 0, "xpad": 8, "exponentformat": "B"}


def escaped(text: str) -> str:
    """Plotly reads tags in its text, and a measure's name is the user's."""
    return re.sub("[&<>]", lambda mark: f"&#{ord(mark[0])};", text)


def _cells(grid: Floats) -> list[list[float | None]]:
    return [[x if math.isfinite(x) else None for x in row] for row in grid.tolist()]


def _texts(grid: Floats, digits: int) -> list[list[str]]:
    return [[words.number(x, digits) for x in row] for row in grid.tolist()]


def _colours(grid: Floats, ramp: Sequence[str]) -> dict[str, Any]:
    scale = [[i / (len(ramp) - 1), colour] for i, colour in enumerate(ramp)]
    reach = float(np.nan_to_num(np.abs(grid)).max()) or 1
    return {
        "colorscale": scale,
        **({"zmin": -reach, "zmax": reach} if ramp == theme.SIGNED else {}),
    }


def matrix(rows: Sequence[str], columns: Sequence[str], grid: Floats, log: bool) -> dict[str, Any]:
    """Sizes, (rows, columns), each written in its cell. `log` shades over six powers of ten."""
    shade = grid / (np.nan_to_num(grid).max() or 1)
    shade = np.log10(np.maximum(shade, 1e-6)) / 6 + 1 if log else np.sqrt(shade)
    short = [["" if math.isnan(x) else words.brief(x) for x in row] for row in grid.tolist()]
    trace = {
        "type": "heatmap",
        "x": [words.wrapped(column) for column in columns],
        "y": list(map(escaped, rows)),
        "z": _cells(shade),
        "text": short,
        "customdata": _texts(grid, 4),
        "texttemplate": "%{text}",
        "textfont": {"size": 11, "color": theme.INK},
        "hovertemplate": "%{x}<br>%{y}<br>%{customdata}<extra></extra>",
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        **_colours(shade, theme.RAMP[:2]),
    }
    axis = {"showgrid": False, "fixedrange": True, "automargin": True, "type": "category"}
    axis |= {"ticks": ""}
    layout = theme.layout(
        margin={"l": 4, "r": 4, "t": 4, "b": 4},
        xaxis=axis | {"side": "top", "tickangle": 0, "tickfont": {"size": 10}},
        yaxis=axis | {"autorange": "reversed", "dtick": 1, "ticklabelstandoff": 6},
    )
    table = [[row, *cells] for row, cells in zip(rows, _texts(grid, 4), strict=True)]
    size = {"height": 56 + 24 * len(rows), "width": 170 + 58 * len(columns)}
    return {"data": [trace], "layout": layout, "table": [["Input", *columns], *table], "size": size}


def _axis(scenario: Scenario, name: str, log: bool) -> dict[str, Any]:
    parameter = scenario.parameter(name)
    share = parameter.unit == "share"
    unit = "" if share or not parameter.unit else f" ({parameter.unit})"
    return {
        "title": {"text": escaped(words.title(scenario, name)) + unit, "font": {"size": 12}},
        "type": "log" if log else "linear",
        **({"tickformat": ".4~%"} if share else {"exponentformat": "B"}),
    }


def plane(
    scenario: Scenario,
    axes: dict[str, Floats],
    logs: Sequence[bool],
    grid: Floats,
    label: str,
    signed: bool,
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A heat map and a surface of values over two inputs, (first, second)."""
    (across, x), (up, y) = axes.items()
    xaxis, yaxis = (_axis(scenario, name, log) for name, log in zip(axes, logs, strict=True))
    x_texts, y_texts = (
        [words.amount(scenario.parameter(name), value) for value in values]
        for name, values in axes.items()
    )
    texts, titles = _texts(grid.T, 4), [words.title(scenario, name) for name in axes]
    hover = [
        [
            f"{escaped(titles[0])}: {a}<br>{escaped(titles[1])}: {b}<br><b>{z}</b>"
            for a, z in zip(x_texts, row, strict=True)
        ]
        for b, row in zip(y_texts, texts, strict=True)
    ]
    shared = {"x": x.tolist(), "y": y.tolist(), "z": _cells(grid.T), "text": hover}
    shared |= {"hoverinfo": "text", "colorbar": BAR}
    colours = _colours(grid, theme.SIGNED if signed else theme.RAMP)
    data: list[dict[str, Any]] = [{"type": "heatmap", **shared, **colours}]
    if all(values.min() <= scenario[name] <= values.max() for name, values in axes.items()):
        marker = {"size": 11, "color": theme.PAPER, "line": {"color": theme.INK, "width": 2}}
        here = {"x": [scenario[across]], "y": [scenario[up]], "marker": marker, "cliponaxis": False}
        data.append({"type": "scatter", "hoverinfo": "text", "text": ["Your scenario"], **here})
    edge = {"showgrid": False, "zeroline": False, "automargin": True, "ticks": "outside"}
    edge |= {"tickcolor": theme.GRID, "ticklabelstandoff": 2}
    margin = {"l": 8, "r": 8, "t": 8, "b": 8}
    flat = theme.layout(margin=margin, xaxis=xaxis | edge, yaxis=yaxis | edge)
    scene = {
        "xaxis": theme.axis(**xaxis, nticks=5),
        "yaxis": theme.axis(**yaxis, nticks=5),
        "zaxis": theme.axis(
            title={"text": escaped(label), "font": {"size": 12}}, exponentformat="B"
        ),
        "aspectratio": {"x": 1.25, "y": 1.25, "z": 0.7},
        "camera": {"eye": {"x": -1.1, "y": -1.6, "z": 0.55}, "center": {"z": -0.15}},
    }
    colours = colours if signed else _colours(grid, theme.RAMP[1:])  # the palest would vanish
    limits = {key.replace("z", "c"): value for key, value in colours.items()}
    limits["lighting"] = {"ambient": 0.75, "diffuse": 0.3, "specular": 0, "fresnel": 0}
    surface = {"type": "surface", **shared, **limits, "showscale": False}
    rows = [[b, *row] for b, row in zip(y_texts, texts, strict=True)]
    table = [[f"{titles[1]} (down); {titles[0]} (across)", *x_texts], *rows]
    solid = theme.layout(margin=margin, scene=scene, uirevision="camera")
    return (
        {"title": label, "data": data, "layout": flat, "table": table},
        {"title": label, "data": [surface], "layout": solid, "table": table},
    )


def free_layout(across: str, legend: bool, **xaxis: Any) -> dict[str, Any]:
    """For lines over something other than time."""
    title = {"text": escaped(across), "font": {"size": 12}}
    shared = {"exponentformat": "B", "automargin": True}
    return theme.layout(
        margin={"l": 8, "r": 16, "t": 8, "b": 8},
        xaxis=theme.axis(title=title, showgrid=False, **shared, **xaxis),
        yaxis=theme.axis(rangemode="tozero", hoverformat=",.4~r", **shared),
        showlegend=legend,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
    )
