"""Data from a model whose transmission drifts, to try a calibration on and to test it."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ..data.observations import Observations
from ..description import Description
from ..engine.solve import solve
from .setup import calibrating

#: The days before the first observation.
UNSEEN = 42


class Simulated(NamedTuple):
    #: Daily, up to today and for some weeks after.
    observed: dict[str, Observations]
    today: date
    #: In the week that ends today, or NaN if the model has none.
    rt: float


def simulated(
    scenario: Description,
    series: Sequence[str],
    seed: int,
    *,
    step: float = 0.12,
    noise: float = 0.05,
    weeks: int = 16,
    ahead: int = 4,
    today: date = date(2025, 3, 2),
    first_rt: float = 1.1,
) -> Simulated:
    """Transmission takes a random `step` each week, on days that are not those of the calibration's
    weeks. Counts have a weekday pattern, `noise` from week to week, and Poisson's errors."""
    plan, rng, known = (
        calibrating(scenario, None, None),
        np.random.default_rng(seed),
        scenario.model.series_by_name,
    )
    now, drift = UNSEEN + 7 * weeks, scenario.parameter(plan.drift)
    days = now + 7 * ahead
    unlimited = {name: scenario.parameter(name).limits[1] for name in scenario.guessed}
    plain = scenario.replace(
        calibration=None,
        changes=[],
        measures=[],
        days=days,
        set=unlimited | {plan.size: scenario.population / 5000},
    )
    rt = float(solve(plain.runs, ["rt"], [0, 1]).values["rt"][0, 0]) if "rt" in known else first_rt
    switches = np.arange(UNSEEN + rng.integers(7), days, 7)
    levels = (
        plain[plan.drift]
        * first_rt
        / rt
        * np.exp(np.cumsum([0, *rng.normal(0, step, len(switches))]))
    )
    first, *later = levels.clip(*drift.limits).tolist()
    changes = [(int(day), {plan.drift: level}) for day, level in zip(switches, later, strict=True)]
    runs = plain.replace(set={plan.drift: first}, changes=changes).runs
    curves = solve(runs, [*series, *["rt"] * ("rt" in known)], range(days + 1)).values
    day, observed = np.arange(UNSEEN + 1, days + 1), {}
    for name in series:
        pattern = 1 + 0.3 * known[name].daily * np.sin(2 * np.pi * day / 7)
        weekly = np.exp(rng.normal(0, noise, len(day) // 7)).repeat(7)
        counts = rng.poisson(np.maximum(curves[name][0, day], 0) * pattern * weekly)
        observed[name] = Observations(
            day, counts.astype(float), today - timedelta(now), f"synthetic_{name}"
        )
    return Simulated(
        observed, today, float(curves["rt"][0, now - 7 : now].mean()) if "rt" in known else np.nan
    )


def example_table(scenario: Description) -> str:
    """A CSV file of a wave that is rising."""
    known = scenario.model.series_by_name
    series: list[str] = [name for name in ("hospital", "new_deaths") if name in known] or [
        next((n for n, s in known.items() if s.daily), scenario.model.charts[0].series[0])
    ]
    found = simulated(scenario, series, seed=11, step=0.05, ahead=0, first_rt=1.15).observed
    columns = [one.value.astype(int).tolist() for one in found.values()]
    rows = zip(np.asarray(found[series[0]].date).astype(str), *columns, strict=True)
    head = ["date", *(one.column for one in found.values())]
    return "# SYNTHETIC DATA from the model itself\n" + "".join(
        ",".join(map(str, row)) + "\n" for row in (head, *rows)
    )
