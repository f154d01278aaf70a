"""Stretches of time to mark on the charts: measures, dated changes and flagged days."""

from typing import Any

from ...models.analysis.run import flagged_stretches
from ...models.analysis.summary import Summary
from ...models.scenario import Scenario
from ..text import words
from . import theme


def periods(scenario: Scenario, now: Summary) -> dict[str, list[dict[str, Any]]]:
    """`names` are the inputs that dragging one edits."""
    model, values = scenario.model, scenario.values
    measures = [
        {
            "label": window.label,
            "names": [window.start.name, window.length.name],
            "start": values[window.start.name],
            "length": values[window.length.name],
            "colour": theme.measure_colour(model, window.start.section),
        }
        for window in model.windows
        if values[window.length.name]
    ]
    changes = [
        {"label": f"Change {k}", "names": [f"day@{k}"], "start": change.day, "colour": theme.MUTED}
        for k, change in enumerate(scenario.changes, 1)
    ]
    flags = []
    for name in model.flags:
        series, stretches = model.series_by_name[name], flagged_stretches(now.series[name])
        spans = [str(a) if a == b else f"{a}–{b}" for a, b in stretches]
        days = f"days {words.listing(spans, most=4, separator=', ')}" if spans else "never"
        colour = theme.series_colours([series])[name]
        flags.append({"text": f"{series.label}: {days}", "stretches": stretches, "colour": colour})
    return {"measures": measures, "changes": changes, "flags": flags}
