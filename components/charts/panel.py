"""One panel of a scenario's chart: some series with their baselines, bands, data and thresholds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...models.common.arrays import Floats
from ...models.declaration import Measure, Series
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary
from ..text import words
from ..text.measures import threshold as threshold_text
from . import axes, theme
from .drawing import Drawing
from .traces import ChartLine, Spread, line_trace, packed, ribbon_traces, ribbons_of, trace_id

#: What a measure does at each of its thresholds.
_VERBS = {"above": "starts", "below": "ends"}


class CurvePanel:
    """Builds the plotly figure of the series `members`, which have one unit.

    Call the `add_` methods in the order of the legend, and then `figure`.
    """

    def __init__(
        self, drawing: Drawing, members: Sequence[Series], scenario: Scenario, summary: Summary
    ) -> None:
        self._drawing = drawing
        self._members = members
        self._scenario = scenario
        self._summary = summary
        self._has_one_series = len(members) == 1
        self._time_steps = axes.trace_times(scenario)
        #: The series along the bottom, if this is a phase plane.
        self._across: Series | None = None
        if drawing.against != "time":
            self._across = scenario.model.series_by_name[drawing.against]
        #: Whether it shows one series split by group. The total is then in ink, and each group
        #: has a colour.
        self._is_split = self._has_one_series and drawing.chart.by_group and bool(members[0].parts)
        self._colours = theme.series_colours(members)
        if self._is_split:
            self._colours[members[0].name] = theme.INK
        #: The traces so far. An earlier one is drawn over a later one.
        self._traces: list[dict[str, Any]] = []

    def add_series(self) -> None:
        """Adds a line for each member, and for its parts, its limit and thresholds that move."""
        for series in self._members:
            name = "All ages" if self._is_split else series.label
            colour = self._colours[series.name]
            self._add_line(series, self._summary, "total", name, color=colour, width=2.5)
            for companion in self._drawing.companions(series):
                if companion.name not in self._scenario.past.unset_limits:
                    self._add_companion(companion, colour)
        self._add_moving_thresholds()

    def _add_companion(self, series: Series, colour_of_total: str) -> None:
        """Adds a line for a member's limit, or for one group's part of it."""
        model = self._scenario.model
        summary = self._summary
        if series.group is None:
            self._add_line(series, summary, "limit", series.label, color=theme.BLUE, dash="dot")
        elif self._has_one_series:
            colour = theme.group_colour(model, series.group)
            self._add_line(series, summary, "part", series.group.label, color=colour)
        else:  # the colour names the series, so the width must name the group
            width = 0.6 + 0.5 * model.groups.index(series.group)
            self._add_line(
                series, summary, "part", series.label, color=colour_of_total, width=width
            )

    def add_baseline(self, baseline: Summary) -> None:
        """Adds a dashed line for each member as it is in the baseline."""
        for series in self._members:
            if self._has_one_series:
                name = "Baseline"
                colour = theme.MUTED
            else:
                name = f"{series.label}, baseline"
                colour = self._colours[series.name]
            self._add_line(
                series, baseline, "baseline", name, color=colour, dash="5px,4px", width=1.2
            )

    def _add_line(
        self, series: Series, summary: Summary, role: str, name: str, *, color: str, **style: Any
    ) -> None:
        """Adds a series as `summary` has it. `color` and `style` are plotly's, for a line.

        `role` is "total", "part", "limit" or "baseline", and becomes the trace's `meta`.
        """
        is_baseline = role == "baseline"
        uid = trace_id(f"baseline_{series.name}" if is_baseline else series.name)
        x_values = self._time_steps
        if self._across:
            x_values = {"x": self._daily_values(self._across, summary)}
        trace = {
            "type": "scatter",
            "mode": "lines",
            "uid": uid,
            "name": name,
            "meta": role,
            **x_values,
            "y": self._daily_values(series, summary),
            "legendrank": len(self._traces),
        }
        if series.name in summary.smooth and self._drawing.shows_levels_over_time:
            smooth = summary.smooth[series.name]
            trace["smooth"] = packed(self._drawing.scaled(series, smooth, summary.population))
        # The lines of one group have one entry in the legend.
        trace["legendgroup"] = "baseline" if is_baseline else uid
        trace["line"] = {"color": color, "width": 1.5, "simplify": False, **style}
        self._traces.append(trace)

    def _daily_values(self, series: Series, summary: Summary) -> dict[str, str]:
        values = summary.series[series.name]
        return packed(self._drawing.scaled(series, values, summary.population))

    def add_bands(self, spread: Spread) -> None:
        """Adds the 50% and 90% bands of the members that are in `spread`."""
        population = self._summary.population
        # A calibration's draws can grow far beyond its most probable run, so their 90% band may
        # run off the top of the chart.
        loose = self._scenario.past.draw_count > 0
        for series in self._members:
            if series.name not in spread:
                continue
            percentiles = {
                percent: self._drawing.scaled(series, curve, population)
                for percent, curve in spread[series.name].items()
            }
            prefix = "" if self._has_one_series else f"{series.label}, "
            ribbons = [
                ribbon._replace(each_day=(len(ribbon.low) - 1) // self._scenario.days)
                for ribbon in ribbons_of(percentiles, loose, prefix)
            ]
            self._traces += ribbon_traces(
                series.name,
                ribbons,
                self._time_steps,
                legend="50% and 90% bands",
                colour=self._colours[series.name],
            )

    def add_observed(self, observed: Mapping[str, ChartLine]) -> None:
        """Adds, over all else, the data points of any series that is drawn against time."""
        if self._across or not observed:
            return
        for member in self._members:
            for series in (member, *self._drawing.companions(member)):
                if series.name in observed:
                    points = observed[series.name]
                    values = self._drawing.scaled(series, points.values, self._summary.population)
                    points = points._replace(values=values)
                    trace = line_trace(f"observed_{series.name}", points, self._time_steps)
                    self._traces.insert(0, trace)

    def figure(self) -> dict[str, Any]:
        """Returns the traces that have been added, with their layout."""
        drawing = self._drawing
        first = self._members[0]
        levels = []
        if drawing.chart.mark is not None and drawing.values != "change":
            levels.append(drawing.chart.mark)
        layout = axes.panel_layout(
            self._scenario,
            scale=drawing.axis,
            identity=f"{drawing} {first.name}",
            levels=levels,
            phase_title=self._phase_title(),
            label_marks=drawing.major,
        )
        thresholds = self._thresholds()
        threshold_levels = [threshold["value"] * threshold["scale"] for threshold in thresholds]
        layout["meta"] |= {
            "thresholds": thresholds,
            "include": [*levels, *threshold_levels],  # the vertical axis must reach these
            "title": first.label if self._has_one_series else "",
            "unit": drawing.unit(first),
            "across": self._across.label if self._across else None,
        }
        return {"data": self._traces[::-1], "layout": layout}  # plotly draws the last on top

    def _phase_title(self) -> str | None:
        """Returns the title of the horizontal axis, or None if that is time."""
        if not self._across:
            return None
        parts = (self._across.label, self._drawing.unit(self._across))
        return ", ".join(part for part in parts if part)

    def _watching(self) -> list[tuple[int, Measure, Series]]:
        """Returns each measure whose thresholds are drawn, with its number and its series."""
        if not self._drawing.shows_levels_over_time:
            return []
        member_by_name = {series.name: series for series in self._members}
        return [
            (number, measure, member_by_name[measure.when])
            for number, measure in enumerate(self._scenario.measures, 1)
            if not measure.off and measure.when in member_by_name
        ]

    def _threshold_unit(self, measure: Measure, watched: Series) -> Floats:
        """Returns (days,): where a threshold of 1 is drawn.

        That is NaN in the past and while a limit is not set, if the threshold is a share of it.
        """
        scenario = self._scenario
        unit = np.ones(scenario.days + 1)
        if measure.of_limit and watched.limit:
            name = watched.limit.name
            unit = np.array(self._summary.series[name])
            unit[: scenario.today] = np.nan
            if name in scenario.past.unset_limits:
                _, stands_for_none = scenario.parameter(name).limits
                unit[unit >= stands_for_none] = np.nan
        return self._drawing.scaled(watched, unit, self._summary.population)

    def _add_moving_thresholds(self) -> None:
        """Adds a line for each threshold that follows a limit that changes during the run."""
        for number, measure, watched in self._watching():
            unit = self._threshold_unit(measure, watched)
            if not _varies(unit):
                continue
            style = {"color": theme.colour_of_measure(number), "width": 1.5, "dash": "7px,4px"}
            for term, value in measure.terms.items():
                self._traces.append(
                    {
                        "type": "scatter",
                        "mode": "lines",
                        "uid": trace_id(f"{term}_m{number}"),
                        "name": f"{measure.name} {_VERBS[term]}",
                        "meta": "limit",
                        **self._time_steps,
                        "y": packed(value * unit),
                        "legendrank": len(self._traces),
                        "legendgroup": f"{term}_m{number}",
                        "line": {"simplify": False, **style},
                    }
                )

    def _thresholds(self) -> list[dict[str, Any]]:
        """Returns the levels at which measures start and end, if they watch one of the members.

        The user can drag each, as long as it stays `over` or `under` the measure's other level.
        `scale` turns the input's value into the unit that is drawn. One that `moves` has a line
        among the traces, and is given here at its first level.
        """
        thresholds = []
        for number, measure, watched in self._watching():
            unit = self._threshold_unit(measure, watched)
            known = unit[np.isfinite(unit)]
            if not known.size:
                continue
            scale = float(known[0])
            for term, value in measure.terms.items():
                level = brief_level = words.figure(value * scale)
                if measure.of_limit:
                    brief_level = f"{words.number(100 * value, 4)}%"
                    share = threshold_text(self._scenario, measure, value)
                    level = share if _varies(unit) else f"{share} ({level})"
                bound = {"over": measure.below} if term == "above" else {"under": measure.above}
                thresholds.append(
                    {
                        "name": f"{term}@m{number}",
                        "label": f"{measure.name} {_VERBS[term]}: {level}",
                        "brief": f"{measure.name} {_VERBS[term]}: {brief_level}",
                        "value": value,
                        "scale": scale,
                        "moves": _varies(unit),
                        "colour": theme.colour_of_measure(number),
                        **bound,
                    }
                )
        return thresholds


def _varies(values: Floats) -> bool:
    """Returns whether the values that are defined differ by more than rounding."""
    known = values[np.isfinite(values)]
    return bool(known.size) and not np.allclose(known, known[0], rtol=1e-9, atol=0)
