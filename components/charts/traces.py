"""Lines and bands over time, and the plotly traces that they become.

A trace's `meta` is its role, by which assets/js/charts/ tells totals, parts, limits, baselines and
bands apart. `y` has its values on whole days, and `smooth` has any that lie closer together.
"""

import base64
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...models.common.arrays import Floats

#: One series' curves by percentile: 5, 25, 50, 75 and 95.
Percentiles = Mapping[int, Floats]
#: The percentiles of some series, by name. Each curve has one value a day, or several.
Spread = Mapping[str, Percentiles]

#: A band's opacity, as the two hexadecimal digits to append to its colour. 0x24 is 14%.
BAND_OPACITY = "24"
#: More data points than this are drawn smaller.
MOST_LARGE_POINTS = 50


class ChartLine(NamedTuple):
    """A curve or a set of data points, from day 0 on."""

    name: str
    values: Floats
    colour: str
    #: One of plotly's dash styles, or "points".
    dash: str = "solid"
    #: How many of its values there are to a day. Its table has only those of whole days.
    each_day: int = 1

    @classmethod
    def over(
        cls, days: int, name: str, values: Floats, colour: str, dash: str = "solid"
    ) -> "ChartLine":
        """Returns the line through values at even steps from day 0 to `days`."""
        return cls(name, values, colour, dash, each_day=(len(values) - 1) // days)


class Ribbon(NamedTuple):
    """A shaded band between two curves."""

    name: str
    low: Floats
    high: Floats
    #: Whether the vertical axis ignores it. It may then run off the top, and not flatten the lines.
    loose: bool = False
    #: How many values each of its edges has to a day.
    each_day: int = 1


def ribbons_of(percentiles: Percentiles, loose: bool, name: str = "") -> list[Ribbon]:
    """Returns the 50% band and the 90% band, with `name` before their own names.

    If `loose`, the wider one may run off the top.
    """
    return [
        Ribbon(f"{name}50% band", percentiles[25], percentiles[75]),
        Ribbon(f"{name}90% band", percentiles[5], percentiles[95], loose),
    ]


def packed(values: Floats) -> dict[str, str]:
    """Returns values as plotly's packed array. Single precision is plenty for drawing."""
    with np.errstate(over="ignore"):  # the browser leaves a gap at an infinite value
        as_bytes = values.astype("<f4").tobytes()
    return {"dtype": "f4", "bdata": base64.b64encode(as_bytes).decode()}


def trace_id(name: str) -> str:
    """Returns a name as a trace's `uid`. That goes into a CSS class, and a name may have dots."""
    return re.sub(r"[^A-Za-z0-9_]", lambda match: f"-{ord(match.group())}-", name)


def _y_values(values: Floats, each_day: int) -> dict[str, Any]:
    """Returns a trace's values on whole days, and also all of them if there are more."""
    fields = {"y": packed(values[::each_day])}
    if each_day > 1:
        fields["smooth"] = packed(values)
    return fields


def line_trace(uid: str, line: ChartLine, x_values: Mapping[str, Any]) -> dict[str, Any]:
    """Returns a line's trace. `x_values` are from `axes.trace_times`."""
    trace = {
        "type": "scatter",
        "mode": "lines",
        "uid": trace_id(uid),
        "name": line.name,
        "meta": "total",
        **x_values,
        **_y_values(line.values, line.each_day),
        "legendgroup": f"line {line.name}",
    }
    dash = line.dash
    if dash == "points":
        size = 7 if np.isfinite(line.values).sum() <= MOST_LARGE_POINTS else 4.5
        trace["mode"] = "markers"
        trace["marker"] = {"color": line.colour, "size": size, "opacity": 0.65}
        dash = "dot"
    trace["line"] = {"color": line.colour, "width": 2, "dash": dash, "simplify": False}
    return trace


def ribbon_traces(
    uid: str, ribbons: Sequence[Ribbon], x_values: Mapping[str, Any], *, legend: str, colour: str
) -> list[dict[str, Any]]:
    """Returns two traces for each ribbon: an upper edge, and the lower one that it fills down to.

    They all share one entry in the legend, with the text `legend`.
    """
    traces = []
    for k, ribbon in enumerate(ribbons):
        for edge, values in (("high", ribbon.high), ("low", ribbon.low)):
            trace: dict[str, Any] = {
                "type": "scatter",
                "mode": "lines",
                "uid": trace_id(f"{edge}{k}_{uid}"),
                "meta": "band",
                "name": f"{ribbon.name}, {edge}",
                "band": ribbon.name,
                "legendgroup": legend,
            }
            if ribbon.loose:
                trace["loose"] = True
            trace |= x_values
            trace |= _y_values(values, ribbon.each_day)
            trace["line"] = {"color": colour, "width": 0, "simplify": False}
            if edge == "high":
                trace |= {"fill": "tonexty", "fillcolor": colour + BAND_OPACITY}
            traces.append(trace)
    return traces
