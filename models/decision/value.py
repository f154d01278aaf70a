"""Value for money: which options are worth their cost, and at what worth of a harm avoided.

The *worth* is what one would pay to avoid one unit of harm, and an option's *loss* is its cost plus
the worth times its harm. The method is the usual incremental analysis of health economics: sort the
options by cost, drop those that others beat, and price each step along the frontier that is left.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..analysis.trade_off import EFFORT, NOISE, dominance, score
from ..common.arrays import Floats, frozen
from ..common.errors import InputError
from ..description import Description
from .lead import Lead, find_lead
from .timeline import Timeline

#: "dominated" if another option costs no more, does no more harm and is better in one of the two;
#: "extended" if a mix of two others beats it; and otherwise "efficient".
Standing = Literal["efficient", "dominated", "extended"]


class BestBetween(NamedTuple):
    """An option has the lowest loss while the worth is from `low` to `high`."""

    option: int
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Value:
    """The options' costs beside their harms. Each sequence has an entry for each option."""

    harm: Floats
    cost: Floats
    verdict: tuple[Standing, ...]
    #: For an efficient option, its extra cost for each unit of harm avoided, against the next
    #: cheaper efficient one. NaN for the cheapest, and for the others.
    ratio: Floats
    #: The efficient options from the cheapest up, each with the worths at which it is best.
    frontier: tuple[BestBetween, ...]
    #: The index of the option with the lowest loss, or None if no worth is given.
    best: int | None
    #: What becomes of that over the longer run. None without a worth, or one date for all.
    lead: Lead | None = None
    #: Each option's cost over the longer run. None for effort, or without one date for all.
    longer_cost: Floats | None = None
    #: For each option, how much it has of each priced outcome.
    amounts: Mapping[str, Floats] = field(default_factory=dict)


def value_for_money(harm: Floats, cost: Floats, worth: float | None) -> Value:
    """Returns the incremental analysis of options with these harms and costs."""
    is_dominated = np.asarray(dominance(np.column_stack([harm, cost])).any(axis=1))
    by_cost = [int(k) for k in np.argsort(cost, kind="stable") if not is_dominated[k]]
    # Options that are level in both share one place on the frontier, which the first one takes.
    same_harm = NOISE * np.abs(harm).max()
    first_twin: dict[int, int] = {}
    for option in by_cost:
        twins = (other for other in by_cost if abs(harm[other] - harm[option]) <= same_harm)
        first_twin[option] = min(twins)
    frontier = _lower_hull(list(dict.fromkeys(first_twin.values())), harm, cost)

    ratios = {dearer: _ratio(harm, cost, cheaper, dearer) for cheaper, dearer in pairwise(frontier)}
    verdicts: list[Standing] = []
    for option in range(len(harm)):
        if option not in first_twin:
            verdicts.append("dominated")
        else:
            verdicts.append("efficient" if first_twin[option] in frontier else "extended")
    edges = pairwise([0, *ratios.values(), np.inf])
    return Value(
        harm=frozen(harm),
        cost=frozen(cost),
        verdict=tuple(verdicts),
        ratio=frozen(
            np.array([ratios.get(first_twin.get(k, k), np.nan) for k in range(len(harm))])
        ),
        frontier=tuple(BestBetween(k, *ends) for k, ends in zip(frontier, edges, strict=True)),
        best=None if worth is None else _best_buy(cost + worth * harm, verdicts),
    )


def _ratio(harm: Floats, cost: Floats, cheaper: int, dearer: int) -> float:
    return float((cost[dearer] - cost[cheaper]) / (harm[cheaper] - harm[dearer]))


def _lower_hull(by_cost: Sequence[int], harm: Floats, cost: Floats) -> list[int]:
    """Returns the options that no mix of two others beats. Along them the ratios rise."""
    hull: list[int] = []
    for option in by_cost:
        while len(hull) > 1:
            last_step = _ratio(harm, cost, hull[-2], hull[-1])
            if last_step <= (1 + NOISE) * _ratio(harm, cost, hull[-1], option):
                break
            hull.pop()
        hull.append(option)
    return hull


def _best_buy(loss: Floats, verdicts: Sequence[Standing]) -> int:
    """Returns the option with the lowest loss. At a worth of 0 a dominated one may tie with it."""
    efficient = [option for option, verdict in enumerate(verdicts) if verdict == "efficient"]
    return min(efficient, key=loss.__getitem__)


def value_over_time(
    timelines: Sequence[Timeline],
    harm: str,
    prices: Mapping[str, float],
    worth: float | None,
    *,
    today: int,
    until: int,
) -> Value:
    """Returns the value for money on the day `until`, and what becomes of it later."""
    harms = np.array([timeline.outcomes[harm] for timeline in timelines])
    costs = np.array([total_cost(timeline.outcomes, prices) for timeline in timelines])
    _require_defined(costs[:, until])
    lead = None
    if worth is not None:
        lead = find_lead(np.nan_to_num(costs + worth * harms), today, until)
    value = value_for_money(harms[:, until], costs[:, until], worth)
    amounts = {text: np.array([one.outcomes[text][until] for one in timelines]) for text in prices}
    return replace(value, lead=lead, longer_cost=frozen(costs[:, -1]), amounts=amounts)


def value_at_horizons(
    options: Sequence[Description], harm: str, prices: Mapping[str, float], worth: float | None
) -> Value:
    """Returns the value for money of options that are each counted to their own horizon."""
    texts = [harm, *prices]
    columns = np.array([score(option, texts) for option in options]).T
    outcomes = dict(zip(texts, columns, strict=True))
    if EFFORT in prices:  # it adds up unlike things, so no worth can be set against it
        worth = None
    return value_for_money(outcomes[harm], total_cost(outcomes, prices), worth)


def _require_defined(cost: Floats) -> None:
    if not np.isfinite(cost).all():
        raise InputError(
            "A priced outcome is undefined in some of these options, so they have no cost.",
            "prices",
            code="cost-undefined",
        )


def total_cost(outcomes: Mapping[str, Floats], prices: Mapping[str, float]) -> Floats:
    """Returns the sum of each price times its outcome, whose arrays are all of one shape."""
    return np.asarray(sum(price * outcomes[text] for text, price in prices.items()), float)
