"""Ranked bars, and the sentences that go with bars of levers. assets/js/charts/bars.js draws them.

A figure of bars is a dict with `bars`, and with either the `columns` of its data table or the whole
`table`. If it has `most`, only that many bars are drawn, and the rest are only in the table.

A "burden" is an outcome that measures what a policy costs, such as days of restriction
(`Model.burdens`). A move's "price" is the change that it makes in the model's first burden.
"""

import math
from collections.abc import Sequence
from typing import Any

from ...models.declaration import Headline, Model, Parameter
from ...models.scenario import Scenario
from ...models.scenario.summary import Summary, step_of
from ...models.sensitivity.moves import Step
from ..text import horizon, words
from . import theme

#: A lower price, in days, would round to 0 beside its bar.
SMALLEST_PRICE = 0.05


def bar(
    name: str,
    value: float,
    colour: str,
    text: str,
    cells: Sequence[str],
    detail: str = "",
    meaning: str = "",
) -> dict[str, Any]:
    """Returns one bar, whose length is `value` and which has `text` at its end.

    `detail` follows the name, `meaning` shows on hovering, and `cells` go in the data table. The
    caller may add these keys to the result:

    - `part`: a length that is drawn solid inside the bar.
    - `interval`: the two ends of a line along the bar, such as a 95% interval.
    - `tick`: a value to mark, such as the effect that the slope predicts.
    - `price`: a text for the last column.
    """
    return {
        "name": name,
        "detail": detail,
        "text": text,
        "meaning": meaning,
        "value": value if math.isfinite(value) else 0,
        "colour": colour,
        "cells": cells,
    }


def lever_bar(
    model: Model, lever: Parameter, value: float, detail: str, text: str, meaning: str, *cells: str
) -> dict[str, Any]:
    """Returns a `bar` with a lever's title and colour."""
    colour = theme.section_colour(model, lever.section)
    return bar(lever.title, value, colour, text, cells, detail=detail, meaning=meaning)


def short_move(lever: Parameter, move: str) -> str:
    """Shortens the text of a move to fit its column. A unit of several words is left out."""
    move = move.replace("point", "pt")
    return move.removesuffix(f" {lever.unit}") if " " in lever.unit else move


def _main_burden(model: Model) -> Headline | None:
    """Returns the burden in which a move's price is given, if the model has any."""
    return model.burdens[0] if model.burdens else None


def step_bars(model: Model, steps: Sequence[Step], goal: Headline) -> dict[str, Any]:
    """Returns a figure with a bar for what each move of a lever does to the goal."""
    columns = ["Lever", "Move", f"{goal.label}: change", "The slope's estimate"]
    if burden := _main_burden(model):
        columns.append(f"{burden.label}: change")
    return {"bars": [_step_bar(model, step, goal) for step in steps], "columns": columns}


def _step_bar(model: Model, step: Step, goal: Headline) -> dict[str, Any]:
    """Returns a move's bar, with a tick at the slope's estimate and with its price."""
    move = words.signed_move(step.lever, step.move)
    estimate = "" if step.estimate is None else _signed(step.estimate, 4)
    cells = [move, _signed(step.effect, 4), estimate]
    if model.burdens:
        cells.append(_signed(step.cost or 0, 4))
    price = ""
    if step.cost and abs(step.cost) >= SMALLEST_PRICE:
        price = f"{_signed(round(step.cost, 1), 2)} d"

    detail = short_move(step.lever, move)
    text = _signed(step.effect, 2)
    meaning = words.step_sentence(step, goal)
    plain_bar = lever_bar(model, step.lever, step.effect, detail, text, meaning, *cells)
    return plain_bar | {"tick": step.estimate, "price": price}


def _signed(value: float, digits: int) -> str:
    return words.signed(words.number(value, digits))


def price_key(model: Model) -> str:
    """Returns what the last column of `step_bars` is, to follow a caption, or "" if it has none."""
    burden = _main_burden(model)
    return f" Last is its price, in {burden.noun}." if burden else ""


def best_move(scenario: Scenario, summary: Summary, goal: Headline) -> str:
    """Returns sentences on the best move, its price, and what it comes to over any longer run."""
    if not scenario.inputs:
        return "This model has no sliders to rank. Write beta <- user(0.3) to get one for beta."
    if summary.best is None:
        return f"No small move of one lever lowers “{goal.label}”."
    best = step_of(scenario, summary.best)
    if words.is_under_one_person(scenario, goal.outcome, best.effect):
        return f"No small move of one lever lowers “{goal.label}” by a whole person."
    sentences = [f"Best move: {words.step_sentence(best, goal)}."]
    if price := words.cost(best, _main_burden(scenario.model)):
        sentences.append(f"It {price}.")
    if over_longer_run := horizon.move_over_longer_run(scenario, goal.noun, summary.later):
        sentences.append(over_longer_run)
    return " ".join(sentences)
