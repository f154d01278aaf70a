"""How well would this have done? The calibration again at earlier dates, scored on what
followed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from ..analysis.progress import Progress, part_of
from ..analysis.uncertainty import PERCENTILES
from ..common.arrays import Floats
from ..common.errors import InputError, OverBudget
from ..data.observations import Observations
from ..description import Description
from .result import Calibrated
from .run import Settings, calibrate, posed

MOST_ORIGINS, WEEKS_APART = 6, 2
LEVELS = np.array(PERCENTILES) / 100
#: The standard normal quantiles at those levels.
NORMAL = np.array([-1.6448536, -0.6744898, 0, 0.6744898, 1.6448536])


@dataclass(frozen=True, eq=False)
class Backtest:
    #: The earliest first.
    origins: tuple[Calibrated, ...]
    #: For each series, its weighted interval score as a ratio to a flat projection's. Under 1 is
    #: better.
    score: Mapping[str, float]
    #: For each series, the share of weeks that fell within the 90% band.
    coverage: Mapping[str, float]


def interval_score(quantiles: Floats, truth: Floats) -> Floats:
    """For each week, from its quantiles at `LEVELS`, on the scale of log(1 + y) (Bracher et al.
    2021)."""
    miss = np.log1p(truth)[:, None] - np.log1p(np.maximum(quantiles, 0))
    return np.asarray(2 * (miss * (LEVELS - (miss < 0))).mean(axis=1))


def flat_projection(past: Floats, ahead: int) -> Floats:
    """(ahead, levels): the last week's value, spreading as the weeks before it changed."""
    logs = np.log1p(past[np.isfinite(past)])
    spread = np.sqrt(np.mean(np.diff(logs) ** 2) * np.arange(1, ahead + 1))
    return np.asarray(np.expm1(logs[-1] + spread[:, None] * NORMAL))


def scored(found: Calibrated, name: str) -> Floats:
    """For each week that has been seen since: our score, the flat one's, and 1 if the band held
    it."""
    weeks = found.forecast[name]
    ours, truth = np.transpose([weeks[percent] for percent in PERCENTILES]), weeks.observed
    flat = flat_projection(found.fitted[name].observed, len(truth))
    held = (ours[:, 0] <= truth) & (truth <= ours[:, -1])
    rows = np.transpose([interval_score(ours, truth), interval_score(flat, truth), held])
    return np.asarray(rows[np.isfinite(truth)], float)


def backtest(
    scenario: Description,
    observed: Mapping[str, Observations],
    settings: Settings,
    progress: Progress | None,
) -> Backtest:
    """Nothing after today is used, also to score."""
    _, problem, observed, _ = posed(scenario, observed, settings)
    today = problem.past.today
    known = {name: _until(one, today) for name, one in observed.items()}
    plain, origins = scenario.doing_nothing() if scenario.calibration else scenario, []
    for k in range(MOST_ORIGINS):
        until = today - timedelta(weeks=WEEKS_APART * (k + 1))
        try:
            origins.append(
                calibrate(
                    plain,
                    known,
                    replace(settings, until=until, days=None),
                    part_of(progress, k, MOST_ORIGINS),
                )
            )
        except OverBudget:
            raise
        except InputError:  # the data start here
            break
    rows = {
        name: np.vstack([np.empty((0, 3)), *(scored(one, name) for one in origins)])
        for name in observed
    }
    if not all(map(len, rows.values())):
        raise InputError(
            "There are too few weeks of data to go back and try: it takes five.",
            code="too-short-to-check",
        )
    return Backtest(
        tuple(reversed(origins)),
        {name: float(own[:, 0].sum() / max(own[:, 1].sum(), 1e-12)) for name, own in rows.items()},
        {name: float(own[:, 2].mean()) for name, own in rows.items()},
    )


def _until(found: Observations, today: date) -> Observations:
    assert found.start
    kept = found.day - found.span // 2 + found.span - 1 <= (today - found.start).days
    return replace(found, day=found.day[kept], value=found.value[kept], span=found.span[kept])
