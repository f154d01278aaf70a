"""Stretches of time to mark on a scenario's charts: measures, dated changes and flagged days.

assets/js/charts/periods.js draws them. Here a "spell" is one stretch in which a measure is in
force, a "band" is the bar that marks it, and a "lane" is a row of bands, counted from 0. The
model's own `Window`s get a lane each, then the measures do, and dated changes share the last.

A band's `key` tells the browser which it is from one reply to the next, and its `names` are the
inputs that dragging it edits. A flag is a series that is 1, or "raised", on days worth pointing
out (`Model.flags`).
"""

from typing import Any

from ...models.analysis.run import flagged_stretches
from ...models.declaration import Measure, Window
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary
from ..text import words
from ..text.framing import framing_of
from ..text.measures import Periods
from . import theme

#: The most spells of one measure that are drawn. More could not be told apart.
MOST_SPELLS = 200


def periods(scenario: Scenario, summary: Summary) -> dict[str, Any]:
    """Returns the `measures`' bands, the `changes`' marks, the `flags`, and how many `lanes`."""
    windows = [window for window in scenario.model.windows if _acts(scenario, window)]
    bands = [_window_band(scenario, window, lane) for lane, window in enumerate(windows)]
    lane_count = len(windows)

    measures = zip(scenario.measures, summary.periods, strict=True)
    for number, (measure, spells) in enumerate(measures, 1):
        bands += _measure_bands(scenario, measure, spells, number=number, lane=lane_count)
        # A triggered measure keeps its lane, so that the chart holds still as spells come and go.
        if spells or (measure.when and not measure.off):
            lane_count += 1

    changes = _change_marks(scenario, lane=lane_count)
    if changes:
        lane_count += 1
    flags = _flags(scenario, summary)
    return {"measures": bands, "changes": changes, "flags": flags, "lanes": lane_count}


def _acts(scenario: Scenario, window: Window) -> bool:
    """Returns whether one of the model's windows is worth drawing.

    It must have a length. If it has `amounts`, the scenario, one of its changes or one of its
    measures must also set one of those to something other than 0.
    """
    if not scenario.values[window.length.name]:
        return False
    if not window.amounts:
        return True
    settings = [scenario.values]
    settings += [change.set for change in scenario.changes]
    settings += [measure.set for measure in scenario.measures]
    return any(values.get(amount.name) for values in settings for amount in window.amounts)


def _window_band(scenario: Scenario, window: Window, lane: int) -> dict[str, Any]:
    """Returns the band of one of the model's own windows, such as a quarantine."""
    return {
        "label": window.label,
        "key": window.start.name,
        "names": [window.start.name, window.length.name],
        "start": scenario.values[window.start.name],
        "length": scenario.values[window.length.name],
        "colour": theme.section_colour(scenario.model, window.start.section),
        "lane": lane,
    }


def _measure_bands(
    scenario: Scenario, measure: Measure, spells: Periods, *, number: int, lane: int
) -> list[dict[str, Any]]:
    """Returns a band for each spell of the scenario's measure with this number, counted from 1."""
    bands = []
    for k, (start, end) in enumerate(spells[:MOST_SPELLS]):
        if measure.when:  # its trigger decides its days, so they cannot be dragged
            key = f"m{number}-{k}"
            names = []
        else:
            key = f"day@m{number}"
            names = [key, f"length@m{number}"]
            end = start + measure.terms["length"]  # even past the horizon, to be dragged whole
        if end is None:
            end = scenario.days
        bands.append(
            {
                "colour": theme.colour_of_measure(number),
                "lane": lane,
                "label": measure.name if k == 0 else "",
                "key": key,
                "names": names,
                "start": start,
                "length": end - start,
            }
        )
    return bands


def _change_marks(scenario: Scenario, lane: int) -> list[dict[str, Any]]:
    """Returns a mark at the day of each dated change."""
    return [
        {
            "label": f"Change {number}",
            "key": f"day@{number}",
            "names": [f"day@{number}"],
            "lane": lane,
            "start": change.day,
            "colour": theme.MUTED,
        }
        for number, change in enumerate(scenario.changes, 1)
    ]


def _flags(scenario: Scenario, summary: Summary) -> list[dict[str, Any]]:
    """Returns the days on which each of the model's flags is raised, as numbers and in words."""
    flags = []
    for name in scenario.model.flags:
        series = scenario.model.series_by_name[name]
        stretches = flagged_stretches(summary.series[name])
        if stretches:
            spans = [
                str(first) if first == last else f"{first}–{last}" for first, last in stretches
            ]
            days = f"days {words.listing(spans, most=4, separator=', ')}"
        elif framing_of(scenario).lists_unraised_flags:
            days = "never"
        else:
            continue
        colour = theme.series_colours([series])[name]
        flags.append({"text": f"{series.label}: {days}", "stretches": stretches, "colour": colour})
    return flags
