"""Line charts as plain SVG, for the report, which runs no script."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
from markupsafe import Markup

from ...models.common.arrays import Floats
from ...models.scenario import Scenario
from ..charts import theme
from ..charts.curves import Line, first_shown
from ..text import words

LEFT, RIGHT, TOP, BOTTOM = 38, 22, 8, 20
TEXT = Markup('<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>')
PATH = Markup(
    '<path d="{}" fill="{}" stroke="{}" stroke-width="{}" stroke-dasharray="{}" '
    'stroke-linecap="round"/>'
)


def _round_step(span: float) -> float:
    """1, 2 or 5 times a power of ten, to give two to five steps."""
    power = 10.0 ** math.floor(math.log10(span / 5))
    return next(size * power for size in (1, 2, 5, 10, 20) if 5 * size * power >= span)


def _day(clock: Scenario, day: int) -> str:
    if clock.start_date is None:
        return f"{day:,}" if day else f"{clock.model.time_unit} 0"
    date = clock.start_date + timedelta(day)
    return f"{date.day} {date:%b}" if clock.days <= 200 else f"{date:%b %Y}"


def _ticks(clock: Scenario, first: int) -> list[int]:
    """Days to label: the first of some months, if the axis shows months."""
    if not clock.start_date or clock.days <= 200:
        return list(range(first, clock.days + 1, math.ceil(_round_step(clock.days - first))))
    months = [d for d in range(first, clock.days + 1) if (clock.start_date + timedelta(d)).day == 1]
    return months[:: math.ceil(len(months) / 5)]


def svg_chart(
    title: str,
    clock: Scenario,
    lines: Sequence[Line],
    bands: Mapping[int, Mapping[int, Floats]],
    size: tuple[int, int] = (340, 165),
) -> Markup:
    """`bands` holds the percentiles of some lines, by their places. A calibration's may run off
    the top."""
    (width, height), begin, past = size, first_shown(clock), clock.calibration
    drawn = [line.values[begin * line.each_day :] for line in lines]
    drawn += [band[95] for band in bands.values() if not past]
    values = np.nan_to_num(np.concatenate(drawn))
    high = max(float(values.max()), 1e-30) if values.any() else 1
    low = float(values.min()) if values.min() < -1e-6 * high else 0
    step = _round_step(high - low)
    first, last = math.floor(low / step), math.ceil(high / step)

    def x(day: float) -> float:
        return LEFT + (width - LEFT - RIGHT) * (day - begin) / (clock.days - begin)

    def y(value: float) -> float:
        return TOP + (height - TOP - BOTTOM) * max(last - value / step, 0) / (last - first)

    def points(curve: Floats, each_day: int = 1) -> list[str]:
        return [
            f"{x(k / each_day):.1f},{y(v):.1f}"
            for k, v in enumerate(curve.tolist())
            if k >= begin * each_day and math.isfinite(v)
        ]

    parts = []
    for level in (step * k for k in range(first, last + 1)):
        parts.append(
            PATH.format(f"M{LEFT},{y(level):.1f}H{width - RIGHT}", "none", theme.GRID, 1, "none")
        )
        parts.append(TEXT.format(LEFT - 5, y(level) + 3, "end", words.brief(level)))
    parts += [
        TEXT.format(x(day), height - 5, "middle", _day(clock, day)) for day in _ticks(clock, begin)
    ]
    for k, band in bands.items():
        for lower, upper in ((5, 95), (25, 75)):
            if lower == 5 and past and len(bands) > 1:  # shaded, they would hide each other
                edges = "".join(f"M{'L'.join(points(band[p]))}" for p in (5, 95))
                parts.append(PATH.format(edges, "none", f"{lines[k].colour}90", 0.6, "1 2"))
                continue
            each_day = 1 if len(band[lower]) < len(lines[k].values) else lines[k].each_day
            below, above = points(band[lower], each_day), points(band[upper], each_day)
            outline = "L".join([*below, *reversed(above)])
            shade = f"{lines[k].colour}{'24' if past or len(bands) == 1 else '14'}"
            parts.append(PATH.format(f"M{outline}Z", shade, "none", 0, "none"))
    for line in sorted(lines, key=lambda line: line.dash != "points")[::-1]:
        if line.dash == "points":
            parts.append(
                PATH.format(
                    "".join(f"M{point}h0" for point in points(line.values)),
                    "none",
                    line.colour,
                    2.6,
                    "none",
                )
            )
        elif path := "L".join(points(line.values, line.each_day)):
            parts.append(
                PATH.format(
                    f"M{path}", "none", line.colour, 1.5, "none" if line.dash == "solid" else "3 3"
                )
            )
    if past:
        for day, text, side, dash in (
            (past.day, "Today", "end", "none"),
            (past.day + 7 * past.ahead, "A scenario from here, not a forecast", "start", "1 3"),
        ):
            if day < clock.days:
                parts.append(
                    PATH.format(
                        f"M{x(day):.1f},0V{height - BOTTOM}", "none", theme.MUTED, 0.8, dash
                    )
                )
                parts.append(TEXT.format(x(day) + (4 if side == "start" else -4), 6.5, side, text))
    frame = Markup('<svg viewBox="0 -2 {} {}" role="img" aria-label="{}">{}</svg>')
    return frame.format(width, height + 2, title, Markup().join(parts))
