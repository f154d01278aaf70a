"""A solved comparison as lines and bars. A scenario has the same colour in all of them."""

from typing import Any

import numpy as np

from ...models.declaration import Parameter, Series
from ...models.scenario.summary import LeverMove
from ..charts import bars, theme
from ..charts.observed import calibrated_points
from ..charts.traces import ChartLine
from ..text import words
from .solved import SolvedComparison

#: How many levers get bars, here and in report/overview.py. The data table has them all.
MOST_LEVERS = 6
#: The bands of more scenarios than this would hide each other.
MOST_BANDED = 3
#: A limit more than this many times the highest curve would flatten the curves, so is not drawn.
FURTHEST_LIMIT = 4


def has_room_for_bands(solved: SolvedComparison) -> bool:
    return len(solved.scenarios) <= MOST_BANDED


def scenario_lines(solved: SolvedComparison, series: Series) -> list[ChartLine]:
    """Returns a line for each scenario, and then any limit that they share and come near."""
    curves = solved.curves(series)
    lines = [
        ChartLine.over(scenario.days, solved.names[index], curves[index], theme.SCENARIOS[index])
        for index, scenario in enumerate(solved.scenarios)
    ]
    limit = solved.shared_limit(series)
    if series.limit and limit is not None:
        highest = max(np.nan_to_num(curve).max() for curve in curves)
        if limit.min() <= FURTHEST_LIMIT * highest:
            lines.append(ChartLine(series.limit.label, limit, theme.MUTED, "dot"))
    return lines


def data_points(solved: SolvedComparison, series: Series) -> list[ChartLine]:
    """Returns the series' data as one line if all scenarios were calibrated to it, or else none."""
    if "calibration" in solved.differing:
        return []
    for scenario in solved.scenarios:  # one that came from a link holds no data
        if points := calibrated_points(scenario).get(series.name):
            return [points]
    return []


def lever_bars(solved: SolvedComparison) -> dict[str, Any]:
    """Returns a figure of the strongest levers, with a bar for each in each scenario."""
    reference = solved.scenarios[solved.reference]
    all_bars = []
    table = [["Lever", "Move", *solved.names]]
    for rank, (in_reference, moves) in enumerate(solved.lever_moves()):
        lever = reference.parameter(in_reference.lever)
        move_text = words.signed_move(lever, in_reference.move)
        exact_effects = [_effect_text(lever, move, move_text, digits=4) for move in moves]
        table.append([lever.title, move_text, *exact_effects])
        if rank >= MOST_LEVERS:
            continue
        for index, move in enumerate(moves):
            bar = bars.bar(
                name=f"{lever.title}: {move_text}" if index == 0 else "",
                value=move.effect if move else 0,
                colour=theme.SCENARIOS[index],
                text=_effect_text(lever, move, move_text, digits=2),
                cells=(),
                detail=solved.names[index],
            )
            all_bars.append(bar)
    return {"unit": f"change in {solved.goal.label.lower()}", "bars": all_bars, "table": table}


def _effect_text(lever: Parameter, move: LeverMove | None, reference_move: str, digits: int) -> str:
    """Returns a move's effect, such as "-790".

    `reference_move` is the text of the lever's move in the reference scenario. If this move reads
    otherwise, it is added: "-790 for +5 points".
    """
    if not move:
        return "cannot move"
    effect = words.signed(words.number(move.effect, digits))
    move_text = words.signed_move(lever, move.move)
    return effect if move_text == reference_move else f"{effect} for {move_text}"
