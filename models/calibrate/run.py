"""Calibrates a scenario, from its data to its result. The package's docstring lists the steps."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..analysis import sampling
from ..analysis.outlook import outlook
from ..analysis.progress import Progress
from ..common.arrays import Floats
from ..common.errors import require_number
from ..common.messages import Message
from ..data.observations import Observations
from ..description import Description, read_date
from ..description.stored_calibration import (
    MOST_AHEAD,
    MOST_DRAWS,
    MOST_SERIES,
    MOST_WEEKS,
    WARM_UP,
)
from . import cautions, setup, storing, weeks
from .draws import draw_unknowns
from .forecast import fit_and_forecast, outbreak_today
from .inference import ReportStep, find_most_probable
from .problem import CalibrationProblem
from .reports.choices import ReportChoices
from .reports.review import ReviewedData, review_data
from .result import Calibrated

#: A forecast's quantiles rest on at least this many draws, however few the scenario keeps.
FEWEST_FORECAST_DRAWS = 256
#: To check its work against the limit, a calibration is taken to cost this many runs for each draw.
RUNS_PER_DRAW = 8
#: It is taken to cost this many more for each unknown that the engine is given.
RUNS_PER_UNKNOWN = 400


@dataclass(frozen=True, kw_only=True)
class CalibrationSettings(ReportChoices):
    """The user's choices, not yet checked. `Scenario.calibrate` describes each."""

    until: date | str | None = None
    last: int = 12
    ahead: int = 4
    draws: int = 64
    seed: int = sampling.DEFAULT_SEED
    drift: str | None = None
    size: str | None = None
    days: int | None = None
    year: int | None = None


class PreparedCalibration(NamedTuple):
    """A calibration that has passed every check, and is ready to be solved."""

    #: The user's scenario at the data's dates, with its options and a blank calibration.
    dated: Description
    problem: CalibrationProblem
    data: ReviewedData
    #: What was assumed or moved, and what may be wrong with the data.
    warnings: list[Message]


def calibrate(
    scenario: Description,
    observed: Mapping[str, Observations],
    settings: CalibrationSettings,
    progress: Progress | None,
) -> Calibrated:
    """Returns the scenario that follows the data up to today, with its forecast."""
    dated, problem, data, data_warnings = prepare_calibration(scenario, observed, settings)
    draws_to_keep = int(settings.draws)
    draw_count = max(draws_to_keep, FEWEST_FORECAST_DRAWS)
    run_count = RUNS_PER_DRAW * draw_count + RUNS_PER_UNKNOWN * len(problem.slots)
    sampling.require_work(problem.scenario.runs, dated.today, run_count, 0)

    report_step = _step_reporter(progress)
    report_step()
    rng = np.random.default_rng(int(settings.seed))
    posterior, best = find_most_probable(problem, report_step)
    draws = draw_unknowns(posterior, best, draw_count, rng, report_step)
    weekly = fit_and_forecast(posterior, draws, rng)

    outbreak = outbreak_today(problem, draws)
    reported = {
        name: _weekly(dated, name, observations).value[WARM_UP : problem.weeks]
        for name, observations in data.reported.items()
    }

    calibration = storing.fill_calibration(problem, best.unknowns)
    calibration = storing.with_draws(calibration, problem, best.unknowns, draws[:draws_to_keep])
    calibration = replace(
        calibration,
        observed={
            name: storing.observations_to_store(observations, dated)
            for name, observations in data.reported.items()
        },
        quality=cautions.rate_fit(posterior, best, data),
        forecast={
            name: storing.forecast_to_store(ahead) for name, ahead in weekly.forecast.items()
        },
        fades=bool(weekly.without_fade),
        findings=storing.findings_to_store(data.findings, dated.model),
        corrected=storing.corrections_to_store(weekly.fitted, reported),
        rt=storing.rt_to_store(outbreak.rt),
    )
    calibrated = storing.apply_calibration(dated, calibration)
    if progress:
        progress(1.0)
    return Calibrated(
        scenario=calibrated,
        today=calibration.today,
        rt=outbreak.rt,
        doubling_days=outbreak.doubling_days,
        projection=_project(calibrated, list(observed)),
        reporting=calibration.reporting,
        severity=_factors_today(problem, best.unknowns),
        noise=dict(zip(observed, posterior.noise, strict=True)),
        quality=calibration.quality,
        warnings=(*data_warnings, *cautions.about_fit(posterior, best, outbreak.infected)),
        findings=tuple(data.findings),
        reported=reported,
        **weekly._asdict(),
    )


def prepare_calibration(
    scenario: Description, observed: Mapping[str, Observations], settings: CalibrationSettings
) -> PreparedCalibration:
    """Checks the settings and the data, and returns the problem to solve."""
    model = scenario.model
    last = _weeks_to_use(settings)
    ahead = int(require_number("ahead", settings.ahead, 1, MOST_AHEAD, whole=True))
    require_number("draws", settings.draws, 2, MOST_DRAWS, whole=True)
    sampling.checked_seed(settings.seed)
    plan = setup.choose_plan(scenario, settings.drift, settings.size)
    data = review(scenario, observed, settings)
    require_number("The number of series", len(observed), 1, MOST_SERIES)
    today = read_date(data.today, "The data's last date")
    assert today

    weeks_of_data = weeks.count_weeks_of_data(model, data.corrected, today, most=last)
    dated, notes_on_moving = setup.move_to_dates(
        setup.move_to_year(scenario, today, settings.year),
        plan,
        list(observed),
        today=today,
        weeks=WARM_UP + weeks_of_data,
        ahead=ahead,
        days=settings.days,
    )
    by_week = {
        name: replace(_weekly(dated, name, observations), doubts=data.doubts[name])
        for name, observations in data.corrected.items()
    }
    warnings = [
        *(finding.warning for finding in data.findings),
        *data.notes,
        *notes_on_moving,
        *cautions.about_data(dated, data.corrected, by_week),
    ]
    scaled = setup.scaled_series(plan, list(observed))
    problem = CalibrationProblem(dated.doing_nothing(), by_week, scaled)
    return PreparedCalibration(dated, problem, data, warnings)


def review(
    scenario: Description, observed: Mapping[str, Observations], settings: CalibrationSettings
) -> ReviewedData:
    """Returns the data as a calibration with these settings would take them, and its findings."""
    until = read_date(settings.until, "until")
    return review_data(scenario, observed, until, _weeks_to_use(settings), settings)


def _weeks_to_use(settings: CalibrationSettings) -> int:
    return int(require_number("last", settings.last, weeks.FEWEST_WEEKS, MOST_WEEKS, whole=True))


def _weekly(dated: Description, name: str, observations: Observations) -> weeks.WeeklyData:
    assert dated.calibration
    is_count = dated.model.series_by_name[name].daily
    return weeks.weekly_data(observations, dated.calibration, is_count)


def _step_reporter(progress: Progress | None) -> ReportStep:
    """Returns a function that reports a little more progress each time that it is called.

    The number of steps is not known in advance, so the share creeps towards 95%. Every 60 steps
    close about two thirds of the gap that is left.
    """
    steps = itertools.count()

    def report_step() -> None:
        if progress:
            progress(float(-0.95 * np.expm1(-next(steps) / 60)))

    return report_step


def _project(calibrated: Description, observed: list[str]) -> Mapping[str, Mapping[int, Floats]]:
    """Returns the daily percentiles with no new measures, of the `observed` series and the rest."""
    model = calibrated.model
    others = [series.name for series in model.series if series.name not in model.flags]
    projection = outlook(calibrated.doing_nothing(), [*observed, *others], ())
    return MappingProxyType(dict(projection.series))


def _factors_today(problem: CalibrationProblem, unknowns: Floats) -> dict[str, float]:
    """Returns the factor on each scaled series, in the week that ends today."""
    logs = problem.summing @ unknowns
    last_week = np.array([problem.weeks - 1])
    factors = {}
    for name, walk in problem.factor_walks.items():
        (place,) = walk.places_in(last_week)
        factors[name] = float(np.exp(logs[place]))
    return factors
