"""Warnings of what may be wrong with a calibration or with its data, and the quality of its fit."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

import numpy as np

from ..common.messages import Message
from ..data.observations import Observations
from ..description import Description
from ..description.stored_calibration import WARM_UP, Calibration
from .inference import Posterior
from .problem import DRIFT_STEP, WORDS_FOR_CASES, WeeklyLinearisation
from .reports.review import ReviewedData
from .weeks import WeeklyData

#: The most `_scatter` that a fit of each quality may have. It is on the log scale, so 0.2 is about
#: 20%. The best quality must come first.
MOST_SCATTER = {"good": 0.2, "rough": 0.4, "poor": np.inf}
#: Infecting more of the population than this is implausible.
LARGEST_SHARE_INFECTED = 0.8
#: A series' factor or share is warned of if its first value is further from the centre of its prior
#: than this many standard deviations.
ODD_DEVIATIONS = 3
#: The weeks before today whose steps of the drift are checked. The warning "rt-from-prior" spells
#: this number out.
RECENT_WEEKS = 3
#: Today's Rt rests on the prior, and not on the data, if the sum of those steps keeps more than
#: this share of its prior variance.
LARGEST_SHARE_UNEXPLAINED = 0.7


def about_data(
    scenario: Description, observed: Mapping[str, Observations], data: Mapping[str, WeeklyData]
) -> list[Message]:
    """Returns the warnings that need no fit. `scenario` has its blank calibration."""
    calibration = scenario.calibration
    assert calibration
    warnings = []
    if calibration.today > date.today():
        warnings.append(
            Message(
                "The data run to {today}, which is in the future. Check how their dates were read.",
                code="future-dates",
                today=calibration.today,
            )
        )
    for name, weekly in data.items():
        warnings.extend(_about_weeks_left_out(name, weekly, calibration))
        if scenario.model.series_by_name[name].daily:
            warnings.extend(_about_corrections(name, observed[name], calibration))
    return warnings


def _about_weeks_left_out(
    name: str, weekly: WeeklyData, calibration: Calibration
) -> Iterator[Message]:
    """Yields a warning if any of a series' weeks of data could not be used."""
    last_dates = [
        str(calibration.start_date + timedelta(weeks=week + 1))
        for week in weekly.faulty_weeks
        if WARM_UP <= week < calibration.weeks
    ]
    if last_dates:
        yield Message(
            "Left out of {name:series}, as incomplete or below 0 where a total falls: "
            "the weeks ending {dates:list}.",
            code="weeks-left-out",
            name=name,
            dates=last_dates,
        )


def _about_corrections(
    name: str, counts: Observations, calibration: Calibration
) -> Iterator[Message]:
    """Yields a warning if a daily count is below 0 on some of the days that are used."""
    days = counts.days_from(calibration.start_date)
    is_used = (days > 7 * WARM_UP) & (days <= calibration.day)
    negative_days = days[is_used & (counts.value < 0)]
    if len(negative_days):
        yield Message(
            "The data for {name:series} are below 0 on {count} of their days, most lately on "
            "{date:date}. Such corrections of earlier reports lower their own weeks' counts.",
            code="corrections",
            name=name,
            count=len(negative_days),
            date=calibration.start_date + timedelta(int(negative_days[-1])),
        )


def _scatter(posterior: Posterior, best: WeeklyLinearisation) -> dict[str, float]:
    """Returns each series' noise or, if that is more, how far the fit typically is from its data.

    Both are on the log scale. Both leave out the Poisson error of counting, whose variance is
    1 / (1 + y) on that scale: see inference.py.
    """
    problem = posterior.problem
    squared_excess = (best.predicted - posterior.target) ** 2 - 1 / (1 + problem.seen)
    scatter = {}
    for number, name in enumerate(problem.data):
        typical_square = np.median(squared_excess[problem.series_numbers == number])
        scatter[name] = max(posterior.noise[number], float(np.sqrt(max(typical_square, 0))))
    return scatter


def rate_fit(posterior: Posterior, best: WeeklyLinearisation, data: ReviewedData) -> str:
    """Returns "good", "rough" or "poor", by the series that is followed worst.

    A close fit to data that may mislead is no better than rough.
    """
    worst = max(_scatter(posterior, best).values())
    quality = next(quality for quality, most in MOST_SCATTER.items() if worst <= most)
    return "rough" if quality == "good" and data.may_mislead else quality


def about_fit(
    posterior: Posterior, best: WeeklyLinearisation, infected: float
) -> Iterator[Message]:
    """Yields the warnings about a fit in which `infected` people are infected up to today."""
    problem = posterior.problem
    for name, scatter in _scatter(posterior, best).items():
        if scatter > MOST_SCATTER["good"]:
            yield Message(
                "The fit misses {name:series} by about {percent:.0f}% in a typical week, so "
                "the bands are wide and may still mislead.",
                code="noisy-fit",
                name=name,
                percent=100 * scatter,
            )
    population = problem.scenario.population
    if infected > LARGEST_SHARE_INFECTED * population:
        yield Message(
            "The data imply {infected:,.0f} infections in these weeks, in a population of "
            "{people:,.0f}. Check the place or the population, and what the columns count.",
            code="too-many-infected",
            infected=infected,
            people=population,
        )
    for name, walk in (problem.factor_walks | problem.share_walks).items():
        first_place = walk.places[0]
        from_prior = best.unknowns[first_place] - problem.centre[first_place]
        if abs(from_prior) > ODD_DEVIATIONS * problem.spread[first_place]:
            yield Message(
                "The data for {name:series} are {times:.2g} times what this model expects "
                "beside the rest. Check the pathogen, the place and the column.",
                code="odd-share",
                name=name,
                times=float(np.exp(from_prior)),
            )
    if _does_rt_rest_on_prior(posterior, best):
        reason, advice = _why_data_say_little(list(problem.data))
        yield Message(
            "These data say little about the last three weeks, as {reason}. Today's Rt mostly "
            "continues the earlier one.{advice:then}",
            code="rt-from-prior",
            reason=reason,
            advice=[advice],
        )


def _why_data_say_little(series: list[str]) -> tuple[str, str]:
    """Returns the reason and any advice for the warning "rt-from-prior"."""
    if any(word in name for name in series for word in WORDS_FOR_CASES):
        return "their counts are small, noisy or missing", ""
    if all("death" in name for name in series):
        return "deaths lag infections by that long", "Cases or admissions would tell more."
    return "they lag infections, or are noisy", "Cases might tell more."


def _does_rt_rest_on_prior(posterior: Posterior, best: WeeklyLinearisation) -> bool:
    """Returns whether the data hardly narrow the sum of the drift's most recent steps."""
    problem = posterior.problem
    recent_steps = np.zeros(len(best.unknowns))
    recent_steps[problem.drift.places[problem.weeks - RECENT_WEEKS : problem.weeks]] = 1
    precision = posterior.hessian(best.jacobian, posterior.weights(best.predicted))
    variance = recent_steps @ np.linalg.solve(precision, recent_steps)
    return bool(variance > LARGEST_SHARE_UNEXPLAINED * RECENT_WEEKS * DRIFT_STEP**2)
