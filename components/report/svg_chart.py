"""Line charts as plain SVG, for the report, which runs no script.

Lengths are in the SVG's own units, with y downwards. An opacity is two hexadecimal digits that
follow a colour.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from ...models.common.arrays import Floats
from ...models.scenario import Scenario
from ..charts import theme
from ..charts.axes import MOST_DAYS_LABELLED, TimeMark, time_marks
from ..charts.traces import BAND_OPACITY, ChartLine, Percentiles
from ..text import words

# The margins around the curves.
LEFT = 38
RIGHT = 22
TOP = 8
BOTTOM = 20
#: The most steps between an axis' labels.
MOST_STEPS = 5
#: The opacity of bands that overlap.
FAINT_OPACITY = "14"
#: The axis goes under 0 only for a value that does so by more than this share of the highest.
NEGLIGIBLE_SHARE = 1e-6

#: The dashes of a comparison's scenarios, in order, so that they can be told apart in grey.
SCENARIO_DASHES = ("none", "7 3", "0.1 3.5", "9 3 0.1 3", "3 3", "13 3", "5 3 0.1 3 0.1 3", "1 5")

KEY = Markup('<svg class="key" viewBox="0 0 28 6" aria-hidden="true">{line}</svg>')
SVG = Markup('<svg viewBox="0 -2 {width} {height}" role="img" aria-label="{title}">{content}</svg>')
TEXT = Markup('<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text}</text>')
PATH = Markup(
    '<path d="{steps}" fill="{fill}" stroke="{stroke}" stroke-width="{width}" '
    'stroke-dasharray="{dashes}" stroke-linecap="round"/>'
)


class ChartSize(NamedTuple):
    """The size of a chart, with its margins."""

    width: int
    height: int
    #: The margin on the right, which may have to hold labels.
    right: int = RIGHT


def svg_chart(
    title: str,
    clock: Scenario,
    lines: Sequence[ChartLine],
    bands: Mapping[int, Percentiles],
    size: ChartSize,
) -> Markup:
    """Returns a chart of lines on the time axis of the scenario `clock`.

    `bands` holds the percentiles of some of the lines, by their index.
    """
    is_forecast = clock.past.draw_count > 0
    first_day = clock.past.first_shown_day
    in_view = [line.values[first_day * line.each_day :] for line in lines]
    if not is_forecast:  # a forecast's bands may run off the top, lest they flatten the lines
        in_view += [percentiles[95] for percentiles in bands.values()]
    scales = Scales(size, first_day, clock.days, np.concatenate(in_view))

    parts = [*value_axis(scales), *time_axis(scales, clock)]
    for index, percentiles in bands.items():
        parts += _bands(scales, lines[index], percentiles, overlaps=len(bands) > 1)
    # What comes later is drawn on top: the first line over the others, and data over all.
    parts += [_curve(scales, line) for line in reversed(lines) if line.dash != "points"]
    parts += [_dots(scales, line) for line in reversed(lines) if line.dash == "points"]
    parts += [mark_rule(scales, mark) for mark in time_marks(clock)]
    content = Markup().join(parts)
    return SVG.format(width=size.width, height=size.height + 2, title=title, content=content)


def _round_step(span: float) -> float:
    """Returns 1, 2 or 5 times a power of ten, such that `span` takes two to five such steps."""
    power = 10.0 ** math.floor(math.log10(span / MOST_STEPS))
    return next(
        factor * power for factor in (1, 2, 5, 10, 20) if MOST_STEPS * factor * power >= span
    )


class Scales:
    """Turns days and values into places on a chart whose axis has room for all the `values`."""

    def __init__(self, size: ChartSize, first_day: int, last_day: int, values: Floats) -> None:
        self.size = size
        self.first_day = first_day
        self.last_day = last_day
        values = np.nan_to_num(values)
        highest = max(float(values.max()), 1e-30) if values.any() else 1
        lowest = float(values.min()) if values.min() < -NEGLIGIBLE_SHARE * highest else 0
        #: The difference in value between one grid line and the next.
        self._step = _round_step(highest - lowest)
        #: The axis runs from `_bottom` times that step to `_top` times it.
        self._bottom = math.floor(lowest / self._step)
        self._top = math.ceil(highest / self._step)

    @property
    def grid_levels(self) -> list[float]:
        return [self._step * k for k in range(self._bottom, self._top + 1)]

    def x(self, day: float) -> float:
        room = self.size.width - LEFT - self.size.right
        return LEFT + room * (day - self.first_day) / (self.last_day - self.first_day)

    def y(self, value: float) -> float:
        """Returns a value's place. One that is over the axis is put at its top."""
        room = self.size.height - TOP - BOTTOM
        steps_down = max(self._top - value / self._step, 0)
        return TOP + room * steps_down / (self._top - self._bottom)

    def points(self, curve: Floats, each_day: int = 1) -> list[str]:
        """Returns "x,y" for each finite value in view, of a curve with `each_day` values a day."""
        return [
            f"{self.x(k / each_day):.1f},{self.y(value):.1f}"
            for k, value in enumerate(curve.tolist())
            if k >= self.first_day * each_day and math.isfinite(value)
        ]


def stroke(steps: str, colour: str, width: float, dashes: str = "none") -> Markup:
    return PATH.format(steps=steps, fill="none", stroke=colour, width=width, dashes=dashes)


def value_axis(scales: Scales) -> list[Markup]:
    """Returns the horizontal grid lines, each with its label."""
    parts = []
    for level in scales.grid_levels:
        y = scales.y(level)
        parts.append(
            stroke(f"M{LEFT},{y:.1f}H{scales.size.width - scales.size.right}", theme.GRID, width=1)
        )
        parts.append(TEXT.format(x=LEFT - 5, y=y + 3, anchor="end", text=words.brief(level)))
    return parts


def time_axis(scales: Scales, clock: Scenario) -> list[Markup]:
    """Returns the labels along the bottom."""
    y = scales.size.height - 5
    return [
        TEXT.format(x=scales.x(day), y=y, anchor="middle", text=label)
        for day, label in _day_labels(clock, scales.first_day).items()
    ]


def _day_labels(clock: Scenario, first_day: int) -> dict[int, str]:
    """Returns the time axis' labels, by day. A long run with dates is labelled by months."""
    start = clock.start_date
    days = range(first_day, clock.days + 1)
    if start and clock.days > MOST_DAYS_LABELLED:
        month_starts = [day for day in days if (start + timedelta(day)).day == 1]
        months_apart = math.ceil(len(month_starts) / MOST_STEPS)
        return {day: f"{start + timedelta(day):%b %Y}" for day in month_starts[::months_apart]}

    days_apart = math.ceil(_round_step(clock.days - first_day))
    labels = {}
    for day in days[::days_apart]:
        if start:
            date = start + timedelta(day)
            labels[day] = f"{date.day} {date:%b}"
        else:
            labels[day] = f"{day:,}" if day else f"{clock.model.time_unit} 0"
    return labels


def _bands(
    scales: Scales, line: ChartLine, percentiles: Percentiles, overlaps: bool
) -> list[Markup]:
    """Returns a line's 90% and 50% bands. `overlaps` is whether other lines have bands too."""
    opacity = FAINT_OPACITY if overlaps else BAND_OPACITY

    def shaded(low: Floats, high: Floats) -> Markup:
        each_day = 1 if len(low) < len(line.values) else line.each_day
        outline = [*scales.points(low, each_day), *reversed(scales.points(high, each_day))]
        steps = f"M{'L'.join(outline)}Z"
        fill = line.colour + opacity
        return PATH.format(steps=steps, fill=fill, stroke="none", width=0, dashes="none")

    return [shaded(percentiles[5], percentiles[95]), shaded(percentiles[25], percentiles[75])]


def _curve(scales: Scales, line: ChartLine) -> Markup:
    """Returns a line's path, which is empty if the line has no finite value in view."""
    points = scales.points(line.values, line.each_day)
    if not points:
        return Markup()
    return _styled("M" + "L".join(points), line)


def _styled(steps: str, line: ChartLine) -> Markup:
    """Returns a path in a line's colour and dashes. A limit's line is thinner."""
    if line.dash != "solid":
        return stroke(steps, line.colour, width=0.8, dashes="2 2")
    dashes = dict(zip(theme.SCENARIOS, SCENARIO_DASHES, strict=True)).get(line.colour, "none")
    return stroke(steps, line.colour, width=1.7, dashes=dashes)


def legend_key(line: ChartLine) -> Markup:
    """Returns a short piece of a line, to stand beside its name."""
    if line.dash == "points":
        return KEY.format(line=stroke("M6,3h0M14,3h0M22,3h0", line.colour, width=2.6))
    return KEY.format(line=_styled("M1,3H27", line))


def _dots(scales: Scales, line: ChartLine) -> Markup:
    """Returns data points. Each is a stroke of no length, whose round ends make a dot."""
    steps = "".join(f"M{point}h0" for point in scales.points(line.values))
    return stroke(steps, line.colour, width=2.6)


def mark_rule(scales: Scales, mark: TimeMark) -> Markup:
    """Returns a vertical rule at a day, with its label at the top."""
    x = scales.x(mark.day)
    steps = f"M{x:.1f},0V{scales.size.height - BOTTOM}"
    if mark.looks_ahead:
        rule = stroke(steps, theme.MUTED, width=0.8, dashes="1 3")
        return rule + TEXT.format(x=x + 4, y=6.5, anchor="start", text=mark.long_label)
    rule = stroke(steps, theme.MUTED, width=0.8)
    return rule + TEXT.format(x=x - 4, y=6.5, anchor="end", text=mark.long_label)
