"""Ranked bars: which lever matters most, here and across ranges. assets/bars.js draws them."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from ..models.analysis.dgsm import Dgsm
from ..models.analysis.moves import Step, typical_steps
from ..models.analysis.precomputed import look_up, shipped, untested_changes
from ..models.declaration import Headline, Model
from ..models.quantities import Parameter
from ..models.scenario import Scenario
from . import theme, words

GLOBAL_COLUMNS = ["Lever", "Range", "Move", "Typical effect", "DGSM", "Bound on total Sobol index"]


def bar(
    name: str,
    value: float,
    colour: str,
    text: str,
    cells: Sequence[str],
    detail: str = "",
    meaning: str = "",
) -> dict[str, Any]:
    """`detail` follows the name, `meaning` shows on hovering, and `cells` go in the data table.

    A bar may also be given a `part`, which is drawn solid inside it, and an `interval`.
    """
    shown = {"name": name, "detail": detail, "text": text, "meaning": meaning}
    return shown | {"value": value if math.isfinite(value) else 0, "colour": colour, "cells": cells}


def _bar(
    model: Model, lever: Parameter, value: float, detail: str, text: str, meaning: str, *cells: str
) -> dict[str, Any]:
    colour = theme.measure_colour(model, lever.section)
    return bar(lever.title, value, colour, text, cells, detail, meaning)


def _short(lever: Parameter, move: str) -> str:
    """A move without any unit too long for its column."""
    return move.replace("point", "pt").removesuffix(f" {lever.unit}" if " " in lever.unit else "")


def step_bars(model: Model, steps: Sequence[Step], goal: Headline) -> dict[str, Any]:
    bars = []
    for step in steps:
        size = words.move_size(step.lever, step.move)
        move = ("+" if step.move > 0 else words.MINUS) + size
        rough, exact = (words.signed(words.number(step.effect, digits)) for digits in (2, 4))
        short, meaning = _short(step.lever, move), words.step_sentence(step, goal)
        bars.append(_bar(model, step.lever, step.effect, short, rough, meaning, move, exact))
    return {"bars": bars, "columns": ["Lever", "Move", f"{goal.label}: estimated change"]}


def gradient_bars(model: Model, gradient: Mapping[str, float], goal: Headline) -> dict[str, Any]:
    bars = []
    for name, slope in sorted(gradient.items(), key=lambda item: -abs(item[1])):
        rough, exact = (words.signed(words.number(slope, digits)) for digits in (3, 4))
        bars.append(_bar(model, model.parameter_by_name[name], slope, "", rough, name, exact))
    return {"bars": bars, "columns": ["Lever", f"{goal.label}: derivative"]}


def best_move(best: Step | None, goal: Headline) -> str:
    if best is None:
        return f"No small move of one lever lowers “{goal.label}”."
    return f"Best move: {words.step_sentence(best, goal)}."


def global_bars(scenario: Scenario, goal: Headline) -> tuple[dict[str, Any], str, str]:
    """The precomputed bars, their caption, and a warning if the scenario has left them behind."""
    switches = tuple((name, scenario.values[name]) for name in scenario.model.variants)
    bars, caption = _global_bars(scenario.model, scenario.preset, switches, goal)
    others = {"days": "the horizon", "changes": "the dated changes"}
    changed = untested_changes(scenario) if bars["bars"] else []
    names = [others.get(name) or f"“{scenario.parameter(name).title}”" for name in changed]
    warning = f"This chart does not follow your change to {words.listing(names)}."
    return bars, caption, warning if names else ""


@cache
def _global_bars(
    model: Model, preset: str, switches: tuple[tuple[str, float], ...], goal: Headline
) -> tuple[dict[str, Any], str]:
    scenario = Scenario(model, preset, set=dict(switches))
    result = look_up(scenario, goal.outcome)
    if result is None:
        reason = f"“{goal.label}” is the same all over this preset's ranges: nothing to rank."
        missing = f"`epilever precompute {model.name}` fills this chart."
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
            _bar(
                model,
                lever,
                effect,
                f"{_short(lever, size)}, within {span}",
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
