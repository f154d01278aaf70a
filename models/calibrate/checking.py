"""The backtest: calibrates again at earlier dates, and scores those forecasts on what followed.

Each earlier date is an "origin". Forecasts are judged against a flat projection, which supposes
that the last week's value stays.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ..analysis.progress import Progress, part_of
from ..analysis.uncertainty import PERCENTILES
from ..common.arrays import Floats
from ..common.errors import InputError, OverBudget
from ..data.observations import Observations
from ..description import Description
from .reports.spacing import prepare_observations
from .result import Calibrated
from .run import CalibrationSettings, calibrate, prepare_calibration
from .weeks import last_days

#: The most earlier dates that are tried. `Scenario.backtest` quotes this number and the next.
MOST_ORIGINS = 6
#: The weeks from one origin to the next, and from the latest one to today.
WEEKS_APART = 2
#: The levels of the quantiles that are scored.
SCORED_LEVELS = np.array(PERCENTILES) / 100
#: The standard normal distribution's quantiles at those levels. They must be kept in step with
#: `PERCENTILES`.
NORMAL_QUANTILES = np.array([-1.6448536, -0.6744898, 0, 0.6744898, 1.6448536])


@dataclass(frozen=True, eq=False)
class Backtest:
    """How well a calibration would have forecast at earlier dates."""

    #: The calibration at each of those dates, the earliest first.
    origins: tuple[Calibrated, ...]
    #: For each series, its weighted interval score as a ratio to a flat projection's. Under 1 is
    #: better.
    score: Mapping[str, float]
    #: For each series, the share of weeks that fell within the 90% band.
    coverage: Mapping[str, float]


class _ScoredWeek(NamedTuple):
    """One week that was forecast, and has been seen since."""

    #: The `interval_score` of the calibration's forecast. Lower is better.
    score: float
    #: That of the flat projection.
    flat_score: float
    #: Whether the value seen lay within the forecast's 90% band.
    is_in_band: bool


def backtest(
    scenario: Description,
    observed: Mapping[str, Observations],
    settings: CalibrationSettings,
    progress: Progress | None,
) -> Backtest:
    """Returns the scores of forecasts from earlier dates. No data after today are used at all.

    If the data have versions, each forecast sees only the one that was known on its date.
    """
    today = prepare_calibration(scenario, observed, settings).data.today
    spaced, _ = prepare_observations(scenario, observed)
    known = {name: _up_to(observations, today) for name, observations in spaced.items()}
    if scenario.calibration:
        scenario = scenario.doing_nothing()

    origins = []  # the latest first
    for number in range(MOST_ORIGINS):
        until = today - timedelta(weeks=WEEKS_APART * (number + 1))
        # What the user said of the last weeks is not true of these.
        earlier = replace(settings, until=until, days=None, complete=())
        try:
            origin = calibrate(scenario, known, earlier, part_of(progress, number, MOST_ORIGINS))
        except OverBudget:
            raise
        except InputError:  # usually because too few weeks of data come before this origin
            break
        origins.append(origin)

    score = {}
    coverage = {}
    for name in known:
        weeks = _score_weeks(origins, name)
        if not weeks:
            raise InputError(
                "There are too few weeks of data to go back and try: it takes five.",
                code="too-short-to-check",
            )
        total = np.sum([week.score for week in weeks])
        flat_total = np.sum([week.flat_score for week in weeks])
        score[name] = float(total / max(flat_total, 1e-12))  # it is 0 if the data are constant
        coverage[name] = float(np.mean([week.is_in_band for week in weeks]))
    return Backtest(tuple(reversed(origins)), score, coverage)


def _up_to(observations: Observations, today: date) -> Observations:
    """Returns the observations without those that reach past today."""
    assert observations.start
    return observations.subset(last_days(observations) <= (today - observations.start).days)


def _score_weeks(origins: Sequence[Calibrated], name: str) -> list[_ScoredWeek]:
    """Returns each week of a series that an origin forecast, and that the data have."""
    weeks = []
    for origin in origins:
        forecast = origin.forecast[name]
        truth = forecast.observed
        quantiles = np.transpose([forecast[percent] for percent in PERCENTILES])
        scores = interval_score(quantiles, truth)
        flat_quantiles = flat_projection(origin.reported[name], len(truth))
        flat_scores = interval_score(flat_quantiles, truth)
        is_in_band = (quantiles[:, 0] <= truth) & (truth <= quantiles[:, -1])
        for week in np.flatnonzero(np.isfinite(truth)):
            weeks.append(_ScoredWeek(scores[week], flat_scores[week], is_in_band[week]))
    return weeks


def interval_score(quantiles: Floats, truth: Floats) -> Floats:
    """Returns each week's weighted interval score of log(1 + y) (Bracher et al. 2021).

    `quantiles` is (weeks, `SCORED_LEVELS`). The score is twice the mean of their pinball losses.
    """
    miss = np.log1p(truth)[:, None] - np.log1p(np.maximum(quantiles, 0))
    slope = np.where(miss < 0, SCORED_LEVELS - 1, SCORED_LEVELS)
    return np.asarray(2 * (miss * slope).mean(axis=1))


def flat_projection(history: Floats, ahead: int) -> Floats:
    """Returns (ahead, `SCORED_LEVELS`): the quantiles of a random walk from the last week's value.

    Its steps are as large as those of the weeks in `history`, on the log scale.
    """
    logs = np.log1p(history[np.isfinite(history)])
    spread = np.sqrt(np.mean(np.diff(logs) ** 2) * np.arange(1, ahead + 1))
    return np.asarray(np.expm1(logs[-1] + spread[:, None] * NORMAL_QUANTILES))
