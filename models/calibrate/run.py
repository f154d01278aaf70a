"""Calibrating a scenario, from its data to its result."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import count
from types import MappingProxyType

import numpy as np

from ..analysis import sampling
from ..analysis.outlook import outlook
from ..analysis.progress import Progress
from ..analysis.uncertainty import percentiles
from ..common.arrays import Floats, frozen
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
    pack_draws,
)
from ..engine.solve import solve
from . import cautions, inference, setup
from .inference import TAILS, Posterior
from .problem import Problem
from .result import LEVELS, Calibrated, Weeks
from .weeks import FEWEST_WEEKS, last_date, prepared, require_enough, weekly

#: A forecast's quantiles rest on at least this many draws, and on this many errors for each.
MEMBERS, ERRORS = 256, 16


@dataclass(frozen=True, kw_only=True)
class CalibrationSettings:
    """`Scenario.calibrate` describes each."""

    until: date | str | None = None
    last: int = 12
    ahead: int = 4
    draws: int = 64
    seed: int = sampling.DEFAULT_SEED
    drift: str | None = None
    size: str | None = None
    days: int | None = None
    year: int | None = None


Settings = CalibrationSettings


def posed(
    scenario: Description, observed: Mapping[str, Observations], settings: CalibrationSettings
) -> tuple[Description, Problem, dict[str, Observations], list[Message]]:
    """All the checks. It gives the scenario at its new dates, the problem, the data and notes."""
    last = int(require_number("last", settings.last, FEWEST_WEEKS, MOST_WEEKS, whole=True))
    ahead = int(require_number("ahead", settings.ahead, 1, MOST_AHEAD, whole=True))
    require_number("draws", settings.draws, 2, MOST_DRAWS, whole=True)
    sampling.checked_seed(settings.seed)
    plan = setup.calibrating(scenario, settings.drift, settings.size)
    observed, notes = prepared(scenario, observed)
    require_number("The number of series", len(observed), 1, MOST_SERIES)
    until = read_date(settings.until, "until")
    today, known = (
        read_date(last_date(observed, until), "The data's last date"),
        scenario.model.series_by_name,
    )
    assert today
    if until and until != today:
        notes.append(
            Message(
                "The data up to {until} end on {today}, so that is today.",
                code="today-earlier",
                until=until,
                today=today,
            )
        )
    firsts = []
    for name, one in observed.items():
        values = weekly(one, today - timedelta(7 * last), last, known[name].daily, today).value
        require_enough(name, values)
        firsts.append(int(np.isfinite(values).argmax()))
    weeks = WARM_UP + last - min(firsts)
    dated, said = setup.moved(
        setup.in_year(scenario, today, settings.year),
        plan,
        today,
        weeks,
        ahead,
        list(observed),
        settings.days,
    )
    assert dated.start_date
    data = {}
    for name, one in observed.items():
        used, whole = (
            weekly(one, dated.start_date, weeks + ahead, known[name].daily, end)
            for end in (today, None)
        )
        value = np.concatenate(
            [np.full(WARM_UP, np.nan), used.value[WARM_UP:weeks], whole.value[weeks:]]
        )
        # A week ahead is forecast whole, whichever of its days the file already has.
        weights = np.vstack(
            [used.weights[:weeks], np.full((ahead, 7), 1 if known[name].daily else 1 / 7)]
        )
        value[weeks:][
            ~np.isclose(whole.weights[weeks:], weights[weeks:]).all(axis=1) & (one.rhythm == "day")
        ] = np.nan
        data[name] = replace(used, value=value, weights=weights)
    scaled = [*setup.factors_for(plan, list(observed), weeks, ahead)][1:]
    notes += [*said, *cautions.about_data(dated, observed, data)]
    return dated, Problem(dated.doing_nothing(), data, scaled), observed, notes


def settled(
    dated: Description,
    problem: Problem,
    best: Floats,
    members: Floats | None = None,
    observed: Mapping[str, Observations] | None = None,
) -> Description:
    """The scenario with these unknowns in its calibration."""
    past, logs = problem.past, (problem.summing @ best).round(4)
    size = float(f"{np.exp(logs[0]):.6g}")
    paths = [path for name, path in problem.paths.items() if name not in problem.shared]
    factors = tuple(
        f._replace(logs=tuple(logs[p.places].tolist()))
        for f, p in zip(past.factors, paths, strict=True)
    )
    last = np.array([past.weeks - 1])
    reporting = {
        name: float(f"{problem.shares(name, logs[None], last)[0, 0]:.4g}") for name in problem.data
    }
    basis = {**past.basis, "set": {**past.basis["set"], past.size: size}}
    found = replace(
        past, factors=factors, reporting=reporting, basis=basis, observed=observed or {}
    )
    if members is not None:
        draws, scales = pack_draws(
            (members @ problem.summing.T - logs)[:, : len(problem.slots)].clip(-30, 30)
        )
        found = replace(found, draws=draws, scales=scales)
    return dated.replace(calibration=found, set={past.size: size})


def _recent(found: Observations, start: date, days: int) -> Observations:
    """Those that a chart of the run could show."""
    day = found.days_from(start)
    kept = (day > 7 * WARM_UP) & (day <= days)
    return Observations(
        day[kept],
        np.array([float(f"{x:.7g}") for x in found.value[kept]]),
        start,
        found.column[:200],
        span=found.span[kept],
    )


def _weeks(
    posterior: Posterior, members: Floats, rng: np.random.Generator
) -> tuple[dict[str, Weeks], dict[str, Weeks]]:
    problem, past = posterior.problem, posterior.problem.past
    dates = np.datetime64(past.start_date) + 7 * np.arange(1, past.weeks + past.ahead + 1)
    fitted, forecast = dict[str, Weeks](), dict[str, Weeks]()
    expected = problem.expected(members, len(dates))
    for noise, (name, values) in zip(posterior.noise, expected.items(), strict=True):
        ahead = np.tile(values[:, past.weeks :], (ERRORS, 1))
        errors = rng.standard_t(TAILS, ahead.shape) * np.sqrt(noise**2 + 1 / (1 + ahead))
        noisy = np.maximum(np.expm1(np.log1p(ahead) + errors.clip(-20, 20)), 0)
        used, later = slice(WARM_UP, past.weeks), slice(past.weeks, None)
        for found, own, samples in ((fitted, used, values[:, used]), (forecast, later, noisy)):
            quantiles = dict(
                zip(LEVELS, map(frozen, np.quantile(samples, LEVELS, axis=0)), strict=True)
            )
            found[name] = Weeks(
                frozen(dates[own]), frozen(problem.data[name].value[own]), quantiles
            )
    return fitted, forecast


def calibrate(
    scenario: Description,
    observed: Mapping[str, Observations],
    settings: CalibrationSettings,
    progress: Progress | None,
) -> Calibrated:
    dated, problem, observed, notes = posed(scenario, observed, settings)
    past, known, ticks = problem.past, scenario.model.series_by_name, count()
    wanted = max(int(settings.draws), MEMBERS)
    sampling.require_work(problem.scenario.runs, past.day, 8 * wanted + 400 * len(problem.slots), 0)

    def tick() -> None:
        if progress:  # nobody knows how many steps it will take
            progress(float(-0.95 * np.expm1(-next(ticks) / 60)))

    tick()
    rng = np.random.default_rng(int(settings.seed))
    posterior, point = inference.most_probable(problem, tick)
    members = inference.draws(posterior, point, wanted, rng, tick)
    fitted, forecast = _weeks(posterior, members, rng)
    shown = {
        name: _recent(one, past.start_date, max(dated.days, past.day))
        for name, one in observed.items()
    }
    result = settled(dated, problem, point[0], members[: int(settings.draws)], shown)

    pace = "new_infections" if "new_infections" in known else next(iter(observed))
    runs, logs = problem.runs(members @ problem.summing.T), problem.summing @ point[0]
    curve = solve(runs, [pace], range(past.day + 1)).values[pace]
    with np.errstate(all="ignore"):
        doubling = float(3 * np.log(2) / np.median(np.log(curve[:, -1] / curve[:, -4])))
    # The day before today is the last that the week's own drift holds for.
    rt = percentiles(solve(runs, ["rt"], [past.day - 1]).values["rt"].T) if "rt" in known else {}
    infected = float(np.median(np.nansum(curve, axis=1))) if pace == "new_infections" else 0
    scatter = cautions.scatter(posterior, point[1])
    quality = next(n for n, most in cautions.QUALITIES.items() if max(scatter.values()) <= most)
    assert result.calibration
    result = result.replace(calibration=replace(result.calibration, quality=quality))
    projected = [
        *observed,
        *(
            series.name
            for series in scenario.model.series
            if series.name not in scenario.model.flags
        ),
    ]
    scaled = {
        name: path for name, path in problem.paths.items() if name and name not in problem.shared
    }
    assert result.calibration
    if progress:
        progress(1.0)
    return Calibrated(
        result,
        past.today,
        {percent: float(own[0]) for percent, own in rt.items()},
        doubling,
        fitted,
        forecast,
        MappingProxyType(dict(outlook(result.doing_nothing(), projected, ()).series)),
        result.calibration.reporting,
        {
            name: float(np.exp(logs[path.on(np.array([past.weeks - 1]))[0]]))
            for name, path in scaled.items()
        },
        dict(zip(observed, posterior.noise, strict=True)),
        quality,
        (*notes, *cautions.about_fit(posterior, point, infected)),
    )
