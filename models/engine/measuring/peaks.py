"""Finding the top of a curve in recorded steps, and its derivatives."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ..stepping.path import Path, Spans

#: Each round of the search samples what is left of a span at these shares.
SAMPLES = np.array([0, 1 / 3, 2 / 3, 1])
#: The search ends where the cubic through the samples predicts the curve to within this share.
SETTLED = 1e-10
#: A round leaves about a third, and two thirds at most. Only a corner needs more than a few.
MOST_ROUNDS = 40
#: A top is told from a corner by the curve's fall over this share of its span.
BESIDE = 1e-6
#: In days: a time this close to a whole day is on it, and a step this short lies between two
#: switches that only rounding parts.
INSTANT, ROUNDING = 1e-8, 1e-12


class Tops(NamedTuple):
    """For each run, and each stretch from one edge to the next."""

    #: (runs, stretches). NaN where the curve is never defined.
    value: Floats
    day: Floats
    #: (runs, stretches, lanes).
    slopes: Floats


def highest(
    path: Path, node: int, spans: Spans, edges: Ints, on_edges: Tops, sides: Floats | None
) -> Tops:
    """The higher of `on_edges` and the top of the formula `node` over `spans`.

    Slopes are computed if the lanes' `sides` are given.
    """
    stretch = np.searchsorted(edges, spans.middle) - 1
    after_whole_day = np.abs(spans.start - spans.start.round()) < INSTANT
    lasting = (spans.end - spans.start > ROUNDING) | after_whole_day
    usable = lasting & (stretch >= 0) & (stretch < len(edges) - 1)
    spans = spans[usable]
    group = spans.run * (len(edges) - 1) + stretch[usable]

    to_beat = np.where(np.isnan(on_edges.value), -np.inf, on_edges.value).ravel()
    values, shares = _search(path, node, spans, group, to_beat.copy())
    best = to_beat.copy()
    np.maximum.at(best, group, values)
    (winners,) = np.nonzero((values == best[group]) & (values > to_beat[group]))
    groups, firsts = np.unique(group[winners], return_index=True)
    winners = winners[firsts]
    spans, shares = spans[winners], shares[winners]

    tops = Tops(*(array.copy() for array in on_edges))
    places = np.unravel_index(groups, tops.value.shape)
    tops.value[places] = values[winners]
    tops.day[places] = spans.start * (1 - shares) + spans.end * shares
    if sides is not None and len(winners):
        tops.slopes[places] = _slopes_of_tops(path, node, spans, shares, sides)
    return tops


def _search(
    path: Path, node: int, spans: Spans, group: Ints, best: Floats
) -> tuple[Floats, Floats]:
    """The highest value in each span, and how far into the span it lies.

    Only values of the formula itself count, so a curve that is cut off is never overshot. A span is
    left as soon as it cannot pass the `best` of its `group`, which this keeps up to date.
    """
    values, shares = np.full(len(spans), -np.inf), np.zeros(len(spans))
    left = np.arange(len(spans))
    low, high = np.zeros((len(spans), 1)), np.ones((len(spans), 1))

    def sample(at: Floats) -> Floats:
        sampled = path.values(node, spans[left].at(at))
        defined = np.where(np.isnan(sampled), -np.inf, sampled)
        rows, tallest = np.arange(len(left)), defined.argmax(axis=1)
        better = defined[rows, tallest] > values[left]
        values[left[better]] = defined[rows, tallest][better]
        shares[left[better]] = at[rows, tallest][better]
        return sampled

    for _ in range(MOST_ROUNDS):
        if not len(left):
            break
        sampled = sample(low * (1 - SAMPLES) + high * SAMPLES)
        np.maximum.at(best, group[left], values[left])
        # Whether it is round or pointed, a top passes the samples by less than they bend.
        headroom = 2 * np.abs(np.diff(sampled, 2)).max(axis=1)
        tolerance = SETTLED * np.abs(sampled).max(axis=1)
        promising = values[left] + headroom > best[group[left]] + tolerance
        left, low, high = left[promising], low[promising], high[promising]
        if not len(left):
            break
        where, predicted = _top_of_cubic(sampled[promising])
        surprise = sample(low + (high - low) * where[:, None])[:, 0] - predicted
        unsettled = np.abs(surprise) > tolerance[promising]
        left, low, high = left[unsettled], low[unsettled], high[unsettled]
        centre, reach = shares[left, None], (high - low) / 3
        low, high = np.maximum(low, centre - reach), np.minimum(high, centre + reach)
    return values, shares


def _top_of_cubic(sampled: Floats) -> tuple[Floats, Floats]:
    """Where the cubic through each row of four samples is highest, from 0 to 1, and its value.

    The place is kept just inside, so that a corner beside an end shows as a surprise.
    """
    y0, y1, y2, y3 = sampled.T
    a = 4.5 * (y3 - y0) + 13.5 * (y1 - y2)
    b = 9 * y0 - 22.5 * y1 + 18 * y2 - 4.5 * y3
    c = -5.5 * y0 + 9 * y1 - 4.5 * y2 + y3

    def cubic(x: Floats) -> Floats:
        return np.asarray(y0 + x * (c + x * (b + x * a)))

    with np.errstate(all="ignore"):
        root = np.sqrt(b * b - 3 * a * c)
        turn = np.where(b < 0, c / (root - b), -(root + b) / (3 * a))  # neither form cancels
        inside = (turn > 0) & (turn < 1) & (cubic(turn) >= np.maximum(y0, y3))
    where = np.where(inside, turn, np.where(y3 > y0, 1 - 1e-4, 1e-4))
    return where, cubic(where)


def _slopes_of_tops(path: Path, node: int, spans: Spans, shares: Floats, sides: Floats) -> Floats:
    """(spans, lanes).

    A round top has the tangents of the curve at that time, since moving along it changes nothing.
    One at the end of a span moves with that end, which may be a switch. At a corner inside a span,
    such as where the two sides of a `min` cross, each side counts by how steep the other is.
    """
    if not path.system.is_rough(node, or_kinked=True):
        return path.slopes(node, spans.at(shares[:, None], moving=True), sides)[:, 0]
    around = shares[:, None] + BESIDE * np.array([-2, -1, 0, 1, 2])
    moments = spans.at(around, moving=True)
    values, slopes = path.values(node, moments), path.slopes(node, moments, sides)
    rise, fall = np.abs(values[:, 1] - values[:, 0]), np.abs(values[:, 3] - values[:, 4])
    inside = (shares > 0) & (shares < 1)
    is_corner = inside & (rise + fall > SETTLED * np.abs(values[:, 2]))
    with np.errstate(all="ignore"):
        weight = (fall / (rise + fall))[:, None]
        at_corner = weight * slopes[:, 1] + (1 - weight) * slopes[:, 3]
    return np.where(is_corner[:, None], at_corner, slopes[:, 2])


def windows_for_daily_top(counts: Floats) -> Floats:
    """(runs, 2): two days between which a daily count's top must lie, from its whole-day values.

    Days count from the first column. Between two days the count passes the higher of them by less
    than the nearby second differences: by an eighth if it is smooth, and at most by all of it if a
    short burst is shared between the days. The window is empty where no day can hold a higher top.
    """
    runs, days = counts.shape
    if days < 4:
        return np.tile([0.0, days - 1], (runs, 1))
    bends = np.abs(np.diff(counts, 2))
    bends = np.concatenate([bends[:, :1], bends[:, :1], bends, bends[:, -1:], bends[:, -1:]], 1)
    bends = np.maximum(bends[:, :-1], bends[:, 1:])
    headroom = np.maximum(bends[:, :-2], bends[:, 2:])
    top = np.fmax.reduce(counts, axis=1, keepdims=True)
    reach = np.maximum(counts[:, :-1], counts[:, 1:]) + headroom
    possible = ~(reach <= top + SETTLED * np.abs(top))  # an undefined day rules nothing out
    first, after_last = possible.argmax(axis=1), days - 1 - possible[:, ::-1].argmax(axis=1)
    return np.column_stack([first, np.where(possible.any(axis=1), after_last, first)]) * 1.0
