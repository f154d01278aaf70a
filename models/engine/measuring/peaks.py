"""Finds the top of a curve in recorded steps, and its derivatives.

A *stretch* runs from one edge of a `Peak` to the next, and has one top in each run. A *span* is a
step, or a part of one. A *share* is how far into a span a time lies, from 0 to 1.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ..stepping.recorded_steps import RecordedSteps, Spans

#: Each round of the search samples what is left of a span at these shares.
SAMPLE_SHARES = np.array([0, 1 / 3, 2 / 3, 1])
#: The search ends where the cubic through the samples predicts the curve to within this fraction of
#: the curve's value.
SEARCH_TOLERANCE = 1e-10
#: The most rounds of the search. Each narrows the interval to two thirds of its length or less.
#: Only a top at a corner needs more than a few.
MOST_ROUNDS = 40
#: A cubic that is highest at an end is sampled this far inside it.
INSIDE_END = 1e-4
#: To tell a round top from a corner, the curve is sampled on both sides of it, at intervals of this
#: share of its span. A round top is still flat there, and a corner is not.
CORNER_PROBE = 1e-6
#: In days: a time this close to a whole day counts as on it. ties.py also uses this, to decide
#: whether two switches coincide.
INSTANT = 1e-8
#: In days: a step this short lies between two switches that differ only by rounding.
ROUNDING = 1e-12


class PeakTops(NamedTuple):
    """The top of a curve, for each run and each stretch."""

    #: (runs, stretches): its height, which is NaN where the curve is never defined.
    value: Floats
    #: (runs, stretches): its time, which need not be a whole day.
    day: Floats
    #: (runs, stretches, lanes).
    slopes: Floats


def find_tops(
    steps: RecordedSteps,
    node: int,
    spans: Spans,
    edges: Ints,
    on_whole_days: PeakTops,
    sides: Floats | None,
) -> PeakTops:
    """Returns the higher of `on_whole_days` and the top of the formula `node` over `spans`.

    Slopes are computed if the lanes' `sides` are given.
    """
    stretch_count = len(edges) - 1
    stretch = np.searchsorted(edges, spans.middle) - 1
    starts_on_whole_day = np.abs(spans.start - spans.start.round()) < INSTANT
    has_length = (spans.end - spans.start > ROUNDING) | starts_on_whole_day
    is_usable = has_length & (stretch >= 0) & (stretch < stretch_count)
    spans = spans[is_usable]
    # Spans compete within a group, which is one stretch of one run.
    group = spans.run * stretch_count + stretch[is_usable]

    to_beat = np.where(np.isnan(on_whole_days.value), -np.inf, on_whole_days.value).ravel()
    values, shares = _search_spans(steps, node, spans, group, to_beat.copy())
    best = to_beat.copy()
    np.maximum.at(best, group, values)
    (winners,) = np.nonzero((values == best[group]) & (values > to_beat[group]))
    # Of equal tops in a group, the earliest counts.
    won_groups, earliest = np.unique(group[winners], return_index=True)
    winners = winners[earliest]
    spans, shares = spans[winners], shares[winners]

    tops = PeakTops(*(array.copy() for array in on_whole_days))
    cells = np.unravel_index(won_groups, tops.value.shape)
    tops.value[cells] = values[winners]
    tops.day[cells] = spans.start * (1 - shares) + spans.end * shares
    if sides is not None and len(winners):
        tops.slopes[cells] = _slopes_of_tops(steps, node, spans, shares, sides)
    return tops


def _search_spans(
    steps: RecordedSteps, node: int, spans: Spans, group: Ints, best: Floats
) -> tuple[Floats, Floats]:
    """Returns the highest value in each span, and its share.

    Only values of the formula itself count, so a curve that is cut off is never overshot. A span is
    dropped as soon as it cannot pass the `best` of its `group`, which this keeps up to date.
    """
    values = np.full(len(spans), -np.inf)
    shares = np.zeros(len(spans))
    # The spans that are still searched, and the shares between which the top of each must lie.
    searched = np.arange(len(spans))
    low, high = np.zeros((len(spans), 1)), np.ones((len(spans), 1))

    def sample(at_shares: Floats) -> Floats:
        """Returns the curve at these shares of the searched spans, and notes any new highest."""
        samples = steps.values(node, spans[searched].at(at_shares))
        comparable = np.where(np.isnan(samples), -np.inf, samples)
        rows = np.arange(len(searched))
        highest = comparable.argmax(axis=1)
        is_better = comparable[rows, highest] > values[searched]
        values[searched[is_better]] = comparable[rows, highest][is_better]
        shares[searched[is_better]] = at_shares[rows, highest][is_better]
        return samples

    for _ in range(MOST_ROUNDS):
        if not len(searched):
            break
        samples = sample(low * (1 - SAMPLE_SHARES) + high * SAMPLE_SHARES)
        np.maximum.at(best, group[searched], values[searched])
        # Whether it is round or pointed, a top exceeds the highest sample by less than twice the
        # samples' largest second difference.
        headroom = 2 * np.abs(np.diff(samples, 2)).max(axis=1)
        tolerance = SEARCH_TOLERANCE * np.abs(samples).max(axis=1)
        promising = values[searched] + headroom > best[group[searched]] + tolerance
        searched, low, high = searched[promising], low[promising], high[promising]
        if not len(searched):
            break
        position, predicted = _top_of_cubic(samples[promising])
        prediction_error = sample(low + (high - low) * position[:, None])[:, 0] - predicted
        unsettled = np.abs(prediction_error) > tolerance[promising]
        searched, low, high = searched[unsettled], low[unsettled], high[unsettled]
        centre = shares[searched, None]
        reach = (high - low) / 3
        low, high = np.maximum(low, centre - reach), np.minimum(high, centre + reach)
    return values, shares


def _top_of_cubic(samples: Floats) -> tuple[Floats, Floats]:
    """Returns where the cubic through each row of four samples is highest, and its value there.

    The position is from 0 to 1. It is kept just inside, so that a corner beside an end shows as an
    error of prediction.
    """
    y0, y1, y2, y3 = samples.T
    # The cubic is y0 + c x + b x^2 + a x^3, through the samples at x = 0, 1/3, 2/3 and 1.
    a = 4.5 * (y3 - y0) + 13.5 * (y1 - y2)
    b = 9 * y0 - 22.5 * y1 + 18 * y2 - 4.5 * y3
    c = -5.5 * y0 + 9 * y1 - 4.5 * y2 + y3

    def cubic(x: Floats) -> Floats:
        return np.asarray(y0 + x * (c + x * (b + x * a)))

    with np.errstate(all="ignore"):
        root = np.sqrt(b * b - 3 * a * c)
        turn = np.where(b < 0, c / (root - b), -(root + b) / (3 * a))  # avoids cancellation
        is_inside = (turn > 0) & (turn < 1) & (cubic(turn) >= np.maximum(y0, y3))
    higher_end = np.where(y3 > y0, 1 - INSIDE_END, INSIDE_END)
    position = np.where(is_inside, turn, higher_end)
    return position, cubic(position)


def _slopes_of_tops(
    steps: RecordedSteps, node: int, spans: Spans, shares: Floats, sides: Floats
) -> Floats:
    """Returns (spans, lanes): the derivatives of the tops that lie at these shares.

    A round top has the tangents of the curve at that time, since the curve is flat there. One at
    the end of a span moves with that end, which may be a switch. At a corner inside a span, such as
    where the two arguments of a `min` cross, the derivative is a weighted mean of the tangents just
    before and just after. Each is weighted by the steepness of the curve on the other side.
    """
    if not steps.system.is_rough(node, or_kinked=True):
        return steps.slopes(node, spans.at(shares[:, None], moving=True), sides)[:, 0]
    around = shares[:, None] + CORNER_PROBE * np.array([-2, -1, 0, 1, 2])
    moments = spans.at(around, moving=True)
    far_before, before, top, after, far_after = steps.values(node, moments).T
    _, d_before, d_top, d_after, _ = steps.slopes(node, moments, sides).swapaxes(0, 1)
    rise, fall = np.abs(before - far_before), np.abs(after - far_after)
    is_inside = (shares > 0) & (shares < 1)
    is_corner = is_inside & (rise + fall > SEARCH_TOLERANCE * np.abs(top))
    with np.errstate(all="ignore"):
        weight = (fall / (rise + fall))[:, None]
        at_corner = weight * d_before + (1 - weight) * d_after
    return np.asarray(np.where(is_corner[:, None], at_corner, d_top))


def windows_for_daily_top(counts: Floats) -> Floats:
    """Returns (runs, 2): two days between which a daily count's top must lie.

    `counts` is (runs, days), and days count from its first column. Between two whole days, the
    count can exceed the higher of them by at most the nearby second differences, or *bends*. A
    smooth count does so by an eighth of a bend, and a short burst that is shared between the days
    by up to a whole one. The two days are equal if no time between days can hold a higher top.
    """
    run_count, day_count = counts.shape
    last_day = day_count - 1
    if day_count < 4:  # too few for second differences on both sides of a gap
        return np.tile([0.0, last_day], (run_count, 1))
    bends = np.abs(np.diff(counts, 2))
    first_bend, last_bend = bends[:, :1], bends[:, -1:]
    bends = np.concatenate([first_bend, first_bend, bends, last_bend, last_bend], axis=1)
    # For each gap between two days, the largest bend on those days and on the two beside them.
    bends = np.maximum(bends[:, :-1], bends[:, 1:])
    headroom = np.maximum(bends[:, :-2], bends[:, 2:])
    top = np.fmax.reduce(counts, axis=1, keepdims=True)
    reach = np.maximum(counts[:, :-1], counts[:, 1:]) + headroom
    # This is negated so that an undefined day rules nothing out.
    may_hold_top = ~(reach <= top + SEARCH_TOLERANCE * np.abs(top))
    starts = may_hold_top.argmax(axis=1)
    ends = last_day - may_hold_top[:, ::-1].argmax(axis=1)
    ends = np.where(may_hold_top.any(axis=1), ends, starts)
    return np.column_stack([starts, ends]).astype(float)
