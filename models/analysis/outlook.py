"""What a calibrated scenario may lead to, given how uncertain its calibration is.

A calibration leaves draws: plausible values of the inputs that it estimated. The scenario is run
once for each, which gives bands around its curves, the spread of its outcomes, and the chance that
a series passes its limit, as patients may pass the beds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, listed, require_name
from ..description import Description
from ..description.outcomes import Outcome, needs
from ..engine.figures import Peak
from ..engine.solve import solve
from .sampling import DEFAULT_SEED, uncertain_points
from .uncertainty import percentiles


@dataclass(frozen=True)
class Passing:
    """How likely a series is to pass its limit after today, and when."""

    #: The share of the draws in which it passes.
    chance: float
    #: The median of the first days over the limit, in those draws. None if there are none.
    day: int | None


@dataclass(frozen=True, eq=False)
class Outlook:
    """A calibrated scenario over its draws, as the percentiles 5, 25, 50, 75 and 95."""

    #: The number of draws.
    draws: int
    #: By series and then by percentile, an array with a value for each day from day 0.
    series: Mapping[str, Mapping[int, Floats]] = field(repr=False)
    #: For each outcome and percentile, its value.
    outcomes: Mapping[str, Mapping[int, float]]
    #: By the name of a series. It has each series that one of the outcomes is about and that has a
    #: limit, unless that limit is only a guess (see `Description.guessed`).
    passing: Mapping[str, Passing]


def outlook(scenario: Description, series: Sequence[str], texts: Sequence[str] | None) -> Outlook:
    """Returns the outlook for some series, and for the outcomes that `texts` name.

    The default outcomes are the model's first goal and its headlines.
    """
    draw_count = scenario.past.draw_count
    if not draw_count:
        raise InputError("Only a calibrated scenario has draws.", code="not-calibrated")
    model = scenario.model
    series = [require_name(name, model.series_by_name, "series") for name in listed(series)]
    if texts is None:
        texts = [headline.outcome for headline in (*model.goals[:1], *model.headlines)]
    outcomes = [scenario.outcome(text) for text in listed(texts)]
    load_by_series = _daily_loads(scenario, outcomes)

    draws = uncertain_points(scenario, {}, draw_count, DEFAULT_SEED)
    runs = scenario.runs.varied(draws.inputs, draws.values)
    runs.require_possible()
    read_by_outcomes, _ = needs(outcomes)
    wanted = list(dict.fromkeys([*series, *read_by_outcomes, *load_by_series.values()]))
    days = np.arange(scenario.days + 1)
    curves = solve(runs, wanted, days).values

    outcome_percentiles = {}
    for outcome in outcomes:
        by_percent = percentiles(outcome.value(curves, days)[np.newaxis])
        outcome_percentiles[outcome.text] = {
            percent: values.item() for percent, values in by_percent.items()
        }
    return Outlook(
        draws=draw_count,
        series={name: percentiles(curves[name].T) for name in series},
        outcomes=outcome_percentiles,
        passing={
            name: _passing(curves[load], scenario.today) for name, load in load_by_series.items()
        },
    )


def _daily_loads(scenario: Description, outcomes: Sequence[Outcome]) -> dict[str, Peak]:
    """Returns, by series, the engine's request for its highest load in each day after today.

    A load is a series divided by its limit. Series with no limit, or a guessed one, are left out.
    """
    days_from_today = tuple(range(scenario.today, scenario.days + 1))
    loads = {}
    for outcome in outcomes:
        series = outcome.series
        if series.limit and series.limit.name not in scenario.guessed:
            loads[series.name] = Peak(series.name, days_from_today, over_limit=True)
    return loads


def _passing(loads: Floats, today: int) -> Passing:
    """Returns how a series fares against its limit, from loads of shape (draws, days after today).

    The first column is the highest load in the 24 hours that end on day `today + 1`.
    """
    is_over = loads > 1
    passes = is_over.any(axis=1)
    if not passes.any():
        return Passing(chance=0.0, day=None)
    first_days_over = today + 1 + is_over[passes].argmax(axis=1)
    return Passing(chance=len(first_days_over) / len(loads), day=int(np.median(first_days_over)))
