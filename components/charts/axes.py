"""What lies around a chart's curves: its axes, and the lines ruled at certain days and levels."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from ...models.scenario import Scenario
from . import theme

DAY_MILLISECONDS = 86_400_000
#: A longer axis is labelled with months, and not with days. report/svg_chart.py uses this too.
MOST_DAYS_LABELLED = 200


class TimeMark(NamedTuple):
    """A day at which a chart is ruled from top to bottom."""

    day: int
    #: What a page says beside it.
    label: str
    #: What the report says, which has more room.
    long_label: str
    #: Whether its label is about the days after it, and so stands on its right. It is then dotted.
    looks_ahead: bool


def time_marks(scenario: Scenario) -> list[TimeMark]:
    """Returns a calibrated scenario's marks: at today, and at a forecast's end before the horizon.

    Any other scenario has none.
    """
    past = scenario.past
    marks = []
    if past.is_calibrated:
        marks.append(TimeMark(past.today, "Today", "Today", looks_ahead=False))
    if past.forecast_end is not None and past.forecast_end < scenario.days:
        long_label = "A scenario from here, not a forecast"
        marks.append(TimeMark(past.forecast_end, "Not a forecast", long_label, looks_ahead=True))
    return marks


def _x_of(scenario: Scenario, day: int) -> int | str:
    """Returns where a day is on the time axis: at its date, if the scenario has dates."""
    if scenario.start_date is None:
        return day
    return (scenario.start_date + timedelta(day)).isoformat()


def trace_times(scenario: Scenario, first: int = 0, every: int = 1) -> dict[str, Any]:
    """Returns the fields that put a trace's values on day `first` and each `every`-th after it."""
    step = every if scenario.start_date is None else every * DAY_MILLISECONDS
    return {"x0": _x_of(scenario, first), "dx": step}


def _time_axis(scenario: Scenario) -> dict[str, Any]:
    """Returns plotly's settings for an axis of dates or, if there are none, of days."""
    first_day = scenario.past.first_shown_day
    ends = [_x_of(scenario, first_day), _x_of(scenario, scenario.days)]
    if scenario.start_date is None:
        return {
            "type": "linear",
            "range": ends,
            "tickprefix": f"{scenario.model.time_unit} ",
            "showtickprefix": "first",
        }
    return {
        "type": "date",
        "range": ends,
        "tickformat": "%-d %b" if scenario.days - first_day <= MOST_DAYS_LABELLED else "%b %Y",
        "hoverformat": "%-d %b %Y",
    }


def _series_axis(title: str, scale: str) -> dict[str, Any]:
    """Returns plotly's settings for the horizontal axis of a phase plane."""
    heading = {"text": title, "font": {"size": 12}, "standoff": 4}
    return {"type": scale, "showgrid": True, "title": heading}


def _level_rule(level: float) -> dict[str, Any]:
    """Returns the plotly shape that rules a chart from side to side."""
    return {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "layer": "below",
        "line": {"color": theme.MUTED, "width": 1},
        "y0": level,
        "y1": level,
    }


def _mark_rule(scenario: Scenario, mark: TimeMark) -> dict[str, Any]:
    """Returns the plotly shape that rules a chart from top to bottom."""
    x = _x_of(scenario, mark.day)
    return {
        "type": "line",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "x0": x,
        "x1": x,
        "line": {"color": theme.MUTED, "width": 1, "dash": "dot" if mark.looks_ahead else "solid"},
    }


def _mark_label(scenario: Scenario, mark: TimeMark) -> dict[str, Any]:
    """Returns the plotly annotation at the top of a mark."""
    return {
        "yref": "paper",
        "y": 1,
        "yanchor": "top",
        "showarrow": False,
        "font": {"size": 11},
        "x": _x_of(scenario, mark.day),
        "text": mark.label,
        "xanchor": "left" if mark.looks_ahead else "right",
    }


def add_mark(layout: dict[str, Any], scenario: Scenario, mark: TimeMark) -> None:
    """Adds a labelled rule to a layout that `panel_layout` has made."""
    layout["shapes"].append(_mark_rule(scenario, mark))
    layout["annotations"].append(_mark_label(scenario, mark))


def show_from(layout: dict[str, Any], scenario: Scenario, day: int) -> None:
    """Makes such a layout's time axis start on a day, and takes away its marks."""
    layout["xaxis"]["range"] = [_x_of(scenario, day), _x_of(scenario, scenario.days)]
    layout["shapes"] = []
    layout["annotations"] = []


def panel_layout(
    scenario: Scenario,
    *,
    scale: str,
    identity: str,
    levels: Sequence[float] = (),
    phase_title: str | None = None,
    label_marks: bool = True,
) -> dict[str, Any]:
    """Returns the plotly layout of a panel of curves.

    `scale` is "linear" or "log". A user's zoom lasts while `identity` and the scenario's period
    stay the same. A line is ruled at each of the `levels`. With a `phase_title`, the horizontal
    axis is a series with that title, and not time. Without `label_marks`, the lines at today and at
    the end of the forecast have no words.
    """
    is_phase_plane = phase_title is not None
    x_axis = _time_axis(scenario) if phase_title is None else _series_axis(phase_title, scale)
    marks = [] if is_phase_plane else time_marks(scenario)
    rules = [_level_rule(level) for level in levels]
    rules += [_mark_rule(scenario, mark) for mark in marks]
    start = scenario.start_date.isoformat() if scenario.start_date else None
    ticks = {"ticks": "outside", "ticklen": 4, "tickcolor": theme.GRID, "tickangle": 0}
    return theme.layout(
        margin={"l": 44, "r": 16, "t": 8, "b": 42 if is_phase_plane else 24},
        hovermode="closest" if is_phase_plane else "x unified",
        legend={"traceorder": "reversed"},
        uirevision=f"{start} {scenario.days} {identity}",
        xaxis=theme.axis(showgrid=False, **ticks) | x_axis,
        yaxis=theme.axis(type=scale, nticks=6, separatethousands=True, ticklabelstandoff=4),
        shapes=rules,
        annotations=[_mark_label(scenario, mark) for mark in marks] if label_marks else [],
        # For the browser: the date of day 0, and the values that the vertical axis must reach.
        meta={"start": start, "include": list(levels)},
    )
