"""What may be wrong with a calibration, or with its data."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from ..analysis.observed import is_total_taken_for_counts
from ..common.arrays import Floats
from ..common.messages import Message
from ..data.observations import Observations
from ..description import Description
from ..description.stored_calibration import WARM_UP
from .inference import Posterior
from .problem import DRIFT_STEP
from .weeks import Weekly

#: The most noise, on the log scale, in a fit of each quality.
QUALITIES = {"good": 0.2, "rough": 0.4, "poor": np.inf}


def _looks_late(values: Floats) -> bool:
    """Whether the last week falls far more than the weeks before would suggest."""
    bends = np.diff(np.log1p(values), 2)
    earlier = bends[:-1][np.isfinite(bends[:-1])]
    if not len(bends) or not np.isfinite(bends[-1]):
        return False
    usual = 1.5 * np.median(np.abs(earlier)) if len(earlier) else 0
    return bool(
        values[-1] < values[-2] and bends[-1] < -max(0.3, 3 * usual, 4 / np.sqrt(1 + values[-2]))
    )


def about_data(
    scenario: Description, observed: Mapping[str, Observations], data: Mapping[str, Weekly]
) -> list[Message]:
    assert scenario.calibration
    past, said = scenario.calibration, []
    if past.today > date.today():
        said.append(
            Message(
                "The data run to {today}, which is in the future. Check how their dates were read.",
                code="future-dates",
                today=past.today,
            )
        )
    for name, own in data.items():
        count = scenario.model.series_by_name[name].daily
        if left := [
            str(past.start_date + timedelta(7 * week + 7))
            for week in own.faulty
            if WARM_UP <= week < past.weeks
        ]:
            said.append(
                Message(
                    "Left out of {name:series}, as incomplete or below 0 where a total falls: "
                    "the weeks ending {dates:list}.",
                    code="weeks-left-out",
                    name=name,
                    dates=left,
                )
            )
        days = observed[name].days_from(past.start_date)
        if count and (
            falls := int(
                (observed[name].value[(days > 7 * WARM_UP) & (days <= past.day)] < 0).sum()
            )
        ):
            said.append(
                Message(
                    "The total behind {name:series} falls on {count} of its days. Such "
                    "corrections lower their weeks' counts.",
                    code="corrections",
                    name=name,
                    count=falls,
                )
            )
        if count and len(observed[name].day) > 28 and is_total_taken_for_counts(observed[name]):
            said.append(
                Message(
                    "The data for {name:series} never fall. If they are a running total, say so.",
                    code="maybe-a-total",
                    name=name,
                )
            )
        if count and _looks_late(own.value[WARM_UP : past.weeks]):
            said.append(
                Message(
                    "The last week of {name:series} looks under-reported. If reports are still "
                    "coming in, calibrate up to a week earlier.",
                    code="last-week-low",
                    name=name,
                )
            )
    return said


def scatter(posterior: Posterior, predicted: Floats) -> dict[str, float]:
    """For each series, its noise or else how far the fit typically is from it beyond counting
    error."""
    problem, found = posterior.problem, {}
    excess = (predicted - posterior.target) ** 2 - 1 / (1 + problem.seen)
    for k, name in enumerate(problem.data):
        found[name] = max(
            posterior.noise[k], float(np.sqrt(max(np.median(excess[problem.series == k]), 0)))
        )
    return found


def about_fit(
    posterior: Posterior, point: tuple[Floats, Floats, Floats], infected: float
) -> list[Message]:
    """`infected` is how many the model infects up to today."""
    problem, (unknowns, predicted, jacobian), said = posterior.problem, point, []
    for name, noise in scatter(posterior, predicted).items():
        if noise > QUALITIES["good"]:
            said.append(
                Message(
                    "The fit misses {name:series} by about {percent:.0f}% in a typical week, so "
                    "the bands are wide and may still mislead.",
                    code="noisy-fit",
                    name=name,
                    percent=100 * noise,
                )
            )
    if infected > 0.8 * problem.scenario.population:
        said.append(
            Message(
                "The data imply {infected:,.0f} infections in these weeks, in a population of "
                "{people:,.0f}. Check the place or the population, and what the columns count.",
                code="too-many-infected",
                infected=infected,
                people=problem.scenario.population,
            )
        )
    for name, path in problem.paths.items():
        if (
            name
            and abs(gap := unknowns[path.places[0]] - problem.centre[path.places[0]])
            > 3 * problem.spread[path.places[0]]
        ):
            said.append(
                Message(
                    "The data for {name:series} are {times:.2g} times what this model expects "
                    "beside the rest. Check the pathogen, the place and the column.",
                    code="odd-share",
                    name=name,
                    times=float(np.exp(gap)),
                )
            )
    recent = (
        np.isin(
            np.arange(len(unknowns)), problem.paths[""].places[problem.weeks - 3 : problem.weeks]
        )
        * 1.0
    )
    left = recent @ np.linalg.solve(
        posterior.hessian(jacobian, posterior.weights(predicted)), recent
    )
    if left > 0.7 * 3 * DRIFT_STEP**2:
        said.append(
            Message(
                "These data say little about the last three weeks, as deaths lag infections by "
                "that long. Today's Rt mostly continues the earlier one. Cases or admissions "
                "would tell more.",
                code="rt-from-prior",
            )
        )
    return said
