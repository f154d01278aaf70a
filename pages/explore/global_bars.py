"""What matters across all plausible policies, as bars."""

from functools import lru_cache
from typing import Any

from ...components.charts.bars import lever_bar, short_move
from ...components.text import words
from ...models.declaration import Headline, Model
from ...models.scenario import Scenario
from ...models.sensitivity.dgsm import Dgsm
from ...models.sensitivity.moves import typical_steps
from ...models.sensitivity.precomputed import look_up, shipped, untested_changes

GLOBAL_COLUMNS = ["Lever", "Range", "Move", "Typical effect", "DGSM", "Bound on total Sobol index"]


def global_bars(scenario: Scenario, goal: Headline) -> tuple[dict[str, Any], str, str]:
    """The precomputed bars, their caption, and a warning if the scenario has left them behind."""
    model = scenario.model
    switches = tuple((name, scenario.values[name]) for name in model.variants)
    bars, caption = _global_bars(model, scenario.preset, switches, goal)
    others = {
        "place": "the place",
        "year": "the year",
        "calibration": "the calibration",
        "days": "the horizon",
        "changes": "the dated changes",
        "measures": "the measures",
    }
    changed = untested_changes(scenario) if bars["bars"] else []
    names = [others.get(name) or f"“{scenario.parameter(name).title}”" for name in changed]
    warning = f"This chart does not follow your change to {words.listing(names)}."
    if "place" in changed and model.siting:
        warning = f"This chart was made for {model.siting.place}, not for {scenario.place}."
    return bars, caption, warning if names else ""


@lru_cache(maxsize=64)
def _global_bars(
    model: Model, preset: str, switches: tuple[tuple[str, float], ...], goal: Headline
) -> tuple[dict[str, Any], str]:
    scenario = Scenario(model, preset, set=dict(switches))
    result = look_up(scenario, goal.outcome)
    if not model.parameters:
        return {"bars": [], "columns": GLOBAL_COLUMNS}, "This model has no sliders to rank."
    if goal not in model.goals:
        counted = f"“{goal.label}” counts whole days, so it has no slope to average."
        return {
            "bars": [],
            "columns": GLOBAL_COLUMNS,
        }, f"{counted} Sobol indices, on the Sensitivity page, can rank it."
    if result is None:
        reason = f"“{goal.label}” is the same all over this preset's ranges: nothing to rank."
        missing = f"`epilever precompute {model.name}` fills this chart."
        missing = (
            "Press the button to rank the parameters over ranges of a quarter either way."
            if model.text
            else missing
        )
        return {"bars": [], "columns": GLOBAL_COLUMNS}, reason if shipped(model) else missing
    bars, caption = typical_moves(scenario, result, goal)
    return bars, f"{caption} Computed in advance for “{words.preset(scenario)}”."


def typical_moves(scenario: Scenario, result: Dgsm, goal: Headline) -> tuple[dict[str, Any], str]:
    """The bars of a global result, and their caption."""
    model, bars = scenario.model, []
    for step, index in zip(typical_steps(scenario, result), result.indices.values(), strict=True):
        lever, effect, size = step.lever, step.effect, words.move_size(step.lever, step.move)
        span = words.span(lever, index.low, index.high)
        rough, omega, bound = (
            words.number(effect, 2),
            words.number(index.dgsm),
            words.number(index.total_bound),
        )
        meaning = f"A move of {size} typically changes it by {rough}. DGSM: {omega}."
        cells = (span, size, words.number(effect, 4), omega, bound)
        bars.append(
            lever_bar(
                model,
                lever,
                effect,
                f"{short_move(lever, size)}, within {span}",
                f"±{rough}" if effect else "0",
                meaning,
                *cells,
            )
        )
    caption = (
        f"{goal.label}: how far one move of each lever typically shifts it, over "
        f"{result.samples:,} policies drawn from the ranges shown (the root mean square, from "
        "DGSM)."
    )
    return {"bars": sorted(bars, key=lambda bar: -bar["value"]), "columns": GLOBAL_COLUMNS}, caption
