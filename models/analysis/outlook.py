"""A calibrated scenario over its draws: bands, the range of outcomes, and passing a limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, listed, require_name
from ..description import Description
from ..description.outcomes import needs
from ..engine.figures import Peak
from ..engine.solve import solve
from .sampling import DEFAULT_SEED, uncertain_points
from .uncertainty import percentiles, usual_draws


@dataclass(frozen=True)
class Passing:
    """How a series fares against its limit, from today on."""

    #: The share of the draws in which it passes.
    chance: float
    #: The median of the first days over, in those draws.
    day: int | None


@dataclass(frozen=True, eq=False)
class Outlook:
    draws: int
    #: For each series and percentile, (days,).
    series: Mapping[str, Mapping[int, Floats]] = field(repr=False)
    #: For each outcome and percentile, its value.
    outcomes: Mapping[str, Mapping[int, float]]
    #: For each series that an outcome holds against a limit, unless that is only a guess.
    passing: Mapping[str, Passing]


def outlook(scenario: Description, series: Sequence[str], texts: Sequence[str] | None) -> Outlook:
    if not scenario.past.draw_count:
        raise InputError("Only a calibrated scenario has draws.", code="not-calibrated")
    model, days, count = scenario.model, np.arange(scenario.days + 1), usual_draws(scenario, {})
    series = [require_name(name, model.series_by_name, "series") for name in listed(series)]
    usual = (h.outcome for h in (*model.goals[:1], *model.headlines))
    asked = [scenario.outcome(text) for text in listed(usual if texts is None else texts)]
    limits = {
        o.series.name: Peak(o.series.name, tuple(days[scenario.today :].tolist()), over_limit=True)
        for o in asked
        if o.series.limit and o.series.limit.name not in scenario.guessed
    }
    runs = scenario.runs.varied(*uncertain_points(scenario, {}, count, DEFAULT_SEED))
    runs.require_possible()
    wanted = dict.fromkeys([*series, *needs(asked)[0], *limits.values()])
    curves = solve(runs, list(wanted), days).values
    passing = {}
    for name, load in limits.items():
        over = curves[load] > 1  # in the day up to each one after today
        firsts = scenario.today + 1 + over.argmax(axis=1)[over.any(axis=1)]
        passing[name] = Passing(
            len(firsts) / count, int(np.median(firsts)) if len(firsts) else None
        )
    outcomes = {
        o.text: {p: float(x[0]) for p, x in percentiles(o.value(curves, days)[None]).items()}
        for o in asked
    }
    return Outlook(count, {name: percentiles(curves[name].T) for name in series}, outcomes, passing)
