"""The brief's chart: the harm that each option has avoided, against the date counted to.

It must be readable when it is printed in grey. So each line has its own dashes, and its name at its
end.
"""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from ..charts import theme
from ..charts.axes import TimeMark
from ..comparison.solved import SolvedComparison
from ..text import words
from .svg_chart import (
    BOTTOM,
    SCENARIO_DASHES,
    SVG,
    TOP,
    ChartSize,
    Scales,
    mark_rule,
    stroke,
    time_axis,
    value_axis,
)

SIZE = ChartSize(width=690, height=160, right=150)
LABEL = Markup('<text class="name" x="{x:.1f}" y="{y:.1f}">{text}</text>')
LINE_HEIGHT = 11.5
#: The room between the end of a line and its name, which a thin leader crosses.
LEADER = 12
LONGEST_LABEL = 26


def avoided_chart(solved: SolvedComparison, title: str) -> Markup:
    """Returns the chart, from today to the end of the longer run."""
    verdict = solved.verdict
    assert verdict
    clock = solved.clock.replace(days=verdict.longer_days)
    avoided = verdict.by_day[solved.reference] - verdict.by_day
    scales = Scales(SIZE, verdict.today, verdict.longer_days, avoided[:, verdict.today :].ravel())

    parts = [*value_axis(scales), *time_axis(scales, clock)]
    for day in sorted({verdict.until, verdict.longer_days}):
        is_early = day - verdict.today < (verdict.longer_days - verdict.today) / 2
        label = words.day(clock, day)
        parts.append(mark_rule(scales, TimeMark(day, label, label, looks_ahead=is_early)))
    for index, curve in enumerate(avoided):
        steps = "M" + "L".join(scales.points(curve))
        width = 0.8 if index == solved.reference else 2
        parts.append(stroke(steps, theme.SCENARIOS[index], width, SCENARIO_DASHES[index]))
    parts += _names(solved.names, [scales.y(float(curve[-1])) for curve in avoided])
    content = Markup().join(parts)
    return SVG.format(width=SIZE.width, height=SIZE.height + 2, title=title, content=content)


def _names(names: Sequence[str], line_ends: Sequence[float]) -> list[Markup]:
    """Returns each line's name, as near to the height of its end as the others leave room for."""
    order = np.argsort(line_ends, kind="stable")
    heights = np.array(line_ends)[order]
    for k in range(1, len(heights)):  # push them apart downwards
        heights[k] = max(heights[k], heights[k - 1] + LINE_HEIGHT)
    heights[-1] = min(heights[-1], SIZE.height - BOTTOM + 2)
    for k in reversed(range(len(heights) - 1)):  # and back up, if they ran off the bottom
        heights[k] = max(min(heights[k], heights[k + 1] - LINE_HEIGHT), TOP + k * LINE_HEIGHT)

    x = SIZE.width - SIZE.right
    parts = []
    for index, y in zip(order.tolist(), heights.tolist(), strict=True):
        leader = f"M{x + 2},{line_ends[index]:.1f}L{x + LEADER},{y:.1f}"
        parts.append(stroke(leader, theme.MUTED, width=0.5))
        name = names[index]
        if len(name) > LONGEST_LABEL:  # names often differ only in their last words
            name = f"{name[: LONGEST_LABEL - 11]}…{name[-10:]}"
        parts.append(LABEL.format(x=x + LEADER + 2, y=y + 3, text=name))
    return parts
