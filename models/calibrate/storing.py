"""Writes estimates into the `Calibration` that a scenario stores.

Numbers are rounded here to keep files and links short. The scenario runs on the rounded ones, so
it is the same after it has been saved and opened.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from ..common.messages import ProseWording
from ..data.observations import Observations
from ..declaration import Model
from ..description import Description
from ..description.stored_calibration import (
    LONGEST_FINDING,
    MOST_FINDINGS,
    RT_PERCENTILES,
    WARM_UP,
    Calibration,
    ForecastWeek,
    pack_draws,
)
from .problem import LOG_LIMIT, SIZE, CalibrationProblem
from .reports.finding import Finding
from .result import WeeklyQuantiles

#: The most characters of a column's name that are stored. It must not pass `MAX_NAME_LENGTH` in
#: common/errors.py, or the saved scenario would be refused when it is opened.
LONGEST_COLUMN_NAME = 200


def _rounded_logs(problem: CalibrationProblem, unknowns: Floats) -> Floats:
    return (problem.summing @ unknowns).round(4)


def fill_calibration(problem: CalibrationProblem, unknowns: Floats) -> Calibration:
    """Returns the problem's blank calibration with the size, factors and shares of `unknowns`."""
    blank = problem.blank
    logs = _rounded_logs(problem, unknowns)
    size = float(f"{np.exp(logs[SIZE]):.6g}")
    walks = [problem.drift, *problem.factor_walks.values()]
    factors = tuple(
        factor._replace(logs=tuple(logs[walk.places].tolist()))
        for factor, walk in zip(blank.factors, walks, strict=True)
    )
    last_week = np.array([problem.weeks - 1])
    reporting = {}
    for name in problem.data:
        share = problem.reported_shares(name, logs[None], last_week).item()
        reporting[name] = float(f"{share:.4g}")
    basis = {**blank.basis, "set": {**blank.basis["set"], blank.size: size}}
    return replace(blank, factors=factors, reporting=reporting, basis=basis, observed={}, rt={})


def with_draws(
    calibration: Calibration, problem: CalibrationProblem, unknowns: Floats, draws: Floats
) -> Calibration:
    """Returns the calibration of `unknowns`, with how far each row of `draws` is from them."""
    deviations = draws @ problem.summing.T - _rounded_logs(problem, unknowns)
    packed = pack_draws(deviations[:, : len(problem.slots)].clip(-LOG_LIMIT, LOG_LIMIT))
    return replace(calibration, draws=packed.text, scales=packed.scales)


def observations_to_store(observations: Observations, dated: Description) -> Observations:
    """Returns the observations that a chart of the scenario could show, counted from its start."""
    assert dated.start_date
    days = observations.days_from(dated.start_date)
    is_shown = (days > 7 * WARM_UP) & (days <= dated.days)
    return Observations(
        day=days[is_shown],
        value=np.array([float(f"{value:.7g}") for value in observations.value[is_shown]]),
        start=dated.start_date,
        column=observations.column[:LONGEST_COLUMN_NAME],
        span=observations.span[is_shown],
    )


def forecast_to_store(weeks: WeeklyQuantiles) -> list[ForecastWeek]:
    """Returns the median and the 90% interval of each week of a forecast."""
    return [
        ForecastWeek(*(float(f"{value:.5g}") for value in week))
        for week in zip(weeks[5], weeks[50], weeks[95], strict=True)
    ]


def findings_to_store(findings: Sequence[Finding], model: Model) -> tuple[str, ...]:
    """Returns what was found in the data as sentences, with the labels of the model's series."""

    class LabelWording(ProseWording):
        def name(self, kind: str, name: str) -> str:
            return f"“{model.series_by_name[name].label}”"

    sentences = (LabelWording()(finding.statement) for finding in findings[:MOST_FINDINGS])
    return tuple(sentence[:LONGEST_FINDING] for sentence in sentences)


def corrections_to_store(
    fitted: Mapping[str, WeeklyQuantiles], reported: Mapping[str, Floats]
) -> dict[str, float]:
    """Returns the last week's count of each series in which that is not as `reported`."""
    last_weeks = {name: float(weeks.observed[-1]) for name, weeks in fitted.items()}
    return {
        name: round(count)
        for name, count in last_weeks.items()
        if abs(count - reported[name][-1]) > 1
    }


def rt_to_store(rt: Mapping[int, float]) -> dict[int, float]:
    """Returns today's median Rt and its 90% interval, or nothing if it is undefined."""
    if not rt or not all(0 <= value < np.inf for value in rt.values()):
        return {}
    return {percent: float(f"{rt[percent]:.5g}") for percent in RT_PERCENTILES}


def apply_calibration(scenario: Description, calibration: Calibration) -> Description:
    """Returns the scenario with this calibration, and with the starting size that it found."""
    size = calibration.basis["set"][calibration.size]
    return scenario.replace(calibration=calibration, set={calibration.size: size})
