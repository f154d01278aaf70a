"""`outbreak` written a second time for SciPy, with arrays over groups."""

from types import SimpleNamespace

import numpy as np

from .integration import integrate

GROUPS = ("preschool", "pupil", "adult", "older", "senior")
SETTINGS = ("home", "school", "work", "community")
SENIOR = np.arange(5) == 4
FAMILIES = (
    "population priority susceptibility hospitalised fatality start_vaccinated life_expectancy"
)


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def held(x):
    return np.maximum(x, 1e-9)


def prepare(values):
    p = SimpleNamespace(**values)
    for name in FAMILIES.split():
        setattr(p, name, np.array([values[f"{name}_{g}"] for g in GROUPS]))
    c = {s: np.array([[values[f"{s}_{k}_{j}"] for j in GROUPS] for k in GROUPS]) for s in SETTINGS}
    usual, p.N, a = sum(c.values()), p.population.sum(), p.asymptomatic
    away = sum(values[f"contact_{s}"] * c[s] for s in SETTINGS[1:])
    away = away * np.where(SENIOR | SENIOR[:, None], p.contact_senior, 1)
    p.silent = a * p.asymptomatic_infectiousness * p.asymptomatic_days
    spread = radius(p.susceptibility[:, None] * usual) * (p.silent + (1 - a) * p.infectious_days)
    risk = p.transmission * p.r0 / held(spread) * p.susceptibility[:, None]
    p.M = risk * (c["home"] + (1 - p.precautions) * away) / held(p.population)
    p.given_up = (p.population @ (usual - c["home"] - away)).sum() / held(
        (p.population @ usual).sum()
    )
    p.open = p.vaccination_start <= p.time < p.vaccination_start + p.vaccination_length
    return p


def unpack(y):
    """S, V, W and D; then E, T, A, I, Q, H and R as (kind, group); four totals; four numbers."""
    return *y[:20].reshape(4, 5), *y[20:90].reshape(7, 2, 5), y[90:110].reshape(4, 5), y[110:]


def mixing(p, t):
    return p.M * (1 + p.seasonality * np.cos(2 * np.pi * (t - p.season_peak) / 365))


def no_bed(H, p):
    short, others = max(0, H.sum() - p.beds), H[:4].sum()
    first = np.where(
        SENIOR,
        max(0, p.triage) * min(short, H[4]),
        max(0, -p.triage) * min(short, others) * H / held(others),
    )
    return first + (H - first) * (short - first.sum()) / held(H.sum() - first.sum())


def rates(y, p):
    S, V, W, _, E, T, A, I, Q, H, R, _, (t, *_) = unpack(y)
    M, a, v = mixing(p, t), p.asymptomatic, p.efficacy_infection
    force = M @ (p.asymptomatic_infectiousness * A + I).sum(axis=0)
    traced, imported = p.tracing * M @ I.sum(axis=0), p.imports / p.N * S
    exposable = np.array([S, W + (1 - v) * V])
    lacking = no_bed(H.sum(axis=0), p) / held(H.sum(axis=0))
    risk = p.fatality + (np.minimum(1, p.no_bed_risk * p.fatality) - p.fatality) * lacking
    supply, well = p.open * p.doses * p.N / 1000, S + R[0]
    waiting = p.priority * np.maximum(0, well - (1 - p.uptake) * p.population)
    given = supply * waiting / held(max(waiting.sum(), 3 * supply))
    pace, boosted = given / held(well), p.open * p.boosters * p.priority * W
    e, tr, ended, left = (
        E / p.latent_days,
        T / p.latent_days,
        (I + Q) / p.infectious_days,
        H / p.stay_days,
    )
    admitted, waned = ended * p.hospitalised * [[1], [1 - p.efficacy_severe]], R / p.immunity_days
    recovered = a * tr + A / p.asymptomatic_days + ended - admitted + (1 - risk) * left
    changes = [
        waned[0] - (force + pace) * S - imported,
        pace * S + boosted - ((1 - v) * force + 1 / p.vaccine_days) * V,
        waned[1] + V / p.vaccine_days - force * W - boosted,
        risk * left.sum(axis=0),
        (force - traced) * exposable + [imported, 0 * S] - e,
        traced * exposable - tr,
        a * e - A / p.asymptomatic_days,
        (1 - a) * (1 - p.isolation) * e - I / p.infectious_days,
        (1 - a) * (p.isolation * e + tr) - Q / p.infectious_days,
        admitted - left,
        recovered - waned + pace * R[0] * [[-1], [1]],
        force * exposable.sum(axis=0) + imported,
        (1 - a) * (e + tr).sum(axis=0),
        admitted.sum(axis=0),
        given + boosted,
        [1, p.given_up, 1 - p.contact_school, supply - given.sum()],
    ]
    return np.concatenate([np.ravel(part) for part in changes])


def initial(p):
    y, a = np.zeros(114), p.asymptomatic
    S, V, _, _, E, _, A, I, _, H, R, *_ = unpack(y)
    days = np.array([p.latent_days, a * p.asymptomatic_days, (1 - a) * p.infectious_days])
    E[0], A[0], I[0] = np.outer(days / days.sum(), p.start_infected * p.population / p.N)
    weights = p.population * (p.hospitalised if p.population @ p.hospitalised > 1e-9 else 1)
    H[0] = p.start_hospital * weights / weights.sum()
    rest = (p.population - E[0] - A[0] - I[0] - H[0]) * [1 - p.start_vaccinated, p.start_vaccinated]
    R[:], (S[:], V[:]) = p.start_immune * rest, (1 - p.start_immune) * rest
    return y


def observe(y, p):
    S, V, W, D, _, _, A, I, Q, H, R, totals, (t, *others) = unpack(y)
    H = H.sum(axis=0)
    by_group = {
        "susceptible": S + W,
        "protected": V,
        "active": (A + I + Q).sum(axis=0),
        "recovered": R.sum(axis=0),
        "deaths": D,
        "hospital": H,
        "without_bed": no_bed(H, p),
        "icu": p.icu_share * (H - no_bed(H, p)),
        "life_years_lost": D * p.life_expectancy,
        **dict(zip(("infections", "cases", "admissions", "doses_given"), totals, strict=True)),
    }
    days = p.silent + (1 - p.asymptomatic) * (1 - p.isolation) * (1 - p.tracing) * p.infectious_days
    return {
        **{name: parts.sum() for name, parts in by_group.items()},
        **{f"{n}_{g}": parts[k] for n, parts in by_group.items() for k, g in enumerate(GROUPS)},
        **dict(zip(("restriction_days", "school_days_lost", "doses_unused"), others, strict=True)),
        "beds": p.beds,
        "rt": days * radius((S + W + (1 - p.efficacy_infection) * V)[:, None] * mixing(p, t)),
    }


def solve(scenario):
    start = scenario["vaccination_start"]
    breaks = [start, start + scenario["vaccination_length"]]
    days = [observe(*day) for day in integrate(scenario, prepare, initial, rates, breaks, 1e-12)]
    series = {name: np.array([day[name] for day in days]) for name in days[0]}
    counted = [
        name for name in series if name.startswith(("infections", "cases", "admissions", "deaths"))
    ]
    return series | {f"new_{name}": np.diff(series[name], prepend=np.nan) for name in counted}
