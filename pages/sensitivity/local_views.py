"""Local sensitivities, as figures and sentences by id.

The slope of an outcome y by an input p is shown on one of three scales: "full" is the elasticity
p (dy/dp) / y, "half" is (dy/dp) / y, and "raw" is dy/dp.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...components.charts import bars, curves, maps, theme
from ...components.controls import inputs
from ...components.text import horizon, words
from ...components.text.wording import contradictions
from ...models.analysis.horizon import compare_over_longer_run
from ...models.common.arrays import Floats
from ...models.common.errors import InputError
from ...models.declaration import Series
from ...models.scenario import Scenario
from ...models.sensitivity.local import Local, LocalCurves
from ..contract import Reply

#: How many inputs get a bar. The chart's table has them all.
MOST_BARS = 15
#: How many inputs get a line in a chart over time, here and in `global_views.py`.
MOST_LINES = 6
#: The label of each scale. `request.py` offers these as the view's `scale`.
SCALES = {"full": "Elasticity", "half": "Relative", "raw": "Raw"}
#: The unit of each scale.
UNITS = {"full": "% for each 1%", "half": "share for each unit", "raw": "for each unit"}
#: How to read the bars on each scale.
CAPTIONS = {
    "full": (
        "Each bar is the percentage by which the outcome changes when that input rises by 1% of "
        "its value: p (dy/dp) / y. It compares inputs in any units, and is 0 for one that is at 0."
    ),
    "half": (
        "Each bar is the share by which the outcome changes for each unit of that input: "
        "(dy/dp) / y. For inputs that are shares, a unit is 100 points."
    ),
    "raw": (
        "Each bar is the change in the outcome for each unit of that input: dy/dp. For inputs "
        "that are shares, a unit is 100 points. Inputs in different units do not compare."
    ),
}
#: An elasticity under this is rounding error, and is shown as 0.
_SMALLEST_ELASTICITY = 1e-9
#: `_finding` tries a move of this share of an input's value. Its sentences spell it out as 1%.
_NUDGE = 0.01
#: A nudge that gains no more than this percentage gains nothing.
_SMALLEST_GAIN = 1e-6
#: These tell apart the lines of one colour. There is one for each of `MOST_LINES`.
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def input_lines(scenario: Scenario, curve_by_input: Mapping[str, Floats]) -> list[curves.ChartLine]:
    """Returns lines for the inputs with the largest curves, in the colours of their sections."""
    areas = {name: np.nan_to_num(np.abs(curve)).sum() for name, curve in curve_by_input.items()}
    largest = sorted(areas, key=lambda name: -areas[name])[:MOST_LINES]
    lines: list[curves.ChartLine] = []
    for name in largest:
        colours_taken = [line.colour for line in lines]
        colour = inputs.colour(scenario, name)
        if colour == theme.MUTED:  # it is an assumption, and those are all grey
            colour = next(spare for spare in theme.SPARE if spare not in colours_taken)
        dash = _DASHES[colours_taken.count(colour)]
        lines.append(
            curves.ChartLine(words.title(scenario, name), curve_by_input[name], colour, dash)
        )
    return lines


def note_on_omitted_lines(input_count: int) -> str:
    """Returns a sentence for a caption, after a space, if `input_lines` leaves any input out."""
    return f" These are the {MOST_LINES} largest." if input_count > MOST_LINES else ""


def local_reply(slopes: Local, daily_slopes: LocalCurves, series: Series, scale: str) -> Reply:
    """Returns the tab "Local": the outcome's slopes, those of `series` by day, and a heat map."""
    scenario = slopes.scenario
    label = words.outcome(scenario, scenario.outcome(slopes.outcome))
    by_day = daily_slopes.scaled(scale)[series.name]  # (days, inputs)
    lines = input_lines(scenario, dict(zip(daily_slopes.inputs, by_day.T, strict=True)))
    sentences = [_finding(slopes, label), _note_on_zeros(slopes), contradictions(scenario)]
    bars_caption = CAPTIONS[scale]
    if len(slopes.gradient) > MOST_BARS:
        bars_caption += f" The table has all {len(slopes.gradient)}."
    curves_caption = (
        "When each input acts. Below 0, raising it lowers the series."
        f"{note_on_omitted_lines(len(daily_slopes.inputs))} "
        "A gap is a day on which the series is 0 or undefined."
    )
    return {
        "figures": {
            "local-bars": _slope_bars(slopes, label, scale),
            "local-curves": curves.lines(
                scenario, f"{words.series(series)}, by day", UNITS[scale], lines
            ),
            "local-heat": _heat_map(scenario, daily_slopes, scale),
        },
        "texts": {
            "local-finding": " ".join(filter(None, sentences)),
            "local-bars-caption": bars_caption,
            "local-curves-caption": curves_caption,
        },
    }


def _largest_first(slope_by_input: Mapping[str, float]) -> list[str]:
    """Returns the inputs by the size of their slopes. An undefined slope counts as 0."""
    return sorted(slope_by_input, key=lambda name: -np.nan_to_num(abs(slope_by_input[name])))


def _slope_bars(slopes: Local, label: str, scale: str) -> dict[str, Any]:
    """Returns a bar for each input on the chosen scale. Its table has all three scales."""
    scenario = slopes.scenario
    rounding_errors = {
        name: 0.0
        for name, elasticity in slopes.scaled("full").items()
        if 0 < abs(elasticity) < _SMALLEST_ELASTICITY
    }
    columns = {key: slopes.scaled(key) | rounding_errors for key in SCALES}
    rows = []
    for name in _largest_first(columns[scale]):
        slope = columns[scale][name]
        text = words.signed(words.number(slope))
        if scale == "full" and math.isfinite(slope):
            text += "%"
        cells = [words.signed(words.number(column[name], 4)) for column in columns.values()]
        title = words.title(scenario, name)
        rows.append(bars.bar(title, slope, inputs.colour(scenario, name), text, cells))
    return {
        "title": label,
        "unit": UNITS[scale],
        "bars": rows,
        "most": MOST_BARS,
        "columns": ["Input", *SCALES.values()],
    }


def _heat_map(scenario: Scenario, daily_slopes: LocalCurves, scale: str) -> dict[str, Any]:
    """Returns the root mean square, over the days, of every series' slope by every input."""
    rms_by_series = daily_slopes.rms(scale)
    grid = np.array(list(rms_by_series.values()))  # (series, inputs)
    elasticities = np.array(list(daily_slopes.rms("full").values()))
    is_rounding_error = (elasticities > 0) & (elasticities < _SMALLEST_ELASTICITY)
    figure = maps.matrix(
        [words.title(scenario, name) for name in daily_slopes.inputs],
        [words.series(scenario.model.series_by_name[name]) for name in rms_by_series],
        np.where(is_rounding_error, 0, grid).T,
        log=scale != "full",
    )
    return figure | {"unit": UNITS[scale]}


def _finding(slopes: Local, label: str) -> str:
    """Returns which input has the most leverage, and what a move of 1% the better way does.

    The move is run, and not just read from the slope. An input is passed over if its move is not
    allowed or gains nothing, and the first that is passed over is named.
    """
    scenario = slopes.scenario
    elasticities = slopes.scaled("full")
    ranked = _largest_first(elasticities)
    if math.isnan(elasticities[ranked[0]]):
        return f"“{label}” is 0 here, so only its raw derivatives are defined."
    higher_is_better = any(
        headline.outcome == slopes.outcome and not headline.lower_is_better
        for headline in scenario.model.headlines
    )
    better_sign = 1 if higher_is_better else -1
    movable = [name for name in ranked if abs(elasticities[name]) >= _SMALLEST_ELASTICITY]

    passed_over = []
    for name in movable:
        title = words.title(scenario, name)
        nudge = math.copysign(_NUDGE, better_sign * elasticities[name])
        try:
            moved = scenario.replace(set={name: scenario[name] * (1 + nudge)})
        except InputError:
            passed_over.append(
                f"“{title}” has the most leverage, but a move of 1% would pass its limit."
            )
            continue
        value = moved.run(scenario.outcome(slopes.outcome).reads).outcome(slopes.outcome)
        gain_percent = 100 * better_sign * (value - slopes.value) / abs(slopes.value)
        if gain_percent > _SMALLEST_GAIN:
            lead = f"Next is “{title}”" if passed_over else f"“{title}” has the most leverage here"
            advice = (
                f"{lead}: 1% {'more' if nudge > 0 else 'less'} of it "
                f"(to {words.level(scenario, name, moved[name])}) "
                f"{'raises' if higher_is_better else 'lowers'} “{label}” by about "
                f"{words.number(gain_percent, 2)}%."
            )
            longer = compare_over_longer_run(scenario, moved, slopes.outcome)
            rebound = horizon.rebound(scenario, label, longer, "that")
            return " ".join([*passed_over[:1], advice, rebound]).strip()
        passed_over.append(f"“{title}” has the steepest slope, but a move of 1% gains nothing.")
    no_move = f"No small percentage change in one of these inputs improves “{label}”."
    return " ".join([*passed_over[:1], no_move])


def _note_on_zeros(slopes: Local) -> str:
    """Returns a warning of inputs that have an effect but no elasticity, being at 0, or else ""."""
    scenario = slopes.scenario
    titles = [
        f"“{words.title(scenario, name)}”"
        for name, slope in slopes.gradient.items()
        if slope != 0 and scenario[name] == 0
    ]
    if not titles:
        return ""
    listing = words.listing(titles, 4)
    return f"A percentage cannot rank what is at 0, which may matter more: {listing}."
