"""The bars of "What matters across all plausible policies".

They show DGSM, a global sensitivity analysis that averages each lever's squared slope over whole
ranges (models/sensitivity/dgsm.py). It is too slow to run at each move of a slider. So the page
shows results that were computed in advance for each preset, until the user asks to recompute.
"""

from functools import lru_cache
from typing import Any, NamedTuple

from ...components.charts.bars import lever_bar, short_move
from ...components.text import words
from ...models.declaration import Headline, Model
from ...models.scenario import Scenario
from ...models.sensitivity.dgsm import Dgsm
from ...models.sensitivity.moves import typical_lever_moves
from ...models.sensitivity.precomputed import look_up, shipped, untested_changes

COLUMNS = ["Lever", "Range", "Move", "Typical effect", "DGSM", "Bound on total Sobol index"]
#: What a warning calls each change from the preset that is not a parameter's.
_CHANGE_NAMES = {
    "place": "the place",
    "year": "the year",
    "calibration": "the calibration",
    "days": "the horizon",
    "changes": "the dated changes",
    "measures": "the measures",
}


class CaptionedBars(NamedTuple):
    """A bar chart and its caption. If there are no bars, the caption says why."""

    figure: dict[str, Any]
    caption: str


def precomputed_bars(scenario: Scenario, goal: Headline) -> CaptionedBars:
    """Returns the bars that were computed in advance for the scenario's preset and variant.

    A "variant" is a setting of the on-or-off parameters that `Model.variants` names.
    """
    variant = tuple((name, scenario.values[name]) for name in scenario.model.variants)
    return _bars_of_preset(scenario.model, scenario.preset, variant, goal)


def outdated_warning(scenario: Scenario, precomputed: CaptionedBars) -> str:
    """Returns a warning if the scenario has edits that the bars leave out, or else ""."""
    if not precomputed.figure["bars"]:
        return ""
    changed = untested_changes(scenario)
    if not changed:
        return ""
    if "place" in changed:
        return f"This chart was made for {scenario.site.default_place}, not for {scenario.place}."
    names = [_CHANGE_NAMES.get(name) or f"“{scenario.parameter(name).title}”" for name in changed]
    return f"This chart does not follow your change to {words.listing(names)}."


@lru_cache(maxsize=64)
def _bars_of_preset(
    model: Model, preset: str, variant: tuple[tuple[str, float], ...], goal: Headline
) -> CaptionedBars:
    """Returns a preset's bars. `variant` has the name and value of each of `Model.variants`."""
    scenario = Scenario(model, preset, set=dict(variant))
    dgsm = look_up(scenario, goal.outcome)
    if dgsm is None or not model.parameters or goal not in model.goals:
        return CaptionedBars({"bars": [], "columns": COLUMNS}, _why_no_bars(model, goal))
    figure, caption = typical_move_bars(scenario, dgsm, goal)
    return CaptionedBars(figure, f"{caption} Computed in advance for “{words.preset(scenario)}”.")


def _why_no_bars(model: Model, goal: Headline) -> str:
    """Returns the caption of a chart that has no precomputed bars."""
    if not model.parameters:
        return "This model has no sliders to rank."
    if goal not in model.goals:
        return (
            f"“{goal.label}” counts whole days, so it has no slope to average. "
            "Sobol indices, on the Sensitivity page, can rank it."
        )
    if shipped(model):
        return f"“{goal.label}” is the same all over this preset's ranges: nothing to rank."
    if model.origin.has_chosen_levers:
        return f"`epilever precompute {model.name}` fills this chart."
    return "Press the button to rank the parameters over ranges of a quarter either way."


def typical_move_bars(scenario: Scenario, dgsm: Dgsm, goal: Headline) -> CaptionedBars:
    """Returns bars of how far one realistic move of each lever typically shifts the goal."""
    bars = []
    for step, index in zip(typical_lever_moves(scenario, dgsm), dgsm.indices.values(), strict=True):
        lever = step.lever
        span = words.span(lever, index.low, index.high)
        move = words.move_size(lever, step.move)
        rough_effect = words.number(step.effect, 2)
        mean_square = words.number(index.dgsm)
        detail = f"{short_move(lever, move)}, within {span}"
        text = f"±{rough_effect}" if step.effect else "0"
        meaning = f"A move of {move} typically changes it by {rough_effect}. DGSM: {mean_square}."
        cells = [
            span,
            move,
            words.number(step.effect, 4),
            mean_square,
            words.number(index.total_bound),
        ]
        bars.append(lever_bar(scenario.model, lever, step.effect, detail, text, meaning, *cells))
    bars.sort(key=lambda bar: -bar["value"])
    caption = (
        f"{goal.label}: how far one move of each lever typically shifts it, over "
        f"{dgsm.samples:,} policies drawn from the ranges shown (the root mean square, from DGSM)."
    )
    return CaptionedBars({"bars": bars, "columns": COLUMNS}, caption)
