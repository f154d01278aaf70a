"""Stretches of time to mark on the charts: measures, dated changes and flagged days."""

from typing import Any

from ...models.analysis.run import flagged_stretches
from ...models.declaration import Window
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary
from ..text import words
from . import theme

#: Of one measure. More could not be told apart.
MOST_SPELLS = 200


def _acts(scenario: Scenario, window: Window) -> bool:
    packages = [scenario.values, *(one.set for one in scenario.changes)]
    packages += [measure.set for measure in scenario.measures]
    return not window.amounts or any(own.get(p.name) for own in packages for p in window.amounts)


def periods(scenario: Scenario, now: Summary) -> dict[str, Any]:
    """`names` are the inputs that dragging one edits."""
    model, values = scenario.model, scenario.values
    measures: list[dict[str, Any]] = [
        {
            "label": window.label,
            "key": window.start.name,
            "names": [window.start.name, window.length.name],
            "start": values[window.start.name],
            "length": values[window.length.name],
            "colour": theme.measure_colour(model, window.start.section),
        }
        for window in model.windows
        if values[window.length.name] and _acts(scenario, window)
    ]
    measures = [band | {"lane": lane} for lane, band in enumerate(measures)]
    lanes = len(measures)
    for k, (measure, spells) in enumerate(zip(scenario.measures, now.periods, strict=True), 1):
        shared = {"colour": theme.package_colour(k), "lane": lanes, "label": measure.name}
        if not measure.when:  # its band keeps its whole length, to be dragged
            spells = [(start, start + measure.terms["length"]) for start, _ in spells]
        for n, (start, end) in enumerate(spells[:MOST_SPELLS]):
            names = [] if measure.when else [f"day@m{k}", f"length@m{k}"]
            place = {"start": start, "length": (scenario.days if end is None else end) - start}
            own = {"key": names[0] if names else f"m{k}-{n}", "names": names}
            measures.append(shared | own | place | ({"label": ""} if n else {}))
        # A triggered measure keeps its lane, so that the chart holds still as spells come and go.
        lanes += bool(spells or (measure.when and not measure.off))
    changes = [
        {
            "label": f"Change {k}",
            "key": f"day@{k}",
            "names": [f"day@{k}"],
            "lane": lanes,
            "start": change.day,
            "colour": theme.MUTED,
        }
        for k, change in enumerate(scenario.changes, 1)
    ]
    flags = []
    for name in model.flags:
        series, stretches = model.series_by_name[name], flagged_stretches(now.series[name])
        spans = [str(a) if a == b else f"{a}–{b}" for a, b in stretches]
        if not stretches and model.siting:
            continue
        days = f"days {words.listing(spans, most=4, separator=', ')}" if spans else "never"
        colour = theme.series_colours([series])[name]
        flags.append({"text": f"{series.label}: {days}", "stretches": stretches, "colour": colour})
    return {
        "measures": measures,
        "changes": changes,
        "flags": flags,
        "lanes": lanes + bool(changes),
    }
