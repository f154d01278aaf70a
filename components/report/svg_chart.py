"""Line charts as plain SVG, for the report, which runs no script."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
from markupsafe import Markup

from ...models.arrays import Floats
from ...models.scenario import Scenario
from ..charts import theme
from ..charts.curves import Line
from ..text import words

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 340, 165, 38, 22, 8, 20
TEXT = Markup('<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>')
PATH = Markup('<path d="{}" fill="{}" stroke="{}" stroke-width="{}" stroke-dasharray="{}"/>')


def _round_step(span: float) -> float:
    """1, 2 or 5 times a power of ten, to give two to five steps."""
    power = 10.0 ** math.floor(math.log10(span / 5))
    return next(size * power for size in (1, 2, 5, 10, 20) if 5 * size * power >= span)


def _day(clock: Scenario, day: int) -> str:
    if clock.start_date is None:
        return f"{day:,}" if day else "day 0"
    date = clock.start_date + timedelta(day)
    return f"{date.day} {date:%b}" if clock.days <= 200 else f"{date:%b %Y}"


def svg_chart(
    title: str, clock: Scenario, lines: Sequence[Line], band: Mapping[int, Floats] | None = None
) -> Markup:
    """`band` holds the first line's percentiles."""
    drawn = [line.values for line in lines] + list((band or {}).values())
    values = np.nan_to_num(np.concatenate(drawn))
    high = max(float(values.max()), 1e-30) if values.any() else 1
    low = float(values.min()) if values.min() < -1e-6 * high else 0
    step = _round_step(high - low)
    first, last = math.floor(low / step), math.ceil(high / step)

    def x(day: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * day / clock.days

    def y(value: float) -> float:
        return TOP + (HEIGHT - TOP - BOTTOM) * (last - value / step) / (last - first)

    def points(curve: Floats) -> list[str]:
        return [f"{x(d):.1f},{y(v):.1f}" for d, v in enumerate(curve.tolist()) if math.isfinite(v)]

    parts = []
    for level in (step * k for k in range(first, last + 1)):
        parts.append(
            PATH.format(f"M{LEFT},{y(level):.1f}H{WIDTH - RIGHT}", "none", theme.GRID, 1, "none")
        )
        parts.append(TEXT.format(LEFT - 5, y(level) + 3, "end", words.brief(level)))
    for day in range(0, clock.days + 1, math.ceil(_round_step(clock.days))):
        parts.append(TEXT.format(x(day), HEIGHT - 5, "middle", _day(clock, day)))
    for lower, upper in ((5, 95), (25, 75)) if band else ():
        assert band
        outline = "L".join([*points(band[lower]), *reversed(points(band[upper]))])
        parts.append(PATH.format(f"M{outline}Z", f"{lines[0].colour}24", "none", 0, "none"))
    for line in reversed(lines):
        if path := "L".join(points(line.values)):
            dash = "none" if line.dash == "solid" else "2 3"
            parts.append(PATH.format(f"M{path}", "none", line.colour, 1.5, dash))
    frame = Markup('<svg viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>')
    return frame.format(WIDTH, HEIGHT, title, Markup().join(parts))
