"""Ranked bars. assets/js/charts/bars.js draws them."""

import math
from collections.abc import Sequence
from typing import Any

from ...models.declaration import Headline, Model, Parameter
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary, step_of
from ...models.sensitivity.moves import Step
from ..text import horizon, words
from . import theme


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

    A bar may also be given a `part`, which is drawn solid inside it, an `interval` and a `tick`.
    """
    shown = {"name": name, "detail": detail, "text": text, "meaning": meaning}
    return shown | {"value": value if math.isfinite(value) else 0, "colour": colour, "cells": cells}


def lever_bar(
    model: Model, lever: Parameter, value: float, detail: str, text: str, meaning: str, *cells: str
) -> dict[str, Any]:
    colour = theme.measure_colour(model, lever.section)
    return bar(lever.title, value, colour, text, cells, detail, meaning)


def short_move(lever: Parameter, move: str) -> str:
    """A move without any unit too long for its column."""
    return move.replace("point", "pt").removesuffix(f" {lever.unit}" if " " in lever.unit else "")


def step_bars(model: Model, steps: Sequence[Step], goal: Headline) -> dict[str, Any]:
    bars, burden = [], next(iter(model.burdens), None)
    for step in steps:
        move = words.signed_move(step.lever, step.move)
        rough, exact = (words.signed(words.number(step.effect, digits)) for digits in (2, 4))
        short, meaning = short_move(step.lever, move), words.step_sentence(step, goal)
        estimate = "" if step.estimate is None else words.signed(words.number(step.estimate, 4))
        price = (
            f"{words.signed(words.number(round(step.cost, 1), 2))} d"
            if step.cost and abs(step.cost) >= 0.05
            else ""
        )
        cells = [move, exact, estimate]
        cells += [words.signed(words.number(step.cost or 0, 4))] * bool(burden)
        found = lever_bar(model, step.lever, step.effect, short, rough, meaning, *cells)
        bars.append(found | {"tick": step.estimate, "price": price})
    columns = ["Lever", "Move", f"{goal.label}: change", "The slope's estimate"]
    return {"bars": bars, "columns": columns + [f"{b.label}: change" for b in model.burdens[:1]]}


def price_key(model: Model) -> str:
    """What the last column of `step_bars` is, to follow a caption."""
    return "".join(f" Last is its price, in {b.noun}." for b in model.burdens[:1])


def best_move(scenario: Scenario, summary: Summary, goal: Headline) -> str:
    """With its price, and with what it comes to over a longer run if the epidemic is not over."""
    if not scenario.inputs:
        return "This model has no sliders to rank. Write beta <- user(0.3) to get one for beta."
    if summary.best is None:
        return f"No small move of one lever lowers “{goal.label}”."
    best = step_of(scenario, summary.best)
    if words.is_under_one_person(scenario, goal.outcome, best.effect):
        return f"No small move of one lever lowers “{goal.label}” by a whole person."
    price = words.cost(best, next(iter(scenario.model.burdens), None))
    said = f"Best move: {words.step_sentence(best, goal)}." + f" It {price}." * bool(price)
    return f"{said} {horizon.of_move(scenario, goal.noun, summary.later)}".strip()
